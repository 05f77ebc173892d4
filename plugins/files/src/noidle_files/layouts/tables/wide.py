"""Wide tables: one job a row, or one machine a row."""

import itertools
import re
import statistics
from collections.abc import Sequence
from dataclasses import replace

from noidle.errors import InputError, counted, gathering_notes, note, quote
from noidle.problem.instance import Instance
from noidle_files.cells.delimited import SPACE
from noidle_files.cells.grid import (
    Field,
    Row,
    Source,
    check_shape,
    column_field,
    note_hidden,
    row_field,
)
from noidle_files.cells.numbers import is_number, plain, roughly, whole
from noidle_files.cells.units import MILLISECONDS, rate_in, unit_called, unit_in
from noidle_files.cells.words import (
    all_numbered,
    is_about_machines,
    is_other_data,
    is_setup,
    is_summary,
    is_total,
    mentions,
    only,
    says_other_data,
    stem,
    words,
)
from noidle_files.layouts import parallel
from noidle_files.layouts.building import amounts_in, build, check_for_times
from noidle_files.layouts.extras import other_data
from noidle_files.layouts.pairs import has_pairs, read_pairs
from noidle_files.layouts.refusals import (
    PARALLEL,
    other_data_error,
    unrecognised,
)
from noidle_files.layouts.roles import (
    EMPTY,
    TEXT,
    TOTAL,
    Role,
    Use,
    guess,
    holds_no_times,
    left_out,
    machines_of,
)
from noidle_files.layouts.tables import changeovers
from noidle_files.layouts.tables.axes import name_column, rows_are_jobs
from noidle_files.layouts.tables.frame import Frame, find_frame

# A row this many times below the others may count machines.
_FAR_BELOW = 5


def read_table(rows: list[Row], source: Source, around: Sequence[Row] = ()) -> Instance:
    """`around` are the rows that captions have set apart as other data."""
    frame = find_frame(rows, source)
    if (
        source.hints.rows is None
        and not source.hints.machines
        and (shop := _as_pairs(frame, around, source))
    ):
        return shop
    _check_row_lengths(frame, source)
    totals = _drop_labelled_totals(frame, source)
    label = name_column(frame, frame.used, source)
    uses = guess(_columns(frame, label, source), source.hints)
    for row in totals:
        _note_total(row, f"the row {quote(row.filled[0])} is", uses, source)
    uses = _without_sums(frame, label, uses, source)
    names = [] if label is None else list(map(plain, frame.column(label)))
    _note_gaps(frame, label, source)
    note_hidden(frame.body, source)
    corner = "" if label is None else frame.heading(label)
    headings = [use.field.heading for use in machines_of(uses)] if frame.header else []
    _check_title(frame, corner, uses, source)
    changeovers.check_matrix(corner, names, [use.field for use in machines_of(uses)], source)
    _check_is_a_table(frame, names, uses, source)
    if machines_of(uses) and not rows_are_jobs(frame, corner, names, headings, source):
        return _read_by_machine(frame, label, uses, around, source)
    small = _rows_of_counts(frame, uses, source)
    for row in small:
        if label is not None and parallel.hints_at_machines(row.cell(label)):
            raise parallel.counting_row_error(row.cell(label), row.filled[1:], source.at(row))
    if label is not None and _drop_other_rows(frame, label, source):
        uses = _without_sums(
            frame, label, guess(_columns(frame, label, source), source.hints), source
        )
    parallel.check_headings(headings, source.label)
    for row in small:
        reading = "read as an order" if row in frame.body else "left out"
        note(
            f"{source.at(row)}: {quote(row.text)} has far smaller numbers than the other rows, and "
            f"is {reading}; if it counts each stage's machines, these are {PARALLEL}"
        )
    jobs = [] if label is None else _row_names(frame, label, source)
    others = other_data(around, frame.body, (len(frame.body), len(machines_of(uses))), source)
    return build(source, [*(uses if frame.header else _numbered(uses)), *others], jobs)


