"""A second table to the right of the first."""

from noidle.errors import note
from noidle.problem.naming import names_like
from noidle_files.cells.delimited import SPACE
from noidle_files.cells.grid import Row, Source, trimmed
from noidle_files.cells.numbers import is_number
from noidle_files.cells.words import axis_of, names_an_axis

_HEADER_WITHIN = 30


def without_a_second_table(rows: list[Row], source: Source) -> list[Row]:
    """Unless a flag names a column that only the right one has."""
    if source.separator == SPACE or (cut := _cut(rows)) is None:
        return rows
    left, right = (
        [cell for row in rows[:_HEADER_WITHIN] for cell in row.cells[part]]
        for part in (slice(cut), slice(cut, None))
    )
    named = source.hints.named({*left, *right})
    if any(names_like(right, name) and not names_like(left, name) for name in named):
        return rows
    note(
        f"{source.label}: a second table from column {cut + 1} on is left out; to read it, give "
        "it a sheet or a file of its own"
    )
    kept = (Row(row.number, trimmed(row.cells[:cut])) for row in rows)
    return [row for row in kept if row.cells]


def _cut(rows: list[Row]) -> int | None:
    opening = rows[:_HEADER_WITHIN]
    header = max(
        (row for row in opening if not row.numbers), key=lambda r: len(r.filled), default=None
    )
    headings = header.cells if header else []
    first = next((cell for cell in headings if cell), "")
    begun = False
    for column in range(1, max(len(row.cells) for row in opening) if rows else 0):
        begun = begun or any(
            is_number(row.cell(column - 1)) and any(row.cells[: column - 1]) for row in opening
        )
        if not begun or not any(row.cell(column) for row in opening):
            continue
        heading = header.cell(column) if header else ""
        if heading == first and names_an_axis(first) and first in headings[:column]:
            return column
        if any(row.cell(column - 1) and len(row.filled) > 1 for row in rows):
            continue
        repeats = set(headings[:column]) & set(headings[column:]) - {""}
        has_own_names = names_an_axis(heading) and axis_of(heading) and names_an_axis(first)
        if repeats or has_own_names or _is_ragged(rows, column):
            return column
    return None


def _is_ragged(rows: list[Row], column: int) -> bool:
    """Whether the numbers from this column on stand on other rows than those before it."""
    left, right = (
        {row.number for row in rows if any(map(is_number, row.cells[part]))}
        for part in (slice(column), slice(column, None))
    )
    begins_with_names = not any(is_number(row.cell(column)) for row in rows)
    return bool(right) and (len(right - left) > 1 or (begins_with_names and right != left))
