"""SGST: Valencia Medina (2019), section 5.2.1; section 4.2.1 on machines that may idle.

D[i,k]  job i comes before job k, for i < k
C[r,i]  end of job i on machine r
P       the sum of all times, and of the longest set-ups
"""

import cvxpy as cp

from noidle import Instance, Model, Objective
from noidle.modelling import Precedence, variable
from noidle_manne.adjacency import no_idle_constraints
from noidle_manne.neighbours import setup_constraints


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    P = instance.horizon
    touching = setup_constraints if instance.setups else no_idle_constraints
    jobs = Precedence(N)
    D, i, k = jobs.D[None, :], jobs.i, jobs.k
    C = variable("C", M, N)

    constraints = [
        # (2) no job starts before zero
        C[0] >= T[0],
        # (3) a job leaves a machine before it starts on the next
        C[1:] - C[:-1] >= T[1:],
        # (4) i follows k, unless D
        C[:, i] - C[:, k] + P * D >= T[:, i],
        # (5) k follows i, if D
        C[:, k] - C[:, i] + P * (1 - D) >= T[:, k],
        # (1), (7), (8) neighbours touch on the no-idle machines
        *touching(instance, jobs, C, P),
    ]
    if objective is Objective.TOTAL_COMPLETION:
        return jobs.model(cp.sum(C[-1]), constraints)
    C_MAX = variable("CMAX", kind="continuous")
    # (6) the makespan is the latest end
    return jobs.model(C_MAX, [*constraints, C[-1] <= C_MAX])
