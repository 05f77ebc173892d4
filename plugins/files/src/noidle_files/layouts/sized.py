"""Course-style text: the numbers of jobs and machines, then a matrix or machine-time pairs.

This covers Taillard's files, the pairs of Vallada, Ruiz and Framinan, OR-Library's labelled
collection, and the thesis's own files.
"""

import dataclasses
import re
import statistics
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from noidle.errors import InputError, counted, note, quote
from noidle.instances.built_in.suites import with_built_in_name
from noidle.instances.notes import noted
from noidle.problem.instance import Instance
from noidle_files.cells.grid import Row, Source, check_shape, column_field, note_left_out
from noidle_files.cells.numbers import is_number, roughly, whole
from noidle_files.cells.words import all_numbered, axis_of, only, stem
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.extras import (
    check_not_parallel,
    far_column,
    find_times,
    is_other_caption,
    other_data,
    shapes_of,
    without_a_far_line,
)
from noidle_files.layouts.pairs import has_pairs, read_pairs
from noidle_files.layouts.refusals import parallel_machines_error, unrecognised
from noidle_files.layouts.sections import is_remark, title_of

_TAILLARD_CAPTION = re.compile(r"number of jobs\W+number of machines\W+initial seed", re.IGNORECASE)
_THESIS_NAME = re.compile(r"inst_(\d{1,9})_(\d{1,9})(_|$)")
_LONGEST_SIZE_LINE = 5
_SAMPLE = 100


@dataclass
class Block:
    """A size line, the text above it, and the rows of numbers under it."""

    size_row: Row
    size: tuple[int, int]
    labelled: bool
    above: list[Row]
    body: list[Row] = field(default_factory=list)
    around: list[Row] = field(default_factory=list)  # all else up to the next size line


@dataclass(frozen=True)
class Size:
    """Two announced numbers, and how many rows announce them. If `labelled`, jobs come first."""

    numbers: tuple[int, int]
    rows: int
    labelled: bool = False


def size_at(rows: Sequence[Row], at: int) -> Size | None:
    """The size that the row or the two rows from here could announce."""
    for count in (1, 2):
        cells = [cell for row in rows[at : at + count] for cell in row.filled[:12]]
        tokens = re.findall(r"[^\s=:]+", " ".join(cells))
        labels = [token for token in tokens if not is_number(token)]
        numbers = [whole(token) for token in tokens if is_number(token)]
        if None in numbers or len(numbers) < 2 or not re.search(r"\d", rows[at].text):
            continue
        first, second = (number or 0 for number in numbers[:2])
        axes = [axis for label in labels if (axis := axis_of(label))]
        if (
            len(numbers) == 2
            and sorted(axes) == ["job", "machine"]
            and all(
                only(label, "job", "machine", "id") or label.lower() in ("of", "de", "x")
                for label in labels
            )
            and not any(re.search(r"\d", label) for label in labels)
        ):
            return Size((first, second) if axes[0] == "job" else (second, first), count, True)
        if not labels and len(numbers) <= (_LONGEST_SIZE_LINE if count == 1 else 2):
            caption = (
                [axis for cell in rows[at - 1].filled[:12] if (axis := axis_of(cell))] if at else []
            )
            if caption == ["machine", "job"] and len(rows[at - 1].filled) == 2:
                return Size((second, first), count, True)
            return Size((first, second), count)
    return None


def first_size(rows: Sequence[Row], source: Source) -> tuple[int, Size] | None:
    """Where the size line is, if the first numbers of these rows are one."""
    if source.hints.header is False:
        return None
    for at, row in enumerate(rows):
        size = size_at(rows, at)
        if size is not None:
            return (at, size) if _announces(rows, at, size, source) else None
        if _is_body(row) or 2 * row.numbers > len(row.filled) > 2:
            return None
    return None


