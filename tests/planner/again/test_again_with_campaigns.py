"""Planning again with relighting, overtime and operations that may not pause."""

import csv
import datetime as dt
import random
import re
from pathlib import Path

import pytest

import noidle
import simulation
import truth
from noidle import Algorithm, Answer, Schedule
from noidle.plugins.hints import Hints
from noidle.plugins.registry import default_hooks
from noidle.problem.instance import changed
from noidle.problem.rules import RULES
from noidle.problem.timetable import Timetable
from noidle_planner.plan.campaigns import campaigns_of

LINE = {"start": "2027-03-08 06:00", "unit": "h"}
# It forgets the previous plan's stops, as a search may in a short time.
FORGETFUL = Algorithm(
    name="forgetful",
    run=lambda shop, *_: Answer(
        list(dict.fromkeys([*shop.first, *shop.previous, *range(shop.jobs)]))
    ),
    objectives=truth.GOALS,
    supports={rule.name for rule in RULES if rule.name},
)


def at(hours):
    return dt.datetime(2027, 3, 8, 6) + dt.timedelta(hours=hours)


def write_plan(book, stops=(), **rules):
    Path("book.csv").write_text(book)
    shop = noidle.read("book.csv", **LINE | rules)
    noidle.write(Schedule(instance=shop, order=range(shop.jobs), stops=stops), "plan.csv")


def type_in(job, machine, **hours):
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    for row in rows:
        if (row["job"], row["machine"]) == (job, machine):
            row.update({column: at(time) for column, time in hours.items()})
    with open("plan.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


def again(now, **more):
    options = LINE | {"previous": "plan.csv", "method": FORGETFUL} | more
    return noidle.solve("book.csv", now=at(now), **options)


def past_of(result, machine):
    return result.schedule.instance.past[machine]


def begun(result, machine):
    past = past_of(result, machine)
    return list(zip(past.starts, past.ends, strict=True))


def random_plans(seed, count):
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs=(2, 4), campaigns=True):
        if shop.matrix.any():  # A plan of a single moment does not show what its numbers count.
            sequence, stops = rng.choice(list(simulation.plans(shop)))
            noidle.write(Schedule(instance=shop, order=sequence, stops=stops), "plan.csv")
            yield rng, shop, sequence, stops


@pytest.mark.parametrize(
    ("count", "method"), [(5, FORGETFUL), pytest.param(90, "auto", marks=pytest.mark.slow)]
)
def test_without_news_a_plan_gets_no_worse_again_and_again(count, method):
    for rng, shop, sequence, stops in random_plans(count, count):
        goal, previous, now = rng.choice(truth.GOALS), "plan.csv", 0
        _, value = simulation.value(shop, goal, sequence, stops=stops)
        end = max(simulation.simulate(shop, sequence, stops=stops)[1])
        for path in ("second.json", "third.csv"):
            now = rng.randint(now, end + 1)
            when = shop.start + dt.timedelta(hours=now)
            result = noidle.solve(shop, objective=goal, method=method, previous=previous, now=when)
            assert result.standstill == 0 and result.value <= value
            assert not re.search("row |operation |moved|unlike|running", "".join(result.notes))
            noidle.write(result, path)
            audit = default_hooks().noidle_audit_file(
                instance=result.schedule.instance, path=path, hints=Hints(), no_idle_from_file=False
            )
            assert not audit.violations
            previous, value = path, result.value


@pytest.mark.slow
@pytest.mark.kernels
def test_without_news_a_long_plan_gets_no_worse_in_a_short_search():
    rng = random.Random(3)
    rows = [f"J{job},{rng.randint(2, 9)},{rng.randint(2, 12)},{10 * job}" for job in range(30)]
    Path("book.csv").write_text("\n".join(["Order,Press,Kiln,Due", *rows]))
    works = KILN | {"hours": "Mon-Fri 06:00-22:00", "objective": "total-tardiness"}
    first = noidle.solve("book.csv", **LINE | works, time_limit=1)
    noidle.write(first, "plan.csv")
    assert first.stops
    for now in range(0, first.schedule.makespan, 23):
        result = again(now, **works, method="auto", time_limit=0.05)
        assert result.standstill == 0 and result.value <= first.value


