"""The Gantt chart as a picture."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.cells import cell_len

from noidle import Instance, Schedule
from noidle.toolkit import Ticks, Timetable, figure_style, new_figure, save_figure, unit_name_of
from noidle_planner.colours import CLOSED, LATE, OUT, OUTLINE, SETUP, job_colour
from noidle_planner.handouts.bars import POSITION, Bars, bars_of
from noidle_planner.handouts.legends import Entry, Legend, draw_legends, height_of
from noidle_planner.handouts.looks import FEW_JOBS, bar_labels, colour_groups
from noidle_planner.plan.campaigns import Campaign, campaigns_of
from noidle_planner.plan.machines import Totals, machine_totals
from noidle_planner.plan.orders import Order, orders_of
from noidle_planner.plan.span import Span, span_of
from noidle_planner.plan.stages import operation_count, stages_of
from noidle_planner.words.campaigns import campaigns_in_words
from noidle_planner.words.dates import BriefTimes
from noidle_planner.words.lengths import in_words, working_time
from noidle_planner.words.orders import headline
from noidle_planner.words.stages import NO_ORDERS, cut_in_the_middle
from noidle_planner.words.time_axis import round_marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HALF_BAR = 0.34  # of the distance between two machines
_IDLE = "#8a8a8a"
_HATCH = "////"
_LETTER_WIDTH = 0.068  # inches, at size 8
_UPRIGHT_LABEL_WIDTH = 0.075  # inches, at size 6
_SPACE_BEFORE_NAMES = 14  # points, between a stage's name and its machines'
_LONGEST_NAME = 30
_LONGEST_MACHINE_NAME = 24
_MOST_JOBS_IN_LEGEND = 60
_MOST_CAMPAIGNS_IN_LEGEND = 24
_MOST_JOBS_IN_OWN_COLOURS = 120
_MOST_ROOMY_MACHINES = 25  # With more, a machine's row is too low for two lines.
_MOST_MACHINE_LABELS = 80
_MOST_LABELLED_OPERATIONS = 3000
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}


def write_gantt(schedule: Schedule, path: Path) -> None:
    save_figure(draw_gantt(schedule), path)


def draw_gantt(schedule: Schedule) -> "Figure":
    instance = schedule.instance
    timetable = Timetable.of(schedule)
    orders = orders_of(timetable)
    span = span_of(timetable)
    bars = bars_of(timetable)
    campaigns = campaigns_of(timetable)
    late_work = _late_work(bars, orders)
    colours, colour_key = _colours_and_their_key(instance, orders)
    key = colour_key + _key_to_spans(bars, late_work)
    key_legend, order_legend = _key_and_orders(instance, orders, colours, key)
    legends = [key_legend, _legend_of_campaigns(instance, campaigns, span), order_legend]
    legends = [legend for legend in legends if legend.entries]
    width = min(9 + instance.jobs / 7, 22)
    height = min(1.5 + 0.6 * instance.machines, 18) + height_of(legends, width)
    with figure_style():
        figure = new_figure(width, height)
        axes = figure.add_subplot()
        _draw_work(axes, bars, colours)
        _draw_other_spans(axes, bars, late_work)
        _mark_campaigns(axes, campaigns, span)
        if instance.past:
            _draw_now(axes, instance.past[0].now, span)
        _draw_machine_axis(axes, timetable, span)
        _draw_stages(axes, instance)
        _draw_time_axis(axes, instance, span, int(width))
        _draw_title(axes, instance, orders, span, int(width))
        if operation_count(instance) <= _MOST_LABELLED_OPERATIONS:
            _label_bars(axes, instance, bar_labels(orders), bars, (width - 1.5) / span.length)
        draw_legends(figure, legends)
    return figure


def _late_work(bars: Bars, orders: list[Order]) -> Ticks:
    is_late = np.array([order.late > 0 for order in orders])
    return np.asarray(bars.work[is_late[bars.work[:, POSITION]]])


def _colours_and_their_key(
    instance: Instance, orders: list[Order]
) -> tuple[list[str], list[Entry]]:
    """The colours are by position."""
    groups, group_names = colour_groups(instance)
    if group_names:
        key = [
            Entry(job_colour(group), _short(name, _LONGEST_NAME))
            for group, name in enumerate(group_names)
        ]
        return [job_colour(groups[order.job]) for order in orders], key
    if instance.jobs <= _MOST_JOBS_IN_OWN_COLOURS:
        return [job_colour(position) for position in range(instance.jobs)], []
    # With hundreds of jobs single bars blur, so runs of jobs share a colour.
    run = 10 ** int(math.log10(instance.jobs / 12))
    colours = [job_colour(position // run) for position in range(instance.jobs)]
    return colours, [Entry(job_colour(0), f"the colour changes every {run} jobs")]


def _key_to_spans(bars: Bars, late_work: Ticks) -> list[Entry]:
    kinds = (
        (bars.closed, Entry(CLOSED, "closed")),
        (bars.setups, Entry(SETUP, "changeover")),
        (bars.idle, Entry(_IDLE, "idle")),
        (bars.stops, Entry(OUT, "out", hatch=_HATCH)),
        (late_work, Entry(LATE, "late")),
    )
    return [entry for spans, entry in kinds if len(spans)]


def _key_and_orders(
    instance: Instance, orders: list[Order], colours: list[str], key: list[Entry]
) -> tuple[Legend, Legend]:
    """The key, and the orders that need naming. Orders with their own colours are in the key."""
    no_orders = Legend("", [])
    if instance.jobs > _MOST_JOBS_IN_LEGEND:
        return Legend("", key), no_orders
    labels = bar_labels(orders)
    entries = [
        _entry_of(instance, order, label) for order, label in zip(orders, labels, strict=True)
    ]
    _, group_names = colour_groups(instance)
    if not group_names:
        coloured = [
            entry._replace(swatch=colour) for entry, colour in zip(entries, colours, strict=True)
        ]
        return Legend("", coloured + key), no_orders
    if any(map(_is_a_position, labels, orders)):
        return Legend("", key), Legend("Orders", entries)
    late = [entry for entry, order in zip(entries, orders, strict=True) if order.late]
    return Legend("", key), Legend("Late orders", late)


def _legend_of_campaigns(instance: Instance, campaigns: list[Campaign], span: Span) -> Legend:
    brief = BriefTimes(instance, span)
    texts = campaigns_in_words(instance, campaigns, brief, _MOST_CAMPAIGNS_IN_LEGEND)
    return Legend("Campaigns (▲ light, ▼ let it go out)", [Entry(None, text) for text in texts])


def _entry_of(instance: Instance, order: Order, label: str) -> Entry:
    text = _short(order.name, _LONGEST_NAME)
    if _is_a_position(label, order):
        text = f"{label}  {text}"
    if order.late:
        return Entry(None, f"{text} ({in_words(instance, order.late)} late)", LATE)
    return Entry(None, text)


def _is_a_position(label: str, order: Order) -> bool:
    return label == str(order.position) and label != order.name


def _draw_spans(
    axes: "Axes", spans: Ticks, half_height: float, colour: Any, shift: float = 0, **style: Any
) -> None:
    from matplotlib.collections import PolyCollection

    if not len(spans):
        return
    machines, _, starts, ends = spans.T
    low = machines + shift - half_height
    high = machines + shift + half_height
    corners: Any = np.array([(starts, low), (ends, low), (ends, high), (starts, high)], float)
    style = {"linewidths": 0, "rasterized": len(spans) > 50_000} | style
    axes.add_collection(PolyCollection(corners.transpose(2, 0, 1), facecolors=colour, **style))


def _draw_work(axes: "Axes", bars: Bars, colours: list[str]) -> None:
    outline: dict[str, Any]
    if len(colours) <= 60:
        outline = {"edgecolors": OUTLINE, "linewidths": 0.5}
    elif len(colours) <= 1000:
        outline = {"edgecolors": "white", "linewidths": 0.15}
    else:
        outline = {"edgecolors": "white", "linewidths": 0}
    of_work = [colours[position] for position in bars.work[:, POSITION]]
    of_pauses = [colours[position] for position in bars.pauses[:, POSITION]]
    _draw_spans(axes, bars.work, _HALF_BAR, of_work, zorder=2, **outline)
    _draw_spans(axes, bars.pauses, 0.05, of_pauses, **outline)


def _draw_other_spans(axes: "Axes", bars: Bars, late_work: Ticks) -> None:
    _draw_spans(axes, bars.closed, 0.5, CLOSED, zorder=0.4)
    _draw_spans(axes, bars.setups, _HALF_BAR, SETUP)
    _draw_spans(axes, bars.idle, 0.04, _IDLE)
    _draw_spans(axes, bars.stops, 0.16, "white", edgecolors=OUT, hatch=_HATCH, linewidths=0.5)
    # A stripe under each bar, which shows in grey too.
    _draw_spans(axes, late_work, 0.05, LATE, shift=_HALF_BAR + 0.06)


def _mark_campaigns(axes: "Axes", campaigns: list[Campaign], span: Span) -> None:
    """A triangle over the bars where each begins, and one where it ends."""
    begins = [(one.lit, one.machine) for one in campaigns if one.lit is not None]
    ends = [(one.out, one.machine) for one in campaigns if one.out >= span.begin]
    for points, marker in ((begins, "^"), (ends, "v")):
        if points:
            times, machines = np.array(points).T
            heights = machines - _HALF_BAR - 0.08
            axes.scatter(times, heights, s=36, color=OUT, marker=marker, zorder=3, clip_on=False)


def _draw_now(axes: "Axes", now: int, span: Span) -> None:
    axes.axvspan(span.begin, now, color="white", alpha=0.55, linewidth=0, zorder=4)
    axes.axvline(now, color="black", linewidth=1.2, zorder=5)
    axes.annotate("now", (now, -0.6), (3, -1), textcoords="offset points", va="top", size=7)


def _draw_machine_axis(axes: "Axes", timetable: Timetable, span: Span) -> None:
    instance = timetable.instance
    separator = "\n" if instance.machines <= _MOST_ROOMY_MACHINES else " "
    totals = machine_totals(timetable, span)
    labels = []
    for stage in stages_of(instance):
        shorten = cut_in_the_middle if stage.is_a_group else _short
        for machine in stage.machines:
            label = shorten(totals[machine].name, _LONGEST_MACHINE_NAME)
            if remark := _remark_on(instance, machine, totals[machine]):
                label += f"{separator}({remark})"
            labels.append(label)
    shown = range(0, instance.machines, math.ceil(instance.machines / _MOST_MACHINE_LABELS))
    axes.set_yticks(shown, [labels[machine] for machine in shown])
    for machine, text in zip(shown, axes.get_yticklabels(), strict=True):
        stands_out = instance.mixed and instance.no_idle[machine]
        text.set(parse_math=False, fontweight="bold" if stands_out else "normal")
    axes.set_ylim(instance.machines - 0.5, -0.6)


def _remark_on(instance: Instance, machine: int, totals: Totals) -> str:
    if not totals.jobs:
        return NO_ORDERS
    if not instance.mixed:
        return ""
    if instance.no_idle[machine]:
        return "no-idle"
    return f"idle {working_time(instance, totals.idle)}"


def _draw_stages(axes: "Axes", instance: Instance) -> None:
    """A line between any two stages, and the groups' names to the left of their machines'."""
    stages = stages_of(instance)
    groups = [stage for stage in stages if stage.is_a_group]
    if not groups:
        return
    shown = groups[:: math.ceil(len(groups) / _MOST_MACHINE_LABELS)]
    pixels = max(label.get_window_extent().width for label in axes.get_yticklabels())
    points = 72 * pixels / axes.figure.dpi + _SPACE_BEFORE_NAMES
    side = axes.secondary_yaxis("left")
    side.spines["left"].set(position=("outward", points), visible=False)
    side.set_yticks(
        [(stage.machines[0] + stage.machines[-1]) / 2 for stage in shown],
        [_short(stage.name, _LONGEST_MACHINE_NAME) for stage in shown],
        parse_math=False,
        fontweight="bold",
    )
    side.tick_params(length=0)

    # The lines run on between the machines' names.
    borders = [stage.machines[0] - 0.5 for stage in stages[1:]]
    side.set_yticks(borders, minor=True)
    side.tick_params(which="minor", direction="in", length=points, color=OUTLINE, width=0.6)
    for border in borders:
        axes.axhline(border, color=OUTLINE, linewidth=0.6)


def _draw_time_axis(axes: "Axes", instance: Instance, span: Span, inches: int) -> None:
    axes.set_xlim(span.begin, span.begin + span.length * 1.005)
    marks = round_marks(instance, span, most=inches)
    axes.set_xticks([float(ticks) for ticks in marks], list(marks.values()))
    if instance.start is None:
        unit = instance.unit.clock or unit_name_of(instance)
        axes.set_xlabel(f"time ({unit})" if unit else "time")
    axes.grid(axis="x", color="#d4d4d4")


def _draw_title(
    axes: "Axes", instance: Instance, orders: list[Order], span: Span, inches: int
) -> None:
    title = f"{_short(instance.name, 40)}: {headline(instance, orders, span)}"
    if not instance.mixed:
        title += "; all machines no-idle"
    axes.set_title(_broken_at_commas(title, 11 * inches - 10), loc="left")


def _broken_at_commas(text: str, letters_a_line: int) -> str:
    """So that no date or length is torn apart."""
    first, *clauses = text.split(", ")
    lines = [first]
    for clause in clauses:
        if len(lines[-1]) + len(clause) < letters_a_line:
            lines[-1] += f", {clause}"
        else:
            lines[-1] += ","
            lines.append(clause)
    return "\n".join(lines)


def _label_bars(
    axes: "Axes", instance: Instance, labels: list[str], bars: Bars, inches_a_tick: float
) -> None:
    """On the longest piece of each operation: along it, or else upright, or else over it."""
    labelled = set()  # the positions of the orders that have a label somewhere
    narrow_bars = []
    for (machine, position), (start, end) in _longest_pieces(bars).items():
        room = (end - start) * inches_a_tick
        middle = (start + end) / 2
        label = labels[position]
        if room >= _LETTER_WIDTH * (cell_len(label) + 0.1):
            axes.text(middle, machine, label, size=8, **_CENTRED)
            labelled.add(position)
        elif room >= _UPRIGHT_LABEL_WIDTH and instance.machines <= _MOST_ROOMY_MACHINES:
            axes.text(middle, machine, label, size=6, rotation=90, **_CENTRED)
            labelled.add(position)
        else:
            narrow_bars.append((position, machine, middle))
    if instance.jobs > _MOST_JOBS_IN_LEGEND:
        return

    # A larger chart would be crowded by more than one such label an order.
    labels_every_bar = instance.jobs <= FEW_JOBS and instance.machines <= _MOST_ROOMY_MACHINES
    taken_until = [-math.inf] * instance.machines
    for position, machine, middle in sorted(narrow_bars):
        label = labels[position]
        half_width = 0.5 * cell_len(label) * _LETTER_WIDTH / inches_a_tick
        is_wanted = labels_every_bar or position not in labelled
        if is_wanted and middle - half_width >= taken_until[machine]:
            axes.text(middle, machine - _HALF_BAR - 0.09, label, size=6.5, **_CENTRED)
            taken_until[machine] = middle + half_width
            labelled.add(position)


def _longest_pieces(bars: Bars) -> dict[tuple[int, int], tuple[int, int]]:
    """By machine and position: the start and the end."""
    longest: dict[tuple[int, int], tuple[int, int]] = {}
    for machine, position, start, end in bars.work.tolist():
        other_start, other_end = longest.get((machine, position), (0, 0))
        if end - start >= other_end - other_start:
            longest[machine, position] = start, end
    return longest


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
