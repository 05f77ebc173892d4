"""The Gantt chart as a picture."""

import math
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.cells import cell_len

from noidle.output.figures import JOB_COLOURS, figure_style, new_figure, save_figure
from noidle.output.machines import machine_totals
from noidle.output.orders import headline, orders_of, times_of
from noidle.problem.instance import counts_of
from noidle.problem.lengths import in_words
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle_files.handouts.bars import CLOSED, LATE, SETUP, Bars, bars_of
from noidle_files.handouts.looks import colour_groups, labels_of
from noidle_files.handouts.time_axis import round_marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HALF_BAR, _IDLE = 0.34, "#8a8a8a"
# Inches that a letter takes along the line at size 8, and across it at size 6.
_LETTER, _UPRIGHT = 0.068, 0.075
_MOST_IN_LEGEND, _LONGEST_NAME = 60, 30
_MOST_MACHINE_LABELS = 80
_MOST_LABELLED_OPERATIONS = 3000


def write_gantt(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    save_figure(draw_gantt(schedule), path)


def draw_gantt(schedule: Schedule) -> "Figure":
    instance, bars, (colours, entries) = schedule.instance, bars_of(schedule), _colours(schedule)
    width = min(9 + instance.jobs / 7, 22)
    height = min(1.5 + 0.6 * instance.machines, 18) + 0.2 * math.ceil(len(entries) / 4)
    end = max(max(order.end for order in orders_of(schedule)), 1)
    with figure_style():
        figure = new_figure(width, height)
        axes = figure.add_subplot()
        entries += _draw_bars(axes, schedule, bars, colours)
        _draw_axes(axes, schedule, end)
        if instance.jobs * instance.machines <= _MOST_LABELLED_OPERATIONS:
            _label_bars(axes, schedule, bars, (width - 1.5) / end)
        _draw_legend(figure, entries)
    return figure


def _colours(schedule: Schedule) -> tuple[list[str], list[tuple[str | None, str]]]:
    """By position, and the legend's entries for them and for labels that are not names."""
    instance, labels, entries = schedule.instance, labels_of(schedule), []
    groups, names = colour_groups(instance)
    # With hundreds of jobs single bars blur, so runs of jobs share a colour.
    run = 1 if instance.jobs <= 120 else 10 ** int(math.log10(instance.jobs / 12))
    numbers = [groups[job] if names else at // run for at, job in enumerate(schedule.order)]
    colours = [JOB_COLOURS[number % len(JOB_COLOURS)] for number in numbers]
    entries += [
        (JOB_COLOURS[at % len(JOB_COLOURS)], _short(name, _LONGEST_NAME))
        for at, name in enumerate(names)
    ]
    if run > 1 and not names:
        entries.append((JOB_COLOURS[0], f"the colour changes every {run} jobs"))
    for order, label, colour in zip(orders_of(schedule), labels, colours, strict=True):
        is_number = label not in order.name or (label == str(order.position) != order.name)
        if instance.jobs <= _MOST_IN_LEGEND and (is_number or order.late or not names):
            late = f" ({in_words(instance, order.late)} late)" * bool(order.late)
            text = f"{label}  " * is_number + _short(order.name, _LONGEST_NAME) + late
            entries.append((None if names else colour, text))  # type: ignore[arg-type]
    return colours, list(entries)


def _draw_bars(
    axes: "Axes", schedule: Schedule, bars: Bars, colours: list[str]
) -> list[tuple[str, str]]:
    """Returns the legend's entries for what it has drawn."""
    from matplotlib.collections import PolyCollection

    instance, entries = schedule.instance, []

    def draw(
        spans: Any, half: float, colour: Any, name: str = "", shift: float = 0, **style: Any
    ) -> None:
        rows, _, starts, ends = spans.T
        low, high = rows + shift - half, rows + shift + half
        corners: Any = np.array([(starts, low), (ends, low), (ends, high), (starts, high)], float)
        style = {"linewidths": 0, "rasterized": len(rows) > 50_000} | style
        if len(rows):
            axes.add_collection(
                PolyCollection(corners.transpose(2, 0, 1), facecolors=colour, **style)
            )
            entries.extend([(colour, name)] * bool(name))

    outline: dict[str, Any] = {
        "edgecolors": "#333333" if instance.jobs <= 60 else "white",
        "linewidths": 0.5 if instance.jobs <= 60 else 0.15 * (instance.jobs <= 1000),
    }
    draw(bars.work, _HALF_BAR, [colours[at] for at in bars.work[:, 1]], zorder=2, **outline)
    draw(bars.closed, 0.5, CLOSED, "closed", zorder=0.4)
    draw(bars.pauses, 0.05, [colours[at] for at in bars.pauses[:, 1]], **outline)
    draw(bars.setups, _HALF_BAR, SETUP, "changeover")
    draw(bars.idle, 0.04, _IDLE, "idle")
    # A stripe under each bar, which shows in grey too.
    late = np.array([order.late > 0 for order in orders_of(schedule)])
    draw(bars.work[late[bars.work[:, 1]]], 0.05, LATE, "late", _HALF_BAR + 0.06)
    if instance.past:
        now = instance.past[0].now
        axes.axvspan(0, now, color="white", alpha=0.55, linewidth=0, zorder=4)
        axes.axvline(now, color="black", linewidth=1.2, zorder=5)
        axes.annotate("now", (now, -0.6), (3, -1), textcoords="offset points", va="top", size=7)
    return entries


def _draw_axes(axes: "Axes", schedule: Schedule, end: int) -> None:
    instance = schedule.instance
    labels = [
        _short(one.name, 24)
        + ("\n" if instance.machines <= 25 else " ") * instance.mixed
        + ("(no-idle)" if flag else f"(idle {in_words(instance, one.idle)})") * instance.mixed
        for one, flag in zip(machine_totals(*times_of(schedule)), instance.no_idle, strict=True)
    ]
    shown = range(0, instance.machines, math.ceil(instance.machines / _MOST_MACHINE_LABELS))
    axes.set_yticks(shown, [labels[machine] for machine in shown])
    for machine, label in zip(shown, axes.get_yticklabels(), strict=True):
        label.set(
            parse_math=False,
            fontweight="bold" if instance.mixed and instance.no_idle[machine] else "normal",
        )
    axes.set_ylim(instance.machines - 0.5, -0.6)
    axes.set_xlim(0, end * 1.005)
    marks = round_marks(instance, end, inches := int(axes.figure.bbox.width / axes.figure.dpi))
    axes.set_xticks([float(ticks) for ticks in marks], list(marks.values()))
    if instance.start is None:
        unit = instance.unit.clock or counts_of(instance)
        axes.set_xlabel(f"time ({unit})" if unit else "time")
    axes.grid(axis="x", color="#d4d4d4")
    title = f"{_short(instance.name, 40)}: {headline(schedule)}"
    title += "" if instance.mixed else "; all machines no-idle"
    axes.set_title(textwrap.fill(title, int(11 * inches) - 10), loc="left")


def _label_bars(axes: "Axes", schedule: Schedule, bars: Bars, inches_a_tick: float) -> None:
    """On the longest piece of each operation: along it, or else upright."""
    labels, machines, named = labels_of(schedule), schedule.instance.machines, set()
    place: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}
    longest = sorted(bars.work.tolist(), key=lambda piece: piece[3] - piece[2])
    pieces = {(row, at): (start, end) for row, at, start, end in longest}
    for (row, at), (start, end) in pieces.items():
        room, label = (end - start) * inches_a_tick, labels[at]
        if room >= _LETTER * (cell_len(label) + 0.1):
            axes.text((start + end) / 2, row, label, size=8, **place)
        elif room >= _UPRIGHT and machines <= 25:
            axes.text((start + end) / 2, row, label, size=6, rotation=90, **place)
        else:
            continue
        named.add(at)
    free_from = np.full(machines, -np.inf)
    for at in (
        at for at in range(len(labels)) if at not in named and len(labels) <= _MOST_IN_LEGEND
    ):
        # Over a bar that has no neighbour's label there.
        half = 0.5 * cell_len(labels[at]) * _LETTER / inches_a_tick
        own = {row: sum(pieces[row, at]) / 2 for row in range(machines) if (row, at) in pieces}
        if (
            row := next((row for row in own if own[row] - half >= free_from[row]), None)
        ) is not None:
            axes.text(own[row], row - _HALF_BAR - 0.09, labels[at], size=6.5, **place)
            free_from[row] = own[row] + half


def _draw_legend(figure: "Figure", entries: list[tuple[str | None, str]]) -> None:
    from matplotlib.patches import Patch

    if not entries:
        return
    longest = max(len(label) for _, label in entries)
    columns = min(len(entries), int(figure.get_figwidth() / (0.6 + 0.066 * longest)))
    # matplotlib fills a legend by columns; the order of jobs reads by rows.
    entries = [entry for column in range(columns) for entry in entries[column::columns]]
    handles = [
        Patch(facecolor=colour or "none", edgecolor="#333333", linewidth=0.5 * bool(colour))
        for colour, _ in entries
    ]
    legend = figure.legend(
        handles, ["job"] * len(handles), loc="outside lower center", ncols=columns, frameon=False
    )
    # Set afterwards, as matplotlib hides labels that start with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, color=LATE if label.endswith(" late)") else "black")


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
