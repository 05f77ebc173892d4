"""Wide tables: deciding which columns are names, which are times, and what the rows are."""

import itertools
import re
import warnings
from collections.abc import Sequence

from noidle.errors import InputError, counted, note, quote
from noidle.instances.cells.grid import Row, Source, build_instance
from noidle.instances.cells.numbers import NO_STORED_VALUE, is_number, parse_amounts, plain, whole
from noidle.instances.cells.words import (
    all_numbered,
    axis_of,
    is_other_data,
    is_total,
    mentions,
    names_an_axis,
    only,
    stem,
    words,
)
from noidle.instances.layouts.pairs import has_pairs, read_pairs
from noidle.instances.layouts.tables.frame import Frame, find_frame
from noidle.problem.instance import Instance

_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b.*")
_KEEP = "use --keep-all to read it as times"


def read_table(rows: list[Row], source: Source) -> Instance:
    frame = find_frame(rows, source)
    half = frame.width // 2
    if (
        frame.header is None
        and half > 1 < len(frame.body)
        and has_pairs(frame.body, half)
        and source.hints.rows is None
    ):
        note(f"{source.label}: read as pairs of machine number and time; if not, use --rows jobs")
        return read_pairs(frame.body, half, source)
    _check_row_lengths(frame, source)
    _drop_labelled_totals(frame, source)
    used = [column for column in range(frame.width) if any(frame.column(column))]
    label = _name_column(frame, used, source)
    columns = _time_columns(frame, label, source)
    if not source.hints.keep_all:
        _drop_sums(frame, label, columns, source)
    row_names = [] if label is None else _row_names(frame, label, source)
    column_names = _column_names(frame, columns, source)
    corner = "" if label is None else frame.heading(label)
    _note_gaps(frame, label, source)
    return build_instance(
        source,
        frame.body,
        columns,
        rows_are_jobs=_rows_are_jobs(frame, corner, row_names, column_names, source),
        row_names=row_names,
        column_names=column_names,
    )


def _check_row_lengths(frame: Frame, source: Source) -> None:
    """A decimal comma in a comma-separated file shows as a number too many."""
    lengths = [len(row.cells) for row in frame.body]
    usual = len(frame.header.cells) if frame.header else max(set(lengths), key=lengths.count)
    beyond = [row for row in frame.body if any(map(is_number, row.cells[usual:]))]
    all_alike = len(set(lengths)) == 1 and frame.header is not None and frame.width == usual + 1
    if beyond and not (all_alike and _last_is_sum(frame)):
        row = beyond[0]
        raise InputError(
            f"{source.at(row)}: {counted(len(row.cells), 'cell')}, but "
            f"{'the header has' if frame.header else 'other rows have'} {usual}; name every "
            "column, and put quotes around a name or number that holds the separator"
        )


def _last_is_sum(frame: Frame) -> bool:
    numbers = [[whole(cell) or 0 for cell in row.cells[1:]] for row in frame.body]
    return all(line and line[-1] == sum(line[:-1]) > 0 for line in numbers)


def _drop_labelled_totals(frame: Frame, source: Source) -> None:
    if source.hints.keep_all:
        return
    body = frame.body
    tail = itertools.takewhile(lambda row: _is_summary(row.filled[0]), reversed(body))
    dropped = {row.number for row in tail}
    dropped |= {row.number for row in body if is_total(row.filled[0])}
    for row in body:
        if row.number in dropped:
            note(
                f"{source.at(row)}: the row {quote(row.filled[0])} is left out as a total; {_KEEP}"
            )
    frame.body = [row for row in body if row.number not in dropped]
    if not frame.body:
        raise InputError(f"{source.label}: the table has nothing but totals")


def _is_summary(label: str) -> bool:
    return not stem(label) and (is_total(label) or only(label, "statistic"))


