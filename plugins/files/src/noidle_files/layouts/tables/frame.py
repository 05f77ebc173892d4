"""Finding a table's header and body among titles, comments and remarks."""

import re
from collections import Counter
from dataclasses import dataclass

from noidle.errors import note, quote
from noidle.problem.naming import names_like, split_list
from noidle_files.cells.delimited import COMMENT, SPACE
from noidle_files.cells.grid import Row, Source, note_left_out
from noidle_files.cells.numbers import NO_STORED_VALUE, is_number, plain, whole
from noidle_files.cells.units import NO_TIME, unit_called
from noidle_files.cells.words import is_other_data, is_total, names_an_axis, stem
from noidle_files.layouts.refusals import unrecognised


@dataclass
class Frame:
    """The rows of a table. A header's cells line up with the body's."""

    header: Row | None
    body: list[Row]
    units: Row | None = None
    title: Row | None = None  # the line right above it

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.body)

    @property
    def used(self) -> list[int]:
        """The columns in which the body has anything."""
        return sorted(
            {column for row in self.body for column, cell in enumerate(row.cells) if cell}
        )

    def column(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]

    def heading(self, column: int) -> str:
        return plain(self.header.cell(column)) if self.header else ""


def without_comments(rows: list[Row], source: Source) -> list[Row]:
    """Drop comments and rules. A row such as `#7,42,17` is a job, not a comment."""
    rows = [row for row in rows if not re.fullmatch(r"[-=+_*:|~ ]{3,}", row.text[:200])]
    marked = {row.number for row in rows if COMMENT.match(row.filled[0])}
    unmarked = [row for row in rows if row.number not in marked]
    model = next((row for row in reversed(unmarked) if row.numbers), None)
    named = model is None or any(
        len(row.cells) == len(model.cells)
        and not is_number(row.filled[0])
        and (row.numbers or names_an_axis(row.filled[0]))
        for row in unmarked
    )
    kept = []
    for row in rows:
        first = row.filled[0]
        if row.number not in marked or (first == "#" and len(row.filled) > 1):
            kept.append(row)
        elif row.numbers and (model is None or len(row.cells) == len(model.cells)):
            if named and re.match(r"(#|%|//)\S", first):
                kept.append(row)
            else:
                note(f"{source.at(row)}: left out as a comment; remove the mark to read it")
    return kept


def find_frame(rows: list[Row], source: Source) -> Frame:
    counts = Counter(count for row in rows if (count := _times(row)))
    if not counts:
        raise unrecognised(source.label, "no processing times found")
    usual = max(counts, key=lambda count: (counts[count] * count, count))
    if source.separator == SPACE:
        rows = _joined_labels(rows, usual)
        usual = min(usual, max(map(_times, rows)))
    full = [at for at, row in enumerate(rows) if _times(row) >= usual]
    first, last = full[0], full[-1]
    header_at = _header_above(rows, first, usual, source)
    start = first if header_at is None else header_at + 1
    header = None if header_at is None else rows[header_at]
    times = _time_columns(header, rows[first], source)
    while header is None and start and _is_broken_row(rows[start - 1], rows[first], times):
        start -= 1
    last = next((at for at in range(len(rows) - 1, last, -1) if _has_times(rows[at], times)), last)
    while last + 1 < len(rows) and _continues(rows[last], rows[last + 1], usual):
        last += 1
    note_left_out(rows[: start if header_at is None else header_at], source, "is above the table")
    note_left_out(rows[last + 1 :], source, "is no row of times")
    frame = Frame(header, rows[start : last + 1])
    if frame.header is None and len(frame.body) > 1 and _numbered_header(frame.body, source):
        frame = Frame(frame.body[0], frame.body[1:])
    frame = _aligned(frame, source)
    top = start if header_at is None else header_at
    frame.title = rows[top - 1] if top else None
    return frame


def _times(row: Row) -> int:
    return row.numbers + row.cells.count(NO_STORED_VALUE)


def _time_columns(header: Row | None, model: Row, source: Source) -> list[int]:
    """Those that may be machines. Plain text does not line up."""
    headings = header.cells if header else []
    names = split_list(source.hints.machines, headings)
    if chosen := [column for name in names for column in names_like(headings, name)]:
        return chosen
    numbers = [column for column, cell in enumerate(model.cells) if is_number(cell)]
    return [
        column
        for column in numbers[is_number(model.filled[0]) :]
        if source.separator != SPACE and not (header and is_other_data(header.cell(column)))
    ]


def _has_times(row: Row, columns: list[int]) -> bool:
    """Under most machines, whatever its id looks like and whichever other cells it lacks."""
    return 2 * sum(is_number(row.cell(column)) for column in columns) > len(columns)


