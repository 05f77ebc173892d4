"""What a planner reads in the terminal, the workbook, the chart and the page."""

import datetime as dt
import html
import itertools
import json
import random
import re

import openpyxl
import pytest

import browser
import noidle
import simulation
from noidle import Schedule
from noidle.cli.summary import print_plan, result_lines
from noidle.problem.timetable import Timetable
from noidle_planner.handouts.bars import bars_of
from noidle_planner.handouts.looks import colour_groups
from noidle_planner.json_keys import plan_keys
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.plan.machines import machine_totals
from noidle_planner.plan.span import span_of
from noidle_planner.words.lengths import working_time

# The press ends A at 06:30:45, and B at 07:30:45. B passes the glazing by, but in another colour.
BOOK = """Order,Product,Colour,Customer,Town,Rep,Van,Comment,Due,Weight,Press (min),Glazing (min)
A,Shower tray,White,Inn,Ely,Al,Red van,Pack by hand,2027-03-08 07:00,3,30.75,60
B,shower tray,Sand,Inn,Ely,Al,Red van,,2027-03-08 07:00,1,60,0
C,Basin,Sand,Inn,Ely,Al,Red van,,,1,4200,20
D,Shower tray,Sand,Inn,Ely,Al,Red van,,,1,10,0
"""
RULES = {"start": "2027-03-08 06:00", "no_idle": "none", "changeover": "Glazing=15 by Colour"}
FRIDAY = dt.datetime(2027, 3, 12, 6)
WITH_SECONDS = r"\d\d:\d\d:\d\d"


@pytest.fixture
def plan(read):
    shop, _ = read(BOOK, "book.csv", weight="Weight", **RULES)
    return Schedule(instance=shop, order=range(4))


@pytest.fixture
def terminal(capsys):
    def printed(schedule, result=None):
        lines = result_lines(schedule.instance, result) if result else []
        print_plan(Timetable.of(schedule), result, lines)
        text = capsys.readouterr().out
        assert max(map(len, text.splitlines())) <= 80
        return text

    return printed


def workbook_of(schedule):
    noidle.write(schedule, "plan.xlsx")
    return openpyxl.load_workbook("plan.xlsx")


def page_of(schedule, folder):
    noidle.plot(schedule, folder / "plan.html")
    return (folder / "plan.html").read_text(encoding="utf-8")


def test_people_see_no_seconds(plan, terminal, tmp_path):
    for text in (terminal(plan), page_of(plan, tmp_path), plan._repr_html_()):
        assert "06:30" in text and not re.search(WITH_SECONDS, text)
    book = workbook_of(plan)
    assert book["Press"]["D3"].value == dt.datetime(2027, 3, 8, 6, 30)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.number_format.endswith("ss") for cell in cells)


def test_files_that_are_read_back_keep_the_seconds(plan, tmp_path):
    assert workbook_of(plan)["Schedule"]["H2"].value == dt.datetime(2027, 3, 8, 6, 30, 45)
    for name in ("plan.csv", "plan.json"):
        noidle.write(plan, name)
        assert "Mon 2027-03-08 06:30:45" in (tmp_path / name).read_text(encoding="utf-8")


def test_quick_work_keeps_its_seconds(terminal):
    shop = noidle.from_times([[20, 45], [30, 10]], unit="s", start="2027-03-08 06:00")
    assert "Mon 06:01:05" in terminal(Schedule(instance=shop, order=[0, 1]))


def test_planning_again_takes_no_shown_time_for_a_correction(plan, read):
    def notes():
        again = {"previous": "plan.xlsx", "now": "2027-03-08 09:00"}
        return read(BOOK, "book.csv", **RULES, **again)[1]

    book = workbook_of(plan)
    assert "plan.xlsx" not in notes()
    book["Press"]["D3"] = dt.datetime(2027, 3, 8, 6, 30, 45)  # as earlier releases wrote it
    book.save("plan.xlsx")
    assert "plan.xlsx" not in notes()
    book["Press"]["D3"] = dt.datetime(2027, 3, 8, 6, 31)
    book.save("plan.xlsx")
    assert "sheet Press, row 3: times on this sheet are not read" in notes()


