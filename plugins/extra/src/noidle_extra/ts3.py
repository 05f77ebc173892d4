"""TS3: Valencia Medina (2019), section 5.3.2; section 4.3.2 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
Y[r,j]  wait of the job in position j after machine r
G[r,i]  the least wait of job i after machine r; the thesis has none
"""

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective
from noidle.modelling import Assignment, equal_where, variable
from noidle_extra.waits import after_a_last_wait


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    no_idle = np.array(instance.no_idle)
    jobs = Assignment(N)
    Z = jobs.Z
    GZ = np.array(instance.waits or [[0] * M] * N).T @ Z
    Y = variable("Y", M - 1, N) + GZ[:-1]

    # From starting on the first machine to starting on machine r = 2..M: the sums over q < r.
    travel = np.cumsum(T[:-1], axis=0) @ Z + np.tril(np.ones((M - 1, M - 1))) @ Y
    constraints = [
        # (3) a job reaches machine r after the one before leaves it: at once if r is no-idle
        *equal_where(no_idle[1:], ((T[1:] - T[0]) @ Z + travel)[:, :-1], travel[:, 1:]),
        # (4) of chapter 4: the first job never waits for a machine that may idle
        (Y - GZ[:-1])[np.flatnonzero(~no_idle[1:]), 0] == 0,
    ]
    after_first_machine = T[1:].sum(axis=0) @ Z
    if any(job[-1] for job in instance.waits):
        ends = cp.cumsum(T[0] @ Z) + after_first_machine + np.ones(M - 1) @ Y + GZ[-1]
        return after_a_last_wait(objective, jobs, ends, constraints)
    if objective is Objective.MAKESPAN:
        return jobs.model(T[0].sum() + after_first_machine[-1] + cp.sum(Y[:, -1]), constraints)
    later = np.arange(N, 0, -1)  # n + 1 - j: the jobs that position j delays
    if no_idle[-1]:
        last_machine_starts = T[:-1].sum(axis=0) @ Z[:, 0] + cp.sum(Y[:, 0])
        return jobs.model(N * last_machine_starts + T[-1] @ Z @ later, constraints)
    # The last machine may pause, so each job is followed from the first, which never does.
    return jobs.model(T[0] @ Z @ later + T[1:].sum() + cp.sum(Y), constraints)
