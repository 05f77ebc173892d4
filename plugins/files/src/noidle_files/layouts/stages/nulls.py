"""Dashes among the times, which bar a job from a machine.

A layout is told by where its numbers stand. So such a dash is marked to count as one, until the
shop is built. A dash in a column of text, in a title or in a divider stays text.
"""

import itertools
from dataclasses import replace

from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import DASHES, NULL, is_number
from noidle_files.cells.separator import SPACE
from noidle_files.layouts.roles import Use


def with_nulls_marked(rows: list[Row], source: Source) -> list[Row]:
    with_dashes = {at: row for at, row in enumerate(rows) if not DASHES.isdisjoint(row.cells)}
    if not with_dashes:
        return rows
    # The cells of plain text do not line up, so there a dash counts anywhere after the name.
    lined_up = None if source.separator == SPACE else _columns_with_numbers(rows)
    marked = list(rows)
    for at, row in with_dashes.items():
        if _is_a_divider(row, rows[at - 1] if at else None):
            continue
        columns = _columns_after_the_name(row) if lined_up is None else lined_up
        cells = [
            NULL if cell in DASHES and column in columns else cell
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


def _is_a_divider(row: Row, above: Row | None) -> bool:
    """Nothing but dashes, unless they continue a matrix without names."""
    if not DASHES.issuperset(row.filled):
        return False
    if above is None or not above.numbers or len(above.cells) != len(row.cells):
        return True
    return not all(is_number(cell) or cell in DASHES for cell in above.filled)


def unmarked(use: Use) -> Use:
    """The column with plain dashes again, which mean what they do under its role."""
    if NULL not in use.field.cells:
        return use
    cells = ["-" if cell == NULL else cell for cell in use.field.cells]
    return replace(use, field=use.field._replace(cells=cells))
