"""The workbook's sheet Settings: each row counts, and a flag wins over it."""

import datetime as dt
import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

import noidle
from books import workbook
from noidle import InputError
from noidle.cli import app
from noidle.problem.unit import Unit

MANUAL = Path(__file__).parents[3] / "docs/works.md"
LINE = [["Machine", "No-idle"], ["Saw", "no"], ["Oil", "yes"]]
ORDERS = [
    ["Order", "Saw", "Oil", "X", "Y", "Due"],
    ["A", 1, 2, 3, 7, 10],
    ["B", 3, 4, 5, 9, 20],
]
DATED = [["Start", "2027-06-07 06:00"], ["Unit", "min"]]
EITHER_WAY = [["Start", "03/04/2027"], ["Unit", "min"]]
APRIL, MARCH = dt.datetime(2027, 4, 3), dt.datetime(2027, 3, 4)


def saved(*settings, line=LINE, orders=ORDERS):
    Path("works.xlsx").write_bytes(workbook(Line=line, Orders=orders, Settings=settings))
    return "works.xlsx"


# The row, what it gives, a flag, and what that gives.
SOLVING = [
    (["Objective", "Max tardiness"], "max-tardiness", ["--objective", "makespan"], "makespan"),
    (["Method", "neh"], "neh", ["--method", "exact"], "exact"),
    (["Time limit", "2 min"], 120, ["--time-limit", "60"], 60),
    (["Work limit", 500], 500, ["--work-limit", "9"], 9),
    (["Seed", 7], 7, ["--seed", "0"], 0),
    (["Threads", 2], 2, ["--threads", "1"], 1),
    (["Solver", "HiGHS"], "highs", ["--solver", "scip"], "scip"),
    (["Warm start", "x"], True, ["--no-warm-start"], False),
    (["Warm start", "no"], False, ["--warm-start"], True),
]
# The rows, of which the first is tested; the shop's field; and as above.
READING = [
    (DATED, "start", dt.datetime(2027, 6, 7, 6), {"start": APRIL}, APRIL),
    (DATED[::-1], "unit", Unit(name="min"), {"unit": "h"}, Unit(name="h")),
    ([["First", "B"]], "first", (1,), {"first": "A"}, (0,)),
    ([["No-idle", "Saw"]], "no_idle", (True, False), {"no_idle": "all"}, (True, True)),
    ([["Machines", "Oil, Saw"]], "times", ((2, 1), (4, 3)), {"machines": "Saw"}, ((1,), (3,))),
    ([["Stage", "A=Saw,Oil"]], "stages", ("A", "A"), {"stage": "B=Saw"}, ("B", "Oil")),
    ([["Overtaking", "yes"]], "stages", ("Saw", "Oil"), {"stage": "B=Saw,Oil"}, ("B", "B")),
    ([["Due", "X"]], "due", (3, 5), {"due": "Y"}, (7, 9)),
    ([["Release", "X"]], "release", (3, 5), {"release": "Y"}, (7, 9)),
    ([["Weight", "X"]], "weights", (3, 5), {"weight": "Y"}, (7, 9)),
    ([["Quantity", "X"]], "times", ((3, 6), (15, 20)), {"quantity": "Y"}, ((7, 14), (27, 36))),
    ([["Day first", "yes"], *EITHER_WAY], "start", APRIL, {"day_first": False}, MARCH),
    ([["Month first", True], *EITHER_WAY], "start", MARCH, {"day_first": True}, APRIL),
    ([["Wait", "Saw=X"]], "waits", ((3, 0), (5, 0)), {"wait": "Saw=1"}, ((1, 0), (1, 0))),
    (
        [["Hours", "Mon 6-9"], *DATED],
        "hours",
        ("Mon 06:00-09:00", None),
        {"hours": "Tue 6-9"},
        ("Tue 06:00-09:00", None),
    ),
    (
        [["Changeover", "Saw=4"]],
        "setups",
        (noidle.Setups(times=[[4]], kinds=["any"], jobs=["any"] * 2), None),
        {"no_setups": True},
        (),
    ),
]


