"""Notes on what the facts did to the past, and on facts that contradict each other."""

import itertools

from noidle import InputError
from noidle.toolkit import listing, note
from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import subject_of_a_note
from noidle_planner.again.replay import Begun, History, all_begun
from noidle_planner.words.lengths import in_words

_MOST_NAMED = 100


def remark_on(histories: list[History], floor: Floor, label: str) -> None:
    _overlaps(histories, floor)
    for history in histories:
        for operation in history.operations:
            _on_one_row(operation, history.begun.get(operation.name), floor)
    _moved_past(histories, floor, label)
    _stranded_work(histories, floor)
    if not floor.shop.stages:
        _other_sequence(histories[0], label)
    _other_times_in_the_book(histories, floor, label)


def _spelled(operation: Operation, floor: Floor) -> str:
    return f"{operation.name} on {floor.shop.machine_names[operation.machine]}"


def _overlaps(histories: list[History], floor: Floor) -> None:
    """Whatever still overlaps was typed so."""
    pairs: list[tuple[Begun, Begun]] = []
    for history in histories:
        pairs += itertools.pairwise(history.begun.values())
        under_way = [one.operation for one in history.begun.values() if one.end > floor.now]
        if len(under_way) > 1:
            first, second = under_way[:2]
            raise InputError(
                f"{second.place}: {floor.shop.machine_names[second.machine]} cannot work on both "
                f"{first.name} and {second.name} at --now; correct one of the two rows"
            )
    begun = all_begun(histories)
    pairs += [
        (begun[one.before_on_its_route], begun[one])
        for one in begun
        if one.before_on_its_route in begun
    ]
    for earlier, later in pairs:
        if later.start < earlier.end:
            note(
                f"{later.operation.place}: as typed, {_spelled(later.operation, floor)} overlaps "
                f"{_spelled(earlier.operation, floor)}, which ends at {floor.spelled(earlier.end)};"
                " both count, so correct one if that is a slip"
            )


def _on_one_row(operation: Operation, begun: Begun | None, floor: Floor) -> None:
    machine = floor.shop.machine_names[operation.machine]
    subject = subject_of_a_note(operation.place, operation.name, machine)
    if begun is None:
        if operation.typed_end is not None and not operation.is_not_begun:
            note(f"{subject} has not begun by --now, so its end is not kept; type its start too")
    elif begun.is_cut_short:
        note(
            f"{subject} counts as ended early, as a time that is "
            "typed after it shows; if not, type its actual_end"
        )
    elif operation.typed_end is not None:
        room = floor.calendars[operation.machine].open_time(begun.start, begun.end)
        if room < operation.time_in_the_book and _meets_a_closure(begun, begun.end, floor):
            note(f"{subject} ends as typed, though a closure leaves it too little time")
        elif 2 * room < operation.time_in_the_plan:
            note(
                f"{subject} ends as typed, though that leaves it "
                "under half of its time in the machine's hours; correct it if that is a slip"
            )
    elif begun.end > floor.now and operation.spans_another_length and begun.end == operation.end:
        note(
            f"{subject} is under way, and keeps the plan's end, {floor.spelled(begun.end)!r}, "
            "though it needs less time in today's hours; if the plan had a closure, give that "
            "again, and if it ends sooner, type its actual_end"
        )
    elif _has_lost_hours(begun, floor):
        note(
            f"{subject} is under way, and ends at {floor.spelled(begun.end)!r}, as today's hours "
            "leave it less time than the plan's did; if it had overtime, give that again, or type "
            "its actual_end"
        )


def _has_lost_hours(begun: Begun, floor: Floor) -> bool:
    """Whether it began as planned, and ends later only because of the hours or the overtime."""
    operation = begun.operation
    if operation.has_a_typed_machine:
        return False
    if begun.start != operation.start or not floor.now < operation.end < begun.end:
        return False
    room = floor.without_closures[operation.machine].open_time(operation.start, operation.end)
    return bool(room < operation.time_in_the_plan)


def _meets_a_closure(begun: Begun, until: int, floor: Floor) -> bool:
    return floor.has_a_closure(begun.operation.machine, begun.start, until)


