"""Tables of times from one order to another, which look like a shop and are none."""

import itertools
from collections.abc import Sequence

from noidle.errors import quote
from noidle_files.cells.grid import Field, Row, Source
from noidle_files.cells.numbers import is_number, roughly
from noidle_files.cells.words import axis_of, is_setup, mentions, words
from noidle_files.layouts.refusals import other_data_error

_SET_UPS = "so these seem to be set-up times from one order to another, not processing times"
_DIRECTIONS = (
    *(("from", "to"), ("prev", "next"), ("previous", "next"), ("before", "after")),
    *(("predecessor", "successor"), ("von", "nach"), ("desde", "hasta"), ("de", "vers")),
)
_WIDEST_LIST, _HEADER_WITHIN = 6, 30


def _go_from_to(one: str, other: str) -> bool:
    return any(start in words(one) and end in words(other) for start, end in _DIRECTIONS)


def check_list(rows: Sequence[Row], source: Source) -> None:
    """Two columns with the same names, in pairs."""
    start = next((at for at, row in enumerate(rows[:_HEADER_WITHIN]) if row.numbers), None)
    if start is None or source.hints.rows or source.hints.machines:
        return
    header, body = rows[start - 1] if start else Row(0, []), rows[start:]
    if not 3 <= len(body[0].cells) <= _WIDEST_LIST:
        return
    for columns in itertools.combinations(range(len(body[0].cells) - 1), 2):
        if sign := _sign_of_pairs(header, body, columns):
            raise other_data_error(source.at(rows[max(start - 1, 0)]), f"{sign}, {_SET_UPS}")


def _sign_of_pairs(header: Row, body: Sequence[Row], columns: tuple[int, int]) -> str | None:
    one, other = (header.cell(column) for column in columns)
    is_directed = _go_from_to(one, other) or _go_from_to(other, one)
    if not is_directed and (mentions(one, "machine") or mentions(other, "machine")):
        return None
    pairs = [(row.cell(columns[0]), row.cell(columns[1])) for row in body if row.numbers]
    lefts, rights = map(set, zip(*pairs, strict=True))
    names = (lefts & rights) - {""}
    # An order book may say from which town to which each order goes.
    others = (cell for at, cell in enumerate(header.cells) if at not in columns)
    lists_orders = any(axis_of(heading) == "job" for heading in others)
    if is_directed and names and not lists_orders and not all(map(is_number, lefts)):
        return f"the rows go from {quote(one)} to {quote(other)}"
    # One side may have a further name, for the machine's state at the start.
    if len(names) < 2 or len(lefts ^ rights) > 1:
        return None
    if not set(itertools.permutations(names, 2)) <= set(pairs):
        return None
    to_itself = [row for row in body if row.cell(columns[0]) == row.cell(columns[1])]
    # Only a column of machines may stand besides; in a wider table, this would be chance.
    is_narrow = len(body[0].cells) <= 4
    is_free = is_narrow and len(names) > 2 and not any(roughly(row.cells[-1]) for row in to_itself)
    is_said = is_directed or is_setup(header.cell(len(body[0].cells) - 1))
    if is_said or is_free or (mentions(one, "job") and mentions(other, "job")):
        return f"columns {columns[0] + 1} and {columns[1] + 1} pair each name with all others"
    return None


def check_matrix(
    corner: str, names: Sequence[str], columns: Sequence[Field], source: Source
) -> None:
    """A corner such as "From / to", or nothing to do where a name meets itself."""
    shared = [column for column in columns if column.heading in names]
    if source.hints.rows or source.hints.machines or not shared:
        return
    if _go_from_to(corner, corner):
        raise other_data_error(shared[0].head, f"the corner says {quote(corner)}, {_SET_UPS}")
    to_itself = (column.cells[names.index(column.heading)] for column in shared)
    if len(shared) == len(columns) > 2 and not any(map(roughly, to_itself)):
        sign = "rows and columns have the same names, and no time where a name meets itself"
        raise other_data_error(shared[0].head, f"{sign}, {_SET_UPS}")
