"""How the whole command `solve` grows with the plan's workbook, and with kinds of changeover.

Times are processor seconds, which other programs disturb less than they do the clock.
"""

import contextlib
import csv
import datetime as dt
import itertools
import os
import random
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from common import main

ORDERS, MOST_ORDERS, MACHINES = 3_000, 10_000, (5, 10, 20)
# A full matrix of 2,000 kinds would be over the limit of a workbook's size.
FEW_KINDS, MANY_KINDS, KINDS_IN_A_MATRIX = 20, 2_000, 500
START, HOURS = dt.datetime(2027, 3, 8, 6), "Mon-Fri 06:00-22:00"
NEH, SEARCH = "--method=neh", "--time-limit=1"
Rows = list[list[object]]


def _orders(count: int, machines: int, kinds: int) -> Rows:
    rng, names = random.Random(count + machines), [f"M{at + 1} (min)" for at in range(machines)]
    rows: Rows = [["Order", "Colour", "Due", *names]]
    for order in range(count):
        due = START.date() + dt.timedelta(days=rng.randrange(count // 12))
        times = [rng.randint(5, 60) for _ in names]
        rows.append([f"SO-{order + 1}", f"C{order % kinds}", due, *times])
    return rows


def _with_flags(folder: Path, count: int, machines: int, kinds: int) -> list[str]:
    """The second machine has changeovers, and the one before the last is a kiln."""
    with (path := folder / "orders.csv").open("w", newline="") as file:
        csv.writer(file).writerows(_orders(count, machines, kinds))
    return [
        str(path),
        *("--start", str(START), "--hours", HOURS, "--no-idle", f"M{machines - 1}"),
        *("--due", "Due", "--changeover", "M2=25 min by Colour"),
    ]


def _as_a_workbook(folder: Path, machines: int, kinds: int, changeovers: Rows) -> list[str]:
    """The same works, with a sheet of changeovers if there are any."""
    line: Rows = [["Machine", "No-idle", "Hours", "Changeover by", "Changeover"]]
    line += ([f"M{at + 1}", "no", HOURS] for at in range(machines))
    line[2] += ["Colour", "25 min"]
    line[-2][1:] = ["yes"]
    sheets = {"Line": line, "Orders": _orders(ORDERS, machines, kinds)}
    sheets["Settings"] = [["Start", START]]
    if changeovers:
        sheets["Changeovers M2"] = changeovers
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := folder / "works.xlsx")
    return [str(path)]


def _listed(kinds: int) -> Rows:
    """Three exceptions from each kind."""
    pairs = itertools.product(range(kinds), (1, 2, 3))
    rows = ([f"C{one}", f"C{(one + step) % kinds}", 5 * step] for one, step in pairs)
    return [["From", "To", "Time (min)"], *rows]


def _matrix(kinds: int) -> Rows:
    rng, names = random.Random(kinds), [f"C{kind}" for kind in range(kinds)]
    rows: Rows = [["From \\ to (min)", *names]]
    for one in names:
        rows.append([one, *(0 if one == other else rng.randint(5, 60) for other in names)])
    return rows


def _seconds(works: list[str], method: str, output: Path) -> float:
    command = [sys.executable, "-m", "noidle", "solve", *works, method, "--output", output]
    before = _spent_by_children()
    if (ended := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise SystemExit(ended.stderr)
    return _spent_by_children() - before


def _spent_by_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


@contextlib.contextmanager
def _warm_folder() -> Iterator[Path]:
    """A first run compiles the kernels, if they are not in the cache."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _seconds(_with_flags(folder, ORDERS, 5, FEW_KINDS), SEARCH, folder / "plan.csv")
        yield folder


def _compare(case: str, first: float, second: float) -> None:
    print(f"{case}: {first:.1f} s and {second:.1f} s, {second / first:.2f} times", flush=True)


def workbook(arguments: Namespace) -> None:
    """A plan as CSV, and as a workbook."""
    cases = [*itertools.product([ORDERS], MACHINES, (SEARCH, NEH)), (MOST_ORDERS, 10, SEARCH)]
    with _warm_folder() as folder:
        for count, machines, method in cases:
            works = _with_flags(folder, count, machines, FEW_KINDS)
            times = [_seconds(works, method, folder / name) for name in ("plan.csv", "plan.xlsx")]
            _compare(f"{count:,} orders, {machines} machines, {method}, CSV and workbook", *times)


def kinds(arguments: Namespace) -> None:
    """Few kinds, and many. A short search on a short line leaves them the largest share."""
    with _warm_folder() as folder:
        plan = folder / "plan.csv"
        for machines, method in [*itertools.product(MACHINES, [SEARCH]), (5, NEH)]:
            times = [
                _seconds(_with_flags(folder, ORDERS, machines, count), method, plan)
                for count in (FEW_KINDS, MANY_KINDS)
            ]
            case = f"a flag, {machines} machines, {method}"
            _compare(f"{case}, {FEW_KINDS} and {MANY_KINDS:,} kinds", *times)
        for source, sheet_for, many in (
            ("the sheet Line", lambda _: [], MANY_KINDS),
            ("a list", _listed, MANY_KINDS),
            ("a matrix", _matrix, KINDS_IN_A_MATRIX),
        ):
            times = [
                _seconds(_as_a_workbook(folder, 5, count, sheet_for(count)), SEARCH, plan)
                for count in (FEW_KINDS, many)
            ]
            _compare(f"{source}, 5 machines, {SEARCH}, {FEW_KINDS} and {many:,} kinds", *times)


if __name__ == "__main__":
    main(__doc__, workbook, kinds)
