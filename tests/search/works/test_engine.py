"""The engine for a works, against the simulation and against enumeration."""

import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Instance, Options, Tardiness
from noidle.problem.enumeration import enumerate_sequences
from noidle.problem.instance import changed
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.common.tuning import Tuning
from noidle_search.engines import prepare_shop, run_as_a_works
from noidle_search.works.annealing import WorksAnnealer, first_sequence
from noidle_search.works.plain import PlainAnnealer
from noidle_search.works.shop import make_works
from noidle_search.works.standings import Standings
from noidle_search.works.tree import Tree

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::noidle.Note")]
every_goal = pytest.mark.parametrize("objective", truth.GOALS)


def by_the_tree_alone(shop, objective):
    """From a poor sequence, with no heuristic to hide a wrong cut."""
    shop = posed(shop, goal := parse_objective(objective))
    works = make_works(shop, goal)
    record = Standings(Options(), works, first_sequence(works, shop.first)[0])
    record.judge = WorksAnnealer(works, record, False, 0).offer
    tree = Tree(works, record, shop.horizon)
    tree.bound_the_root()
    record.judge(record.sequence)
    tree.prove(10**12)
    assert (record.excess_bound, record.bound) == (record.excess, record.value)
    return record.excess, record.value


def enumerated(shop, objective):
    return enumerate_sequences(shop, [goal := parse_objective(objective)])[goal].optimum


@every_goal
def test_trying_every_sequence_equals_the_simulation(objective):
    for shop in simulation.random_works(4, 25, jobs=(1, 4)):
        result = noidle.solve(shop, objective=objective, method="exact")
        assert (result.status, result.value) == ("optimal", simulation.optimum(shop, objective)[1])


@every_goal
@pytest.mark.parametrize("count", [60, pytest.param(900, marks=pytest.mark.slow)])
@pytest.mark.works_kernels
def test_the_tree_alone_equals_enumeration(objective, count, monkeypatch):
    for number, shop in enumerate(simulation.random_works(count, count, (2, 7), (1, 5))):
        monkeypatch.setattr("noidle_search.works.tree._ONE_PASS_JOBS", 13 * (number % 2))
        assert by_the_tree_alone(shop, objective) == (0, enumerated(shop, objective)), number


