"""Closures, totals and rules that a works may mean otherwise than they count."""

import datetime as dt

import pytest
from typer.testing import CliRunner

import noidle
from books import ods, workbook
from noidle import InputError
from noidle.cli import app
from noidle_files.cells.books import open_book
from noidle_planner.questions.clock_changes import clock_change_note

MONDAY = dt.datetime(2027, 6, 7)
ORDERS = [["Order", "Saw (min)", "Oil (min)"], ["A", 10, 20], ["B", 30, 40], ["C", 5, 9]]


def works(hours=None, **sheets):
    line = [["Machine", "No-idle", "Hours"], ["Saw", "no", hours], ["Oil", "no", hours]]
    return workbook(**{"Line": line, "Orders": ORDERS, "Settings": [["Start", MONDAY]]} | sheets)


def at(hours):
    return MONDAY + dt.timedelta(hours=hours)


@pytest.mark.parametrize(
    ("begins", "ends", "until", "note"),
    [
        (at(20), at(24), 24, "ends at the midnight that begins 2027-06-08"),
        (at(20), at(72), 72, "ends at the midnight that begins 2027-06-10"),
        (at(20), at(24).date(), 48, "all of 2027-06-08 is closed; to end at the midnight"),
        (at(0), at(24), 48, "all of 2027-06-08 is closed; to end at the midnight"),
        (at(0).date(), at(24).date(), 48, ""),
        (at(0), at(0), 24, ""),
        *(
            (at(20), midnight, 24, "")
            for midnight in (dt.time(), dt.timedelta(days=1), "24:00", "2027-06-08 00:00")
        ),
    ],
)
def test_a_closure_until_midnight(read, begins, ends, until, note):
    shop, notes = read(works(Closed=[["From", "To"], [begins, ends]]), "w.xlsx")
    assert shop.closed[0][0][1] == at(until)
    assert note in notes if note else not notes


def test_an_ods_sheet_tells_a_shown_midnight_from_a_day():
    cell = (
        '<table:table-cell office:value-type="date" office:date-value="2027-06-08">'
        "<text:p>{}</text:p></table:table-cell>"
    )
    book = open_book(ods([[cell.format("08.06.27"), cell.format("08.06.27 00:00")]]), "w.ods")
    assert book.sheet("S").shown_midnights() == {(1, 1)}


@pytest.mark.parametrize(
    ("hours", "closed", "is_cut"),
    [
        ("Mon-Fri 22-6", "2027-06-08", True),
        ("Mon-Fri 22-6", "2027-06-12..2027-06-13", True),
        ("Mon-Fri 22:00-23:45, 00:15-06:00", "2027-06-08", True),
        ("Mon 6:00-Sat 6:00", "2027-06-08", True),
        ("Mon-Fri 22-6", "2027-06-13", False),
        ("Mon-Fri 22-6", "2027-06-08 22:00..2027-06-09 06:00", False),
        ("Mon-Fri 6-24", "2027-06-08", False),
        ("24/5", "2027-06-08", False),
    ],
)
def test_a_closed_day_that_cuts_a_night_shift_gets_a_note(read, hours, closed, is_cut):
    assert (
        "cuts night shifts of Saw, Oil" in read(works(hours), "w.xlsx", closed=closed)[1]
    ) == is_cut


def test_flags_that_replace_a_rule_say_so(read):
    line = [
        ["Machine", "No-idle", "Hours", "Changeover by", "Changeover", "Wait after"],
        ["Saw", "no", "Mon-Fri 6-14", "Order", 5, 7],
        ["Oil", "no"],
    ]
    flags = {"hours": "Sat 6-14", "changeover": "Saw=1", "wait": "Saw=2"}
    notes = read(works(Line=line), "w.xlsx", **flags)[1]
    assert '"Mon-Fri 06:00-14:00, Sat 06:00-14:00"' in notes
    assert all(f"replaces the {what} of Saw" in notes for what in ("hours", "changeovers", "waits"))
    assert not read(works(Line=line), "w.xlsx", hours="Mon-Sat 6-14", wait="Oil=2")[1]


@pytest.mark.parametrize(
    "row",
    [
        ["Total", 45, 69],
        ["Summe", 1, 1],
        ["Grand total:", "=SUM(B2:B4)", "=SUM(C2:C4)"],
        ["Total week 23", 45, 69],
        [None, 45, 69],
        ["Average", 15, 23],
    ],
)
def test_a_row_of_totals_is_no_order(read, row):
    shop, notes = read(works(Orders=[*ORDERS, row]), "w.xlsx")
    assert shop.job_names == ("A", "B", "C") and "row 5" in notes and "sums up" in notes


def test_totals_may_stand_anywhere_and_an_order_may_be_called_like_one(read):
    products = [["Product", "Saw (min)", "Oil (min)"], ["P", 1, 2], ["Q", 3, 4], [None, 4, 6]]
    orders = [
        ["Order", "Product", "Quantity"],
        *(["Total", "P", 2], ["Subtotal", None, 2], ["Max", "Q", 3], ["Subtotal", None, 3]),
        [None, "Total", 5],
    ]
    shop, _ = read(works(Orders=orders, Products=products), "w.xlsx")
    assert (shop.job_names, shop.times) == (("Total", "Max"), ((2, 4), (9, 12)))


