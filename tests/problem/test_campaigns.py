"""Relighting, overtime and operations that may not pause in the core, against a simulation."""

import datetime as dt
import itertools
import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import Algorithm, Answer, InputError, Instance, Past, Schedule
from noidle.problem.enumeration import enumerate_sequences
from noidle.problem.instance import changed
from noidle.problem.objective import parse_objective
from noidle.problem.timetable import Timetable
from noidle.problem.timing import earliest_times
from noidle.problem.violations import find_violations

MONDAY = {"start": "2027-03-08 06:00", "unit": {"name": "h"}}
# The press hands over A at 1, B at 11 and C at 13. The kiln fires each for 1.
KILN = Instance(
    times=[[1, 1], [10, 1], [2, 1]],
    job_names=list("ABC"),
    machine_names=["Press", "Kiln"],
    no_idle=[False, True],
    relight=[None, 5],
)


def random_plans(seed, count):
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, campaigns=True):
        rest = [job for job in range(shop.jobs) if job not in shop.first]
        sequence = (*shop.first, *rng.sample(rest, len(rest)))
        stops = [stop for stop in simulation.possible_stops(shop, sequence) if rng.random() < 0.4]
        yield Schedule(instance=shop, order=sequence, stops=stops)


def with_a_past(rng, shop):
    """The shop with machines that may be running, and the simulation's state for that."""
    pasts, state = [], []
    for _ in range(shop.machines):
        free = rng.randrange(12)
        last_end, running = free - rng.randrange(3), rng.random() < 0.7
        pasts.append(Past(now=0, free=free, running=running, last_end=last_end))
        state.append(({}, free, None, running, last_end))
    return changed(shop, past=pasts), state


def test_timing_equals_the_simulation_and_passes_the_check():
    for plan in random_plans(1, 300):
        shop = plan.instance
        rows, ends, _ = simulation.simulate(shop, plan.order, stops=plan.stops)
        expected = np.array([[row[job] for job in range(shop.jobs)] for row in rows])
        starts, ends_by_machine, _ = earliest_times(shop, plan.queues, plan.stops)
        assert starts.tolist() == expected[:, :, 0].tolist(), shop.model_dump()
        assert ends_by_machine.tolist() == expected[:, :, 1].tolist()
        assert max(ends) <= shop.horizon
        assert find_violations(shop, starts, ends_by_machine, plan.order) == []


@pytest.mark.parametrize("objective", truth.GOALS)
def test_enumeration_equals_the_simulation_also_with_running_machines(objective):
    goal, rng = parse_objective(objective), random.Random(2)
    for fresh in simulation.random_works(2, 10, jobs=(2, 3), machines=(2, 3), campaigns=True):
        for shop, state in ((fresh, None), with_a_past(rng, fresh)):
            found = enumerate_sequences(shop, [goal])[goal].optimum
            assert found == simulation.optimum(shop, objective, state)[1]


def test_the_check_accepts_just_the_times_that_keep_the_rules():
    """Every placing of two operations, against the rules as the manual words them."""
    closure = [("2027-03-08 09:00", "2027-03-08 11:00")]
    plain = {"times": [[2], [1]], "closed": [closure], "setups": [[[0, 1], [1, 0]]], **MONDAY}
    kiln = Instance(**plain, relight=[3])
    press = Instance(**plain, no_idle=[False], may_pause=[False])
    is_open = simulation.calendar_of(kiln, 0)
    for first, second in itertools.combinations(filter(is_open, range(11)), 2):
        starts = np.array([[first, second]])
        ends = np.array([[simulation.work(is_open, first, 2)[1], second + 1]])
        between = list(filter(is_open, range(ends[0, 0], second)))
        if between:  # The last of those hours is the set-up.
            is_lawful_stop = len(between) == 1 or between[-1] - ends[0, 0] >= 3
            found = [one.kind for one in find_violations(kiln, starts, ends)]
            assert found == ([] if is_lawful_stop else ["short stop"])
            found = [one.kind for one in find_violations(press, starts, ends)]
            assert found == ([] if ends[0, 0] == first + 2 else ["paused operation"])


