"""Telling what a planner typed from what the plan expected.

A plan gives each time as a number and as a date. Where the two differ, one was corrected. The other
is the one that still fits: it spans the row's duration, and keeps clear of the rows around it.
"""

import datetime as dt
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import listing, names_like, note
from noidle_files.toolkit import tidy
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import Plan, PlanRow, Time


@dataclass(eq=False)
class Operation:
    """In the floor's steps."""

    place: str
    name: str
    job: int | None
    machine: int
    # As planned.
    start: int
    end: int
    time_in_the_plan: int
    setup_start: int
    setup_end: int  # before `start` if the set-up was done, and then the job did not come
    setup: int
    # Today, its time may be another.
    time_in_the_book: int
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

    @property
    def has_a_fact(self) -> bool:
        has_a_time = self.typed_start is not None or self.typed_end is not None
        return has_a_time or self.is_not_begun or self.is_not_finished

    def known_by(self, now: int) -> int | None:
        """The earliest typed time that shows it to have begun."""
        typed = self.typed_end if self.typed_start is None else self.typed_start
        return typed if typed is not None and typed <= now else None


class _Span(NamedTuple):
    start: int
    end: int


def operations_of(plan: Plan, floor: Floor) -> list[list[Operation]]:
    """For each machine, in the planned sequence."""
    queues = _rows_by_machine(plan, floor)
    jobs = _jobs_by_name(plan, floor)
    found = []
    for machine, rows in enumerate(queues):
        queue = []
        in_sequence = [None, *rows.values(), None]
        upstream = queues[machine - 1] if machine > 0 else {}
        downstream = queues[machine + 1] if machine + 1 < len(queues) else {}
        for at, row in enumerate(rows.values(), 1):
            earlier = [in_sequence[at - 1], upstream.get(row.job)]
            later = [in_sequence[at + 1], downstream.get(row.job)]
            planned = _planned_span(row, floor, machine, earlier, later)
            queue.append(_operation(row, planned, jobs[row.job], machine, floor))
        if queue:
            _compare_with_the_calendar(queue, floor, machine)
            _find_new_overtime(queue, floor, machine)
        found.append(queue)
    _find_corrections_of_both_columns(found, floor.now)
    return found


def _rows_by_machine(plan: Plan, floor: Floor) -> list[dict[str, PlanRow]]:
    """Each machine's, by the job's name."""
    shop = floor.shop
    ours = [tidy(name) for name in shop.machine_names]
    their_names = dict.fromkeys(row.machine for row in plan.rows)
    theirs = {name: names_like(ours, name) for name in their_names}
    are_known = all(len(alike) == 1 for alike in theirs.values())
    if not are_known or len({alike[0] for alike in theirs.values()}) < shop.machines:
        raise InputError(
            f"{plan.label} is the plan of another line: it has the machines {listing(theirs)}, and "
            f"{shop.name} has {listing(ours)}"
        )
    queues: list[dict[str, PlanRow]] = [{} for _ in ours]
    for row in plan.rows:
        (machine,) = theirs[row.machine]
        if row.job in queues[machine]:
            raise InputError(f"{row.place}: {row.job} on {row.machine} stands twice; keep one")
        queues[machine][row.job] = row
    return queues


def _jobs_by_name(plan: Plan, floor: Floor) -> dict[str, int | None]:
    """A name that the book now spells in another letter case is still that order."""
    ours = {tidy(name): job for job, name in enumerate(floor.shop.job_names)}
    theirs = dict.fromkeys(row.job for row in plan.rows)
    unmatched = {name.casefold(): job for name, job in ours.items() if name not in theirs}
    return {
        name: ours[name] if name in ours else unmatched.pop(name.casefold(), None)
        for name in theirs
    }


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


def _operation(
    row: PlanRow, planned: _Span, job: int | None, machine: int, floor: Floor
) -> Operation:
    duration = floor.steps(row.duration)
    if duration is None and job is not None:
        duration = floor.time(job, machine)
    elif duration is None:
        duration = int(floor.calendars[machine].open_time(*planned))
    setup = floor.steps(row.setup) or 0
    setup_start = floor.steps(row.setup_start)
    if not setup or setup_start is None:
        setup_start = setup_end = planned.start
    else:
        setup_end = floor.calendars[machine].after(setup_start, setup)
    operation = Operation(
        row.place,
        row.job,
        job,
        machine,
        *planned,
        time_in_the_plan=duration,
        setup_start=min(setup_start, planned.start),
        setup_end=min(setup_end, planned.start),
        setup=setup,
        time_in_the_book=duration if job is None else floor.time(job, machine),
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
    places = {one: at for queue in queues for at, one in enumerate(queue)}

    def stands_out(one: Operation) -> tuple[bool, int]:
        queue = queues[one.machine]
        overtaken = sum(other.start >= one.start for other in queue[: places[one]])
        overtaking = sum(other.start <= one.start for other in queue[places[one] + 1 :])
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
    for upstream, queue in itertools.pairwise(queues):
        by_name = {one.name: one for one in upstream}
        yield from ((by_name[one.name], one) for one in queue if one.name in by_name)
