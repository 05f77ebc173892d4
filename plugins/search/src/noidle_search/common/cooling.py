"""The cooling schedule of all annealing.

The temperature falls geometrically, in cycles that each begin at the best sequence so far. At first
each cycle is twice as long as the one before, so that a good sequence is found early. Once a part
of the run's limit is used, five last cycles share the rest. No cycle grows beyond a longest length,
so a small shop gets those five again and again.

A shop may ask for short *shaken* cycles after each long one. What a shake is, is up to the shop.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from noidle_search.common.kernels.arrays import NEVER
from noidle_search.common.record import Record

# A cycle sets its temperature about so many times.
_COOLING_STEPS = 16
# The longest cycle is so many times as long as the first.
_LONGEST = 64
# Parts of the run's limit: until when the cycles grow, and when the last one is cold.
_GROWING, _END = 0.12, 0.96
# How far each of the last cycles has cooled when it begins. Where few jobs are late, much is luck.
# So two tries begin hot, and the others only warm the better one.
_LAST_CYCLES = 0, 0, 1 / 3, 1 / 3, 1 / 2
# The same for a shaken cycle, and the work of all those after a cycle for each unit of its own.
_SHAKEN_CYCLE, _SHAKEN_SHARE = 1 / 3, 2


@dataclass(frozen=True)
class Cooling:
    """What the schedule has to know of a shop."""

    hottest: float
    coldest: float
    first_cycle: int  # its work
    shakes: bool = False  # whether short cycles on a shaken shop follow each long one

    def temperature(self, cooled: float) -> float:
        """So far along the way from the hottest, at 0, to the coldest, at 1."""
        return float(self.hottest * (self.coldest / self.hottest) ** cooled)


@dataclass(eq=False)
class Cycle:
    """It ends after its `length` or at its `deadline`, whichever comes first."""

    record: Record
    length: int  # in work
    work_per_step: int  # the most work at one temperature
    deadline: float = _END  # as a part of the run's limit
    start: float = 0  # how far it has cooled when it begins
    is_shaken: bool = False
    done: int = 0  # its work so far

    def __post_init__(self) -> None:
        self._began = self.record.used

    @property
    def progress(self) -> float:
        """From 0 when it begins to 1 when it ends."""
        by_work = self.done / self.length
        by_the_limit = (self.record.used - self._began) / max(self.deadline - self._began, 1e-9)
        return min(max(by_work, by_the_limit), 1)

    @property
    def cooled(self) -> float:
        """How far it is along the way from the hottest to the coldest."""
        return self.start + (1 - self.start) * self.progress


def cycles(record: Record, cooling: Cooling) -> Iterator[Cycle]:
    """One thread's cycles, without end. Take the next only when the one before has ended."""
    for cycle in _long_cycles(record, cooling.first_cycle):
        yield cycle
        if cooling.shakes:
            yield from _shaken_cycles(cycle, cooling.first_cycle // 2)


def _long_cycles(record: Record, first: int) -> Iterator[Cycle]:
    length, longest = first, _LONGEST * first
    yield Cycle(record, length, _work_per_step(length))
    while record.used < _GROWING:
        length = min(2 * length, longest)
        yield Cycle(record, length, _work_per_step(length))
    # A share of the rest comes to about the length that the cycles have reached.
    work_per_step = _work_per_step(length)
    while record.used < _END:
        for number, start in enumerate(_LAST_CYCLES):
            share = (_END - record.used) / (len(_LAST_CYCLES) - number)
            yield Cycle(record, longest, work_per_step, deadline=record.used + share, start=start)
    # The little that is left of the limit stays cold.
    while True:
        yield Cycle(record, NEVER, work_per_step, deadline=math.inf, start=1)


def _shaken_cycles(long: Cycle, length: int) -> Iterator[Cycle]:
    """Those that follow a long cycle, as far as its deadline leaves time."""
    for _ in range(_SHAKEN_SHARE * long.length // length):
        if long.record.used >= long.deadline:
            break
        yield Cycle(
            long.record, length, _work_per_step(length), start=_SHAKEN_CYCLE, is_shaken=True
        )


def _work_per_step(length: int) -> int:
    return length // _COOLING_STEPS + 1
