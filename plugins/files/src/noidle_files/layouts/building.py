"""Making a shop from columns with their roles. Every layout ends here."""

import itertools
import re
from collections.abc import Sequence

from noidle import InputError, Instance
from noidle.toolkit import job_without_work, listing, note, quote, with_origin
from noidle_files.cells.grid import (
    Field,
    Row,
    Source,
    check_shape,
    column_field,
    errors_at,
    row_field,
)
from noidle_files.cells.numbers import (
    Amounts,
    has_unit,
    is_dash,
    is_duration,
    is_number,
    parse_amounts,
    roughly,
)
from noidle_files.cells.units import MILLISECONDS, MINUTES_AND_SECONDS
from noidle_files.cells.words import stem
from noidle_files.layouts.dating import with_job_data
from noidle_files.layouts.parallel.in_columns import note_look_alikes
from noidle_files.layouts.refusals import unrecognised
from noidle_files.layouts.roles import (
    EMPTY,
    TEXT,
    Role,
    Use,
    machine_headings,
    machines_of,
    with_their_reasons,
)
from noidle_files.layouts.roles.overriding import overridden
from noidle_files.layouts.roles.telling import note_roles
from noidle_files.layouts.stages.columns import (
    check_parallel_times,
    columns_by_machine,
    stages_of_the_shop,
)
from noidle_files.layouts.stages.dashes import unmarked
from noidle_files.layouts.stages.names import places_among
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
    """The shop whose times are all these columns of these rows. `others` stand beside them."""
    if rows_are_jobs:
        check_shape(source, len(rows), len(columns))
        fields = [column_field(source, rows, column) for column in columns]
        job_names, machine_names = row_names, column_names
    else:
        check_shape(source, len(columns), len(rows))
        fields = [row_field(source, row, columns, names=column_names) for row in rows]
        job_names, machine_names = column_names, row_names
    if machine_names and len(machine_names) != len(fields):
        raise InputError(
            f"{len(machine_names)} machines are named, but the times have {len(fields)}"
        )
    machines = []
    for at, field in enumerate(fields):
        name = machine_names[at] if machine_names else f"M{at + 1}"
        machines.append(Use(field._replace(heading=name, number=at + 1)))
    return build(source, [*machines, *others], job_names)


def build(source: Source, guessed: Sequence[Use], job_names: Sequence[str] = ()) -> Instance:
    """The shop of these columns, once the user's flags have overridden their guessed roles."""
    setups = [use.field for use in guessed if use.role is Role.SETUPS]
    columns = [unmarked(use) for use in guessed if use.role is not Role.SETUPS]
    columns, source = columns_by_machine(columns, source)
    uses = _settled_roles(columns, source)
    shop, stated_unit = _shop_of_times(machines_of(uses), job_names, source)
    if not (source.hints.rows or source.hints.machines or setups):
        _note_a_diagonal_of_zeros(shop, source)
    shop = with_job_data(shop, uses, stated_unit, source)
    shop = with_origin(
        shop, columns=_carried_columns(uses, shop), counts=stated_unit or source.hints.unit
    )
    if setups:
        shop = _with_setups(shop, setups[0], machine_headings(guessed), source)
    return shop


def _settled_roles(guessed: Sequence[Use], source: Source) -> list[Use]:
    """Apply the flags, check that the machines can make a shop, and tell the user the result."""
    uses = overridden(guessed, source)
    check_for_times(uses, source)
    machines = [use.field for use in machines_of(uses)]
    check_shape(source, len(machines[0].cells), len(machines))
    _check_machine_names(machines)
    if not (source.hints.machines or source.hints.stages):
        note_look_alikes(machines, source)
    note_roles(uses, source)
    return uses


