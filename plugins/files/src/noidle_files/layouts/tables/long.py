"""Long tables: one operation a row, with its job, its machine and its time."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from noidle.errors import InputError, listing, note, quote
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance
from noidle.problem.naming import names_like, split_list
from noidle_files.cells.grid import (
    Field,
    Row,
    Source,
    check_shape,
    column_field,
    note_hidden,
    note_left_out,
)
from noidle_files.cells.numbers import is_number, plain, whole
from noidle_files.cells.units import (
    MILLISECONDS,
    NO_TIME,
    is_for_one_piece,
    rate_in,
    unit_called,
    unit_in,
)
from noidle_files.cells.words import (
    Meaning,
    all_numbered,
    is_other_data,
    is_total,
    mentions,
    stem,
    words,
)
from noidle_files.layouts.building import build, numbered_stages
from noidle_files.layouts.refusals import PARALLEL, unrecognised
from noidle_files.layouts.roles import Use, besides, machines_of, overridden

_HEADER_WITHIN, _SAMPLE_ROWS = 30, 200
_JOB: tuple[Meaning, ...] = ("job", "id")


@dataclass(frozen=True)
class Columns:
    """Where the parts of an operation stand, and how many rows lie above the first one."""

    skip: int
    job: int
    machine: int
    time: int
    step: int | None = None
    assumed: bool = False


def find_columns(rows: Sequence[Row]) -> Columns | None:
    """The columns if this is a long table, told by its header or else by its repeating labels."""
    for at, row in enumerate(rows[:_HEADER_WITHIN]):
        if not row.numbers and (named := _by_header(row, at + 1, rows[at + 1 : at + _SAMPLE_ROWS])):
            # A wide table may have such headers too, but there no job or machine repeats.
            jobs, machines = (
                {row.cell(c) for row in rows[at + 1 :]} for c in (named.job, named.machine)
            )
            wide = (
                len(jobs) == len(rows) - at - 1
                and len(machines) > 1
                and all(map(is_number, machines))
            )
            return None if wide else named
    start = next((at for at, row in enumerate(rows) if row.numbers and len(row.filled) > 2), None)
    return None if start is None else _by_repeats(rows, start)


def _by_header(header: Row, skip: int, body: Sequence[Row]) -> Columns | None:
    taken: list[int] = []

    def find(*meanings: Meaning) -> int | None:
        for meaning in meanings:
            for column, label in enumerate(header.cells):
                if column not in taken and not stem(label) and mentions(label, meaning):
                    taken.append(column)
                    return column
        return None

    # "Start time" is no duration, and several times make a wide table.
    times = [
        column
        for column, label in enumerate(header.cells)
        if mentions(label, "time")
        and not any(word in label.lower() for word in ("start", "end", "finish", "total"))
        and not is_other_data(label)
        and not _has_another_unit(label)
    ]
    if len(times) != 1 or stem(header.cells[times[0]]):
        return None
    taken += times
    other = [column for column, label in enumerate(header.cells) if is_other_data(label)]
    taken += other
    if (machine := find("machine", "step")) is None:
        return None
    free = [c for c, label in enumerate(header.cells) if c not in (machine, *times)]
    named = [column for column in free if not stem(header.cells[column])]
    jobs = [c for meaning in _JOB for c in named if mentions(header.cells[c], meaning)]
    # In "Job type" and "Sequence order", a word for a job says little. No job repeats on a machine.
    plain = [column for column in jobs if column not in other]
    doubtful = {*other, *(column for column in jobs if mentions(header.cells[column], "step"))}
    jobs.sort(key=doubtful.__contains__)
    rows = [row for row in body if row.numbers]
    fitting = (c for c in jobs if len({(r.cell(c), r.cell(machine)) for r in rows}) == len(rows))
    routed = (c for c in fitting if len({row.cell(c) for row in rows}) < len(rows))
    if (job := next(routed, plain[0] if plain else None)) is None:
        return None
    taken.append(job)
    steps = iter(lambda: find("step"), None)
    counting = (at for at in steps if all(whole(row.cell(at)) is not None for row in body[:1]))
    return Columns(skip, job, machine, times[0], next(counting, None))


def _has_another_unit(heading: str) -> bool:
    """No machine is named here, so "tonnes/h" is a rate. "Time / h" and "t/min" are times."""
    above, slash, _ = heading.partition("/")
    if slash and unit_called(heading) == NO_TIME:
        return not (mentions(above, "time") or above.strip() == "t")
    return unit_in(heading) == NO_TIME


def is_overruled(columns: Columns, rows: Sequence[Row], hints: Hints) -> bool:
    """Whether a flag says that the table is wide after all."""
    header = rows[columns.skip - 1].cells if columns.skip else []
    names = split_list(hints.machines, header)
    in_the_header = bool(names) and all(names_like(header, name) for name in names)
    return in_the_header or bool(columns.assumed and hints.rows)


def _by_repeats(rows: Sequence[Row], start: int) -> Columns | None:
    body = rows[start:]
    first = next(column for column, cell in enumerate(body[0].cells) if cell)
    if any(len(row.cells) > first + 3 for row in body) or not is_number(body[0].cell(first + 2)):
        return None
    left, right = ([row.cell(column) for row in body] for column in (first, first + 1))
    lefts, rights = list(dict.fromkeys(left)), list(dict.fromkeys(right))
    if len(body) in (len(lefts), len(rights)) or 1 in (len(lefts), len(rights)):
        return None
    complete = len(set(zip(left, right, strict=True))) == len(body) == len(lefts) * len(rights)
    header = rows[start - 1].filled if start else []
    # Three columns of numbers are three machines, unless two of them count through all pairs.
    if all(map(is_number, rights)) and not all_numbered(lefts, "job"):
        if all_numbered(header, "machine") or not (complete and _count_up(rights)):
            return None
    elif any(map(is_number, rights)) and not complete:
        return None
    swap = all_numbered(lefts, "machine") or all_numbered(rights, "job")
    swap |= len(header) == 3 and (mentions(header[0], "machine") or mentions(header[1], "job"))
    return Columns(start, first + swap, first + 1 - swap, first + 2, assumed=True)


def _count_up(labels: list[str]) -> bool:
    numbers = list(map(whole, labels))
    return numbers in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def read_operations(rows: Sequence[Row], columns: Columns, source: Source) -> Instance:
    header = rows[columns.skip - 1] if columns.skip else Row(0, [])
    _check_for_times(header, rows[columns.skip :], columns, source)
    if columns.assumed and source.hints.rows is None:
        heading = header.cell(columns.time)
        under = f"under {quote(heading)}" if heading else f"in column {columns.time + 1}"
        note(
            f"{source.label}: read as one operation a row, with the job in column "
            f"{columns.job + 1}, the machine in column {columns.machine + 1} and the time "
            f"{under}; if not, add the header job, machine, time, or use --rows"
        )
    note_left_out(rows[: max(columns.skip - 1, 0)], source, "is above the table")
    routes = _routes(rows[columns.skip :], header, columns, source)
    machines = _common_route(routes, source)
    note_hidden(rows[columns.skip :], source)
    heading = header.cell(columns.time)
    others = [
        column
        for column in range(0 if columns.assumed else len(header.cells))
        if column not in (columns.job, columns.machine, columns.time, columns.step)
    ]
    units = [
        at
        for at in others
        if all(unit_called(r.cell(at)) in MILLISECONDS for r in _all_rows(routes))
    ]
    uses = []
    for number, machine in enumerate(machines, 1):
        body = [route[machine] for route in routes.values()]
        field = column_field(source, body, columns.time, heading)
        if units and unit_in(heading) is None:
            cells = (f"{row.cell(columns.time)} {unit_called(row.cell(units[-1]))}" for row in body)
            field = field._replace(cells=list(cells))
        unit = unit_in(heading) or ""
        if is_for_one_piece(heading):
            unit += "/piece"
        uses.append(Use(field._replace(heading=machine, number=number, unit=unit)))
    uses += [_of_the_job(routes, header, at, source) for at in others if at not in units]
    # The machines that the flag names are all that is left, and already in its order.
    chosen = source.hints.model_copy(update={"machines": machines if source.hints.machines else ()})
    return build(dataclasses.replace(source, hints=chosen), uses, list(routes))


def _check_for_times(header: Row, body: Sequence[Row], columns: Columns, source: Source) -> None:
    """Jobs and machines may be listed with something else than times."""
    heading = header.cell(columns.time)
    is_lined_up = len(header.filled) == len(body[0].filled) if body else False
    # These words fit a time too, and pandas calls any such column "value".
    vague = ("value", "length", "amount", "data")
    telling = " ".join(word for word in words(heading) if word not in vague)
    is_other = is_other_data(telling) or (
        mentions(telling, "other") and not mentions(telling, "time")
    )
    if columns.assumed and is_lined_up and (is_other or _has_another_unit(heading)):
        raise unrecognised(
            source.at(header, columns.time), f"{quote(heading, 60)} is no processing time"
        )
    if body and not any(is_number(row.cell(columns.time)) for row in body):
        raise unrecognised(source.at(header), f"no times stand under {quote(header.text, 60)}")
    # The unit may stand in the next cell.
    unit = body[0].cell(columns.time + 1) if body else ""
    if rate_in(unit) and unit_called(unit) == NO_TIME:
        raise unrecognised(source.at(body[0]), f"{quote(unit)} is no unit of time")


def _all_rows(routes: dict[str, dict[str, Row]]) -> Iterator[Row]:
    return (row for route in routes.values() for row in route.values())


def _of_the_job(routes: dict[str, dict[str, Row]], header: Row, column: int, source: Source) -> Use:
    """A further column, with each job's different cells in one."""
    heading = plain(header.cell(column))
    field = column_field(source, [next(iter(r.values())) for r in routes.values()], column, heading)
    cells = [
        " / ".join(dict.fromkeys(filter(None, (row.cell(column) for row in route.values()))))
        for route in routes.values()
    ]
    return besides(field._replace(cells=cells))


