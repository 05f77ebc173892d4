"""How much some machines of a stage can do by a given time, and how much their jobs need.

Each machine's time has a *price*. A job's *size* is the least that it costs on any of them, and
their *capacity* is the price of all their open time. Any prices give valid bounds.
"""

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.works.shop import Clock, Works

# Sizes are lowered and capacities raised by this part, for what floats lose.
MARGIN = 1e-11
# Tuning the prices takes so many steps, each of which changes them by less than the one before.
_PACES = np.geomspace(0.3, 0.001, 60)
# Only so many of the first jobs, and of the last, are told apart, and fewer in a large group.
_MOST_RANKS, _MOST_ENTRIES = 6, 50_000
_CALL_EFFORT = 3000
_GUESSES = 64  # in each round of the search for a time


class Group:
    """Machines of one stage, with jobs that can take no other there."""

    def __init__(
        self,
        works: Works,
        stage: int,
        machines: Array,
        jobs: Array,
        clocks: list[Clock],
        changes: Array,
        starts: Array,
        arrivals: Array,
        horizon: int,
    ) -> None:
        """`changes` has the least set-ups from another kind, and `starts` the earliest starts in
        work, both by machine and job."""
        self.stage, self.jobs, self.arrivals = stage, jobs, arrivals[jobs]
        self._clocks, self._horizon = [clocks[machine] for machine in machines], horizon
        self._starts = starts[np.ix_(machines, jobs)]
        self._arrivals_in_work = self._in_work(self.arrivals)
        self._ranks = min(len(machines), _MOST_RANKS, _MOST_ENTRIES // self._starts.size + 1)
        first_arrivals = self._in_work(np.sort(self.arrivals)[: self._ranks]).T
        self._first_starts = np.maximum(first_arrivals, self._starts.min(axis=1))
        loads, self._spare = _loads(works, machines, jobs, changes)
        self._prices = np.ones(len(machines))
        if len(machines) > 1:
            end = self.end_of(loads.min(axis=0).sum())
            open_time = self._in_work(np.array([end]))[:, 0] - self._starts.min(axis=1)
            self._prices = _best_prices(loads, np.maximum(open_time, 1))
        self.sizes = (self._prices[:, None] * loads).min(axis=0) * (1 - MARGIN)
        self.end = self.end_of(self.sizes.sum())

    @property
    def effort(self) -> int:
        """About how many entries of arrays a call of `misses` goes through."""
        return int(self._ranks * self._starts.size) + _CALL_EFFORT

    def capacity(self, times: Array) -> Array:
        """By each of these times."""
        return self._capacity(self._first_starts[:, :, None], self._in_work(times)[None])

    def end_of(self, size: float) -> int:
        """A time before which the machines cannot have done so much."""
        low, high = 0, self._horizon
        while low < high:
            times = np.arange(low, high, (high - low) // _GUESSES + 1)
            too_early = times[self.capacity(times) < size]
            low = int(too_early.max(initial=low - 1)) + 1
            high = int(times[times >= low].min(initial=high))
        return low

    def misses(self, deadlines: Array, earliest_arrival: int) -> bool:
        """Whether its jobs that arrive no earlier than that cannot all end by their deadlines.

        The jobs up to each deadline must fit between their first arrivals and last deadlines.
        """
        members = np.flatnonzero(self.arrivals >= earliest_arrival)
        members = members[np.argsort(deadlines[members])]
        arrivals, ends = self._arrivals_in_work[:, members], self._in_work(deadlines[members])
        first_arrivals, last_ends = [], []
        for _ in range(self._ranks):
            first_arrivals.append(np.minimum.accumulate(arrivals, axis=1))
            last_ends.append(ends)
            # The next rank leaves out the earliest arrival so far, and the latest end.
            arrivals = np.maximum(arrivals, _shifted(first_arrivals[-1], NEVER))
            ends = _shifted(ends, 0)
        own_starts = np.minimum.accumulate(self._starts[:, members], axis=1)
        capacity = self._capacity(np.maximum(first_arrivals, own_starts), np.array(last_ends))
        return bool((np.cumsum(self.sizes[members]) > capacity).any())

    def _in_work(self, times: Array) -> Array:
        """[machine, time]"""
        return np.stack([clock.in_work(times) for clock in self._clocks])

    def _capacity(self, starts: Array, last_ends: Array) -> Array:
        """Both arrays are by rank, machine and case. The result is by case.

        A *case* is one span of time whose capacity is asked for. The machine that is the r-th to
        begin has the *rank* r, and begins no earlier than the r-th arrival. In the same way, the
        r-th from the last to end does so by the r-th latest deadline. Which machine takes which
        rank is open, so each rank costs the least that it costs any machine.
        """
        # Moving starts down and ends up to any one time only adds capacity, and leaves an unused
        # machine 0 rather than less.
        middle = np.clip(last_ends[0], starts[0], starts[-1])
        starts, ends = np.minimum(starts, middle), np.maximum(last_ends, middle)
        whole = self._prices @ (ends[0] - starts[0] + self._spare[:, None])
        lost = self._cost_of_the_ranks(starts - starts[0]) + self._cost_of_the_ranks(ends[0] - ends)
        return np.asarray(whole * (1 + MARGIN) - lost)

    def _cost_of_the_ranks(self, losses: Array) -> Array:
        """Each rank that is not told apart loses as much as the last one that is."""
        least = (self._prices[:, None] * losses).min(axis=1)
        return np.asarray(least.sum(axis=0) + (len(self._clocks) - len(least)) * least[-1])


def _shifted(rows: Array, first: int) -> Array:
    """Each entry gives way to the one before it in its row."""
    return np.hstack([np.full((len(rows), 1), first), rows[:, :-1]])


def _loads(works: Works, machines: Array, jobs: Array, changes: Array) -> tuple[Array, Array]:
    """Each job's load by machine, and how much of it a machine may do before its first start.

    The jobs of a kind share the change to that kind, as the first of them pays it all. Only the
    change to a machine's first kind can be done beforehand.
    """
    block = np.ix_(machines, jobs)
    allowed = works.allowed[block]
    times = np.where(allowed, works.times[block], np.inf)
    own_changes = np.where(allowed, changes[block], 0)
    shares = np.zeros_like(times)
    for row, kinds in enumerate(works.kinds[block]):
        counts = np.bincount(kinds, weights=allowed[row])
        shares[row] = own_changes[row] / np.maximum(counts[kinds], 1)
    spare = own_changes.max(axis=1)
    if (times + shares).min(axis=0).sum() - spare.sum() > times.min(axis=0).sum():
        return times + shares, spare
    return times, np.zeros_like(spare)


def _best_prices(loads: Array, open_time: Array) -> Array:
    """Raise the price of each machine that is overfull if all jobs go where they cost least."""
    prices = best = np.ones(len(loads))
    most_filled, jobs = 0.0, np.arange(loads.shape[1])
    for pace in _PACES:
        cheapest = (prices[:, None] * loads).argmin(axis=0)
        demand = np.bincount(cheapest, loads[cheapest, jobs], len(loads))
        filled = float(prices @ demand / (prices @ open_time))
        if filled > most_filled:
            most_filled, best = filled, prices
        prices = prices * np.where(demand > filled * open_time, 1 + pace, 1 / (1 + pace))
    return best
