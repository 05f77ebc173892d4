"""One description of a shop and its objective, from which every other room lays out its arrays.

A no-idle machine passes on nothing but its start time. So the no-idle machines cut the line into
segments, each an ordinary flow shop from one of them to the next. A segment's delay is its makespan
less the load of its last machine, and is how long after its first machine that last one starts:

    makespan         =     sum of the delays + the load of the last machine
    total completion = n * sum of the delays + the sum of the jobs' ends within the tail

The tail is the last machine if that is no-idle. If not, it is the last segment, whose delay then
does not count.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from noidle import Instance, Objective
from noidle_search.kernels.arrays import JOB, Array


@dataclass(frozen=True, eq=False)
class Line:
    times: Array  # [machine, job]
    objective: Objective
    segments: tuple[range, ...]  # those whose delays count
    tail: range  # empty for makespan
    tick: int = 1  # of the instance's ticks; a bound then rounds up to a whole one

    @property
    def jobs(self) -> int:
        return len(self.times[0])

    @property
    def weight(self) -> int:
        """How many times a delay counts."""
        return self.jobs if self.tail else 1

    @property
    def pairs_only(self) -> bool:
        """Whether it behaves as if every machine were no-idle."""
        return len(self.tail) <= 1 and all(len(segment) <= 2 for segment in self.segments)

    @property
    def horizon(self) -> int:
        """No job ends later."""
        return int(self.times.sum())

    def timed(self, order: Array) -> tuple[Array, Array]:
        """The segments' delays, and by position the jobs' ends within the tail."""
        times = self.times[:, order]
        loads = np.cumsum(times, axis=1)
        contributions, delays = loads[:-1] - loads[1:] + times[1:], []
        for part in (*self.segments, self.tail):
            idle = np.zeros(len(order), np.int64)
            for pair in part[:-1]:
                idle = np.maximum.accumulate(idle + contributions[pair])
            delays.append(idle[-1])
        return np.array(delays[:-1], np.int64), loads[-1] + idle

    def value_of(self, delays: Array, ends: Array) -> int:
        return self.weight * int(delays.sum()) + int(ends.sum() if self.tail else ends[-1])


def describe(instance: Instance, objective: Objective) -> Line:
    """The first machine never has to wait, and a makespan is the same if the last one does not."""
    last = instance.machines - 1
    cuts = [at for at, no_idle in enumerate(instance.no_idle) if no_idle or at in (0, last)]
    segments = [range(first, end + 1) for first, end in itertools.pairwise(cuts)] or [range(1)]
    if objective is Objective.MAKESPAN:
        tail = range(0)
    elif instance.no_idle[last] or last == 0:
        tail = range(last, last + 1)
    else:
        tail = segments.pop()
    return Line(instance.matrix, objective, tuple(segments), tail)


def coarsened(line: Line) -> Line:
    """In the longest tick that all its times are whole in."""
    tick = int(np.gcd.reduce(line.times, axis=None)) or 1
    return replace(line, times=line.times // tick, tick=tick)


def twins(times: Array) -> Array:
    """Equal jobs may be kept in the order of their numbers."""
    found = np.repeat(np.arange(times.shape[1], dtype=JOB)[:, None], 2, axis=1)
    previous: dict[bytes, int] = {}
    for job, column in enumerate(times.T):
        if (before := previous.get(column.tobytes())) is not None:
            found[job, 0], found[before, 1] = before, job
        previous[column.tobytes()] = job
    return found
