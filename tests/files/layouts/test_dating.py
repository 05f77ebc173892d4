"""Reading due dates, release dates, weights, quantities, an opening and a start."""

import datetime as dt
import json
import random
import re

import openpyxl
import pandas as pd
import pytest

import noidle
import truth
from noidle import InputError
from noidle.problem.instance import changed

START = "2027-03-22 06:00"


def sheet(heading, *cells, times=("1:00;2:00", "0:30;1:10", "2:00;0:20")):
    rows = [f"{name};{own};{cell}" for name, own, cell in zip("abc", times, cells, strict=True)]
    return "\n".join([f"Job;Press;Kiln;{heading}", *rows])


PLAIN = ("3;4", "1;5", "4;1")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *((day, 66) for day in ("2027-03-24", "24.03.2027", "24.3.27", "24/03/2027", "3/24/2027")),
        *((day, 66) for day in ("24 March 2027", "Mar 24, 2027", "24-Mar", "Wed 24 Mar 2027")),
        *((day, 66) for day in ("24. März 2027", "24 de marzo de 2027", "2027年3月24日")),
        ("2027-03-24 24:00", 66),
        ("2027-03-24T08:00:00", 50),
        ("3/24/2027 2:30 PM", 56.5),
        ("3/24/2027 12:00 AM", 42),
        ("2027-03-20", -30),
        ("30 Dec", -(81 * 24 + 6)),
        ("5:30", 5.5),
        ("-2:00", -2),
        ("3 h", 3),
    ],
)
def test_a_due_cell(read, cell, hours):
    shop, _ = read(sheet("Due", cell, "", "-"), start=START, due="Due")
    assert shop.due == (hours * 60, None, None)
    assert shop.times == ((60, 120), (30, 70), (120, 20))


def test_a_release_day_begins_at_its_midnight_and_not_before_the_start(read):
    shop, _ = read(sheet("Ready", "2027-03-24", "2027-03-01", ""), start=START, release="ready")
    assert shop.release == (42 * 60, 0, 0)


def test_one_date_settles_the_order_of_day_and_month(read):
    shop, _ = read(sheet("Due", "03/04/2027", "23/03/2027", ""), start=START)
    assert shop.due[:2] == ((12 * 24 + 18) * 60, 42 * 60)


@pytest.mark.parametrize("epoch", ["CALENDAR_WINDOWS_1900", "CALENDAR_MAC_1904"])
def test_a_workbooks_dates(epoch):
    book = openpyxl.Workbook()
    book.epoch = getattr(openpyxl.utils.datetime, epoch)
    rows = (["a", 1, 2.5, dt.date(2027, 3, 23)], ["b", 2, 1, dt.datetime(2027, 3, 23, 9, 30)])
    for row in (["Job", "Press (h)", "Kiln (h)", "Due date"], *rows):
        book.active.append(row)
    book.save("shop.xlsx")
    shop = noidle.read("shop.xlsx", start=START)
    assert [shop.unit.number(due) for due in shop.due] == [42, 27.5]


@pytest.mark.parametrize(
    ("text", "hints", "message"),
    [
        (sheet("Due", 1, 2, 3), {"due": "Deadline"}, "unknown column 'Deadline'"),
        (sheet("Due", 1, 2, 3), {"weight": "Prio"}, "unknown column 'Prio'"),
        (sheet("Due", "2027-03-24", "", ""), {"due": "Due"}, "row 2, column Due: .* --start"),
        (sheet("Due", "", "03/04/2027", ""), {"due": "Due", "start": START}, "row 3.*ambiguous"),
        (sheet("Due", "13/04/2027", "04/13/2027", ""), {"due": "Due", "start": START}, "no date"),
        (sheet("Due", "2027-02-30", "", ""), {"due": "Due", "start": START}, "is no date"),
        (sheet("Due", "1:00", "soon", ""), {"due": "Due"}, "row 3.*'soon' is neither"),
        (sheet("Due", 46470, 46471, 46470), {"due": "Due"}, "seems to be a date"),
        (sheet("Due", 1, 2, 3, times=PLAIN), {"start": START}, "--unit"),
        (sheet("Due (h)", 1, 2, 3, times=PLAIN), {"due": "Due"}, "--unit"),
        (sheet("Due", 1, 2, 3), {"start": "Monday"}, "is no date"),
        (sheet("Due", 1, 2, 3), {"first": "a,x"}, "no such job as 'x'"),
        (sheet("Due", 1, 2, 3), {"first": "a,a"}, "twice|more than once|repeat"),
        (sheet("W", 1, -2, 3), {"weight": "W"}, "row 3.*no weight"),
        (sheet("Qty", 1, "", 3), {"quantity": "Qty"}, "row 3.*no quantity"),
    ],
)
def test_what_cannot_be_used_is_refused(read, text, hints, message):
    with pytest.raises(InputError, match=message):
        read(text, **hints)


