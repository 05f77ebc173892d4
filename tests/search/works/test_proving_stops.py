"""Proofs over sequences and stops, against the simulation and against trying every plan."""

import random

import pytest

import noidle
import simulation
import truth
from noidle import Instance, Options
from noidle.problem.instance import changed
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.works import boxes, outcomes, small
from noidle_search.works.annealing import WorksAnnealer, first_sequence
from noidle_search.works.shop import make_works
from noidle_search.works.standings import Standings
from noidle_search.works.tree import Tree
from pasts import rank, with_a_past

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")


def with_more_kilns(rng, shop):
    no_idle = [rng.random() < 0.6 for _ in range(shop.machines)]
    relight = [rng.choice([None, 0, 1, 2, 3, 5, 8, 24]) if flag else None for flag in no_idle]
    may_pause = shop.may_pause or [True] * shop.machines
    may_pause = [flag or pauses for flag, pauses in zip(no_idle, may_pause, strict=True)]
    return changed(shop, no_idle=no_idle, relight=relight, may_pause=may_pause)


def cases(seed, count, jobs, machines):
    """Shops with few enough plans to try them all, each with its state and an objective."""
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines, campaigns=True):
        varied, state = rng.choice([shop, with_more_kilns(rng, shop)]), None
        if rng.random() < 0.5:
            varied, state = with_a_past(rng, varied)
        if small.is_small(varied):
            yield varied, state, rng.choice(truth.GOALS)


def least_rank(shop, state, objective):
    goal = parse_objective(objective)
    answer = small.try_every_sequence(posed(shop, goal), goal)
    found = rank(shop, state, objective, answer.order, answer.stops)
    assert answer.bound == answer.value == found[1]
    return found


def tree_alone(shop, objective):
    """With its root bounded, a poor plan to begin with, and no heuristic to hide a wrong cut."""
    goal = parse_objective(objective)
    works = make_works(posed(shop, goal), goal)
    record = Standings(Options(), works, first_sequence(works, shop.first)[0])
    record.judge = WorksAnnealer(works, record, False, 0).offer
    tree = Tree(works, record, shop.horizon)
    tree.bound_the_root()
    return tree, record


@pytest.mark.parametrize("count", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_trying_every_plan_equals_the_simulation(count):
    for shop, state, objective in cases(count, count, jobs=(1, 3), machines=(1, 3)):
        ranks = [rank(shop, state, objective, *plan) for plan in simulation.plans(shop, state)]
        assert least_rank(shop, state, objective) == min(ranks), shop.model_dump()


@pytest.mark.kernels
@pytest.mark.parametrize("count", [50, pytest.param(800, marks=pytest.mark.slow)])
@pytest.mark.works_kernels
def test_the_tree_alone_equals_trying_every_plan(count, monkeypatch):
    for number, (shop, state, objective) in enumerate(cases(count, count, (2, 6), (2, 5))):
        least = least_rank(shop, state, objective)
        # Gap by gap; by outcomes; and by outcomes with so little room that it often gives up.
        fewest_kilns, most_outcomes = [(99, 0), (1, 4000), (1, 2)][number % 3]
        monkeypatch.setattr(outcomes, "_FEWEST_KILNS", fewest_kilns)
        monkeypatch.setattr(outcomes, "_MOST_OUTCOMES", most_outcomes)
        tree, record = tree_alone(shop, objective)
        assert record.excess_bound <= least[0] and record.bound <= least[1], shop.model_dump()
        record.judge(record.sequence)
        tree.prove(10**12)
        assert (record.excess_bound, record.bound) == least[:2], shop.model_dump()
        if shop.relight:
            tree.settle(10**12)
            answer = record.answer()
            assert rank(shop, state, objective, answer.order, answer.stops) == least


@pytest.mark.kernels
@pytest.mark.slow
def test_dominance_and_outcomes_lose_no_optimum_beyond_enumeration(monkeypatch):
    def optimum(shop, objective, fewest_kilns, most_boxed):
        monkeypatch.setattr(outcomes, "_FEWEST_KILNS", fewest_kilns)
        monkeypatch.setattr(boxes, "_MOST_BOXED", most_boxed)
        tree, record = tree_alone(shop, objective)
        record.judge(record.sequence)
        tree.prove(10**12)
        return record.excess, record.value

    rng = random.Random(7)
    for fresh in simulation.random_works(7, 100, (7, 7), (3, 4), campaigns=True):
        shop, objective = with_more_kilns(rng, fresh), rng.choice(truth.GOALS)
        plainly = optimum(shop, objective, fewest_kilns=99, most_boxed=-1)
        assert optimum(shop, objective, fewest_kilns=99, most_boxed=2) == plainly
        assert optimum(shop, objective, fewest_kilns=1, most_boxed=2) == plainly


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["neh", "greedy", "exact"])
@pytest.mark.works_kernels
def test_each_algorithm_keeps_its_bound_under_the_optimum(method, by_the_kernels):
    shops = simulation.random_works(3, 4, jobs=(4, 4), machines=(2, 3), campaigns=True)
    for shop, objective in zip(shops, truth.GOALS, strict=True):
        _, optimum, *_ = least_rank(shop, None, objective)
        result = noidle.solve(shop, objective=objective, method=method, work_limit=10**7)
        assert result.bound <= optimum <= result.value
        assert method != "exact" or result.status == "optimal"


@pytest.mark.kernels
@pytest.mark.parametrize("relight", [0, 40, pytest.param(300, marks=pytest.mark.slow)])
@pytest.mark.works_kernels
def test_eight_jobs_on_six_kilns_are_proved(relight):
    times = noidle.generate(8, 6, seed=relight + 1).times
    shop = Instance(times=times, relight=[relight] * 6)
    result = noidle.solve(shop, objective="total-completion", work_limit=10**9)
    if_idling = noidle.solve(shop.with_no_idle("none"), objective="total-completion").value
    lit_once = noidle.solve(Instance(times=times), objective="total-completion").value
    assert result.status == "optimal" and if_idling <= result.value <= lit_once
    assert relight > 0 or result.value == if_idling
