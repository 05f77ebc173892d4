"""The works' workbook, its flags and its keys."""

import copy
import datetime as dt
import json
from pathlib import Path

import openpyxl
import pytest

import noidle
import truth
from books import workbook
from noidle import InputError
from noidle.toolkit import changed
from noidle_files.cells.shifts import read_hours
from noidle_planner.template.workbook import write_template

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")

SHEETS = {
    "Line": [
        ["Machine", "No-idle", "Hours", "Changeover by", "Changeover", "Set up for", "Wait after"],
        ["Press", "no", "Mo-Fr 6-14", "Product", "0:20"],
        ["Glazing", None, "Mo-Fr 6-14", "Colour", None, "White"],
        ["Kiln", "yes", None, None, None, None, "1.5 h"],
    ],
    "Orders": [
        ["Order", "Product", "Colour", "Quantity", "Due"],
        ["A", "Cup", "White", 100, dt.date(2027, 3, 8)],
        ["B", "Bowl", "Blue", 50],
        ["C", "cup", "blue", 20],
    ],
    "Products": [
        ["Product", "Press (min)", "Glazing (min)", "Kiln (min)"],
        ["Cup", 0.5, 1, 2],
        ["Bowl", 1, 2, 3],
    ],
    "Changeovers Glazing": [[None, "White", "Blue"], ["White", "-", 10], ["Blue", 45, 0]],
    "Closed": [
        ["From", "To", "Machine"],
        [dt.datetime(2027, 3, 8, 7), dt.time(8), "Press"],
        [dt.date(2027, 3, 9)],
    ],
    "Settings": [["Start", dt.datetime(2027, 3, 8, 6)], ["Objective", "Max tardiness"]],
}
TUESDAY = {"from": "2027-03-09 00:00", "to": "2027-03-10 00:00"}
KEYS = {
    "setups": [
        {"kinds": ["C", "B"], "jobs": ["C", "B", "C"], "times": [[0, 20], [20, 0]]},
        {"kinds": ["W", "B"], "jobs": ["W", "B", "B"], "times": [[0, 10], [45, 0]], "before": "W"},
        None,
    ],
    "waits": [[0, 0, 90]] * 3,
    "hours": ["Mon-Fri 06:00-14:00"] * 2 + [None],
    "closed": [
        {"from": "2027-03-08 07:00", "to": "2027-03-08 08:00", "machines": ["Press"]},
        TUESDAY,
    ],
}
TIMES, NAMES = [[50, 100, 200], [50, 100, 150], [10, 20, 40]], ["Press", "Glazing", "Kiln"]
LINE = {"no_idle": "Kiln", "start": "2027-03-08 06:00", "unit": "min"}
TABLE = """Order,Colour,Size,Press,Kiln,Cooling,Setup
A,red,S,10,20,30,1
B,Red,L,10,20,,2
C,blue,L,10,20,5,3
"""


def expected():
    return noidle.from_times(TIMES, machine_names=NAMES, **LINE, **KEYS).fingerprint


def book(change=lambda sheets: None):
    change(sheets := copy.deepcopy(SHEETS))
    return workbook(**sheets)


def cell(sheet, row, column, value):
    def change(sheets):
        sheets[sheet][row] += [None] * (column + 1 - len(sheets[sheet][row]))
        sheets[sheet][row][column] = value

    return change


def test_the_workbook_and_json_and_keywords_give_one_shop(read):
    shop, notes = read(book(), "works.xlsx")
    assert (shop.fingerprint, shop.due, notes) == (expected(), (1080, None, None), "")
    text = json.dumps({"format_version": 3, "times": TIMES, "machines": NAMES, **LINE, **KEYS})
    assert read(text, "works.json")[0].fingerprint == expected()
    assert read(text, "works.json", machines="Press,Kiln")[0].closed == shop.closed[::2]
    assert read(text, "works.json", no_setups=True)[0].setups == ()


def test_case_order_titles_and_other_sheets_do_not_matter(read):
    def shuffled(rows):
        width = len(rows[0])
        turned = [(row + [None] * width)[:width][::-1] for row in rows]
        return [["Week 10"], [], [one.upper() for one in turned[0]], *turned[1:]]

    sheets = {
        name.lower(): shuffled(SHEETS[name]) for name in ("Closed", "Products", "Orders", "Line")
    }
    pairs = [["From", "To", "Time"], ["white", "blue", "10 min"], ["blue", "white", 45]]
    sheets |= {
        "Prices": [[1, 2], [3, 4]],
        "CHANGEOVERS glazing": pairs,
        "settings": SHEETS["Settings"],
    }
    assert read(workbook(**sheets), "works.xlsx")[0].fingerprint == expected()


