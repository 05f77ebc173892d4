"""Notes on times and machines that were typed where planning again does not read them."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from noidle.toolkit import listing, note, origin_of, quote, seconds_from, shown_names
from noidle_files.toolkit import (
    CellError,
    Row,
    has_lost_its_seconds,
    is_date,
    parse_dates,
    plain,
    tidy,
    words,
)
from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import Plan, is_a_time_of_day
from noidle_planner.again.routes import Route
from noidle_planner.handouts.workbook import names
from noidle_planner.words.stages import THEN

_ADVICE = "type what happened under actual_start and actual_end, beside the plan's operations"
_ON_MACHINES = f"type another machine under machine, on the sheet {names.SCHEDULE}"


def note_unread_times(
    plan: Plan, floor: Floor, routes: list[Route], planned_queues: list[list[Operation]]
) -> None:
    if unread := plan.file.unread_columns:
        note(f"{plan.label}: these columns are not read: {listing(map(quote, unread))}; {_ADVICE}")
    _note_other_positions(plan, floor, [one.operations[0] for one in routes if one.is_whole])
    if plan.has_stages:
        for queue in planned_queues:
            _note_other_positions(plan, floor, queue)
    carried = [tidy(heading) for heading, _ in origin_of(floor.shop).columns]
    for heading in carried:
        if "actual" in words(heading) and {"start", "end", "finish"} & set(words(heading)):
            note(f"{floor.shop.name}: the book's column {quote(heading)} is not read; {_ADVICE}")
    _note_other_sheets(plan, floor, routes, carried)


def _note_other_sheets(plan: Plan, floor: Floor, routes: list[Route], carried: list[str]) -> None:
    """`carried` are the headings of the book's own columns, which a plan's sheets repeat."""
    titles = names.run_list_titles(floor.shop)
    expected: dict[str, dict[str, tuple[int, int]]] = {title: {} for title in titles}
    for route in routes:
        for one in route.operations:
            expected[titles[one.planned_machine]][one.name] = one.start, one.end
    expected[names.ORDERS] = _times_of_orders(floor, routes)
    by_title = {title.casefold(): times for title, times in expected.items()}
    machines = {title.casefold(): machine for machine, title in enumerate(titles)}
    for title, stream in plan.file.other_sheets():
        label = f"{plan.label}, sheet {title}"
        if title.casefold() in by_title:
            rows = list(stream)
            if plan.has_stages:
                rerouted = _rerouted_rows(rows, machines.get(title.casefold()), routes, floor)
                if numbers := [str(row.number) for row in rerouted]:
                    note(
                        f"{label}, row {listing(numbers, 8)}: an order's machines are not read "
                        f"from this sheet, and these are not the planned ones; {_ON_MACHINES}"
                    )
            typed = _typed_rows(rows, by_title[title.casefold()], carried, floor)
            if numbers := [str(row.number) for row in typed]:
                note(
                    f"{label}, row {listing(numbers, 8)}: times on this sheet are not read, and "
                    f"these are not the planned ones; {_ADVICE}"
                )
            elif title.casefold() in machines:
                _note_moved_rows(rows, by_title[title.casefold()], label)
        elif title not in names.FIXED_SHEETS and next(stream, None):
            note(f"{label}: this sheet is not read; {_ADVICE}")


def _note_other_positions(plan: Plan, floor: Floor, operations: list[Operation]) -> None:
    """The operations are in the sequence of their positions, and the times say otherwise."""
    to_come = [one for one in operations if one.start >= floor.now and not one.is_not_begun]
    for earlier, later in itertools.pairwise(to_come):
        if later.start < earlier.start:
            note(
                f"{plan.label}: {earlier.name} has a position before {later.name} but a later "
                "start. Positions do not set the sequence; to put an order next, use --first"
            )
            return


def _times_of_orders(floor: Floor, routes: list[Route]) -> dict[str, tuple[int, int]]:
    times = {}
    for route in routes:
        if route.is_whole and route.job is not None:
            first, last = route.operations[0], route.operations[-1]
            times[route.name] = first.start, last.end + floor.wait(route.job, last.planned_machine)
    return times


def _note_moved_rows(rows: list[Row], planned: dict[str, tuple[int, int]], label: str) -> None:
    """A run list has its operations by their starts."""
    header = _header_among(rows)
    if header is None:
        return
    job = header.cells.index("job")
    listed = [name for row in rows if (name := plain(row.cell(job))) in planned]
    for upper, lower in itertools.pairwise(listed):
        if planned[lower] < planned[upper]:
            note(
                f"{label}: {upper} stands above {lower} but has a later start. The rows of this "
                "sheet do not set the sequence; to put an order next, use --first"
            )
            return


def _header_among(rows: list[Row]) -> Row | None:
    return next((row for row in rows if {"job", "start", "end"} <= set(row.cells)), None)


def _rerouted_rows(
    rows: list[Row], machine: int | None, routes: list[Route], floor: Floor
) -> Iterator[Row]:
    """Those that put an order on another machine than the first sheet does.

    They are of this machine's run list, or else of the sheet of orders.
    """
    header = _header_among(rows)
    if header is None:
        return
    job = header.cells.index("job")
    headings = [names.ROUTE_COLUMN] if machine is None else names.NEIGHBOUR_COLUMNS
    columns = [header.cells.index(heading) for heading in headings if heading in header.cells]
    spelled = [tidy(name).casefold() for name in shown_names(floor.shop)]
    known = {route.name: route for route in routes if route.is_whole and route.job is not None}
    for row in rows:
        route = known.get(plain(row.cell(job)))
        if route is None:
            continue
        own = {at for one in route.operations for at in (one.machine, one.planned_machine)}
        own_names = {spelled[at] for at in own}
        own_names.update(one.planned_machine_name.casefold() for one in route.operations)
        cells = (plain(row.cell(column)).casefold() for column in columns)
        named = {name for cell in cells if cell for name in cell.split(THEN)}
        is_on_another_list = machine is not None and machine not in own
        if is_on_another_list or not named <= own_names:
            yield row


def _typed_rows(
    rows: list[Row], planned: dict[str, tuple[int, int]], carried: list[str], floor: Floor
) -> Iterator[Row]:
    """Those with another start or end than planned, or with a time in a column of their own."""
    header = _header_among(rows)
    if header is None:
        return
    job, start, end = map(header.cells.index, ("job", "start", "end"))
    # A second "start" or "end" is the planner's own.
    headings = set(names.ALL_COLUMNS) - {"start", "end"}
    headings.update(carried)
    known = {start, end} | {at for at, name in enumerate(header.cells) if name in headings}
    for row in rows:
        name = plain(row.cell(job))
        is_continued = name not in planned
        if is_continued:
            name = name.removesuffix(names.CONTINUED)
        if name not in planned:
            continue
        planned_start, planned_end = planned[name]
        if is_continued:
            starts_as_planned = row.cell(start).startswith(names.RESUMES)
        else:
            starts_as_planned = _says(row.cell(start), planned_start, floor)
        is_as_planned = starts_as_planned and _says(row.cell(end), planned_end, floor)
        others = [cell for at, cell in enumerate(row.cells) if cell and at not in known]
        if not is_as_planned or any(map(_has_a_time, others)):
            yield row


def _has_a_time(cell: str) -> bool:
    return is_date(cell) or any(is_a_time_of_day(word.strip(".,;()")) for word in cell.split())


def _says(cell: str, time: int, floor: Floor) -> bool:
    """A sheet for people may have the time without its seconds."""
    planned = floor.date(time)
    if cell == str(planned):
        return True
    try:
        date = parse_dates([cell], planned).get(cell)
    except CellError:
        return False
    if date is None:
        return False
    said = seconds_from(planned, date.at(ends_the_day=False))
    return abs(said) <= 1 or has_lost_its_seconds(said, exact=Fraction(0), start=planned)