def _is_text(cells: list[str]) -> bool:
    """Mostly words. A column of mostly numbers is times, and its words are faults."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(is_number(cell) or cell == NO_STORED_VALUE for cell in filled) < len(filled)


def _name_column(frame: Frame, used: list[int], source: Source) -> int | None:
    if source.hints.ids is not None:
        return used[0] if source.hints.ids else None
    texts = [column for column in used if _is_text(frame.column(column))]
    # "Job" wins over a running number in front of it, and distinct names over a description.
    headed = [column for column in used if names_an_axis(frame.heading(column))]
    named = [
        column for column in headed if column in texts or axis_of(frame.heading(column)) == "job"
    ]
    distinct = [column for column in named if len(set(frame.column(column))) == len(frame.body)]
    if named:
        return distinct[0] if distinct and len(named) > 1 else named[0]
    first = used[0]
    if first in texts or (len(used) > 1 and _holds_ids(frame, used, source)):
        return first
    unheaded = (column for column in texts if not frame.heading(column))
    return next((c for c in unheaded if len(set(frame.column(c)) - {""}) == len(frame.body)), None)


def _holds_ids(frame: Frame, used: list[int], source: Source) -> bool:
    """Whether a first column of numbers names the rows."""
    heading, cells = frame.heading(used[0]), frame.column(used[0])
    others = [frame.heading(column) for column in used[1:]]
    others = [other for other in others if not is_total(other)]
    if names_an_axis(heading) or (frame.header and not heading):
        return True
    if stem(heading) or all_numbered([heading], "machine") or is_number(heading):
        return False
    ids = [whole(cell) for cell in cells]
    known = [number for number in ids if number is not None]
    if any(is_number(cell) and whole(cell) is None for cell in cells):
        return False
    count = len(ids)
    distinct = len(set(known)) == len(known)
    consecutive = 2 < count == len(known) and distinct and max(known) - min(known) == count - 1
    rest = (whole(row.cell(column)) or 0 for row in frame.body for column in used[1:])
    likely = (
        (consecutive and (known == sorted(known) or count > 4 or min(known) > 99))
        or (count == 2 and ids == [1, 2] and len(used) > 2)
        or any(re.fullmatch(r"0\d+", cell) for cell in cells)
        or (count > 2 and distinct and min(known, default=0) > 20 * max(max(rest), 50))
        or (len(others) > 1 and all(map(stem, others)) and len(set(map(stem, others))) == 1)
        or mentions(heading, "id")
    )
    column = f"the first column{f', {quote(heading)},' if heading else ''}"
    if likely:
        note(f"{source.label}: {column} is read as ids, not times; if not, use --no-ids")
    elif frame.header or (count > 2 and known == sorted(known)):
        note(f"{source.label}: {column} is read as times; if it holds ids, use --ids")
    return likely


def _time_columns(frame: Frame, label: int | None, source: Source) -> list[int]:
    columns = []
    for column in range(max(frame.width, len(frame.header.cells) if frame.header else 0)):
        heading, cells = frame.heading(column), frame.column(column)
        if column == label or not (heading or any(cells)):
            continue
        if reason := _why_not_times(heading, cells, source):
            name = quote(heading) if heading else str(column + 1)
            note(f"{source.label}: the column {name} is left out{reason}")
        else:
            columns.append(column)
    if not columns:
        raise InputError(f"{source.label}: no column holds processing times")
    return columns


def _why_not_times(heading: str, cells: list[str], source: Source) -> str | None:
    if not source.hints.keep_all:
        if _is_summary(heading):
            return f" as a total; {_KEEP}"
        if is_other_data(heading):
            return f", as its name is no machine's; {_KEEP}"
        if (
            names_an_axis(heading)
            and axis_of(heading) != "machine"
            and source.hints.ids is not False
        ):
            return f" as ids; {_KEEP}"
    if all_numbered([heading], "machine"):
        return None
    if not any(cells):
        return ", as it is empty"
    # Text that starts with a digit is more likely a misspelt time than a remark.
    if all(
        _DATE.fullmatch(cell) or not re.match(r"[-+$€£]?[.,]?\d|#[A-Z]|\ue000|\ue001", cell)
        for cell in cells
    ):
        return ", as it holds text"
    return None


def _drop_sums(frame: Frame, label: int | None, columns: list[int], source: Source) -> None:
    """Leave out a last row or column that adds up the others, whatever it is called."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            cells = (row.cell(column) for row in frame.body for column in columns)
            ticks = parse_amounts(cells, str, source.hints.decimal, source.separator).ticks
    except InputError:
        return  # Reading the table names the place.
    lines = [[ticks[row.cell(column)] for column in columns] for row in frame.body]
    if _ends_in_sums(lines, [frame.heading(column) for column in columns]):
        note(
            f"{source.label}: the last column adds up the others, and is left out as a "
            f"total; {_KEEP}"
        )
        columns.pop()
    names = [] if label is None else frame.column(label)
    if _ends_in_sums(list(zip(*lines, strict=True)), names):
        note(
            f"{source.at(frame.body.pop())}: adds up the others, and is left out as a "
            f"total; {_KEEP}"
        )


