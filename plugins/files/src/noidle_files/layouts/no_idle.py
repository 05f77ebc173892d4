"""Which machines a file calls no-idle: in a row, or in a column where the rows are machines.

    Order     Saw   Oil
    A          31    12
    No-idle    no   yes

The files of Pan and Ruiz (2014) end with a line NOIDLE, a line 1, and a line with one flag a
machine. Such statements are taken out before the rest is read, and applied to the shop afterwards.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from noidle import InputError, Instance
from noidle.toolkit import counted, describe_no_idle, note
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.separator import SPACE
from noidle_files.layouts.common import (
    HEADER_WITHIN,
    is_all_numbers,
    keeping_notes,
    with_an_empty_cell,
)
from noidle_files.layouts.stages.names import places_among

_LABEL = re.compile(r"no[-_ ]?idle[ :=?]*", re.IGNORECASE)
YES_OR_NO = {
    **dict.fromkeys(("1", "yes", "y", "true", "x"), True),
    **dict.fromkeys(("0", "no", "n", "false", "-", ""), False),
}


@dataclass(frozen=True)
class Statement:
    """The flags are in the cells of `row`, or else in that `column` of the rows under it."""

    row: Row
    column: int | None = None


def without_statements(rows: list[Row], source: Source) -> tuple[list[Row], list[Statement]]:
    """The rows without their no-idle flags, and the statements of those flags."""
    rest, statements = _without_rows_of_flags(rows, source)
    if statements:
        return rest, statements
    return _without_a_column_of_flags(rows)


def _without_rows_of_flags(rows: list[Row], source: Source) -> tuple[list[Row], list[Statement]]:
    statements = []
    taken: set[int] = set()
    for at, row in enumerate(rows):
        if not _LABEL.fullmatch(row.filled[0]):
            continue
        unlabelled = Row(row.number, ["" if _LABEL.fullmatch(cell) else cell for cell in row.cells])
        lines = [unlabelled] if unlabelled.filled else _lines_under_label(rows, at)
        if lines and _are_flags(lines[-1].cells):
            statements.append(Statement(lines[-1]))
            taken.update(line.number for line in (row, *lines))
        elif unlabelled.numbers > 1 and is_all_numbers(unlabelled):
            raise InputError(
                f"{source.at(row)}: no-idle flags are 1 or 0; correct them, or delete the row"
            )
    return [row for row in rows if row.number not in taken], statements


def _lines_under_label(rows: list[Row], at: int) -> list[Row]:
    """The next line, or the next two if Pan and Ruiz's line with a lone 1 comes first."""
    lines = rows[at + 1 : at + 3]
    if len(lines) == 2 and lines[0].filled == ["1"]:
        return lines
    return lines[:1]


def _without_a_column_of_flags(rows: list[Row]) -> tuple[list[Row], list[Statement]]:
    for at, header in enumerate(rows[:HEADER_WITHIN]):
        if len(header.filled) < 2:
            continue
        for column, heading in enumerate(header.cells):
            if not _LABEL.fullmatch(heading):
                continue
            if _are_flags([row.cell(column) for row in rows[at + 1 :]]):
                emptied = [with_an_empty_cell(row, column) for row in rows[at:]]
                table = [row for row in emptied if row.cells]
                return rows[:at] + table, [Statement(header, column)]
    return rows, []


def _are_flags(cells: Sequence[str]) -> bool:
    return any(cells) and all(cell.lower() in YES_OR_NO for cell in cells)


def with_stated_flags(
    shops: list[Instance], statements: list[Statement], rows: list[Row], source: Source
) -> list[Instance]:
    """Apply one statement to each shop. `rows` are the file's own, with the statements."""
    if len(statements) != len(shops):
        raise InputError(
            f"{source.at(statements[-1].row)}: {counted(len(statements), 'line')} of no-idle flags "
            f"for {counted(len(shops), 'shop')}; give each shop one, or none"
        )
    return [
        keeping_notes(_with_flags, shop, statement, rows, source)
        for shop, statement in zip(shops, statements, strict=True)
    ]


def _with_flags(shop: Instance, statement: Statement, rows: list[Row], source: Source) -> Instance:
    place = source.at(statement.row, statement.column)
    names = _names_in_the_file(shop, rows)
    if statement.column is None:
        flags = _flags_of_a_row(names, statement.row, rows, source)
    else:
        flag_beside = {cell: row.cell(statement.column) for row in rows for cell in row.cells}
        header = statement.row.cells
        if not all(name in flag_beside and name not in header for name in names):
            note(f"{place}: no-idle flags are left out, as the rows are no machines; use --no-idle")
            return shop
        flags = [flag_beside[name] for name in names]
    shop = shop.with_no_idle([YES_OR_NO.get(flag.lower(), False) for flag in flags])
    note(
        f"{place}: the file's no-idle machines are: {describe_no_idle(shop)}; --no-idle wins over "
        "that, as in --no-idle all"
    )
    return shop


def _names_in_the_file(shop: Instance, rows: list[Row]) -> Sequence[str]:
    """A machine that has the times of its stage has that one's flag too."""
    if not shop.stages:
        return shop.machine_names
    cells = list({cell for row in rows for cell in row.cells})
    places = zip(shop.machine_names, places_among(cells, shop), strict=True)
    return [name if at is None else cells[at] for name, at in places]


def _flags_of_a_row(names: Sequence[str], row: Row, rows: list[Row], source: Source) -> list[str]:
    """The flag of each named machine. With --machines, these may be only some of the file's."""
    header = _header_above(row, names, rows)
    if header is None:
        flags = _flags_by_number(names, row.filled, are_chosen=bool(source.hints.machines))
    else:
        flags = _flags_by_header(names, row, header, source)
    if flags is None:
        raise InputError(
            f"{source.at(row)}: {counted(len(row.filled), 'no-idle flag')} for "
            f"{counted(len(names), 'machine')}; give one for each, or delete them and use --no-idle"
        )
    return flags


def _header_above(flags: Row, names: Sequence[str], rows: list[Row]) -> Row | None:
    """The nearest row above the flags that names all the machines."""
    for row in reversed(rows):
        if row.number < flags.number and set(names) <= set(row.cells):
            return row
    return None


def _flags_by_header(
    names: Sequence[str], row: Row, header: Row, source: Source
) -> list[str] | None:
    """Take the cells under the names if the row lines up, or else go from left to right."""
    columns = [header.cells.index(name) for name in names]
    if source.separator == SPACE:
        is_as_wide = len(row.cells) == len(header.cells)
    else:
        is_as_wide = len(row.cells) <= len(header.cells)  # The last flags may be empty.
    label_has_a_column = not row.cells[0] and header.cells[0] not in names
    if is_as_wide and label_has_a_column:
        return [row.cell(column) for column in columns]
    if len(row.filled) != len(names):
        return None
    flag_of_column = dict(zip(sorted(columns), row.filled, strict=True))
    return [flag_of_column[column] for column in columns]


def _flags_by_number(names: Sequence[str], flags: list[str], are_chosen: bool) -> list[str] | None:
    """Without a header, M3 has the third flag. Other names take the flags from left to right."""
    has_one_for_each = len(flags) == len(names)
    matches = [re.fullmatch(r"M(\d{1,4})", name) for name in names]
    numbers = [int(match[1]) for match in matches if match]
    if len(numbers) == len(names) and all(1 <= number <= len(flags) for number in numbers):
        if are_chosen or has_one_for_each:
            return [flags[number - 1] for number in numbers]
    elif has_one_for_each and not are_chosen:
        return flags
    return None
