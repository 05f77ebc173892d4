"""The value of every job order of a small shop."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from noidle.errors import InputError
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Objective

MAX_ENUMERATED_JOBS = 10
# 7! orders at a time stay in the processor's cache.
_BATCH_JOBS = 7


@dataclass(frozen=True)
class Distribution:
    """The distinct values of an objective in ticks, ascending, and how many orders have each."""

    values: Ticks
    counts: Ticks

    @property
    def optimum(self) -> int:
        return int(self.values[0])

    @property
    def orders(self) -> int:
        return int(self.counts.sum())

    @property
    def deviations(self) -> NDArray[np.float64]:
        """Per cent above the optimum, for each value."""
        return 100 * ((self.values - self.optimum) / max(self.optimum, 1))

    def share_within(self, percent: int) -> float:
        within = self.values <= self.optimum * (100 + percent) // 100
        return int(self.counts[within].sum()) / self.orders

    def quantile(self, share: float) -> float:
        """The least deviation that this share of the orders does not exceed."""
        return float(self.deviations[np.searchsorted(np.cumsum(self.counts), share * self.orders)])


def check_enumerable(instance: Instance) -> None:
    if instance.jobs > MAX_ENUMERATED_JOBS:
        raise InputError(
            f"{instance.name} has {instance.jobs} jobs, over the limit of {MAX_ENUMERATED_JOBS} "
            "jobs for enumeration; use solve for its optimum"
        )


def enumerate_orders(instance: Instance) -> dict[Objective, Distribution]:
    check_enumerable(instance)
    times = instance.matrix
    makespans, totals = [], []
    for orders in _batches(instance.jobs):
        ends = _last_machine_ends(times, instance.no_idle, orders)
        makespans.append(ends[-1].copy())
        totals.append(ends.sum(axis=0))
    return {
        objective: Distribution(*np.unique(np.concatenate(values), return_counts=True))
        for objective, values in zip(Objective, (makespans, totals), strict=True)
    }


def _batches(jobs: int) -> Iterator[Ticks]:
    """All orders, as arrays with one order a column."""
    free = min(jobs, _BATCH_JOBS)
    tails = np.array(list(itertools.permutations(range(free)))).T
    for head in itertools.permutations(range(jobs), jobs - free):
        orders = np.empty((jobs, tails.shape[1]), dtype=np.int64)
        orders[: len(head)] = np.array(head, dtype=np.int64)[:, None]
        orders[len(head) :] = np.array([job for job in range(jobs) if job not in head])[tails]
        yield orders


def _last_machine_ends(times: Ticks, no_idle: tuple[bool, ...], orders: Ticks) -> Ticks:
    ends = np.zeros_like(orders)
    for machine_times, restricted in zip(times, no_idle, strict=True):
        work = machine_times[orders]
        ends[0] += work[0]
        for position in range(1, len(orders)):
            ends[position] = np.maximum(ends[position], ends[position - 1]) + work[position]
        if restricted:
            for position in range(len(orders) - 1, 0, -1):
                ends[position - 1] = ends[position] - work[position]
    return ends