def _check_title(frame: Frame, corner: str, uses: list[Use], source: Source) -> None:
    """A title or a corner such as "Pieces per hour" speaks for all columns without a unit."""
    if source.hints.machines or source.hints.keep_all:
        return
    if any(use.unit in MILLISECONDS for use in machines_of(uses)) and not is_setup(corner):
        return
    title = frame.title.text if frame.title else ""
    for row, text in ((frame.header, corner), (frame.title, title)):
        is_rate = rate_in(text) in ("h", "min", "s") and unit_in(text) not in MILLISECONDS
        are_setups = is_setup(text) and says_other_data(text)
        # A line such as "Capacity: 400 pcs/h" states one figure, and not what the table holds.
        if row and (is_rate or are_setups) and not re.search(r"\d", text):
            raise other_data_error(
                source.at(row), f"{quote(text, 60)} says that these are no processing times"
            )


def _check_is_a_table(frame: Frame, names: list[str], uses: list[Use], source: Source) -> None:
    """One faulty cell is named later, with its remedy. Many are a sign of another layout."""
    if source.hints.machines:
        return
    check_for_times(uses, source)
    rows = len(frame.body)
    named = list(filter(None, names))
    repeats = len(named) - len(set(named))
    if rows > 3 and repeats and repeats >= len(named) / 3:
        again = next(at for at, name in enumerate(names) if name and name in names[:at])
        under = f" under {quote(frame.header.text, 80)}" if frame.header else ""
        raise unrecognised(
            source.at(frame.body[again]),
            f"duplicate name {quote(names[again])}, like many in the rows{under}",
        )
    if frame.header and source.separator != SPACE:
        return
    columns = [use.field.cells for use in machines_of(uses)]
    faulty = sorted(
        {at for cells in columns for at, cell in enumerate(cells) if not is_number(cell)}
    )
    if len(faulty) > 1 and len(faulty) >= rows / 4:
        row = frame.body[faulty[0]]
        raise unrecognised(
            source.at(row), f"{quote(row.text)} and other rows lack a time for each column"
        )


def _rows_of_counts(frame: Frame, uses: list[Use], source: Source) -> list[Row]:
    """In whatever language its label is, an outer row of small counts stands out."""
    columns = [use.field.cells for use in machines_of(uses)]
    if len(frame.body) < 4 or source.hints.keep_all:
        return []

    def stands_out(at: int) -> bool:
        cells = [column[at] for column in columns]
        if not parallel.are_counts(cells):
            return False
        usual = statistics.median(roughly(cell) or 0 for column in columns for cell in column[:50])
        return _FAR_BELOW * max(whole(cell) or 0 for cell in cells) <= usual

    return [frame.body[at] for at in (0, -1) if stands_out(at)]


def _as_pairs(frame: Frame, around: Sequence[Row], source: Source) -> Instance | None:
    """With or without a header, and with or without a name before the pairs."""
    half, named = divmod(frame.width, 2)
    body = [Row(row.number, row.cells[named:]) for row in frame.body]
    if not (half > 1 < len(body) and has_pairs(body, half)):
        return None
    one_route = len({tuple(row.cells[::2]) for row in body}) == 1
    headings = frame.header.filled if frame.header else []
    if all_numbered(headings[named:], "machine") and len(set(map(stem, headings[named:]))) == 1:
        return None
    if (headings or named) and not one_route and len(body) * half < 9:
        return None
    note(f"{source.label}: read as pairs of machine number and time; if not, use --rows jobs")
    others = other_data(around, body, (len(body), half), source)
    return read_pairs(body, half, source, _row_names(frame, 0, source) if named else (), others)


def _columns(frame: Frame, label: int | None, source: Source) -> list[Field]:
    header, fields = frame.header, []
    headed = (column for column, cell in enumerate(header.cells if header else ()) if plain(cell))
    for column in (column for column in sorted({*frame.used, *headed}) if column != label):
        field = column_field(source, frame.body, column, frame.heading(column))
        unit = frame.units.cell(column) if frame.units else ""
        fields.append(field._replace(unit=unit, head=source.at(header, column) if header else ""))
    return fields


