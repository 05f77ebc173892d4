"""One engine for any shop: set-ups, waits, hours, closures and a past, under every objective.

It relies on one fact alone: nothing ends earlier because something else ends later.
"""