def order_books(count):
    """Without the rules of a works. Some orders share their times or due dates."""
    rng = random.Random(count)
    for shop in truth.random_shops(count, count, (4, 8), machines=(1, 5), mixed=True):
        days = [rng.randint(0, shop.horizon // 2) for _ in range(3)]
        yield changed(
            shop,
            times=rng.choices(shop.times, k=shop.jobs),
            due=rng.choices(days, k=shop.jobs),
            weights=rng.choice([(), rng.choices([0, 1, 3], k=shop.jobs)]),
            release=rng.choice([(), rng.choices([0, 0, 40], k=shop.jobs)]),
            first=rng.choice([(), (), (1,)]),
        )


@pytest.mark.slow
def test_the_walk_for_a_plain_sum_prices_its_sequences_and_reaches_the_optimum():
    for shop in order_books(60):
        works = make_works(posed(shop, Tardiness.TOTAL), Tardiness.TOTAL)
        walker = PlainAnnealer(
            works, Standings(Options(), works, first_sequence(works, shop.first)[0]), 0
        )
        for part in (10, 1, 0.1):
            walker.wander(300_000, part * walker.cooling.hottest)
        value = simulation.value(shop, "total-tardiness", walker.walk.best.tolist())[1]
        assert walker.walk.best_figures[0] == value == enumerated(shop, "total-tardiness"), (
            shop.model_dump()
        )


@pytest.mark.slow
@pytest.mark.parametrize("fewest_annealed", [0, 100])
def test_either_walk_of_a_plain_sum_reaches_the_optimum_without_a_tree(fewest_annealed):
    tuning = Tuning(without={"works"}, lent_share=0, fewest_annealed=fewest_annealed)
    for shop in (shop for shop in order_books(30) if shop.jobs > len(shop.first) + 1):
        options, goal = Options(work_limit=10**7, threads=2), Tardiness.TOTAL
        answer = run_as_a_works("exact", posed(shop, goal), goal, options, tuning)
        value = simulation.value(shop, "total-tardiness", answer.order)[1]
        assert answer.value == value == enumerated(shop, "total-tardiness"), shop.model_dump()


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["total-tardiness", "total-completion"])
def test_a_plain_sum_that_no_prover_of_a_line_takes(objective, by_the_kernels, monkeypatch):
    monkeypatch.setattr("noidle_search.engines._needs_the_works_engine", lambda name, line: True)
    monkeypatch.setattr("noidle_search.works.lent.LineSearch.search", lambda *_: None)
    monkeypatch.setattr("noidle_search.works.lent.Walker.improve", lambda *_: None)
    for shop in order_books(150):
        result = noidle.solve(shop, objective=objective, method="exact")
        assert result.bound == result.value == enumerated(shop, objective), shop.model_dump()


@every_goal
@pytest.mark.parametrize("method", ["neh", "greedy", "exact"])
@pytest.mark.works_kernels
def test_each_algorithm_keeps_its_bound_under_the_optimum(objective, method, by_the_kernels):
    for shop in simulation.random_works(5, 8, jobs=(1, 6)):
        # Otherwise one thread could use up the work while the other compiles a kernel.
        prepare_shop(method, posed(shop, goal := parse_objective(objective)), goal)
        result = noidle.solve(shop, objective=objective, method=method, work_limit=10**7, threads=2)
        assert result.bound <= enumerated(shop, objective) <= result.value, result
        assert method != "exact" or result.status == "optimal"
        assert method == "neh" or result.value == enumerated(shop, objective)


@pytest.mark.works_kernels
def test_neh_takes_the_best_place_for_each_job():
    for shop in simulation.random_works(6, 12, jobs=(4, 6)):
        shop = changed(
            shop,
            first=(),
            setups=(),
            due=(),
            weights=(),
            release=(),
            waits=[[1] * shop.machines] * shop.jobs,
        )
        order = noidle.solve(shop, method="neh").schedule.order
        shortest = int(np.argsort(-shop.matrix.sum(axis=0), kind="stable")[-1])
        rest = [job for job in order if job != shortest]
        places = ([*rest[:at], shortest, *rest[at:]] for at in range(shop.jobs))
        assert simulation.value(shop, "makespan", order) == min(
            simulation.value(shop, "makespan", one) for one in places
        )


@pytest.mark.slow
def test_one_calendar_for_all_is_proved_as_without_it():
    plain = noidle.read("ta011")
    hours = {
        "start": "2027-03-08 06:00",
        "unit": {"name": "min"},
        "hours": ["Mon-Fri 06:00-14:00"] * 10,
    }
    shop = Instance(times=plain.times, **hours)
    # 2188 minutes of work are four shifts and 268 minutes.
    result = noidle.solve(shop, time_limit=30)
    assert (result.status, result.value) == ("optimal", 4 * 1440 + 268)
    for due, verdict in ((result.value, 0), (result.value - 1, 1)):
        answer = noidle.solve(
            changed(shop, due=[due] * 20), objective="max-tardiness", time_limit=30
        )
        assert (answer.status, answer.value) == ("optimal", verdict)


@truth.needs_data
@pytest.mark.slow
def test_the_weeks_of_twelve_orders_are_proved():
    for row in (row for row in truth.reference("works.csv") if "_12_" in row["instance"]):
        source = truth.DATA / f"instances/works/{row['instance']}.json"
        result = noidle.solve(source, objective=row["objective"], time_limit=100)
        assert (result.status, result.value) == ("optimal", int(row["value"]))
