"""The Gantt chart as a picture."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.cells import cell_len

from noidle.output.figures import JOB_COLOURS, figure_style, new_figure, save_figure
from noidle.output.orders import headline, orders_of
from noidle.problem.posing import lateness
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle_files.handouts.time_axis import round_marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HALF_BAR = 0.34
_INCHES_A_LETTER = 0.068
_MOST_IN_LEGEND, _LONGEST_NAME = 60, 30
LATE = "#c1121f"
_MOST_MACHINE_LABELS = 80
_MOST_LABELLED_OPERATIONS = 3000


def write_gantt(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    save_figure(draw_gantt(schedule), path)


def draw_gantt(schedule: Schedule) -> "Figure":
    instance = schedule.instance
    width = min(9 + instance.jobs / 7, 22)
    legend_rows = math.ceil(instance.jobs / 4) if instance.jobs <= _MOST_IN_LEGEND else 1
    height = min(1.5 + 0.5 * instance.machines, 18) + 0.2 * legend_rows
    with figure_style():
        figure = new_figure(width, height)
        axes = figure.add_subplot()
        _draw_bars(axes, schedule)
        _draw_axes(axes, schedule)
        if instance.jobs * instance.machines <= _MOST_LABELLED_OPERATIONS:
            _label_bars(axes, schedule, width - 2)
        _draw_legend(figure, schedule)
    return figure


def _boxes(starts: Any, ends: Any, rows: Any, half: float) -> Any:
    corners = [
        (starts, rows - half),
        (ends, rows - half),
        (ends, rows + half),
        (starts, rows + half),
    ]
    return np.array(corners, dtype=float).transpose(2, 0, 1)


def _draw_bars(axes: "Axes", schedule: Schedule) -> None:
    from matplotlib.collections import PolyCollection

    instance, order = schedule.instance, list(schedule.order)
    starts, ends = schedule.starts[:, order], schedule.ends[:, order]
    rows, positions = np.nonzero(ends > starts)
    # With hundreds of jobs single bars blur, so runs of jobs share a colour.
    run = _jobs_a_colour(instance.jobs)
    bars = PolyCollection(
        _boxes(starts[rows, positions], ends[rows, positions], rows, _HALF_BAR),
        facecolors=[JOB_COLOURS[position // run % len(JOB_COLOURS)] for position in positions],
        edgecolors="#333333" if instance.jobs <= 60 else "white",
        linewidths=0.5 if instance.jobs <= 60 else 0.15 * (instance.jobs <= 1000),
        rasterized=len(rows) > 50_000,
    )
    axes.add_collection(bars)
    late = np.array(lateness(instance, schedule.ends))[order] > 0
    if late.any():
        # A stripe under each bar, which shows in grey too.
        rows, positions = rows[late[positions]], positions[late[positions]]
        stripes = _boxes(
            starts[rows, positions], ends[rows, positions], rows + _HALF_BAR + 0.06, 0.06
        )
        axes.add_collection(PolyCollection(stripes, facecolors=LATE, linewidths=0))
    rows, positions = np.nonzero(starts[:, 1:] > ends[:, :-1])
    if len(rows):
        gaps = _boxes(ends[rows, positions], starts[rows, positions + 1], rows, _HALF_BAR / 2)
        axes.add_collection(PolyCollection(gaps, facecolors="#555555", linewidths=0))


def _jobs_a_colour(jobs: int) -> int:
    return 1 if jobs <= 120 else 10 ** int(math.log10(jobs / 12))


def _draw_axes(axes: "Axes", schedule: Schedule) -> None:
    instance, unit = schedule.instance, schedule.instance.unit
    starts, ends = schedule.starts, schedule.ends
    idle = ends.max(axis=1) - starts.min(axis=1) - instance.matrix.sum(axis=1)
    labels = [
        _short(name, 24)
        + ("" if not instance.mixed else " (no-idle)" if flag else f" (idle {unit.text(pause)})")
        for name, flag, pause in zip(instance.machine_names, instance.no_idle, idle, strict=True)
    ]
    shown = range(0, instance.machines, math.ceil(instance.machines / _MOST_MACHINE_LABELS))
    axes.set_yticks(shown, [labels[machine] for machine in shown])
    for machine, label in zip(shown, axes.get_yticklabels(), strict=True):
        label.set(
            parse_math=False,
            fontweight="bold" if instance.mixed and instance.no_idle[machine] else "normal",
        )
    axes.set_ylim(instance.machines - 0.5, -0.6)
    axes.set_xlim(0, max(int(ends.max()), 1) * 1.005)
    marks = round_marks(instance, int(ends.max()), int(axes.figure.bbox.width / axes.figure.dpi))
    axes.set_xticks([float(ticks) for ticks in marks], list(marks.values()))
    if instance.start is None:
        axes.set_xlabel(f"time ({unit.clock})" if unit.clock else "time")
    axes.grid(axis="x", color="#e4e4e4")
    axes.set_title(
        f"{_short(instance.name, 40)}: {headline(schedule)}"
        + ("" if instance.mixed else "; all machines no-idle"),
        loc="left",
    )


def _is_numbered(schedule: Schedule) -> bool:
    """Short bars and the legend show positions, unless the names are as short."""
    names = schedule.instance.job_names
    return len(names) <= _MOST_IN_LEGEND and max(map(len, names)) > 3


def _label_bars(axes: "Axes", schedule: Schedule, inches: float) -> None:
    instance, scale = schedule.instance, inches / _INCHES_A_LETTER / max(schedule.ends.max(), 1)
    middles, letters = (schedule.starts + schedule.ends) / 2, instance.matrix * scale
    numbered, free_from = _is_numbered(schedule), np.full(instance.machines, -np.inf)
    for position, job in enumerate(schedule.order, 1):
        labels, named = [instance.job_names[job], *[str(position)] * numbered], False
        for machine, room in enumerate(letters[:, job]):
            if label := next((text for text in labels if cell_len(text) + 0.1 <= room), None):
                _write(axes, middles[machine, job], machine, label, 8)
                named = True
        if not named and instance.jobs <= _MOST_IN_LEGEND:
            # Over its longest bar that has no neighbour's label there.
            label = labels[-1]
            half = 0.5 * cell_len(label) / scale
            is_free = middles[:, job] - half >= free_from
            machine = int(np.argmax(np.where(is_free, letters[:, job], -1)))
            _write(axes, middles[machine, job], machine - _HALF_BAR - 0.11, label, 6.5)
            free_from[machine] = middles[machine, job] + half


def _write(axes: "Axes", x: float, y: float, label: str, size: float) -> None:
    axes.text(x, y, label, ha="center", va="center", size=size, in_layout=False)


def _draw_legend(figure: "Figure", schedule: Schedule) -> None:
    from matplotlib.patches import Patch

    jobs = schedule.instance.jobs
    entries, late = [], set[str]()
    if jobs <= _MOST_IN_LEGEND:
        numbered, spell = _is_numbered(schedule), schedule.instance.unit.text
        for order in orders_of(schedule):
            label = f"{order.position}  " * numbered + _short(order.name, _LONGEST_NAME)
            label += f" ({spell(order.late)} late)" * bool(order.late)
            entries.append((JOB_COLOURS[(order.position - 1) % len(JOB_COLOURS)], label))
            late |= {label} if order.late else set()
    elif (run := _jobs_a_colour(jobs)) > 1:
        entries = [(JOB_COLOURS[0], f"the colour changes every {run} jobs")]
    if schedule.instance.mixed:
        entries.append(("#555555", "idle"))
    if any(lateness(schedule.instance, schedule.ends)):
        entries.append((LATE, "late"))
    if not entries:
        return
    longest = max(len(label) for _, label in entries)
    columns = min(len(entries), int(figure.get_figwidth() / (0.6 + 0.066 * longest)))
    # matplotlib fills a legend by columns; the order of jobs reads by rows.
    entries = [entry for column in range(columns) for entry in entries[column::columns]]
    handles = [Patch(facecolor=colour, edgecolor="#333333", linewidth=0.5) for colour, _ in entries]
    legend = figure.legend(
        handles, ["job"] * len(handles), loc="outside lower center", ncols=columns, frameon=False
    )
    # Set afterwards, as matplotlib hides labels that start with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, color=LATE if label in late else "black")


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
