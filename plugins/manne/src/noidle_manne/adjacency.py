"""What chapter 5 adds to both of Manne's models to forbid idle time, with two corrections.

U[i,k]  job i comes directly before job k
S[r]    start of no-idle machine r; only in a shop with a zero time

The equation numbers are SGST's; LYeq calls (7) and (8) its (6) and (7).
"""

import cvxpy as cp
import numpy as np

from noidle import Instance
from noidle.modelling import Precedence, variable


def no_idle_constraints(
    instance: Instance, jobs: Precedence, C: cp.Variable, P: int
) -> list[cp.Constraint]:
    r = np.flatnonzero(instance.no_idle)
    if len(r) == 0:
        return []
    T, C_r, D, i, k = instance.matrix[r], C[r], jobs.D[None, :], jobs.i, jobs.k
    U_ik = variable("U", jobs.pairs, kind="binary")[None, :]
    U_ki = variable("U", [pair[::-1] for pair in jobs.pairs], kind="binary")[None, :]

    constraints = [
        # (7) if k is directly before i, i starts as k ends
        C_r[:, i] - C_r[:, k] + P * D <= T[:, i] + P * (1 - U_ki),
        # (8) if i is directly before k, k starts as i ends
        C_r[:, k] - C_r[:, i] + P * (1 - D) <= T[:, k] + P * (1 - U_ik),
        # Correction: as printed, U can be 1 on the side that D switches off, and buy a gap of P.
        U_ik <= D,
        U_ki <= 1 - D,
    ]
    if jobs.pairs:
        # (1) all jobs but one have a direct successor; the sum runs over i < k
        constraints.append(cp.sum(U_ik + U_ki) == instance.jobs - 1)
    if (instance.matrix == 0).any():
        # Correction: zero times let more pairs touch than are neighbours, which defeats (1).
        S = variable("S", r.tolist())[:, None]
        constraints += [C_r >= S + T, C_r <= S + T.sum(axis=1, keepdims=True)]
    return constraints
