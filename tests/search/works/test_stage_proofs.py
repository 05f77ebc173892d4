"""Bounds and proofs for a shop with stages."""

import itertools
import random

import pytest

import noidle
import simulation_stages
import truth
from noidle import Instance, Options, Past, Schedule
from noidle.problem.all_plans import best_of_all_plans
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.common.tuning import Tuning
from noidle_search.engines import run_as_a_works
from noidle_search.works.shop import least_standstill, make_works
from noidle_search.works.stage_proofs.rest import rest_of
from noidle_search.works.stage_proofs.root import Root

TREES = {"stages", "stages in line order"}


def with_kernels(test):
    return pytest.mark.kernels(pytest.mark.works_kernels(test))


def with_twins(rng, shop):
    """Some machines become equal to the one before them in their stage."""
    sources = list(range(shop.machines))
    for machine in range(1, shop.machines):
        if shop.stages[machine] == shop.stages[machine - 1] and rng.random() < 0.7:
            sources[machine] = sources[machine - 1]
    fields = dict(shop)
    for name in ("no_idle", "setups", "hours", "closed", "overtime", "relight", "may_pause"):
        fields[name] = fields[name] and [fields[name][source] for source in sources]
    for name in ("times", "waits"):
        fields[name] = [[row[source] for source in sources] for row in fields[name]]
    if any(set(row) == {None} for row in fields["times"]):
        return shop
    return Instance(**fields)


def cases(seed, count, jobs, machines=(1, 5)):
    """Shops with any rules, each with the simulation's state and an objective."""
    rng = random.Random(seed)
    for shop in simulation_stages.random_stages(seed, count, jobs, machines):
        state = None
        if rng.random() < 0.3:
            shop = with_twins(rng, shop)
        if rng.random() < 0.4:
            shop, state = simulation_stages.with_a_past(rng, shop)
        yield shop, state, rng.choice(truth.GOALS)


def root_bounds(shop, objective):
    """On the excess of standstill, and on the value."""
    goal = parse_objective(objective)
    shop = posed(shop, goal)
    rest = rest_of(make_works(shop, goal), shop.horizon)
    if len(rest.jobs) == 0:
        return 0, rest.past_cost
    root = Root(rest)
    return max(root.standstill - shop.may_stand, 0), root.cost()


def prove(shop, objective, without=()):
    goal = parse_objective(objective)
    tuning = Tuning(without=frozenset(without), annealing_before_stages=0)
    return run_as_a_works("exact", posed(shop, goal), goal, Options(work_limit=10**9), tuning)


@pytest.fixture
def no_annealing(monkeypatch):
    """The tree has to find the optimum by itself, and to break its ties."""
    for name in ("annealing.WorksAnnealer.improve", "ties.break_ties", "ties.drop_needless_stops"):
        monkeypatch.setattr(f"noidle_search.works.{name}", lambda *_: None)


def test_the_root_is_never_over_the_optimum():
    exact = 0
    for shop, _, objective in cases(1, 60, jobs=(1, 4), machines=(1, 4)):
        excess, value = best_of_all_plans(shop, parse_objective(objective))
        least_excess, bound = root_bounds(shop, objective)
        assert least_excess <= excess
        assert bound <= value
        exact += bound == value
    assert exact > 30


CHANGES = {
    "kinds": ["a", "b", "c"],
    "jobs": list("abcabc"),
    "times": [[0, 7, 7], [7, 0, 7], [7, 7, 0]],
}


