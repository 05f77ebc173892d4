"""Three weeks in a row: each Monday, finished orders leave the book and new ones come."""

import datetime as dt
import json
from pathlib import Path

import pytest

import noidle
from books import workbook

FIRST_MONDAY = dt.datetime(2027, 3, 8, 6)
WEEK = 168  # hours, as are all times here


def monday(week):
    return FIRST_MONDAY + dt.timedelta(weeks=week)


def orders_of(week):
    """The press works on them from Monday 06:00 to Friday 22:00, and on Saturday for an hour."""
    due = monday(week) + dt.timedelta(days=6)
    return [[f"A{week}", "White", 72, 20, due], [f"B{week}", "Blue", 8, 10, due]]


def write_book(week, kept, moves_its_start):
    saturdays = [monday(past) + dt.timedelta(days=5) for past in range(week + 1)]
    sheets = {
        "Line": [
            ["Machine", "No-idle", "Hours", "Changeover by", "Changeover"],
            ["Press", "no", "Mon-Fri 06:00-22:00", "Colour", "1 h"],
            ["Kiln", "yes"],
        ],
        "Orders": [["Order", "Colour", "Press (h)", "Kiln (h)", "Due"], *kept, *orders_of(week)],
        "Overtime": [["From", "To"], *([day, day + dt.timedelta(hours=4)] for day in saturdays)],
        "Closed": [["From", "To"], [dt.datetime(2027, 3, 13, 9), dt.datetime(2027, 3, 13, 10)]],
        "Settings": [["Start", monday(week if moves_its_start else 0)], ["First", f"A{week}"]],
    }
    Path("book.xlsx").write_bytes(workbook(**sheets))


@pytest.mark.parametrize(
    ("relight", "moves_its_start", "keeps_the_last"),
    [
        (None, True, True),
        pytest.param("Kiln=24 h", False, False, marks=pytest.mark.slow),
        pytest.param(None, False, False, marks=pytest.mark.slow),
        pytest.param("Kiln=24 h", True, True, marks=pytest.mark.slow),
    ],
)
def test_each_week_is_planned_as_the_first(relight, moves_its_start, keeps_the_last):
    write_book(0, [], moves_its_start)
    first = noidle.solve("book.xlsx", relight=relight)
    assert first.value == 4 * 24 + 8 + 20 + 10  # A leaves the press on Friday at 14:00.
    noidle.write(first, "plan.xlsx")
    for week in (1, 2):
        write_book(week, orders_of(week - 1)[1:] if keeps_the_last else [], moves_its_start)
        changeover = 1 if keeps_the_last else 0
        for now in (monday(week), monday(week) + dt.timedelta(hours=2)):
            result = noidle.solve("book.xlsx", relight=relight, previous="plan.xlsx", now=now)
            noidle.write(result, "plan.xlsx")
            shop = result.schedule.instance
            assert (result.standstill, shop.past[1].running) == (0, False)
            assert result.value == first.value + week * WEEK + changeover
            notes = [note for note in result.notes if "time counts from" not in note]
            if keeps_the_last or now > monday(week):
                assert not notes
            else:
                assert notes == [
                    "plan.xlsx: Press begins without a changeover, as the book no longer has the "
                    "last order there; to change over from that order, keep it in the book: "
                    f"B{week - 1}"
                ]


@pytest.mark.slow
def test_three_weeks_through_the_command(cli):
    again = []
    for week in range(3):
        write_book(week, [], moves_its_start=True)
        flags = "book.xlsx", "--relight", "Kiln=24 h", *again
        done = cli("solve", *flags, "--json", "--output", f"{week}.xlsx")
        assert json.loads(done.stdout)["value"] == 134 + week * WEEK
        assert "left out" not in done.stderr
        cli("check", *flags, "--schedule", f"{week}.xlsx")
        again = ["--previous", f"{week}.xlsx", "--now", monday(week + 1)]


@pytest.mark.parametrize(("now", "standstill"), [("10:30", 2.5), ("12:30", 0.5)])
def test_a_kiln_that_stands_for_a_breakdown_is_still_running_the_next_time(now, standstill):
    Path("book.csv").write_text("Order,Press,Kiln\nA,1,3\nB,1,3\n")
    line = {"start": FIRST_MONDAY, "unit": "h", "no_idle": "Kiln"}
    noidle.write(noidle.solve("book.csv", **line), "plan.csv")
    line |= {"previous": "plan.csv", "closed": "Press=2027-03-08 07:00..12:00"}
    noidle.write(noidle.solve("book.csv", **line, now="2027-03-08 08:00"), "plan.csv")
    result = noidle.solve("book.csv", **line, now=f"2027-03-08 {now}")
    assert result.standstill == standstill


def test_a_kiln_that_waits_for_an_order_of_this_week_has_not_run_since_the_last():
    line = {"start": FIRST_MONDAY, "unit": "h", "no_idle": "Kiln"}
    Path("book.csv").write_text("Order,Press,Kiln\nA,1,3\n")
    noidle.write(noidle.solve("book.csv", **line), "plan.csv")
    Path("book.csv").write_text(f"Order,Press,Kiln,Release\nA,1,3,0\nB,2,3,{WEEK}\n")
    line |= {"previous": "plan.csv", "release": "Release"}
    noidle.write(noidle.solve("book.csv", **line, now=monday(1)), "plan.csv")
    result = noidle.solve("book.csv", **line, now=monday(1) + dt.timedelta(hours=1))
    assert (result.standstill, result.value) == (0, WEEK + 5)
