"""The annealing's steps for a shop with stages, in which each machine has a queue of its own."""
