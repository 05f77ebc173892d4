"""Telling what a planner typed from what the plan expected.

A plan gives each time as a number and as a date. Where the two differ, one was corrected. The other
is the one that still fits: it spans the row's duration, and keeps clear of the rows around it.
"""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import note
from noidle_planner.again.floor import Floor
from noidle_planner.again.placing import PlacedRow
from noidle_planner.again.previous import PlanRow, Time


@dataclass(eq=False)
class Operation:
    """In the floor's steps."""

    place: str
    name: str
    job: int | None
    machine: int
    has_a_typed_machine: bool  # The planner typed that machine in place of the planned one.
    # As planned.
    planned_machine: int
    planned_machine_name: str  # as the plan has it
    start: int
    end: int
    time_in_the_plan: int
    setup_start: int
    setup_end: int  # before `start` if the set-up was done, and then the job did not come
    setup: int
    # Today, its time may be another.
    time_in_the_book: int  # the plan's if the book has none
    is_barred: bool
    # As typed.
    typed_start: int | None = None
    typed_end: int | None = None
    is_not_begun: bool = False
    is_not_finished: bool = False
    # Whether its planned start and end are too far apart for its duration, or too close.
    spans_another_length: bool = False
    # Whether today's calendar leaves room for it, and for its set-up, at the planned times.
    fits: bool = True
    setup_fits: bool = True
    # How much of the room between its planned times is overtime that the plan did not know.
    new_overtime: int = 0
    # How often the plan lets its machine go out before it, and before its set-up.
    campaign: int = 0
    setup_campaign: int = 0
    # What comes just before it in the plan.
    before_on_its_machine: "Operation | None" = field(default=None, repr=False)
    before_on_its_route: "Operation | None" = field(default=None, repr=False)
    # Whether its order has first to visit a stage for which it has no row.
    follows_a_missing_row: bool = False

    @property
    def has_a_fact(self) -> bool:
        has_a_time = self.typed_start is not None or self.typed_end is not None
        return has_a_time or self.is_not_begun or self.is_not_finished

    def known_by(self, now: int) -> int | None:
        """The earliest typed time that shows it to have begun."""
        typed = self.typed_end if self.typed_start is None else self.typed_start
        return typed if typed is not None and typed <= now else None

    def is_stranded(self, end: int, floor: Floor) -> bool:
        """Whether a closure from now on puts off its `end`, though another machine could do it."""
        if self.job is None or end <= self.end:
            return False
        others = floor.machines_beside(self.machine)
        has_a_choice = any(floor.time(self.job, other) is not None for other in others)
        return has_a_choice and floor.has_a_closure(self.machine, floor.now, end)


_RowsAt = dict[tuple[str, int], PlanRow]  # by the name of a job, and a machine


class _Span(NamedTuple):
    start: int
    end: int


def planned_queues_of(placed: list[PlacedRow], floor: Floor) -> list[list[Operation]]:
    """For each machine that the plan uses, its operations in the sequence of their positions."""
    upstream, downstream = _rows_around(placed)
    found = []
    for rows in _rows_by_planned_machine(placed):
        queue = []
        in_sequence = [None, *(one.row for one in rows), None]
        for at, one in enumerate(rows, 1):
            earlier = [in_sequence[at - 1], upstream.get((one.row.job, one.machine))]
            later = [in_sequence[at + 1], downstream.get((one.row.job, one.machine))]
            planned = _planned_span(one.row, floor, one.planned_machine, earlier, later)
            queue.append(_operation(one, planned, floor))
        for first, second in itertools.pairwise(by_planned_times(queue)):
            second.before_on_its_machine = first
        _compare_with_the_calendar(queue, floor, rows[0].planned_machine)
        _find_new_overtime(queue, floor, rows[0].planned_machine)
        found.append(queue)
    _find_corrections_of_both_columns(found, floor.now)
    return found


def by_planned_times(queue: list[Operation]) -> list[Operation]:
    return sorted(queue, key=lambda one: (one.start, one.end))


def _rows_by_planned_machine(placed: list[PlacedRow]) -> list[list[PlacedRow]]:
    """In line order. The rows of a machine that has left the book do not join another's queue."""
    queues: defaultdict[tuple[int, str], list[PlacedRow]] = defaultdict(list)
    for one in sorted(placed, key=lambda one: one.row.queue_position or 0):
        queues[one.planned_machine, one.row.planned_machine_name or ""].append(one)
    return [queues[key] for key in sorted(queues)]