def _routes(
    rows: Sequence[Row], header: Row, columns: Columns, source: Source
) -> dict[str, dict[str, Row]]:
    """Each job's rows by machine, in the order in which the job visits them."""
    routes: dict[str, dict[str, Row]] = {}
    machines: set[str] = set()
    chosen = _chosen(rows, columns, source)
    for row in rows:
        job, machine = plain(row.cell(columns.job)), plain(row.cell(columns.machine))
        total = not source.hints.keep_all and (is_total(job) or is_total(machine))
        remark = len(row.filled) == 1 and not row.numbers and job not in routes
        if total or remark or row.cells == header.cells:
            note_left_out([row], source, "is no operation")
            continue
        for name, column in ((job, columns.job), (machine, columns.machine)):
            if not name:
                place = source.at(row, header.cell(column) or column)
                raise InputError(f"{place}: the name is empty; fill it in on every row")
        if len(row.cells) > len(header.cells) > 0 and not columns.assumed:
            raise InputError(f"{source.at(row)}: more cells than the header has")
        route = routes.setdefault(job, {})
        if chosen and machine not in chosen:
            continue
        if machine in route:
            is_a_copy = row.cells == route[machine].cells
            advice = "; if the row is a mere copy, delete it" if is_a_copy else ""
            raise InputError(
                f"{source.at(row)}: duplicate operation: job {job} is on {machine} in row "
                f"{route[machine].number} too. Repeated visits to a machine are not modelled"
                f"{advice}"
            )
        route[machine] = row
        machines.add(machine)
        check_shape(source, len(routes), len(machines))
    if not routes:
        raise unrecognised(source.label, "no operations under the header")
    if chosen:
        return {job: {name: r[name] for name in chosen if name in r} for job, r in routes.items()}
    step = columns.step
    if step is not None and all(whole(row.cell(step)) is not None for row in _all_rows(routes)):
        for job, route in routes.items():
            _check_one_machine_a_step(route, step, source)
            routes[job] = dict(
                sorted(route.items(), key=lambda item: whole(item[1].cell(step)) or 0)
            )
    return routes