@pytest.mark.parametrize("row", [["TOTAL", "2 orders", 4, 6], ["Yhteensä", None, 4, 6]])
def test_the_figures_may_show_a_total(read, row):
    orders = [["Order", "Product", "Saw (min)", "Oil (min)"], ["A", "P", 1, 2], ["B", "Q", 3, 4]]
    assert read(works(Orders=[*orders, row]), "w.xlsx")[0].jobs == 2
    assert read(works(Orders=[*orders, [*row[:3], 7]]), "w.xlsx")[0].jobs == 3


def test_a_row_that_may_be_an_order_stays_one(read):
    shop, notes = read(works(Orders=[*ORDERS, ["Yhteensä", 45, 69]]), "w.xlsx")
    assert shop.jobs == 4 and "its figures are their sums" in notes
    assert read(works(Orders=[*ORDERS, ["Max", 7, 8]]), "w.xlsx")[0].jobs == 4
    assert read(works(Orders=[*ORDERS, ["Total", 7, 8]]), "w.xlsx", keep_all=True)[0].jobs == 4


def test_a_rate_under_a_machines_name_gets_a_note(read):
    orders = [["Order", "Saw (min)", "Oil (pcs/h)"], *ORDERS[1:]]
    assert "'Oil (pcs/h)' names no unit of time" in read(works(Orders=orders), "w.xlsx")[1]


def test_a_time_of_0_beside_changeovers_or_waits_gets_a_note(read):
    table = "Order,Colour,Saw,Oil\nA,red,0,2\nB,blue,3,4\n"
    assert "changeovers. That is so for A on Saw" in read(table, changeover="Saw=5 by Colour")[1]
    assert "wait after a machine. That is so for A on Saw" in read(table, wait="Saw=5")[1]
    assert "time of 0" not in read(table, changeover="Oil=5 by Colour", wait="Oil=1")[1]


@pytest.mark.parametrize(
    ("start", "hours", "change"),
    [
        ("2027-03-27 06:00", 24, "forward in Europe on Sun 2027-03-28"),
        ("2027-03-12 06:00", 72, "forward in North America on Sun 2027-03-14"),
        ("2026-10-19 06:00", 200, "back in Europe on Sun 2026-10-25"),
        ("2027-11-06 22:00", 8, "back in North America on Sun 2027-11-07"),
        ("2027-12-20 06:00", 2100, "forward in North America on Sun 2028-03-12"),
        ("2027-03-27 06:00", 18, None),
        ("2027-03-28 06:00", 2000, None),
        (None, 9000, None),
    ],
)
def test_a_plan_that_crosses_a_clock_change(start, hours, change):
    shop = noidle.from_times([[hours]], start=start, unit="h")
    note = clock_change_note(noidle.Schedule(instance=shop, order=[0]))
    assert change in note if change else note is None


@pytest.mark.parametrize("flag", ["--blocking", "--no-wait", "--max-wait=2", "--buffer-size"])
def test_flags_of_other_flow_shops_are_called_not_modelled(flag):
    done = CliRunner().invoke(app, ["solve", "ta001", flag])
    assert done.exit_code == 2 and "not modelled" in done.output and "Possible" not in done.output


@pytest.mark.parametrize(
    "keywords",
    [
        *({name: True} for name in ("blocking", "no_wait", "nowait", "max_wait", "max_time_lag")),
        *({"wait": f"1={text}"} for text in ("max 2 h", "<= 5", "at most 5", "1-3 h", "2 h max")),
    ],
    ids=str,
)
def test_keywords_of_other_flow_shops_are_called_not_modelled(keywords):
    with pytest.raises(InputError, match="not modelled"):
        noidle.solve("ta001", **keywords)


@pytest.mark.parametrize("heading", ["Blocking", "No-wait", "Max. wait (h)", "Wait after (max)"])
def test_columns_of_other_flow_shops_are_called_not_modelled(read, heading):
    line = [["Machine", "No-idle", heading], ["Saw", "no", 1], ["Oil", "no"]]
    assert "not modelled" in read(works(Line=line), "w.xlsx")[1]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Stufe", ("Cutting", "cutting")), ("Number of machines", (2, None)), ("Count", (2, 1))],
)
def test_a_line_with_parallel_machines_is_not_solved_in_series(read, heading, cells):
    line = [["Machine", heading], ["Saw", cells[0]], ["Oil", cells[1]]]
    with pytest.raises(InputError, match="parallel machines"):
        read(works(Line=line), "w.xlsx")


@pytest.mark.parametrize(
    ("unit", "said"), [("min per 100", "per 100"), ("min/batch", "per batch"), ("min/pc", "")]
)
def test_a_time_for_several_pieces_gets_a_note(read, unit, said):
    orders = [["Order", "Product", "Quantity"], ["A", "Bolt", 200]]
    products = [["Product", f"Saw ({unit})", "Oil (min)"], ["Bolt", 3, 1]]
    _, notes = read(works(Orders=orders, Products=products), "w.xlsx")
    assert f"one piece, and not {said}" in notes if said else not notes


def test_a_short_friday_that_takes_nothing_away_gets_a_note(read):
    assert "Fri 06:00-12:00 adds nothing" in read(works("Mon-Fri 6-14, Fri 6-12"), "w.xlsx")[1]


def test_a_tables_column_of_longest_waits_is_not_offered_as_a_wait(read):
    _, notes = read("Order,Saw,Oil,Max wait\nA,5,6,30\nB,7,3,45\n", "shop.csv")
    assert "a maximum wait is not modelled" in notes and "--wait" not in notes
