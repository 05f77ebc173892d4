"""WST: Valencia Medina (2019), section 5.1.1; section 4.1.1 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
X1[r]   idle time of machine r before its first job: X_r in chapter 5, X_r1 in chapter 4
X[r,j]  idle time of machine r before position j >= 2; zero on a no-idle machine
Y[r,j]  wait of the job in position j after machine r, beyond the G[r,i] that job i must wait
"""

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective
from noidle.modelling import Assignment, on_machines, variable
from noidle_wagner.goals import minimise


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    may_idle = ~np.array(instance.no_idle)
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    X1 = variable("X", M, kind="continuous")
    X = on_machines("X", may_idle, range(1, N), kind="continuous")
    GZ = np.array(instance.waits or [[0] * M] * N).T @ jobs.Z
    Y = variable("Y", M - 1, N) + GZ[:-1]

    constraints = [
        # (3) from one job leaving r to the next job starting on r+1, both paths take as long
        TZ[:-1, 1:] + X[:-1] + Y[:, 1:] == TZ[1:, :-1] + X[1:] + Y[:, :-1],
        # (4) a machine starts when the first job has left the one before and waited
        X1[1:] == X1[:-1] + Y[:, 0] + TZ[:-1, 0],
        # (5) of chapter 4: the first job never waits for a machine that may idle
        (Y - GZ[:-1])[np.flatnonzero(may_idle[1:]), 0] == 0,
    ]
    if any(job[-1] for job in instance.waits):
        ends = X1[-1] + cp.cumsum(TZ[-1]) + X[-1] @ np.triu(np.ones((N - 1, N)), 1) + GZ[-1]
        return minimise(objective, instance, jobs, ends, constraints)
    if objective is Objective.MAKESPAN:
        return jobs.model(T[-1].sum() + X1[-1] + cp.sum(X[-1]), constraints)
    later = np.arange(N, 0, -1)  # n + 1 - j: the jobs that position j delays
    idle = cp.sum(cp.multiply(X[-1], later[1:]))
    return jobs.model(TZ[-1] @ later + N * X1[-1] + idle, constraints)