def _rows_around(placed: list[PlacedRow]) -> tuple[_RowsAt, _RowsAt]:
    """For each row, the one that its order has before it, and the one that it has after it."""
    upstream: _RowsAt = {}
    downstream: _RowsAt = {}
    by_route = sorted(placed, key=lambda one: (one.row.job, one.machine))
    for earlier, later in itertools.pairwise(by_route):
        if earlier.row.job == later.row.job:
            upstream[later.row.job, later.machine] = earlier.row
            downstream[earlier.row.job, earlier.machine] = later.row
    return upstream, downstream


def _written(time: Time, floor: Floor) -> list[int]:
    """Its number and its date, or just one of them if they agree."""
    both = dict.fromkeys(map(floor.steps, (time.number, time.date)))
    return [steps for steps in both if steps is not None]


def _planned_span(
    row: PlanRow,
    floor: Floor,
    machine: int,
    earlier: list[PlanRow | None],
    later: list[PlanRow | None],
) -> _Span:
    """The start and the end that were left alone. In a tie, those are the numbers."""
    starts, ends = _written(row.start, floor), _written(row.end, floor)
    if not starts:
        actual_start = floor.steps(row.start.actual)
        starts = [floor.now if actual_start is None else actual_start]
    if not ends:
        ends = [floor.calendars[machine].after(starts[0], floor.steps(row.duration) or 0)]
    spans = list(itertools.starmap(_Span, itertools.product(starts, ends)))
    if len(spans) == 1:
        return spans[0]

    def faults(span: _Span) -> tuple[bool, bool, int]:
        least = floor.calendars[machine].open_time(*span)
        most = floor.without_closures[machine].open_time(*span)
        duration = floor.steps(row.duration)
        misses_its_duration = duration is not None and not least <= duration <= most
        ends_before = [_written(other.end, floor) for other in earlier if other]
        starts_after = [_written(other.start, floor) for other in later if other]
        overlaps = sum(span.start < min(times) for times in ends_before if times)
        overlaps += sum(span.end > max(times) for times in starts_after if times)
        return span.end < span.start, misses_its_duration, overlaps

    return min(spans, key=faults)


def _operation(placed: PlacedRow, planned: _Span, floor: Floor) -> Operation:
    row, job = placed.row, placed.job
    calendar = floor.calendars[placed.planned_machine]
    in_the_book = None if job is None else floor.time(job, placed.machine)
    duration = floor.steps(row.duration)
    if duration is None:
        duration = int(calendar.open_time(*planned)) if in_the_book is None else in_the_book
    setup = floor.steps(row.setup) or 0
    setup_start = floor.steps(row.setup_start)
    if not setup or setup_start is None:
        setup_start = setup_end = planned.start
    else:
        setup_end = calendar.after(setup_start, setup)
    operation = Operation(
        row.place,
        row.job,
        job,
        placed.machine,
        has_a_typed_machine=placed.typed_in_place_of is not None,
        planned_machine=placed.planned_machine,
        planned_machine_name=placed.typed_in_place_of or row.planned_machine_name or row.machine,
        start=planned.start,
        end=planned.end,
        time_in_the_plan=duration,
        setup_start=min(setup_start, planned.start),
        setup_end=min(setup_end, planned.start),
        setup=setup,
        time_in_the_book=duration if in_the_book is None else in_the_book,
        is_barred=job is not None and in_the_book is None,
        typed_start=_typed(row, row.start, planned.start, floor),
        typed_end=_typed(row, row.end, planned.end, floor),
    )
    _refuse_an_end_before_the_start(operation, row)
    _check_against_the_plans_start(operation, floor)
    _mark_what_is_still_to_come(operation, row, floor)
    return operation


def _typed(row: PlanRow, time: Time, planned: int, floor: Floor) -> int | None:
    corrected = next((steps for steps in _written(time, floor) if steps != planned), None)
    actual = floor.steps(time.actual)
    # A plan repeats the actual times of the one before it, and those may be corrected in turn.
    if actual is not None and actual != planned:
        if corrected not in (None, actual):
            note(f"{row.subject} has both a corrected and an actual time; the actual one counts")
        return actual
    if corrected is None:
        return None if time.is_cleared and time.number is not None else actual
    counting = "dates" if corrected == floor.steps(time.date) else "numbers"
    note(
        f"{row.subject} is corrected: its numbers and its dates differ, and the {counting} count; "
        "if not, type the true times under actual_start and actual_end"
    )
    return corrected


def _refuse_an_end_before_the_start(operation: Operation, row: PlanRow) -> None:
    """An actual end alone may lie before the planned start, as the floor may be ahead."""
    start, end = operation.typed_start, operation.typed_end
    if start is None and row.end.actual is None:
        start = operation.start
    if operation.end < operation.start or (start is not None and end is not None and end < start):
        raise InputError(f"{row.place}: the operation ends before it starts; correct its times")