def _announces(rows: Sequence[Row], at: int, size: Size, source: Source) -> bool:
    """Whether a row of a few whole numbers is a size line rather than a first job."""
    if size.labelled or (at and _TAILLARD_CAPTION.search(rows[at - 1].text)):
        return True
    width, (first, second) = len(rows[at].filled), size.numbers
    rest = [row for row in rows[at + size.rows :] if row.numbers]
    if not rest or not first or not second:
        return False
    below = len(rest[0].filled)
    if at and _heads_times(rows[at - 1], width, source):
        return False
    if width == below and all(len(row.filled) == width for row in rest):
        fits = width == 2 and sorted(size.numbers) == sorted((len(rest), 2))
        fits |= width == 2 and size.numbers == (len(rest), 1) and has_pairs(rest, 1)
        fits |= width == 1 and first * second == len(rest)
        if fits:
            note(
                f"{source.at(rows[at])}: {first} and {second} are read as the size of the shop; "
                "if they are times, use --no-header"
            )
        elif width == 2 and second == 2 and first > len(rest):
            note(f"{source.at(rows[at])}: read as times; if it is the size, the file is cut short")
        elif width == 2 and sorted(size.numbers) == sorted((len(rest) - 1, 2)):
            return bool(without_a_far_line(rest, size.numbers)[1])
        elif first == len(rest) > 2 and str(width) in rows[at].filled[1:]:
            note(
                f"{source.at(rows[at])}: {quote(rows[at].text)} is read as times, though it has "
                "the size of the rows under it"
            )
        return fits
    if width == 2 and below == 2:
        # Two columns, perhaps with one faulty row, unless a whole block fits.
        return any(
            other == 2 and [len(row.filled) for row in rest[:count]] == [2] * count
            for count, other in (size.numbers, size.numbers[::-1])
        )
    expected = (first, second, 2 * second, second + 1, first + 1)
    if width != len(rest[-1].filled) and find_times(
        rows, at + size.rows, size.numbers, lambda _: False
    ):
        return True
    if width <= 2:
        # A first row with an empty cell is no size line.
        return below in expected or source.separator == " " or first * second > 10**6
    return below != width and below in expected and len(rest) >= min(first, second)


def _heads_times(above: Row, width: int, source: Source) -> bool:
    """Whether the row above is a table's header, and not a title or "jobs machines"."""
    labels = above.filled
    if len(labels) < width or (
        set(map(axis_of, labels[:2])) == {"job", "machine"} and not stem(labels[1])
    ):
        return False
    return source.separator != " " or all_numbered(labels[1:], "machine")


def _is_body(row: Row) -> bool:
    return row.numbers == len(row.filled)


def read_sized(
    rows: list[Row], start: int, source: Source, with_comments: list[Row]
) -> list[Instance]:
    blocks = list(_blocks(rows, start))
    if len(blocks) == 1:
        _note_remarks(blocks[0], source)
        return [_read_block(blocks[0], source)]
    numbers = [row.number for row in with_comments]
    instances, previous_end = [], 0
    for number, block in enumerate(blocks, 1):
        # A label may be a comment.
        above = with_comments[
            bisect(numbers, previous_end) : bisect(numbers, block.size_row.number - 1)
        ]
        name = title_of(above) or f"{source.name}_{number}"
        named = dataclasses.replace(source, name=name)
        (instance,) = noted(lambda: [_read_block(block, named)])  # noqa: B023
        instances.append(with_built_in_name(instance) if _is_taillard(block) else instance)
        previous_end = block.body[-1].number
    return instances


def _note_remarks(block: Block, source: Source) -> None:
    """Between several shops, text is their titles and descriptions."""
    last = max((row.number for row in block.body + block.around if row.numbers), default=0)
    above = block.above[: -1 if _is_taillard(block) else None]
    note_left_out(filter(is_remark, above), source, "is above the size line")
    below = (row for row in block.around if row.number > last)
    note_left_out(filter(is_remark, below), source, "is no row of times")
    if block.size_row.numbers > 2 and not _is_taillard(block):
        note(f"{source.at(block.size_row)}: of {quote(block.size_row.text)}, only the size is read")


def _is_taillard(block: Block) -> bool:
    return bool(block.above and _TAILLARD_CAPTION.search(block.above[-1].text))


def _blocks(rows: list[Row], at: int) -> Iterator[Block]:
    above = rows[:at]
    while at < len(rows):
        size = size_at(rows, at)
        assert size is not None
        block = Block(rows[at], size.numbers, size.labelled, above)
        start = at = at + size.rows
        while at < len(rows) and not rows[at].numbers:
            at += 1
        captioned = at > start and is_other_caption(rows[at - 1])
        at = _take_body(rows, at, block)
        if captioned or not _is_complete(block):
            found = find_times(rows, start, block.size, lambda at: _opens_block(rows, at))
            if found:
                block.body, at = [_unindented(rows[at]) for at in found], found[-1] + 1
        following = _next_size(rows, at)
        above, taken = rows[at:following], {row.number for row in block.body}
        block.around = [row for row in rows[start:following] if row.number not in taken]
        yield block
        at = following


