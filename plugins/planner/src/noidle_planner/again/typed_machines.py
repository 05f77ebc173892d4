"""Operations for which the planner typed another machine of their stage."""

from noidle.toolkit import listing, note
from noidle_planner.again.facts import Operation, by_planned_times
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import subject_of_a_note
from noidle_planner.again.replay import History


def queues_as_typed(planned_queues: list[list[Operation]], floor: Floor) -> list[list[Operation]]:
    """Each machine's operations, by their planned times."""
    queues: list[list[Operation]] = [[] for _ in range(floor.shop.machines)]
    for planned_queue in planned_queues:
        for one in planned_queue:
            queues[one.machine].append(one)
    queues = list(map(by_planned_times, queues))
    for queue in queues:
        campaign = 0
        for one in queue:
            if one.has_a_typed_machine:
                _forget_the_planned_machine(one, campaign)
            campaign = one.campaign
    return queues


def _forget_the_planned_machine(operation: Operation, campaign: int) -> None:
    """Of the plan, only its start still says anything. It joins the `campaign` that is on."""
    operation.time_in_the_plan = operation.time_in_the_book
    operation.fits = False
    operation.spans_another_length = False
    operation.setup = 0
    operation.setup_start = operation.setup_end = operation.start
    operation.setup_fits = True
    operation.campaign = operation.setup_campaign = campaign


def note_typed_machines(histories: list[History], floor: Floor, label: str) -> None:
    begun = []
    to_come = []
    for name, history in zip(floor.shop.machine_names, histories, strict=True):
        for one in history.operations:
            if not one.has_a_typed_machine:
                continue
            if one.name in history.begun:
                begun.append(f"{one.name} on {name} (not {one.planned_machine_name})")
            elif one.job is not None:
                _note_why_not_begun(one, history, floor)
                to_come.append(f"{one.name} on {name}")
    if begun:
        note(
            f"{label}: these have begun on the machine that is typed, and take the book's time "
            f"for it unless their end is typed: {listing(begun)}"
        )
    if to_come:
        note(
            f"{label}: these have not begun, so the machine that is typed is only preferred among "
            f"equally good plans: {listing(to_come)}. If one has begun, type its actual_start; to "
            "keep it on that machine, bar it from the others of the stage in the book"
        )


def _note_why_not_begun(operation: Operation, history: History, floor: Floor) -> None:
    """Whoever types a machine for past work means that it was done there."""
    if operation.start >= floor.now or operation.has_a_fact:
        return
    name = floor.shop.machine_names[operation.machine]
    calendar = floor.calendars[operation.machine]
    in_its_way = (one.end for one in history.begun.values() if one.start <= operation.start)
    start = calendar.next_open(max([operation.start, *in_its_way]))
    time = operation.time_in_the_book
    may_pause = floor.may_pause(operation.job, operation.machine)
    if calendar.next_open(operation.start) >= floor.now:
        cause = f"{name} has been closed since then"
    elif not may_pause and calendar.next_without_a_pause(start, time) > start:
        cause = f"{name} may not pause, and the operation does not fit into the rest of its shift"
    else:
        cause = f"the order or {name} was not ready in time"
    note(
        f"{subject_of_a_note(operation.place, operation.name, name)} was to start at "
        f"{floor.spelled(operation.start)!r}, but {cause}. So it counts as not begun, as do the "
        "order's later operations; if it has begun, type its actual_start"
    )