def _ends_in_sums(lines: Sequence[Sequence[int]], names: list[str]) -> bool:
    if len(lines) < 2 or len(lines[0]) < 3 or len(lines) * len(lines[0]) < 9:
        return False
    if names and (is_number(names[-1]) or (stem(names[-1]) and stem(names[-1]) == stem(names[-2]))):
        return False
    return all(line[-1] == sum(line[:-1]) > max(line[:-1]) for line in lines)


def _row_names(frame: Frame, label: int, source: Source) -> list[str]:
    seen: dict[str, Row] = {}
    for row in frame.body:
        name, place = plain(row.cell(label)), source.at(row, frame.heading(label) or label)
        if not name:
            raise InputError(f"{place}: the name is empty; give every row a name")
        if name in seen:
            raise InputError(
                f"{place}: duplicate name {quote(name)}, also in row {seen[name].number}; "
                "give each row its own"
            )
        seen[name] = row
    return list(seen)


def _column_names(frame: Frame, columns: list[int], source: Source) -> list[str]:
    if frame.header is None:
        return []
    seen: dict[str, int] = {}
    for column in columns:
        name, place = frame.heading(column), source.at(frame.header, column)
        if not name:
            raise InputError(f"{place}: the header is empty above a column of numbers; name it")
        if name in seen:
            raise InputError(
                f"{place}: duplicate name {quote(name)}, also in column {seen[name] + 1}; "
                "give each column its own"
            )
        seen[name] = column
    return list(seen)


def _note_gaps(frame: Frame, label: int | None, source: Source) -> None:
    """Without names, nothing else would show that two matrices were read as one."""
    pairs = list(itertools.pairwise(frame.body))
    least = min((below.number - above.number for above, below in pairs), default=0)
    apart = [below for above, below in pairs if below.number - above.number > least]
    if label is None and apart:
        note(
            f"{source.at(apart[0])}: read as more of the table above; label each table to "
            "separate them"
        )


def _rows_are_jobs(
    frame: Frame, corner: str, row_names: list[str], column_names: list[str], source: Source
) -> bool:
    if source.hints.rows is not None:
        return source.hints.rows == "jobs"
    jobs = all_numbered(row_names, "job") or all_numbered(column_names, "machine")
    machines = all_numbered(row_names, "machine") or all_numbered(column_names, "job")
    said = axis_of(corner)
    if said is not None and (jobs == machines or jobs == (said == "job")):
        # "Job / Machine" is written both ways round.
        if jobs != machines or not (mentions(corner, "job") and mentions(corner, "machine")):
            return said == "job"
        by_job = said == "job"
    elif jobs != machines and said is None:
        return jobs
    elif jobs != machines:
        # A corner may name the header row instead of the column under it; "M1" may be a product.
        both = all_numbered(column_names, "machine" if jobs else "job")
        spelled_out = all(len(word) > 1 for name in row_names for word in words(name)[:1])
        by_job = jobs if both or spelled_out or all(map(is_number, column_names)) else said == "job"
    else:
        by_job = not only(corner, "step")
    this, other = ("job", "machines") if by_job else ("machine", "jobs")
    note(
        f"{source.label}: assuming one {this} a row ({counted(len(frame.body), this)}); "
        f"if the rows are {other}, use --rows {other}"
    )
    return by_job
