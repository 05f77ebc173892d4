"""Which machines a file calls no-idle: in a row, in a column, or as Pan and Ruiz (2014) do.

Theirs end with a line NOIDLE, a line 1, and a line with one flag a machine.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from noidle.errors import InputError, counted, note
from noidle.instances.notes import noted
from noidle.problem.instance import Instance, describe_no_idle
from noidle_files.cells.grid import Row, Source, trimmed

_LABEL = re.compile(r"no[-_ ]?idle[ :=?]*", re.IGNORECASE)
FLAGS = {
    **dict.fromkeys(("1", "yes", "y", "true", "x"), True),
    **dict.fromkeys(("0", "no", "n", "false", "-", ""), False),
}
_HEADER_WITHIN = 30


@dataclass(frozen=True)
class Statement:
    """The flags are in the cells of `row`, or else in that `column` of the rows under it."""

    row: Row
    column: int | None = None


def without_statements(rows: list[Row], source: Source) -> tuple[list[Row], list[Statement]]:
    """The rest is then read like any other file."""
    found, taken = [], set[int]()
    for at, row in enumerate(rows):
        if not _LABEL.fullmatch(next(filter(None, row.cells))):
            continue
        own = Row(row.number, ["" if _LABEL.fullmatch(cell) else cell for cell in row.cells])
        lines = [own] if own.filled else rows[at + 1 : at + 3]
        if not (len(lines) == 2 and lines[0].filled == ["1"]):
            lines = lines[:1]
        if lines and _are_flags(lines[-1].cells):
            found.append(Statement(lines[-1]))
            taken |= {row.number, *(line.number for line in lines)}
        elif own.numbers == len(own.filled) > 1:
            raise InputError(
                f"{source.at(row)}: no-idle flags are 1 or 0; correct them, or delete the row"
            )
    if found:
        return [row for row in rows if row.number not in taken], found
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
        for column in (column for column, cell in enumerate(row.cells) if _LABEL.fullmatch(cell)):
            if len(row.filled) > 1 and _are_flags([one.cell(column) for one in rows[at + 1 :]]):
                rest = (_without(one, column) for one in rows[at:])
                return [*rows[:at], *(one for one in rest if one.cells)], [Statement(row, column)]
    return rows, []


def _without(row: Row, column: int) -> Row:
    return Row(row.number, trimmed([*row.cells[:column], "", *row.cells[column + 1 :]]))


def _are_flags(cells: Sequence[str]) -> bool:
    return any(cells) and all(cell.lower() in FLAGS for cell in cells)


def as_stated(
    shops: list[Instance], statements: list[Statement], rows: list[Row], source: Source
) -> list[Instance]:
    """`rows` are the file's own, with the statements."""
    if len(statements) != len(shops):
        raise InputError(
            f"{source.at(statements[-1].row)}: {counted(len(statements), 'line')} of no-idle flags "
            f"for {counted(len(shops), 'shop')}; give each shop one, or none"
        )
    return [
        noted(lambda: [_with_flags(shop, stated, rows, source)])[0]  # noqa: B023
        for shop, stated in zip(shops, statements, strict=True)
    ]


def _with_flags(shop: Instance, stated: Statement, rows: list[Row], source: Source) -> Instance:
    place = source.at(stated.row, stated.column)
    if stated.column is None:
        cells = _across(shop.machine_names, stated.row, rows, source)
    else:
        by_name = {cell: row.cell(stated.column) for row in rows for cell in row.cells}
        if not set(shop.machine_names) <= by_name.keys() - set(stated.row.cells):
            note(f"{place}: no-idle flags are left out, as the rows are no machines; use --no-idle")
            return shop
        cells = [by_name[name] for name in shop.machine_names]
    shop = shop.with_no_idle([FLAGS.get(cell.lower(), False) for cell in cells])
    note(
        f"{place}: the file's no-idle machines are: {describe_no_idle(shop)}; --no-idle wins over "
        "that, as in --no-idle all"
    )
    return shop


def _across(names: Sequence[str], flags: Row, rows: list[Row], source: Source) -> list[str]:
    """Under the machines' names if the row lines up with those, or else in their order."""
    above = (row for row in reversed(rows) if row.number < flags.number)
    header = next((row for row in above if set(names) <= set(row.cells)), None)
    columns = [header.cells.index(name) for name in names] if header else []
    if header and not flags.cells[0] and len(flags.cells) <= len(header.cells):
        aligned = source.separator != " " or len(flags.cells) == len(header.cells)
        if aligned and header.cells[0] not in names:
            return [flags.cell(column) for column in columns]
    cells, chosen = flags.filled, bool(source.hints.machines)
    numbers = [int(match[1]) for name in names if (match := re.fullmatch(r"M(\d{1,4})", name))]
    if not header and len(numbers) == len(names) and 0 < min(numbers) <= max(numbers) <= len(cells):
        if chosen or len(cells) == len(names):
            return [cells[number - 1] for number in numbers]
    elif len(cells) == len(names) and (header or not chosen):
        return [cells[sorted(columns).index(column)] for column in columns] or cells
    raise InputError(
        f"{source.at(flags)}: {counted(len(cells), 'no-idle flag')} for "
        f"{counted(len(names), 'machine')}; give one for each, or delete them and use --no-idle"
    )
