"""Leaving out a wide table's totals, which are known by their label or by adding up the rest."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from noidle import InputError
from noidle.toolkit import gathering_notes, note
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.words import is_summary, is_total, stem
from noidle_files.layouts.building import amounts_in
from noidle_files.layouts.roles import TOTAL, Role, Use, machine_headings, machines_of
from noidle_files.layouts.roles.guessing import why_no_times
from noidle_files.layouts.tables.wide.frame import Frame

# Fewer numbers may add up by chance.
_LEAST_NUMBERS = 9


def drop_labelled_totals(frame: Frame, source: Source) -> list[Row]:
    """Take rows such as "Total" out of the frame, and give them. "Average" counts at the end."""
    if source.hints.keep_all:
        return []
    body = frame.body
    at_the_end = itertools.takewhile(lambda row: is_summary(row.filled[0]), reversed(body))
    dropped = {row.number for row in at_the_end}
    dropped |= {row.number for row in body if is_total(row.filled[0])}
    frame.body = [row for row in body if row.number not in dropped]
    if not frame.body:
        raise InputError(f"{source.label}: the table has nothing but totals")
    return [row for row in body if row.number in dropped]


def drop_sums(frame: Frame, uses: list[Use], source: Source) -> list[Use]:
    """Leave out a last row or column that adds up the others, whatever it is called.

    Such a row is taken out of the frame. The result has the columns as they then are.
    """
    if source.hints.keep_all:
        return uses
    fields = [use.field for use in machines_of(uses)]
    try:
        with gathering_notes():
            ticks = amounts_in(fields, source).ticks
    except InputError:
        return uses  # The faulty cell is named when the shop is built.
    columns = [[ticks.get(cell, 0) for cell in field.cells] for field in fields]
    rows = list(zip(*columns, strict=True))

    if _each_ends_in_its_sum(rows) and not _last_is_numbered(machine_headings(uses)):
        last = fields[-1]
        uses = [Use(last, Role.UNUSED, TOTAL) if use.field is last else use for use in uses]
    names = [] if frame.name_column is None else frame.column(frame.name_column)
    if _each_ends_in_its_sum(columns) and not _last_is_numbered(names):
        note_total(frame.body.pop(), "adds up the others, and is", uses, source)
        uses = list(map(_without_last_cell, uses))
    return uses


def _each_ends_in_its_sum(lines: Sequence[Sequence[int]]) -> bool:
    if len(lines) < 2 or len(lines[0]) < 3 or len(lines) * len(lines[0]) < _LEAST_NUMBERS:
        return False
    # A sum that equals its largest part has added nothing up.
    return all(total == sum(parts) and total > max(parts) for *parts, total in lines)


def _last_is_numbered(names: list[str]) -> bool:
    """Whether the last name is a number, or is like M3 after M2. That is no total."""
    if not names:
        return False
    last = names[-1]
    return is_number(last) or (bool(stem(last)) and stem(last) == stem(names[-2]))


def _without_last_cell(use: Use) -> Use:
    return replace(use, field=use.field._replace(cells=use.field.cells[:-1]))


def note_total(row: Row, subject: str, uses: list[Use], source: Source) -> None:
    """Say that the row is left out. `subject` has the words that come before "left out"."""
    flags = "--keep-all"
    # Alone, that flag would also make machines of other columns of numbers.
    others = [use for use in uses if use.role is not Role.MACHINE and use.reason != TOTAL]
    if any(not why_no_times(use.field) for use in others):
        flags += " with --machines"
    note(f"{source.at(row)}: {subject} left out as a total; to read it as times, use {flags}")
