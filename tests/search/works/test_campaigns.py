"""The heuristics of a works with stops, overtime and operations that may not pause."""

import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Instance, Options, Past, Schedule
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

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::noidle.Note")]
every_goal = pytest.mark.parametrize("objective", truth.GOALS)


def with_a_past(rng, shop):
    """The shop with machines that may be running, and the simulation's state for that.

    The opening's first job has begun on some of the first machines.
    """
    begun_on = rng.randint(0, shop.machines) if shop.first else 0
    pasts, state = [], []
    for machine in range(shop.machines):
        running = rng.random() < 0.7
        end = machine + 1
        free = end + rng.randrange(3)
        begun, facts, last = {}, {}, None
        if machine < begun_on:
            last = shop.first[0]
            facts = {last: (end, end)}
            begun = {"jobs": [last], "starts": [end], "ends": [end]}
            begun |= {"setup_starts": [end], "setups": [0]}
        pasts.append(Past(now=0, free=free, running=running, last_end=end, **begun))
        state.append((facts, free, last, running, end))
    return changed(shop, past=pasts, may_stand=rng.choice([0, 0, 3, 30])), state


def shops_and_states(seed, count, jobs, machines=(1, 4)):
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines, campaigns=True):
        yield with_a_past(rng, shop) if rng.random() < 0.5 else (shop, None)


def rank(shop, objective, state, sequence, stops):
    standstill, value = simulation.value(shop, objective, sequence, state, stops)
    return max(standstill - shop.may_stand, 0), value, standstill, len(stops)


def annealer_of(shop, objective, rng):
    """It stands at a sequence that is drawn at random."""
    goal = parse_objective(objective)
    works = make_works(posed(shop, goal), goal)
    others = [job for job in range(shop.jobs) if job not in shop.first]
    record = Standings(Options(), np.array([*shop.first, *rng.sample(others, len(others))], JOB))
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
        expected = rank(shop, objective, state, sequence, as_pairs(stops))
        assert tuple(record.figures[: STOPS + 1]) == expected
        assert record.stops.tolist() == stops.tolist()


@every_goal
@pytest.mark.parametrize("count", [6, pytest.param(150, marks=pytest.mark.slow)])
def test_timing_only_what_a_move_changes_equals_the_simulation(objective, count):
    """Each call times its plan afresh, so only the last of its moves shows whether all were right."""
    rng = random.Random(2)
    for shop, state in shops_and_states(count + len(objective), count, jobs=(6, 20)):
        _, _, annealer = annealer_of(shop, objective, rng)
        walk, walker = annealer.walk, annealer._walker
        for part in (100, 1, 0.01):
            annealer.wander(30_000, part * annealer.cooling.hottest)
            stops = as_pairs(stops_in_hand(walker.timing, walk.sequence))
            expected = rank(shop, objective, state, walk.sequence.tolist(), stops)
            assert tuple(walker.timing.figures[: STOPS + 1]) == expected
        expected = rank(shop, objective, state, walk.best.tolist(), as_pairs(walker.best_stops))
        assert tuple(walk.best_figures[: STOPS + 1]) == expected


def greedy(shop, objective, work):
    goal = parse_objective(objective)
    return run_as_a_works("greedy", posed(shop, goal), goal, Options(work_limit=work))


@every_goal
@pytest.mark.parametrize("count", [5, pytest.param(60, marks=pytest.mark.slow)])
def test_greedy_finds_the_best_plan_with_the_fewest_stops(objective, count):
    for shop, state in shops_and_states(count + len(objective), count, (1, 4), machines=(2, 2)):
        answer = greedy(shop, objective, 10**7)
        best = min(rank(shop, objective, state, *plan) for plan in simulation.plans(shop, state))
        assert rank(shop, objective, state, answer.order, answer.stops) == best, shop.model_dump()


@every_goal
def test_no_stop_can_be_dropped_even_if_the_run_is_cut_short(objective):
    for shop, state in shops_and_states(len(objective), 8, jobs=(8, 12)):
        answer = greedy(shop, objective, 50_000)
        ranked = rank(shop, objective, state, answer.order, answer.stops)
        for stop in answer.stops:
            others = [other for other in answer.stops if other != stop]
            assert rank(shop, objective, state, answer.order, others) > ranked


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
