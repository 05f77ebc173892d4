"""Following a message's advice gives the right shop, and each advice has a case here."""

import ast
import datetime as dt
import json
import re
from pathlib import Path

import pytest

import noidle
import noidle_files
from books import edited, workbook
from noidle import InputError
from noidle.instances import decoding

TIMES = ((12, 30, 8), (25, 14, 19), (7, 22, 27), (18, 9, 11))
TURNED = tuple(zip(*TIMES, strict=True))
ROUTE, START = "Press,Kiln,Glaze", "2027-04-03 06:00"


def lines(rows, sign=","):
    return "".join(sign.join(map(str, row)) + "\n" for row in rows)


def table(header="Job,Press,Kiln,Glaze", *last, names="ABCD", times=TIMES):
    """`last` are the cells of a further column."""
    rows = (
        [name, *row, *last[at : at + 1]]
        for at, (name, row) in enumerate(zip(names, times, strict=False))
    )
    return f"{header}\n{lines(rows)}"


def dated(*cells, heading="Due"):
    return table(f"Job,Press (min),Kiln (min),Glaze (min),{heading}", *cells)


SHEET = [
    ["Job", "Press", "Kiln", "Glaze"],
    *([job, *row] for job, row in zip("ABCD", TIMES, strict=True)),
]
LONG = [
    [job, *step]
    for job, row in zip("ABCD", TIMES, strict=True)
    for step in zip("XYZ", row, strict=True)
]
COUNTING = ((1, 30, 8), (2, 14, 19), (3, 22, 27), (4, 9, 11))
DUE = {"start": START, "due": True}
WEEK = {"start": START, "no_idle": "Kiln"}
SATURDAY = {"overtime": "2027-04-03 06:00..14:00"}
WORKED = ((dt.datetime(2027, 4, 3, 6), dt.datetime(2027, 4, 3, 14)),)

