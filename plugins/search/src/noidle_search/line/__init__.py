"""One description of a shop and its objective."""

import itertools
from collections.abc import Sequence

import numpy as np


def segments(no_idle: Sequence[bool]) -> list[range]:
    """The first and the last machine count as no-idle: that changes no makespan."""
    cuts = sorted({0, len(no_idle) - 1, *np.flatnonzero(no_idle).tolist()})
    return [range(first, last + 1) for first, last in itertools.pairwise(cuts)] or [range(1)]
