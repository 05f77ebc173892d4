"""The makespan of a shop with set-ups and no other rule, where an order is a tour of the jobs."""
