"""TS2: Valencia Medina (2019), section 5.1.3; section 4.1.3 on machines that may idle.

Z[i,j]  job i takes position j; (1) and (2) come with `Assignment`
E[r,j]  end of position j on machine r
"""

import cvxpy as cp

from noidle import Instance, Model, Objective
from noidle.modelling import Assignment, equal_where, variable


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    E = variable("E", M, N)

    constraints = [
        # (3) a job follows the one before it: at once on a no-idle machine
        *equal_where(instance.no_idle, E[:, :-1] + TZ[:, 1:], E[:, 1:]),
        # (4) a job leaves a machine before it starts on the next
        E[:-1] + TZ[1:] <= E[1:],
        # (5) the first job starts at zero, or later if the first machine may idle
        *equal_where(instance.no_idle[:1], TZ[:1, 0], E[:1, 0]),
    ]
    if objective is Objective.MAKESPAN:
        return jobs.model(E[-1, -1], constraints)
    return jobs.model(cp.sum(E[-1]), constraints)
