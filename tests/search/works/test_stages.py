"""The heuristics of a shop with stages."""

import math
import random

import pytest

import noidle
import simulation_stages
import truth
from noidle import Objective, Options, Schedule
from noidle.problem.instance import changed
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.common.record import CountedAnswer
from noidle_search.engines import run_as_a_works
from noidle_search.works.annealing import WorksAnnealer, first_sequence
from noidle_search.works.one_sequence import search_first
from noidle_search.works.shop import as_pairs, jobs_to_place, make_works, no_stops
from noidle_search.works.stages import layout
from noidle_search.works.stages.mirror import mirrored
from noidle_search.works.standings import Standings
from noidle_search.works.timing import STOPS

pytestmark = [
    pytest.mark.kernels,
    pytest.mark.works_kernels,
    pytest.mark.filterwarnings("ignore::noidle.Note"),
]
every_goal = pytest.mark.parametrize("objective", truth.GOALS)


def shops_and_states(seed, count, jobs, machines=(1, 6)):
    rng = random.Random(seed)
    for shop in simulation_stages.random_stages(seed, count, jobs, machines):
        yield simulation_stages.with_a_past(rng, shop) if rng.random() < 0.5 else (shop, None)


def hybrid(jobs, sizes, seed, **options):
    shop = noidle.generate(jobs, sum(sizes), stages=sizes, seed=seed, **options)
    return shop.with_no_idle("none")


def annealer_of(shop, objective):
    goal = parse_objective(objective)
    shop = posed(shop, goal)
    works = make_works(shop, goal)
    record = Standings(Options(), works, first_sequence(works, shop.first)[0])
    annealer = WorksAnnealer(works, record, False, 0, mirrored(shop, goal))
    record.judge = annealer.offer
    return works, record, annealer


def rank(shop, state, objective, queues, stops):
    Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)  # or it raises
    standstill, value = simulation_stages.value(shop, objective, queues, stops, state)
    return max(standstill - shop.may_stand, 0), value, standstill, len(stops)


def search(shop, objective, work, name="greedy", **options):
    goal = parse_objective(objective)
    return run_as_a_works(name, posed(shop, goal), goal, Options(work_limit=work, **options))


@every_goal
def test_a_plan_is_timed_as_in_the_simulation(objective):
    rng = random.Random(1)
    for shop, state in shops_and_states(len(objective), 30, jobs=(1, 7)):
        works, record, _ = annealer_of(shop, objective)
        queues, pairs = simulation_stages.random_plan(rng, shop, state)
        # A machine that is out already gains nothing from a stop before its next job.
        if state:
            pairs = [
                (m, job) for m, job in pairs if state[m][3] or job != queues[m][len(state[m][0])]
            ]
        stops = no_stops(works)
        for pair in pairs:
            stops[pair] = True
        record.judge_queues(queues, stops)
        assert tuple(record.figures[: STOPS + 1]) == rank(shop, state, objective, queues, pairs)
        assert record.queues == queues
        assert record.stops.tolist() == stops.tolist()


def assert_the_best_is_timed_right(shop, state, objective):
    """An error in any move would stay in the times that the walk has in hand."""
    works, _, annealer = annealer_of(shop, objective)
    walk = annealer.walk
    for part in (100, 1, 0.01):
        walk.best_figures[:] = 2**60
        annealer.wander(100_000, part * annealer.cooling.hottest)
        queues, stops = layout.queues_of(works, walk.best), as_pairs(annealer.walker.best_stops)
        assert tuple(walk.best_figures[: STOPS + 1]) == rank(shop, state, objective, queues, stops)


