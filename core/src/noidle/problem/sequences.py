"""The sequence and the queues that a plan's times show."""

from collections.abc import Sequence

import numpy as np

from noidle.problem.instance import Instance, Ticks

Queues = Sequence[Sequence[int]]  # each machine's jobs, in sequence
# The start and the end of a job on a machine that it does not visit. A past may begin before 0.
ABSENT = -(2**62)


def first_machines(starts: Ticks) -> Ticks:
    """For each job, the machine of its first operation."""
    return np.asarray(np.argmax(starts != ABSENT, axis=0))


def last_machines(ends: Ticks) -> Ticks:
    """For each job, the machine of its last operation."""
    return len(ends) - 1 - first_machines(ends[::-1])


def job_starts(starts: Ticks) -> list[int]:
    """When each job's first operation starts."""
    return list(starts[first_machines(starts), np.arange(starts.shape[1])].tolist())


def sequence_of(
    shop: Instance, starts: Ticks, ends: Ticks, sequence_for_ties: Sequence[int] = ()
) -> list[int]:
    """With stages, the jobs by their first start.

    Without stages: the jobs that have begun, and then the others by their times on the first
    machine, on the second, and so on.
    """
    if shop.stages:
        keys = [np.array(job_starts(starts))]
    else:
        keys = [_ranks(shop.first if shop.past else (), shop.jobs)]
        for machine in range(shop.machines):
            keys += [starts[machine], ends[machine]]
    return _sorted_by(*keys, _ranks(sequence_for_ties, shop.jobs))


def queues_of(
    shop: Instance,
    starts: Ticks,
    ends: Ticks,
    sequence: Sequence[int],
    queues_for_ties: Queues = (),
) -> Queues:
    """With stages, each machine's jobs by their times, after those that had begun.

    Operations that take no time can share one instant. They then stand as in `queues_for_ties`, or
    else as the rules want them, or else as in the `sequence`.
    """
    if not shop.stages:
        return [sequence] * shop.machines
    queues = []
    for machine in range(shop.machines):
        past = shop.past[machine] if shop.past else None
        jobs = _sorted_by(
            _ranks(past.begun if past else (), shop.jobs),
            starts[machine],
            ends[machine],
            _ranks(queues_for_ties[machine] if queues_for_ties else (), shop.jobs),
            _ranks(past.jobs if past else (), shop.jobs),
            _ranks(shop.first, shop.jobs),
            _ranks(sequence, shop.jobs),
        )
        is_there = (starts[machine] != ABSENT).tolist()
        queues.append([job for job in jobs if is_there[job]])
    return queues


def _sorted_by(*keys: Ticks) -> list[int]:
    """The jobs, by the first key in which they differ."""
    return list(np.lexsort(keys[::-1]).tolist())


def _ranks(listed: Sequence[int], jobs: int) -> Ticks:
    """Each job's place in the list. Those that are not listed share a place behind all others."""
    ranks = np.full(jobs, jobs, np.int64)
    ranks[list(listed)] = range(len(listed))
    return ranks