def test_flags_win_over_the_workbook_and_its_settings_over_the_defaults(read):
    flags = {
        "hours": "Press=always",
        "wait": "Kiln=5",
        "closed": "Kiln=2027-04-01",
        "no_idle": "none",
    }
    shop, _ = read(book(), "works.xlsx", changeover="Glazing=7 by Product", **flags)
    assert shop.hours == (None, "Mon-Fri 06:00-14:00", None) and shop.waits == ((0, 0, 5),) * 3
    assert list(map(len, shop.closed)) == [2, 1, 2] and shop.setups[1].times == ((0, 7), (7, 0))
    assert noidle.solve("works.xlsx").objective == "max-tardiness"
    assert noidle.solve("works.xlsx", objective="makespan").objective == "makespan"


def test_the_own_time_of_an_order_wins_and_is_for_all_its_pieces(read):
    def change(sheets):
        cell("Orders", 0, 5, "Kiln (h)")(sheets)
        cell("Orders", 2, 5, 0.5)(sheets)

    shop, notes = read(book(change), "works.xlsx")
    assert [job[2] for job in shop.times] == [200, 30, 40] and "for the whole order" in notes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            cell("Orders", 2, 1, "Bowls"),
            "sheet Orders, row 3, column Product: unknown product 'Bowls'",
        ),
        (cell("Orders", 2, 2, "Red"), "sheet Orders, row 3, column Colour: unknown kind 'Red'"),
        (cell("Orders", 2, 2, None), "sheet Orders, row 3, column Colour: the cell is empty"),
        (cell("Orders", 2, 0, "a"), "sheet Orders, row 3, column Order: duplicate name"),
        (cell("Orders", 2, 4, "soon"), "sheet Orders, row 3, column Due: 'soon'"),
        (cell("Products", 2, 2, None), "sheet Products, row 3, column Glazing"),
        (
            cell("Changeovers Glazing", 2, 1, None),
            "Glazing: the changeover from 'Blue' to 'White' is missing",
        ),
        (cell("Changeovers Glazing", 2, 1, -4), "row 3, column White: the time -4 is negative"),
        (cell("Closed", 1, 2, "Pres"), "sheet Closed, row 2, column Machine: unknown machine"),
        (
            cell("Closed", 1, 1, dt.date(9999, 1, 1)),
            "row 2, column To: the machine would never be open",
        ),
        (cell("Closed", 1, 1, dt.time(6)), "row 2, column To: the closure must end after"),
        (
            cell("Line", 1, 2, "closed"),
            "sheet Line, row 2, column Hours: with 'closed' the machine is never open",
        ),
        (cell("Line", 1, 1, "maybe"), "row 2, column No-idle: 'maybe' is neither"),
        (cell("Line", 1, 3, "Shape"), "row 2, column Changeover by: unknown column 'Shape'"),
        (cell("Line", 1, 3, None), "row 2, column Changeover by: the cell is empty"),
        (cell("Line", 1, 4, None), "row 2, column Changeover: the changeover's time is missing"),
        (cell("Line", 2, 5, "Green"), "row 3, column Set up for: unknown kind 'Green'"),
        (cell("Line", 0, 2, "Hour"), "did you mean Hours"),
        (cell("Line", 3, 0, "Oven"), "no column has the times of the machine 'Oven'"),
        (cell("Settings", 1, 0, "Objektive"), "sheet Settings, row 2: unknown setting"),
        (cell("Settings", 1, 1, "fast"), "sheet Settings, row 2: unknown objective"),
        (lambda sheets: sheets.pop("Orders"), "the sheet Orders is missing"),
        (lambda sheets: sheets.update({"Changeovers Oven": [[1]]}), "unknown machine 'Oven'"),
    ],
)
def test_bad_input_names_the_sheet_the_cell_and_the_cause(read, change, message):
    with pytest.raises(InputError) as caught:
        read(book(change), "works.xlsx")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (cell("Orders", 0, 4, "Due date"), "call it Due"),
        (cell("Orders", 0, 3, "Qty"), "call it Quantity"),
        (lambda sheets: sheets.update(Closures=sheets.pop("Closed")), "call it Closed"),
    ],
)
def test_what_looks_meant_but_does_not_count_gets_a_note(read, change, note):
    assert note in read(book(change), "works.xlsx")[1]


def test_a_lone_sheet_line_with_times_is_a_plain_table(read):
    rows = [["Machine", "J1", "J2", "J3"], ["Press", 1, 2, 3], ["Kiln", 4, 5, 6]]
    assert read(workbook(Line=rows), "shop.xlsx")[0].times == ((1, 4), (2, 5), (3, 6))