def _numbered(uses: list[Use]) -> list[Use]:
    names = (f"M{number}" for number in itertools.count(1))
    return [
        replace(use, field=use.field._replace(heading=next(names)))
        if use.role is Role.MACHINE
        else use
        for use in uses
    ]


def _read_by_machine(
    frame: Frame, label: int | None, uses: list[Use], around: Sequence[Row], source: Source
) -> Instance:
    """The columns are jobs, which may have any name. The rows get the roles."""
    jobs, unused, units = [], [], [""] * len(frame.body)
    for use in uses:
        heading, reason = use.field.heading, holds_no_times(use.field)
        if reason == TEXT and all(map(unit_called, filter(None, use.field.cells))):
            units = list(use.field.cells)
        elif reason or use.reason in (TOTAL, "ids"):
            unused.append(replace(use, reason=reason or use.reason))
        elif _is_no_job(heading) and not source.hints.keep_all:
            unused.append(replace(use, reason="no job's name"))
        else:
            jobs.append(use.field)
    if unused:
        keep = any(use.reason not in (TEXT, EMPTY) for use in unused)
        advice = "; if they are jobs, use --keep-all" if keep else ""
        note(f"{source.label}: these columns are left out: {left_out(unused)}{advice}")
    names = _column_names(jobs) if frame.header else []
    columns = [field.number - 1 for field in jobs]
    check_shape(source, len(columns), len(frame.body))
    fields = [
        row_field(
            source, row, columns, "" if label is None else plain(row.cell(label)), names
        )._replace(unit=unit, head="" if label is None else source.at(row, label))
        for row, unit in zip(frame.body, units, strict=True)
    ]
    if label is not None and (unnamed := [field for field in fields if not field.heading]):
        raise InputError(f"{unnamed[0].head}: the name is empty; give every row a name")
    uses = guess(fields, source.hints)
    parallel.check_headings([use.field.heading for use in machines_of(uses)], source.label)
    others = other_data(around, frame.body, (len(columns), len(machines_of(uses))), source)
    return build(source, [*(_numbered(uses) if label is None else uses), *others], names)


def _is_no_job(heading: str) -> bool:
    is_other = is_other_data(heading, may_be_a_job=True)
    return is_other or _is_about_the_line(heading) or _names_machines(heading)


def _names_machines(label: str) -> bool:
    return is_about_machines(label) and mentions(label, "several")


def _is_about_the_line(label: str) -> bool:
    """Like "Machine no." or "Pieces per hour". A mere "Cell" or "Servers" may be a product."""
    is_spelled_out = len(words(label)) > 1 or mentions(label, "stage")
    return (is_about_machines(label) and is_spelled_out) or bool(rate_in(label) and not stem(label))


def _check_row_lengths(frame: Frame, source: Source) -> None:
    """A decimal comma in a comma-separated file shows as a number too many."""
    lengths = [len(row.cells) for row in frame.body]
    usual = len(frame.header.cells) if frame.header else max(set(lengths), key=lengths.count)
    beyond = [row for row in frame.body if any(map(is_number, row.cells[usual:]))]
    all_alike = len(set(lengths)) == 1 and frame.header is not None and frame.width == usual + 1
    if beyond and not (all_alike and _last_is_sum(frame)):
        place, cells = source.at(beyond[0]), counted(len(beyond[0].cells), "cell")
        if frame.header is None:
            raise unrecognised(place, f"{cells}, but other rows have {usual}")
        if source.separator != ",":
            raise unrecognised(place, f"{cells}, but the header has {usual}")
        raise InputError(
            f"{place}: {cells}, but the header has {usual}; name every column, and put quotes "
            "around a name or number that holds a comma"
        )


