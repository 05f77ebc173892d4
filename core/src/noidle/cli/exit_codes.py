"""How a command ends, besides with 0."""

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