def _joined_labels(rows: list[Row], usual: int) -> list[Row]:
    """In plain text a name may have spaces: "Gres 30x30 29 6 48", or "Job 1 29 6 48"."""
    data = [row for row in rows if _times(row) >= usual]
    numbered = (
        len(data) > 1
        and len({row.cells[0] for row in data}) == 1
        and not is_number(data[0].cells[0])
    )
    joined = []
    for row in rows:
        words = [at for at, cell in enumerate(row.cells) if not is_number(cell)]
        cut = words[-1] + 1 + numbered if words else 0
        if cut > 1 and len(row.cells) - cut >= usual - numbered > 0:
            row = Row(row.number, [" ".join(row.cells[:cut]), *row.cells[cut:]])
        elif words and _is_numbered_header(row):
            skip = len(row.cells) % 2
            pairs = zip(row.cells[skip::2], row.cells[skip + 1 :: 2], strict=True)
            row = Row(row.number, [*row.cells[:skip], *map(" ".join, pairs)])
        joined.append(row)
    return joined


def _is_numbered_header(row: Row) -> bool:
    """Like "Machine 1 Machine 2"."""
    cells = row.cells[len(row.cells) % 2 :]
    return len(cells) > 2 and len(set(cells[::2])) == 1 and all(map(str.isdecimal, cells[1::2]))


def _header_above(rows: list[Row], first: int, usual: int, source: Source) -> int | None:
    """The nearest row of text above the first full row that is as wide as the table."""
    if source.hints.header is False:
        return None
    width = len(rows[first].filled)
    for at in range(first - 1, -1, -1):
        row = rows[at]
        if source.separator == SPACE:
            wide = len(row.filled) in (usual, width) and not row.filled[-1].endswith((":", "."))
        else:
            wide = len(row.filled) >= min(max(usual - 1, 2), width)
        textual = not row.numbers or (names_an_axis(row.filled[0]) and row.numbers < usual)
        # A second header line of units, or a job whose times are all "n/a", repeats one text.
        repeats = len(row.filled) > 2 and len(set(row.filled[1:])) == 1
        second_line = (repeats or _is_units(row)) and at and not rows[at - 1].numbers
        if wide and textual and not (second_line and len(rows[at - 1].filled) >= usual):
            return at
    return None


def _is_broken_row(row: Row, model: Row, times: list[int]) -> bool:
    """Whether a row above the first full one is a faulty job rather than a title."""
    if is_number(model.filled[0]) and not is_number(row.filled[0]):
        return (len(row.filled) == len(model.filled) and row.numbers > 0) or _has_times(row, times)
    return any(is_number(row.cell(at)) for at, cell in enumerate(model.cells) if is_number(cell))


def _continues(previous: Row, row: Row, usual: int) -> bool:
    """Whether a row under the last full one is a faulty job rather than a remark."""
    if is_total(row.filled[0]):
        return True
    if is_number(previous.filled[0]) and not is_number(row.filled[0]):
        return 2 * _times(row) > usual and len(row.filled) == len(previous.filled)
    if row.number == previous.number + 1:
        return _times(row) > 0 or len(row.filled) == len(previous.filled) > 1
    return 2 * _times(row) >= usual


def _numbered_header(body: list[Row], source: Source) -> bool:
    """Whether a first row of numbers names the columns, as in "Job,1,2,3" or ",0,1,2"."""
    if source.hints.header is not None:
        return source.hints.header
    top, below = body[0], body[1]
    at = below.cells.index(below.filled[0])
    corner = top.cell(at)
    if names_an_axis(corner) and not (len(corner) == 1 and corner.isalpha()):
        return True
    labels = top.cells[at + (not is_number(corner)) :]
    counts_up = len(labels) > 1 and list(map(whole, labels)) in (
        list(range(len(labels))),
        list(range(1, len(labels) + 1)),
    )
    if not corner and not is_number(below.cell(at)):
        heads = True
    elif not counts_up or (stem(corner) and stem(corner) == stem(below.cell(at))):
        return False
    elif not is_number(corner):
        heads = not corner or is_number(below.cell(at)) or (len(labels) > 2 and len(corner) > 3)
    else:
        heads = len(labels) > 2 and (labels[0] == "0" or source.hints.rows == "machines")
    reading, flag = ("the header", "--no-header") if heads else ("times", "--header")
    note(f"{source.at(top)}: {quote(top.text)} is read as {reading}; if not, use {flag}")
    return heads


def _aligned(frame: Frame, source: Source) -> Frame:
    header = frame.header
    if header is None:
        return frame
    body, units = [], None
    for row in frame.body:
        if row.cells == header.cells:
            note(
                f"{source.at(row)}: the header again; the rows under it are read as more "
                "of one table"
            )
        elif row is frame.body[0] and _is_units(row):
            units = row
        else:
            body.append(row)
    if not body:
        raise unrecognised(source.at(header), "no processing times under the header")
    # Plain text and R leave out the corner cell.
    short = all(len(row.cells) == len(header.cells) + 1 for row in body[:3])
    labelled = source.separator == SPACE or not is_number(body[0].cells[0])
    if short and labelled and header.cells[0] and not names_an_axis(header.cells[0]):
        header = Row(header.number, ["", *header.cells])
    if units and source.separator == SPACE:
        units = Row(units.number, [""] * (len(header.cells) - len(units.cells)) + units.cells)
    return Frame(header, body, units)


def _is_units(row: Row) -> bool:
    units = [unit for cell in row.filled if (unit := unit_called(cell))]
    return not row.numbers and 2 * len(units) >= len(row.filled) and set(units) != {NO_TIME}
