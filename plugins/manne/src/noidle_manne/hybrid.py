"""A Manne model for a shop with stages, which is known as a hybrid flow shop. The thesis has none.

N, M    the numbers of jobs and of machines
T[r,i]  time of job i on machine r
W[r,i]  wait of job i after machine r
A[r,i]  1 if machine r can take job i
G[s,r]  1 if machine r belongs to stage s
P       the horizon, which is large enough to switch an inequality off
X[r,i]  1 if job i takes machine r
D[s,p]  1 if job i comes before job k at stage s, for the pairs p of jobs i < k
C[s,i]  end of job i at stage s
B[s,i]  its beginning there
E[s,i]  when it leaves that stage, after its wait
L[r]    the load of machine r
F[r]    when the no-idle machine r is lit

A job that skips a stage takes no machine there, and so passes it in no time. In a shop without
stages, each machine is one, and all share one D.
"""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from noidle import Formulation, Instance, Model, Objective, lazy_builders
from noidle.modelling import variable

if TYPE_CHECKING:
    import cvxpy as cp

Matrix = NDArray[Any]


def build(instance: Instance, objective: Objective) -> Model:
    import cvxpy as cp

    T, A, N, M = instance.matrix, instance.allowed, instance.jobs, instance.machines
    W = np.array(instance.waits).T if instance.waits else np.zeros_like(T)
    G = np.array([[r in stage for r in range(M)] for stage in instance.machines_by_stage], int)
    X = variable("X", M, N, kind="binary")
    C = variable("C", len(G), N)
    B = C - G @ cp.multiply(T, X)
    E = C + G @ cp.multiply(W, X)
    L = cp.multiply(T, X).sum(axis=1)

    constraints = [
        # (1) a job takes one machine of each stage that has any for it
        np.minimum(G @ A, 1) == G @ X,
        # (2) and none from which it is barred
        X <= A,
        # (3) no job starts before its release
        B[0] >= np.array(instance.release or [0] * N),
        # (4) a job leaves a stage before it starts at the next
        B[1:] >= E[:-1],
        *_one_at_a_time(instance, X, G, B, C),
        *_no_idle(instance, X, G, B, C, L),
    ]
    goal: cp.Expression
    if objective is Objective.MAKESPAN:
        goal = C_MAX = variable("CMAX")
        constraints += [
            # (10) no job ends after the makespan
            E[-1] <= C_MAX,
            # (11) no machine has more work than that, which only tightens the relaxation
            L <= C_MAX,
        ]
    else:
        goal = E[-1].sum()

    def read_order() -> list[int]:
        return _by_their_times(instance, np.asarray(B.value), np.asarray(C.value))

    def read_queues() -> list[list[int]]:
        is_taken = np.asarray(X.value) > 0.5
        queues = []
        for s, stage in enumerate(instance.machines_by_stage):
            jobs = _by_their_times(instance, np.asarray(B.value)[[s]], np.asarray(C.value)[[s]])
            queues += [[job for job in jobs if is_taken[r, job]] for r in stage]
        return queues

    return Model(
        goal, constraints, read_order, read_queues=read_queues if instance.stages else None
    )


def _one_at_a_time(
    instance: Instance, X: cp.Variable, G: Matrix, B: cp.Expression, C: cp.Variable
) -> list[cp.Constraint]:
    pairs = list(itertools.combinations(range(instance.jobs), 2))
    if not pairs:
        return []
    i, k = np.transpose(pairs)
    P = instance.horizon
    D = variable("D", len(G) if instance.stages else 1, pairs, kind="binary")
    # From here on, rows are machines.
    D_r = G.T @ D if instance.stages else D
    B_r, C_r = G.T @ B, G.T @ C
    apart = 2 - X[:, i] - X[:, k]  # 0 if both jobs take the machine

    constraints = [
        # (5) if i is before k on one machine, k starts after i ends
        B_r[:, k] >= C_r[:, i] - P * (1 - D_r) - P * apart,
        # (6) if k is before i on one machine, i starts after k ends
        B_r[:, i] >= C_r[:, k] - P * D_r - P * apart,
    ]
    ranks = _ranks_in_first(instance)
    if settled := np.flatnonzero(ranks[i] != ranks[k]).tolist():
        # (7) the jobs of `first` go in front
        constraints.append(D[:, settled] == (ranks[i] < ranks[k])[None, settled])
    return constraints


def _no_idle(
    instance: Instance,
    X: cp.Variable,
    G: Matrix,
    B: cp.Expression,
    C: cp.Variable,
    L: cp.Expression,
) -> list[cp.Constraint]:
    """Jobs that do not overlap leave no gap in a span that is as long as all of them together."""
    r = np.flatnonzero(instance.no_idle).tolist()
    if not r:
        return []
    F = variable("F", r)
    elsewhere = instance.horizon * (1 - X[r])
    return [
        # (8) a no-idle machine starts no job before it is lit
        G.T[r] @ B >= F[:, None] - elsewhere,
        # (9) and ends each by then plus its load
        G.T[r] @ C <= (F + L[r])[:, None] + elsewhere,
    ]


def _by_their_times(instance: Instance, begins: Matrix, ends: Matrix) -> list[int]:
    """Jobs tie only where they take no time, and then any sequence that keeps `first` will do."""
    # Of two jobs on a machine, the earlier neither begins nor ends later, so this sum sorts them.
    sum_of_times = (np.round(begins) + np.round(ends)).sum(axis=0)
    return list(np.lexsort((_ranks_in_first(instance), sum_of_times)).tolist())


def _ranks_in_first(instance: Instance) -> Matrix:
    """Each job's place in `first`. The others share one place behind those."""
    ranks = np.full(instance.jobs, instance.jobs)
    ranks[list(instance.first)] = range(len(instance.first))
    return ranks


FORMULATION = Formulation(
    name="hybrid",
    family="Manne",
    summary="a machine for each job at each stage, and a disjunction for each pair",
    reference="after Manne (1960)",
    builders=lazy_builders(__name__),  # from `build` above
    nonzeros=lambda jobs, machines: 8 * machines * jobs**2,
    supports=["stages", "mixed", "release", "waits", "first"],
    rank=9,
)