@pytest.mark.parametrize(
    ("rules", "objective", "bound"),
    [
        # The second press begins with the second job at the earliest, and so on at the end.
        (
            {
                "times": [[1, 1, 9, 9, 1], [5, 5, 9, 9, 3]] + [[5, 5, 9, 9, 3]] * 2,
                "stages": "aabbc",
            },
            "makespan",
            23,
        ),
        # A slow machine does one job while the fast one does three.
        ({"times": [[2, 6]] * 8, "stages": "aa"}, "makespan", 12),
        # Four jobs are confined to two of the three machines.
        ({"times": [[5, 5, None]] * 4 + [[1, 1, 1]], "stages": "aaa"}, "makespan", 10),
        ({"times": [[1]] * 6, "stages": "a", "setups": [CHANGES]}, "makespan", 20),
        (
            {"times": [[4, 4]] * 6, "stages": "aa", "release": [0, 0, 50, 50, 50, 50]},
            "makespan",
            58,
        ),
        # The kiln cannot be lit until the press has nearly done all.
        ({"times": [[5, 1]] * 3, "stages": "ab", "no_idle": [False, True]}, "total-completion", 45),
        ({"times": [[3], [1], [2]], "stages": "a"}, "total-completion", 10),
        (
            {"times": [[2]] * 3, "stages": "a", "due": [2] * 3, "weights": [5, 1, 1]},
            "total-tardiness",
            6,
        ),
        (
            {"times": [[2, 2]] * 4, "stages": "aa", "due": [2] * 4, "weights": [3] * 4},
            "max-tardiness",
            6,
        ),
    ],
)
def test_the_root_sees_what_jobs_cost_each_other(rules, objective, bound):
    stages = list(rules["stages"])
    shop = Instance(**{"no_idle": [False] * len(stages)} | rules | {"stages": stages})
    assert root_bounds(shop, objective) == (0, bound)


@with_kernels
@pytest.mark.usefixtures("no_annealing")
@pytest.mark.parametrize("tree", sorted(TREES))
def test_each_tree_finds_and_proves_the_optimum(tree, monkeypatch):
    for number, (shop, state, objective) in enumerate(cases(len(tree), 60, jobs=(2, 4))):
        monkeypatch.setattr("noidle_search.works.stage_proofs.tree._ONE_PASS_JOBS", number % 2 * 8)
        excess, value = best_of_all_plans(shop, parse_objective(objective))
        answer = prove(shop, objective, without=TREES - {tree})
        standstill, found = simulation_stages.value(
            shop, objective, answer.queues, answer.stops, state
        )
        assert (max(standstill - shop.may_stand, 0), found) == (excess, value)
        assert answer.bound == value
        assert answer.standstill_bound == least_standstill(excess, shop.may_stand)


def with_begun_setups(rng, shop):
    """Some machines are set up for their next job of the previous plan already."""
    pasts = []
    for past, queue in zip(shop.past, shop.previous_queues, strict=True):
        fields = dict(past)
        if len(past.jobs) < len(queue) and rng.random() < 0.6:
            entries = {"jobs": queue[len(past.jobs)], "starts": None, "ends": None}
            for name, entry in (entries | {"setup_starts": 0, "setups": 0}).items():
                fields[name] += (entry,)
        pasts.append(Past(**fields))
    return Instance(**dict(shop) | {"past": pasts, "previous_queues": ()})


@with_kernels
@pytest.mark.usefixtures("no_annealing")
def test_a_job_whose_setup_has_begun_comes_next():
    rng = random.Random(5)
    for shop, state, objective in cases(5, 60, jobs=(3, 4)):
        if state is not None:
            shop = with_begun_setups(rng, shop)
            _, value = best_of_all_plans(shop, parse_objective(objective))
            answer = prove(shop, objective)
            assert answer.bound == answer.value == value
            for past, queue in zip(shop.past, answer.queues, strict=True):
                assert tuple(queue[: len(past.jobs)]) == past.jobs


def equal_kilns_of_which_one_is_set_up(rng):
    """A press feeds three running kilns. One is set up for a job, which may not be in `first`."""
    times = [[rng.randrange(1, 9)] + [rng.randrange(1, 9)] * 3 for _ in range(4)]
    running = {"now": 2, "free": 2, "running": True, "last_end": rng.randrange(3)}
    setup = {"starts": [None], "ends": [None], "setup_starts": [0], "setups": [0]}
    kilns = [Past(**running), Past(**running), Past(**running, **setup, jobs=[rng.randrange(4)])]
    rng.shuffle(kilns)
    return Instance(
        times=times,
        stages=list("abbb"),
        no_idle=[False, True, True, True],
        relight=[None] + [rng.randrange(1, 12)] * 3,
        first=rng.sample(range(4), 2),
        past=[Past(now=2, free=2), *kilns],
        may_stand=rng.choice([0, 9]),
    )