@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        ("mon \N{EN DASH} fri 6:00 \N{EN DASH} 22:00", "Mon-Fri 06:00-22:00"),
        ("Mo-Fr 6-22", "Mon-Fri 06:00-22:00"),
        ("24/7", None),
        ("Mon, Wed 8.30 to 4pm", "Mon 08:30-16:00, Wed 08:30-16:00"),
        ("Sat 7-12 and 13-15; Sun closed", "Sat 07:00-12:00, Sat 13:00-15:00"),
        ("daily 2200-0600", "Mon-Sun 22:00-06:00"),
        ("24/5", "Mon-Fri 00:00-24:00"),
    ],
)
def test_hours_as_people_type_them(typed, hours):
    assert read_hours(typed) == hours


@pytest.mark.parametrize(
    "typed",
    ["6-22", "Mon-Fri 9-5", "Mon 6-25", "Fry 6-7", "daily 6-9, Sun off", "Mon 6-9, Tue", ""],
)
def test_hours_that_could_be_misread_are_refused(typed):
    with pytest.raises(InputError):
        read_hours(typed)


def test_flags_add_up_on_a_plain_table(read):
    changeover = ["Press=10 min by Colour", "Press=0:01 by size", "Kiln=Setup"]
    hours = ["Mon 6-8", "Tue 6-8", "Kiln=Sat 6-8"]
    wait = ["Kiln=Cooling", "Kiln=1 h"]
    shop, _ = read(TABLE, changeover=changeover, hours=hours, wait=wait, **LINE)
    assert shop.machine_names == ("Press", "Kiln") and [job[1] for job in shop.waits] == [
        90,
        60,
        65,
    ]
    assert shop.hours == ("Mon 06:00-08:00, Tue 06:00-08:00", "Sat 06:00-08:00")
    needed = [own.table[own.rows[0], own.rows].tolist() for own in shop.setups]
    assert needed == [[0, 1, 11], [1, 2, 3]]


def test_a_set_up_or_cooling_column_gets_a_note_with_its_flag(read):
    _, notes = read(TABLE.replace(",,", ",0,"))
    assert "--wait Kiln=Cooling" in notes and "--changeover MACHINE=Setup" in notes


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"hours": "Mon 6-8", "no_idle": "all"}, "name the machines"),
        ({"hours": "Mon 6-8", "start": None}, "need a start"),
        ({"closed": "Oven=2027-03-09"}, "unknown machine"),
        ({"closed": "soon"}, "is no date"),
        ({"wait": "3 h"}, "takes a machine"),
        ({"wait": "Kiln=3 h", "start": None, "unit": None}, "--unit"),
        ({"changeover": "Press=5 by Shape"}, "unknown column"),
        ({"setups": [None]}, "a list of 2"),
        ({"setups": [[[1]], None]}, "3 rows of 3"),
    ],
)
def test_bad_flags_are_refused(read, flags, cause):
    with pytest.raises(InputError, match=cause):
        read(TABLE, machines="Press,Kiln", **LINE | flags)


def test_kinds_stay_kinds_and_too_many_are_refused(read):
    text = "Order,Kind,Press,Kiln\n" + "".join(f"o{n},k{n % 20},3,4\n" for n in range(3000))
    shop, _ = read(text, changeover="Press=5 by Kind")
    assert len(shop.setups[0].times) == 20
    assert noidle.Schedule(instance=shop, order=range(3000)).ends[0, -1] == 3 * 3000 + 5 * 2999
    with pytest.raises(InputError, match="over the limit of 6,000,000"):
        read(text, changeover="Press=5 by Order")


def test_the_template_needs_its_relighting_and_its_overtime(read):
    write_template(Path("template.xlsx"))
    shop, notes = read(Path("template.xlsx").read_bytes())
    assert (notes, shop.relight[3], shop.may_pause[0]) == ("", 24 * 60, False)

    def tardiness(**without):
        plan = noidle.Schedule.from_sequence(changed(shop, **without), [3, 2, 6, 5, 1, 4, 7, 8])
        return plan.total_tardiness

    assert tardiness() == 0 < min(tardiness(relight=()), tardiness(overtime=()))


@pytest.mark.slow
def test_the_template_solves_and_is_never_overwritten(cli):
    cli("template", "works.xlsx")
    content = Path("works.xlsx").read_bytes()
    assert "exists" in cli("template", "works.xlsx", code=2).stderr
    assert Path("works.xlsx").read_bytes() == content
    assert openpyxl.load_workbook("works.xlsx")["Line"].data_validations.count == 3
    done = cli("solve", "works.xlsx", "--output", "plan.xlsx", "--gantt", "plan.html", "--price")
    assert "optimal" in done.stdout and "Changeovers" in done.stdout and "note" not in done.stderr
    assert "valid" in cli("check", "works.xlsx", "--schedule", "plan.xlsx").stdout


@truth.needs_data
def test_the_pottery_is_the_shop_of_its_json():
    one, other = (
        noidle.read(truth.DATA / path)
        for path in ("inputs/works.xlsx", "instances/works/works_45_1.json")
    )
    assert (one.fingerprint, one.due, one.weights) == (other.fingerprint, other.due, other.weights)
