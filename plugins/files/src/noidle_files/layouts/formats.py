"""Telling a file's format by its content."""

import contextlib
import dataclasses
import itertools
from collections import Counter
from collections.abc import Iterator

from noidle.errors import InputError, counted, gathering_notes, note, quote
from noidle.instances.decoding import decode
from noidle.instances.notes import noted
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS
from noidle_files.cells import workbook
from noidle_files.cells.books import open_book
from noidle_files.cells.delimited import split_text
from noidle_files.cells.grid import Row, Source, check_shape, note_left_out
from noidle_files.layouts import parallel
from noidle_files.layouts.captions import split_by_captions
from noidle_files.layouts.foreign import (
    KEYS_AND_VALUES,
    foreign_kind,
    has_keys_and_values,
    read_foreign,
    stated_size,
)
from noidle_files.layouts.json_format import is_json, read_json
from noidle_files.layouts.no_idle import as_stated, without_statements
from noidle_files.layouts.refusals import OtherDataError, unrecognised
from noidle_files.layouts.sections import split_sections
from noidle_files.layouts.sized import Size, first_size, read_sized
from noidle_files.layouts.tables import changeovers
from noidle_files.layouts.tables.beside import without_a_second_table
from noidle_files.layouts.tables.frame import without_comments
from noidle_files.layouts.tables.long import find_columns, is_overruled, read_operations
from noidle_files.layouts.tables.wide import read_table
from noidle_files.layouts.tagged import is_tagged, read_tagged
from noidle_files.layouts.works.book import read_works

# Room for titles, names and totals around the largest table.
_MOST_ROWS = MAX_JOBS + 200
_MOST_CELLS = MAX_OPERATIONS + 10 * MAX_JOBS
_OPENING_ROWS = 200


def parse(data: bytes, source: Source) -> list[Instance]:
    """Every instance in a file's content."""
    if data.startswith(workbook.MAGIC):
        book = open_book(data, source.label)
        if works := read_works(book, source):
            return [works]
        source, rows = workbook.read_sheet(book, source)
        return read_rows(rows, source)
    text = decode(data, source.label, source.hints.encoding)
    if not text or text.isspace():
        raise InputError(f"{source.label}: the file is empty")
    if is_json(text):
        return _distinct(read_json(text, source, read_rows))
    if is_tagged(text):
        return [read_tagged(text, dataclasses.replace(source, separator=","))]
    if kind := foreign_kind(text):
        return [read_foreign(text, kind, source)]
    if not has_keys_and_values(text):
        return _read_text(text, source)
    # The notes of an attempt that fails would be about a table that is not there.
    with contextlib.suppress(InputError), gathering_notes():
        return noted(lambda: _read_text(text, source))
    return [read_foreign(text, KEYS_AND_VALUES, source)]


def _read_text(text: str, source: Source) -> list[Instance]:
    separator, rows = split_text(text, source.label, source.hints.separator)
    return read_rows(rows, dataclasses.replace(source, separator=separator))


def read_rows(stream: Iterator[Row], source: Source) -> list[Instance]:
    every = _within_limits(stream, source)
    parallel.check_rows(every, source)
    raw = without_a_second_table(every, source)
    rest, statements = without_statements(raw, source)
    shops = _read_layout(rest, source)
    return as_stated(shops, statements, raw, source) if statements else shops


def _read_layout(raw: list[Row], source: Source) -> list[Instance]:
    rows = without_comments(raw, source)
    changeovers.check_list(rows, source)
    columns = find_columns(rows)
    if columns and not is_overruled(columns, rows, source.hints):
        return [read_operations(rows, columns, source)]
    if found := first_size(rows, source):
        at, size = found
        if _is_named_table(rows[at + size.rows :], size):
            note_left_out(rows[:at], source, "is above the table")
            return [_read_announced_table(rows[at + size.rows :], rows[at], size, source)]
        return _distinct(read_sized(rows, at, source, raw))
    table, around, turned = split_by_captions(rows, source)
    if around:
        return [read_table(table, turned, around)]
    sections = split_sections(raw, source)
    if len(sections) == 1:
        return [_as_announced(read_table(rows, source), rows, source)]
    return _distinct(_read_sections(sections, source))


