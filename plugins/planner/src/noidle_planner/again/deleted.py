"""Notes on the orders of the previous plan that the book no longer has."""

from noidle.toolkit import listing, note
from noidle_planner.again.campaigns import is_running
from noidle_planner.again.floor import Floor
from noidle_planner.again.replay import History, all_begun
from noidle_planner.again.routes import Route


def note_deleted_orders(
    routes: list[Route], histories: list[History], floor: Floor, label: str
) -> None:
    _unfinished_orders(routes, histories, floor, label)
    _forgotten_kilns(histories, floor, label)
    _unknown_setups(histories, floor, label)


def _unfinished_orders(
    routes: list[Route], histories: list[History], floor: Floor, label: str
) -> None:
    """Finished orders leave the book as a matter of course, and are not named."""
    done = {one for one, begun in all_begun(histories).items() if begun.end <= floor.now}
    deleted = (route for route in routes if route.job is None)
    unfinished = [one.name for one in deleted if one.last not in done]
    if unfinished:
        note(
            f"{label}: these orders are no longer in the book, and are left out: "
            f"{listing(unfinished)}"
        )


def _deleted_last_order(history: History) -> str | None:
    """The order for which the machine worked or set up last, if the book has it no more."""
    last = history.last
    if last is None or last.job is not None or history.setup is not None:
        return None
    return last.name


def _forgotten_kilns(histories: list[History], floor: Floor, label: str) -> None:
    """The new plan has no row for a deleted order, and so forgets when its machine last worked."""
    for machine, history in enumerate(histories):
        order, last_end = _deleted_last_order(history), history.last_end
        if order is None or last_end is None or not floor.shop.no_idle[machine]:
            continue
        subject = f"{label}: after {order}, {floor.shop.machine_names[machine]}"
        relight = floor.relight(machine)
        if is_running(history, machine, floor):
            note(
                f"{subject} is still running, which the new plan cannot show without that order; "
                "if you may plan once more before the next one begins there, keep it in the book"
            )
        elif relight is not None and floor.now < last_end + relight:
            note(
                f"{subject} cannot be relit before {floor.spelled(last_end + relight)}; "
                "if you may plan once more before then, keep that order in the book"
            )


def _unknown_setups(histories: list[History], floor: Floor, label: str) -> None:
    """Only the book says of what kind an order is, and so what it left a machine set up for."""
    shop = floor.shop
    assumptions = []
    orders = []
    for machine, history in enumerate(histories):
        order = _deleted_last_order(history)
        if order is None or not _has_jobs_to_come(histories, machine, floor):
            continue
        if assumed := _assumed_setup(history, machine, floor):
            assumptions.append(f"{shop.machine_names[machine]} {assumed}")
            orders.append(order)
    if assumptions:
        note(
            f"{label}: {listing(assumptions)}, as the book no longer has the last order there; to "
            f"change over from that order, keep it in the book: {listing(dict.fromkeys(orders))}"
        )


def _has_jobs_to_come(histories: list[History], machine: int, floor: Floor) -> bool:
    stage = [histories[own] for own in floor.machines_by_stage[floor.stage_of[machine]]]
    to_come = set(range(floor.shop.jobs)) - {one.job for one in all_begun(stage)}
    return any(floor.time(job, machine) is not None for job in to_come)


def _assumed_setup(history: History, machine: int, floor: Floor) -> str | None:
    """None if the machine has no changeovers."""
    shop = floor.shop
    setups = shop.setups[machine] if shop.setups else None
    jobs = [one.operation.job for one in history.begun.values() if one.operation.job is not None]
    if setups is None:
        return None
    if jobs:
        kinds = setups.jobs or shop.job_names
        return f"counts as set up for {kinds[jobs[-1]]}"
    if setups.before is not None:
        return f"counts as set up for {setups.before}"
    return "begins without a changeover"
