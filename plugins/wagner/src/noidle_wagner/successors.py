"""Set-ups in a positional model. The thesis has none.

S[r,i,k]  set-up on machine r from job i to job k; S0[r,k] is that before the first job
V[i,k,j]  job i takes position j - 1, and job k position j
"""

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from noidle import Instance
from noidle.modelling import Assignment, setup_matrices, variable


def setups_by_position(
    instance: Instance, jobs: Assignment
) -> tuple[cp.Expression, list[cp.Constraint]]:
    """`s[r,j]`, the set-up before position j, and the constraints on V."""
    N, Z = instance.jobs, jobs.Z
    if not instance.setups:
        return cp.Constant(np.zeros((instance.machines, N))), []
    S, S0 = setup_matrices(instance)
    if N == 1:
        return S0 @ Z, []
    i, k = np.nonzero(~np.eye(N, dtype=bool))
    V = variable("V", zip(i.tolist(), k.tolist(), strict=True), range(1, N), kind="continuous")
    leaving, entering = (sp.csr_array(np.eye(N)[:, job]) for job in (i, k))
    constraints = [
        # (S1) the job before a position has one successor
        leaving @ V == Z[:, :-1],
        # (S2) and the job in it one predecessor; so V is whole where Z is
        entering @ V == Z[:, 1:],
    ]
    return cp.hstack([S0 @ Z[:, :1], S[:, i, k] @ V]), constraints
