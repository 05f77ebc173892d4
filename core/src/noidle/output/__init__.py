"""Schedules, charts and models as files, and schedule files read back."""