@pytest.mark.parametrize("cells", [("2027-03-24", "", ""), ("1:00", "soon", "")])
def test_unusable_due_dates_are_a_note_until_they_count(read, cells):
    shop, notes = read(sheet("Due", *cells))
    assert not shop.due and "play no part" in notes
    for given in (shop, "shop.txt"):
        with pytest.raises(InputError, match="column Due"):
            noidle.solve(given, objective="max-tardiness")


@pytest.mark.parametrize("heading", ["Due", "Release", "Weight", "Quantity"])
def test_without_flags_a_shop_keeps_its_identity(read, heading):
    shop, _ = read(sheet(heading, "2,5", 70, 3, times=PLAIN))
    plain = noidle.Instance(times=[[3, 4], [1, 5], [4, 1]])
    result = noidle.solve(shop)
    assert (result.fingerprint, result.value, result.unit) == (plain.fingerprint, 11, plain.unit)
    assert not shop.release and not shop.weights


def test_quantities_multiply_exactly(read):
    shop, _ = read(sheet("Qty", 10, "2,5", 0, times=("0,3;4", "1;5", "4;1")), quantity="Qty")
    assert [list(map(shop.unit.number, job)) for job in shop.times] == [
        [3, 40],
        [2.5, 12.5],
        [0, 0],
    ]
    shop, _ = read(sheet("Qty", 2, "0,25", 1), quantity="Qty")
    assert list(map(shop.unit.text, shop.times[1])) == ["0:07:30", "0:17:30"]


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n20 9 31\n3 4\n1 5\n4 1\n",
        "3 2\n3 4\n1 5\n4 1\n20 9 31\n",
        "3 2\n3 4\n1 5\n4 1\nDue dates:\n20\n9\n31\n",
        "3 2\n0 3 1 4\n0 1 1 5\n0 4 1 1\nReldue\n-1 20 -1 -1\n-1 9 -1 -1\n-1 31 -1 -1\n",
        "[JOBS=3]\n[MACHINES=2]\n[PT=3,1,4;4,5,1]\n[DD=20,9,31]\n",
        "Job,Machine,Time,Due\n1,A,3,20\n1,B,4,20\n2,A,1,9\n2,B,5,9\n3,A,4,31\n3,B,1,31\n",
        "Machine,J1,J2,J3\nA,3,1,4\nB,4,5,1\nDue date,20,9,31\n",
        '{"processing_times": [[3, 4], [1, 5], [4, 1]], "due_dates": [20, 9, 31]}',
        '{"format_version": 2, "times": [[3, 4], [1, 5], [4, 1]], "due": [20, 9, 31]}',
    ],
)
def test_due_dates_in_every_layout(read, text):
    shop, _ = read(text)
    assert (shop.times, shop.due) == (((3, 4), (1, 5), (4, 1)), (20, 9, 31))


def test_flags_name_the_keys_of_other_json(read):
    text = '{"p": [[3, 4], [1, 5], [4, 1]], "z": [20, 9, 31], "r": [0, 2, 1], "w": [1, 2, 3]}'
    shop, _ = read(text, due="z", release="r", weight="w")
    assert (shop.due, shop.release, shop.weights) == ((20, 9, 31), (0, 2, 1), (1, 2, 3))


def test_lists_and_frames():
    shop = noidle.from_times([[3, 4], [1, 5]], due=[7.5, None], weights=[2, 1], first=[2])
    assert (shop.times[0], shop.due, shop.weights, shop.first) == (
        (30, 40),
        (75, None),
        (2, 1),
        (1,),
    )
    frame = pd.DataFrame({"A": [3, 1], "B": [4, 5], "Due": pd.to_datetime(["2027-03-22", None])})
    assert noidle.from_times(frame, start=START, unit="h").due == (18, None)


def test_an_instance_is_written_whole():
    def amounts(shop):
        ticks = (*shop.due, *shop.release, *shop.matrix.ravel().tolist())
        return [tick and tick * (shop.unit.seconds or 1) for tick in ticks]

    rng = random.Random(1)
    units = [{"decimals": 2, "name": "h"}, {"clock": "h:mm"}, {"clock": "h:mm:ss"}]
    for shop in truth.dated_shops(1, 30):
        if rng.random() < 0.6 and (shop.matrix % 60).any():  # Or the unit would be minutes.
            shop = changed(shop, unit=rng.choice(units), start=dt.datetime(2027, 3, 22, 6))
        noidle.write(shop, "shop.json")
        again = noidle.read("shop.json")
        assert amounts(again) == amounts(shop)
        assert (again.weights, again.first, again.start) == (shop.weights, shop.first, shop.start)


def test_only_a_dated_instance_is_of_version_2(tmp_path):
    for version, more in ((1, {}), (2, {"due": [3]}), (2, {"first": [0]})):
        noidle.write(noidle.Instance(times=[[1, 2]], **more), "shop.json")
        assert json.loads((tmp_path / "shop.json").read_text())["format_version"] == version


@truth.needs_data
def test_the_published_instances_have_their_due_dates():
    for path in sorted((truth.DATA / "instances/tardiness").glob("*.txt"))[::4]:
        jobs, _, *numbers = map(int, re.findall(r"-?\d+", path.read_text()))
        assert list(noidle.read(path).due) == numbers[:jobs]