@pytest.mark.parametrize(("row", "own", "flag", "given"), SOLVING, ids=[c[0][0] for c in SOLVING])
def test_a_row_for_solving_counts_and_its_flag_wins(row, own, flag, given):
    path, key = saved(row), row[0].lower().replace(" ", "_")
    for flags, expected in (([], own), (flag, given)):
        result = json.loads(CliRunner().invoke(app, ["solve", path, "--json", *flags]).stdout)
        assert (result | result["settings"])[key] == expected


def test_keywords_win_even_where_they_are_the_defaults():
    path = saved(["Solver", "highs"], ["Warm start", "yes"])
    own = noidle.solve(path).settings
    assert (own.solver, own.warm_start) == ("highs", True)
    given = noidle.solve(path, solver="scip", warm_start=False).settings
    assert (given.solver, given.warm_start) == ("scip", False)


@pytest.mark.parametrize(
    ("rows", "field", "own", "keywords", "given"), READING, ids=[c[0][0][0] for c in READING]
)
def test_a_row_for_reading_counts_and_its_keyword_wins(rows, field, own, keywords, given):
    path = saved(*rows)
    assert getattr(noidle.read(path), field) == own
    assert getattr(noidle.read(path, **keywords), field) == given


def test_the_decimal_mark():
    path = saved(["Decimal", ","], orders=[["Order", "Saw", "Oil"], ["A", "1,500", 2]])
    assert noidle.solve(path).value == 3.5 and noidle.solve(path, decimal=".").value == 1502


def test_no_setups():
    line = [["Machine", "Changeover by", "Changeover"], ["Saw", "Order", 5]]
    assert not noidle.read(saved(["No setups", "yes"], line=line)).setups
    assert noidle.read(saved(["No setups", "no"], line=line)).setups
    assert not noidle.read(saved(["No setups", "no"], line=line), no_setups=True).setups


def test_closures_add_up():
    path = saved(*DATED, ["Closed", "2027-06-08"], ["Closed", "2027-06-10"])
    closed = noidle.read(path, closed="2027-06-12").closed[0]
    assert [(begins.day, ends.day) for begins, ends in closed] == [(8, 9), (10, 11), (12, 13)]


def test_these_are_the_rows_that_the_manual_lists():
    section = MANUAL.read_text(encoding="utf-8").partition("### Settings")[2].partition("\n#")[0]
    listed = re.findall(r"`([A-Z][^`]*)`", "".join(re.findall(r"(?m)^\|[^|]*", section)))
    tested = {case[0][0] for case in SOLVING} | {case[0][0][0] for case in READING}
    tested_elsewhere = {"Decimal", "No setups", "Closed", "Relight", "Overtime", "No pause"}
    assert set(listed) == tested | tested_elsewhere


def test_a_start_with_the_month_first_needs_no_row():
    assert noidle.read(saved(["Start", "06/25/2027"], DATED[1])).start == dt.datetime(2027, 6, 25)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Warm start", "perhaps"], "Settings, row 1: Warm start is yes or no"),
        (["Solver", "cplex"], "unknown solver 'cplex'"),
        (["Start", "03/04/2027"], "Settings, row 1: '03/04/2027' is ambiguous"),
        (["Hours", "soon"], "Settings, Hours: 'soon' are no working hours"),
        (["Max wait", "2 h"], "Settings, row 1: a maximum wait is not modelled"),
        (["Seed", "=1+1"], "Settings, row 1: the formula has no stored value"),
    ],
)
def test_a_bad_row_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        noidle.solve(saved(row))


@pytest.mark.parametrize("row", [["First", "A", "B"], ["First", None, "B"], ["First: B"]])
def test_a_value_in_the_wrong_cell_is_named(row):
    with pytest.warns(noidle.Note, match="Settings, row 1.*B'.* is left out"):
        noidle.read(saved(row))


def test_a_written_shop_says_which_settings_it_loses(recwarn):
    shop = noidle.read(saved(["Objective", "total-tardiness"], ["Time limit", 5]))
    with pytest.warns(noidle.Note, match="settings: objective total-tardiness, time limit 5"):
        noidle.write(shop, "shop.json")
    assert "objective" not in Path("shop.json").read_text()
    recwarn.clear()
    noidle.write(noidle.read("shop.json"), "again.json")
    assert not [one for one in recwarn if "settings" in str(one.message)]
