"""Which of the set-ups that were to have begun by now count.

A set-up was only expected. One that counts binds its job to the machine, as the next one there.
"""

from noidle.toolkit import note
from noidle_planner.again.facts import Operation
from noidle_planner.again.floor import Floor
from noidle_planner.again.replay import Begun, History, Setup, all_begun


def opening_and_setups(histories: list[History], now: int) -> tuple[list[int], list[Setup | None]]:
    """Without stages: the jobs that have begun, as they really began, and each machine's set-up.

    A set-up counts only for the job that the machine takes next anyway, and not for one that
    should have entered the line by now and has not.
    """
    first_machine = histories[0]
    opening = [one.operation for one in first_machine.begun.values()]
    held_up = {
        one.name
        for one in first_machine.operations
        if one.start < now and one.name not in first_machine.begun
    }
    setups: list[Setup | None] = []
    for history in histories:
        setup = history.setup
        waiting = (one for one in opening if one.job is not None and one.name not in history.begun)
        following = next(waiting, None)
        if setup is None or setup.operation.job is None or setup.operation.name in held_up:
            setup = None
        elif following is None:
            opening.append(setup.operation)
        elif following.name != setup.operation.name:
            setup = None
        setups.append(setup)
    return [one.job for one in opening if one.job is not None], setups


def setups_with_stages(histories: list[History], floor: Floor, label: str) -> list[Setup | None]:
    """Each machine's, unless it would chain a job to a breakdown, or the machine to a late job."""
    begun = all_begun(histories)
    setups: list[Setup | None] = []
    for name, history in zip(floor.shop.machine_names, histories, strict=True):
        setup = history.setup
        if setup is None or setup.operation.job is None:
            setups.append(None)
        elif cause := _cause_to_drop(setup, begun, floor):
            order = setup.operation.name
            note(
                f"{label}: {name} was to be setting up for {order}, but {cause}. So that set-up "
                f"does not count, and {order} is planned afresh there"
            )
            setups.append(None)
        else:
            setups.append(setup)
    return setups


def _cause_to_drop(setup: Setup, begun: dict[Operation, Begun], floor: Floor) -> str | None:
    operation = setup.operation
    if operation.is_barred:
        return "the book now bars that order from it"
    if _is_held_up(setup, begun, floor):
        return "that order is held up"
    end = floor.calendars[operation.machine].after(
        max(setup.end, floor.now), operation.time_in_the_book
    )
    if operation.is_stranded(end, floor):
        return "a closure is in the way"
    return None


def _is_held_up(setup: Setup, begun: dict[Operation, Begun], floor: Floor) -> bool:
    """Whether its job is so late that setting up again would take less time than waiting for it."""
    if setup.operation.follows_a_missing_row:
        return True
    before = setup.operation.before_on_its_route
    while before is not None and before not in begun:
        if before.start < floor.now or before.is_not_begun:
            return True
        before = before.before_on_its_route
    if before is None:
        return False
    arrival = begun[before].end + floor.wait(before.job, before.machine)
    return arrival > max(setup.operation.start, setup.end, floor.now) + setup.length
