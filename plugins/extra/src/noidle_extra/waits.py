"""The objectives where jobs wait after the last machine, so that the last need not end last."""

import cvxpy as cp

from noidle import Model, Objective
from noidle.modelling import Assignment, variable


def after_a_last_wait(
    objective: Objective, jobs: Assignment, ends: cp.Expression, constraints: list[cp.Constraint]
) -> Model:
    if objective is Objective.TOTAL_COMPLETION:
        return jobs.model(cp.sum(ends), constraints)
    return jobs.model(C_MAX := variable("CMAX"), [*constraints, ends <= C_MAX])
