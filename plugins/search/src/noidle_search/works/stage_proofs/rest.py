"""What is left to plan: the operations that have not begun, as a works of their own."""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.works.shop import NO_JOB, Works, ready_after_the_past, stages_of, to_come


class Rest(NamedTuple):
    # It has only the jobs with an operation to come, and allows only those operations. A job is
    # released when it is ready for the first of them.
    works: Works
    jobs: Array  # their numbers in the whole works
    past_cost: int  # of the other jobs
    horizon: int  # no job ends later


def rest_of(works: Works, horizon: int) -> Rest:
    is_to_come, ready = to_come(works), ready_after_the_past(works)
    is_left = np.asarray(is_to_come.any(axis=0))
    jobs = np.flatnonzero(is_left)
    numbers = np.cumsum(is_left) - 1

    def of_the_jobs(by_job: Array) -> Array:
        return np.ascontiguousarray(by_job[..., jobs])

    # Even arrays that no proof reads are cut, so that none goes by the jobs' old numbers.
    rest = works._replace(
        times=of_the_jobs(works.times),
        waits=of_the_jobs(works.waits),
        begun_ends=np.full((len(works.times), len(jobs)), NEVER),
        begun_places=np.full_like(of_the_jobs(works.begun_places), -1),
        ranks=of_the_jobs(works.ranks),
        old_places=of_the_jobs(works.old_places),
        allowed=of_the_jobs(is_to_come),
        release=of_the_jobs(ready),
        due=of_the_jobs(works.due),
        weights=of_the_jobs(works.weights),
        rows=of_the_jobs(works.rows),
        kinds=of_the_jobs(works.kinds),
        first=numbers[works.first[is_left[works.first]]],
        set_up_for=np.where(works.set_up_for == NO_JOB, NO_JOB, numbers[works.set_up_for]),
    )
    return Rest(rest, jobs, objective_of(works, costs_of(works, ready)[~is_left]), horizon)


def costs_of(works: Works, ends: Array) -> Array:
    """[..., job]"""
    return np.asarray(works.weights * np.maximum(ends - works.due, 0))


def objective_of(works: Works, costs: Array) -> int:
    return int(costs.max(initial=0) if works.worst else costs.sum())


def least_tails(works: Works) -> Array:
    """[stage, job]: the least time from its end there until it is done, if nothing closes."""
    stages = stages_of(works)
    tails = np.zeros((len(stages), len(works.due)), np.int64)
    later = np.zeros_like(works.due)
    for stage, machines in reversed(list(enumerate(stages))):
        allowed, waits = works.allowed[machines], works.waits[machines]
        visits = allowed.any(axis=0)
        tails[stage] = later + np.where(visits, least_of(waits, allowed), 0)
        later += np.where(visits, least_of(works.times[machines] + waits, allowed), 0)
    return tails


def least_of(by_machine: Array, allowed: Array) -> Array:
    """[job]: the least entry of a machine that the job may take, or NEVER."""
    return np.asarray(by_machine.min(axis=0, where=allowed, initial=NEVER))