# The file, the options that it is read with first, those that the message advises, and what must
# then be so. An advice in words is the file as the message wants it.
CASES = {
    "an order that seems to count machines": (
        table(names=["Servers", *"BCD"], times=((2, 3, 2), *TIMES[1:])),
        {},
        {"keep_all": True},
        {"times": ((2, 3, 2), *TIMES[1:])},
    ),
    "a header of numbers": ("1,2,3\n" + lines(TIMES), {}, {"header": True}, {}),
    "times that count up": ("0,1,2\n" + lines(TIMES), {}, {"header": False}, {"times": ((0, 1, 2), *TIMES)}),
    "no size line": ("2 2\n3 4\n5 6\n", {}, {"header": False}, {"times": ((2, 2), (3, 4), (5, 6))}),
    "no pairs": ("0,5,1,6\n0,7,1,8\n", {}, {"rows": "jobs"}, {"times": ((0, 5, 1, 6), (0, 7, 1, 8))}),
    "turned": (lines(TURNED), {}, {"rows": "machines"}, {}),
    "turned, sized": ("3 4\n" + lines(TURNED, " "), {}, {"rows": "machines"}, {}),
    "turned, stated": ("jobs: 4\nnote\nmachines: 3\n" + lines(TURNED, " "), {}, {"rows": "machines"}, {}),
    "turned, JSON": (json.dumps(TURNED), {}, {"rows": "machines"}, {}),
    "turned, another JSON": (json.dumps({"p": TURNED}), {}, {"rows": "machines"}, {}),
    "turned, OPL": (f"p = {json.dumps(TURNED)};", {}, {"rows": "machines"}, {}),
    "wrapped": ("4 3\n" + " ".join(map(str, sum(TIMES, ()))), {}, {"rows": "jobs"}, {}),
    "no long table": ("1,1,5\n1,2,6\n2,1,7\n2,2,8\n", {}, {"rows": "jobs"}, {"times": ((1, 1, 5), (1, 2, 6), (2, 1, 7), (2, 2, 8))}),
    "rows out of order": (lines([["job", "machine", "time"], *LONG[:-3], *LONG[:-4:-1]]), {}, {"machines": "X,Y,Z"}, {}),
    "no ids": (lines(COUNTING), {}, {"ids": False}, {"times": COUNTING}),
    "ids": (table("Charge,Press,Kiln,Glaze", names=(3, 9, 14, 20)), {}, {"ids": True}, {}),
    "no names": (table("Charge,Press,Kiln,Glaze", names=(3, 9, 14, 20)), {"machines": ROUTE}, {"ids": False}, {"job_names": tuple("1234")}),
    "a job called Total": (table(names=["A", "B", "C", "Total"]), {}, {"keep_all": True}, {}),
    "the same beside other numbers": (table("Job,Press,Kiln,Glaze,Qty", 5, 6, 7, 8, names=["A", "B", "C", "Total"]), {}, {"keep_all": True, "machines": ROUTE}, {}),
    "a machine called Total": (table("Job,Press,Kiln,Total"), {}, {"keep_all": True}, {}),
    "a job called Price": (table("Machine,A,B,C,Price", names="XYZ", times=TURNED), {}, {"keep_all": True}, {}),
    "a job called Setup": (table(names=["A", "B", "C", "Setup"]), {}, ("give it another name", table()), {}),
    "only such jobs": (table(names=["Setup", "Cost", "Price", "Qty"]), {}, {"keep_all": True}, {}),
    "no job": (table() + "Cooling time,1,2,3\n", {}, ("delete it", table()), {}),
    "a machine called Temp": (table("Job,Press,Temp,Glaze"), {}, {"machines": "Press,Temp,Glaze"}, {}),
    "only such machines": (table("Job,Cost,Temp,Price"), {}, {"machines": "Cost,Temp,Price"}, {}),
    "no header over numbers": (table("Job,Press,Kiln,,Glaze", 8, 19, 27, 11), {}, {"machines": ROUTE}, {}),
    "machines out of order": (table("Job,M3,M2,M1", times=[row[::-1] for row in TIMES]), {}, {"machines": "M1,M2,M3"}, {}),
    "one unit is missing": ("Job,Press (h),Kiln (min),Oven\nA,1,2,3\nB,4,5,6\n", {}, {"unit": "h"}, {"times": ((60, 2, 180), (240, 5, 360))}),
    "or is no machine": ("Job,Press (h),Kiln (min),Oven\nA,1,2,3\nB,4,5,6\n", {}, {"machines": "Press,Kiln"}, {"times": ((60, 2), (240, 5))}),
    "hours under minutes": ("Job,Kiln (min)\nA,1:30\nB,45\n", {}, ("write 1:30:00", "Job,Kiln (min)\nA,1:30:00\nB,45\n"), {"times": ((90,), (45,))}),
    "for one piece": ("Job,Qty,Kiln (min/pc)\nA,10,2\nB,20,3\n", {}, {"quantity": "Qty"}, {"times": ((20,), (60,))}),
    "for one piece, long": ("job,machine,qty,time (s per pc)\nA,X,10,2\nA,Y,10,3\n", {}, {"quantity": "qty"}, {"times": ((20, 30),)}),
    "stated flags": (table() + "No-idle,0,1,0\n", {}, {"no_idle": "all"}, {"no_idle": (True,) * 3}),
    "flags by job": (table("Job,Press,Kiln,Glaze,No-idle", 0, 1, 0, 1), {}, {"no_idle": "Kiln"}, {"no_idle": (False, True, False)}),
    "too few flags": (lines(TIMES) + "NOIDLE\n1\n0,1\n", {}, ("give one for each", lines(TIMES) + "NOIDLE\n1\n0,1,0\n"), {"no_idle": (False, True, False)}),
    "thousands": ("Job,A,B\nx,1.200,3\ny,4,5\n", {}, {"decimal": ","}, {"times": ((1200, 3), (4, 5))}),
    "decimals": ("Job;A;B\nx;1.200;3\ny;4;5\n", {}, {"decimal": "."}, {"times": ((12, 30), (40, 50))}),
    "a code page": (table(names="ABCč").encode("cp1250"), {}, {"encoding": "cp1250"}, {"job_names": tuple("ABCč")}),
    "a wrong code page": (table(names="ABCč").encode("cp1250"), {"encoding": "utf-8"}, {"encoding": "cp1250"}, {}),
    "a stray byte": (table(names="äöüD").encode().replace(b"D", b"\xe9"), {}, {"encoding": "cp1252"}, {}),
    "two sheets": (workbook(Mon=SHEET[:3], Tue=SHEET), {}, {"sheet": "Tue"}, {}),
    "another sheet": (workbook(Mon=SHEET, Tue=[["Job", "Kiln"], ["A", 5]]), {}, {"sheet": "Tue"}, {"times": ((5,),)}),
    "a hidden sheet": (edited(workbook(Mon=SHEET[:3], Tue=SHEET), b'sheetId="2" state="visible"', b'sheetId="2" state="hidden"'), {}, {"sheet": "Tue"}, {}),
    "two due columns": (dated("1,2", "3,4", "5,6", "7,8", heading="Due,Deadline"), {}, {"due": "Deadline"}, {"due": (2, 4, 6, 8)}),
    "no due column": (dated(1, 2, 3, 4, heading="Promise"), {"due": True}, {"due": "Promise"}, {"due": (1, 2, 3, 4)}),
    "no start": (dated("2027-04-03"), {}, {"start": START}, {"due": (1080, None, None, None)}),
    "no unit": (table("Job,Press,Kiln,Glaze,Due", "2027-04-03"), DUE, {"unit": "h"}, {"due": (18, None, None, None)}),
    "a unit for the dates alone": (table("Job,Press,Kiln,Glaze,Due (h)", 2), {"due": True}, {"unit": "min"}, {"due": (120, None, None, None)}),
    "plain numbers beside durations": ("Job,Kiln,Due\nA,1:00,2\nB,2:00,3\n", {}, {"unit": "h"}, {"times": ((60,), (120,)), "due": (120, 180)}),
    "day first": (dated("03/04/2027"), DUE, {"day_first": True}, {"due": (1080, None, None, None)}),
    "month first": (dated("04/03/2027"), DUE, {"day_first": False}, {"due": (1080, None, None, None)}),
    "no year": (dated("03.04", "4.04"), DUE, {"day_first": True}, {"due": (1080, 2520, None, None)}),
    "no days": (dated("3.04", "4.05"), DUE, ("'Due (h)'", dated("3.04", "4.05", heading="Due (h)")), {"times": tuple(tuple(10 * t for t in row) for row in TIMES), "due": (1824, 2430, None, None)}),
    "a time of day": (dated("08:00"), DUE, ("put its date in front", dated("2027-04-03 08:00")), {"due": (120, None, None, None)}),
    "a week": (dated(14, heading="Due week"), DUE, ("'3 d'", dated("3 d", heading="Due week")), {"due": (4320, None, None, None)}),
    "zones": (dated("2027-04-03T07:00Z"), DUE, {"start": f"{START}+02:00"}, {"due": (180, None, None, None)}),
    "a set-up column": (table("Job,Press,Kiln,Glaze,Setup", 1, 1, 1, 1), {}, {"changeover": "Kiln=Setup"}, {}),
    "set-up matrices": ("4 3\n" + lines(TIMES, " ") + "SSD\n" + "1 2 3 4\n" * 12, {}, {"no_setups": True}, {"setups": ()}),
    "a cooling column": (table("Job,Press,Kiln,Glaze,Cooling", 5, 6, 7, 8), {}, {"wait": "Glaze=Cooling"}, {"waits": tuple((0, 0, wait) for wait in (5, 6, 7, 8))}),
    "hours without a start": (dated(), {"hours": "Kiln=Mon 6-8"}, {"start": START}, {}),
    "hours for nobody": (dated(), {"hours": "Mon 6-8", "start": START}, {"no_idle": "Kiln"}, {}),
    "a unit for a wait alone": (table(), {"wait": "Glaze=1 h"}, {"unit": "min"}, {"waits": ((0, 0, 60),) * 4}),
    "a Saturday in place of the week": (dated(), WEEK | {"hours": "Sat 6-8"}, SATURDAY, {"overtime": (WORKED, (), WORKED)}),
    "a Saturday in place of the file's week": (json.dumps({"times": TIMES, "unit": "min", "hours": ["Mon-Fri 6-14", None, None]}), WEEK | {"no_idle": "2", "hours": "1=Sat 6-8"}, SATURDAY, {"overtime": (WORKED, (), ())}),
    "a row of counts": (table() + "Number of machines,2,1,1\n", {}, {"stage": "Press=P1,P2"}, {"times": tuple((row[0], *row) for row in TIMES), "stages": ("Press", "Press", "Kiln", "Glaze")}),
    "small counts in unknown words": (table() + "Koneita,2,1,1\n", {}, ("--stage", table()), {}),
    "names of one stage": (table("Job,Press A,Press B,Glaze"), {}, {"stage": "Press=Press A,Press B"}, {"stages": ("Press", "Press", "Glaze")}),
    "two levels": (",Press,,Glaze\n" + table("Job,Press A,Press B,Glaze"), {}, {"stage": "Press=Press A,Press B"}, {"stages": ("Press", "Press", "Glaze")}),
    "two levels in series": (",Press,,Glaze\n" + table("Job,Press A,Press B,Glaze"), {}, {"machines": "Press A,Press B,Glaze"}, {"stages": ()}),
    "a tiny first job": ("2\n3\n2 1 2\n70 80 90\n", {}, {"keep_all": True}, {"times": ((2, 1, 2), (70, 80, 90))}),
    "one name twice": (table("Job,Press,Press,Glaze"), {}, ("give each its own name", table()), {}),
    "a machine times two": (table("Job,Press (x2),Kiln,Glaze"), {}, {"stage": "Press=P1,P2"}, {"times": tuple((row[0], *row) for row in TIMES)}),
    "a missing row": (lines([["job", "machine", "time"], *LONG[:-1]]), {}, {"overtaking": True}, {"times": (*TIMES[:3], (18, 9, None))}),
    "no hybrid shop": ("2 2\n3 1\n5 6\n7 8\n", {}, {"header": False}, {"times": ((2, 2), (3, 1), (5, 6), (7, 8))}),
}  # fmt: skip
# These name a flag that was given, and advise none.
NO_ADVICE = re.compile(
    r"--(hours|closed|wait|changeover|stage$)|(: )?--overtaking (makes|changes)|--first|--start: |--machines names |.*but --rows |.*so --unit is ignored"
    r"|.*is left out, as --"
)


