"""Nodes of the search trees, which the beams and the provers share, and dominance among them.

A node fixes a prefix and a suffix. `segments` serves any line; `pairs` is faster where every
machine is no-idle.
"""

FRONT, BACK = 0, 1
# Entries of a node's `counts`.
COST, IN_FRONT, IN_BACK = range(3)
