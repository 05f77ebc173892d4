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
from noidle.problem.sequences import last_machines
from noidle.problem.unit import Unit


def posed(instance: Instance, objective: Goal) -> Instance:
    """The shop as a method gets it. It has due dates and weights only under a tardiness objective.

    Every job then has a due date, and the weights are whole numbers.
    """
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
    """The unit of the posed shop's values. The decimals of weights add to those of times."""
    if isinstance(objective, Objective):
        return undated(instance).unit
    decimals = instance.unit.decimals + weight_decimals(instance)
    return instance.unit.model_copy(update={"decimals": decimals})


def fingerprint_of(instance: Instance, objective: Goal) -> str:
    """The shop's fingerprint, with its due dates and weights if the objective uses them."""
    if isinstance(objective, Objective):
        return instance.fingerprint
    rules = spelled_rules(instance, tardiness_only=True)
    text = f"{instance.fingerprint} {instance.unit.decimals}{rules}"
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def job_ends(instance: Instance, ends: Ticks) -> list[int]:
    """When each job is done: the end of its last operation, and its wait after that."""
    machines = last_machines(ends)
    done = ends[machines, range(instance.jobs)]
    if instance.waits:
        done += [waits[last] for waits, last in zip(instance.waits, machines.tolist(), strict=True)]
    return list(done.tolist())


def lateness(instance: Instance, ends: Ticks) -> list[int]:
    """How many ticks after its due date each job ends, or 0."""
    pairs = zip(job_ends(instance, ends), instance.due or [None] * instance.jobs, strict=True)
    return [0 if due is None else max(end - due, 0) for end, due in pairs]


def overdue_jobs(instance: Instance) -> set[int]:
    """The jobs that were due by the start, and so are late in any plan."""
    return {
        job
        for job, due in enumerate(instance.due)
        if due is not None and (due < 0 or (due == 0 and any(instance.times[job])))
    }


def objective_ticks(instance: Instance, ends: Ticks, objective: Goal) -> int:
    """The value of a schedule with these ends, in the ticks of `value_unit`."""
    if isinstance(objective, Tardiness):
        pairs = zip(_whole_weights(instance), lateness(instance, ends), strict=True)
        costs = [weight * late for weight, late in pairs]
    else:
        costs = job_ends(instance, ends)
    return int(sum(costs) if objective in SUMS else max(costs))


def value_unit(instance: Instance, objective: Goal) -> Unit:
    """The unit of a value of the shop as it is. Posing may drop decimals; see `unit_of`."""
    return instance.unit if isinstance(objective, Objective) else unit_of(instance, objective)


def all_values(instance: Instance, ends: Ticks) -> dict[Goal, tuple[Unit, int]]:
    """The unit and the ticks of each objective that the shop has the data for."""
    return {
        goal: (value_unit(instance, goal), objective_ticks(instance, ends, goal))
        for goal in (GOALS if instance.due else Objective)
    }


def _whole_weights(instance: Instance) -> list[int]:
    """The weights without their decimal point."""
    decimals = weight_decimals(instance)
    weights = instance.weights or [1] * instance.jobs
    return [int(Decimal(repr(weight)).scaleb(decimals)) for weight in weights]