def _check_against_the_plans_start(operation: Operation, floor: Floor) -> None:
    """The line may have begun a little early. Anything else is a slip, such as the wrong month."""
    start, end = operation.typed_start, operation.typed_end
    for typed in (start, end):
        if typed is None or typed >= 0:
            continue
        cause = (
            f"{operation.place}: {floor.spelled(typed)} is before the plan's start, "
            f"{floor.spelled(0)}"
        )
        if start is None or floor.date(0) - floor.date(typed) > dt.timedelta(days=1):
            raise InputError(f"{cause}; correct it, with its day and the 24-hour clock")
        note(f"{cause}, and counts as typed")


def _mark_what_is_still_to_come(operation: Operation, row: PlanRow, floor: Floor) -> None:
    if operation.typed_start is not None and operation.typed_start > floor.now:
        note(
            f"{row.subject} has not begun, as its start, {floor.spelled(operation.typed_start)!r}, "
            "is after --now. It is planned afresh. If it has begun, type the start with its day; "
            "to hold it back, give a release date or --closed"
        )
        operation.is_not_begun = True
    elif row.start.is_cleared and operation.known_by(floor.now) is None:
        note(f"{row.subject} has no date for its start, so it has not begun")
        operation.is_not_begun = True
    elif row.end.is_cleared and operation.typed_end is None:
        note(f"{row.subject} has no date for its end, so it has not ended before --now")
        operation.is_not_finished = True


def _compare_with_the_calendar(queue: list[Operation], floor: Floor, machine: int) -> None:
    """Only closures change what is over. Today's hours and overtime may not have held then."""
    setup_starts = [one.setup_start for one in queue]
    starts = [one.start for one in queue]
    ends = [one.end for one in queue]
    # A room is the open time between two planned times: with today's closures, and without.
    rooms = floor.calendars[machine].open_time(starts, ends).tolist()
    rooms_in_hours = floor.without_closures[machine].open_time(starts, ends).tolist()
    setup_rooms = floor.calendars[machine].open_time(setup_starts, starts).tolist()
    setup_rooms_in_hours = floor.without_closures[machine].open_time(setup_starts, starts).tolist()
    for one, room, in_hours, setup_room, setup_in_hours in zip(
        queue, rooms, rooms_in_hours, setup_rooms, setup_rooms_in_hours, strict=True
    ):
        one.spans_another_length = not room <= one.time_in_the_plan <= one.end - one.start
        one.setup_fits = setup_room >= min(one.setup, setup_in_hours)
        if one.end <= floor.now:
            one.fits = room >= min(one.time_in_the_plan, in_hours)
        else:
            one.fits = one.time_in_the_book == one.time_in_the_plan and room >= one.time_in_the_plan


def _find_new_overtime(queue: list[Operation], floor: Floor, machine: int) -> None:
    """Otherwise, an operation that was to pause over the weekend would block Saturday's shift."""
    for one in queue:
        if one.start < floor.now < one.end:
            room = floor.calendars[machine].open_time(one.start, one.end)
            usual_room = floor.without_overtime[machine].open_time(one.start, one.end)
            one.new_overtime = max(int(room - max(usual_room, one.time_in_the_plan)), 0)


def _find_corrections_of_both_columns(queues: list[list[Operation]], now: int) -> None:
    """noidle plans no overlap. So of two rows that overlap, the one that stands out was corrected.

    In a tie the earlier one keeps its time anyway, and the later one gives way.
    """
    places = {one: (queue, at) for queue in queues for at, one in enumerate(queue)}

    def stands_out(one: Operation) -> tuple[bool, int]:
        queue, place = places[one]
        overtaken = sum(other.start >= one.start for other in queue[:place])
        overtaking = sum(other.start <= one.start for other in queue[place + 1 :])
        return one.spans_another_length, overtaken + overtaking

    for earlier, later in _neighbours(queues):
        if later.start >= min(earlier.end, now) or earlier.is_not_begun or later.is_not_begun:
            continue
        if later.typed_start is None and stands_out(later) > stands_out(earlier):
            later.typed_start = later.start
        for one in (earlier, later):
            if one.spans_another_length and one.typed_end is None and one.end <= now:
                one.typed_end = max(one.end, one.typed_start or 0)


def _neighbours(queues: list[list[Operation]]) -> Iterator[tuple[Operation, Operation]]:
    """Operations that follow each other on a machine, and then those that do so in a job."""
    for queue in queues:
        by_start = sorted(queue, key=lambda one: (one.start, one.end > one.start))
        yield from itertools.pairwise(by_start)
    latest: dict[str, Operation] = {}
    for one in itertools.chain.from_iterable(queues):
        if one.name in latest:
            yield latest[one.name], one
        latest[one.name] = one