def _unindented(row: Row) -> Row:
    return Row(row.number, row.cells[row.cells.index(row.filled[0]) :])


def _is_complete(block: Block) -> bool:
    widths = [len(row.cells) for row in block.body]
    shapes = shapes_of(block.size)
    shapes += [(rows, width + 1) for rows, width in shapes[:2] if _is_numbered(block.body)]
    fits = len(set(widths)) == 1 and (len(widths), widths[0]) in shapes
    return fits or sum(widths) == block.size[0] * block.size[1]


def _is_numbered(body: list[Row]) -> bool:
    """Whether the first column counts the rows, or names them."""
    counts = (list(range(len(body))), list(range(1, len(body) + 1)))
    firsts = [row.cells[0] for row in body]
    return list(map(whole, firsts)) in counts or not any(map(is_number, firsts))


def _take_body(rows: list[Row], at: int, block: Block) -> int:
    """Take rows up to text, or up to a change of width once the announced times are there."""
    needed, found = block.size[0] * block.size[1], 0
    while at < len(rows) and 2 * rows[at].numbers > len(rows[at].filled) - is_number(
        rows[at].filled[0]
    ):
        row = rows[at]
        if found >= needed > 0 and len(block.body) in block.size:
            same_width = len(row.filled) == len(block.body[0].filled)
            if not same_width or (len(row.filled) == 2 and _opens_block(rows, at)):
                break
        elif found == needed and size_at(rows, at) and _opens_block(rows, at):
            break
        block.body.append(_unindented(row))
        found += len(row.filled)
        at += 1
    jobs, machines = block.size
    # In a square shop, set-ups are as wide as the times.
    if jobs == machines > 2 and len(block.body) == jobs + needed:
        del block.body[jobs:]
        at -= needed
    return at


def _opens_block(rows: list[Row], at: int) -> bool:
    size = size_at(rows, at)
    if size is None:
        return False
    first, second = size.numbers
    below = next((row for row in rows[at + size.rows : at + size.rows + 5] if row.numbers), None)
    if size.labelled or _TAILLARD_CAPTION.search(rows[at - 1].text):
        return True
    if below is None or not first * second:
        return False
    width = len(below.filled)
    if width == len(rows[at].filled):
        return width <= 2 and width in size.numbers and at + max(first, second) < len(rows)
    return width in (first, second, 2 * second, second + 1)


def _next_size(rows: list[Row], at: int) -> int:
    return next((i for i in range(at, len(rows)) if _opens_block(rows, i)), len(rows))


def _read_block(block: Block, source: Source) -> Instance:
    if not _is_complete(block) and block.body:
        block.body, extra = without_a_far_line(block.body, block.size)
        block.around = sorted([*block.around, *extra])
    (first, second), body = block.size, block.body
    taillard = _is_taillard(block)
    if source.hints.rows is None and not _THESIS_NAME.match(source.name):
        check_shape(source, first, second)
    if not body:
        raise unrecognised(source.at(block.size_row), f"{counted(first, 'job')} announced, 0 found")
    widths = [len(row.cells) for row in body]
    width = max(set(widths), key=widths.count)
    if width == 2 * second and (len(body) == first or (second > 1 and has_pairs(body[:2], second))):
        _check_counts(block, (width, first, "job"), source)
        others = other_data(block.around, body, block.size, source)
        return read_pairs(body, second, source, others=others)
    _check_no_other_pairs(block, source)
    uniform = len(set(widths)) == 1
    if not (uniform and width in block.size) and sum(widths) == first * second:
        return _read_wrapped(block, source, taillard)
    skip = int(_is_numbered(body) and sorted((len(body), width - 1)) == sorted(block.size))
    if not skip and (far := far_column(body, block.size)) is not None:
        beside = column_field(source, body, far)._replace(
            heading=f"column {far + 1}", number=second + 1
        )
        others = other_data(block.around, body, block.size, source, [beside])
        columns = [column for column in range(width) if column != far]
        return from_rows(source, body, columns, rows_are_jobs=True, others=others)
    by_job = width - skip == second or (width - skip != first and len(body) != second)
    shape = (second + skip, first, "job") if by_job else (first + skip, second, "machine")
    _check_counts(block, shape, source)
    by_job = _rows_are_jobs(block, len(body), source, taillard)
    size = (len(body), width - skip)[:: 1 if by_job else -1]
    if block.labelled and size != block.size:
        raise InputError(
            f"{source.at(block.size_row)}: {counted(first, 'job')} announced, but --rows "
            f"{source.hints.rows} gives {size[0]}; leave that out"
        )
    return from_rows(
        source,
        body,
        range(skip, width),
        rows_are_jobs=by_job,
        row_names=[row.cells[0] for row in body] if skip else (),
        others=other_data(block.around, body, (size[0], size[1]), source),
    )


