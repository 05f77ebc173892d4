"""The rising targets that the search proves, one pass each.

Depth-first search gives no bound until it ends. So it first proves that nothing is under a low
target, then a higher one, each pass taking a few times the work of the last. Once the best known
value is within reach, it goes straight there.
"""

import math

_GROWTH = 4.0
_FINAL_GROWTH = 60.0
# Passes shorter than this say nothing about growth.
_TRIVIAL_WORK = 100_000
_HOPELESS_WORK = 1e13


class Targets:
    def __init__(self) -> None:
        self._step = 0.0
        self._work = 0
        # The logarithm of the work grows by this much for each tick of the target.
        self._slope: float | None = None

    def next(self, bound: int, value: int) -> int:
        gap = value - bound
        if self._slope is not None and self._slope * gap <= math.log(_FINAL_GROWTH):
            return value
        self._step = max(self._step or gap / 24, 1)
        return min(bound + round(self._step), value)

    def passed(self, work: int) -> None:
        if self._work < _TRIVIAL_WORK or work <= self._work:
            self._step *= 1.3 if work < _TRIVIAL_WORK else 1
        else:
            self._slope = math.log(work / self._work) / self._step
            self._step = min(max(math.log(_GROWTH) / self._slope, self._step / 3), 2 * self._step)
        self._work = work

    def is_hopeless(self, bound: int, value: int) -> bool:
        """Whether the proof would take hours, though growth usually slows to half."""
        if self._slope is None:
            return False
        return math.log(self._work) + self._slope * (value - bound) / 2 > math.log(_HOPELESS_WORK)
