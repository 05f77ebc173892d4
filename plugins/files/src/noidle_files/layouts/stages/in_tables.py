"""A table's own stages: a row Stage with its header, or a column Stage beside Machine.

    Order   Press A   Press B   Kiln        Stage   Machine    A    B
    Stage   Press     Press     Kiln        Press   Press A   31    -
    A            31        44     95        Press   Press B   44   27

They count if a stage has several machines, or else if their names stand directly under the header.
They are then taken out before the rest is read.
"""

import itertools
from typing import NamedTuple

from noidle import Instance
from noidle.toolkit import listing, note
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number, plain, whole
from noidle_files.cells.units import unit_called
from noidle_files.cells.words import (
    axis_of,
    is_about_machines,
    is_other_data,
    is_summary,
    mentions,
    only,
)
from noidle_files.layouts.common import HEADER_WITHIN, with_an_empty_cell
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.stages.stated import (
    StageCell,
    are_stage_numbers,
    has_parallel_machines,
    machines_in,
    stated_stages,
)


class Stated(NamedTuple):
    stages: dict[str, str]  # by machine
    place: str
    rest: list[Row]  # the table without them


def find_stages(rows: list[Row], source: Source) -> Stated | None:
    opening = range(min(len(rows), HEADER_WITHIN))
    closing = range(max(len(rows) - HEADER_WITHIN, HEADER_WITHIN), len(rows))
    for at in (*opening, *closing):
        if not any(map(heads_stages, rows[at].cells[:HEADER_WITHIN])):
            continue
        if stated := _in_a_column(rows, at, source) or _in_a_row(rows, at, source):
            return stated
    return None


def heads_stages(cell: str) -> bool:
    return is_about_machines(cell) and only(cell, "stage", "id") and mentions(cell, "stage")


def heads_machines(cell: str) -> bool:
    """Like "Machine" or "Station no.", but not "Number of machines"."""
    return is_about_machines(cell) and only(cell, "machine", "id") and not heads_stages(cell)


def _in_a_column(rows: list[Row], at: int, source: Source) -> Stated | None:
    header = rows[at]
    of_stages = [column for column, cell in enumerate(header.cells) if heads_stages(cell)]
    of_machines = [
        column
        for column, cell in enumerate(header.cells)
        if heads_machines(cell) and not mentions(cell, "several")
    ]
    if header.numbers or not (of_stages and of_machines):
        return None
    column = of_stages[0]
    body = list(itertools.takewhile(lambda row: len(row.filled) > 2, rows[at + 1 :]))
    cells: dict[str, StageCell] = {}
    for row in body:
        machine = plain(row.cell(of_machines[0]))
        text = row.cell(column)
        if machine not in cells:
            cells[machine] = StageCell(machine, text, source.at(row, header.cells[column]))
        elif text and text.casefold() != cells[machine].text.casefold():
            return None  # One name is in two stages, as where each stage numbers its machines.
    cells.pop("", None)
    stages = stated_stages(list(cells.values()))
    if not has_parallel_machines(stages):
        return None
    emptied = [with_an_empty_cell(row, column) for row in (header, *body)]
    rest = [*rows[:at], *emptied, *rows[at + len(emptied) :]]
    return Stated(stages, source.at(header, column), rest)


def _in_a_row(rows: list[Row], at: int, source: Source) -> Stated | None:
    row = rows[at]
    corner = row.first_column
    header = _header_for(row, rows)
    if header is None or not heads_stages(row.cells[corner]):
        return None
    cells = [
        StageCell(plain(name), row.cell(column), source.at(row, column))
        for column, name in enumerate(header.cells)
        if name and column > corner and (row.cell(column) or _may_be_times(name, column, rows))
    ]
    if row.numbers and not _number_the_stages([cell.text for cell in cells if cell.text]):
        return None
    stages = stated_stages(cells)
    is_under_the_header = header is rows[at - 1] and axis_of(header.cell(corner)) == "job"
    if not (has_parallel_machines(stages) or (is_under_the_header and not row.numbers)):
        return None
    return Stated(stages, source.at(row), [*rows[:at], *rows[at + 1 :]])


def _may_be_times(heading: str, column: int, rows: list[Row]) -> bool:
    if is_other_data(heading) or is_summary(heading):
        return False
    return any(is_number(row.cell(column)) for row in rows)


def _header_for(of_stages: Row, rows: list[Row]) -> Row | None:
    """The first row of different names that reaches as far as the stages do."""
    for row in rows[:HEADER_WITHIN]:
        names = row.filled[1:]
        if row is of_stages or row.numbers or len(row.cells) < len(of_stages.cells):
            continue
        if len(set(names)) == len(names) and not all(map(unit_called, names)):
            return row
    return None


def _number_the_stages(cells: list[str]) -> bool:
    """Like 1, 1, 2. Nothing but ones would rather say one machine for each stage."""
    numbers = [number for number in map(whole, cells) if number is not None]
    return len(numbers) == len(cells) and len(set(numbers)) > 1 and are_stage_numbers(numbers)


def note_stated_stages(stated: Stated, shop: Instance, source: Source) -> None:
    """Say which stages the shop has. The names may also have turned out to be no machines."""
    own = {name: stated.stages[name] for name in shop.machine_names if name in stated.stages}
    if own:
        groups = (
            f"{stage} ({listing(machines_in(stage, own))})" for stage in dict.fromkeys(own.values())
        )
        note(
            f"{stated.place}: a job takes one machine of each stage, and each machine has its own "
            f"sequence: {listing(groups)}"
        )
    elif source.hints.machines:
        note(f"{stated.place}: the stages are left out, as they have none of the chosen machines")
    else:
        raise parallel_machines_error(stated.place, "several machines have the same stage")
