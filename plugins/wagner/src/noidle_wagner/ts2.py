"""TS2: Valencia Medina (2019), section 5.1.3; section 4.1.3 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
E[r,j]  end of position j on machine r
R[i]    release date of job i; the thesis has none, and with them (5) is an inequality
s[r,j]  set-up before position j, from `successors`
G[r,i]  wait of job i after machine r; the thesis has none
"""

import numpy as np

from noidle import Instance, Model, Objective, Tardiness
from noidle.modelling import Assignment, equal_where, variable
from noidle_wagner.goals import minimise
from noidle_wagner.successors import setups_by_position


def build(instance: Instance, objective: Objective | Tardiness) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    R = np.array(instance.release)
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    E = variable("E", M, N)
    s, successors = setups_by_position(instance, jobs)
    GZ = np.array(instance.waits or [[0] * M] * N).T @ jobs.Z

    constraints = [
        # (3) a job follows the one before it and its set-up: at once on a no-idle machine
        *equal_where(instance.no_idle, E[:, :-1] + s[:, 1:] + TZ[:, 1:], E[:, 1:]),
        # (4) a job leaves a machine, and waits, before it starts on the next
        E[:-1] + GZ[:-1] + TZ[1:] <= E[1:],
        # (5) the first job starts at zero, or later if the first machine may idle
        *equal_where([instance.no_idle[0] and not R.any()], s[:1, 0] + TZ[:1, 0], E[:1, 0]),
        # (R) no job starts before its release
        *([E[0] - TZ[0] >= R @ jobs.Z] if R.any() else []),
        # (S0) every machine has time for its first set-up
        *([s[:, 0] + TZ[:, 0] <= E[:, 0]] if instance.setups else []),
        *successors,
    ]
    return minimise(objective, instance, jobs, E[-1] + GZ[-1], constraints)
