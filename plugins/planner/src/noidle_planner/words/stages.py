"""Words for a shop with stages: what they are, which is the busiest, and an order's route."""

from collections.abc import Sequence

from noidle import Instance
from noidle.toolkit import Timetable, listing, shown_names
from noidle_planner.plan.machines import Load, loads_of
from noidle_planner.plan.orders import Order
from noidle_planner.plan.span import Span
from noidle_planner.plan.stages import Stage, stages_of

NO_ORDERS = "no orders"
THEN = " → "  # between the machines of a route
_MUCH_BUSIER = 0.05  # of the open time


def stages_in_words(instance: Instance) -> str:
    """Such as "Press (2 machines), Kiln". Empty for a shop without stages."""
    if not instance.stages:
        return ""
    return listing(
        f"{name} ({len(machines)} machines)" if len(machines) > 1 else name
        for name, machines, _ in stages_of(instance)
    )


def busiest_in_words(timetable: Timetable, span: Span) -> str:
    """The stage that is the likely bottleneck. Empty without stages, or without any work.

    A stage's figure may hide one machine that alone can make most orders, so that is named too.
    """
    instance = timetable.instance
    if not instance.stages:
        return ""
    loads = loads_of(timetable, span)
    stage = max(stages_of(instance), key=lambda stage: _load_of(stage, loads).share)
    share = _load_of(stage, loads).share
    if not share:
        return ""
    text = f"{stage.name}, at work for {share:.0%} of its open time"
    machine = max(range(instance.machines), key=lambda machine: loads[machine].share)
    if loads[machine].share >= share + _MUCH_BUSIER:
        text += f"; of single machines, {shown_names(instance)[machine]}"
        text += f" with {loads[machine].share:.0%}"
    return text


def _load_of(stage: Stage, loads: Sequence[Load]) -> Load:
    own = [loads[machine] for machine in stage.machines]
    return Load(sum(load.busy for load in own), sum(load.open_time for load in own))


def route_in_words(order: Order, machine_names: Sequence[str]) -> str:
    return THEN.join(machine_names[machine] for machine in order.route)


def cut_in_the_middle(name: str, most: int, ellipsis: str = "…") -> str:
    """Cut to so many letters, in the middle: the machines of a stage tend to differ at the end."""
    if len(name) <= most:
        return name
    end = ellipsis + name[-(most // 3) :]
    return name[: most - len(end)] + end
