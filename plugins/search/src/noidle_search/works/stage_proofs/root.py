"""Bounds on all plans of a works with stages, of any size. They need no kernels."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, divided_up
from noidle_search.works.limits import make_changes, unpaused_starts
from noidle_search.works.shop import LIT_ONCE, MAY_IDLE, RUNNING, Clock, stages_of
from noidle_search.works.stage_proofs.groups import MARGIN, Group
from noidle_search.works.stage_proofs.rest import (
    Rest,
    costs_of,
    least_of,
    least_tails,
    objective_of,
)

# Beside a whole stage, so many of its parts are groups.
_MOST_PARTS = 4
# So many earlier groups are asked when the last job can reach a no-idle machine.
_FEEDERS = 4
# For a largest cost, a group's jobs are also tried without the earliest ones. All groups together
# get about so much effort for that.
_EFFORT = 2_000_000
# For a sum, all groups together get about so many pairs of a time and a job.
_CELLS, _FEWEST_TIMES, _MOST_TIMES = 6_000_000, 16, 4000


class Root:
    """Each job passes the stages as if it were alone. Then each group adds what it can."""

    def __init__(self, rest: Rest, is_out_of_time: Callable[[], bool] = lambda: False) -> None:
        """Once it is out of time, it does without any further groups."""
        self._is_out_of_time = is_out_of_time
        self._works = works = rest.works
        self._past_cost, self._horizon = rest.past_cost, rest.horizon
        self._clocks = [Clock(works, machine) for machine in range(len(works.times))]
        self._changes = make_changes(works)
        self._groups: list[Group] = []  # the one that ends latest comes first
        self._starts = np.full_like(works.times, NEVER)  # in work
        self._ready = works.release  # [job]: after the stages so far, with its wait
        self.standstill = 0
        for stage, machines in enumerate(stages_of(works)):
            self._pass(stage, machines)

    def cost(self) -> int:
        """The bound on the objective."""
        works = self._works
        costs = costs_of(works, self._ready)
        alone = objective_of(works, np.append(costs, self._past_cost))
        groups = itertools.takewhile(lambda _: not self._is_out_of_time(), self._groups)
        if works.worst:
            return self._largest_cost(groups, alone)
        latest = np.maximum(self._ready, works.due) - least_tails(works)
        backlogs = (self._backlog(group, latest[group.stage, group.jobs]) for group in groups)
        return alone + max(backlogs, default=0)

    def _pass(self, stage: int, machines: slice) -> None:
        works, arrivals = self._works, self._ready
        allowed = works.allowed[machines]
        leaves = np.zeros(allowed.shape, np.int64)
        for row, machine in enumerate(range(machines.start, machines.stop)):
            clock, times = self._clocks[machine], works.times[machine]
            begins = int(clock.in_work(works.free[machine]))
            confined = allowed[row] & (allowed.sum(axis=0) == 1)
            is_lit_once = works.modes[machine] != MAY_IDLE and works.relight[machine] == LIT_ONCE
            if is_lit_once and confined.any():
                delay = max(self._least_delay(machine, confined), begins)
                if works.modes[machine] == RUNNING:
                    self.standstill += delay - begins
                else:
                    begins = delay
            starts = np.maximum(clock.in_work(arrivals), begins)
            if not works.may_pause[machine]:
                starts = unpaused_starts(clock, starts, times)
            ends = np.maximum(clock.earliest_time(starts + times), arrivals)
            leaves[row] = np.maximum(ends, works.free[machine]) + works.waits[machine]
            self._starts[machine] = np.where(allowed[row], starts, NEVER)
        self._ready = np.where(allowed.any(axis=0), least_of(leaves, allowed), arrivals)
        if self._is_out_of_time():
            return
        for part, jobs in _parts(allowed):
            group = Group(
                works,
                stage,
                machines.start + part,
                jobs,
                self._clocks,
                self._changes.least,
                self._starts,
                arrivals,
                self._horizon,
            )
            self._groups.append(group)
        self._groups.sort(key=lambda group: -group.end)

    def _least_delay(self, machine: int, confined: Array) -> int:
        """Its open time without work. Before a job arrives, it can do only the other jobs."""
        works, clock = self._works, self._clocks[machine]
        times, setups = works.times[machine], self._changes.most[machine]
        loads = np.where(works.allowed[machine], times + setups, 0)
        jobs = np.flatnonzero(confined)
        jobs = jobs[np.argsort(-self._ready[jobs])]
        before = loads.sum() - np.cumsum(loads[jobs]) + np.maximum.accumulate(setups[jobs])
        delay = int((clock.in_work(self._ready[jobs]) - before).max())
        for earlier in self._groups[:_FEEDERS]:
            is_coming = confined[earlier.jobs]
            if is_coming.any():
                last_leaves = earlier.end_of(earlier.sizes[is_coming].sum())
                last_arrives = clock.in_work(np.array(last_leaves))
                delay = max(delay, int(last_arrives - loads.sum() + times[jobs].min()))
        return delay

    def _largest_cost(self, groups: Iterator[Group], bound: int) -> int:
        """A cost gives each job a deadline. It is too low while a group misses those."""
        deadlines = self._deadlines(bound)
        for group in groups:
            tries = _EFFORT // (len(self._groups) * group.effort) + 1
            arrivals = np.unique(group.arrivals)
            for arrival in arrivals[:: divided_up(len(arrivals), tries)]:
                if group.misses(deadlines[group.stage, group.jobs], arrival):
                    bound = self._first_cost_that_fits(group, arrival, bound)
                    deadlines = self._deadlines(bound)
        return bound

    def _first_cost_that_fits(self, group: Group, arrival: int, too_low: int) -> int:
        """The steps double until one fits, and then halve."""
        stage, step, fits = group.stage, too_low // 64 + 1, NEVER
        while fits > too_low + 1:
            cost = min(too_low + step, (too_low + fits) // 2)
            if group.misses(self._deadlines(cost, stage)[stage, group.jobs], arrival):
                too_low, step = cost, 2 * step
            else:
                fits = cost
        return fits

    def _deadlines(self, cost: int, first_stage: int = 0) -> Array:
        """[stage, job]: its latest end there, if it is to cost no more."""
        works, stages = self._works, stages_of(self._works)
        spare = np.minimum(cost // np.maximum(works.weights, 1), self._horizon - works.due)
        leave_by = np.where(works.weights > 0, works.due + spare, self._horizon)
        deadlines = np.zeros((len(stages), len(leave_by)), np.int64)
        for stage in reversed(range(first_stage, len(stages))):
            machines = stages[stage]
            allowed = works.allowed[machines]
            ends = leave_by - works.waits[machines]
            deadlines[stage] = ends.max(axis=0, where=allowed, initial=0)
            arrive_by = np.zeros_like(ends)
            for row, machine in enumerate(range(machines.start, machines.stop)):
                clock = self._clocks[machine]
                start = clock.latest_time(clock.in_work(ends[row]) - works.times[machine])
                arrive_by[row] = np.minimum(ends[row], start)
            latest_arrivals = arrive_by.max(axis=0, where=allowed, initial=0)
            leave_by = np.where(allowed.any(axis=0), latest_arrivals, leave_by)
        return deadlines

    def _backlog(self, group: Group, latest: Array) -> int:
        """What the group's jobs cost beyond their costs alone, by ending after these times.

        That is the integral, over time, of the weight of the jobs that are overdue there. Their
        size is at least that of all jobs due by then, less the capacity. The least weight of so
        much size is a knapsack problem, which takes the least weight for each unit first.
        """
        weights = self._works.weights[group.jobs]
        counts = (weights > 0) & (group.sizes > 0)
        if not counts.any():
            return 0
        rates = weights[counts] / group.sizes[counts]
        by_rate = np.argsort(rates)
        sizes, latest = group.sizes[counts][by_rate], latest[counts][by_rate]
        first, last = int(latest.min()), group.end_of(sizes.sum())
        if last <= first:
            return 0
        count = min(max(_CELLS // (len(self._groups) * len(sizes)), _FEWEST_TIMES), _MOST_TIMES)
        step = (last - first) // count + 1
        times = np.arange(first, last, step)
        due_sizes = np.where(latest <= times[:, None], sizes, 0)
        up_to = np.cumsum(due_sizes, axis=1)
        # Each step counts with its first jobs due, and with its last capacity.
        overdue = up_to[:, -1] * (1 - MARGIN) - group.capacity(times + step - 1)
        taken = np.clip(overdue[:, None] - (up_to - due_sizes), 0, due_sizes)
        overdue_weights = np.ceil(taken @ rates[by_rate] - MARGIN * weights.sum())
        return step * sum(map(int, np.maximum(overdue_weights, 0)))


def _parts(allowed: Array) -> Iterator[tuple[Array, Array]]:
    """A stage's groups, as machines and jobs: all, and the sets that most jobs are confined to."""
    visits = allowed.any(axis=0)
    if not visits.any():
        return
    whole = allowed.any(axis=1)
    sets, counts = np.unique(allowed[:, visits], axis=1, return_counts=True)
    parts = [part for part in sets.T[np.argsort(-counts)] if (part != whole).any()]
    for part in [whole, *parts[:_MOST_PARTS]]:
        yield np.flatnonzero(part), np.flatnonzero(visits & ~allowed[~part].any(axis=0))
