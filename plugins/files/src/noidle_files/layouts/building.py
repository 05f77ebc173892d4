"""From columns with their roles to a shop. Every layout ends here."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from noidle.errors import InputError, listing, note, quote
from noidle.problem.instance import Instance, with_origin
from noidle_files.cells.grid import Field, Row, Source, check_shape, column_field, row_field
from noidle_files.cells.numbers import (
    Amounts,
    has_unit,
    is_duration,
    is_number,
    parse_amounts,
    roughly,
)
from noidle_files.cells.units import MILLISECONDS, MINUTES_AND_SECONDS
from noidle_files.cells.words import only, stem, words
from noidle_files.layouts.dating import with_dates
from noidle_files.layouts.refusals import PARALLEL, unrecognised
from noidle_files.layouts.roles import (
    EMPTY,
    TEXT,
    Role,
    Use,
    label_of,
    left_out,
    machines_of,
    overridden,
    say,
)
from noidle_files.layouts.works.ticks import exact_ticks, with_rules


def from_rows(
    source: Source,
    rows: Sequence[Row],
    columns: Sequence[int],
    *,
    rows_are_jobs: bool,
    row_names: Sequence[str] = (),
    column_names: Sequence[str] = (),
    others: Sequence[Use] = (),
) -> Instance:
    """The shop whose times are all these columns of these rows."""
    shape = (len(rows), len(columns))
    check_shape(source, *(shape if rows_are_jobs else shape[::-1]))
    if rows_are_jobs:
        fields = [column_field(source, rows, column) for column in columns]
    else:
        fields = [row_field(source, row, columns, names=column_names) for row in rows]
    jobs, machines = (row_names, column_names) if rows_are_jobs else (column_names, row_names)
    uses = [
        Use(field._replace(heading=machines[at] if machines else f"M{at + 1}", number=at + 1))
        for at, field in enumerate(fields)
    ]
    return build(source, [*uses, *others], jobs)


def build(source: Source, guessed: Sequence[Use], job_names: Sequence[str] = ()) -> Instance:
    matrices = [use.field for use in guessed if use.role is Role.SETUPS]
    uses = overridden([use for use in guessed if use.role is not Role.SETUPS], source)
    check_for_times(uses, source)
    machines = machines_of(uses)
    check_shape(source, len(machines[0].field.cells), len(machines))
    _check_names(machines)
    say(uses := _with_alternatives_in_doubt(uses), source)
    fields = _with_units(machines, source.hints.unit)
    amounts = amounts_in(fields, source)
    names = [field.heading for field in fields]
    if not source.hints.machines:
        _note_machine_order(source, names)
    times = zip(*(map(amounts.ticks.__getitem__, field.cells) for field in fields), strict=True)
    shop = located_instance(
        source, times=list(times), job_names=job_names, machine_names=names, unit=amounts.unit
    )
    if not (source.hints.rows or source.hints.machines or matrices):
        _note_a_free_diagonal(shop, source)
    stated = next((use.unit for use in machines if use.unit in MILLISECONDS), None)
    shop = with_dates(shop, uses, counts := amounts.counts or stated, source)
    carried = [Role.UNUSED, Role.WEIGHT, Role.QUANTITY, Role.RELEASE]
    if not shop.due:
        carried.append(Role.DUE)
    others = {
        label_of(use): use.field.cells
        for use in uses
        if use.role in carried and any(use.field.cells)
    }
    shop = with_origin(shop, columns=tuple(others.items()), counts=counts or source.hints.unit)
    every = [use.field.heading for use in machines_of(guessed)]
    return _with_setups(shop, matrices[0], every, source) if matrices else shop


def check_for_times(uses: Sequence[Use], source: Source) -> None:
    if machines_of(uses):
        return
    unused = [use for use in uses if use.role is Role.UNUSED]
    found = "no column holds processing times"
    if unused:
        found += f". Left out: {left_out(unused)}"
    if any(use.reason not in (TEXT, EMPTY) for use in unused):
        found += "; --machines names columns that do"
    raise unrecognised(source.label, found)


def _with_setups(shop: Instance, field: Field, machines: list[str], source: Source) -> Instance:
    """The file has a matrix for each of its `machines`, of which the shop may have just some."""
    rows = [row.cells for row in field.matrix]

    def place(cell: str) -> str:
        return field.place(next(at for at, row in enumerate(rows) if cell in row))

    exact = exact_ticks(shop, itertools.chain.from_iterable(rows), place, None, source)
    ticks = {cell: int(time) if time.denominator == 1 else time for cell, time in exact.items()}
    matrices = {
        name: [list(map(ticks.__getitem__, row)) for row in rows[at * shop.jobs :][: shop.jobs]]
        for at, name in enumerate(machines)
    }
    setups = list(map(matrices.get, shop.machine_names))
    return with_rules(shop, source.label, setups=setups)


def amounts_in(fields: Sequence[Field], source: Source, signed: bool = False) -> Amounts:
    def locate(cell: str) -> str:
        job, at = min((f.cells.index(cell), at) for at, f in enumerate(fields) if cell in f.cells)
        return fields[at].place(job)

    by_job = itertools.chain.from_iterable(zip(*(field.cells for field in fields), strict=True))
    return parse_amounts(by_job, locate, source.hints.decimal, source.separator, signed)


def _check_names(machines: Sequence[Use]) -> None:
    seen: dict[str, Field] = {}
    for field in (use.field for use in machines):
        if not field.heading:
            raise InputError(
                f"{field.head or field.place(0)}: the header is empty above a column of numbers; "
                "name it, or leave it out with --machines"
            )
        if (earlier := seen.setdefault(field.heading, field)) is not field:
            raise InputError(
                f"{field.head or field.place(0)}: duplicate name {quote(field.heading)}, also in "
                f"{earlier.head.rpartition(', ')[2] or 'an earlier one'}. If these are two "
                "machines, give each its own name; repeated visits to one machine are not modelled"
            )


def _with_alternatives_in_doubt(uses: list[Use]) -> list[Use]:
    """Kiln 1 and Kiln 2, of which each job takes exactly one, may be one stage."""
    for at, (one, other) in enumerate(itertools.pairwise(uses)):
        pair = one.field, other.field
        alike = words(pair[0].heading)[:1] == words(pair[1].heading)[:1]
        if not (alike and one.role is other.role is Role.MACHINE and len(pair[0].cells) > 2):
            continue
        taken = (
            (bool(roughly(a)), bool(roughly(b)))
            for a, b in zip(pair[0].cells, pair[1].cells, strict=True)
        )
        if all(a != b for a, b in taken) and all(any(map(roughly, f.cells)) for f in pair):
            if "" in pair[0].cells:
                raise InputError(
                    f"{pair[0].place(pair[0].cells.index(''))}: each order has a time on "
                    f"either {pair[0].heading} or {pair[1].heading}, so these seem to be "
                    f"{PARALLEL}. If every order queues at both, type 0 where it needs no work"
                )
            uses[at : at + 2] = (replace(u, reason=f"perhaps {PARALLEL}") for u in (one, other))
    names = [use.field.heading for use in machines_of(uses)]
    if len(stages := numbered_stages(names)) > 1:
        staged = {name for stage in stages for name in stage}
        doubt = f"read in series, but perhaps {PARALLEL}"
        return [replace(u, reason=doubt) if u.field.heading in staged else u for u in uses]
    return uses


def numbered_stages(names: Sequence[str]) -> list[list[str]]:
    """Like Melt-1 and Melt-2 among other machines. M1 and M2 are no such stage."""
    stages: dict[tuple[str, ...] | None, list[str]] = {}
    for name in names:
        stages.setdefault(stem(name), []).append(name)
    return [
        stage
        for key, stage in stages.items()
        if key
        and 1 < len(stage) < len(names)
        and not only(" ".join(key), "machine", "step", "time")
    ]


def _with_units(machines: Sequence[Use], otherwise: str | None) -> list[Field]:
    """Where the units differ, each cell gets that of its column."""
    fields = [_on_one_clock(use) for use in machines]
    units = [use.unit if use.unit in MILLISECONDS else otherwise for use in machines]
    stated = set(units) - {None}
    if not stated or (len(stated) == 1 and not any(has_unit(c) for f in fields for c in f.cells)):
        return fields
    for field, unit in zip(fields, units, strict=True):
        if unit is None and any(roughly(cell) and not has_unit(cell) for cell in field.cells):
            raise InputError(
                f"{field.head or field.place(0)}: the other columns differ in their units, and "
                f"this one has none; add it, as in '{field.heading} (min)', or use --unit, or "
                "leave it out with --machines"
            )
    return [with_unit(field, unit) for field, unit in zip(fields, units, strict=True)]


def with_unit(field: Field, unit: str | None) -> Field:
    cells = [f"{c} {unit}" if unit and is_number(c) and not has_unit(c) else c for c in field.cells]
    return field._replace(cells=cells)


def _on_one_clock(use: Use) -> Field:
    """Under "mm:ss" or "min", 4:30 is four and a half minutes."""
    if use.unit not in (MINUTES_AND_SECONDS, "min"):
        return use.field

    def spelled_out(cell: str) -> str:
        if not (is_duration(cell) and (match := re.fullmatch(r"(\d+):(\d\d)", cell))):
            return cell
        return f"{int(match[1]) // 60}:{int(match[1]) % 60:02}:{match[2]}"

    cells = list(map(spelled_out, use.field.cells))
    if use.unit == "min" and cells != list(use.field.cells):
        cell = next(old for old, new in zip(use.field.cells, cells, strict=True) if old != new)
        note(
            f"{use.field.place_of(cell)}: under a header of minutes, {quote(cell)} is read as "
            f"minutes and seconds; if it has hours, write {cell}:00"
        )
    return use.field._replace(cells=cells)


def _note_a_free_diagonal(shop: Instance, source: Source) -> None:
    if shop.jobs == shop.machines > 2 and all(
        row[job] == 0 and row.count(0) == 1 for job, row in enumerate(shop.times)
    ):
        note(
            f"{source.label}: read as processing times, though just the diagonal is 0, as in a "
            "matrix of set-up times"
        )


def _note_machine_order(source: Source, names: Sequence[str]) -> None:
    numbers = [re.fullmatch(r"\D*(\d{1,9})", name) for name in names]
    if len({stem(name) for name in names}) == 1 and all(numbers):
        found = [int(number[1]) for number in numbers if number]
        if found != sorted(found):
            note(
                f"{source.label}: jobs pass the machines in the file's order: {listing(names)}; "
                "if not, use --machines"
            )


def located_instance(source: Source, **fields: object) -> Instance:
    try:
        return Instance(name=source.name, **fields)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None
