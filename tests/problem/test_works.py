"""Set-ups, waits, hours and closures in the core, against a simulation."""

import datetime as dt
import random

import numpy as np
import pytest

import noidle
import simulation
import truth
from noidle import InputError, Instance, Schedule
from noidle.problem.enumeration import enumerate_sequences
from noidle.problem.objective import parse_objective
from noidle.problem.timing import setup_times
from noidle.problem.violations import find_violations

MONDAY = {"start": "2027-03-08 06:00", "unit": {"name": "h"}}


def agrees_with_the_simulation(shop, sequence):
    plan, (rows, ends, _) = (
        Schedule(instance=shop, order=sequence),
        simulation.simulate(shop, sequence),
    )
    expected = np.array([[row[job] for job in range(shop.jobs)] for row in rows])
    assert plan.starts.tolist() == expected[:, :, 0].tolist(), shop.model_dump()
    assert plan.ends.tolist() == expected[:, :, 1].tolist()
    assert shop.unit.ticks(plan.makespan) == max(ends) <= shop.horizon
    assert find_violations(shop, plan.starts, plan.ends, sequence) == []
    return plan


def test_timing_equals_the_simulation():
    rng = random.Random(1)
    for shop in simulation.random_works(1, 400):
        rest = [job for job in range(shop.jobs) if job not in shop.first]
        agrees_with_the_simulation(shop, (*shop.first, *rng.sample(rest, len(rest))))


@pytest.mark.filterwarnings("ignore::noidle.Note")
@pytest.mark.parametrize(
    ("hours", "start", "end"),
    [
        ("Mon-Fri 06:00-12:00, Mon-Fri 12:30-14:00", "2027-03-08 12:10", "2027-03-09 13:00"),
        ("Mon-Fri 06:00-08:20", "2027-03-08 06:00", "2027-03-11 07:00"),
        ("Fri 22:00-02:00", "2027-03-13 01:00", "2027-03-27 01:00"),
    ],
)
def test_hours_may_be_finer_than_the_unit(hours, start, end):
    shop = noidle.from_times([[5], [3]], no_idle="none", unit="h", start=start, hours=hours)
    plan = agrees_with_the_simulation(shop, (0, 1))
    assert noidle.records(plan)[-1]["end_at"] == dt.datetime.fromisoformat(end)


@pytest.mark.parametrize("objective", truth.GOALS)
def test_enumeration_equals_the_simulation(objective):
    goal = parse_objective(objective)
    for shop in simulation.random_works(2, 25, jobs=(1, 4)):
        assert (
            enumerate_sequences(shop, [goal])[goal].optimum
            == simulation.optimum(shop, objective)[1]
        )


def test_no_operation_of_an_earliest_schedule_can_be_a_tick_earlier():
    for shop in simulation.random_works(3, 60, jobs=(2, 4)):
        sequence = (*shop.first, *(job for job in range(shop.jobs) if job not in shop.first))
        plan = Schedule(instance=shop, order=sequence)
        for machine, job in np.argwhere(shop.matrix > 0):
            starts, ends = plan.starts, plan.ends
            is_open, at = simulation.calendar_of(shop, machine), starts[machine, job] - 1
            while not is_open(at):
                at -= 1
            starts[machine, job], ends[machine, job] = simulation.work(
                is_open, at, shop.times[job][machine]
            )
            assert find_violations(shop, starts, ends, sequence)


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ({"setups": [[[0, 1], [0, 0]], None]}, "missing set-up"),
        (
            {
                "setups": [
                    {"kinds": "ab", "jobs": "aa", "times": [[0, 0], [2, 0]], "before": "b"},
                    None,
                ]
            },
            "missing set-up",
        ),
        ({"waits": [[1, 0], [0, 0]]}, "short wait"),
        ({"hours": [None, "Mon 06:00-11:00"]}, "closed hours"),
        ({"closed": [[("2027-03-08 07:00", "2027-03-08 08:00")], []]}, "closed hours"),
    ],
)
def test_the_check_names_each_broken_rule(rules, kind):
    for one in rules.get("setups", ()):
        if isinstance(one, dict):
            one.update(kinds=list(one["kinds"]), jobs=list(one["jobs"]))
    plain = {"times": [[2, 2], [2, 2]], "no_idle": [False] * 2, **MONDAY}
    plan = Schedule(instance=Instance(**plain), order=(0, 1))
    found = find_violations(Instance(**plain, **rules), plan.starts, plan.ends)
    assert [violation.kind for violation in found] == [kind]


def test_a_set_up_comes_directly_before_its_job_and_pauses_too():
    shop = Instance(
        times=[[1], [2]],
        no_idle=[False],
        release=[0, 25],
        setups=[[[0, 3], [0, 0]]],
        hours=["Mon-Fri 06:00-14:00"],
        **MONDAY,
    )
    starts = Schedule(instance=shop, order=(0, 1)).starts
    # Monday 12:00 to 14:00, and Tuesday 06:00 to 07:00.
    assert [
        one[0, 1] for one in (starts, *setup_times(shop, [(0, 1)] * shop.machines, starts))
    ] == [25, 6, 3]


def test_the_fingerprint_does_not_see_how_kinds_are_listed():
    def fingerprint(kinds, jobs, times):
        setups = {"kinds": list(kinds), "jobs": list(jobs), "times": times}
        return Instance(times=[[1], [2], [3]], setups=[setups]).fingerprint

    one = fingerprint("ab", "aba", [[0, 1], [2, 0]])
    assert (
        one
        == fingerprint("yx", "xyx", [[0, 2], [1, 0]])
        != fingerprint("ab", "abb", [[0, 1], [2, 0]])
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"hours": ["Mon 06:00-07:00"]}, "need a start"),
        ({"hours": ["Mon 6-7"], **MONDAY}, "is no shift like"),
        ({"hours": ["Mon 06:00-06:30"], **MONDAY}, "finer unit"),
        ({"closed": [[("2027-03-09", "2027-03-08")]], **MONDAY}, "must end after"),
        ({"setups": [[[0, 1], [1, 0]]]}, "entries for 2 jobs"),
        ({"setups": [{"kinds": ["a"], "jobs": ["b"], "times": [[1]]}]}, "unknown kind"),
        (
            {
                "times": [[4_000_000]],
                "hours": ["Mon-Sun 01:00-02:00, Mon-Sun 03:00-04:00"],
                **MONDAY,
            },
            "500,000",
        ),
    ],
)
def test_what_cannot_be_timed_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**{"times": [[1]], **fields})
