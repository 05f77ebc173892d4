"""--may-stand, and what is said of a standstill."""

import datetime as dt
import itertools
import random
import re
from pathlib import Path

import pytest

import noidle
import simulation
import truth
from noidle import Algorithm, Answer, InputError, Instance, Past, Schedule
from noidle.problem.instance import changed
from noidle.problem.timetable import Timetable
from noidle_planner.words.news import news

LINE = {"start": "2027-03-08 06:00", "unit": "min", "no_idle": "Kiln"}


def running_works(seed, count, jobs):
    """With the state that the simulation takes. Nothing has begun, but the kilns are lit."""
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines=(2, 3)):
        past = [Past(now=0, free=0, running=True)] * shop.machines
        flags = [rng.random() < 0.3, *[True] * (shop.machines - 1)]
        shop = changed(shop, past=past, no_idle=flags, may_stand=rng.randint(1, 40))
        yield shop, [({}, 0, None, True)] * shop.machines


def ranked(shop, standstill, value):
    return max(standstill - shop.may_stand, 0), value


@pytest.mark.parametrize("objective", truth.GOALS)
def test_only_the_excess_ranks_before_the_objective(objective):
    traded = 0
    for shop, state in running_works(len(objective), 15, (3, 4)):
        free = [job for job in range(shop.jobs) if job not in shop.first]
        every = [
            simulation.value(shop, objective, (*shop.first, *rest), state)
            for rest in itertools.permutations(free)
        ]
        best = min(every, key=lambda one: (*ranked(shop, *one), one[0]))
        result = noidle.solve(shop, objective=objective)
        assert (result.status, result.standstill, result.value) == ("optimal", *best)
        assert result.standstill_bound <= min(every)[0]
        traded += best != min(every)
    assert traded or objective == "makespan"  # A last kiln that stands longer ends later.


@pytest.mark.kernels
@pytest.mark.parametrize("objective", truth.GOALS)
@pytest.mark.parametrize("count", [6, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.works_kernels
def test_the_tree_equals_trying_every_sequence(objective, count, monkeypatch):
    monkeypatch.setattr("noidle_search.works.annealing.WorksAnnealer.improve", lambda *_: None)
    for shop, _ in running_works(count, count, (5, 7)):
        tried = noidle.solve(shop, objective=objective)
        with monkeypatch.context() as patch:
            patch.setattr("noidle_search.line.proving.small._MOST_JOBS", 0)
            found = noidle.solve(shop, objective=objective)
        assert found.status == "optimal"
        assert ranked(shop, found.standstill, found.value) == ranked(
            shop, tried.standstill, tried.value
        )


def offers(result):
    return [note for note in result.notes if "more standstill" in note]


@pytest.fixture
def rush():
    """The kiln stands from 09:00 until the press is back. R takes the press 8 min longer than B."""
    book = "Order,Press,Kiln,Due\nA,60,120,\nB,60,900,\n"
    Path("book.csv").write_text(book)
    noidle.write(Schedule(instance=noidle.read("book.csv", **LINE), order=range(2)), "plan.csv")
    Path("book.csv").write_text(book + "R,68,100,2027-03-08 18:00\n")
    news = {"now": "2027-03-08 07:05", "closed": "Press=2027-03-08 07:00..15:00"}
    options = LINE | news | {"previous": "plan.csv", "objective": "total-tardiness"}
    return lambda **more: noidle.solve("book.csv", **options | more)


def test_a_little_more_standstill_that_gains_much_is_offered_and_does_so(rush):
    strict = rush()
    assert (strict.sequence, strict.standstill, strict.value) == (("A", "B", "R"), 420, 880)
    (advice,) = offers(strict)
    assert advice.startswith("8 min more standstill would take the total tardiness from 14 h 40")
    result = rush(may_stand=re.search('may_stand="(.*)"', advice)[1])
    assert (result.status, result.standstill, result.value) == ("optimal", 428, 0)
    assert not offers(result)
    assert "within the 7 h 8 min" in news(Timetable.of(result.schedule), result)[0].text


@pytest.mark.parametrize(
    ("time", "value"),
    [
        ("7:08", 0),
        (428, 0),
        ("7.2 h", 0),
        (dt.timedelta(days=900), 0),
        ("427.9 min", 880),
        (0, 880),
    ],
)
def test_the_free_standstill_counts_in_all(rush, time, value):
    assert rush(may_stand=time).value == value


def test_a_trade_that_gains_little_is_not_offered(rush):
    Path("book.csv").write_text(Path("book.csv").read_text().replace("08 18:00", "09 08:30"))
    result = rush()
    assert result.value == 10 and not offers(result)


@pytest.mark.parametrize("time", ["soon", "-1 h", ""])
def test_a_bad_time_is_refused(rush, time):
    with pytest.raises(InputError, match="--may-stand"):
        rush(may_stand=time)


def test_it_gets_a_note_without_a_previous_plan(rush):
    assert "only counts when planning again" in rush(previous=None, now=None, may_stand=5).notes[-1]


def test_a_method_that_does_not_know_it_proves_nothing(rush):
    def run(shop, objective, options):
        return Answer((0, 1, 2), bound=880, standstill_bound=420)

    takes = {"supports": {"past", "first", "mixed", "closed"}, "objectives": ["total-tardiness"]}
    method = Algorithm(name="mine", run=run, **takes)
    assert rush(method=method).status == "optimal"
    assert rush(method=method, may_stand="8 h").status == "unsupported"


def test_the_longest_gaps_come_first():
    feeds = [3, 2, 4, 5, 6, 3000, 7]
    shop = Instance(
        times=[[time, 1] for time in feeds],
        no_idle=[False, True],
        past=[Past(now=0, free=0, running=True)] * 2,
        start="2027-03-08",
        unit={"name": "min"},
    )
    text = news(Timetable.of(Schedule(instance=shop, order=range(7))), None)[0].text
    assert re.findall("for (.*?),", text) == ["2 d 2 h", "6 min", "5 min", "4 min"]
    assert "and 3 more of up to 3 min" in text
