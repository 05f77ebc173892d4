"""What every output says of a plan as a whole."""

from collections.abc import Sequence
from typing import Any

from noidle.output import machines
from noidle.output.changes import changes, changes_in_words
from noidle.output.orders import dated_keys, timed_orders
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, Ticks
from noidle.problem.result import Result

Times = tuple[Instance, Sequence[int], Ticks, Ticks]  # with the order, the starts and the ends


def news(times: Times, result: Result | None) -> list[tuple[str, str]]:
    """Of a plan that was made again. It goes before all else."""
    if not (instance := times[0]).past:
        return []
    stands = machines.standstill_in_words(instance, machines.machine_totals(*times), result)
    return [
        *[("Standstill", stands)] * bool(stands),
        ("Now", in_full(moment(instance, instance.past[0].now))),
        ("Changes", changes_in_words(instance, timed_orders(*times))),
    ]


def plan_keys(times: Times) -> dict[str, Any]:
    """What JSON outputs gain from dates and from the rules of a works."""
    instance, orders, keys = times[0], timed_orders(*times), {}
    if instance.setups or instance.past:
        keys = machines.machine_keys(instance, machines.machine_totals(*times))
    if instance.past:
        keys |= {"now": in_full(moment(instance, instance.past[0].now))}
        keys |= {"changes": changes(instance, orders)}
    return keys | dated_keys(instance, orders)
