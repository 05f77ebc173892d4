"""Finding a table's header and body among titles and remarks.

Week 12             <- a title
Order,Saw,Oil       <- the header
,min,min            <- a row of units
A,31,12             <- a full row
B,18,               <- a faulty row, which stays in the body so that an error names it
Checked by QA       <- a remark
"""

from collections import Counter
from dataclasses import dataclass

from noidle.toolkit import names_like, note, quote, split_list
from noidle_files.cells.grid import Field, Row, Source, column_field, note_left_out
from noidle_files.cells.numbers import MARKED_DASH, NO_STORED_VALUE, is_number, plain
from noidle_files.cells.separator import SPACE
from noidle_files.cells.units import NO_TIME, unit_called
from noidle_files.cells.words import is_other_data, is_total, names_an_axis, stem
from noidle_files.layouts.common import counts_up
from noidle_files.layouts.refusals import unrecognised


@dataclass
class Frame:
    """The rows of a table. A header's cells line up with the body's."""

    header: Row | None
    body: list[Row]
    units: Row | None = None
    title: Row | None = None  # the line right above the table
    name_column: int | None = None  # It names the rows. `axes` finds it.

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.body)

    @property
    def used_columns(self) -> list[int]:
        """The columns in which the body has anything."""
        return sorted(
            {column for row in self.body for column, cell in enumerate(row.cells) if cell}
        )

    @property
    def corner(self) -> str:
        """The heading above the rows' names."""
        return "" if self.name_column is None else self.heading(self.name_column)

    @property
    def row_names(self) -> list[str]:
        """The name of each row, or no names at all."""
        return [] if self.name_column is None else list(map(self.name_of, self.body))

    def name_of(self, row: Row) -> str:
        return "" if self.name_column is None else plain(row.cell(self.name_column))

    def column(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]

    def heading(self, column: int) -> str:
        return plain(self.header.cell(column)) if self.header else ""

    def fields(self, source: Source) -> list[Field]:
        """Each column that has cells or a heading, except for the one with the names."""
        columns = set(self.used_columns)
        if self.header:
            columns.update(at for at in range(len(self.header.cells)) if self.heading(at))
        fields = []
        for column in sorted(columns):
            if column == self.name_column:
                continue
            field = column_field(source, self.body, column, self.heading(column))
            if self.units:
                field = field._replace(unit=self.units.cell(column))
            if self.header:
                field = field._replace(head=source.at(self.header, column))
            fields.append(field)
        return fields


def find_frame(rows: list[Row], source: Source) -> Frame:
    """The table is found around its *full* rows, which have the usual count of numbers or more."""
    usual = _usual_count_of_numbers(rows, source)
    if source.separator == SPACE:
        rows = _with_names_joined(rows, usual)
        usual = min(usual, max(map(_count_numbers, rows)))
    full = [at for at, row in enumerate(rows) if _count_numbers(row) >= usual]
    first_full = rows[full[0]]

    header_at = _header_above(rows, full[0], usual, source)
    header = None if header_at is None else rows[header_at]
    time_columns = _likely_time_columns(header, first_full, source)
    if header_at is None:
        top = start = _start_without_a_header(rows, full[0], time_columns)
    else:
        top, start = header_at, header_at + 1
    end = _end_of_body(rows, full[-1], usual, time_columns)
    note_left_out(rows[:top], source, "is above the table")
    note_left_out(rows[end:], source, "is no row of times")

    body = rows[start:end]
    if header is None and len(body) > 1 and _begins_with_a_header(body, source):
        header = body.pop(0)
    frame = Frame(None, body) if header is None else _under_header(header, body, source)
    if top > 0:
        frame.title = rows[top - 1]
    return frame


def _count_numbers(row: Row) -> int:
    """A formula without a stored value counts too."""
    return row.numbers + row.cells.count(NO_STORED_VALUE)


def _usual_count_of_numbers(rows: list[Row], source: Source) -> int:
    """Group the rows by how many numbers each has. The group with the most in all is usual."""
    rows_with = Counter(filter(None, map(_count_numbers, rows)))
    if not rows_with:
        raise unrecognised(source.label, "no processing times found")
    return max(rows_with, key=lambda count: (rows_with[count] * count, count))


