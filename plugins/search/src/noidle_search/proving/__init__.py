"""Raising the bound until it meets the best order: trees, meeting in the middle, enumeration."""
