"""The value of every sequence of a small shop."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from noidle.errors import InputError
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import SUMS, Goal, Objective, Tardiness
from noidle.problem.posing import posed
from noidle.problem.timing import machine_timings, time_sequences

MAX_ENUMERATED_JOBS = 10
# With relighting, each sequence is timed with each choice of stops. This allows 8 jobs and a kiln.
MAX_ENUMERATED_PLANS = 6_000_000
# 7! sequences at a time stay in the processor's cache.
_BATCH_JOBS = 7


@dataclass(frozen=True)
class Distribution:
    """The distinct values of an objective in ticks, rising, and how many sequences have each."""

    values: Ticks
    counts: Ticks
    # Tardiness can be 0, so its deviations are parts of the way from the best to the worst.
    by_range: bool = False

    @property
    def optimum(self) -> int:
        return int(self.values[0])

    @property
    def sequences(self) -> int:
        """The number of sequences."""
        return int(self.counts.sum())

    @property
    def deviations(self) -> NDArray[np.float64]:
        """Per cent above the optimum, for each value."""
        return 100 * ((self.values - self.optimum) / max(self._base, 1))

    @property
    def _base(self) -> int:
        """What a deviation is a percentage of."""
        return int(self.values[-1]) - self.optimum if self.by_range else self.optimum

    def share_within(self, percent: int) -> float:
        """The share of the sequences whose deviation is at most so many per cent."""
        within = self.values <= self.optimum + self._base * percent // 100
        return int(self.counts[within].sum()) / self.sequences

    def quantile(self, share: float) -> float:
        """The least deviation that this share of the sequences does not exceed."""
        return float(
            self.deviations[np.searchsorted(np.cumsum(self.counts), share * self.sequences)]
        )


def check_enumerable(instance: Instance) -> None:
    if instance.stages:
        raise InputError(
            f"{instance.name} has stages, so each machine has its own sequence, and the best plan "
            "need not be among those that one sequence gives; use solve for its optimum"
        )
    open_jobs = instance.jobs - len(instance.first)
    if open_jobs > MAX_ENUMERATED_JOBS:
        raise InputError(
            f"{instance.name} has {open_jobs} jobs to sequence, over the limit of "
            f"{MAX_ENUMERATED_JOBS} jobs for enumeration; use solve for its optimum"
        )
    places = sum(map(len, _places_for_stops(instance)))
    if math.factorial(open_jobs) * 2**places > MAX_ENUMERATED_PLANS:
        raise InputError(
            f"{instance.name} has {open_jobs} jobs to sequence and {places} places to relight, "
            f"over the limit of {MAX_ENUMERATED_PLANS:,} plans for enumeration; use solve for its "
            "optimum"
        )


def enumerate_sequences(
    instance: Instance, objectives: Iterable[Goal] = tuple(Objective)
) -> dict[Goal, Distribution]:
    """The values of all sequences that have the shop's opening, in the ticks of `value_unit`.

    Each sequence has the stops that are best for it.

    When planning again, less standstill wins. So a sequence counts only if its standstill is the
    least of all, or is within `may_stand`.
    """
    check_enumerable(instance)
    values: dict[Goal, list[Ticks]] = {objective: [] for objective in objectives}
    needs_due_dates = any(isinstance(objective, Tardiness) for objective in values)
    dated = posed(instance, Tardiness.TOTAL) if needs_due_dates else instance
    excesses = []
    for sequences in _batches(instance):
        excess, batch_values = _with_the_best_stops(instance, dated, list(values), sequences)
        excesses.append(excess)
        for objective, found in values.items():
            found.append(batch_values[objective])

    all_excesses = np.concatenate(excesses)
    is_counted = all_excesses == all_excesses.min()
    distributions = {}
    for objective, found in values.items():
        distinct, counts = np.unique(np.concatenate(found)[is_counted], return_counts=True)
        distributions[objective] = Distribution(distinct, counts, isinstance(objective, Tardiness))
    return distributions


def _batches(instance: Instance) -> Iterator[Ticks]:
    """All sequences that have the shop's opening, as arrays with one sequence a column.

    The sequences of a batch share their head, and differ in their last few jobs.
    """
    open_jobs = [job for job in range(instance.jobs) if job not in instance.first]
    tail_length = min(len(open_jobs), _BATCH_JOBS)
    shuffles = np.array(list(itertools.permutations(range(tail_length))), np.int64).T
    for middle in itertools.permutations(open_jobs, len(open_jobs) - tail_length):
        head = np.array([*instance.first, *middle], np.int64)
        tail = np.array([job for job in open_jobs if job not in middle], np.int64)
        sequences = np.empty((instance.jobs, shuffles.shape[1]), np.int64)
        sequences[: len(head)] = head[:, None]
        sequences[len(head) :] = tail[shuffles]
        yield sequences


def _with_the_best_stops(
    instance: Instance, dated: Instance, objectives: list[Goal], sequences: Ticks
) -> tuple[Ticks, dict[Goal, Ticks]]:
    """Each sequence's least standstill beyond `may_stand`, and its least values with that."""
    unknown = np.full(sequences.shape[1], np.iinfo(np.int64).max)
    least_excess = unknown
    least_values = dict.fromkeys(objectives, unknown)
    for places in itertools.product(*map(subsets, _places_for_stops(instance))):
        ends, standstill = time_sequences(instance, sequences, places)
        excess = np.maximum(standstill - instance.may_stand, 0)
        for objective, least in least_values.items():
            values = values_of(dated, objective, sequences, ends)
            is_better = (excess < least_excess) | ((excess == least_excess) & (values < least))
            least_values[objective] = np.where(is_better, values, least)
        least_excess = np.minimum(least_excess, excess)
    return least_excess, least_values


def _places_for_stops(instance: Instance) -> list[range]:
    if not instance.relight:
        return [range(0)] * instance.machines
    return [
        timing.places_for_stops(instance.jobs - len(timing.past.begun))
        for timing in machine_timings(instance)
    ]


def subsets(places: range) -> Iterator[tuple[int, ...]]:
    for count in range(len(places) + 1):
        yield from itertools.combinations(places, count)


def values_of(shop: Instance, objective: Goal, sequences: Ticks, ends: Ticks) -> Ticks:
    """The value of each sequence. For a tardiness, `shop` must be posed."""
    costs = ends
    if isinstance(objective, Tardiness):
        due = np.array(shop.due)
        weights = np.array(shop.weights or [1] * shop.jobs)
        costs = weights[sequences] * np.maximum(ends - due[sequences], 0)
    values: Ticks = costs.sum(axis=0) if objective in SUMS else costs.max(axis=0)
    return values
