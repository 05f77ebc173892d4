"""The offset model: Wagner's assignment, with one time variable for each machine pair.

Z[i,j]  job i takes position j
F[r]    how much later than machine r machine r+1 starts
d[r,i]  T[r,i] - T[r+1,i]
"""

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective
from noidle.modelling import Assignment, variable
from noidle_tight.johnson import equal_jobs, offset_bounds


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    d = T[:-1] - T[1:]
    jobs = Assignment(N)
    Z = jobs.Z
    F = variable("F", M - 1)
    groups = offset_bounds(T)
    earlier = np.triu(np.ones((N, N)), 1)
    front, back = slice(N // 2), slice(N // 2, N)
    position = Z @ np.arange(N)

    constraints = [
        # (1) machine r+1 reaches no job before machine r has finished it
        F[:, None] >= T[:-1] @ Z[:, front] + d @ Z @ earlier[:, front],
        # (1) for the later positions, counted from the end, which halves the nonzeros
        F[:, None] >= d.sum(axis=1)[:, None] + T[1:] @ Z[:, back] - d @ Z @ earlier.T[:, back],
        # (2) Johnson's bound on each group of neighbouring pairs, given the first job
        groups.members @ F >= groups.if_first @ Z[:, 0],
        # (3) and given the last
        groups.members @ F >= groups.if_last @ Z[:, -1],
        # (4) and given neither, which presolve turns into bounds on F
        groups.members @ F >= groups.least,
        # (5) equal jobs keep the order of their numbers
        *(position[i] + 1 <= position[k] for i, k in equal_jobs(T)),
    ]
    if objective is Objective.MAKESPAN:
        return jobs.model(cp.sum(F) + T[-1].sum(), constraints)
    return jobs.model(N * cp.sum(F) + T[-1] @ Z @ np.arange(N, 0, -1), constraints)