def state_at(shop, sequence, rows, now):
    """As the simulation takes it, by the rules of the manual, for a shop without set-ups."""
    state = []
    for machine, row in enumerate(rows):
        facts = {job: row[job] for job in sequence if row[job][0] < now}
        relight = shop.relight[machine] if shop.relight else None
        if not facts:
            state.append(({}, now, None, False))
            continue
        last_end = max(end for _, end in facts.values())
        following = [row[job][0] for job in sequence if job not in facts]
        is_open = simulation.calendar_of(shop, machine)
        goes_on = bool(following) and not any(map(is_open, range(last_end, following[0])))
        if relight is None:
            state.append((facts, max(now, last_end), None, last_end > now or bool(following)))
        elif last_end > now or (now < last_end + relight and (goes_on or last_end == now)):
            state.append((facts, max(now, last_end), None, True, last_end))
        else:
            state.append((facts, max(now, last_end + relight), None, False, last_end))
    return state


@pytest.mark.slow
def test_with_a_breakdown_to_come_small_shops_equal_the_simulation():
    for rng, shop, sequence, stops in random_plans(1, 150):
        shop = changed(shop, setups=())
        noidle.write(Schedule(instance=shop, order=sequence, stops=stops), "plan.csv")
        rows, ends, _ = simulation.simulate(shop, sequence, stops=stops)
        now, machine = rng.randint(0, max(ends) + 1), rng.randrange(shop.machines)
        state = state_at(shop, sequence, rows, now)
        if not shop.no_idle[machine]:
            closed = list(shop.closed or [()] * shop.machines)
            breaks = shop.start + dt.timedelta(hours=state[machine][1])
            closed[machine] += ((breaks, breaks + dt.timedelta(hours=rng.randint(1, 20))),)
            shop = changed(shop, closed=closed)
        goal, first = rng.choice(truth.GOALS), tuple(dict.fromkeys([*state[0][0], *shop.first]))
        when = shop.start + dt.timedelta(hours=now)
        result = noidle.solve(shop, objective=goal, previous="plan.csv", now=when)
        assert (result.standstill, result.value) == simulation.optimum(shop, goal, state, first)


# The press has A to C from 0 to 3. The kiln has A from 1 to 5, is out, and has B and C from 15 on.
FIRINGS = "Order,Press,Kiln\nA,1,4\nB,1,4\nC,1,4\n"
KILN = {"no_idle": "Kiln", "relight": "Kiln=10 h"}


@pytest.mark.parametrize(
    ("now", "running", "free", "last_end"),
    [
        (1, False, 1, None),
        (3, True, 5, 5),
        (5, True, 5, 5),
        (6, False, 15, 5),
        (15, False, 15, 5),
        (16, True, 19, 19),
        (24, False, 33, 23),
        (40, False, 40, 23),
    ],
)
def test_a_kiln_runs_until_the_plan_lets_it_go_out(now, running, free, last_end):
    write_plan(FIRINGS, [(1, 1)], **KILN)
    past = past_of(again(now, **KILN), 1)
    assert (past.running, past.free, past.last_end) == (running, free, last_end)


def test_a_kiln_has_to_be_relit_even_after_an_order_that_is_deleted():
    write_plan(FIRINGS, **KILN)
    Path("book.csv").write_text("Order,Press,Kiln\nD,1,4\n")
    result = again(14, **KILN)
    assert result.value == 13 + 10 + 4
    assert "after C, Kiln cannot be relit before Tue 2027-03-09 05:00" in result.notes[0]


@pytest.mark.parametrize(("now", "running"), [(14, True), (15, False)])
def test_a_kiln_that_stands_is_out_after_the_time_to_relight(now, running):
    write_plan(FIRINGS, no_idle="Kiln")
    past = past_of(again(now, closed="Press=2027-03-08 07:00..2027-03-10", **KILN), 1)
    assert (past.running, past.free, past.last_end) == (running, now, 5)


