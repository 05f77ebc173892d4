"""The problem itself: shops, schedules and results, with timing and checking."""