def _chosen(rows: Sequence[Row], columns: Columns, source: Source) -> list[str]:
    """The machines that the flag names, in its order."""
    if not source.hints.machines:
        return []
    names = dict.fromkeys(plain(row.cell(columns.machine)) for row in rows)
    every = [Use(Field(name, (), str, number)) for number, name in enumerate(names, 1)]
    return [
        use.field.heading
        for use in machines_of(
            overridden(
                every, dataclasses.replace(source, hints=Hints(machines=source.hints.machines))
            )
        )
    ]


def _check_one_machine_a_step(route: dict[str, Row], step: int, source: Source) -> None:
    steps = {row.cell(step) for row in route.values()}
    seen: dict[str, str] = {}
    for machine, row in route.items() if len(steps) > 1 else ():
        if (other := seen.setdefault(row.cell(step), machine)) != machine:
            raise InputError(
                f"{source.at(row)}: step {row.cell(step)} is on both {other} and {machine}, so "
                f"these seem to be {PARALLEL}"
            )


def _common_route(routes: dict[str, dict[str, Row]], source: Source) -> list[str]:
    machines = list(dict.fromkeys(machine for route in routes.values() for machine in route))
    for job, route in routes.items():
        if missing := [machine for machine in machines if machine not in route]:
            place = source.at(next(iter(route.values()))) if route else source.label
            instead = (
                other
                for other in route
                if all((other in one) != (missing[0] in one) for one in routes.values())
                and min(sum(name in one for one in routes.values()) for name in (other, missing[0]))
                > 1
            )
            if other := next(instead, None):
                raise InputError(
                    f"{place}: each job is on either {other} or {missing[0]}. If that is one "
                    f"machine, spell it one way; otherwise they seem to be {PARALLEL}"
                )
            for stage in (stage for stage in numbered_stages(machines) if missing[0] in stage):
                raise InputError(
                    f"{place}: job {job} is missing its operation on {missing[0]}, and "
                    f"{listing(stage)} seem to be {PARALLEL}"
                )
            cause = f"job {job} is missing its operation on {missing[0]}"
            if 2 * sum(map(len, routes.values())) <= len(routes) * len(machines):
                raise unrecognised(place, f"{cause}, as are half or more of all operations")
            raise InputError(
                f"{place}: {cause}; check the spelling of both names, or add a row, with the "
                "time 0 if it needs no work there"
            )
    for job, route in routes.items():
        if list(route) != machines:
            raise InputError(
                f"{source.at(next(iter(route.values())))}: job {job} visits the machines in a "
                f"different order than job {next(iter(routes))}, so this is a job shop, not a flow "
                "shop; if only the rows are out of order, add a column 'step', or give the route "
                "with --machines"
            )
    return machines
