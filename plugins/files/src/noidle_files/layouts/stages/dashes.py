"""Dashes among the times, which bar a job from a machine.

A layout is told by where its numbers stand. So such a dash is marked to count as one, until the
shop is built. A dash in a column of text, in a title or in a divider stays text.
"""

import itertools
from dataclasses import replace

from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import DASHES, MARKED_DASH, is_number
from noidle_files.cells.separator import SPACE
from noidle_files.layouts.roles import Use


def with_dashes_marked(rows: list[Row], source: Source) -> list[Row]:
    with_dashes = {at: row for at, row in enumerate(rows) if not DASHES.isdisjoint(row.cells)}
    if not with_dashes:
        return rows
    # The cells of plain text do not line up, so there a dash counts anywhere after the name.
    lined_up = None if source.separator == SPACE else _columns_with_numbers(rows)
    marked = list(rows)
    for at, row in with_dashes.items():
        if _is_no_job(row, rows[at - 1] if at else None):
            continue
        columns = _columns_after_the_name(row) if lined_up is None else lined_up
        cells = [
            MARKED_DASH if cell in DASHES and column in columns else cell
            for column, cell in enumerate(row.cells)
        ]
        marked[at] = Row(row.number, cells)
    return marked


def _columns_with_numbers(rows: list[Row]) -> set[int]:
    columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
    return {column for column, cells in enumerate(columns) if any(map(is_number, cells))}


def _columns_after_the_name(row: Row) -> set[int]:
    words = [at for at, cell in enumerate(row.cells) if not (is_number(cell) or cell in DASHES)]
    return set(range(max(words, default=-1) + 1, len(row.cells)))


def _is_no_job(row: Row, above: Row | None) -> bool:
    """A row without numbers is a job only if it continues the rows above it, and is like them."""
    if row.numbers:
        return False
    if above is None or above.number != row.number - 1 or len(above.cells) != len(row.cells):
        return True
    return _has_a_name(above) != _has_a_name(row)


def _has_a_name(row: Row) -> bool:
    return not all(is_number(cell) or cell in DASHES for cell in row.filled)


def unmarked(use: Use) -> Use:
    """The column with plain dashes again, which mean what they do under its role."""
    if MARKED_DASH not in use.field.cells:
        return use
    cells = ["-" if cell == MARKED_DASH else cell for cell in use.field.cells]
    return replace(use, field=use.field._replace(cells=cells))
