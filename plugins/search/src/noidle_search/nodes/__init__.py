"""Nodes of the search trees, which the beams and the provers share, and dominance among them."""
