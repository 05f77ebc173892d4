"""Raising the bound until it meets the best order: a tree, and meeting in the middle."""