@pytest.mark.parametrize(
    ("a_ends", "typed", "b_runs"),
    [
        (4, {}, (15, 19)),
        (7, {}, (17, 21)),
        (16, {}, (16, 20)),
        (7, {"actual_start": 12}, (12, 16)),
        (7, {"actual_end": 20}, (16, 20)),
    ],
)
def test_a_planned_stop_keeps_its_length_unless_a_fact_says_otherwise(a_ends, typed, b_runs):
    write_plan(FIRINGS, [(1, 1)], **KILN)
    type_in("A", "Kiln", actual_end=a_ends)
    type_in("B", "Kiln", **typed)
    assert begun(again(22, **KILN), 1)[1] == b_runs


def test_a_late_stop_puts_off_the_set_up_after_it_too():
    rules = KILN | {"changeover": "Kiln=1 h by Order"}
    write_plan(FIRINGS, [(1, 1)], **rules)
    type_in("A", "Kiln", actual_end=7)
    waiting = past_of(again(16, **rules), 1)
    assert (waiting.jobs, waiting.running, waiting.free) == ((0,), False, 17)
    assert past_of(again(19, **rules), 1).setup_starts[1] == 17


# The kiln has A from 1 to 5, and is set up for B until 6. But B leaves the press only at 30.
SET_UP = KILN | {"changeover": "Kiln=1 h by Order"}


def plan_a_stop_after_a_set_up():
    write_plan("Order,Press,Kiln\nA,1,4\nB,1,4\n", **SET_UP)
    type_in("B", "Press", actual_start=1, actual_end=30)
    result = again(7, **SET_UP, method="auto")
    noidle.write(result, "plan.csv")
    return result


def stops_in(result):
    return [(stop["from"], stop["to"]) for stop in result.relights]


def test_a_kiln_goes_out_after_a_set_up_that_has_begun():
    result = plan_a_stop_after_a_set_up()
    assert (result.standstill, stops_in(result)) == (0, [(6, 30)])
    assert campaigns_of(Timetable.of(result.schedule)) == [(1, None, 7), (1, 30, 34)]


@pytest.mark.parametrize(
    ("now", "running", "free", "campaigns"),
    [
        (6, True, 6, [(1, None, 6), (1, 30, 34)]),
        (8, False, 16, [(1, 30, 34)]),
        (20, False, 20, [(1, 30, 34)]),
        (31, True, 34, [(1, None, 34)]),
    ],
)
def test_a_stop_after_a_set_up_is_read_from_the_plan(now, running, free, campaigns):
    plan_a_stop_after_a_set_up()
    result = again(now, **SET_UP)
    past = past_of(result, 1)
    assert (past.running, past.free, past.setup_starts[1]) == (running, free, 5)
    assert (result.standstill, result.value, stops_in(result)) == (0, 34, [(6, 30)])
    assert campaigns_of(Timetable.of(result.schedule)) == campaigns and not result.notes


@pytest.mark.parametrize(("a_ends", "b_runs"), [(8, (30, 34)), (22, (33, 37)), (29, (30, 34))])
def test_a_stop_after_a_late_set_up_keeps_its_length(a_ends, b_runs):
    plan_a_stop_after_a_set_up()
    type_in("A", "Kiln", actual_end=a_ends)
    result = again(40, **SET_UP)
    assert (past_of(result, 1).setup_starts[1], begun(result, 1)[1]) == (a_ends, b_runs)


def test_a_note_says_if_a_cold_kiln_is_needed_sooner():
    write_plan(FIRINGS, [(1, 1)], **KILN | {"relight": "Kiln=20 h"})
    (note,) = again(6, **KILN).notes
    assert note.startswith(
        "Kiln is out, and must be hot by Mon 2027-03-08 21:00, although the previous plan said "
        "Tue 2027-03-09 07:00"
    )
    result = again(6, **KILN, closed=re.search('closed="(.*)"', note)[1])
    assert (result.value, result.notes) == (33, ())


def test_a_note_says_that_a_running_kiln_is_forgotten_with_its_orders():
    write_plan(FIRINGS, no_idle="Kiln")
    Path("book.csv").write_text(FIRINGS.replace("A,1,4\n", ""))
    (note,) = again(5, no_idle="Kiln").notes
    assert "after A, Kiln is still running" in note


