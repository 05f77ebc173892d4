"""Schedules and models as files, and what all writers share."""