def _with_names_joined(rows: list[Row], usual: int) -> list[Row]:
    """In plain text a name may have spaces, as in "Gres 30x30 29 6 48" or "Job 1 29 6 48"."""
    first_cells = [row.cells[0] for row in rows if _count_numbers(row) >= usual]
    # If all rows begin with the same word, the number after it belongs to the name.
    are_numbered = (
        len(first_cells) > 1 and len(set(first_cells)) == 1 and not is_number(first_cells[0])
    )
    times = usual - 1 if are_numbered else usual
    return [_with_name_joined(row, times, are_numbered) for row in rows]


def _with_name_joined(row: Row, times: int, is_numbered: bool) -> Row:
    """Join the cells of the row's name, if that leaves so many times."""
    words = [at for at, cell in enumerate(row.cells) if not is_number(cell)]
    if not words:
        return row
    name_length = words[-1] + 1
    if is_numbered:
        name_length += 1
    # A dash that would be a time too many still belongs to the name.
    if row.cell(name_length) == MARKED_DASH and len(row.cells) - name_length == times + 1:
        name_length += 1
    name, rest = list(map(plain, row.cells[:name_length])), row.cells[name_length:]
    if name_length > 1 and 0 < times <= len(rest):
        return Row(row.number, [" ".join(name), *rest])
    return _with_headings_joined(row)


def _with_headings_joined(row: Row) -> Row:
    """Join each word with its number in a header such as "Job Machine 1 Machine 2"."""
    if len(row.cells) % 2:
        corner, cells = row.cells[:1], row.cells[1:]
    else:
        corner, cells = [], row.cells
    words, numbers = cells[::2], cells[1::2]
    repeats_a_word = len(words) > 1 and len(set(words)) == 1 and words[0] != MARKED_DASH
    if not (repeats_a_word and all(map(str.isdecimal, numbers))):
        return row
    headings = [f"{word} {number}" for word, number in zip(words, numbers, strict=True)]
    return Row(row.number, corner + headings)


def _header_above(rows: list[Row], first_full: int, usual: int, source: Source) -> int | None:
    """The place of the header: the nearest row of text above that is as wide as the table."""
    if source.hints.header is False:
        return None
    width = len(rows[first_full].filled)
    for at in reversed(range(first_full)):
        row = rows[at]
        is_text = not row.numbers or (names_an_axis(row.filled[0]) and row.numbers < usual)
        if not is_text or not _is_wide_enough(row, width, usual, source):
            continue
        if at > 0 and _is_a_second_line(row, rows[at - 1], usual):
            continue
        return at
    return None


def _is_wide_enough(header: Row, width: int, usual: int, source: Source) -> bool:
    headings = header.filled
    if source.separator == SPACE:
        # A caption or a sentence may have as many words by chance.
        return len(headings) in (usual, width) and not headings[-1].endswith((":", "."))
    # One heading may be missing, but a single cell above a wider table is a title.
    least = max(usual - 1, 2)
    return len(headings) >= min(least, width)


def _is_a_second_line(row: Row, above: Row, usual: int) -> bool:
    """Whether the real header is above, and this has units or is a job with "n/a" throughout."""
    if above.numbers or len(above.filled) < usual:
        return False
    repeats_one_text = len(row.filled) > 2 and len(set(row.filled[1:])) == 1
    return repeats_one_text or _is_units(row)


def _is_units(row: Row) -> bool:
    """Whether at least half of the cells are units, with a unit of time among them."""
    if row.numbers:
        return False
    units = list(filter(None, map(unit_called, row.filled)))
    return len(units) >= len(row.filled) / 2 and set(units) != {NO_TIME}


def _likely_time_columns(header: Row | None, full_row: Row, source: Source) -> list[int]:
    """The columns that may be machines, by which a faulty row is told from a remark."""
    headings = header.cells if header else []
    names = split_list(source.hints.machines, headings)
    if chosen := [column for name in names for column in names_like(headings, name)]:
        return chosen
    if source.separator == SPACE:
        return []  # The cells of plain text do not line up.
    columns = [column for column, cell in enumerate(full_row.cells) if is_number(cell)]
    if is_number(full_row.filled[0]):
        del columns[0]  # It may be an id.
    if header is None:
        return columns
    return [column for column in columns if not is_other_data(header.cell(column))]


def _has_most_times(row: Row, time_columns: list[int]) -> bool:
    """Such a row is a job, whatever its id looks like and whichever other cells it lacks."""
    return sum(is_number(row.cell(column)) for column in time_columns) > len(time_columns) / 2