@pytest.mark.parametrize(
    ("ticks", "unit", "words"),
    [
        (4200, {"name": "min"}, "70 h"),
        (42124, {"name": "min", "decimals": 1}, "70 h 12 min"),
        (14958, {"name": "min"}, "249 h"),
        (0, {"name": "min", "decimals": 2}, "0"),
        (4200, {"clock": "h:mm"}, "70:00"),
        (3, {"name": "d"}, "3 d"),
        (4200, {}, "4200"),
    ],
)
def test_working_time_is_said_in_hours(ticks, unit, words):
    assert working_time(noidle.Instance(times=[[1]], unit=unit), ticks) == words


def test_the_machines_and_the_run_lists_count_hours(plan, terminal):
    assert re.search(r"Press .* 71 h 41 min", terminal(plan))
    assert "70 h" in [row[4] for row in workbook_of(plan)["Press"].values]


def test_a_weighted_tardiness_says_so(plan, terminal):
    as_typed = noidle.Algorithm(
        name="as-typed",
        run=lambda *_: noidle.Answer(range(4)),
        objectives=["total-tardiness", "makespan"],
        supports=["mixed", "setups", "weights"],
        heuristic=True,
    )
    result = noidle.solve(plan.instance, method=as_typed, objective="total-tardiness")
    # A is 30.75 minutes late and counts thrice. B is 45.75 minutes late.
    assert "138.00 (2 h 18 min) weighted" in terminal(plan, result)
    assert all("138.00 weighted" in shown._repr_html_() for shown in (result, plan))
    summary = {row[0]: row[1:] for row in workbook_of(plan)["Summary"].values}
    assert summary["total tardiness"] == (138, "2 h 18 min weighted")
    assert "weighted" not in str(summary["makespan"])


def test_a_run_list_keeps_the_changeover_of_an_order_that_passes_by(plan):
    _, _, first, changeover, _, third, *foot = workbook_of(plan)["Glazing"].values
    assert (first[1], third[1], len(foot)) == ("A", "C", 2)
    filled = [value for value in changeover if value is not None]
    assert filled == [dt.datetime(2027, 3, 8, 7, 30), "15 min, White to Sand"]


@pytest.fixture
def over_the_weekend():
    """The press is changed over for an hour on Friday, and for another on Monday."""
    shop = noidle.Instance(
        times=[[5], [13]],
        job_names=["A", "B"],
        machine_names=["Press"],
        no_idle=[False],
        unit={"name": "h"},
        start=FRIDAY,
        hours=["Mon-Fri 06:00-12:00"],
        closed=[[(dt.datetime(2027, 3, 16), dt.datetime(2027, 3, 17, 9))]],
        setups=[noidle.Setups(kinds=["Mug", "Jug"], jobs=["Mug", "Jug"], times=[[0, 2], [2, 0]])],
    )
    return Schedule(instance=shop, order=[0, 1])


def test_a_run_list_has_each_days_work_under_that_day(over_the_weekend):
    def at(day, hour):
        return dt.datetime(2027, 3, day, hour)

    rows = list(workbook_of(over_the_weekend)["Press"].values)[1:-2]
    assert [[value for value in row if value is not None] for row in rows] == [
        ["Fri 2027-03-12"],
        [1, "A", at(12, 6), at(12, 11), "5 h"],
        [at(12, 11), "2 h, Mug to Jug, for B"],
        ["Mon 2027-03-15"],
        [2, "B", at(15, 7), at(18, 11), "13 h", at(15, 6), "continued, Mug to Jug"],
        ["Wed 2027-03-17"],
        ["B (continued)", "from 09:00", at(18, 11)],
        ["Thu 2027-03-18"],
        ["B (continued)", "from 06:00", at(18, 11)],
    ]


@pytest.mark.parametrize("column", "CD")
def test_planning_again_notes_only_typed_times_on_a_continued_row(read, column):
    rules = {**RULES, "hours": "Mon-Fri 06:00-22:00"}

    def notes():
        return read(BOOK, "book.csv", **rules, previous="plan.xlsx", now="2027-03-08 09:00")[1]

    shop, _ = read(BOOK, "book.csv", **rules)
    book = workbook_of(Schedule(instance=shop, order=range(4)))
    assert "plan.xlsx" not in notes()
    row = next(cell.row for cell in book["Press"]["B"] if cell.value == "C (continued)")
    book["Press"][f"{column}{row}"] = dt.datetime(2027, 3, 9, 8)
    book.save("plan.xlsx")
    assert f"sheet Press, row {row}: times on this sheet are not read" in notes()


