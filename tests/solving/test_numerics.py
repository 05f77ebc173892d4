"""Large numbers, and solvers that fail or do not stop."""

import dataclasses
import random
import threading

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
