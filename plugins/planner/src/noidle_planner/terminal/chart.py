"""The Gantt chart in the terminal. Each character shows what a machine does in its middle."""

import itertools

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from noidle import Instance
from noidle.toolkit import Ticks, Timetable, clock_of, out
from noidle_planner.colours import job_colour
from noidle_planner.plan.campaigns import timed_stops_of
from noidle_planner.plan.span import Span
from noidle_planner.terminal.labels import machine_labels, stage_headings
from noidle_planner.words.dates import BriefTimes
from noidle_planner.words.stages import NO_ORDERS
from noidle_planner.words.time_axis import midnights

_NARROWEST_CHART = 10
# A machine's state is the position of the job that it works on, from 0, or else one of these.
_OFF = -1  # before its first job, or after its last
_IDLE = -2
_SETUP = -3
_CLOSED = -4
_OUT = -5  # between two campaigns


def print_chart(timetable: Timetable, span: Span) -> None:
    instance = timetable.instance
    marks_no_idle = instance.mixed and any(instance.no_idle)
    labels = _labels(instance, marks_no_idle)
    headings = stage_headings(instance)
    label_width = cell_len(labels[0])
    width = max(out.width - label_width - 1, _NARROWEST_CHART)
    instants = span.begin + ((np.arange(width) + 0.5) * span.length / width).astype(np.int64)
    setup_starts, setups = timetable.setups()
    stops = timed_stops_of(timetable)

    seen: set[int] = set()
    for machine, label in enumerate(labels):
        if machine in headings:
            out.print(headings[machine])
        if not timetable.queues[machine]:
            out.print(Text.assemble(label, (NO_ORDERS, "dim")), soft_wrap=True)
            continue
        own_stops = [(stop.since, stop.until) for stop in stops if stop.machine == machine]
        states = _states(
            timetable, machine, setup_starts[machine], setups[machine], own_stops, instants
        )
        seen.update(states)
        out.print(Text(label) + _bars(timetable, states), no_wrap=True, crop=False)

    for line in _time_axis(instance, span, width):
        out.print(" " * label_width + line, style="dim", soft_wrap=True)

    legend = []
    if marks_no_idle:
        legend.append("* no-idle")
    if instance.mixed or _IDLE in seen:
        legend.append(f"{_sign(_IDLE)} idle")
    if _SETUP in seen:
        legend.append(f"{_sign(_SETUP)} changeover")
    if _CLOSED in seen:
        legend.append(f"{_sign(_CLOSED)} closed")
    if _OUT in seen:
        legend.append(f"{_sign(_OUT)} out")
    if legend:
        out.print("   ".join(legend), style="dim")


def _time_axis(instance: Instance, span: Span, width: int) -> list[str]:
    """A ruler of the days if there are several, and a line with the first and the last time."""
    brief = BriefTimes(instance, span)
    begin = brief.time(span.begin) if instance.start else "0"
    ends = begin + brief.time(span.end).rjust(width - len(begin))
    if instance.start is None:
        return [ends]
    mark_width = len(f"|{brief.day(instance.start)} ")
    days = midnights(instance, span, most=max(width // mark_width, 1))
    if len(days) < 2:
        return [ends]
    ruler = ""
    for ticks, day in days.items():
        column = int((ticks - span.begin) * width / span.length)
        if column + mark_width <= width + 1:
            ruler = f"{ruler:{column}}|{brief.day(day)}"
    return [ruler, ends]


def _labels(instance: Instance, marks_no_idle: bool) -> list[str]:
    """All of one width."""
    labels = []
    for label, is_no_idle in zip(machine_labels(instance), instance.no_idle, strict=True):
        if marks_no_idle:
            label += "*" if is_no_idle else " "
        labels.append(label + " ")
    return labels


def _states(
    timetable: Timetable,
    machine: int,
    setup_starts: Ticks,
    setups: Ticks,
    stops: list[tuple[int, int]],
    instants: Ticks,
) -> list[int]:
    """The machine's state at each instant. The set-ups, by job, and `stops` are its own."""
    queue = np.array(timetable.queues[machine])
    # In a plan's past, a machine may have taken the jobs in another sequence.
    jobs = queue[np.argsort(timetable.starts[machine, queue], kind="stable")]
    positions = np.argsort(timetable.sequence)[jobs]
    starts = timetable.starts[machine, jobs]
    ends = timetable.ends[machine, jobs]
    latest = np.searchsorted(setup_starts[jobs], instants, side="right") - 1
    clock = clock_of(timetable.instance, machine)

    # Each line overrules those before it.
    states = np.where(instants < ends[latest], positions[latest], _IDLE)
    is_before_the_operation = instants < starts[latest]
    set_up_by = clock.open_time_by(setup_starts[jobs]) + setups[jobs]
    states[is_before_the_operation] = _IDLE
    states[is_before_the_operation & (clock.open_time_by(instants) < set_up_by[latest])] = _SETUP
    states[clock.open_time_by(instants + 1) == clock.open_time_by(instants)] = _CLOSED
    states[(latest < 0) | (instants >= ends[-1])] = _OFF
    for since, until in stops:
        states[(since <= instants) & (instants < until)] = _OUT
    return [int(state) for state in states]


def _bars(timetable: Timetable, states: list[int]) -> Text:
    runs = [(state, len(list(run))) for state, run in itertools.groupby(states)]
    if runs[-1][0] == _OFF:
        runs.pop()
    fills = itertools.cycle("#=" if out.options.ascii_only else "█▒")
    line = Text()
    for state, length in runs:
        if state < 0:
            line.append(_sign(state) * length)
        else:
            name = timetable.instance.job_names[timetable.sequence[state]]
            line.append(_bar(name, state, length, next(fills)))
    return line


def _sign(state: int) -> str:
    idle = "." if out.options.ascii_only else "·"
    return {_OFF: " ", _IDLE: idle, _SETUP: "/", _CLOSED: "_", _OUT: "~"}[state]


def _bar(name: str, position: int, length: int, fill: str) -> Text:
    """In colour a bar is a background; without, neighbours differ by their fill."""
    style = ""
    if out.color_system is not None and not out.no_color:
        fill = " "
        style = f"black on {job_colour(position)}"
    label = name if cell_len(name) < length else ""
    spare = length - cell_len(label)
    return Text(fill * (spare - spare // 2) + label + fill * (spare // 2), style=style)
