"""SGST with set-ups, which lie between neighbours alone. The thesis has none.

S[r,i,k]  set-up on machine r from job i to job k; S0[r,k] is that before the first job
U[i,k]    job i comes directly before job k, for all i != k; F[k] if job k comes first

Set-ups need not obey the triangle inequality, so (4) and (5) cannot carry them. These constraints
take the place of (1), (7) and (8).
"""

import cvxpy as cp
import numpy as np

from noidle import Instance
from noidle.modelling import Precedence, setup_matrices, variable


def setup_constraints(
    instance: Instance, jobs: Precedence, C: cp.Variable, P: int
) -> list[cp.Constraint]:
    T, N, r = instance.matrix, instance.jobs, np.flatnonzero(instance.no_idle)
    S, S0 = setup_matrices(instance)
    if N == 1:
        return [C >= S0 + T]
    i, k = np.append(jobs.i, jobs.k), np.append(jobs.k, jobs.i)
    U = variable("U", zip(i.tolist(), k.tolist(), strict=True), kind="binary")
    leaving, entering = np.eye(N)[:, i], np.eye(N)[:, k]
    before, F = cp.hstack([jobs.D, 1 - jobs.D]), 1 - entering @ U
    position, gap = entering @ before, C[:, k] - T[:, k] - C[:, i]
    return [
        # (1) all jobs but one have a direct successor, and none has two, nor two predecessors
        cp.sum(U) == N - 1,
        leaving @ U <= 1,
        F >= 0,
        # (S1) it has one job more before it, which makes U and D one order also with zero times
        before >= U,
        position[k] - position[i] >= 1 - N * (1 - U),
        # (S2) between neighbours lies their set-up
        gap >= S[:, i, k] - cp.multiply(P + S[:, i, k], 1 - U[None, :]),
        # (7), (8) and on a no-idle machine nothing else
        gap[r] <= S[r][:, i, k] + P * (1 - U[None, :]),
        # (S3) the first job follows the set-up from the machine's state
        cp.multiply(S0, F[None, :]) <= C - T,
    ]