def check_for_times(uses: Sequence[Use], source: Source) -> None:
    """Refuse columns of which none is a machine."""
    if machines_of(uses):
        return
    unused = [use for use in uses if use.role is Role.UNUSED]
    found = "no column holds processing times"
    if unused:
        found += f". Left out: {with_their_reasons(unused)}"
    if any(use.reason not in (TEXT, EMPTY) for use in unused):
        found += "; --machines names columns that do"
    raise unrecognised(source.label, found)


def _check_machine_names(machines: Sequence[Field]) -> None:
    seen: dict[str, Field] = {}
    for field in machines:
        if not field.heading:
            raise InputError(
                f"{_place_of_heading(field)}: the header is empty above a column of numbers; "
                "name it, or leave it out with --machines"
            )
        earlier = seen.setdefault(field.heading, field)
        if earlier is not field:
            # Of a place such as "shop.csv, row 1, column 3", the last part is enough.
            column = earlier.head.rpartition(", ")[2] or "an earlier one"
            raise InputError(
                f"{_place_of_heading(field)}: duplicate name {quote(field.heading)}, also in "
                f"{column}. If these are two machines, give each its own name, and group parallel "
                "machines with --stage; repeated visits to one machine are not modelled"
            )


def _place_of_heading(field: Field) -> str:
    return field.head or field.place(0)


def _shop_of_times(
    machines: Sequence[Use], job_names: Sequence[str], source: Source
) -> tuple[Instance, str | None]:
    """A shop with nothing but its times, and their unit if the cells or the headings state it."""
    fields = _with_units_in_the_cells(machines, source.hints.unit)
    stages = stages_of_the_shop(fields, source)
    check_parallel_times(fields, stages)
    amounts = amounts_in(fields, source)
    names = [field.heading for field in fields]
    if not source.hints.machines:
        _note_unsorted_machines(names, source)
    by_machine = [map(amounts.ticks.get, field.cells) for field in fields]
    times = list(zip(*by_machine, strict=True))
    if stages and (fault := job_without_work(job_names, times)):
        raise InputError(f"{fields[0].place(fault.at)}: {fault.message}")
    with errors_at(source.label):
        shop = Instance(
            name=source.name,
            times=times,
            job_names=job_names,
            machine_names=names,
            stages=stages,
            unit=amounts.unit,
        )
    return shop, amounts.counts or _first_unit_of_time(machines)


def _first_unit_of_time(machines: Sequence[Use]) -> str | None:
    for use in machines:
        if use.unit in MILLISECONDS:
            return use.unit
    return None


def amounts_in(fields: Sequence[Field], source: Source) -> Amounts:
    """Read the cells of all these columns under one decimal mark, and in one unit.

    A dash gets no ticks.
    """

    def first_place(cell: str) -> str:
        job, column = min(
            (field.cells.index(cell), column)
            for column, field in enumerate(fields)
            if cell in field.cells
        )
        return fields[column].place(job)

    by_job = zip(*(field.cells for field in fields), strict=True)
    distinct = dict.fromkeys(itertools.chain.from_iterable(by_job))
    cells = itertools.filterfalse(is_dash, distinct)
    return parse_amounts(cells, first_place, source.hints.decimal, source.separator)


def _with_units_in_the_cells(machines: Sequence[Use], default_unit: str | None) -> list[Field]:
    """Where the units differ, write each column's unit into its cells, to be converted."""
    fields = [_with_minutes_spelled_out(use) for use in machines]
    units = [use.unit if use.unit in MILLISECONDS else default_unit for use in machines]
    stated = set(units) - {None}
    if not stated:
        return fields
    if len(stated) == 1 and not any(has_unit(cell) for field in fields for cell in field.cells):
        return fields
    for field, unit in zip(fields, units, strict=True):
        if unit is None and any(roughly(cell) and not has_unit(cell) for cell in field.cells):
            raise InputError(
                f"{_place_of_heading(field)}: the other columns differ in their units, and "
                f"this one has none; add it, as in '{field.heading} (min)', or use --unit, or "
                "leave it out with --machines"
            )
    return [with_unit(field, unit) for field, unit in zip(fields, units, strict=True)]