def test_a_past_that_a_closure_moves_is_not_said_to_be_typed():
    write_plan(FIRINGS, no_idle="Kiln")
    result = again(4, no_idle="Kiln", closed="Press=2027-03-08 07:00..08:00")
    assert "to fit the closures, the past of these orders moved: B, C." in result.notes[0]


def test_a_longer_time_to_relight_leaves_the_past_alone():
    write_plan(FIRINGS, [(1, 1)], **KILN)
    result = again(16, **KILN | {"relight": "Kiln=20 h"})
    assert begun(result, 1) == [(1, 5), (15, 19)] and not result.notes


def test_a_kiln_that_is_no_longer_said_to_go_out_gets_a_note():
    write_plan(FIRINGS, [(1, 1)], **KILN | {"relight": "Kiln=30 h"})
    (note,) = again(32, no_idle="Kiln").notes
    assert "no work from Mon 2027-03-08 11:00 to Tue 2027-03-09 14:00" in note
    assert 'relight="Kiln=24 h"' in note


def test_a_kiln_that_goes_out_for_want_of_minutes_gets_the_flag_to_stand():
    write_plan("Order,Press,Kiln\nA,1,2\nB,2,4\n", no_idle="Kiln")
    news = KILN | {"closed": "Press=2027-03-08 08:00..08:06", "method": "auto"}
    strict = again(2, **news)
    assert (strict.standstill, strict.value, strict.stops) == (0, 17, (("Kiln", "B"),))
    (advice,) = strict.notes
    assert advice.startswith("6 min more standstill would keep Kiln from going out, and take the")
    result = again(2, may_stand=re.search('may_stand="(.*)"', advice)[1], **news)
    assert (result.standstill, result.value, result.stops, result.notes) == (0.1, 7.1, (), ())


# The saw has A on Monday from 06:00 to 10:00, and B until 14:00.
SAW = {"no_idle": "none", "hours": "Mon-Fri 06:00-14:00"}


@pytest.mark.parametrize(
    ("typed", "now", "runs"),
    [
        ({}, 26, [(0, 5), (24, 28)]),
        ({}, 7, [(0, 5)]),
        ({"actual_start": 5}, 26, [(0, 5), (5, 25)]),
        ({"actual_end": 9}, 26, [(0, 5), (5, 9)]),
    ],
)
def test_an_operation_that_moves_later_does_not_pause_unless_typed_so(typed, now, runs):
    write_plan("Order,Saw\nA,4\nB,4\n", no_pause="Saw", **SAW)
    type_in("A", "Saw", actual_end=5)
    type_in("B", "Saw", **typed)
    assert begun(again(now, no_pause="Saw", **SAW), 0) == runs


def test_an_operation_that_may_not_pause_gives_way_to_a_closure():
    write_plan("Order,Saw\nA,4\n", no_pause="Saw", **SAW)
    result = again(4, no_pause="Saw", closed="2027-03-08 08:00..09:00", **SAW)
    assert begun(result, 0) == [(3, 7)]


EVENING = {"overtime": "2027-03-08 14:00..18:00"}


def test_what_moves_later_runs_into_overtime():
    write_plan("Order,Saw\nA,4\nB,4\n", **SAW | EVENING)
    type_in("A", "Saw", actual_end=6)
    assert begun(again(20, **SAW | EVENING), 0) == [(0, 6), (6, 10)]


@pytest.mark.parametrize(("time", "end"), [(6, 10), (10, 26)])
def test_new_overtime_serves_the_operation_that_is_under_way(time, end):
    write_plan(f"Order,Saw\nA,4\nB,{time}\n", **SAW)
    result = again(7, **SAW | EVENING)
    assert result.value == end and not result.notes


def test_dropped_overtime_changes_only_what_is_not_over():
    write_plan("Order,Saw\nA,9\nB,4\n", **SAW | EVENING)
    result = again(20, **SAW)
    assert begun(result, 0) == [(0, 9), (9, 28)]
    assert "row 3: 'B on Saw' is under way" in result.notes[0]
    assert "if it had overtime, give that again" in result.notes[0]
    assert not again(26, **SAW).notes
