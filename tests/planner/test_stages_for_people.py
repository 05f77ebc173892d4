"""A plan for a shop with stages in the terminal, the workbook, the chart, the page and JSON."""

import datetime as dt
import html
import json
import random
import re
from types import SimpleNamespace

import openpyxl
import pytest

import browser
import noidle
import simulation_stages
from noidle import Instance, Schedule
from noidle.cli.summary import print_plan
from noidle.problem.instance import changed, with_origin
from noidle.problem.sequences import ABSENT
from noidle.problem.timetable import Timetable
from noidle_planner.handouts.bars import bars_of
from noidle_planner.json_keys import plan_keys
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.plan.changes import changes
from noidle_planner.plan.machines import machine_totals
from noidle_planner.plan.orders import orders_of
from noidle_planner.words.news import news

START = dt.datetime(2027, 3, 8, 6)
PRESS = "=[b]<i>$x^$"
MACHINES = ["Press A", "Press B", "Press C", "Trim", "Kiln 1", "Kiln 2"]
A, B, C = range(3)
# Press A: A 0-60. Press B: B 0-20. Trim: C 0-15, a changeover, B 20-30, A 60-90.
# Kiln 1: B 40-90, A 90-190, and each then cools for 5. Press C and Kiln 2 get nothing.
QUEUES = [[A], [B], [], [C, B, A], [B, A], []]


def works(**more):
    trim = noidle.Setups(kinds=["cup", "jug"], jobs=["jug", "jug", "cup"], times=[[0, 5], [7, 0]])
    return Instance(
        job_names=["A", "B", "C"],
        machine_names=MACHINES,
        stages=[PRESS, PRESS, PRESS, "Trim", "Kiln", "Kiln"],
        times=[
            [60, 90, 500, 30, 100, 100],
            [25, 20, 500, 10, 50, 300],
            [None, None, None, 15, None, None],
        ],
        no_idle=[False, False, False, False, True, True],
        relight=[None, None, None, None, 600, 600],
        setups=[None, None, None, trim, None, None],
        waits=[[0, 0, 0, 0, 5, 50]] * 3,
        due=[100, 95, 10],
        unit={"name": "min"},
        start=START,
        **more,
    )


@pytest.fixture
def plan():
    return Schedule(instance=works(), order=[A, B, C], queues=QUEUES)


def printed(schedule, capsys):
    print_plan(Timetable.of(schedule), None, [])
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    return text


def test_the_terminal_has_the_stages_and_each_machines_queue(plan, capsys):
    text = printed(plan, capsys)
    flowing = " ".join(text.split())
    assert "3 jobs, 6 machines in 3 stages" in flowing and "A, B, C" not in flowing
    assert f"Stages {PRESS} (3 machines), Trim, Kiln (2 machines)" in flowing
    queues = (
        f"{PRESS} Press A A Press B B Press C no orders Trim C, B, A Kiln Kiln 1 B, A Kiln 2 no"
    )
    assert queues in flowing
    assert "Kiln 1: light Mon 06:40, let it go out Mon 09:10" in flowing
    assert text.count(": light") == 1
    # 150 of twice 195 minutes, and of 195.
    assert "Kiln, at work for 38% of its open time; of single machines, Kiln 1 with 77%" in flowing
    assert re.search(r"\nTrim +\W+C\W+B\W+A\W+\nKiln\n  Kiln 1 \*.*\n  Kiln 2 \* no orders\n", text)


def test_without_the_planner_the_core_prints_the_queues(plan, capsys, monkeypatch):
    no_planner = SimpleNamespace(noidle_print_plan=lambda **_: None)
    monkeypatch.setattr("noidle.cli.summary.default_hooks", lambda: no_planner)
    assert "Press C: no jobs Trim: C, B, A Kiln 1: B, A" in " ".join(printed(plan, capsys).split())


def test_long_names_of_one_stage_stay_apart(capsys):
    names = [f"Hydraulic press by the door, no. {number}" for number in (1, 2)]
    shop = Instance(times=[[1, 1]] * 50, machine_names=names, stages=["Press"] * 2)
    text = printed(Schedule.from_sequence(shop, range(1, 51)), capsys)
    assert text.count("Hydraulic…o. 1") == text.count("Hydraulic…o. 2") == 2
    assert text.count("and 5 more") == 2


def test_an_order_starts_and_ends_on_its_own_route(plan):
    keys = plan_keys(Timetable.of(plan))
    assert [(one["route"], one["start"], one["end"], one["late"]) for one in keys["orders"]] == [
        (["Press A", "Trim", "Kiln 1"], 0, 195, 95),
        (["Press B", "Trim", "Kiln 1"], 0, 95, 0),
        (["Trim"], 0, 15, 5),
    ]
    assert keys["changeovers"][3] == {"machine": "Trim", "count": 1, "time": 5}


