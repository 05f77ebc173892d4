"""TBA: Valencia Medina (2019), section 5.3.1; section 4.3.1 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
X1[r]   wait of the first job in front of no-idle machine r >= 2: chapter 5's X_r
X[r,j]  idle time before position j >= 2 on a machine that may idle: chapter 4's X_rj
E[r,j]  end of position j on no-idle machine r
G[r,i]  wait of job i after machine r; the thesis has none

Correction: the makespan sums X_r over r = 2..M; the thesis prints the index s.
"""

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective
from noidle.modelling import Assignment, on_machines
from noidle_extra.waits import after_a_last_wait


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    no_idle = np.array(instance.no_idle)
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    GZ = np.array(instance.waits or [[0] * M] * N).T @ jobs.Z
    X1 = on_machines("X", no_idle & (np.arange(M) > 0))
    X = on_machines("X", ~no_idle, range(1, N))
    E = on_machines("E", no_idle, N)
    r = np.flatnonzero(no_idle)
    p = np.flatnonzero(no_idle[:-1] & no_idle[1:])  # p and p+1 are both no-idle

    # How much further each machine is than the one before, after each position but the last.
    lead = (TZ[1:, :-1] - TZ[:-1, :-1] + X[1:] - X[:-1]) @ np.triu(np.ones((N - 1, N - 1)))
    constraints = [
        # (3) a machine reaches a job only after the machine before has finished it
        (TZ + GZ)[:-1, :1] + X1[1:, None] + lead - (TZ + GZ)[:-1, 1:] >= 0,
        # (4) no pause between jobs
        E[r, :-1] + TZ[r, 1:] == E[r, 1:],
        # (5) the first job waits X1 between machines
        E[p, 0] + GZ[p, 0] + TZ[p + 1, 0] + X1[p + 1] == E[p + 1, 0],
        # (6) the other jobs leave a machine before they start on the next
        E[p, 1:] + GZ[p, 1:] + TZ[p + 1, 1:] <= E[p + 1, 1:],
        # (4) of chapter 4: a first machine that may idle never does
        X[np.flatnonzero(~no_idle[:1])] == 0,
    ]
    last_machine_starts = cp.sum((TZ + GZ)[:-1, 0]) + cp.sum(X1)
    if any(job[-1] for job in instance.waits):
        ends = (
            last_machine_starts
            + cp.cumsum(TZ[-1])
            + X[-1] @ np.triu(np.ones((N - 1, N)), 1)
            + GZ[-1]
        )
        return after_a_last_wait(objective, jobs, ends, constraints)
    if objective is Objective.MAKESPAN:
        return jobs.model(last_machine_starts + T[-1].sum() + cp.sum(X[-1]), constraints)
    later = np.arange(N, 0, -1)  # n + 1 - j: the jobs that position j delays
    idle = cp.sum(cp.multiply(X[-1], later[1:]))
    return jobs.model(N * last_machine_starts + TZ[-1] @ later + idle, constraints)