def test_a_run_list_has_comments_a_key_and_a_date(plan):
    days = {dt.date.today()}
    sheet = workbook_of(plan)["Press"]
    header, _, first, *_, foot = sheet.values
    days.add(dt.date.today())
    assert (header[-1], first[-1]) == ("Comment", "Pack by hand")
    issued = re.fullmatch(r"Issued \w+ (\S+) \d\d:\d\d. Red: the order will be late.", foot[0])
    assert dt.date.fromisoformat(issued[1]) in days
    assert sheet.oddHeader.right.text == foot[0]


def test_a_product_has_one_colour_however_it_is_typed():
    kinds = ["Shower tray", "shower tray", " Shower  tray ", "basin"]
    times = [[int(old != new) for new in kinds] for old in kinds]
    setups = noidle.Setups(kinds=kinds, jobs=kinds, times=times)
    shop = noidle.Instance(times=[[1]] * 4, setups=[setups])
    assert colour_groups(shop) == ([1, 1, 1, 0], ["basin", "Shower tray"])


def test_a_thin_week_is_coloured_by_product_too(read):
    book = "Order,Product,Colour,Glazing (min)\nA,Mug,Sand,5\nB,Jug,Sand,5\nC,Vase,White,5\n"
    shop, _ = read(book, "book.csv", **RULES)
    assert colour_groups(shop) == ([1, 0, 2], ["Jug", "Mug", "Vase"])


@pytest.mark.slow
def test_a_narrow_bar_of_a_small_chart_has_a_label():
    shop = noidle.Instance(times=[[900, 900], [1, 900]], job_names=["A", "B"])
    (axes,) = noidle.plot(Schedule(instance=shop, order=[0, 1])).axes
    assert sorted(text.get_text() for text in axes.texts) == ["A", "A", "B", "B"]


@pytest.mark.slow
def test_late_orders_stand_apart_from_the_products(plan):
    figure = noidle.plot(plan)
    key, late = figure.legends
    assert [text.get_text() for text in key.texts][:3] == ["Basin", "Shower tray", "changeover"]
    assert late.get_title().get_text() == "Late orders"
    assert [text.get_text()[:3] for text in late.texts] == ["A (", "B ("]
    figure.draw_without_rendering()
    assert late.get_window_extent().y0 >= 0
    assert late.get_window_extent().y1 <= key.get_window_extent().y0 + 1
    assert key.get_window_extent().y1 <= figure.axes[0].get_tightbbox().y0 + 1


@pytest.fixture
def weeks_later(plan, read):
    """All four orders are done and deleted, and the book has two new ones."""
    noidle.write(plan, "first.csv")
    book = "Order,Press (min),Glazing (min)\nE,60,60\nF,60,3000\n"
    again = {"previous": "first.csv", "now": "2027-03-29 06:00"}
    shop, _ = read(book, "book.csv", start=RULES["start"], no_idle="none", **again)
    return Schedule(instance=shop, order=range(2))


def test_weeks_later_the_terminal_begins_now(weeks_later, terminal):
    text = terminal(weeks_later)
    assert re.search(r"Runs +Mon 2027-03-29 06:00 to Wed 2027-03-31 10:00", text)
    assert "count from the first plan's start" in " ".join(text.split())
    *_, press, _, ruler, ends, _ = text.splitlines()
    assert re.match(r"Press {3}\S", press)
    assert (ruler.split(), ends.split()) == (["|Tue", "|Wed"], ["Mon", "06:00", "Wed", "10:00"])


def test_weeks_later_the_handouts_begin_now(weeks_later, tmp_path):
    three_weeks = 21 * 24 * 60
    (axes,) = noidle.plot(weeks_later).axes
    assert axes.get_xlim()[0] == three_weeks
    assert "makespan" not in axes.get_title(loc="left")
    assert f'"begin":{three_weeks},' in page_of(weeks_later, tmp_path)
    summary = {row[0]: row[1] for row in workbook_of(weeks_later)["Summary"].values}
    assert summary["starts"] == dt.datetime(2027, 3, 29, 6)


