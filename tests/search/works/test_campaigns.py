"""The heuristics of a works with stops, overtime and operations that may not pause."""

import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Instance, Objective, Options, Past, Schedule
from noidle.problem.instance import changed
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.common.kernels.arrays import JOB
from noidle_search.engines import run_as_a_works
from noidle_search.works.annealing import WorksAnnealer
from noidle_search.works.shop import as_pairs, make_works, no_stops
from noidle_search.works.standings import Standings
from noidle_search.works.timing import STOPS
from noidle_search.works.trials import stops_in_hand
from pasts import rank, with_a_past

pytestmark = [
    pytest.mark.kernels,
    pytest.mark.works_kernels,
    pytest.mark.filterwarnings("ignore::noidle.Note"),
]
every_goal = pytest.mark.parametrize("objective", truth.GOALS)


def shops_and_states(seed, count, jobs, machines=(1, 4)):
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines, campaigns=True):
        # With a wait it is no line, whose kernels would take long to compile.
        works = changed(shop, waits=shop.waits or [[1] * shop.machines] * shop.jobs)
        yield with_a_past(rng, works) if rng.random() < 0.5 else (works, None)


def annealer_of(shop, objective, rng):
    """It stands at a sequence that is drawn at random."""
    goal = parse_objective(objective)
    works = make_works(posed(shop, goal), goal)
    others = [job for job in range(shop.jobs) if job not in shop.first]
    record = Standings(
        Options(), works, np.array([*shop.first, *rng.sample(others, len(others))], JOB)
    )
    return works, record, WorksAnnealer(works, record, False, 0)


@every_goal
def test_a_plan_is_timed_as_in_the_simulation(objective):
    rng = random.Random(1)
    for shop, state in shops_and_states(len(objective), 40, jobs=(1, 7)):
        works, record, annealer = annealer_of(shop, objective, rng)
        sequence, stops = record.sequence.tolist(), no_stops(works)
        for machine, job in simulation.possible_stops(shop, sequence, state):
            stops[machine, job] = rng.random() < 0.4
        annealer.offer(record.sequence, stops)
        expected = rank(shop, state, objective, sequence, as_pairs(stops))
        assert tuple(record.figures[: STOPS + 1]) == expected
        assert record.stops.tolist() == stops.tolist()


@every_goal
@pytest.mark.parametrize("count", [3, pytest.param(50, marks=pytest.mark.slow)])
def test_timing_only_what_a_move_changes_equals_the_simulation(objective, count):
    """An error in any move would stay in the times that the walk has in hand."""
    rng = random.Random(2)
    for shop, state in shops_and_states(count + len(objective), count, jobs=(12, 30)):
        _, _, annealer = annealer_of(shop, objective, rng)
        walk, walker = annealer.walk, annealer.walker
        for part in (100, 1, 0.01):
            annealer.wander(30_000, part * annealer.cooling.hottest)
            stops = as_pairs(stops_in_hand(walker.timing, walk.sequence))
            expected = rank(shop, state, objective, walk.sequence.tolist(), stops)
            assert tuple(walker.timing.figures[: STOPS + 1]) == expected
        expected = rank(shop, state, objective, walk.best.tolist(), as_pairs(walker.best_stops))
        assert tuple(walk.best_figures[: STOPS + 1]) == expected


def greedy(shop, objective, work):
    goal = parse_objective(objective)
    return run_as_a_works("greedy", posed(shop, goal), goal, Options(work_limit=work))


@every_goal
@pytest.mark.parametrize("count", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_greedy_finds_the_best_plan_with_the_fewest_stops(objective, count):
    for shop, state in shops_and_states(count + len(objective), count, (1, 4), machines=(2, 2)):
        answer = greedy(shop, objective, 10**7)
        best = min(rank(shop, state, objective, *plan) for plan in simulation.plans(shop, state))
        assert rank(shop, state, objective, answer.order, answer.stops) == best, shop.model_dump()


@every_goal
def test_no_stop_can_be_dropped_even_if_the_run_is_cut_short(objective):
    for shop, state in shops_and_states(len(objective), 8, jobs=(8, 12)):
        answer = greedy(shop, objective, 50_000)
        ranked = rank(shop, state, objective, answer.order, answer.stops)
        for stop in answer.stops:
            others = [other for other in answer.stops if other != stop]
            assert rank(shop, state, objective, answer.order, others) > ranked


def test_neh_has_the_stops_of_its_bare_sequence():
    for shop in simulation.random_works(2, 15, jobs=(3, 7), campaigns=True):
        result = noidle.solve(shop, method="neh")
        assert result.schedule.stops == Schedule.from_sequence(shop, result.sequence).stops


# The press feeds the kiln with one job every 4 ticks, and the kiln needs 1 for each.
SLOW_PRESS = {"times": [[4, 1]] * 12, "no_idle": [False, True], "relight": [None, 5]}


def test_a_stop_is_chosen_although_no_gap_is_long_enough():
    shop = Instance(**SLOW_PRESS, due=[5] + [100] * 11)
    answer = greedy(shop, "total-tardiness", 10**6)
    assert (answer.value, answer.order[0], answer.stops) == (0, 0, ((1, answer.order[1]),))


def test_a_running_kiln_goes_out_so_as_not_to_stand():
    past = [Past(now=0, free=0), Past(now=0, free=4, running=True)]
    result = noidle.solve(Instance(**SLOW_PRESS, past=past), method="greedy", work_limit=10**6)
    assert (result.standstill, result.value, len(result.stops)) == (0, 49, 1)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_running_kiln_does_not_stand_in_a_long_book(threads):
    """Each night starves the kiln for less time than it takes to relight."""
    rng = random.Random(3)
    shop = Instance(
        times=[[rng.randint(60, 120), rng.randint(40, 90)] for _ in range(60)],
        no_idle=[False, True],
        relight=[None, 1440],
        start="2027-03-08 06:00",
        unit={"name": "min"},
        hours=["Mon-Fri 06:00-22:00", None],
        past=[Past(now=0, free=0), Past(now=0, free=200, running=True)],
    )
    assert noidle.solve(shop, method="neh").standstill > 0
    assert (
        noidle.solve(shop, method="greedy", work_limit=3 * 10**6, threads=threads).standstill == 0
    )


def test_the_heuristics_get_the_last_part_of_a_small_run_without_a_proof(monkeypatch):
    proved_until = []

    def prove_nothing(tree, until):
        record = tree._record  # noqa: SLF001
        record.spend(record.chunk(until))
        proved_until.append(record.work)

    monkeypatch.setattr("noidle_search.works.tree.Tree.prove", prove_nothing)
    shop = Instance(times=noidle.generate(16, 4).times, waits=[[1] * 4] * 16)
    run_as_a_works("exact", shop, Objective.TOTAL_COMPLETION, Options(work_limit=10**7))
    assert 3 * 10**6 < max(proved_until) <= 4 * 10**6


def test_neh_places_every_job_although_its_limit_is_too_short_for_all_places():
    shop = Instance(times=noidle.generate(200, 4).times, waits=[[1] * 4] * 200)
    in_a_hurry = noidle.solve(shop, method="neh", work_limit=4 * 10**6).schedule.order
    by_size = np.argsort(-shop.matrix.sum(axis=0), kind="stable").tolist()
    assert list(in_a_hurry[-10:]) != by_size[-10:]
