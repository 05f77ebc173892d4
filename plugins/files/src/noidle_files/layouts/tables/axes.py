"""A wide table's axes: which column names the rows, and whether those are jobs or machines."""

import re
from statistics import median_low

from noidle.errors import counted, note, quote
from noidle.problem.naming import names_like
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import NO_STORED_VALUE, is_number, whole
from noidle_files.cells.units import unit_in
from noidle_files.cells.words import (
    all_numbered,
    axis_of,
    is_due,
    is_other_data,
    is_total,
    mentions,
    names_an_axis,
    only,
    stem,
    words,
)
from noidle_files.layouts.tables.frame import Frame


def _is_text(cells: list[str]) -> bool:
    """Mostly words. A column of mostly numbers is times, and its words are faults."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(is_number(cell) or cell == NO_STORED_VALUE for cell in filled) < len(filled)


def name_column(frame: Frame, used: list[int], source: Source) -> int | None:
    if source.hints.ids is not None:
        return used[0] if source.hints.ids else None
    # A column that a flag names, or that has due dates, holds no names.
    headings = [frame.heading(column) for column in used]
    named = source.hints.named(headings)
    taken = {used[at] for name in named for at in names_like(headings, name)}
    taken |= {column for column in used if str(column + 1) in set(named) - set(headings)}
    first = used[0]
    used = [c for c in used if c not in taken and not is_due(frame.heading(c))]
    texts = [column for column in used if _is_text(frame.column(column))]
    # "Job" wins over a running number in front of it, and distinct names over a description.
    headed = [column for column in used if names_an_axis(frame.heading(column))]
    own = [
        column for column in headed if column in texts or axis_of(frame.heading(column)) == "job"
    ]
    distinct = [column for column in own if len(set(frame.column(column))) == len(frame.body)]
    if own:
        return distinct[0] if distinct and len(own) > 1 else own[0]
    if first in texts or (first in used and _holds_ids(frame, [*used, *taken], source)):
        return first
    if source.hints.machines:
        # The flag has named the times, so distinct values in front or under "Order" are names.
        spare = (c for c in used if c == first or mentions(frame.heading(c), "job", "id"))
        for column in (c for c in spare if not is_other_data(frame.heading(c))):
            if len(set(frame.column(column)) - {""}) == len(frame.body) > 2:
                heading = quote(frame.heading(column) or f"column {column + 1}")
                note(f"{source.label}: {heading} is read as the names; if not, use --no-ids")
                return column
    unheaded = (column for column in texts if not frame.heading(column))
    return next((c for c in unheaded if len(set(frame.column(c)) - {""}) == len(frame.body)), None)


def _holds_ids(frame: Frame, used: list[int], source: Source) -> bool:
    """Whether a first column of numbers names the rows."""
    if len(used) < 2:
        return False
    heading, cells = frame.heading(used[0]), frame.column(used[0])
    others = [frame.heading(column) for column in used[1:]]
    others = [other for other in others if not is_total(other)]
    if names_an_axis(heading) or (frame.header and not heading):
        return True
    if is_other_data(heading) or unit_in(heading):
        return False
    if stem(heading) or all_numbered([heading], "machine") or is_number(heading):
        return False
    ids = [whole(cell) for cell in cells]
    known = [number for number in ids if number is not None]
    if any(is_number(cell) and whole(cell) is None for cell in cells):
        return False
    count = len(ids)
    distinct = len(set(known)) == len(known)
    consecutive = 2 < count == len(known) and distinct and max(known) - min(known) == count - 1
    # Another column may hold codes too.
    rest = median_low(max(whole(cell) or 0 for cell in frame.column(c)) for c in used[1:])
    likely = (
        (consecutive and (known == sorted(known) or count > 4 or min(known) > 99))
        or (count == 2 and ids == [1, 2] and len(used) > 2)
        or any(re.fullmatch(r"0\d+", cell) for cell in cells)
        or (count > 2 and distinct and min(known, default=0) > 20 * max(rest, 50))
        or (len(others) > 1 and all(map(stem, others)) and len(set(map(stem, others))) == 1)
        or mentions(heading, "id")
    )
    column = f"the first column{f', {quote(heading)},' if heading else ''}"
    if likely:
        note(f"{source.label}: {column} is read as ids, not times; if not, use --no-ids")
    elif not source.hints.machines and (frame.header or (count > 2 and known == sorted(known))):
        note(f"{source.label}: {column} is read as times; if it holds ids, use --ids")
    return likely


def rows_are_jobs(
    frame: Frame, corner: str, row_names: list[str], column_names: list[str], source: Source
) -> bool:
    if source.hints.rows is not None:
        return source.hints.rows == "jobs"
    if named := source.hints.named({*row_names, *column_names}):
        in_rows, in_header = (
            any(names_like(among, name) for name in named if not name.isdecimal())
            for among in (row_names, frame.header.cells if frame.header else [])
        )
        if in_rows != in_header:
            return in_header
    # A row of due dates or set-up times hides nothing of what the others are.
    row_names = [name for name in row_names if not is_other_data(name, may_be_a_job=True)]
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
