"""How the side questions get from our plan to another."""

from collections.abc import Callable, Iterable

from noidle import Instance, Result, Schedule
from noidle.toolkit import Goal, changed

Ask = Callable[[Goal, Instance], Result]  # a short side run


def with_stops(plan: Schedule, stops: Iterable[tuple[int, int]]) -> Schedule:
    """The same queues, with just these stops."""
    return Schedule(
        instance=plan.instance, order=plan.order, queues=plan.queues, stops=tuple(stops)
    )


def starting_from(ours: Schedule | None, ask: Ask) -> Ask:
    """With stages, a side run is too short to find queues as good as ours by itself."""
    if ours is None or not ours.instance.stages:
        return ask
    return lambda goal, shop: ask(goal, changed(shop, previous_queues=ours.queues))