def _has_moved(begun: Begun, floor: Floor) -> bool:
    """Whether a time before now is neither as planned nor as typed."""
    operation = begun.operation
    if operation.typed_start is None and begun.start != operation.start:
        return True
    if operation.typed_end is not None or begun.end == operation.end:
        return False
    if operation.typed_start is not None or operation.has_a_typed_machine:
        return _meets_a_closure(begun, floor.now, floor)
    return min(operation.end, begun.end) <= floor.now or _meets_a_closure(begun, floor.now, floor)


def _moved_past(histories: list[History], floor: Floor, label: str) -> None:
    moved: list[Operation] = []
    undone: list[Operation] = []
    for history in histories:
        for one in history.operations:
            if one.job is None or one.is_not_begun:
                continue
            if one.name not in history.begun and one.start < floor.now:
                undone.append(one)
            elif one.name in history.begun and _has_moved(history.begun[one.name], floor):
                moved.append(one)
    if not (moved or undone):
        return
    in_time = sorted(moved + undone, key=lambda one: one.start)
    names = listing(dict.fromkeys(one.name for one in in_time), _MOST_NAMED)
    causes = _causes_of_moving(histories, floor)
    message = f"{label}: to fit {causes}, the past of these orders moved: {names}."
    if undone:
        message += f" Not begun after all: {listing((_spelled(one, floor) for one in undone), 8)}."
    note(f"{message} Where it went otherwise, type actual_start and actual_end")


def _causes_of_moving(histories: list[History], floor: Floor) -> str:
    causes = []
    operations = [one for history in histories for one in history.operations]
    if any(one.has_a_fact for one in operations):
        causes.append("the typed times")
    if any(one.has_a_typed_machine for one in operations):
        causes.append("the typed machines")
    if floor.shop.closed:
        causes.append("the closures")
    return " and ".join(causes) or "today's book and hours"


def _stranded_work(histories: list[History], floor: Floor) -> None:
    for operation, begun in all_begun(histories).items():
        is_expected_to_go_on = operation.typed_end is None and begun.end > floor.now
        if is_expected_to_go_on and operation.is_stranded(begun.end, floor):
            machine = floor.shop.machine_names[operation.machine]
            note(
                f"{subject_of_a_note(operation.place, operation.name, machine)} is under way, so "
                f"it stays there through the closure, and ends at {floor.spelled(begun.end)!r}; to "
                "start it afresh on any machine of its stage, clear its dates, also an actual one"
            )


def _other_sequence(first_machine: History, label: str) -> None:
    began = [name for name, one in first_machine.begun.items() if one.operation.job is not None]
    planned = [one.name for one in first_machine.operations if one.job is not None]
    for name, expected in zip(began, planned, strict=False):
        if name != expected:
            note(
                f"{label}: {name} began before {expected}, unlike the plan, so the orders that "
                "have begun go on in that sequence; clear the dates of any that has not begun"
            )
            return


def _other_times_in_the_book(histories: list[History], floor: Floor, label: str) -> None:
    made: dict[str, str] = {}
    under_way = []

    def difference(operation: Operation) -> str:
        in_the_plan = in_words(floor.shop, round(floor.ticks(operation.time_in_the_plan)))
        in_the_book = in_words(floor.shop, round(floor.ticks(operation.time_in_the_book)))
        return f"{_spelled(operation, floor)} ({in_the_book}, not {in_the_plan})"

    for history in histories:
        for begun in history.begun.values():
            operation = begun.operation
            if operation.time_in_the_book == operation.time_in_the_plan:
                continue
            if operation.typed_end is None and begun.end != operation.end:
                under_way.append(difference(operation))
            elif operation.name not in made:
                made[operation.name] = difference(operation)
    cause = f"{label}: the book's times differ from the plan's durations for work that"
    advice = "put the order's old quantity back, and add the rest as a new order"
    if made:
        names = listing(made.values(), _MOST_NAMED)
        note(f"{cause} is done: {names}. The difference is not planned; to plan it, {advice}")
    if under_way:
        names = listing(under_way, _MOST_NAMED)
        note(
            f"{cause} has begun: {names}. The book's times are used; to plan the difference by "
            f"itself, {advice}"
        )
