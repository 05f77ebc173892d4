"""The core believes no method."""

import sys

import cvxpy as cp
import pytest

import noidle
import truth
from noidle import Algorithm, Answer, Formulation
from noidle.modelling import Assignment

BEST = [2, 0, 1]


def answered(answer):
    return noidle.solve(truth.TABLE_3_1, method=Algorithm(name="x", run=lambda *_: answer))


@pytest.mark.parametrize(
    ("answer", "status", "value"),
    [
        (Answer(BEST, bound=34), "optimal", 34),
        (Answer(BEST, bound=33), "feasible", 34),
        (Answer(BEST, value=50), "feasible", 34),
        (Answer(None, bound=20), "no-solution", None),
    ],
)
def test_the_value_is_always_the_cores(answer, status, value):
    result = answered(answer)
    assert (result.status, result.value, result.bound) == (status, value, answer.bound)


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (Answer(BEST, value=33), "claims the value 33, but its sequence gives 34"),
        (Answer(BEST, bound=35), "claims the bound 35"),
        (Answer([0, 0, 1]), "not a permutation"),
        (Answer([1, 2, 3]), "not a permutation"),
        (Answer("abc"), "not a whole number"),
        (Answer(BEST, bound=float("nan")), "not a whole number"),
        (BEST, "not an Answer"),
    ],
)
def test_false_claims_are_errors(answer, reason):
    result = answered(answer)
    assert (result.status, result.value, result.sequence) == ("error", None, None)
    assert reason in result.message


@pytest.mark.parametrize(
    ("run", "reason"),
    [(lambda *_: 1 / 0, "ZeroDivisionError"), (lambda *_: sys.exit(3), "SystemExit")],
)
def test_exceptions_are_errors(run, reason):
    assert reason in noidle.solve([[1]], method=Algorithm(name="x", run=run)).message


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_an_infeasible_model_is_an_error_not_a_time_out(solver):
    def build(shop):
        jobs = Assignment(shop.jobs)
        return jobs.model(cp.sum(jobs.Z), [0 * cp.sum(jobs.Z) >= 1])

    result = noidle.solve(
        [[1], [2]], method=Formulation(name="x", builders={"makespan": build}), solver=solver
    )
    assert result.status == "error" and "infeasible" in result.message


def test_an_objective_that_is_not_claimed_is_unsupported():
    method = Algorithm(name="x", run=lambda *_: Answer([0]), objectives=["cmax"])
    assert noidle.solve([[1]], method=method, objective="sumci").status == "unsupported"
