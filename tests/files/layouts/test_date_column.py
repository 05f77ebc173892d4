"""A date that could mean something else is quoted, with how it is read."""

import datetime as dt

import pytest

import noidle
from books import workbook
from noidle import InputError

START = "2027-03-27 06:00"
# From the start to the end of that day, in minutes.
TODAY, DAY = 1080, 1440


def orders(*cells, heading="Due"):
    return f"Order,Kiln (min),{heading}\n" + "".join(
        f"J{at},5,{cell}\n" for at, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("cell", "due", "reading"),
    [
        *((never, None, "no date") for never in ("9999-12-31", "31.12.2099", "99991231")),
        *((never, None, "no date") for never in ("9999-12-31 23:59:59", "1900-01-01", "0")),
        ("08:00", 480, "so long after the start"),
        ("13", 13, "count min from the start"),
        ("01/04/2027", TODAY + 5 * DAY, "with the day first"),
        ("27/03/28", TODAY + 366 * DAY, "with the year last, as 2028-03-27"),
        ("2025-03-27", TODAY - 730 * DAY, "over a year from the start"),
        ("2027-03-27T07:00Z", 60, "by their clock face"),
    ],
)
def test_it_is_said(read, cell, due, reading):
    shop, notes = read(orders("27/03/2027", cell), start=START)
    assert shop.due == (TODAY, due)
    assert any(
        f"row 3, column Due: '{cell}'" in line and reading in line for line in notes.splitlines()
    )


@pytest.mark.parametrize(
    "text",
    [orders("2027-03-27", "28.3.2027"), orders(5, 6, heading="Due (h)"), orders("3 h", "1d 2h")],
)
def test_what_is_plain_is_not(read, text):
    assert read(text, start=START, due="3")[1] == ""


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (orders("27.03", "02.04"), "'27.03' may be a day and a month"),
        (
            workbook(S=[["Order", "Kiln (min)", "Due"], ["A", 5, 27.03], ["B", 5, 2.04]]),
            "'27.03' may",
        ),
        (orders(13, 14, heading="Due week"), "under 'week', 13"),
        (orders(28, 29, heading="Due day"), "under 'day', 28"),
    ],
    ids=range(4),
)
def test_numbers_that_are_no_times_are_refused(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text, start=START, due=True)


def test_a_workbooks_date_zero_is_no_date(read):
    rows = [["Order", "Kiln (min)", "Due"], ["A", 5, dt.date(2027, 3, 27)], ["B", 5, dt.time()]]
    shop, notes = read(workbook(S=rows), start=START)
    assert shop.due == (TODAY, None) and "row 3" in notes


@pytest.mark.parametrize("start", [f"{START}+01:00", dt.datetime.fromisoformat(f"{START}+01:00")])
def test_zones_are_converted_to_that_of_the_start(read, start):
    cells = (
        "2027-03-27T07:00+01:00",
        "2027-03-27T07:00Z",
        "2027-03-27 07:00-0230",
        "2027-03-27 07:00",
    )
    shop, notes = read(orders(*cells), start=start)
    assert shop.due == (60, 120, 270, 60) and "Sat 2027-03-27 08:00" in notes


def test_the_flag_settles_the_start_and_dates_with_points_too(read):
    shop, _ = read(orders("04/03/2027", "04.05.2027"), start="04/03/2027 06:00", day_first=False)
    assert (shop.start, shop.due) == (dt.datetime(2027, 4, 3, 6), (TODAY, TODAY + 2 * DAY))


def test_a_stored_shop_is_never_in_doubt(read, tmp_path):
    shop = noidle.from_times([[1.25], [2]], due=[27.03, 2.04], start=START, unit="h")
    noidle.write(shop, "shop.json")
    again, notes = read((tmp_path / "shop.json").read_text())
    assert (again.due, notes) == ((2703, 204), "")


def test_weights_in_words(read):
    shop, notes = read(orders("High", "low", "NORMAL", heading="Priority"), weight="Priority")
    assert shop.weights == (3, 1, 2) and "High counts most" in notes
    assert "highest number, 5, counts most" in read(orders(1, 5, heading="P"), weight="P")[1]
    with pytest.raises(InputError, match="row 3, column Priority: '2' is no weight"):
        read(orders("High", 2, heading="Priority"), weight="Priority")


def test_weights_that_play_no_part_are_said():
    with pytest.warns(noidle.Note, match="no part in total-completion"):
        result = noidle.solve([[1], [2]], weights=[1, 5], objective="total-completion")
    assert result.value == 4 and "weights" in result.notes[0]
