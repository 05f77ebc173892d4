"""Rules that cannot hold together. Each check takes a shop whose rules have the right shape."""

import itertools
from typing import TYPE_CHECKING

from noidle.errors import InputError
from noidle.problem import limits
from noidle.problem.hours import calendar_step, open_lengths
from noidle.problem.stages import job_without_work, machine_apart, machines_for

if TYPE_CHECKING:
    from noidle.problem.instance import Instance


def check_conflicts(shop: "Instance") -> None:
    if shop.stages:
        _check_stages(shop)
        _check_past_in_stages(shop)
    elif shop.previous_queues:
        raise InputError("previous_queues needs a shop with stages; give previous for one sequence")
    _check_calendar(shop)
    _check_overtime(shop)
    _check_relighting(shop)
    _check_pauses(shop)


def _check_stages(shop: "Instance") -> None:
    if apart := machine_apart(shop.machine_names, shop.stages):
        raise InputError(apart.message)
    if without_work := job_without_work(shop.job_names, shop.times):
        raise InputError(without_work.message)


def _check_past_in_stages(shop: "Instance") -> None:
    """A job has begun on machines that can take it, one a stage, and from its first stage on."""
    if not shop.past:
        return
    still_to_begin_at: dict[int, str] = {}
    for machines in shop.machines_by_stage:
        stage = shop.stages[machines.start]
        seen: set[int] = set()
        for machine in machines:
            past = shop.past[machine]
            for job, end in itertools.zip_longest(past.jobs, past.ends):
                if job >= shop.jobs:
                    raise InputError(f"past must hold job indices from 0 to {shop.jobs - 1}")
                place = f"the past has job {shop.job_names[job]} on {shop.machine_names[machine]}"
                if shop.times[job][machine] is None:
                    raise InputError(f"{place}, from which it is barred")
                if job in seen:
                    raise InputError(f"{place}, and once more at the stage {stage}")
                if end is not None and job in still_to_begin_at:
                    raise InputError(f"{place}, but not at the stage {still_to_begin_at[job]}")
                seen.add(job)
        begun = {job for machine in machines for job in shop.past[machine].begun}
        for job in range(shop.jobs):
            if job not in begun and machines_for(shop, job, machines):
                still_to_begin_at.setdefault(job, stage)


def _check_calendar(shop: "Instance") -> None:
    if not (shop.hours or shop.closed):
        return
    if shop.start is None or shop.unit.seconds is None:
        raise InputError("hours and closures need a start, and a unit with a clock or a name")
    if calendar_step(shop.start, shop.hours, shop.closed + shop.overtime) % shop.unit.seconds:
        raise InputError("hours and closures fall between two ticks; use a finer unit")
    if any(len(own) > limits.MAX_CLOSURES for own in shop.closed):
        raise InputError(f"a machine is over the limit of {limits.MAX_CLOSURES:,} closures")
    if any(end <= begin for own in shop.closed for begin, end in own):
        raise InputError("a closure must end after it begins")


def _check_overtime(shop: "Instance") -> None:
    for machine, periods in enumerate(shop.overtime):
        name = shop.machine_names[machine]
        if periods and not (shop.hours and shop.hours[machine]):
            raise InputError(
                f"{name} has overtime, but no hours, and so is always open; give it its hours"
            )
        if len(periods) > limits.MAX_CLOSURES:
            raise InputError(
                f"{name} is over the limit of {limits.MAX_CLOSURES:,} periods of overtime"
            )
        for begin, end in periods:
            period = f"the overtime of {name} from {begin:%Y-%m-%d %H:%M}"
            if end <= begin:
                raise InputError(f"{period} must end after it begins")
            if shop.start is not None and end <= shop.start:
                raise InputError(
                    f"{period} lies before the start, {shop.start:%Y-%m-%d %H:%M}; correct its "
                    "date, or delete it"
                )


def _check_relighting(shop: "Instance") -> None:
    for name, no_idle, relight in zip(shop.machine_names, shop.no_idle, shop.relight, strict=False):
        if relight is not None and not no_idle:
            raise InputError(
                f"{name} has a time to relight, but may idle anyway; make it no-idle, or leave "
                "that time out"
            )


def _check_pauses(shop: "Instance") -> None:
    for machine, may_pause in enumerate(shop.may_pause):
        if may_pause:
            continue
        hours = shop.hours[machine] if shop.hours else None
        if shop.no_idle[machine] and (hours or (shop.closed and shop.closed[machine])):
            raise InputError(
                f"{shop.machine_names[machine]} is no-idle and closes at times, so its operations "
                "must be able to pause; let them pause, or let it idle"
            )
        if hours:
            _check_fit(shop, machine, hours)


def _check_fit(shop: "Instance", machine: int, hours: str) -> None:
    """Overtime does not count, as a job may arrive after it, and would then never be done."""
    assert shop.unit.seconds is not None
    periods = open_lengths(hours)
    if not periods:
        return
    longest = max(periods) // shop.unit.seconds
    for name, times in zip(shop.job_names, shop.times, strict=True):
        time = times[machine]
        if time is not None and time > longest:
            raise InputError(
                f"job {name} takes {_length(shop, time)} on "
                f"{shop.machine_names[machine]}, where it may not pause, but the longest weekly "
                f"shift there has {_length(shop, longest)}; split the job, lengthen a shift, or "
                "let it pause"
            )


def _length(shop: "Instance", ticks: int) -> str:
    text = shop.unit.text(ticks)
    return f"{text} {shop.unit.name}" if shop.unit.name else text
