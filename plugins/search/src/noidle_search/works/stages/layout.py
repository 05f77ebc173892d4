"""How a plan with stages is held in one array, which the annealing takes as its sequence.

Each stage has a *list* of all jobs, and a machine for each job. A machine's queue is the list's
jobs that have that machine. The array has all the lists, and then all the machines. This module
does not load numba.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.works.shop import NO_JOB, Works, stages_of, to_come

# In place of a machine. The job has no operation to come at that stage:
NO_MACHINE = 2**16 - 1
# The next timing is to choose one:
ANY_MACHINE = 2**16 - 2


class Parts(NamedTuple):
    """Views of a plan."""

    lists: Array  # [stage, position]
    machines: Array  # [stage, job]


def parts_of(works: Works, plan: Array) -> Parts:
    return Parts(*plan.reshape(2, len(works.edges) - 1, -1))


def fixed_jobs(works: Works, stage: slice) -> list[int]:
    """What a stage's list begins with.

    Those are the jobs that have begun here or at a later stage, those set up for, and `first`.
    """
    has_begun = (works.begun_ends[stage.start :] != NEVER).any(axis=0)
    set_up_for = [job for job in works.set_up_for[stage].tolist() if job != NO_JOB]
    jobs = [*np.flatnonzero(has_begun).tolist(), *set_up_for, *works.first.tolist()]
    return list(dict.fromkeys(jobs))


def from_one_sequence(works: Works, jobs: Array) -> Array:
    """Each stage takes the jobs in this sequence, as far as it may. No machine is chosen yet."""
    stages, is_to_come = stages_of(works), to_come(works)
    plan = np.zeros(2 * len(stages) * len(jobs), JOB)
    lists, machines = parts_of(works, plan)
    for number, stage in enumerate(stages):
        lists[number] = _behind_the_fixed(works, stage, jobs)
        machines[number] = np.where(is_to_come[stage].any(axis=0), ANY_MACHINE, NO_MACHINE)
    return plan


def from_queues(works: Works, queues: Sequence[Sequence[int]]) -> Array:
    """A job that has no machine among them, or a barred one, gets `ANY_MACHINE`."""
    jobs, is_to_come = len(works.due), to_come(works)
    plan = from_one_sequence(works, np.arange(jobs))
    lists, machines = parts_of(works, plan)
    for number, stage in enumerate(stages_of(works)):
        # The queues are merged evenly. Jobs that none of them has go last.
        progress = np.ones(jobs)
        for machine in range(stage.start, stage.stop):
            queue = np.array(queues[machine], np.int64)
            progress[queue] = np.linspace(0, 1, len(queue), endpoint=False)
            machines[number, queue[is_to_come[machine, queue]]] = machine
        lists[number] = _behind_the_fixed(works, stage, np.argsort(progress, kind="stable"))
    return plan


def queues_of(works: Works, plan: Array) -> list[list[int]]:
    """With the jobs that have begun in front."""
    lists, machines = parts_of(works, plan)
    queues = []
    for number, stage in enumerate(stages_of(works)):
        jobs = lists[number]
        for machine in range(stage.start, stage.stop):
            new = jobs[machines[number, jobs] == machine]
            queues.append(_by_place(works.begun_places[machine]) + new.tolist())
    return queues


def _by_place(places: Array) -> list[int]:
    """The jobs that have a place, in sequence."""
    jobs = np.flatnonzero(places >= 0)
    return list(jobs[np.argsort(places[jobs])].tolist())


def _behind_the_fixed(works: Works, stage: slice, jobs: Array) -> list[int]:
    return list(dict.fromkeys([*fixed_jobs(works, stage), *jobs.tolist()]))
