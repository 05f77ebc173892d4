"""What the page's script draws. Jobs go by position, and times are in ticks."""

import datetime as dt
from functools import cache, partial

import numpy as np

from noidle import Instance
from noidle.toolkit import Ticks, Timetable, WallClock, shown_names, unit_name_of
from noidle_planner.colours import CLOSED, LATE, OUT, SETUP, job_colour
from noidle_planner.handouts.bars import MACHINE, POSITION, bars_of
from noidle_planner.handouts.looks import bar_labels, changeover_names, colour_groups
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.plan.orders import Order
from noidle_planner.plan.span import Span
from noidle_planner.plan.stages import stages_of
from noidle_planner.words.lengths import working_time
from noidle_planner.words.time_axis import CLOCK_STEPS


def chart_data(timetable: Timetable, orders: list[Order], span: Span) -> dict[str, object]:
    instance = timetable.instance
    jobs = list(timetable.sequence)
    bars = bars_of(timetable)
    seconds_a_tick = instance.unit.model_copy(update={"name": unit_name_of(instance)}).seconds
    return {
        "names": timetable.job_names,
        "labels": bar_labels(orders),
        "late": [order.late for order in orders],
        "due": [order.due for order in orders],
        "entered": [order.start for order in orders],
        "done": [order.end for order in orders],
        "machines": shown_names(instance),
        "hasStages": bool(instance.stages),
        "stages": [
            {"name": stage.name, "machines": list(stage.machines), "isAGroup": stage.is_a_group}
            for stage in stages_of(instance)
        ],
        "noIdle": instance.no_idle if instance.mixed else [],
        "starts": _by_position(timetable, timetable.starts),
        "ends": _by_position(timetable, timetable.ends),
        "times": _by_position(timetable, instance.matrix),
        "pauses": _by_machine(instance, bars.pauses),
        "closed": _by_machine(instance, bars.closed),
        "setups": _by_machine(instance, bars.setups),
        "stops": _by_machine(instance, bars.stops),
        "campaigns": campaigns_of(timetable),
        "changes": _changeover_texts(timetable),
        "begin": span.begin,
        "length": span.length,
        "now": instance.past[0].now if instance.past else None,
        "decimals": instance.unit.decimals,
        "clock": instance.unit.clock,
        "seconds": None if seconds_a_tick is None else float(seconds_a_tick),
        "showsSeconds": WallClock(instance).shows_seconds,
        "start": instance.start.replace(tzinfo=dt.UTC).timestamp() if instance.start else None,
        "colours": _colours(instance, jobs),
        "inks": {"late": LATE, "setup": SETUP, "closed": CLOSED, "out": OUT},
        "clockSteps": CLOCK_STEPS,
    }


def _by_position(timetable: Timetable, times: Ticks) -> object:
    """For each machine. None stands where the job is not on that machine."""
    masked = np.ma.masked_array(times, mask=~timetable.visits)
    return masked[:, list(timetable.sequence)].tolist()


def _by_machine(instance: Instance, spans: Ticks) -> list[object]:
    """For each machine, rows of a position, a start and an end."""
    first_rows = np.searchsorted(spans[:, MACHINE], range(1, instance.machines))
    return [own[:, POSITION:].tolist() for own in np.split(spans, first_rows)]


def _changeover_texts(timetable: Timetable) -> list[dict[int, str]]:
    """By machine and position, such as "15 min, White to Sand"."""
    instance = timetable.instance
    positions = np.argsort(timetable.sequence).tolist()  # by job
    _, setups = timetable.setups()
    in_words = cache(partial(working_time, instance))
    by_machine = []
    for machine, queue in enumerate(timetable.queues):
        lengths = setups[machine].tolist()
        texts = {}
        for job, name in zip(queue, changeover_names(instance, machine, queue), strict=True):
            if lengths[job]:
                length = in_words(lengths[job])
                texts[positions[job]] = f"{length}, {name}" if name else length
        by_machine.append(texts)
    return by_machine


def _colours(instance: Instance, jobs: list[int]) -> list[str]:
    groups, group_names = colour_groups(instance)
    if group_names:
        return [job_colour(groups[job]) for job in jobs]
    return [job_colour(position) for position in range(instance.jobs)]
