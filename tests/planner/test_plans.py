"""A plan with dates: the workbook, the chart, the page, and reading them back."""

import datetime as dt
import html
import json
import random
import re

import openpyxl
import pytest

import browser
import noidle
import truth
from noidle import Schedule
from noidle.plugins.hints import Hints
from noidle.problem.instance import changed
from noidle.problem.timetable import Timetable
from noidle_files.schedules.audit import audit_file
from noidle_planner.handouts.bars import bars_of
from noidle_planner.handouts.looks import changeover_names
from noidle_planner.words.lengths import in_words

# In this order the kiln works from Monday 20:00 to Tuesday 04:00, and on to 09:30.
ORDERS = """Order,Customer,Due,Press,Kiln
=Mugs,<b>Inn</b>,2027-03-22,2:00,8:00
</script><img src=x onerror=alert(1)>,=1+1,2027-03-23 12:00,3:00,5:30
"""
NASTY = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def plan(read):
    return Schedule.from_sequence(read(ORDERS, start="2027-03-22 18:00")[0], [1, 2])


def test_the_workbook(plan):
    noidle.write(plan, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Schedule", "Summary", "Orders", "Press", "Kiln"]
    assert book.active.title == "Summary"
    assert next(book.worksheets[0].values)[:6] == (
        "position",
        "job",
        "machine",
        "start",
        "end",
        "duration",
    )
    at = dt.datetime
    assert list(book["Orders"].values)[:2] == [
        ("position", "job", "start", "end", "due", "late", "Customer"),
        (
            1,
            "=Mugs",
            at(2027, 3, 22, 18),
            at(2027, 3, 23, 4),
            at(2027, 3, 22),
            dt.timedelta(hours=4),
            "<b>Inn</b>",
        ),
    ]
    kiln = list(book["Kiln"].values)
    assert [row[0] for row in kiln[:5]] == ["position", "Mon 2027-03-22", 1, "Tue 2027-03-23", 2]
    assert kiln[4][2:] == (
        at(2027, 3, 23, 4),
        at(2027, 3, 23, 9, 30),
        dt.timedelta(hours=5.5),
        "=1+1",
    )
    for sheet, late, on_time in ((book["Orders"], "A2", "A3"), (book["Kiln"], "A3", "A5")):
        assert sheet[late].fill.fill_type == "solid" and sheet[on_time].fill.fill_type is None
        assert sheet.freeze_panes == "A2"
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 1
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_workbook_with_dates_has_room_for_what_happened(plan, tmp_path):
    noidle.write(plan, "plan.xlsx")
    sheet = openpyxl.load_workbook("plan.xlsx")["Schedule"]
    *_, starts, ends = sheet.columns
    for (header, *cells), name in ((starts, "actual_start"), (ends, "actual_end")):
        assert header.value == name
        assert [(c.value, c.number_format) for c in cells] == [(None, "ddd yyyy-mm-dd hh:mm")] * 4
        assert sheet.column_dimensions[header.column_letter].width > len("Mon 2027-03-22 18:00")

    noidle.write(plan, "plan.csv")
    assert "actual" not in (tmp_path / "plan.csv").read_text()
    noidle.write(Schedule.from_sequence(changed(plan.instance, start=None), [1, 2]), "plain.xlsx")
    assert "actual_end" not in next(openpyxl.load_workbook("plain.xlsx")["Schedule"].values)


def test_any_machine_can_name_a_sheet():
    names = ["Orders", "a/b", "a:b", "x" * 40, "x" * 41, "'"]
    shop = noidle.Instance(times=[[1] * 6], machine_names=names)
    noidle.write(Schedule.from_sequence(shop, [1]), "plan.xlsx")
    titles = openpyxl.load_workbook("plan.xlsx").sheetnames
    assert len(set(titles)) == 9 and max(map(len, titles)) <= 31


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_plans_read_back(kind):
    rng = random.Random(2)
    units = [{"decimals": 3, "name": "h"}, {"name": "d"}, {"clock": "h:mm"}, {"clock": "h:mm:ss"}]
    for shop in truth.dated_shops(2, 12):
        shop = changed(shop, unit=rng.choice(units), start=dt.datetime(2027, 3, 22, 6))
        order = next(truth.orders(shop))
        noidle.write(Schedule(instance=shop, order=order), f"plan.{kind}")
        audit = audit_file(shop, f"plan.{kind}", Hints())
        assert audit.violations == []
        assert (
            audit.timetable.ends[-1, list(order)].tolist()
            == truth.end_times(shop.times, shop.no_idle, order, shop.release)[-1]
        )


def test_a_plan_typed_in_dates_is_checked(plan, tmp_path):
    text = """job,machine,start,end
1,Press,22.03.2027 18:00,22.03.2027 20:00
1,Kiln,22.03.2027 20:00,23.03.2027 04:00
2,Press,22.03.2027 20:00,22.03.2027 23:00
2,Kiln,23.03.2027 04:00,23.03.2027 09:30
"""

    def kinds(text, **changes):
        (tmp_path / "plan.csv").write_text(text)
        return {
            v.kind
            for v in audit_file(changed(plan.instance, **changes), "plan.csv", Hints()).violations
        }

    assert kinds(text) == set()
    assert kinds(text.replace("04:00,23.03.2027 09:30", "04:10,23.03.2027 09:40")) == {"idle gap"}
    assert kinds(text, release=[0, 121]) == {"early start"}
    assert kinds(text, first=[1]) == {"wrong opening"}
    with pytest.raises(noidle.InputError, match="--start"):
        kinds(text, start=None)


def test_another_start_is_one_violation(plan):
    noidle.write(plan, "plan.csv")
    (violation,) = audit_file(
        changed(plan.instance, start=dt.datetime(2027, 3, 22)), "plan.csv", Hints()
    ).violations
    assert "count from Mon 2027-03-22 18:00" in violation.message


def test_the_chart_names_forty_orders_and_marks_the_late():
    shop = noidle.generate(40, 5, family="skewed")
    names = [f"Order no. {job}" for job in range(40)]
    shop = changed(shop, job_names=names, due=[0] + [None] * 39, unit={"clock": "h:mm"})
    figure = noidle.plot(Schedule.from_sequence(shop, names))
    legend = [text.get_text() for text in figure.legends[0].get_texts()]
    assert all(any(name in entry for entry in legend) for name in names)
    assert sum(entry.endswith("late)") for entry in legend) == 1
    labels = {text.get_text() for text in figure.axes[0].texts}
    assert labels == set(map(str, range(40)))
    assert all(label.get_text().endswith(":00") for label in figure.axes[0].get_xticklabels())


def test_the_charts_marks_fall_on_the_clock(plan):
    labels = [label.get_text() for label in noidle.plot(plan).axes[0].get_xticklabels()]
    assert labels[:4] == ["18:00\nMon 2027-03-22", "20:00", "22:00", "00:00\nTue 2027-03-23"]


WORKS = """Order,Product,Pieces,Press (min/pc),Kiln (min/pc),Due
SO-24130,Cup,100,3,2,2027-03-05
SO-24131,Bowl,100,3,2,
SO-24132,Cup,10,3,2,
"""


@pytest.fixture
def works(read):
    rules = {"hours": "Mon-Fri 6-14", "changeover": "Press=20 by Product", "no_idle": "Kiln"}
    shop, _ = read(WORKS, start="2027-03-08 06:00", quantity="Pieces", **rules)
    return Schedule(instance=shop, order=range(3))


def test_a_run_list_has_what_the_floor_needs(works):
    noidle.write(works, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    header, _, _, second, day, *_ = book["Press"].values
    assert (header[5:], day[0]) == (
        ("set up from", "changeover", "Product", "Pieces"),
        "Tue 2027-03-09",
    )
    assert second[3:] == (
        dt.datetime(2027, 3, 9, 8, 20),
        "5 h",
        dt.datetime(2027, 3, 8, 11),
        "20 min, Cup to Bowl",
        "Bowl",
        100,
    )
    # The kiln begins at 1380 so as not to stand, and has the first order until Tuesday 08:20.
    assert book["Orders"]["F2"].value == "3 d 8 h"
    assert ("changeovers", "Press: 2 changeovers, 40 min", None) in book["Summary"].values
    assert noidle.records(works)[2]["setup_start"] == 300


def test_the_chart_shows_changeovers_closed_hours_and_pauses(works):
    bars = bars_of(Timetable.of(works))
    assert bars.work[1:3].tolist() == [[0, 1, 320, 480], [0, 1, 1440, 1580]]
    assert bars.pauses.tolist() == [[0, 1, 480, 1440]] and bars.closed[0, 2:].tolist() == [
        480,
        1440,
    ]
    assert bars.setups[:, 2:].tolist() == [[300, 320], [1580, 1600]]
    figure = noidle.plot(works)
    assert {text.get_text() for text in figure.axes[0].texts} == {"24130", "24131", "24132"}
    assert figure.axes[0].get_yticklabels()[1].get_text() == "Kiln\n(no-idle)"
    assert {"Cup", "Bowl", "closed", "changeover"} < {
        text.get_text() for text in figure.legends[0].texts
    }


@pytest.mark.parametrize(
    ("ticks", "unit", "words"),
    [
        (40790, {"name": "min", "decimals": 1}, "2 d 20 h"),
        (150, {"name": "h", "decimals": 2}, "1 h 30 min"),
        (1439, {"name": "min"}, "23 h 59 min"),
        (86399, {"name": "s"}, "1 d"),
        (380, {"clock": "h:mm"}, "6:20"),
        (4079, {}, "4079"),
    ],
)
def test_lengths_of_time_in_words(ticks, unit, words):
    assert in_words(noidle.Instance(times=[[1]], unit=unit), ticks) == words


PROBE = """<script>(async () => {
  const seen = {}, shapes = () => chart.querySelectorAll("path").length;
  const words = () => [...chart.querySelectorAll("text")].map((text) => text.textContent);
  const box = chart.getBoundingClientRect(), middle = (plan.starts[1][1] + plan.ends[1][1]) / 2;
  const at = { clientX: box.left + xOf(middle), clientY: box.top + 1.5 * rowHeight };
  seen.words = words();
  seen.shapes = shapes();
  chart.dispatchEvent(new PointerEvent("pointermove", at));
  seen.tip = tip.hidden ? null : tip.textContent;
  byId("zoom-in").click();
  seen.zoomed = (to - from) / plan.length;
  search.value = WANTED;
  search.dispatchEvent(new Event("input"));
  seen.found = rows.filter((row) => !row.hidden).map((row) => row.cells[1].textContent);
  byId("whole").click();
  seen.rows = rows.filter((row) => !row.hidden).length;
  machineChoice.value = 1;
  dayChoice.selectedIndex = Math.min(2, dayChoice.length - 1);
  dayChoice.dispatchEvent(new Event("input"));
  const starts = rows.filter((row) => !row.hidden).map((row) => row.cells[2].textContent);
  seen.view = [byId("view").textContent, ...starts];
  seen.elements = document.querySelectorAll("img, b").length;
  seen.fits = document.documentElement.scrollWidth <= innerWidth;
  document.title = JSON.stringify(seen);
})()</script>"""


def used(schedule, wanted, folder):
    """What a user sees who hovers over the second job, zooms, and searches."""
    noidle.plot(schedule, page := folder / "plan.html")
    text = page.read_text(encoding="utf-8")
    assert "<text" in browser.dom_of(page)  # The policy lets the page's own script run.
    text = re.sub("<meta http-equiv.*", "", text) + PROBE.replace("WANTED", json.dumps(wanted))
    page.write_text(text, encoding="utf-8")
    title = re.search("<title>(.*?)</title>", browser.dom_of(page, "--window-size=1200,800"))
    return json.loads(html.unescape(title[1]))


@pytest.mark.slow
@browser.needed
def test_the_page(plan, tmp_path):
    seen = used(plan, "1+1", tmp_path)
    assert "Tue 2027-03-23 04:00 to Tue 2027-03-23 09:30" in seen["tip"] and NASTY in seen["tip"]
    assert {"1", "2", "Kiln", "Tue 2027-03-23"} <= set(seen["words"])
    assert (seen["zoomed"], seen["found"], seen["rows"], seen["elements"]) == (0.5, [NASTY], 2, 0)
    assert seen["view"] == ["Kiln, Tue 2027-03-23", "Mon 2027-03-22 20:00", "Tue 2027-03-23 04:00"]


@pytest.mark.slow
@browser.needed
def test_the_page_of_a_large_shop(tmp_path):
    seen = used(Schedule(instance=noidle.read("ta111"), order=range(500)), "437", tmp_path)
    assert seen["found"] == ["437"] and seen["rows"] == 500
    assert seen["shapes"] < 50 and seen["fits"]


def test_a_changeover_is_named_unless_it_leads_to_no_kind():
    kinds = ["white", "anyolite", "any (2)"]
    setups = noidle.Setups(kinds=kinds, jobs=kinds, times=[[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    shop = noidle.Instance(times=[[1]] * 3, setups=[setups])
    assert changeover_names(shop, 0, [0, 1, 2]) == ["", "white to anyolite", ""]
