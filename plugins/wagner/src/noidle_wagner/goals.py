"""The objectives, given the ends on the last machine by position. The thesis has the first two.

d[i]  due date of job i
L[j]  tardiness of position j, or of the latest
"""

import cvxpy as cp
import numpy as np

from noidle import Instance, Model, Objective, Tardiness
from noidle.modelling import Assignment, variable


def minimise(
    objective: Objective | Tardiness,
    instance: Instance,
    jobs: Assignment,
    ends: cp.Expression,
    constraints: list[cp.Constraint],
) -> Model:
    if objective is Objective.MAKESPAN and any(job[-1] for job in instance.waits):
        # after a last wait, the last job need not end last
        return jobs.model(C_MAX := variable("CMAX"), [*constraints, ends <= C_MAX])
    if objective is Objective.MAKESPAN:
        return jobs.model(ends[-1], constraints)
    if objective is Objective.TOTAL_COMPLETION:
        return jobs.model(cp.sum(ends), constraints)
    d = np.array(instance.due)
    L = variable("L", instance.jobs if objective is Tardiness.TOTAL else 1)
    # a position is at least as tardy as it ends after the due date of its job
    return jobs.model(cp.sum(L), [*constraints, ends - d @ jobs.Z <= L])
