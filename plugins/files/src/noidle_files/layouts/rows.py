"""Telling the layout of rows of cells, and passing them to the reader of that layout.

The rows may come from text, a worksheet, JSON records or a DataFrame. They are tried as a long
table, as times under a size line, as times among captioned blocks, and as one or more wide tables.
"""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS, counted, note, quote
from noidle_files.cells.grid import Row, Source, check_shape, note_left_out
from noidle_files.layouts.captions import split_by_captions
from noidle_files.layouts.comments import without_comments
from noidle_files.layouts.common import keeping_notes
from noidle_files.layouts.no_idle import with_stated_flags, without_statements
from noidle_files.layouts.parallel.in_rows import check_rows
from noidle_files.layouts.refusals import OtherDataError, unrecognised
from noidle_files.layouts.sections import Section, split_sections
from noidle_files.layouts.sized.reading import read_sized
from noidle_files.layouts.sized.size_line import Size, first_size
from noidle_files.layouts.stages.dashes import with_dashes_marked
from noidle_files.layouts.stages.hybrid_benchmark import read_hybrid
from noidle_files.layouts.stages.in_tables import find_stages, note_stated_stages
from noidle_files.layouts.stated_size import stated_size
from noidle_files.layouts.tables import changeovers
from noidle_files.layouts.tables.beside import without_a_second_table
from noidle_files.layouts.tables.long.columns import find_columns, is_overruled
from noidle_files.layouts.tables.long.reading import read_long_table
from noidle_files.layouts.tables.wide.reading import read_wide_table


class _Limits(NamedTuple):
    rows: int
    cells: int


# Both leave room for titles, names and totals around the largest shop.
_MATRIX_LIMITS = _Limits(rows=MAX_JOBS + 200, cells=MAX_OPERATIONS + 10 * MAX_JOBS)
_LONGER_LIMITS = _Limits(rows=MAX_OPERATIONS + 200, cells=6 * MAX_OPERATIONS)
# A file states its size within so many rows.
_OPENING_ROWS = 200


def read_rows(stream: Iterator[Row], source: Source) -> list[Instance]:
    """Every instance in these rows."""
    rows = _within_limits(stream, source)
    if hybrid := read_hybrid(rows, source):
        return [hybrid]
    stated = find_stages(rows, source)
    if stated is None:
        return _read_shops(rows, source)
    shops = _read_shops(stated.rest, dataclasses.replace(source, stage_of=stated.stages))
    note_stated_stages(stated, shops[0], source)
    return shops


def _read_shops(rows: list[Row], source: Source) -> list[Instance]:
    check_rows(rows, source)
    rows = without_a_second_table(rows, source)
    rest, statements = without_statements(rows, source)
    shops = _read_layout(with_dashes_marked(rest, source), source)
    if statements:
        return with_stated_flags(shops, statements, rows, source)
    return shops


def with_distinct_names(shops: list[Instance]) -> list[Instance]:
    """Shops that share a name get their numbers added to it."""
    shops_with_name = Counter(shop.name for shop in shops)
    renamed = []
    for number, shop in enumerate(shops, 1):
        if shops_with_name[shop.name] > 1:
            renamed.append(shop.model_copy(update={"name": f"{shop.name}_{number}"}))
        else:
            renamed.append(shop)
    return renamed


def _within_limits(stream: Iterator[Row], source: Source) -> list[Row]:
    """All rows, or a refusal as soon as they are more than their layout allows."""
    rows: list[Row] = []
    cells = 0
    limits = _MATRIX_LIMITS
    for row in stream:
        rows.append(row)
        cells += len(row.cells)
        if len(rows) <= limits.rows and cells <= limits.cells:
            continue
        if limits is _MATRIX_LIMITS and _may_be_longer(rows, source):
            limits = _LONGER_LIMITS
        elif limits is _MATRIX_LIMITS and len(rows) > limits.rows:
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
        body = rows[columns.rows_above :]
        jobs = {row.cell(columns.job) for row in body}
        machines = {row.cell(columns.machine) for row in body}
        check_shape(source, len(jobs), len(machines))
        return True
    if found := first_size(rows[:_OPENING_ROWS], source):
        _, size = found
        check_shape(source, max(size.numbers), min(size.numbers))
        return True
    return False


def _read_layout(with_comments: list[Row], source: Source) -> list[Instance]:
    rows = without_comments(with_comments, source)
    changeovers.check_list(rows, source)

    columns = find_columns(rows)
    if columns and not is_overruled(columns, rows, source.hints):
        return [read_long_table(rows, columns, source)]

    if found := first_size(rows, source):
        at, size = found
        below = rows[at + size.row_count :]
        if not _is_a_table_with_names(below, size):
            return with_distinct_names(read_sized(rows, at, source, with_comments))
        note_left_out(rows[:at], source, "is above the table")
        shop = read_wide_table(below, source)
        _check_against_size_line(shop, rows[at], size, source)
        return [shop]

    if captioned := split_by_captions(rows, source):
        return [read_wide_table(captioned.table, captioned.source, captioned.around)]

    if sections := split_sections(with_comments, source):
        return with_distinct_names(_read_sections(sections, source))

    shop = read_wide_table(rows, source)
    _check_against_stated_size(shop, rows, source)
    return [shop]


def _is_a_table_with_names(rows: list[Row], size: Size) -> bool:
    """Whether the one table under a size line has names, which then tell what its rows are."""
    body = list(itertools.dropwhile(lambda row: not row.numbers, rows))
    return len(body) in size.numbers and all(0 < row.numbers < len(row.filled) for row in body)


def _is_reshaped(source: Source) -> bool:
    """Whether the flags may give the shop other machines than the file announces."""
    return bool(source.hints.machines or source.hints.stage)


def _check_against_size_line(shop: Instance, size_row: Row, size: Size, source: Source) -> None:
    if _is_reshaped(source) or sorted((shop.jobs, shop.machines)) == sorted(size.numbers):
        return
    first, second = size.numbers
    raise unrecognised(
        source.at(size_row),
        f"the size {first} by {second} is announced, but "
        f"{counted(shop.jobs, 'job')} on {counted(shop.machines, 'machine')} found",
    )


def _check_against_stated_size(shop: Instance, rows: list[Row], source: Source) -> None:
    """A table must agree with lines such as "jobs = 5" above it."""
    # The rows of a table with two columns cannot be told from such lines.
    if _is_reshaped(source) or len(rows[-1].filled) <= 2:
        return
    above = itertools.takewhile(lambda row: len(row.filled) <= 2, rows[:_OPENING_ROWS])
    lines = [": ".join(row.filled) for row in above]
    stated = stated_size("\n".join(lines), only_plurals=True)
    found = {"job": shop.jobs, "machine": shop.machines}
    for axis, count in stated.items():
        if count == found[axis]:
            continue
        cause = f"{counted(count, axis)} announced, {found[axis]} found"
        if sorted(stated.values()) == sorted(found.values()):
            raise InputError(f"{source.label}: {cause}; say what the rows are with --rows")
        raise unrecognised(source.label, cause)


def _read_sections(sections: list[Section], source: Source) -> list[Instance]:
    shops = []
    for section in sections:
        try:
            shops.append(keeping_notes(_read_section, section, source))
        except OtherDataError:
            place = source.at(section.rows[0])
            note(f"{place}: {quote(section.title)} holds no times, and is left out")
    if not shops:
        raise unrecognised(source.label, "none of its tables holds processing times")
    return shops


def _read_section(section: Section, source: Source) -> Instance:
    source = dataclasses.replace(source, name=section.title)
    return read_wide_table(without_comments(section.rows, source), source)