def _start_without_a_header(rows: list[Row], first_full: int, time_columns: list[int]) -> int:
    start = first_full
    while start > 0 and _is_a_faulty_job_above(rows[start - 1], rows[first_full], time_columns):
        start -= 1
    return start


def _is_a_faulty_job_above(row: Row, full_row: Row, time_columns: list[int]) -> bool:
    """Whether a row above the first full one is a faulty job rather than a title."""
    if is_number(full_row.filled[0]) and not is_number(row.filled[0]):
        is_as_wide = len(row.filled) == len(full_row.filled)
        return (is_as_wide and row.numbers > 0) or _has_most_times(row, time_columns)
    columns = [column for column, cell in enumerate(full_row.cells) if is_number(cell)]
    return any(is_number(row.cell(column)) for column in columns)


def _end_of_body(rows: list[Row], last_full: int, usual: int, time_columns: list[int]) -> int:
    """The place after the body, which takes in faulty jobs and totals under the last full row."""
    end = last_full + 1
    for at in range(last_full + 1, len(rows)):
        if _has_most_times(rows[at], time_columns):
            end = at + 1
    while end < len(rows) and _continues_the_body(rows[end], rows[end - 1], usual):
        end += 1
    return end


def _continues_the_body(row: Row, previous: Row, usual: int) -> bool:
    """Whether a row under the body is a total or a faulty job, rather than a remark."""
    if is_total(row.filled[0]):
        return True
    numbers = _count_numbers(row)
    is_as_wide = len(row.filled) == len(previous.filled)
    if is_number(previous.filled[0]) and not is_number(row.filled[0]):
        return is_as_wide and numbers > usual / 2
    if row.number == previous.number + 1:
        return numbers > 0 or (is_as_wide and len(row.filled) > 1)
    # An empty line lies between them.
    return numbers >= usual / 2


def _begins_with_a_header(body: list[Row], source: Source) -> bool:
    """Whether a first row of numbers names the columns, as in "Job,1,2,3" or ",0,1,2"."""
    if source.hints.header is not None:
        return source.hints.header
    top, second = body[0], body[1]
    under_corner = second.filled[0]
    first_column = second.cells.index(under_corner)
    corner = top.cell(first_column)
    # A single letter, such as N, may be a job's name.
    if names_an_axis(corner) and not (len(corner) == 1 and corner.isalpha()):
        return True

    headings = top.cells[first_column:] if is_number(corner) else top.cells[first_column + 1 :]
    is_named_like_the_next = bool(stem(corner)) and stem(corner) == stem(under_corner)
    if not corner and not is_number(under_corner):
        is_a_header = True
    elif len(headings) < 2 or not counts_up(headings) or is_named_like_the_next:
        return False
    elif is_number(corner):
        is_a_header = len(headings) > 2 and (headings[0] == "0" or source.hints.rows == "machines")
    else:
        is_a_word = len(corner) > 3
        is_a_header = is_number(under_corner) or (len(headings) > 2 and is_a_word)
    reading, flag = ("the header", "--no-header") if is_a_header else ("times", "--header")
    note(f"{source.at(top)}: {quote(top.text)} is read as {reading}; if not, use {flag}")
    return is_a_header


def _under_header(header: Row, rows: list[Row], source: Source) -> Frame:
    """Set a row of units and repeats of the header apart, and line the header up with the rest."""
    body = []
    units = None
    for row in rows:
        if row.cells == header.cells:
            note(
                f"{source.at(row)}: the header again; the rows under it are read as more "
                "of one table"
            )
        elif row is rows[0] and _is_units(row):
            units = row
        else:
            body.append(row)
    if not body:
        raise unrecognised(source.at(header), "no processing times under the header")
    if _lacks_the_corner(header, body, source):
        header = Row(header.number, ["", *header.cells])
    if units and source.separator == SPACE:
        # Plain text has no empty cells, so the units belong to the last columns.
        missing = len(header.cells) - len(units.cells)
        units = Row(units.number, [""] * missing + units.cells)
    return Frame(header, body, units)


def _lacks_the_corner(header: Row, body: list[Row], source: Source) -> bool:
    """Plain text and R leave out the cell above the names."""
    is_one_short = all(len(row.cells) == len(header.cells) + 1 for row in body[:3])
    may_have_names = source.separator == SPACE or not is_number(body[0].cells[0])
    has_a_corner = not header.cells[0] or names_an_axis(header.cells[0])
    return is_one_short and may_have_names and not has_a_corner
