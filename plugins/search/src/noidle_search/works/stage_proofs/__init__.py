"""Bounds and proofs for a works with stages, in which each machine has a queue of its own."""