def test_a_short_stop_is_named_with_its_date():
    shop = changed(KILN, **MONDAY)
    ends = np.array([[1, 11, 13], [8, 13, 14]])
    (violation,) = find_violations(shop, ends - shop.matrix, ends)
    assert violation.message == (
        "Kiln is idle from 8 to 12, between jobs A and B; to be relit, it must stay out for 5 "
        "(8 is Mon 2027-03-08 14:00)"
    )


@pytest.mark.parametrize(
    ("stops", "ends", "out"),
    [
        ([], [12, 13, 14], []),
        ([(1, 1)], [2, 13, 14], [(2, 12)]),
        ([(1, 2)], [11, 12, 18], [(12, 17)]),
        ([(1, 2), (1, 1)], [2, 12, 18], [(2, 11), (12, 17)]),
    ],
)
def test_each_campaign_is_held_back_by_itself(stops, ends, out):
    plan = Schedule(instance=KILN, order=(0, 1, 2), stops=stops)
    assert plan.ends[1].tolist() == ends
    assert [(one.since, one.until) for one in Timetable.of(plan).relights()] == out


def test_a_bare_sequence_goes_out_in_long_gaps_and_closes_the_short_ones():
    plan = Schedule.from_sequence(KILN, "ABC")
    assert (plan.stops, plan.ends[1].tolist()) == (((1, 1),), [2, 13, 14])
    for once in random_plans(3, 100):
        bare = Schedule.from_sequence(once.instance, once.sequence)
        assert (bare.ends <= Schedule(instance=once.instance, order=once.order).ends).all()


def test_the_stops_that_the_times_show_give_those_times_again():
    for plan in random_plans(4, 100):
        if plan.instance.matrix.all():  # An operation of no time may wait in closed hours.
            shown = Timetable.of(plan)._replace(stops=()).relights()
            stops = [(one.machine, one.job) for one in shown]
            again = Schedule(instance=plan.instance, order=plan.order, stops=stops)
            assert again.ends.tolist() == plan.ends.tolist()


@pytest.mark.parametrize(
    ("stops", "ends", "standstill"),
    [
        ([], [3, 12, 14], 1 + 8 + 1),
        ([(1, 1)], [3, 13, 14], 1),
        ([(1, 0)], [12, 13, 14], 0),
        ([(1, 0), (1, 1)], [6, 13, 14], 0),
    ],
)
def test_a_running_kiln_stands_only_until_it_goes_out(stops, ends, standstill):
    pasts = [Past(now=1, free=1), Past(now=1, free=1, running=True, last_end=0)]
    shop = changed(KILN, times=[[1, 1], [9, 1], [2, 1]], past=pasts)
    _, found, stood = earliest_times(shop, [(0, 1, 2)] * 2, stops)
    assert (found[1].tolist(), stood) == (ends, standstill)


def test_a_kiln_may_go_out_after_a_set_up_that_has_begun():
    set_up = {"jobs": [0], "starts": [None], "ends": [None], "setup_starts": [0], "setups": [2]}
    past = Past(now=1, free=2, running=True, last_end=2, **set_up)
    shop = Instance(times=[[1]], release=[4], first=[0], relight=[5], past=[past])
    timings = [earliest_times(shop, [(0,)], stops) for stops in ([], [(0, 0)])]
    assert [(ends[0, 0], stood) for _, ends, stood in timings] == [(5, 2), (8, 0)]
    assert noidle.solve(shop).value == 8


