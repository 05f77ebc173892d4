"""noidle check --optimal"""

from typing import Any

from noidle.plugins.registry import general_reader, without_the_default
from noidle.problem.audit import Audit
from noidle.problem.instance import given_rules
from noidle.problem.schedule import Schedule
from noidle.problem.time_limit import limit_for


def second_opinion(audit: Audit, limit: str) -> dict[str, Any]:
    """The keys of the JSON. `optimal` is None where the plain prover cannot decide."""
    shop, value = audit.instance, int(audit.ends.max())
    seconds = limit_for(limit, shop.jobs, shop.machines)["time_limit"]
    rules = [r.field for r in given_rules(shop) if r.version > 1 and not r.tardiness_only]
    if (general := general_reader()) is None:
        raise without_the_default("--optimal")
    if audit.violations:
        return _undecided("cannot decide, as the schedule is invalid")
    if others := ", ".join([audit.objective] * (audit.objective != "makespan") + rules):
        return _undecided(f"cannot decide with {others}; it knows just the plain makespan")
    try:
        order = general.better_order(shop.times, shop.no_idle, value, seconds)
    except TimeoutError:
        return _undecided(f"undecided after {seconds:g} s; a larger --time-limit may decide")
    if order is None:
        return {"optimal": True, "opinion": "optimal: no order has a lower makespan"}
    better = Schedule(instance=shop, order=order)
    makespan = shop.unit.text(int(better.ends.max()))
    opinion = f"not optimal: {makespan} is the makespan of {', '.join(better.sequence)}"
    return {"optimal": False, "opinion": opinion, "better_sequence": better.sequence}


def _undecided(why: str) -> dict[str, Any]:
    return {"optimal": None, "opinion": why}
