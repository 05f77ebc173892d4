"""From bytes to a grid of cells, and what a cell says: a number, a unit, a word."""
