"""What a result or schedule that noidle wrote says about itself, and whether that still holds."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from noidle import InputError, Instance, Objective
from noidle.toolkit import (
    GOALS,
    SCHEDULE_FORMAT,
    Goal,
    Timetable,
    Unit,
    Violation,
    describe_no_idle,
    fingerprint_of,
    quote,
)

Claims = Mapping[str, Any]


def claims_in(data: Any) -> Claims:
    """Another tool's keys of the same names may mean something else."""
    own = isinstance(data, dict) and (
        "fingerprint" in data or data.get("format") == SCHEDULE_FORMAT
    )
    return data if own else {}


def with_its_no_idle(instance: Instance, claims: Claims) -> Instance:
    flags = claims.get("no_idle")
    if not isinstance(flags, list) or len(flags) != instance.machines:
        return instance
    if not all(isinstance(flag, bool) for flag in flags):
        return instance
    try:
        return instance.with_no_idle(flags)
    except InputError:
        return instance  # They clash with its rules, so the fingerprint will be another shop's.


def other_shop(instance: Instance, claims: Claims) -> Iterator[Violation]:
    if claims.get("fingerprint") in (None, fingerprint_of(instance, objective_of(claims))):
        return
    theirs = with_its_no_idle(instance, claims)
    cause = (
        f"its no-idle machines are {describe_no_idle(theirs)}; leave out --no-idle"
        if theirs.no_idle != instance.no_idle
        else "its times or its rules differ; give the file and the reading options "
        "that it was solved with"
    )
    yield Violation("wrong fingerprint", f"the result is of another shop: {cause}")


def wrong_values(
    claims: Claims, values: Mapping[Goal, tuple[Unit, int]], seconds_a_unit: int = 1
) -> Iterator[Violation]:
    """`seconds_a_unit` is 60 where the claims count minutes and the values seconds."""
    objective = objective_of(claims)
    keys = {"value": objective, "bound": objective, **{g.replace("-", "_"): g for g in GOALS}}
    for key, goal in keys.items():
        if (stated := claims.get(key)) is None or goal not in values:
            continue
        unit, ticks = values[goal]
        true = Decimal(ticks).scaleb(-unit.decimals) / seconds_a_unit
        is_number = isinstance(stated, int | Decimal)
        holds = is_number and (stated <= true if key == "bound" else stated == true)
        if not holds:
            yield Violation(
                "wrong value",
                f"the file states the {key} {stated if is_number else quote(stated)}, but the "
                f"schedule's {goal.replace('-', ' ')} is {true.normalize():f}",
            )


def other_sequence(timetable: Timetable, claims: Claims) -> Iterator[Violation]:
    instance, starts, ends = timetable.instance, timetable.starts, timetable.ends
    if not isinstance(claims.get("sequence"), list):
        return
    jobs = {name: job for job, name in enumerate(instance.job_names)}
    stated = [jobs[name] for name in map(str, claims["sequence"]) if name in jobs]
    # Where zero times leave the sequence open, the stated one counts.
    shown = Timetable.from_times(instance, starts, ends, list(dict.fromkeys(stated))).sequence
    if stated and stated != shown:
        yield Violation("differing order", "the file's sequence is not that of its operations")


def other_queues(timetable: Timetable, claims: Claims) -> Iterator[Violation]:
    stated = claims.get("queues")
    if not isinstance(stated, dict):
        return
    instance = timetable.instance
    for machine, queue in zip(instance.machine_names, timetable.queues, strict=True):
        if machine in stated and stated[machine] != [instance.job_names[job] for job in queue]:
            cause = f"the file's queue for {machine} is not that of its operations"
            yield Violation("differing order", cause)


def objective_of(claims: Claims) -> Goal:
    for goal in GOALS:
        if goal == claims.get("objective"):
            return goal
    return Objective.MAKESPAN
