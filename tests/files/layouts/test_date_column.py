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


@pytest.mark.parametrize(
    ("cells", "days", "reading"),
    [
        (("27-03-27", "27-03-30"), (0, 3), "year first"),
        (("27/03/28", "27/04/02"), (1, 6), "year first"),
        (("27.03.29", "26.12.31"), (2, -86), "year first"),
        (("27-Mar-29", "2027-03-28"), (2, 1), "year first"),
        (("27-03-27", "28-03-27"), (0, 1), None),
        (("26.03.27", "27.03.27"), (-1, 0), None),
        (("27.04.27", "02.04.28"), (31, 372), None),
    ],
)
def test_a_short_year_stands_where_the_dates_lie_near_the_start(read, cells, days, reading):
    shop, notes = read(orders(*cells), start=START)
    assert shop.due == tuple(TODAY + count * DAY for count in days)
    assert reading in notes if reading else "year first" not in notes


def test_a_flag_puts_the_year_last(read):
    shop, notes = read(orders("27-03-28"), start=START, day_first=True)
    assert shop.due == (TODAY + 366 * DAY,) and "2028-03-27" in notes
    assert "as 2025-03-27" in read(orders(5), start="27-03-25 06:00")[1]
    with pytest.raises(InputError, match="270329 seems to be a date"):
        read(orders(270329, 270402), start=START, due=True)


@pytest.mark.parametrize(
    ("heading", "minutes"),
    [
        *((name, DAY) for name in ("Due in days", "due_days", "Days until due", "DueInDays")),
        *((name, DAY) for name in ("Days to deadline", "Plazo en días", "Fällig in Tagen")),
        *((name, DAY) for name in ("Delivery in days", "Due (days from now)", "Due within (d)")),
        *((name, 60) for name in ("Hours until due", "Due after hours", "Termin in Stunden")),
    ],
)
def test_a_due_column_may_spell_out_its_unit(read, heading, minutes):
    shop, _ = read(orders(1, 3, heading=heading))
    assert (shop.times, shop.due) == (((5,), (5,)), (minutes, 3 * minutes))


@pytest.mark.parametrize(
    "heading", ["Due in weeks", "Working days until due", "Lead time in days", "Slack days"]
)
def test_other_days_are_no_machine(read, heading):
    shop, notes = read(orders(1, 3, heading=heading))
    assert (shop.times, shop.due) == (((5,), (5,)), ()) and heading in notes


def test_unknown_days_are_a_doubtful_machine(read):
    assert "Doubtful: Age in days" in read(orders(1, 3, heading="Age in days"))[1]
    assert "Doubtful" not in read(orders(1, 3, heading="Drying in days"))[1]