def _check_no_other_pairs(block: Block, source: Source) -> None:
    """Columns that number the machines in every row are no times, whatever the size says."""
    body, pairs = block.body, len(block.body[0].cells) // 2
    if source.hints.rows or pairs < 2 or len(body) < 3 or not has_pairs(body, pairs):
        return
    if len({tuple(row.cells[::2]) for row in body}) > 1:
        return  # Small times may look so by chance.
    machines = counted(block.size[1], "machine")
    found = f"{machines} announced, but each row has {pairs} pairs of a number and a time"
    if pairs < block.size[1] and len(body) == block.size[0]:
        raise parallel_machines_error(source.at(block.size_row), found)
    raise unrecognised(source.at(block.size_row), found)


def _check_counts(block: Block, shape: tuple[int, int, str], source: Source) -> None:
    (first, second), body = block.size, block.body
    width, count, noun = shape
    if len(body) != count or any(len(row.cells) != width for row in body):
        _check_outer_rows(block, source)
    for row in body:
        if len(row.cells) != width:
            raise unrecognised(
                source.at(row),
                f"{counted(len(row.cells), 'number')}, but the size '{first} {second}' in row "
                f"{block.size_row.number} needs {width}",
            )
    if len(body) != count:
        raise unrecognised(
            source.at(block.size_row), f"{counted(count, noun)} announced, {len(body)} found"
        )


def _check_outer_rows(block: Block, source: Source) -> None:
    """Where there are more numbers than times, the first or the last may count machines."""
    jobs, machines = block.size
    rows = sorted(row for row in block.body + block.around if row.numbers)
    spare = sum(row.numbers for row in rows) - jobs * machines
    for outer in (rows[:1], rows[:machines], block.body[-1:]):
        if sum(row.numbers for row in outer) <= spare and _mean(outer) < _mean(rows[:_SAMPLE]):
            check_not_parallel(outer, block.size, source)


def _mean(rows: list[Row]) -> float:
    return statistics.fmean([roughly(cell) or 0 for row in rows for cell in row.filled] or [0])


def _rows_are_jobs(block: Block, rows: int, source: Source, taillard: bool) -> bool:
    first, second = block.size
    if source.hints.rows is not None:
        return source.hints.rows == "jobs"
    if taillard:
        return False
    named = _THESIS_NAME.match(source.name)
    if named and (int(named[2]), int(named[1])) == block.size:
        return rows != first
    by_job = rows == first
    if first == second or (not block.labelled and (by_job or first < second)):
        note(
            f"{source.at(block.size_row)}: read as {counted(first, 'job')} on "
            f"{counted(second, 'machine')}, one {'job' if by_job else 'machine'} a row; "
            f"if not, use --rows {'machines' if by_job else 'jobs'}"
        )
    return by_job


def _read_wrapped(block: Block, source: Source, taillard: bool) -> Instance:
    """The right count of times, on lines that do not show where a job or a machine ends."""
    jobs, machines = block.size
    rows = source.hints.rows or ("machines" if taillard else None)
    if rows is None and 1 not in block.size:
        raise InputError(
            f"{source.at(block.body[0])}: the lines do not show whether the {jobs * machines} "
            "times go job by job or machine by machine; say so with --rows jobs or --rows machines"
        )
    length = jobs if rows == "machines" else machines
    cells = [cell for row in block.body for cell in row.cells]
    numbers = [row.number for row in block.body for _ in row.cells]
    cut = [Row(numbers[at], cells[at : at + length]) for at in range(0, len(cells), length)]
    others = other_data(block.around, block.body, block.size, source)
    return from_rows(source, cut, range(length), rows_are_jobs=rows != "machines", others=others)
