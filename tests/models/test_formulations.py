import itertools
import subprocess
import sys

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Instance, Objective
from noidle.solving.program import compile_model
from noidle.testing import check_method
from noidle_extra import tba, ts3
from noidle_manne import lyeq, sgst
from noidle_wagner import ts2, wilson, wst

MODULES = {
    "wst": wst,
    "wilson": wilson,
    "ts2": ts2,
    "sgst": sgst,
    "lyeq": lyeq,
    "tba": tba,
    "ts3": ts3,
}
THESIS = tuple(MODULES)
MODELS = (*THESIS, "offset", "ordering")
POSITIONAL = ("wst", "wilson", "ts2", "tba", "ts3")


def proved(shop, method, objective, **options):
    result = noidle.solve(shop, method=method, objective=objective, **options)
    assert (result.status, result.bound) == ("optimal", result.value), result
    return result.value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "solver"),
    # HiGHS would take minutes over the big-M models. It has them against enumeration, below.
    [
        *((method, "scip") for method in (*MODELS, "hybrid")),
        *((method, "highs") for method in (*POSITIONAL, "offset", "ordering")),
    ],
)
def test_conformance(method, solver):
    assert check_method(method, solver=solver, seed=len(solver)) >= 40


@pytest.mark.parametrize("solver", ["highs", pytest.param("scip", marks=pytest.mark.slow)])
@pytest.mark.parametrize("objective", truth.OBJECTIVES)
@pytest.mark.parametrize("method", MODELS)
def test_equal_to_plain_enumeration(method, objective, solver):
    shops = [
        Instance(times=[[3, 0, 2]]),
        Instance(times=[[3], [0], [2]]),
        *truth.random_shops(method, 5, (3, 4), (2, 4)),
    ]
    if method in THESIS:
        shops += truth.random_shops(objective + method, 4, (3, 4), (2, 5), mixed=True)
    for shop in shops:
        assert proved(shop, method, objective, solver=solver) == truth.optimum(shop, objective)


@pytest.mark.parametrize("method", MODELS)
@pytest.mark.parametrize(
    ("times", "values"),
    [
        (truth.TABLE_3_1, [34, 88]),
        ([[4, 3], [5, 3]], [12, 21]),
        ([[4, 3, 2], [5, 3, 1], [6, 4, 3]], [19, 52]),
        (truth.ONE_LONG_JOB, [103, 306]),
        ([[100, 100], [100, 100], [10_000, 100]], [10_300, 30_600]),
    ],
)
def test_known_optima(method, times, values):
    assert [proved(times, method, objective) for objective in Objective] == values


@pytest.mark.parametrize("method", THESIS)
def test_table_3_1_with_idling(method):
    assert [
        proved(truth.TABLE_3_1, method, objective, no_idle="none") for objective in Objective
    ] == [31, 71]


def shops_with_a_kiln(seed, count, jobs):
    """With the rules that ts2 takes."""
    shops = simulation.random_works(seed, 100 * count, jobs, machines=(2, 3), campaigns=True)
    taken = ("times", "no_idle", "due", "release", "setups", "waits", "relight")
    return [
        Instance(**{field: getattr(shop, field) for field in taken})
        for shop in itertools.islice(filter(lambda shop: shop.relight, shops), count)
    ]


@pytest.mark.parametrize("objective", truth.GOALS)
def test_ts2_relights_as_enumeration_does_and_never_in_vain(objective):
    for shop in shops_with_a_kiln(len(objective), 4, jobs=(1, 3)):
        result = noidle.solve(shop, method="ts2", objective=objective, solver="highs")
        assert (result.status, result.value) == ("optimal", simulation.optimum(shop, objective)[1])
        plan = result.schedule
        for stop in plan.stops:
            fewer = set(plan.stops) - {stop}
            assert simulation.value(shop, objective, plan.order, stops=fewer)[1] > result.value


@pytest.mark.parametrize("objective", truth.OBJECTIVES)
def test_ts2_finds_the_one_stop_that_pays(objective):
    # The kiln fires job 1 at once, and goes out. Lit once, it would hold that job until 20.
    rules = {"no_idle": [False, True, False], "release": [0, 20], "relight": [None, 5, None]}
    shop = Instance(times=[[1, 1, 15], [1, 1, 1]], **rules)
    result = noidle.solve(shop, method="ts2", objective=objective)
    assert result.value == {"makespan": 23, "total-completion": 17 + 23}[objective]
    assert result.relights == ({"machine": "M2", "job": "2", "from": 2, "to": 21},)


