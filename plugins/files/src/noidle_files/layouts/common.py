"""Small tools that several layouts share."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import ParamSpec

from noidle import Instance
from noidle.toolkit import with_their_notes
from noidle_files.cells.grid import Row, Source, trimmed
from noidle_files.cells.numbers import roughly, whole

# A table's header is looked for among so many of the first rows.
HEADER_WITHIN = 30

_Arguments = ParamSpec("_Arguments")


def with_hints(source: Source, **hints: object) -> Source:
    """The same source, as if the user had given these reading options."""
    return dataclasses.replace(source, hints=source.hints.model_copy(update=hints))


def keeping_notes(
    read: Callable[_Arguments, Instance], *arguments: _Arguments.args, **keywords: _Arguments.kwargs
) -> Instance:
    """Read one shop, which keeps the notes. They are shown only if the user picks that shop."""
    (shop,) = with_their_notes(lambda: [read(*arguments, **keywords)])
    return shop


def with_an_empty_cell(row: Row, column: int) -> Row:
    """The cell is emptied and not removed, so that the other columns keep their numbers."""
    return Row(row.number, trimmed([*row.cells[:column], "", *row.cells[column + 1 :]]))


def is_all_numbers(row: Row) -> bool:
    return row.numbers == len(row.filled)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3 and so on."""
    numbers = list(map(whole, cells))
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def is_permutation(cells: Sequence[str]) -> bool:
    """Whether the cells would count up from 0 or from 1, if they were sorted."""
    numbers = set(map(whole, cells))
    return numbers in (set(range(len(cells))), set(range(1, len(cells) + 1)))


def whole_or_zero(cell: str) -> int:
    return whole(cell) or 0


def magnitude(cell: str) -> float:
    """Roughly how large the cell's number is, to compare it with others. Text counts as 0."""
    return roughly(cell) or 0
