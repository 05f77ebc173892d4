"""Large numbers, and solvers that fail or do not stop."""

import dataclasses
import itertools
import random
import threading

import cvxpy as cp
import numpy as np
import pytest

import noidle
import truth
from noidle import Algorithm, Answer, Formulation, Objective
from noidle.plugins.registry import registry
from noidle.solving.solvers import base, load_solver
from truth import SOLVERS


def is_honest(result, shop, within=1e-3):
    best = truth.optimum(shop, result.objective)
    assert result.schedule is not None, result
    return (result.bound or 0) <= best <= result.value <= best * (1 + within)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("size", "method"), [(122_500, "wst"), (10**6, "ordering"), (10**9, "sgst")]
)
def test_near_ties_give_a_checked_schedule_and_a_safe_bound(solver, size, method):
    rng = random.Random(size)
    for objective in Objective:
        times = [[size * rng.randint(1, 4) + rng.randrange(4) for _ in range(3)] for _ in range(4)]
        result = noidle.solve(times, method=method, solver=solver, objective=objective)
        assert is_honest(result, noidle.from_times(times)) and result.gap < 0.01


@pytest.mark.parametrize("solver", SOLVERS)
def test_on_large_times_the_trace_has_true_values_and_the_best_of_them(solver):
    rng = random.Random(1)
    shop = noidle.from_times([[rng.randrange(10**7, 10**9) for _ in range(3)] for _ in range(5)])
    result = noidle.solve(shop, method="wst", solver=solver, objective="total-completion")
    true = {truth.value(shop, result.objective, one) for one in itertools.permutations(range(5))}
    incumbents = [value for _, value, _ in result.trace[:-1]]
    assert incumbents[-1] == result.value and set(incumbents) <= true


def test_an_earlier_incumbent_stays_if_the_last_is_truly_worse(monkeypatch):
    """As rounding or a model's slack can make it. Here the model's value is that of no sequence."""

    def build(shop):
        first = cp.Variable(integer=True, bounds=[0, 1])
        return noidle.Model(100 - first, [], lambda: [1, 0] if first.value else [0, 1])

    def optimize(self, seconds):
        for first in (0.0, 1.0):
            self._found(np.array([first]), -100)
        return base.Solution(np.array([1.0]), None, 0)

    monkeypatch.setattr(load_solver("scip"), "_optimize", optimize)
    slack = Formulation(name="slack", builders={"makespan": build})
    result = noidle.solve([[1, 9], [9, 1]], method=slack)
    assert (result.value, result.sequence, result.trace[0][1]) == (11, ("1", "2"), 11)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_rounding_never_lifts_the_bound_over_the_optimum(solver):
    """A shorter time on a no-idle machine can make a schedule longer."""
    for number, shop in enumerate(truth.random_shops(3, 24, (2, 5), (2, 4), True, 10**7 + 3)):
        goal = list(Objective)[number % 2]
        assert is_honest(noidle.solve(shop, method="ts2", solver=solver, objective=goal), shop)


@truth.needs_data
@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_shops_on_which_solvers_have_hung_or_erred(solver):
    for shop in noidle.read_all(truth.DATA / "inputs/numerics"):
        shop = noidle.Instance(times=shop.times)
        for method in ("ts2", "wst", "sgst", "ordering"):
            result = noidle.solve(
                shop, method=method, solver=solver, objective="sumci", time_limit=2
            )
            assert is_honest(result, shop, 0.3) and "did not stop" not in (result.message or "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_never_returns_leaves_its_incumbent(solver, monkeypatch):
    adapter, released = load_solver(solver), threading.Event()
    optimize = adapter._optimize  # noqa: SLF001

    def hang(self, seconds):
        optimize(self, seconds)
        released.wait()

    monkeypatch.setattr(adapter, "_optimize", hang)
    monkeypatch.setattr(base, "_GRACE_SECONDS", 0.1)
    result = noidle.solve(truth.TABLE_3_1, method="ts2", solver=solver, time_limit=1)
    released.set()
    assert (result.status, result.value, result.bound) == ("feasible", 34, None)
    assert "did not stop" in result.message


@pytest.fixture
def starter(monkeypatch):
    def install(run):
        method = Algorithm(name="starter", run=run, heuristic=True, rank=999)
        entry = dataclasses.replace(registry().installed["neh"], method=method)
        monkeypatch.setitem(registry().installed, "starter", entry)

    return install


def test_a_failing_formulation_keeps_the_warm_starts_schedule(starter):
    starter(lambda *_: Answer([2, 0, 1]))
    broken = Formulation(name="broken", builders={"makespan": lambda shop: 1 / 0})
    result = noidle.solve(truth.TABLE_3_1, method=broken, warm_start=True)
    assert (result.status, result.value) == ("feasible", 34)
    assert "broken failed (ZeroDivisionError" in result.message


def test_a_failing_warm_start_is_not_blamed_on_the_formulation(starter):
    starter(lambda *_: 1 / 0)
    result = noidle.solve(truth.TABLE_3_1, method="ts2", warm_start=True)
    assert result.status == "optimal" and "starter failed" in result.message
