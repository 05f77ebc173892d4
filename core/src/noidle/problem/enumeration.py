"""The value of every job order of a small shop."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from noidle.errors import InputError
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import SUMS, Goal, Objective, Tardiness
from noidle.problem.posing import posed
from noidle.problem.timing import earliest_ends

MAX_ENUMERATED_JOBS = 10
# 7! orders at a time stay in the processor's cache.
_BATCH_JOBS = 7


@dataclass(frozen=True)
class Distribution:
    """The distinct values of an objective in ticks, ascending, and how many orders have each."""

    values: Ticks
    counts: Ticks
    # Tardiness can be 0, so its deviations are parts of the way from the best to the worst.
    by_range: bool = False

    @property
    def optimum(self) -> int:
        return int(self.values[0])

    @property
    def orders(self) -> int:
        return int(self.counts.sum())

    @property
    def deviations(self) -> NDArray[np.float64]:
        """Per cent above the optimum, for each value."""
        return 100 * ((self.values - self.optimum) / max(self._base, 1))

    @property
    def _base(self) -> int:
        return int(self.values[-1]) - self.optimum if self.by_range else self.optimum

    def share_within(self, percent: int) -> float:
        within = self.values <= self.optimum + self._base * percent // 100
        return int(self.counts[within].sum()) / self.orders

    def quantile(self, share: float) -> float:
        """The least deviation that this share of the orders does not exceed."""
        return float(self.deviations[np.searchsorted(np.cumsum(self.counts), share * self.orders)])


def check_enumerable(instance: Instance) -> None:
    if (free := instance.jobs - len(instance.first)) > MAX_ENUMERATED_JOBS:
        raise InputError(
            f"{instance.name} has {free} jobs to order, over the limit of {MAX_ENUMERATED_JOBS} "
            "jobs for enumeration; use solve for its optimum"
        )


def enumerate_orders(
    instance: Instance, objectives: Iterable[Goal] = tuple(Objective)
) -> dict[Goal, Distribution]:
    """In `value_unit`'s ticks, of the sequences that have the shop's opening.

    When planning again, only those count whose standstill is the least, or is free.
    """
    check_enumerable(instance)
    values: dict[Goal, list[Ticks]] = {objective: [] for objective in objectives}
    dated = posed(instance, Tardiness.TOTAL) if set(values) & set(Tardiness) else instance
    due, weights = np.array(dated.due), np.array(dated.weights or [1] * instance.jobs)
    free = np.array([job for job in range(instance.jobs) if job not in instance.first], np.int64)
    opening = np.array(instance.first, np.int64)[:, None]
    waits, standstills = np.array([job[-1] for job in instance.waits]), []
    for batch in _batches(len(free)):
        orders = np.vstack([np.repeat(opening, batch.shape[1], axis=1), free[batch]])
        ((ends, standstill),) = deque(earliest_ends(instance, orders), maxlen=1)
        ends = ends + waits[orders] if instance.waits else ends
        standstills.append(standstill)
        for objective, found in values.items():
            costs = ends
            if isinstance(objective, Tardiness):
                costs = weights[orders] * np.maximum(ends - due[orders], 0)
            found.append(costs.sum(axis=0) if objective in SUMS else costs.max(axis=0))
    stood = np.concatenate(standstills)
    least = stood <= max(stood.min(), instance.may_stand)
    return {
        objective: Distribution(
            *np.unique(np.concatenate(found)[least], return_counts=True),
            isinstance(objective, Tardiness),
        )
        for objective, found in values.items()
    }


def _batches(jobs: int) -> Iterator[Ticks]:
    """All orders, as arrays with one order a column."""
    free = min(jobs, _BATCH_JOBS)
    tails = np.array(list(itertools.permutations(range(free))), np.int64).T
    for head in itertools.permutations(range(jobs), jobs - free):
        orders = np.empty((jobs, tails.shape[1]), dtype=np.int64)
        orders[: len(head)] = np.array(head, dtype=np.int64)[:, None]
        orders[len(head) :] = np.array([job for job in range(jobs) if job not in head])[tails]
        yield orders
