"""A shop under one objective: what a method sees of it, its identity, and its values."""

import hashlib
from decimal import Decimal

from noidle.errors import InputError
from noidle.problem.instance import (
    Instance,
    Ticks,
    origin_of,
    spelled_rules,
    undated,
    weight_decimals,
)
from noidle.problem.objective import GOALS, SUMS, Goal, Objective, Tardiness
from noidle.problem.unit import Unit


def posed(instance: Instance, objective: Goal) -> Instance:
    """With due dates only if they count. Then every job has one, and weights are whole."""
    if isinstance(objective, Objective):
        return undated(instance)
    if not instance.due:
        raise InputError(
            origin_of(instance).due_fault
            or f"{instance.name} has no due dates, which {objective} needs; add a column Due, or "
            "name one with --due"
        )
    horizon = instance.horizon
    due = tuple(horizon if date is None else min(date, horizon) for date in instance.due)
    weights = tuple(_whole_weights(instance)) if instance.weights else ()
    return instance.model_copy(update={"due": due, "weights": weights})


def unit_of(instance: Instance, objective: Goal) -> Unit:
    """Of the posed shop's values. Weights with decimals add theirs."""
    if isinstance(objective, Objective):
        return undated(instance).unit
    decimals = instance.unit.decimals + weight_decimals(instance)
    return instance.unit.model_copy(update={"decimals": decimals})


def fingerprint_of(instance: Instance, objective: Goal) -> str:
    if isinstance(objective, Objective):
        return instance.fingerprint
    rules = spelled_rules(instance, tardiness_only=True)
    text = f"{instance.fingerprint} {instance.unit.decimals}{rules}"
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def job_ends(instance: Instance, ends: Ticks) -> list[int]:
    """By job, with its wait after the last machine."""
    waits = [job[-1] for job in instance.waits] or 0
    return list((ends[-1] + waits).tolist())


def lateness(instance: Instance, ends: Ticks) -> list[int]:
    """By job, in ticks: how long after its due date it ends, or 0."""
    pairs = zip(job_ends(instance, ends), instance.due or [None] * instance.jobs, strict=True)
    return [0 if due is None else max(end - due, 0) for end, due in pairs]


def overdue_jobs(instance: Instance) -> set[int]:
    """Those that were due by the start, and so are late in any plan."""
    return {
        job
        for job, due in enumerate(instance.due)
        if due is not None and (due < 0 or (due == 0 and any(instance.times[job])))
    }


def objective_ticks(instance: Instance, ends: Ticks, objective: Goal) -> int:
    costs = job_ends(instance, ends)
    if isinstance(objective, Tardiness):
        weighed = zip(_whole_weights(instance), lateness(instance, ends), strict=True)
        costs = [weight * late for weight, late in weighed]
    return int(sum(costs) if objective in SUMS else max(costs))


def value_unit(instance: Instance, objective: Goal) -> Unit:
    """Of `objective_ticks` on the shop as it is."""
    return instance.unit if isinstance(objective, Objective) else unit_of(instance, objective)


def all_values(instance: Instance, ends: Ticks) -> dict[Goal, tuple[Unit, int]]:
    """The unit and the ticks of each objective that the shop has the data for."""
    return {
        goal: (value_unit(instance, goal), objective_ticks(instance, ends, goal))
        for goal in (GOALS if instance.due else Objective)
    }


def _whole_weights(instance: Instance) -> list[int]:
    decimals = weight_decimals(instance)
    weights = instance.weights or [1] * instance.jobs
    return [int(Decimal(repr(weight)).scaleb(decimals)) for weight in weights]
