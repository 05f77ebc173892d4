"""A no-idle machine is fixed by its start: S[r], and Z[i,j] if job i takes position j."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import noidle


def build(instance: noidle.Instance, objective: noidle.Objective) -> noidle.Model:
    # Imported here, so that `noidle plugins` need not load cvxpy.
    from noidle.modelling import Assignment, variable

    T, N = instance.matrix, instance.jobs
    jobs = Assignment(N)
    S = variable("S", instance.machines)
    time = T @ jobs.Z
    end = S[:, None] + time @ np.triu(np.ones((N, N)))

    # A job leaves a machine before it starts on the next.
    constraints = [end[:-1] <= end[1:] - time[1:]]
    goal = end[-1, -1] if objective == "makespan" else end[-1].sum()
    return jobs.model(goal, constraints)


@noidle.hookimpl
def noidle_formulations() -> Iterator[noidle.Formulation]:
    yield noidle.Formulation(
        name="starts",
        summary="one start time for each machine",
        builders={goal: partial(build, objective=goal) for goal in noidle.Objective},
        nonzeros=lambda jobs, machines: machines * jobs**3 // 2,
    )