def said_on_reading(read, content, hints):
    """The notes and the error."""
    try:
        return read(content, **hints)[1]
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("case", CASES)
def test_following_it_gives_the_right_shop(read, case):
    content, hints, advice, expected = CASES[case]
    said = said_on_reading(read, content, hints)
    if isinstance(advice, tuple):
        assert advice[0] in said
        content, advice = advice[1], {}
    for name, value in advice.items():
        flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
        assert flag.replace("no-day", "month") in said
    shop, _ = read(content, **hints | advice)
    expected = {"times": TIMES, **expected}
    assert {name: getattr(shop, name) for name in expected} == expected


def test_every_advice_of_a_flag_has_a_case(read):
    said = "\n".join(said_on_reading(read, content, hints) for content, hints, *_ in CASES.values())
    untried = []
    home = Path(noidle_files.__file__).parent
    for path in (
        *home.glob("cells/**/*.py"),
        *home.glob("layouts/**/*.py"),
        Path(decoding.__file__),
    ):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (
            node.value
            for node in ast.walk(tree)
            if isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and id(node) not in docstrings
        )
        advice = (
            text for text in texts if re.search("--[a-z]", text) and not NO_ADVICE.match(text)
        )
        untried += [text for text in advice if text not in said]
    assert untried == []


def test_python_is_advised_in_keywords(tmp_path):
    (tmp_path / "s.csv").write_text(dated("03/04/2027"))
    with pytest.raises(InputError, match="day_first=True, day_first=False"):
        noidle.read("s.csv", **DUE)
