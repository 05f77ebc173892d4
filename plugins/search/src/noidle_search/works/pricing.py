"""A bound on a sum of costs, from the bottleneck alone.

A job's cost is at least a rising function of its end on that machine. The relaxation fills the
machine's time with jobs, but may leave some out and take others several times, though not twice in
a row. Each job has a price, which is added once and taken off for each use (Abdul-Razaq and Potts,
1988). Any prices give a bound, and subgradient steps tune them.
"""

import math
from typing import NamedTuple

import numpy as np

from noidle_search.kernels.arrays import Array
from noidle_search.kernels.compiling import kernel
from noidle_search.record import Record
from noidle_search.works.limits import ends_after
from noidle_search.works.shop import Clock, Works

_MOST_CELLS, MOST_PRICED_JOBS, _LEVELS = 600_000, 300, 48
_PATIENCE, _SMALLEST_PACE = 12, 0.004
# Of the sums' sizes, for what floats lose.
_MARGIN = 1e-11


class Prices(NamedTuple):
    """Time runs in steps from `origin`. A level is the machine starting so many `gap`s later."""

    machine: int
    origin: int
    step: int
    gap: int
    sizes: Array  # [job], in steps
    prices: Array  # [job]
    rests: Array  # [level, steps done]: the cheapest way to fill the rest; empty if there is none


def no_prices(works: Works) -> Prices:
    return Prices(0, 0, 1, 1, np.zeros_like(works.due), np.zeros(len(works.due)), np.zeros((0, 1)))


class Pricer:
    """For the jobs after the opening, which cost `settled`, if the machine starts at `origin`."""

    def __init__(
        self,
        works: Works,
        clocks: list[Clock],
        machine: int,
        origin: int,
        free: Array,
        settled: int,
    ) -> None:
        times = works.times[machine, free]
        step = max(int(np.gcd.reduce(times)), -(-int(times.sum()) * len(free) // _MOST_CELLS), 1)
        self._sizes, self._free, self._settled = times // step, free, settled
        self._total = total = int(self._sizes.sum())
        self._blank = no_prices(works)._replace(
            machine=machine, origin=origin, step=step, gap=total // (3 * _LEVELS) + 1
        )
        work = origin + step * np.arange(total + _LEVELS * self._blank.gap + 1)
        ends = ends_after(works, clocks, machine, work[:, None])
        costs = works.weights.astype(float) * np.maximum(ends - works.due, 0)
        self._costs = np.ascontiguousarray(costs[:, free])
        self._prices = self._best_prices = self._costs[0].copy()
        self._best, self._pace, self._stale = -math.inf, 1.0, 0
        self._direction = np.zeros(len(free))
        self._values, self._choices = np.zeros((total + 1, 2)), np.zeros((total + 1, 2), np.int64)

    @staticmethod
    def applies(works: Works) -> bool:
        return (
            not works.worst
            and 2 < len(works.due) - works.fixed <= len(works.due) <= MOST_PRICED_JOBS
        )

    @property
    def is_tuned(self) -> bool:
        return self._pace < _SMALLEST_PACE

    def tune(self, record: Record, until: int) -> None:
        while not self.is_tuned and record.chunk(until):
            uses = self._fill(record, self._prices, 0)
            value = self._settled + self._values[0, 0] + self._prices.sum()
            self._stale += 1
            if value > self._best:
                self._stale *= value < self._best + 1e-4 * abs(value)
                self._best, self._best_prices = value, self._prices
                record.raise_bound(math.ceil(value - self._margin(self._prices)))
            if self._stale > _PATIENCE:
                self._pace, self._stale = self._pace / 2, 0
            self._direction = 0.6 * self._direction + np.where(self._sizes > 0, 1 - uses, 0)
            if not (length := float(self._direction @ self._direction)):
                self._pace = 0
                break
            gap = max(record.value - value, 1e-3 * abs(value), 1)
            self._prices = self._prices + self._pace * gap / length * self._direction

    def for_the_tree(self, record: Record) -> Prices:
        rests = np.zeros((_LEVELS, self._total + 1))
        for level in range(_LEVELS):
            self._fill(record, self._best_prices, level * self._blank.gap)
            rests[level] = self._values[:, 0] - self._margin(self._best_prices)
        self._blank.sizes[self._free], self._blank.prices[self._free] = (
            self._sizes,
            self._best_prices,
        )
        return self._blank._replace(rests=rests)

    def _margin(self, prices: Array) -> float:
        return float(
            _MARGIN * (self._settled + np.abs(prices).sum() + self._costs[-1].sum()) + 1e-6
        )

    def _fill(self, record: Record, prices: Array, shift: int) -> Array:
        uses = np.zeros(len(prices), np.int64)
        fill(self._costs[shift:], self._sizes, prices, self._values, self._choices, uses)
        record.spend(self._total * len(prices) // 2 + 10_000)
        return uses


@kernel
def fill(
    costs: Array, sizes: Array, prices: Array, values: Array, choices: Array, uses: Array
) -> None:
    """From each time on: the cheapest rest, and the cheapest that begins with another job."""
    total = len(values) - 1
    values[total, 0], values[total, 1], choices[total, 0] = 0.0, 0.0, -1
    for time in range(total - 1, -1, -1):
        best, second, chosen, other = math.inf, math.inf, -1, -1
        for job in range(len(sizes)):
            end = time + sizes[job]
            if time < end <= total:
                value = costs[end, job] - prices[job] + values[end, int(choices[end, 0] == job)]
                if value < best:
                    best, second, chosen, other = value, best, job, chosen
                elif value < second:
                    second, other = value, job
        values[time, 0], values[time, 1] = best, second
        choices[time, 0], choices[time, 1] = chosen, other
    time, job = 0, -1
    while time < total:
        job = choices[time, int(choices[time, 0] == job)]
        uses[job] += 1
        time += sizes[job]