@pytest.mark.parametrize(("now", "begin"), [(20, 0), (500, 500)])
def test_a_kiln_is_lit_anew_after_a_finished_order_that_is_kept(now, begin, terminal):
    def past(start):
        done = {"starts": [start], "ends": [start + 2], "setup_starts": [start], "setups": [0]}
        return {"now": now, "free": now, "jobs": [0], **done}

    shop = noidle.Instance(
        times=[[2, 2], [3, 5]],
        no_idle=[False, True],
        unit={"name": "h"},
        start=FRIDAY,
        first=[0],
        past=[past(0), past(2)],
    )
    schedule = Schedule(instance=shop, order=[0, 1])
    timetable = Timetable.of(schedule)
    assert span_of(timetable) == (begin, now + 8)
    assert campaigns_of(timetable) == [(1, now + 3, now + 8)]
    assert bars_of(timetable).work[:, 2].min() == begin
    works = "5 h" if begin else "7 h"
    assert re.search(f"M2 +yes .* {works} +0\n", terminal(schedule))


@pytest.fixture
def two_campaigns():
    """The press ends C only on Monday, so the kiln is out from Friday 16:00 to Monday 07:00."""
    shop = noidle.Instance(
        times=[[2, 4], [2, 4], [5, 3]],
        job_names=["A", "B", "C"],
        machine_names=["Press", "Kiln"],
        no_idle=[False, True],
        unit={"name": "h"},
        start=FRIDAY,
        hours=["Mon-Fri 06:00-12:00", None],
        overtime=[[(dt.datetime(2027, 3, 13, 8), dt.datetime(2027, 3, 13, 10))], []],
        relight=[None, 24],
    )
    return Schedule(instance=shop, order=range(3), stops=[(1, 2)])


def test_the_terminal_shows_campaigns_and_overtime(two_campaigns, terminal):
    text = terminal(two_campaigns)
    assert "Kiln: light Fri 08:00, let it go out Fri 16:00" in text
    assert "Kiln: light Mon 07:00, let it go out Mon 10:00" in text
    assert "overtime for Press: Sat 2027-03-13 08:00 to 10:00" in " ".join(text.split())
    assert re.search(r"Kiln +yes +Fri 08:00 +Mon 10:00 +11 h +0\n", text)
    assert re.search(r"Kiln \* .*~{40}", text) and "~ out" in text


def test_the_hours_name_every_rule_and_the_closures(two_campaigns, terminal, tmp_path):
    def day(number, *hours):
        return tuple(dt.datetime(2027, 3, number) + dt.timedelta(hours=hour) for hour in hours)

    within, during_the_stop, after_the_plan = day(12, 10, 12), day(14, 0, 24), day(30, 0, 24)
    closed = [[during_the_stop], [within, during_the_stop, after_the_plan]]
    rules = {"closed": closed, "may_pause": [False, True]}
    shop = noidle.Instance(**dict(two_campaigns.instance) | rules)
    schedule = Schedule(instance=shop, order=range(3), stops=[(1, 2)])
    summary = str(list(workbook_of(schedule)["Summary"].values))
    for text in (" ".join(terminal(schedule).split()), summary, page_of(schedule, tmp_path)):
        assert "time to relight Kiln: 24 h" in text
        assert "no pause within an operation: Press" in text
        assert "closure of the line: Sun 2027-03-14 00:00 to 24:00" in text
        assert "Kiln is closed within a campaign, Fri 2027-03-12 10:00 to 12:00. Its" in text
        assert "2027-03-30" not in text