def with_unit(field: Field, unit: str | None) -> Field:
    """The column with this unit written after each plain number."""
    if not unit:
        return field
    cells = [
        f"{cell} {unit}" if is_number(cell) and not has_unit(cell) else cell for cell in field.cells
    ]
    return field._replace(cells=cells)


def _with_minutes_spelled_out(use: Use) -> Field:
    """Under a heading with "mm:ss" or "min", 4:30 is four and a half minutes, or 0:04:30."""
    field = use.field
    if use.unit not in (MINUTES_AND_SECONDS, "min"):
        return field
    cells = list(map(_with_hours_in_front, field.cells))
    changed = [old for old, new in zip(field.cells, cells, strict=True) if old != new]
    if changed and use.unit == "min":
        cell = changed[0]
        note(
            f"{field.place_of(cell)}: under a header of minutes, {quote(cell)} is read as "
            f"minutes and seconds; if it has hours, write {cell}:00"
        )
    return field._replace(cells=cells)


def _with_hours_in_front(cell: str) -> str:
    if not is_duration(cell):
        return cell
    match = re.fullmatch(r"(\d+):(\d\d)", cell)
    if not match:
        return cell
    hours, minutes = divmod(int(match[1]), 60)
    return f"{hours}:{minutes:02}:{match[2]}"


def _note_unsorted_machines(names: Sequence[str], source: Source) -> None:
    """Columns such as M3, M2, M1 may not stand in the sequence of the route."""
    matches = [re.fullmatch(r"\D*(\d{1,9})", name) for name in names]
    numbers = [int(match[1]) for match in matches if match]
    are_numbered_alike = len(numbers) == len(names) and len(set(map(stem, names))) == 1
    if are_numbered_alike and numbers != sorted(numbers):
        note(
            f"{source.label}: jobs pass the machines in the file's sequence: {listing(names)}; "
            "if not, use --machines"
        )


def _note_a_diagonal_of_zeros(shop: Instance, source: Source) -> None:
    if shop.jobs != shop.machines or shop.jobs < 3:
        return
    if all(not row[job] and row.count(row[job]) == 1 for job, row in enumerate(shop.times)):
        note(
            f"{source.label}: read as processing times, though just the diagonal is 0, as in a "
            "matrix of set-up times"
        )


def _carried_columns(uses: Sequence[Use], shop: Instance) -> tuple[tuple[str, Sequence[str]], ...]:
    """The labels and cells that the shop keeps as they were typed, for flags and for the plan."""
    roles = [Role.UNUSED, Role.WEIGHT, Role.QUANTITY, Role.RELEASE]
    if not shop.due:
        roles.append(Role.DUE)
    carried = [use for use in uses if use.role in roles and any(use.field.cells)]
    cells_by_label = {use.label: use.field.cells for use in carried}
    return tuple(cells_by_label.items())


def _with_setups(shop: Instance, field: Field, machines: list[str], source: Source) -> Instance:
    """The file has a matrix for each of its `machines`, of which the shop may have just some."""
    # A diagonal often has dashes.
    rows = [["0" if is_dash(cell) else cell for cell in row.cells] for row in field.matrix]

    def first_place(cell: str) -> str:
        return field.place(min(at for at, row in enumerate(rows) if cell in row))

    exact = exact_ticks(shop, itertools.chain.from_iterable(rows), first_place, None, source)
    ticks = {cell: int(time) if time.denominator == 1 else time for cell, time in exact.items()}
    matrices = []
    for at in range(len(machines)):
        own_rows = rows[at * shop.jobs : (at + 1) * shop.jobs]
        matrices.append([list(map(ticks.__getitem__, row)) for row in own_rows])
    setups = [None if at is None else matrices[at] for at in places_among(machines, shop)]
    return with_rules(shop, source.label, setups=setups)