@pytest.mark.slow
@pytest.mark.parametrize("objective", truth.OBJECTIVES)
def test_ts2_and_the_search_agree_on_relighting(objective):
    for shop in shops_with_a_kiln(7, 5, jobs=(6, 7)):
        assert proved(shop, "ts2", objective, solver="highs") == proved(shop, "exact", objective)


def expected_size(method, n, m, no_idle, makespan):
    """Variables and constraints, counted from the thesis's equations; p is the number of pairs."""
    p, z = n * (n - 1) // 2, n * n
    if no_idle:
        return {
            "wst": (z + m + (m - 1) * n, 2 * n + (m - 1) * n),
            "wilson": (z + m * n, 2 * n + 1 + m * (n - 1) + (m - 1) * n),
            "ts2": (z + m * n, 2 * n + 1 + m * (n - 1) + (m - 1) * n),
            "tba": (z + m * n + m - 1, 2 * n + (m - 1) * (n - 1) + m * (n - 1) + (m - 1) * n),
            "ts3": (z + (m - 1) * n, 2 * n + (m - 1) * (n - 1)),
            "sgst": (3 * p + m * n + makespan, 1 + m * n + 4 * m * p + 2 * p + n * makespan),
            "lyeq": (
                3 * p + m * n + m * p + makespan,
                1 + m * n + 4 * m * p + 2 * p + n * makespan,
            ),
        }[method]
    return {
        "wst": (z + m * n + (m - 1) * n, 2 * n + (m - 1) * (n + 1)),
        "wilson": (z + m * n, 2 * n + 1 + m * (n - 1) + (m - 1) * n),
        "ts2": (z + m * n, 2 * n + 1 + m * (n - 1) + (m - 1) * n),
        "tba": (z + m * (n - 1), 2 * n + m * (n - 1)),
        "ts3": (z + (m - 1) * n, 2 * n + (m - 1) * n),
        "sgst": (p + m * n + makespan, m * n + 2 * m * p + n * makespan),
        "lyeq": (p + m * n + m * p + makespan, m * n + 2 * m * p + n * makespan),
    }[method]


@pytest.mark.parametrize("no_idle", [True, False])
@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("method", THESIS)
def test_sizes_are_chapter_5s_and_chapter_4s(method, objective, no_idle):
    for n, m in ((3, 2), (7, 4), (5, 6)):
        shop = noidle.generate(n, m).with_no_idle("all" if no_idle else "none")
        size = compile_model(noidle.methods()[method].builders[objective](shop)).size
        assert (size.variables, size.constraints) == expected_size(
            method, n, m, no_idle, objective == "makespan"
        )


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("method", THESIS)
def test_without_later_rules_the_extended_model_is_the_thesis_model(method, objective):
    module = MODULES[method]
    for times in (truth.TABLE_3_1, [[3, 0, 2]], [[3], [0], [2]], [[0, 4], [2, 0], [5, 1], [3, 3]]):
        shop = Instance(times=times)
        thesis = compile_model(module.thesis_model(shop, objective))
        extended = compile_model(module.extended_model(shop, objective))
        assert np.array_equal(thesis.matrix.toarray(), extended.matrix.toarray())
        for part in ("cost", "constant", "rhs", "equalities", "lower", "upper", "integer"):
            assert np.array_equal(getattr(thesis, part), getattr(extended, part)), part


def test_listing_the_formulations_loads_neither_cvxpy_nor_scipy():
    code = "import sys, noidle; print(*noidle.methods(), *sys.modules)"
    names = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert names >= set(MODELS)
    assert not names & {"cvxpy", "scipy"}


@pytest.mark.parametrize("method", MODELS)
def test_the_estimate_of_nonzeros_is_close(method):
    formulation = noidle.methods()[method]
    size = compile_model(formulation.builders[Objective.MAKESPAN](noidle.generate(24, 6))).size
    assert 0.8 * size.nonzeros <= formulation.nonzeros(24, 6) <= 3 * size.nonzeros


@pytest.mark.parametrize("method", ["offset", "ordering"])
def test_tight_models_decline_mixed_shops(method):
    assert noidle.solve(truth.TABLE_3_1, method=method, no_idle="2").status == "unsupported"


@truth.needs_data
@pytest.mark.slow
@pytest.mark.parametrize("method", POSITIONAL)
def test_published_optima_with_idling(method):
    for row in truth.reference("ordinary-flow-shop.csv"):
        if row["instance"] in ("VFR10_5_1", "VFR10_5_2"):
            assert proved(
                truth.source_of(row["instance"]), method, "makespan", no_idle="none"
            ) == int(row["value"])