def test_the_workbook_shows_campaigns(two_campaigns):
    book = workbook_of(two_campaigns)
    assert [row[1] or row[0] for row in book["Kiln"].values][1:-2] == [
        "Fri 2027-03-12",
        "Light Kiln: Fri 2027-03-12 08:00",
        "A",
        "B",
        "Let Kiln go out: Fri 2027-03-12 16:00",
        "Mon 2027-03-15",
        "Light Kiln: Mon 2027-03-15 07:00",
        "C",
        "Let Kiln go out: Mon 2027-03-15 10:00",
    ]
    assert [row[1] for row in book["Summary"].values if row[0] == "campaign"] == [
        "Kiln: light Fri 2027-03-12 08:00, let it go out Fri 2027-03-12 16:00",
        "Kiln: light Mon 2027-03-15 07:00, let it go out Mon 2027-03-15 10:00",
    ]


def test_a_chart_shows_a_stop_as_out_and_overtime_as_open(two_campaigns, tmp_path):
    bars = bars_of(Timetable.of(two_campaigns))
    assert (bars.stops.tolist(), bars.idle.tolist()) == ([[1, 2, 10, 73]], [])
    assert bars.closed[:, 2:].tolist() == [[6, 26], [28, 72]]
    key, campaigns = noidle.plot(two_campaigns).legends
    assert key.texts[-1].get_text() == "out"
    assert campaigns.texts[1].get_text() == "Kiln: light Mon 07:00, let it go out Mon 10:00"
    assert "<li>Kiln: light Mon 2027-03-15 07:00" in page_of(two_campaigns, tmp_path)
    assert "<td>Kiln</td><td>Fri 2027-03-12 16:00</td>" in two_campaigns._repr_html_()


def test_a_machine_that_is_lit_once_has_one_campaign_and_no_relights(two_campaigns):
    (stop,) = plan_keys(Timetable.of(two_campaigns))["relights"]
    assert (stop["machine"], stop["job"], stop["from"], stop["to"]) == ("Kiln", "C", 10, 73)
    lit_once = Timetable.of(Schedule(instance=two_campaigns.instance, order=range(3)))
    assert plan_keys(lit_once)["relights"] == []
    assert campaigns_of(lit_once) == [(1, 65, 76)]


@pytest.mark.slow
@pytest.mark.parametrize("relight", [None, 2])
def test_check_says_that_a_sequence_may_have_better_stops(relight, cli):
    shop = noidle.Instance(times=[[9, 1]] * 2, no_idle=[False, True], relight=[None, relight])
    noidle.write(shop, "shop.json")
    ran = cli("check", "shop.json", "--sequence", "1,2")
    assert ("solve --first" in ran.stderr) == (relight is not None)


def test_many_campaigns_do_not_flood_the_terminal(terminal):
    shop = noidle.Instance(times=[[9, 1]] * 30, no_idle=[False, True], relight=[None, 2])
    text = terminal(Schedule.from_sequence(shop, range(1, 31)))
    assert text.count("let it go out") == 8 and "and 22 more" in text


@pytest.mark.parametrize(
    ("stops", "campaigns", "standstills"),
    [
        ([(1, 1)], [(1, None, 13), (1, 32, 36)], [2]),
        ([(1, 0)], [(1, None, 10), (1, 31, 36)], []),
    ],
)
def test_a_stop_of_a_running_machine_is_no_standstill(stops, campaigns, standstills):
    """The orders reach the kiln at 12 and 32. Its last one, which is deleted, ended at 9."""
    shop = noidle.Instance(
        times=[[2, 1], [20, 4]],
        no_idle=[False, True],
        unit={"name": "h"},
        start=FRIDAY,
        relight=[None, 12],
        past=[{"now": 10, "free": 10}, {"now": 10, "free": 10, "running": True, "last_end": 9}],
    )
    timetable = Timetable.of(Schedule(instance=shop, order=[0, 1], stops=stops))
    assert campaigns_of(timetable) == campaigns
    assert [gap["length"] for gap in plan_keys(timetable)["stops"]] == standstills


