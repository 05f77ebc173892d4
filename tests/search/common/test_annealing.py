"""The cooling schedule, and the annealer on a made-up kind of shop."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

from noidle import Options
from noidle_search.common.annealing import Annealer, anneal, any_move, start_walk
from noidle_search.common.cooling import Cooling, cycles
from noidle_search.common.kernels.arrays import JOB, NEVER
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.record import Record
from noidle_search.common.sequences import copy_into

LIMIT = 10**7


def started(sequence, **options):
    record = Record(Options(**options), 0)
    record.sequence = np.array(sequence, JOB)
    return record


class Thermometer(Annealer):
    """It makes no moves. It notes each cycle, and the temperatures that it is given."""

    def __init__(self, first_cycle, shakes=False, **options):
        self.record = started(range(3), **options)
        cooling = Cooling(100, 1, first_cycle, shakes)
        super().__init__(self.record, start_walk(self.record, 0), cooling)
        self.temperatures = {}

    def wander(self, quota, temperature):
        self.temperatures.setdefault(self._cycle, []).append(temperature)
        return quota


def cooled(first_cycle, shakes=False):
    thermometer = Thermometer(first_cycle, shakes, work_limit=LIMIT)
    thermometer.improve(NEVER)
    assert thermometer.record.work == LIMIT
    return thermometer.temperatures


def test_cycles_double_and_then_five_share_the_rest_of_the_limit():
    temperatures = cooled(100_000)
    *lengths, rest = [cycle.done for cycle in temperatures]
    assert lengths == pytest.approx([100_000, 200_000, 400_000, 800_000, *[1_620_000] * 5], rel=0.1)
    assert rest <= 0.04 * LIMIT
    starts = [own[0] for own in temperatures.values()]
    assert starts == pytest.approx([100] * 6 + [21.5, 21.5, 10, 1], rel=0.01)
    for own in temperatures.values():
        assert own == sorted(own, reverse=True) and 1 <= own[-1] < 2


def test_a_cycle_that_is_too_long_for_the_limit_is_cold_by_its_end():
    first, *_ = cooled(1000 * LIMIT).values()
    assert first[0] == 100 and first[-1] < 3


def test_a_small_shop_gets_many_cycles_of_the_longest_length():
    lengths = [cycle.done for cycle in cooled(1000)]
    assert lengths[6:-7] == pytest.approx([64_000] * len(lengths[6:-7]), rel=0.1)
    assert len(lengths) > 100


def test_without_a_limit_the_cycles_go_on():
    schedule = cycles(started(range(3)), Cooling(100, 1, 1000))
    assert [cycle.cooled for cycle in itertools.islice(schedule, 50)] == [0] * 50


@pytest.mark.parametrize("shakes", [False, True])
def test_shaken_cycles_take_twice_the_work_of_the_long_one_before(shakes):
    found = "".join("s" if cycle.is_shaken else "L" for cycle in cooled(100_000, shakes))
    assert found.startswith("LssssLssssssssL") if shakes else "s" not in found


def test_turns_do_not_change_the_schedule():
    thermometer = Thermometer(100_000, work_limit=LIMIT)
    for until in range(70_000, 2 * LIMIT, 70_000):
        thermometer.improve(until)
    lengths = [cycle.done for cycle in thermometer.temperatures]
    assert lengths[:9] == pytest.approx([cycle.done for cycle in cooled(100_000)][:9], rel=0.1)


class Distances(NamedTuple):
    """Job j belongs at position j. A move is timed only where it says that the trial differs."""

    by_position: np.ndarray


@step
def try_move(distances, walk, low, high, allowance):
    change = 0
    for at in range(low, high):
        change += abs(np.int64(walk.trial[at]) - at) - distances.by_position[at]
    return change <= allowance, 1


@step
def take_move(distances, walk, low, high):
    for at in range(low, high):
        distances.by_position[at] = abs(np.int64(walk.sequence[at]) - at)
    total = 0
    for distance in distances.by_position:
        total += distance
    if total < walk.best_figures[0]:
        walk.best_figures[0] = total
        copy_into(walk.sequence, walk.best)
    return 0


@kernel
def wander(distances, walk, quota, temperature):
    return anneal(held(distances), held(walk), quota, temperature, any_move, try_move, take_move)


class Sorter(Annealer):
    def __init__(self, record, fixed):
        self.distances = Distances(np.zeros(len(record.sequence), np.int64))
        super().__init__(record, start_walk(record, 0, fixed), Cooling(5, 0.1, 20_000))

    def wander(self, quota, temperature):
        return wander(self.distances, self.walk, quota, temperature)


@pytest.mark.kernels
@pytest.mark.parametrize("fixed", [0, 3, 18, 19, 20])
def test_it_finds_the_optimum_and_leaves_the_opening(fixed):
    backward = list(range(20))[::-1]
    record = started(backward, work_limit=10**6)
    Sorter(record, fixed).improve(NEVER)
    best = backward[:fixed] + sorted(backward[fixed:])
    assert record.value == np.abs(np.subtract(best, range(20))).sum()
    assert record.value == np.abs(record.sequence - np.arange(20)).sum()
    assert record.sequence.tolist()[:fixed] == backward[:fixed]


@pytest.mark.kernels
@pytest.mark.parametrize("temperature", [0.0, 3.0, 1e9])
def test_a_move_changes_the_sequence_only_where_it_says(temperature):
    sorter = Sorter(started(np.random.default_rng(1).permutation(30)), fixed=0)
    for quota in range(200):
        before = np.abs(sorter.walk.sequence - np.arange(30)).sum()
        assert sorter.wander(quota, temperature) == max(quota, 1)
        distances = np.abs(sorter.walk.sequence - np.arange(30))
        assert sorted(sorter.walk.sequence) == list(range(30))
        assert sorter.distances.by_position.tolist() == distances.tolist()
        assert temperature > 0 or distances.sum() <= before


@pytest.mark.kernels
def test_a_worse_sequence_is_met_as_often_as_its_temperature_says():
    """Of two jobs, the wrong sequence has a distance of 2."""
    sorter, wrong = Sorter(started([0, 1]), fixed=0), 0
    for _ in range(5000):
        sorter.wander(30, 2.0)
        wrong += int(sorter.walk.sequence[0])
    assert wrong / (5000 - wrong) == pytest.approx(np.exp(-2 / 2.0), rel=0.1)