def _last_is_sum(frame: Frame) -> bool:
    numbers = [[whole(cell) or 0 for cell in row.cells[1:]] for row in frame.body]
    return all(line and line[-1] == sum(line[:-1]) > 0 for line in numbers)


def _drop_labelled_totals(frame: Frame, source: Source) -> list[Row]:
    if source.hints.keep_all:
        return []
    body = frame.body
    tail = itertools.takewhile(lambda row: is_summary(row.filled[0]), reversed(body))
    dropped = {row.number for row in tail}
    dropped |= {row.number for row in body if is_total(row.filled[0])}
    frame.body = [row for row in body if row.number not in dropped]
    if not frame.body:
        raise InputError(f"{source.label}: the table has nothing but totals")
    return [row for row in body if row.number in dropped]


def _note_total(row: Row, what: str, uses: list[Use], source: Source) -> None:
    """--keep-all alone would make every column of numbers a machine."""
    numbers = (use for use in uses if use.role is not Role.MACHINE and use.reason != TOTAL)
    also = " with --machines" if any(not holds_no_times(use.field) for use in numbers) else ""
    note(f"{source.at(row)}: {what} left out as a total; to read it as times, use --keep-all{also}")


def _drop_other_rows(frame: Frame, label: int, source: Source) -> bool:
    """A row with times is a job, unless its label says nothing else than what other data it is."""
    kept = []
    for row in frame.body:
        name = plain(row.cell(label) or row.filled[0])
        if source.hints.keep_all or is_number(name):
            kept.append(row)
        elif parallel.counts_machines(name, counts := row.filled[1:]):
            raise parallel.counting_row_error(name, counts, source.at(row))
        elif says_other_data(name) or _is_about_the_line(name):
            note(
                f"{source.at(row)}: {quote(name)} is no order, and is left out; if it is one, "
                "give it another name"
            )
        else:
            kept.append(row)
            timed = not stem(name) and any(len(w) > 3 and only(w, "time") for w in words(name))
            of_machines = parallel.hints_at_machines(name) and parallel.are_counts(counts)
            of_machines = of_machines or _names_machines(name)
            if timed or of_machines or is_summary(name) or is_other_data(name, may_be_a_job=True):
                note(
                    f"{source.at(row)}: {quote(name)} is read as an order; if it is none, delete it"
                )
    if not kept:
        raise InputError(f"{source.label}: no row is an order; if they are, use --keep-all")
    dropped, frame.body = len(kept) < len(frame.body), kept
    return dropped


def _without_sums(frame: Frame, label: int | None, uses: list[Use], source: Source) -> list[Use]:
    """Leave out a last row or column that adds up the others, whatever it is called."""
    if source.hints.keep_all:
        return uses
    fields = [use.field for use in machines_of(uses)]
    try:
        with gathering_notes():
            ticks = amounts_in(fields, source).ticks
    except InputError:
        return uses  # Reading the table names the place.
    columns = [[ticks[cell] for cell in field.cells] for field in fields]
    if _ends_in_sums(list(zip(*columns, strict=True)), [field.heading for field in fields]):
        uses = [Use(u.field, Role.UNUSED, TOTAL) if u.field is fields[-1] else u for u in uses]
    if _ends_in_sums(columns, [] if label is None else frame.column(label)):
        _note_total(frame.body.pop(), "adds up the others, and is", uses, source)
        uses = [replace(u, field=u.field._replace(cells=u.field.cells[:-1])) for u in uses]
    return uses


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


def _column_names(fields: list[Field]) -> list[str]:
    seen: dict[str, Field] = {}
    for field in fields:
        if not field.heading:
            raise InputError(
                f"{field.head}: the header is empty above a column of numbers; name it"
            )
        if (earlier := seen.setdefault(field.heading, field)) is not field:
            raise InputError(
                f"{field.head}: duplicate name {quote(field.heading)}, also in column "
                f"{earlier.number}; give each column its own"
            )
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