@every_goal
@pytest.mark.parametrize("count", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_timing_only_what_a_move_changes_equals_the_simulation(objective, count):
    for shop, state in shops_and_states(count + len(objective), count, jobs=(8, 24)):
        assert_the_best_is_timed_right(shop, state, objective)


@pytest.mark.parametrize("no_idle", ["none", "all", "alternate"])
@pytest.mark.parametrize("unlike", [{}, {"spread": 50, "barred": 30}])
def test_a_plan_from_the_mirrored_shop_is_timed_right(no_idle, unlike):
    shop = hybrid(20, (2, 1, 3), seed=5, low=0, high=9, **unlike).with_no_idle(no_idle)
    assert mirrored(shop, Objective.MAKESPAN) is not None
    assert_the_best_is_timed_right(shop, None, "makespan")


@every_goal
def test_equal_machines_with_dates_waits_and_skips_are_timed_right(objective):
    rng = random.Random(3)
    shop = hybrid(15, (3, 2, 2), seed=2, low=0, high=20)
    times = [
        [*row[:3], None, None, *row[5:]] if job % 4 else row for job, row in enumerate(shop.times)
    ]
    dates = {rule: [rng.randrange(60) for _ in times] for rule in ("release", "due")}
    waits = [[job % 3] * shop.machines for job in range(shop.jobs)]
    shop = changed(shop, times=times, waits=waits, first=[4, 1], **dates)
    assert_the_best_is_timed_right(shop, None, objective)
    again, state = simulation_stages.with_a_past(rng, shop)
    assert_the_best_is_timed_right(changed(again, previous_queues=()), state, objective)


@every_goal
@pytest.mark.parametrize("count", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_greedy_finds_the_optimum_of_a_small_shop(objective, count):
    for shop, state in shops_and_states(count + len(objective), count, (1, 3), machines=(1, 4)):
        answer = search(shop, objective, 10**7)
        found = rank(shop, state, objective, answer.queues, answer.stops)
        assert found[:2] == simulation_stages.optimum(shop, objective, state), shop.model_dump()


def test_on_equal_machines_neh_gives_the_plan_of_its_own_sequence():
    for seed in range(1, 6):
        shop = hybrid(20, (3, 2, 2), seed=7919 * seed, high=9)
        result = noidle.solve(shop, method="neh")
        assert Schedule.from_sequence(shop, result.sequence).queues == result.schedule.queues


@pytest.mark.slow
def test_overtaking_starts_from_the_best_single_sequence():
    """Taillard's ta011 has the published optimum 1582, which is no bound once jobs overtake."""
    shop = noidle.read("ta011", no_idle="none", overtaking=True)
    result = noidle.solve(shop, work_limit=2 * 10**8, time_limit=600)
    assert result.bound < result.value <= 1582
    assert max(bound for _, _, bound in result.trace) == result.bound


@pytest.mark.parametrize("seconds", [math.inf, 1000])
def test_the_search_for_one_sequence_gets_a_part_of_each_limit_and_pays_what_it_used(seconds):
    works = make_works(hybrid(9, (1, 1), seed=1), Objective.MAKESPAN)
    options = Options(time_limit=seconds, work_limit=100)
    record = Standings(options, works, first_sequence(works, ())[0])

    def search_briefly(part):
        assert (part.work_limit, part.remaining()) == (60, pytest.approx(0.6 * seconds, rel=0.05))
        return CountedAnswer(None, work=7)

    search_first(search_briefly, works, record)
    assert record.work == 7


def test_a_job_that_has_begun_its_last_operation_is_not_to_be_placed():
    rng = random.Random(2)
    for _ in range(5):
        shop, state = simulation_stages.with_a_past(rng, hybrid(20, (2, 1), seed=1))
        at_the_last_stage = len(state[-1][0])
        assert jobs_to_place(make_works(shop, Objective.MAKESPAN)) == 20 - at_the_last_stage


def test_two_threads_share_one_plan():
    shop = hybrid(20, (3, 2, 2), seed=4)
    answer = search(shop, "makespan", 10**7, threads=2)
    assert rank(shop, None, "makespan", answer.queues, answer.stops)[1] == answer.value


@pytest.mark.parametrize("stages", [(), ("press", "press", "kiln")])
def test_a_large_shop_starts_from_its_releases(stages):
    """Otherwise the longest jobs would come first, although they are released last."""
    times = [[1 + job // 100] * 3 for job in range(400)]
    release = [20 * job for job in range(400)]
    shop = noidle.Instance(times=times, release=release, stages=stages)
    sequence, _ = first_sequence(make_works(shop, Objective.MAKESPAN), ())
    assert sequence[:400].tolist() == list(range(400))
