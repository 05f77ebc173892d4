"""The side questions keep a plan's queues, which its sequence alone would not give."""

import datetime as dt

import pytest

import noidle
import simulation_stages
from noidle import Algorithm, Answer, Instance, Past, Schedule
from noidle.problem.instance import changed
from noidle_planner.questions.clock_changes import clock_change_note
from noidle_planner.questions.rush import slow_rush_note

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

# The kilns are no-idle. A spare one that nothing may use stands last, and has no job.
SHOP = {
    "machine_names": ["Press", "Slow", "Fast", "Spare"],
    "stages": ["Press", "Kiln", "Kiln", "Kiln"],
    "no_idle": [False, True, True, True],
    "start": dt.datetime(2027, 3, 8),
    "unit": {"name": "h"},
}
RULES = ["stages", "mixed", "release", "past", "relight", "may_stand"]


def solve(shop, answer):
    method = Algorithm(name="own", run=answer, objectives=list(noidle.Tardiness), supports=RULES)
    return noidle.solve(shop, objective="total-tardiness", method=method)


def notes_on(shop, queues, stops=()):
    """On this plan, if no side run finds another."""
    result = solve(shop, lambda *_: Answer(range(shop.jobs), queues=queues, stops=stops))
    return "\n".join(result.notes)


def test_relighting_is_advised_for_the_kiln_that_has_the_orders():
    shop = Instance(times=[[1, 2, 1, None]] * 2, release=[0, 72], due=[3, None], **SHOP)
    notes = notes_on(shop, [[0, 1], [0, 1], [], []])
    assert "Slow is not lit until Wed 2027-03-10 23:00" in notes
    assert "the total tardiness from 2 d 22 h to 0" in notes and "Slow=24 h" in notes


def running(**rules):
    """The slow kiln is lit at 0, and its two orders come at 1 and 2."""
    pasts = [Past(now=0, free=0, running=name == "Slow") for name in SHOP["machine_names"]]
    return Instance(times=[[1, 2, 1, None]] * 2, due=[3, 5], past=pasts, **SHOP | rules)


def test_more_standstill_is_advised_for_the_same_queues():
    shop = running(relight=[None, 24, None, None])
    notes = notes_on(shop, [[0, 1], [0, 1], [], []], stops=[(1, 0)])
    assert "1 h more standstill would keep Slow from going out" in notes
    assert "total tardiness from 1 d 22 h to 0" in notes


def test_a_long_standstill_is_that_of_a_kilns_own_queue():
    shop = running(release=[0, 72])
    assert "Slow counts as running" in notes_on(shop, [[0, 1], [0, 1], [], []])
    assert "counts as running" not in notes_on(shop, [[0, 1], [0], [1], []])


def test_a_side_run_starts_from_our_queues_and_its_own_are_taken():
    """The first order is overdue. The second is on time only on the fast kiln."""
    shop = Instance(times=[[1, 2, 1, None]] * 2, due=[-1, 3], **SHOP)
    ours, better = ((0, 1), (0, 1), (), ()), ((0, 1), (0,), (1,), ())

    def answer(asked, objective, options):
        return Answer([0, 1], queues=better if asked.previous_queues == ours else ours)

    result = solve(shop, answer)
    assert result.others_on_time and result.schedule.queues == better
    assert result.schedule.instance.previous_queues == ()
    assert result.value == simulation_stages.value(shop, "total-tardiness", better)[1]


@pytest.mark.parametrize(("slow", "fast", "matters"), [([0], [1], True), ([1], [0], False)])
def test_only_the_wait_of_the_kiln_that_is_taken_can_cross_a_clock_change(slow, fast, matters):
    shop = Instance(times=[[1, 2, 1, None]] * 2, release=[0, 200], **SHOP)
    shop = changed(shop, waits=[[0, 160, 0, 160], [0] * 4])
    plan = Schedule(instance=shop, order=(0, 1), queues=[[0, 1], slow, fast, []])
    assert bool(clock_change_note(plan)) == matters


@pytest.mark.parametrize(("slow", "fast", "is_noted"), [([0], [1], True), ([1], [0], False)])
def test_a_rush_order_on_the_slow_kiln(slow, fast, is_noted):
    shop = Instance(times=[[1, 5, 1, None]] * 2, first=[0], **SHOP)
    note = slow_rush_note(Schedule(instance=shop, order=(0, 1), queues=[[0, 1], slow, fast, []]))
    said = "ends at Mon 2027-03-08 06:00; on Fast it would end at Mon 2027-03-08 02:00"
    assert said in note if is_noted else note is None
