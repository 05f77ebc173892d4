"""Wilson: Valencia Medina (2019), section 5.1.2; section 4.1.2 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
B[r,j]  start of position j on machine r
R[i]    release date of job i; the thesis has none
G[r,i]  wait of job i after machine r; the thesis has none
"""

import numpy as np

from noidle import Instance, Model, Objective, Tardiness
from noidle.modelling import Assignment, equal_where, variable
from noidle_wagner.goals import minimise


def build(instance: Instance, objective: Objective | Tardiness) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    no_idle = np.array(instance.no_idle)
    R = np.array(instance.release)
    jobs = Assignment(N)
    B = variable("B", M, N)
    end = B + T @ jobs.Z
    ready = end + np.array(instance.waits or [[0] * M] * N).T @ jobs.Z

    constraints = [
        # (3) the first machine never pauses, unless it may and has to wait for a release
        *equal_where([no_idle[0] or not R.any()], end[:1, :-1], B[:1, 1:]),
        # (4) and starts at once, or no job before its release
        B[0] >= R @ jobs.Z if R.any() else B[0, 0] == 0,
        # (5) the first job moves on; it waits only for a no-idle machine
        *equal_where(~no_idle[1:], ready[:-1, 0], B[1:, 0]),
        # (6) the other jobs leave a machine, and wait, before they start on the next
        ready[:-1, 1:] <= B[1:, 1:],
        # (7) a job starts after the one before it: at once on a no-idle machine
        *equal_where(no_idle[1:], end[1:, :-1], B[1:, 1:]),
    ]
    return minimise(objective, instance, jobs, ready[-1], constraints)
