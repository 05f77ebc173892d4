"""Telling a file's format by its content."""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Iterator

from noidle.errors import InputError, counted
from noidle.instances.cells import workbook
from noidle.instances.cells.decoding import decode
from noidle.instances.cells.delimited import SPACE, split_text
from noidle.instances.cells.grid import Row, Source, check_shape
from noidle.instances.layouts.json_format import is_json, read_json
from noidle.instances.layouts.sections import split_sections
from noidle.instances.layouts.sized import Size, first_size, read_sized
from noidle.instances.layouts.tables.frame import without_comments
from noidle.instances.layouts.tables.long import find_columns, read_operations
from noidle.instances.layouts.tables.wide import read_table
from noidle.instances.layouts.tagged import is_tagged, read_tagged
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS

# Room for titles, names and totals around the largest table.
_MOST_ROWS = MAX_JOBS + 200
_MOST_CELLS = MAX_OPERATIONS + 10 * MAX_JOBS
_OPENING_ROWS = 200


def parse(data: bytes, source: Source) -> list[Instance]:
    """Every instance in a file's content."""
    if data.startswith(workbook.MAGIC):
        title, rows = workbook.read_sheet(data, source.label, source.hints.sheet)
        return read_rows(rows, dataclasses.replace(source, label=f"{source.label}, sheet {title}"))
    text = decode(data, source.label, source.hints.encoding)
    if not text or text.isspace():
        raise InputError(f"{source.label}: the file is empty")
    if is_json(text):
        return _distinct(read_json(text, source))
    if is_tagged(text):
        return [read_tagged(text, dataclasses.replace(source, separator=","))]
    separator, rows = split_text(text, source.label, source.hints.separator)
    return read_rows(rows, dataclasses.replace(source, separator=separator))


def read_rows(stream: Iterator[Row], source: Source) -> list[Instance]:
    raw = _within_limits(stream, source)
    rows = without_comments(raw, source)
    columns = find_columns(rows)
    if columns and not (columns.assumed and source.hints.rows):
        return [read_operations(rows, columns, source)]
    if found := first_size(rows, source):
        at, size = found
        if _is_named_table(rows[at + size.rows :], size):
            return [_read_announced_table(rows[at + size.rows :], rows[at], size, source)]
        return _distinct(read_sized(rows, at, source, raw))
    sections = split_sections(raw, source.separator == SPACE)
    if len(sections) == 1:
        return [read_table(rows, source)]
    return _distinct(
        [
            read_table(
                without_comments(table, source), dataclasses.replace(source, name=str(title))
            )
            for title, table in sections
        ]
    )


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
    if sorted((instance.jobs, instance.machines)) != sorted(size.numbers):
        raise InputError(
            f"{source.at(size_row)}: the size {size.numbers[0]} by {size.numbers[1]} is announced, "
            f"but {counted(instance.jobs, 'job')} on {counted(instance.machines, 'machine')} found"
        )
    return instance


def _distinct(instances: list[Instance]) -> list[Instance]:
    """Instances that share a label get their numbers added to it."""
    uses = Counter(instance.name for instance in instances)
    return [
        one if uses[one.name] == 1 else one.model_copy(update={"name": f"{one.name}_{number}"})
        for number, one in enumerate(instances, 1)
    ]