def test_a_stop_after_a_changeover_stands_between_it_and_the_work():
    """The kiln is changed over for A by 07:00. Now is 08:00, and the press needs 6 hours."""
    begun = {"jobs": [0], "starts": [None], "ends": [None], "setup_starts": [0], "setups": [1]}
    changeover = noidle.Setups(
        kinds=["Mug", "Jug"], jobs=["Jug"], times=[[0, 1], [1, 0]], before="Mug"
    )
    shop = noidle.Instance(
        times=[[6, 2]],
        job_names=["A"],
        machine_names=["Press", "Kiln"],
        no_idle=[False, True],
        unit={"name": "h"},
        start=FRIDAY,
        first=[0],
        setups=[None, changeover],
        relight=[None, 4],
        past=[
            {"now": 2, "free": 2},
            {"now": 2, "free": 2, "running": True, "last_end": 1, **begun},
        ],
    )
    schedule = Schedule(instance=shop, order=[0], stops=[(1, 0)])
    rows = list(workbook_of(schedule)["Kiln"].values)[2:-2]
    assert [row[1] or row[0] or row[-1] for row in rows] == [
        "1 h, Mug to Jug, for A",
        "Let Kiln go out: Fri 2027-03-12 08:00",
        "Light Kiln: Fri 2027-03-12 14:00",
        "A",
        "Let Kiln go out: Fri 2027-03-12 16:00",
    ]
    bars = bars_of(Timetable.of(schedule))
    assert (bars.stops.tolist(), bars.idle.tolist()) == ([[1, 0, 1, 8]], [])


@pytest.mark.slow
def test_campaigns_are_the_simulations_unbroken_work():
    rng = random.Random(5)
    split = 0
    for shop in simulation.random_works(5, 60, campaigns=True):
        sequence, _ = next(simulation.plans(shop))
        stops = [stop for stop in simulation.possible_stops(shop, sequence) if rng.random() < 0.4]
        operations, _, _ = simulation.simulate(shop, sequence, stops=stops)
        timetable = Timetable.of(Schedule(instance=shop, order=sequence, stops=stops))
        campaigns = campaigns_of(timetable)
        for machine, relight in enumerate(shop.relight):
            if relight is None:
                continue
            is_open = simulation.calendar_of(shop, machine)
            own = [campaign for campaign in campaigns if campaign.machine == machine]
            burns = sum(is_open(tick) for _, lit, out in own for tick in range(lit, out))
            pairs = itertools.pairwise([None, *sequence])
            setups = sum(simulation.setup(shop, machine, *pair) for pair in pairs)
            assert burns == setups + sum(times[machine] for times in shop.times)
            assert {out for _, _, out in own} <= {end for _, end in operations[machine].values()}
            assert machine_totals(timetable)[machine].idle == 0
            split += len(own) > 1
    assert split >= 5


def seen_on_the_page(schedule, folder, expression):
    probe = f"<script>document.title = JSON.stringify({expression})</script>"
    page = folder / "plan.html"
    page.write_text(re.sub("<meta http-equiv.*", "", page_of(schedule, folder)) + probe, "utf-8")
    title = re.search("<title>(.*?)</title>", browser.dom_of(page, "--window-size=1280,800"))
    return json.loads(html.unescape(title[1]))


@pytest.mark.slow
@browser.needed
def test_the_pages_table_fits_a_laptop(read, tmp_path):
    headings = ",".join(f"Customer{letter}" for letter in "abcdefghijkl")
    cells = ",".join(["Riverside Pottery"] * 11 + ["https://example.org/" + "x" * 200])
    rows = [f"Order,Due,Press (min),{headings}", f"A,2027-03-01,60,{cells}", f"B,,60,{cells}"]
    shop, _ = read("\n".join(rows), "book.csv", start=RULES["start"])
    fits = "[rows[0].cells.length, table.getBoundingClientRect().right <= innerWidth]"
    assert seen_on_the_page(Schedule(instance=shop, order=[0, 1]), tmp_path, fits) == [18, True]


@pytest.mark.slow
@browser.needed
def test_weeks_later_the_page_offers_only_its_own_days(weeks_later, tmp_path):
    seen = seen_on_the_page(weeks_later, tmp_path, "[when(from), ...textsOf(dayChoice.options)]")
    assert seen[:3] == ["Mon 2027-03-29 06:00", "All days", "Mon 2027-03-29"]


@pytest.mark.slow
@browser.needed
def test_the_page_draws_a_stop_and_marks_the_campaigns(two_campaigns, tmp_path):
    counts = "['rect', '.campaign'].map((shape) => chart.querySelectorAll(shape).length)"
    assert seen_on_the_page(two_campaigns, tmp_path, counts) == [1, 4]