@with_kernels
@pytest.mark.usefixtures("no_annealing")
@pytest.mark.parametrize("tree", sorted(TREES))
def test_a_begun_setup_together_with_first_jobs_twins_and_a_stop_at_once(tree):
    rng, stops_at_once = random.Random(6), 0
    for objective in ["makespan", "total-completion"] * 10:
        shop = equal_kilns_of_which_one_is_set_up(rng)
        excess, value = best_of_all_plans(shop, parse_objective(objective))
        answer = prove(shop, objective, without=TREES - {tree})
        assert answer.bound == answer.value == value
        assert answer.standstill_bound == least_standstill(excess, shop.may_stand)
        for past, queue in zip(shop.past, answer.queues, strict=True):
            assert tuple(queue[: len(past.jobs)]) == past.jobs
        stops_at_once += any(job in shop.past[machine].jobs for machine, job in answer.stops)
    assert stops_at_once > 5


def all_ranks(shop, state, objective):
    stages = simulation_stages.stages_of(shop)
    each = [simulation_stages.queues_of_a_stage(shop, machines, state) for machines in stages]
    for parts in itertools.product(*each):
        queues = [queue for part in parts for queue in part]
        possible = [
            (machine, job)
            for machine, queue in enumerate(queues)
            for job in simulation_stages.possible_stops(shop, machine, queue, state)
        ]
        for count in range(len(possible) + 1):
            for stops in itertools.combinations(possible, count):
                yield rank(shop, state, objective, queues, stops)


def rank(shop, state, objective, queues, stops):
    standstill, value = simulation_stages.value(shop, objective, queues, stops, state)
    return max(standstill - shop.may_stand, 0), value, standstill, len(stops)


@with_kernels
@pytest.mark.usefixtures("no_annealing")
def test_among_equal_plans_the_least_standstill_and_the_fewest_stops_win():
    with_stops = 0
    for shop, state, objective in cases(3, 150, jobs=(3, 3), machines=(2, 3)):
        if any(time is not None for time in shop.relight):
            answer = prove(shop, objective)
            found = rank(shop, state, objective, answer.queues, answer.stops)
            assert found == min(all_ranks(shop, state, objective))
            with_stops += bool(answer.stops)
    assert with_stops > 5


def best_bare_makespan(shop):
    sequences = itertools.permutations(shop.job_names)
    return min(Schedule.from_sequence(shop, sequence).makespan for sequence in sequences)


@with_kernels
@pytest.mark.usefixtures("no_annealing")
def test_it_beats_dispatching_every_sequence():
    times = [[4, 9, 7, 8], [6, 7, 6, 1], [9, 9, 6, 8]]
    shop = Instance(times=times, stages=["press", "press", "kiln", "kiln"], no_idle=[False] * 4)
    answer = prove(shop, "makespan")
    assert answer.bound == answer.value == simulation_stages.optimum(shop, "makespan")[1]
    assert best_bare_makespan(shop) > answer.value


@with_kernels
@pytest.mark.usefixtures("no_annealing")
def test_overtaking_beats_every_single_sequence():
    line = Instance(times=[[4, 1, 1, 4], [1, 4, 4, 1]], no_idle=[False] * 4)
    answer = prove(Instance(**dict(line) | {"stages": list("abcd")}), "makespan")
    assert (answer.bound, answer.value) == (12, 12)
    assert best_bare_makespan(line) == 14


@with_kernels
@pytest.mark.parametrize("method", ["exact", "greedy", "neh"])
def test_each_method_reports_the_bound_of_a_large_shop(method):
    shop = noidle.generate(60, 6, stages=(3, 1, 2), seed=4).with_no_idle("none")
    result = noidle.solve(shop, method=method, work_limit=100_000)
    assert sum(row[3] for row in shop.times) < result.bound <= result.value
