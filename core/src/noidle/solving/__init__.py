"""Running one method on one instance, and checking what it says."""
