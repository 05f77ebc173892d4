"""noidle check --optimal"""

from typing import Any

from noidle import second_opinion as of_a_line
from noidle import second_opinion_works as of_a_works
from noidle.problem.audit import Audit
from noidle.problem.instance import Instance
from noidle.problem.objective import Objective
from noidle.problem.posing import objective_ticks
from noidle.problem.ranking import without_needless_stops
from noidle.problem.schedule import Schedule
from noidle.problem.time_limit import limit_for


def second_opinion(audit: Audit, limit: str) -> dict[str, Any]:
    """The keys of the JSON. `optimal` is None where the plain provers cannot decide."""
    shop = audit.timetable.instance
    seconds = limit_for(limit, shop.jobs, shop.machines)["time_limit"]
    if audit.violations:
        return _undecided("cannot decide, as the schedule is invalid")
    not_taken = sorted(shop.rules - of_a_works.RULES_TAKEN)
    if audit.objective != Objective.MAKESPAN:
        not_taken.insert(0, audit.objective)
    if not_taken:
        names = ", ".join(not_taken)
        return _undecided(f"cannot decide with {names}; it knows just the plain makespan")

    _, makespan = audit.values[Objective.MAKESPAN]
    try:
        better = better_schedule(shop, makespan, seconds)
    except TimeoutError:
        return _undecided(f"undecided after {seconds:g} s; a larger --time-limit may decide")
    if better is None:
        return {"optimal": True, "opinion": "optimal: no sequence has a lower makespan"}
    return _refuted_by(better)


def better_schedule(shop: Instance, makespan: int, seconds: float) -> Schedule | None:
    """One with a makespan under so many ticks, or None. It may raise `TimeoutError`."""
    if shop.rules <= of_a_line.RULES_TAKEN:
        sequence = of_a_line.better_sequence(
            shop.matrix.T.tolist(), shop.no_idle, makespan, seconds
        )
        return None if sequence is None else Schedule(instance=shop, order=sequence)
    machines = [_plain_machine(shop, machine) for machine in range(shop.machines)]
    release = shop.release or [0] * shop.jobs
    plan = of_a_works.better_plan(machines, release, shop.first, makespan, seconds)
    if plan is None:
        return None
    sequence, stops = plan
    found = Schedule(instance=shop, order=sequence, stops=stops)
    return without_needless_stops(found, Objective.MAKESPAN)


def _plain_machine(shop: Instance, machine: int) -> of_a_works.Machine:
    setups = shop.setups[machine] if shop.setups else None
    return of_a_works.Machine(
        times=shop.matrix[machine].tolist(),
        waits=[waits[machine] for waits in shop.waits] or [0] * shop.jobs,
        setups=setups.table.tolist() if setups else [[0]],
        kinds=setups.rows.tolist() if setups else [0] * shop.jobs,
        calendar=of_a_works.Calendar(*shop.open_periods(machine).tolist()),
        may_pause=shop.may_pause[machine] if shop.may_pause else True,
        no_idle=shop.no_idle[machine],
        relight=shop.relight[machine] if shop.relight else None,
    )


def _refuted_by(better: Schedule) -> dict[str, Any]:
    shop = better.instance
    stops = [(shop.machine_names[machine], shop.job_names[job]) for machine, job in better.stops]
    lower = shop.unit.text(objective_ticks(shop, better.ends, Objective.MAKESPAN))
    opinion = f"not optimal: {lower} is the makespan of {', '.join(better.sequence)}"
    if stops:
        opinion += ", relighting " + ", ".join(f"{machine} before {job}" for machine, job in stops)
    elif shop.relight:
        opinion += ", without relighting"
    keys = {"optimal": False, "opinion": opinion, "better_sequence": better.sequence}
    if shop.relight:
        keys["better_stops"] = stops
    return keys


def _undecided(why: str) -> dict[str, Any]:
    return {"optimal": None, "opinion": why}