def test_overtime_joins_a_shift_and_a_closure_wins_over_it():
    def monday(hour):
        return dt.datetime(2027, 3, 8, hour)

    shop = Instance(
        times=[[2], [3], [4]],
        no_idle=[False],
        hours=["Mon-Fri 06:00-10:00"],
        overtime=[[(monday(10), monday(16))]],
        closed=[[(monday(13), monday(14))]],
        may_pause=[False],
        **MONDAY,
    )
    assert shop.open_periods(0)[:, :3].tolist() == [[0, 8, 24], [7, 10, 28]]
    assert Schedule(instance=shop, order=(0, 1, 2)).starts.tolist() == [[0, 2, 24]]


def test_a_shift_through_sunday_night_is_one_period():
    hours = ["Sun 20:00-04:00, Mon-Fri 08:00-09:00"]
    shop = Instance(
        times=[[8], [5], [5]], no_idle=[False], hours=hours, may_pause=[False], **MONDAY
    )
    assert Schedule(instance=shop, order=(0, 1, 2)).starts.tolist() == [[158, 326, 494]]


SATURDAY = [[("2027-03-13 06:00", "2027-03-13 20:00")]]
MORNINGS = {"hours": ["Mon-Fri 06:00-10:00"]}


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"relight": [3]}, "M1 has a time to relight, but may idle"),
        ({"may_pause": [False], "no_idle": [True], **MORNINGS}, "M1 is no-idle and closes"),
        (
            {"may_pause": [False], "overtime": SATURDAY, **MORNINGS},
            "job 2 takes 5 h on M1.* has 4 h;",
        ),
        ({"overtime": SATURDAY}, "M1 has overtime, but no hours"),
        ({"overtime": [[("2027-03-06", "2027-03-07")]], **MORNINGS}, "03-06 00:00 lies before the"),
        ({"overtime": [[("2027-03-14", "2027-03-13")]], **MORNINGS}, "must end after it begins"),
    ],
)
def test_rules_that_conflict_are_refused(rules, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**{"times": [[4], [5]], "no_idle": [False], **MONDAY, **rules})


def test_a_machine_that_may_idle_loses_its_relighting():
    assert KILN.with_no_idle("none").relight == ()
    assert KILN.with_no_idle("all").relight == (None, 5)


def test_a_copy_with_another_sequence_is_timed_by_that():
    copy = Schedule(instance=KILN, order=(0, 1, 2)).model_copy(update={"order": (1, 2, 0)})
    assert copy.ends[0].tolist() == [13, 10, 12]


def answering(**fields):
    def run(shop, objective, options):
        return Answer([0, 1, 2], **fields)

    return Algorithm(name="mine", run=run, supports=["mixed", "relight"], heuristic=True)


def test_a_result_keeps_the_stops_and_queues_of_its_answer():
    method = answering(stops=np.array([[1, 1]]), queues=np.array([[0, 1, 2]] * 2))
    result = noidle.solve(KILN, objective="total-completion", method=method)
    assert (result.value, result.schedule.stops) == (2 + 13 + 14, ((1, 1),))
    assert result.stops == (("Kiln", "B"),)
    assert result.queues == {"Press": tuple("ABC"), "Kiln": tuple("ABC")}
    relights = [{"machine": "Kiln", "job": "B", "from": 2, "to": 12}]
    assert result.model_dump(mode="json")["relights"] == relights
    assert noidle.solve(KILN, objective="total-completion", method=answering()).value == 39


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"stops": [(0, 1)]}, "Press cannot be relit before job B: the shop gives"),
        ({"stops": [(1, 0)]}, "Kiln cannot be relit before job A: that is its first job"),
        ({"stops": [(2, 1)]}, "is no pair of a machine and a job"),
        ({"stops": [(1, -1)]}, "is no pair of a machine and a job"),
        ({"stops": [1]}, "stops"),
        ({"queues": [[0, 1, 2], [1, 0, 2]]}, "take the jobs in one sequence"),
        ({"stops": [(1, 2)], "value": 14}, "claims the value 14, but its sequence gives 18"),
    ],
)
def test_an_impossible_answer_is_an_error(fields, cause):
    result = noidle.solve(KILN, method=answering(**fields))
    assert result.status == "error"
    assert cause in result.message
