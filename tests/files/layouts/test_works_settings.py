"""The workbook's sheet Settings: each row counts, and a flag wins over it."""

from pathlib import Path

import pytest

import noidle
from books import workbook

pytestmark = pytest.mark.filterwarnings("ignore::noidle.Note")


def saved(*settings):
    line = [["Machine", "No-idle"], ["Saw", "no"], ["Oil", "yes"]]
    orders = [["Order", "Saw", "Oil"], ["A", 1, 2], ["B", 3, 4]]
    Path("works.xlsx").write_bytes(workbook(Line=line, Orders=orders, Settings=settings))
    return "works.xlsx"


def test_the_solver_and_the_warm_start_count_unless_given():
    path = saved(["Solver", "HiGHS"], ["Warm start", "yes"], ["Method", "neh"])
    own = noidle.solve(path).settings
    assert (own.solver, own.warm_start) == ("highs", True)
    given = noidle.solve(path, solver="scip", warm_start=False).settings
    assert (given.solver, given.warm_start) == ("scip", False)