def test_each_machine_has_a_run_list_in_its_own_sequence(plan):
    noidle.write(plan, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[3:] == MACHINES
    header, _, *rows = book["Trim"].values
    assert header[6:] == ("changeover", "comes from", "goes to")
    assert [(row[1], *row[6:]) for row in rows[:3]] == [
        ("C", None, None, None),
        ("B", "5 min, cup to jug", "Press B", "Kiln 1"),
        ("A", None, "Press A", "Kiln 1"),
    ]
    assert book["Kiln 2"]["A2"].value == "Kiln 2 has no work in this plan."
    assert [row[-1] for row in book["Orders"].values][::3] == ["route", "Trim"]
    red = [row[1].value for row in book["Schedule"].rows if row[1].fill.fgColor.rgb == "00FFD9D6"]
    assert red == ["A", "A", "A", "C"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_fifty_machines_in_ten_stages_have_their_run_lists():
    shop = Instance(times=[[1] * 50], stages=[str(machine // 5) for machine in range(50)])
    noidle.write(Schedule.from_sequence(shop, [1]), "plan.xlsx")
    assert len(openpyxl.load_workbook("plan.xlsx", read_only=True).sheetnames) == 53


def test_a_chart_has_bars_only_where_an_order_is(plan):
    bars = bars_of(Timetable.of(plan))
    assert bars.work.tolist() == [
        *([0, A, 0, 60], [1, B, 0, 20]),
        *([3, C, 0, 15], [3, B, 20, 30], [3, A, 60, 90]),
        *([4, B, 40, 90], [4, A, 90, 190]),
    ]
    assert bars.setups.tolist() == [[3, B, 15, 20]]
    assert bars.idle[:, [0, 2, 3]].tolist() == [[3, 30, 60]]


def planned_again(previous_queues, queues=QUEUES):
    shop = works(past=[{"now": 0, "free": 0}] * 6, previous_queues=previous_queues)
    return Timetable.of(Schedule(instance=shop, order=[A, B, C], queues=queues))


@pytest.mark.parametrize(
    ("previous_queues", "new", "rerouted", "moved"),
    [
        (QUEUES, "", "", ""),
        ([[A], [B], [], [B, A, C], [B, A], []], "", "", "C"),
        ([[A], [B], [], [B, A], [B, A], []], "C", "", ""),
        # That B overtakes A further down follows from its other press.
        ([[A, B], [], [], [C, A, B], [A, B], []], "", "B", ""),
        ([[A], [B], [], [A, C, B], [A, B], []], "", "", "A"),
    ],
)
def test_what_changed_in_the_queues(previous_queues, new, rerouted, moved):
    found = plan_keys(planned_again(previous_queues))["changes"]
    assert [found[how] for how in ("new", "rerouted", "moved")] == [
        *map(list, (new, rerouted, moved))
    ]


def test_the_news_name_both_machines_and_count_the_old_ones_wait():
    timetable = planned_again([[], [B], [A], [C, B, A], [B], [A]])
    # A was late only by its cooling after Kiln 2. C ended in time.
    ends = [START + dt.timedelta(minutes=minutes) for minutes in (60, 90, 10)]
    shop = with_origin(timetable.instance, previous_ends=tuple(ends))
    assert news(timetable._replace(instance=shop), None)[-1].text == (
        "rerouted: A (Press C to Press A, Kiln 2 to Kiln 1); newly late: C"
    )


def test_a_running_kiln_that_gets_no_more_orders_goes_out(capsys):
    def past(*operations, **more):
        jobs, starts, ends = zip(*operations, strict=True) if operations else ((), (), ())
        times = {"starts": starts, "ends": ends, "setup_starts": starts, "setups": [0] * len(jobs)}
        return {"now": 50, "free": max([50, *ends]), "jobs": jobs, **times, **more}

    pasts = [past((A, 0, 60)), past((B, 0, 20)), past(), past((C, 0, 15), (B, 20, 30))]
    shop = changed(works(), past=[*pasts, past((B, 40, 90), running=True), past()])
    plan = Schedule(instance=shop, order=[A, B, C], queues=[*QUEUES[:4], [B], [A]])
    timetable = Timetable.of(plan)
    assert campaigns_of(timetable) == [(4, None, 90), (5, 90, 190)]
    assert not any(totals.standstills for totals in machine_totals(timetable))
    assert "Press B no orders Press C no orders Trim A Kiln" in " ".join(
        printed(plan, capsys).split()
    )


@pytest.mark.slow
def test_a_picture_names_the_stages(plan, tmp_path):
    figure = noidle.plot(plan, tmp_path / "plan.svg")
    axes = figure.axes[0]
    stages = [
        (one.get_text(), one.get_position()[1]) for one in axes.child_axes[0].get_yticklabels()
    ]
    assert stages == [(PRESS, 1), ("Kiln", 4.5)]
    assert axes.get_yticklabels()[5].get_text() == "Kiln 2\n(no orders)"


PROBE = """<script>
const listed = (value) => {
  machineChoice.value = value;
  machineChoice.dispatchEvent(new Event("input"));
  const shown = [...table.tBodies[0].rows].filter((row) => !row.hidden);
  return shown.map((row) => row.cells[1].textContent);
};
document.title = JSON.stringify({
  stages: textsOf(chart.querySelectorAll(".stage")),
  tip: describe(operationAt({ x: xOf(25), y: 3.5 * rowHeight })),
  nothing: operationAt({ x: xOf(0), y: 2.5 * rowHeight }),
  listed: ["3", "stage 0", "5", ""].map(listed),
  searched: searchedTexts,
  injected: document.querySelectorAll("i:not(.legend i)").length,
});
</script>"""


@pytest.mark.slow
@browser.needed
def test_the_page_lists_a_machines_orders_in_its_own_sequence(plan, tmp_path):
    noidle.plot(plan, page := tmp_path / "plan.html")
    page.write_text(re.sub("<meta http-equiv.*", "", page.read_text("utf-8")) + PROBE, "utf-8")
    title = re.search("<title>(.*?)</title>", browser.dom_of(page, "--window-size=1280,800"))
    seen = json.loads(html.unescape(title[1]))
    assert seen["stages"] == [PRESS, "", "Kiln"] and seen["injected"] == 0
    assert "5 min, cup to jug" in seen["tip"] and "from Press B, on to Kiln 1" in seen["tip"]
    assert seen["nothing"] is None and not any("press" in text for text in seen["searched"])
    assert seen["listed"] == [["C", "B", "A"], ["A", "B"], [], ["A", "B", "C"]]


@pytest.mark.slow
def test_the_figures_of_random_plans_are_the_simulations(capsys, tmp_path):
    rng = random.Random(3)
    unused = 0
    for shop in simulation_stages.random_stages(seed=3, count=25, jobs=(1, 6), machines=(2, 6)):
        queues, stops = simulation_stages.random_plan(rng, shop)
        rows, ends, _ = simulation_stages.simulate(shop, queues, stops)
        plan = Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)
        timetable = Timetable.of(plan)
        for order in orders_of(timetable):
            own = {machine: row[order.job] for machine, row in enumerate(rows) if order.job in row}
            assert order.route == tuple(own)
            assert (order.start, order.end) == (own[min(own)][0], ends[order.job])
        for machine, totals in enumerate(machine_totals(timetable)):
            assert totals.work == sum(shop.times[job][machine] for job in rows[machine])
            assert totals.end == max((end for _, end in rows[machine].values()), default=0)
            assert totals.idle == 0 or not shop.no_idle[machine]
        for machine, position, start, end in bars_of(timetable).work.tolist():
            first, last = rows[machine][plan.order[position]]
            assert first <= start < end <= last
        assert all(queues[campaign.machine] for campaign in campaigns_of(timetable))
        assert printed(plan, capsys).count("no orders") == 3 * queues.count([])
        noidle.plot(plan, tmp_path / "plan.html")
        assert str(ABSENT) not in (tmp_path / "plan.html").read_text("utf-8")
        unused += queues.count([])
    assert unused >= 5


@pytest.mark.slow
def test_without_the_named_orders_every_machine_has_its_previous_queue():
    rng = random.Random(4)
    rerouted = moved = 0
    for fresh in simulation_stages.random_stages(4, 25, (3, 6), (2, 5), campaigns=False):
        shop, state = simulation_stages.with_a_past(rng, changed(fresh, first=()))
        queues, stops = simulation_stages.random_plan(rng, shop, state)
        plan = Schedule(instance=shop, order=range(shop.jobs), queues=queues, stops=stops)
        timetable = Timetable.of(plan)
        found = changes(timetable, orders_of(timetable))
        named = {shop.job_names.index(name) for name in found["rerouted"] + found["moved"]}
        for old, new in zip(shop.previous_queues, queues, strict=True):
            assert [job for job in old if job not in named] == [
                job for job in new if job not in named
            ]
        _, _, standstill = simulation_stages.simulate(shop, queues, stops, state)
        gaps = [gap for totals in machine_totals(timetable) for gap in totals.standstills]
        assert sum(gap.length for gap in gaps) == standstill
        rerouted += len(found["rerouted"])
        moved += len(found["moved"])
    assert min(rerouted, moved) >= 5
