"""The heuristics of a works with stops, overtime and operations that may not pause."""

import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Options, Schedule
from noidle.problem.objective import parse_objective
from noidle.problem.posing import posed
from noidle_search.works.annealing import WorksAnnealer
from noidle_search.works.shop import as_pairs, make_works, no_stops
from noidle_search.works.standings import Standings
from noidle_search.works.timing import COST, STANDSTILL, STOPS

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::noidle.Note")]
every_goal = pytest.mark.parametrize("objective", truth.GOALS)


@every_goal
def test_a_plan_is_timed_as_in_the_simulation(objective):
    rng, goal = random.Random(1), parse_objective(objective)
    for shop in simulation.random_works(1, 40, jobs=(1, 7), campaigns=True):
        works = make_works(posed(shop, goal), goal)
        others = [job for job in range(shop.jobs) if job not in shop.first]
        sequence = np.array([*shop.first, *rng.sample(others, len(others))], np.uint16)
        stops = no_stops(works)
        for machine, job in simulation.possible_stops(shop, sequence.tolist()):
            stops[machine, job] = rng.random() < 0.4
        record = Standings(Options(), sequence)
        WorksAnnealer(works, record, False, 0).offer(sequence, stops)
        expected = simulation.value(shop, objective, sequence.tolist(), stops=as_pairs(stops))
        assert (record.figures[STANDSTILL], record.figures[COST]) == expected
        assert record.figures[STOPS] == stops.sum()


def test_neh_has_the_stops_of_its_bare_sequence():
    for shop in simulation.random_works(2, 15, jobs=(3, 7), campaigns=True):
        result = noidle.solve(shop, method="neh")
        assert result.schedule.stops == Schedule.from_sequence(shop, result.sequence).stops
