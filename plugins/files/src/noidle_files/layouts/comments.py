"""Dropping comments, and lines such as "-----" that only divide the text.

    # Week 12
    Order,Saw,Oil
    #7,42,17

A comment begins with #, % or //. So may a job's name, as in the last row, which is kept.
"""

import re

from noidle.toolkit import note
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.separator import COMMENT
from noidle_files.cells.words import names_an_axis

_DIVIDER = re.compile(r"[-=+_*:|~ ]{3,}")
# As in "#7", with no space after the mark.
_NAME_WITH_A_MARK = re.compile(r"(#|%|//)\S")


def without_comments(rows: list[Row], source: Source) -> list[Row]:
    """A comment that looks like a row of times gets a note."""
    rows = [row for row in rows if not _DIVIDER.fullmatch(row.text[:200]) or row.numbers]
    marked = {row.number for row in rows if _is_marked(row)}
    unmarked = [row for row in rows if row.number not in marked]
    width = _width_of_the_times(unmarked)
    rows_have_names = width is None or any(_begins_with_a_name(row, width) for row in unmarked)

    kept = []
    for row in rows:
        first = row.filled[0]
        is_a_header = first == "#" and len(row.filled) > 1
        if row.number not in marked or is_a_header:
            kept.append(row)
        elif row.numbers and width in (None, len(row.cells)):
            if rows_have_names and _NAME_WITH_A_MARK.match(first):
                kept.append(row)
            else:
                note(f"{source.at(row)}: left out as a comment; remove the mark to read it")
    return kept


def _is_marked(row: Row) -> bool:
    return bool(COMMENT.match(row.filled[0]))


def _width_of_the_times(rows: list[Row]) -> int | None:
    """The width of the last row that has numbers."""
    for row in reversed(rows):
        if row.numbers:
            return len(row.cells)
    return None


def _begins_with_a_name(row: Row, width: int) -> bool:
    """Whether a row of this width is a named job, or a header with a column for names."""
    if len(row.cells) != width or is_number(row.filled[0]):
        return False
    return row.numbers > 0 or names_an_axis(row.filled[0])
