"""Small tables for notebooks, and the wording that they share with other outputs."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from noidle.errors import listing
from noidle.problem.calendar import WallClock
from noidle.problem.instance import Instance
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.posing import job_ends, lateness
from noidle.problem.sequences import job_starts
from noidle.problem.stops import relights_of

if TYPE_CHECKING:
    from noidle.problem.schedule import Schedule

# Of a long sequence, so many first and last jobs are shown.
_FIRST = 15
_LAST = 5


def marked_if_weighted(value: str, instance: Instance, objective: Goal) -> str:
    """A weighted tardiness looks like a delay, but no order need be late by so much."""
    if isinstance(objective, Tardiness) and instance.weights:
        return f"{value} weighted"
    return value


def facts_html(facts: Iterable[tuple[str, str | None]]) -> str:
    rows = (f"<tr><th>{name}</th>{_cells('td', [text])}</tr>" for name, text in facts if text)
    return _table(rows)


def orders_html(schedule: "Schedule") -> str:
    """The table of jobs; with stages, that of the queues; and that of any stops."""
    instance, sequence = schedule.instance, schedule.order
    ends = schedule.ends
    start_of, end_of = job_starts(schedule.starts), job_ends(instance, ends)
    late = lateness(instance, ends)
    wall_clock = WallClock(instance)

    def when(ticks: int | None) -> str:
        if ticks is None:
            return ""
        return wall_clock.in_full(ticks) if instance.start else instance.unit.text(ticks)

    def row(position: int) -> list[str]:
        job = sequence[position]
        name = instance.job_names[job]
        cells = [str(position + 1), name, when(start_of[job]), when(end_of[job])]
        if instance.due:
            cells += [when(instance.due[job]), instance.unit.text(late[job])]
        return cells

    header = ["#", "Job", "Start", "End"]
    if instance.due:
        header += ["Due", "Late"]
    positions = range(len(sequence))
    if len(sequence) > _FIRST + _LAST + 1:
        gap = ["…", f"{len(sequence) - _FIRST - _LAST:,} more"]
        rows = [*map(row, positions[:_FIRST]), gap, *map(row, positions[-_LAST:])]
    else:
        rows = list(map(row, positions))
    html = _table_with_header(header, rows)

    if instance.stages:
        queues = [
            [stage, machine, listing((instance.job_names[job] for job in queue), most=_FIRST)]
            for stage, machine, queue in zip(
                instance.stages, instance.machine_names, schedule.queues, strict=True
            )
        ]
        html += _table_with_header(["Stage", "Machine", "Queue"], queues)

    stops = [
        [instance.machine_names[stop.machine], when(stop.since), when(stop.until)]
        for stop in relights_of(instance, schedule.queues, ends, schedule.stops)
    ]
    if len(stops) > _FIRST:
        stops[_FIRST:] = [["…", f"{len(stops) - _FIRST:,} more"]]
    if stops:
        html += _table_with_header(["Machine", "Let it go out", "Light it again"], stops)
    return html


def _table_with_header(header: list[str], rows: list[list[str]]) -> str:
    lines = [_cells("th", header), *(_cells("td", cells) for cells in rows)]
    return _table(f"<tr>{line}</tr>" for line in lines)


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(rows: Iterable[str]) -> str:
    # Jupyter would set a name between dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'
