"""Operations for which the planner typed another machine of their stage."""

from noidle.toolkit import listing, note
from noidle_planner.again.facts import Operation, by_planned_times
from noidle_planner.again.floor import Floor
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
