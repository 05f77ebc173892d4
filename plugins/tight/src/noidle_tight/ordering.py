"""The ordering model: Manne's precedences, with no big-M and no completion times.

D[i,k]  job i comes before job k, for i < k
F[r]    how much later than machine r machine r+1 starts
d[r,i]  T[r,i] - T[r+1,i]
"""

import itertools

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective
from noidle.modelling import Precedence, variable
from noidle_tight.johnson import Array, equal_jobs, offset_bounds


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    d = T[:-1] - T[1:]
    jobs = Precedence(N)
    D = jobs.D
    F = variable("F", M - 1)
    groups = offset_bounds(T)
    pair = np.zeros((N, N), dtype=int)
    pair[jobs.i, jobs.k] = range(len(jobs.pairs))
    i, j, k = np.array(list(itertools.combinations(range(N), 3)), dtype=int).reshape(-1, 3).T
    triangle = D[pair[i, j]] + D[pair[j, k]] - D[pair[i, k]]

    constraints = [
        # (1) no three jobs form a cycle
        triangle >= 0,
        triangle <= 1,
        # (2) machine r+1 reaches no job before machine r has finished it
        *(F[r] >= T[r] + _sum_before(jobs, d[r]) for r in range(M - 1)),
        # (3) Johnson's bound on each group of neighbouring pairs
        groups.members @ F >= groups.least,
        # (4) equal jobs keep the order of their numbers
        *(D[pair[twins]] == 1 for twins in equal_jobs(T)),
    ]
    if objective is Objective.MAKESPAN:
        return jobs.model(cp.sum(F) + T[-1].sum(), constraints)
    return jobs.model(N * cp.sum(F) + T[-1].sum() + cp.sum(_sum_before(jobs, T[-1])), constraints)


def _sum_before(jobs: Precedence, weights: Array) -> cp.Expression:
    """For each job, the weights of all jobs that come before it."""
    columns = np.arange(len(jobs.pairs))
    change = np.zeros((len(weights), len(columns)))
    change[jobs.k, columns], change[jobs.i, columns] = weights[jobs.i], -weights[jobs.k]
    # With every D at zero, the jobs go in falling order of their numbers.
    sums: cp.Expression = weights.sum() - np.cumsum(weights) + change @ jobs.D
    return sums
