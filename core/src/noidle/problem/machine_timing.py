"""Timing the queue of one machine, in that machine's own working time.

The arrays have a row for each place in the queue. To time many queues at once, they may also
have a column for each.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noidle.problem.hours import WorkingTime
from noidle.problem.instance import Instance, Ticks
from noidle.problem.past import Past

_NO_PAST = Past(now=0, free=0)


class Gaps(NamedTuple):
    """The time before each job that is still to begin, up to the start of its set-up."""

    since: Ticks  # the end of the operation before
    until: Ticks
    idle: Ticks  # how much of it the machine is open and free
    is_long: NDArray[np.bool_]  # whether the machine may go out for it

    @property
    def is_standstill(self) -> NDArray[np.bool_]:
        """Which gaps a running machine stands through: all up to its last short one.

        After a stop it is held back, and has no short gap. So a long gap before one is no stop.
        """
        is_short = (self.idle > 0) & ~self.is_long
        return np.logical_or.accumulate(is_short[::-1])[::-1]


def clock_of(instance: Instance, machine: int) -> WorkingTime:
    return WorkingTime(instance.open_periods(machine))


def past_of(instance: Instance, machine: int) -> Past:
    return instance.past[machine] if instance.past else _NO_PAST


class MachineTiming:
    """Its methods take only the jobs that are still to begin; see `jobs_to_come`."""

    def __init__(self, instance: Instance, machine: int, times: Ticks) -> None:
        """`times` are the machine's processing times, by job."""
        self.times = times
        self.clock = clock_of(instance, machine)
        self.past = past_of(instance, machine)
        self.relight = instance.relight[machine] if instance.relight else None
        self.is_running = instance.no_idle[machine] and self.past.running
        self._is_no_idle = instance.no_idle[machine]
        self._setups = instance.setups[machine] if instance.setups else None
        self._may_pause = instance.may_pause[machine] if instance.may_pause else True
        self._has_calendar = bool(instance.hours or instance.closed)

    def jobs_to_come(self, queue: Sequence[int]) -> Ticks:
        """The queue without the jobs that have begun."""
        jobs = np.array(queue, np.int64)
        return jobs[~np.isin(jobs, self.past.begun)] if self.past.begun else jobs

    def places_for_stops(self, count: int) -> range:
        """Before which of so many jobs to come the machine can be relit."""
        if self.relight is None:
            return range(0)
        has_worked = self.past.running or self.past.last_end is not None
        return range(count) if has_worked else range(1, count)

    def ends(self, jobs: Ticks, ready: Ticks, places: Sequence[int] = ()) -> Ticks:
        """The earliest ends, if the machine is relit before the jobs at these rising places."""
        times, setups = self.times[jobs], self.setups(jobs)
        free = np.array(self.past.free)
        is_held_back = self._is_no_idle and not self.is_running
        if self.relight is None or not places:
            return self._ends_of_a_campaign(times, setups, ready, free, is_held_back)

        ends = np.zeros_like(times)
        last_end = np.array(self._last_end)
        for first, beyond in itertools.pairwise([0, *places, len(jobs)]):
            own = slice(first, beyond)
            if first < beyond:
                ends[own] = self._ends_of_a_campaign(
                    times[own], setups[own], ready[own], free, is_held_back
                )
                last_end = ends[beyond - 1]
            free = np.maximum(free, last_end + self.relight)
            is_held_back = True
        return ends

    def ends_if_idling(self, jobs: Ticks, ready: Ticks) -> Ticks:
        """The earliest ends, if the machine could wait for each job."""
        times, setups, free = self.times[jobs], self.setups(jobs), np.array(self.past.free)
        return self._ends_of_a_campaign(times, setups, ready, free, is_held_back=False)

    def _ends_of_a_campaign(
        self, times: Ticks, setups: Ticks, ready: Ticks, free: Ticks, is_held_back: bool
    ) -> Ticks:
        ends = self._ends_with_pauses(times, setups, ready, free, is_held_back)
        while not self._may_pause:
            starts = self.starts(ends, times)
            pauses = ends - starts > times
            if not pauses.any():
                break
            # An operation that would pause cannot begin before the machine opens again.
            ready = np.where(pauses, self.clock.next_opening(starts), ready)
            ends = self._ends_with_pauses(times, setups, ready, free, is_held_back)
        return ends

    def _ends_with_pauses(
        self, times: Ticks, setups: Ticks, ready: Ticks, free: Ticks, is_held_back: bool
    ) -> Ticks:
        clock = self.clock
        available = clock.open_time_by(free)
        load = _cumulative(np.add, times + setups)
        # A job ends at its load plus an offset, which must be so large that it is ready in time.
        offsets = np.maximum(clock.open_time_by(ready) + times - load, available)
        if is_held_back:
            # The machine puts off its start, so that it never has to wait afterwards.
            ends = clock.tick_at(load + offsets.max(axis=0, initial=0))
        else:
            ends = clock.tick_at(load + _cumulative(np.maximum, offsets))
        if self._has_calendar:
            # An operation of no time can end in closed hours, but not before it could begin.
            ends = _cumulative(np.maximum, np.maximum(np.maximum(ends, ready), free))
        return ends

    def setups(self, jobs: Ticks) -> Ticks:
        """The set-up that each job still needs."""
        setups, past = self._setups, self.past
        if setups is None:
            return np.broadcast_to(np.int64(0), jobs.shape)
        kinds = setups.rows[jobs]
        kinds_before = np.roll(kinds, 1, axis=0)
        # The table's last row has the set-ups before a machine's first job.
        kinds_before[:1] = setups.rows[past.begun[-1]] if past.begun else -1
        needed = setups.table[kinds_before, kinds]
        if None in past.ends:  # The next set-up has begun, and so belongs to the past.
            needed[:1] = 0
        return needed

    def starts(self, ends: Ticks, lengths: Ticks) -> Ticks:
        """When tasks of these lengths must start, to be done at these ends."""
        if not self._has_calendar:
            return ends - lengths
        clock = self.clock
        starts = clock.tick_at(clock.open_time_by(ends) - lengths, resumes=True)
        return np.where(lengths > 0, starts, ends)

    def gaps(self, jobs: Ticks, ends: Ticks) -> Gaps:
        since = np.roll(ends, 1, axis=0)
        since[:1] = self._last_end
        until = self.starts(self.starts(ends, self.times[jobs]), self.setups(jobs))
        free_since = np.maximum(since, self.past.free)
        idle = self.clock.open_time_by(until) - self.clock.open_time_by(free_since)
        is_long = np.zeros(jobs.shape, bool)
        if self.relight is not None:
            places = self.places_for_stops(len(jobs))
            is_long[places] = (until - since)[places] >= max(self.relight, 1)
        return Gaps(since, until, idle, is_long)

    def standstill(self, jobs: Ticks, ends: Ticks) -> Ticks:
        """For each queue, how long the machine stands although it is running."""
        if not self.is_running:
            return np.zeros(jobs.shape[1:], np.int64)
        gaps = self.gaps(jobs, ends)
        return np.asarray(gaps.idle.sum(axis=0, where=gaps.is_standstill))

    @property
    def _last_end(self) -> int:
        return self.past.free if self.past.last_end is None else self.past.last_end


def _cumulative(operation: np.ufunc, rows: Ticks) -> Ticks:
    """Accumulate down each column, in place."""
    if rows.ndim == 1 or len(rows) > rows.shape[1]:
        return operation.accumulate(rows, out=rows)
    # On many short columns, `accumulate` takes several times as long as this loop.
    for at in range(1, len(rows)):
        operation(rows[at - 1], rows[at], out=rows[at])
    return rows
