"""Schedule files with stops, overtime and operations that may not pause."""

import datetime as dt
import json
from pathlib import Path

import pytest

import noidle
from noidle import InputError, Instance, Objective, Schedule
from noidle.plugins.hints import Hints
from noidle.problem.past import Past
from noidle.problem.unit import Unit
from noidle_files.schedules.audit import audit_file

FRIDAY = dt.datetime(2027, 3, 12, 6)
# In hours. The press is open from 0 to 8, in overtime from 24 to 32, and again from 72.
SHOP = Instance(
    times=[[5, 3], [7, 2], [2, 1]],
    job_names=["A", "B", "C"],
    machine_names=["Press", "Kiln"],
    no_idle=[False, True],
    unit=Unit(name="h"),
    start=FRIDAY,
    hours=["Mon-Fri 06:00-14:00", None],
    relight=[None, 20],
    overtime=[[(FRIDAY + dt.timedelta(hours=24), FRIDAY + dt.timedelta(hours=32))], []],
    may_pause=[False, True],
)
ENDS_BY_STOPS = {"": [72, 74, 75], "B": [8, 74, 75], "C": [31, 33, 75], "BC": [8, 33, 75]}


def audit_of(text, shop=SHOP):
    Path("plan").write_text(text if isinstance(text, str) else json.dumps(text))
    return audit_file(shop, "plan", Hints())


def relights(jobs):
    return [{"machine": "Kiln", "job": job} for job in jobs]


@pytest.mark.parametrize("path", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_with_a_stop_passes_and_has_its_own_values(path):
    noidle.write(Schedule(instance=SHOP, order=[0, 1, 2], stops=[(1, 1)]), path)
    audit = audit_file(SHOP, path, Hints())
    assert audit.violations == []
    assert audit.values[Objective.TOTAL_COMPLETION][1] == sum(ENDS_BY_STOPS["B"])
    assert audit.timetable.relights() == [(1, 1, 8, 72)]


@pytest.mark.parametrize(
    ("press", "kiln", "kinds"),
    [
        ((0, 24, 72), (5, 31, 74), []),
        ((0, 24, 72), (8, 31, 74), []),
        ((0, 24, 72), (8.5, 31, 74), ["short stop"]),
        ((0, 5, 72), (5, 28, 74), ["paused operation"]),
        ((0, 24, 31), (5, 31, 74), ["paused operation"]),
    ],
)
def test_short_stops_and_pauses_are_found(press, kiln, kinds):
    rows = [
        f"{job},{machine},{start}\n"
        for machine, starts in (("Press", press), ("Kiln", kiln))
        for job, start in zip("ABC", starts, strict=True)
    ]
    audit = audit_of("job,machine,start\n" + "".join(rows))
    assert [violation.kind for violation in audit.violations] == kinds


@pytest.mark.parametrize("jobs", ENDS_BY_STOPS)
def test_a_sequence_is_timed_with_its_stops(jobs):
    audit = audit_of({"sequence": list("ABC"), "relights": relights(jobs)})
    assert (audit.violations, audit.timetable.ends[1].tolist()) == ([], ENDS_BY_STOPS[jobs])


def test_a_sequence_alone_is_bare_but_a_result_without_stops_has_none():
    assert audit_of({"sequence": list("ABC")}).timetable.ends[1].tolist() == ENDS_BY_STOPS["BC"]
    result = {
        "sequence": list("ABC"),
        "fingerprint": SHOP.fingerprint,
        "objective": "total-completion",
        "value": sum(ENDS_BY_STOPS[""]),
    }
    assert audit_of(result).violations == []
    result["relights"] = relights("B")
    assert [violation.kind for violation in audit_of(result).violations] == ["wrong value"]
    without_relighting = SHOP.with_no_idle("none")
    (violation,) = audit_of(result, without_relighting).violations
    assert violation.kind == "wrong fingerprint"


def test_a_stop_of_the_past_is_no_decision():
    begun = {"jobs": [0, 1], "setups": [0, 0], "now": 40, "free": 40}
    past = [
        Past(**begun, setup_starts=[0, 24], starts=[0, 24], ends=[5, 31]),
        Past(**begun, setup_starts=[5, 31], starts=[5, 31], ends=[8, 33], running=True),
    ]
    shop = Instance(**dict(SHOP) | {"past": past, "first": [0, 1]})
    audit = audit_of({"sequence": list("ABC"), "relights": relights("BC")}, shop)
    assert (audit.violations, audit.timetable.ends[1].tolist()) == ([], ENDS_BY_STOPS["BC"])


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (relights("A"), "plan, relights: Kiln cannot be relit before job A"),
        (relights("D"), "plan, relights, entry 1 has no such job as 'D'"),
        ([{"machine": "Oven", "job": "B"}], "entry 1: unknown machine 'Oven'"),
        (["B"], 'entry 1: it needs a "machine"'),
        (2, "must be a list"),
    ],
)
def test_impossible_stops_are_refused(stated, message):
    with pytest.raises(InputError, match=message):
        audit_of({"sequence": list("ABC"), "relights": stated})


@pytest.mark.parametrize(
    ("date", "kinds"),
    [("06:01", []), ("06:01:10", ["differing times"]), ("06:00", ["differing times"])],
)
def test_a_date_may_have_lost_its_seconds(date, kinds):
    shop = Instance(times=[[90]], unit=Unit(name="s"), start=FRIDAY)
    header = "job,machine,start,end,start_at,end_at"
    audit = audit_of(f"{header}\n1,M1,0,90,{FRIDAY},2027-03-12 {date}\n", shop)
    assert [violation.kind for violation in audit.violations] == kinds


@pytest.mark.parametrize(
    ("start", "end", "verdict"),
    [("12 13:00", "15 07:00", "paused operation: job 1"), ("12 07:00", "12 09:00", "no further")],
)
def test_a_note_says_what_edited_dates_would_break(start, end, verdict):
    rules = {"hours": ["Mon-Fri 06:00-14:00"], "may_pause": [False], "no_idle": [False]}
    shop = Instance(times=[[2], [1]], unit=Unit(name="h"), start=FRIDAY, **rules)
    rows = [
        "job,machine,start,end,start_at,end_at",
        f"2,M1,0,1,{FRIDAY},2027-03-12 07:00",
        f"1,M1,2,4,2027-03-{start},2027-03-{end}",
    ]
    with pytest.warns(noidle.Note, match=f"going by its dates.*{verdict}"):
        audit = audit_of("\n".join(rows), shop)
    assert {violation.kind for violation in audit.violations} == {"differing times"}