def _read_sections(sections: list[tuple[str | None, list[Row]]], source: Source) -> list[Instance]:
    shops = []
    for title, table in sections:
        try:
            shops.append(_read_section(str(title), table, source))
        except OtherDataError:
            note(f"{source.at(table[0])}: {quote(title)} holds no times, and is left out")
    if not shops:
        raise unrecognised(source.label, "none of its tables holds processing times")
    return shops


def _read_section(title: str, rows: list[Row], source: Source) -> Instance:
    source = dataclasses.replace(source, name=title)
    return noted(lambda: [read_table(without_comments(rows, source), source)])[0]


def _within_limits(stream: Iterator[Row], source: Source) -> list[Row]:
    """All rows, or a refusal as soon as they are more than their layout allows."""
    rows: list[Row] = []
    cells, most_rows, most_cells = 0, _MOST_ROWS, _MOST_CELLS
    for row in stream:
        rows.append(row)
        cells += len(row.cells)
        if len(rows) <= most_rows and cells <= most_cells:
            continue
        if most_rows == _MOST_ROWS and _may_be_longer(rows, source):
            most_rows, most_cells = MAX_OPERATIONS + 200, 6 * MAX_OPERATIONS
        elif len(rows) > most_rows == _MOST_ROWS:
            raise InputError(
                f"{source.at(row)}: over the limit of {MAX_JOBS:,} jobs or "
                f"{MAX_MACHINES:,} machines"
            )
        else:
            raise InputError(f"{source.at(row)}: over the limit of {MAX_OPERATIONS:,} operations")
    return rows


def _may_be_longer(rows: list[Row], source: Source) -> bool:
    """Long tables, pairs and collections take more rows or cells than a matrix of their size."""
    if columns := find_columns(rows):
        jobs, machines = (
            {row.cell(at) for row in rows[columns.skip :]} for at in (columns.job, columns.machine)
        )
        check_shape(source, len(jobs), len(machines))
        return True
    found = first_size(rows[:_OPENING_ROWS], source)
    if found is not None:
        check_shape(source, max(found[1].numbers), min(found[1].numbers))
    return found is not None


def _is_named_table(rows: list[Row], size: Size) -> bool:
    """Whether the one table under a size line has names, which then tell its orientation."""
    body = list(itertools.dropwhile(lambda row: not row.numbers, rows))
    return len(body) in size.numbers and all(0 < row.numbers < len(row.filled) for row in body)


def _read_announced_table(rows: list[Row], size_row: Row, size: Size, source: Source) -> Instance:
    instance = read_table(rows, source)
    if (
        sorted((instance.jobs, instance.machines)) != sorted(size.numbers)
        and not source.hints.machines
    ):
        raise unrecognised(
            source.at(size_row),
            f"the size {size.numbers[0]} by {size.numbers[1]} is announced, but "
            f"{counted(instance.jobs, 'job')} on {counted(instance.machines, 'machine')} found",
        )
    return instance


def _as_announced(instance: Instance, rows: list[Row], source: Source) -> Instance:
    """A table must agree with lines such as "jobs = 5" above it."""
    above = itertools.takewhile(lambda row: len(row.filled) <= 2, rows[:_OPENING_ROWS])
    lines = [": ".join(row.filled) for row in above] if len(rows[-1].filled) > 2 else []
    stated = stated_size("\n".join(lines), spelled_out=True)
    found = {"job": instance.jobs, "machine": instance.machines}
    for axis, count in stated.items() if not source.hints.machines else ():
        if count != found[axis]:
            cause = f"{counted(count, axis)} announced, {found[axis]} found"
            if sorted(stated.values()) == sorted(found.values()):
                raise InputError(f"{source.label}: {cause}; say what the rows are with --rows")
            raise unrecognised(source.label, cause)
    return instance


def _distinct(instances: list[Instance]) -> list[Instance]:
    """Instances that share a label get their numbers added to it."""
    uses = Counter(instance.name for instance in instances)
    return [
        one if uses[one.name] == 1 else one.model_copy(update={"name": f"{one.name}_{number}"})
        for number, one in enumerate(instances, 1)
    ]
