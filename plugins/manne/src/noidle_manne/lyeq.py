"""LYeq: Valencia Medina (2019), section 5.2.2; section 4.2.2 on machines that may idle.

D[i,k]    job i comes before job k, for i < k
C[r,i]    end of job i on machine r
Q[r,i,k]  surplus of the disjunction of jobs i and k on machine r
P         the sum of all times
"""

import cvxpy as cp

from noidle import Instance, Model, Objective
from noidle.modelling import Precedence, variable
from noidle_manne.adjacency import no_idle_constraints


def build(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    P = int(T.sum())
    jobs = Precedence(N)
    D, i, k = jobs.D[None, :], jobs.i, jobs.k
    C = variable("C", M, N)
    Q = variable("Q", M, jobs.pairs)

    constraints = [
        # Correction: no job starts before zero. Chapter 5 drops this; the annex has it.
        C[0] >= T[0],
        # (2) a job leaves a machine before it starts on the next
        C[1:] - C[:-1] >= T[1:],
        # (4) i follows k, unless D; over i < k
        P * D + C[:, i] - C[:, k] - T[:, i] == Q,
        # (5) k follows i, if D
        P - T[:, i] - T[:, k] >= Q,
        # (1), (6), (7) neighbours touch on the no-idle machines
        *no_idle_constraints(instance, jobs, C, P),
    ]
    if objective is Objective.TOTAL_COMPLETION:
        return jobs.model(cp.sum(C[-1]), constraints)
    C_MAX = variable("CMAX")
    # (3) the makespan is the latest end
    return jobs.model(C_MAX, [*constraints, C[-1] <= C_MAX])
