"""A schedule as one HTML page that loads nothing: the chart, and the table of orders."""

import base64
import datetime as dt
import hashlib
import itertools
import json
from html import escape
from importlib.resources import files
from pathlib import Path

import numpy as np

from noidle.errors import counted
from noidle.output.figures import JOB_COLOURS
from noidle.output.files import write_text
from noidle.output.machines import hours_in_words, no_idle_in_words, shown_names
from noidle.output.orders import (
    Order,
    headline,
    orders_of,
    overdue_in_words,
    times_of,
    verdict_in_words,
)
from noidle.output.summary import news
from noidle.problem.calendar import briefly, moment
from noidle.problem.instance import Instance, counts_of, origin_of
from noidle.problem.lengths import in_words
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.timing import setup_times
from noidle_files.cells.numbers import plain
from noidle_files.handouts.bars import CLOSED, LATE, SETUP, bars_of
from noidle_files.handouts.looks import (
    changeover_names,
    changeovers_in_words,
    colour_groups,
    labels_of,
    remarks_of,
)
from noidle_files.handouts.time_axis import CLOCK_STEPS

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CONTROLS = """<div class="controls">
<input id="search" type="search" placeholder="Find an order" aria-label="Find an order">
<select id="machine" aria-label="Machine"><option value="">All machines</option></select>
<select id="day" aria-label="Day"><option value="">All days</option></select>
<span id="found" role="status"></span>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="whole">Whole plan</button>
</div>
<h2 id="view" hidden></h2>
<svg id="chart" role="img" aria-label="Gantt chart"></svg>
<p class="help">Scroll over the chart to zoom, and drag to move. Click an order to find it.</p>
<div id="tip" hidden></div>"""


def write_page(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    write_text(path, plan_page(schedule, result))


def plan_page(schedule: Schedule, result: Result | None) -> str:
    instance, orders = schedule.instance, orders_of(schedule)
    style, script = (
        files(__name__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.css", "page.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    size = f"{counted(instance.jobs, 'job')}, {counted(instance.machines, 'machine')}"
    facts = [f"{size}; no-idle: {no_idle_in_words(instance)}.", f"M{headline(schedule)[1:]}."]
    if result is not None:
        facts += [
            f"Objective: {result.objective}, {result.status}.",
            verdict_in_words(instance, result) or "",
        ]
    facts.append(overdue_in_words(instance, orders, result) or "")
    first = "".join(
        f'<p class="{name.lower()}"><b>{name}:</b> {escape(text)}</p>\n'
        for name, text in news(times_of(schedule), result)
    )
    smaller = [
        ("Hours", hours_in_words(instance)),
        ("Changeovers", "; ".join(changeovers_in_words(times_of(schedule)))),
        *(("Note", text) for text in origin_of(instance).notes),
    ]
    notes = "".join(
        f'<p class="note">{name}: {escape(text)}</p>\n' for name, text in smaller if text
    )
    # No name can close the element.
    data = json.dumps(_data(schedule, orders), separators=(",", ":")).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(instance.name)}</title>
<style>{style}</style>
</head>
<body>
<h1>{escape(instance.name)}</h1>
{first}<p>{escape(" ".join(filter(None, facts)))}</p>
{notes}{_CONTROLS}
{_legend(instance, orders)}
<div class="scrolls">{_table(instance, orders)}</div>
<script id="plan" type="application/json">{data}</script>
<script>{script}</script>
</body>
</html>
"""


def _data(schedule: Schedule, orders: list[Order]) -> dict[str, object]:
    """Jobs are in the order of their positions, and times in ticks."""
    instance, sequence, starts, ends = times_of(schedule)
    order, start, bars = list(sequence), instance.start, bars_of(schedule)
    seconds = instance.unit.model_copy(update={"name": counts_of(instance)}).seconds
    (groups, names), machines = colour_groups(instance), range(instance.machines)
    numbers = [groups[job] for job in order] if names else range(instance.jobs)
    setups = setup_times(instance, order, starts)[1][:, order]

    def by_machine(spans: np.ndarray) -> list[object]:
        return [
            own[:, 1:].tolist()
            for own in np.split(spans, np.searchsorted(spans[:, 0], machines[1:]))
        ]

    return {
        "names": schedule.sequence,
        "labels": labels_of(schedule),
        "late": [one.late for one in orders],
        "due": [one.due for one in orders],
        "done": [one.end for one in orders],
        "machines": shown_names(instance),
        "noIdle": instance.no_idle if instance.mixed else [],
        "starts": starts[:, order].tolist(),
        "ends": ends[:, order].tolist(),
        "times": instance.matrix[:, order].tolist(),
        **{name: by_machine(getattr(bars, name)) for name in ("pauses", "closed", "setups")},
        "changes": [
            {
                at: in_words(instance, int(own[at])) + f", {text}" * bool(text)
                for at, text in enumerate(
                    changeover_names(instance, machine, order) if own.any() else ()
                )
                if own[at]
            }
            for machine, own in enumerate(setups)
        ],
        "now": instance.past[0].now if instance.past else None,
        "decimals": instance.unit.decimals,
        "clock": instance.unit.clock,
        "seconds": seconds and float(seconds),
        "start": start and start.replace(tzinfo=dt.UTC).timestamp(),
        "colours": [JOB_COLOURS[number % len(JOB_COLOURS)] for number in numbers],
        "inks": {"late": LATE, "setup": SETUP, "closed": CLOSED},
        "clockSteps": CLOCK_STEPS,
    }


def _legend(instance: Instance, orders: list[Order]) -> str:
    entries = [
        *zip(itertools.cycle(JOB_COLOURS), colour_groups(instance)[1]),
        *[(SETUP, "changeover")] * bool(instance.setups),
        *[(CLOSED, "closed")] * bool(instance.hours or instance.closed),
        *[(LATE, "late")] * any(order.late for order in orders),
    ]
    keys = (f'<span><i style="background:{ink}"></i>{escape(name)}</span>' for ink, name in entries)
    return f'<p class="legend">{" ".join(keys)}</p>'


def _table(instance: Instance, orders: list[Order]) -> str:
    others, remarks = origin_of(instance).columns, remarks_of(instance, orders)

    def when(ticks: int | None, is_an_end: bool = False) -> str:
        if ticks is None or instance.start is None:
            return "" if ticks is None else instance.unit.text(ticks)
        return briefly(moment(instance, ticks), float("inf"), is_an_end)

    def row(tag: str, numbers: list[str], name: str, rest: list[str]) -> str:
        cells = [
            f'<{tag} class="number">{cell}</{tag}>' for cell in numbers[: 5 if instance.due else 3]
        ]
        texts = [f"<{tag}>{escape(cell)}</{tag}>" for cell in (name, *rest)]
        return "".join([cells[0], texts[0], *cells[1:], *texts[1:]])

    lines = []
    for order in orders:
        times = when(order.start), when(order.end, is_an_end=True), when(order.due, is_an_end=True)
        numbers = [str(order.position), *times, in_words(instance, order.late) * bool(order.late)]
        rest = [remarks.get(order.name, "")] * bool(instance.past)
        cells = row("td", numbers, order.name, rest + [plain(own[order.job]) for _, own in others])
        lines.append(f'<tr class="late">{cells}</tr>' if order.late else f"<tr>{cells}</tr>")
    headings = ["Change"] * bool(instance.past) + [name for name, _ in others]
    header = row("th", ["#", "Start", "End", "Due", "Late"], "Job", headings)
    body = "\n".join(lines)
    return (
        f'<table id="orders">\n<thead><tr>{header}</tr></thead>\n<tbody>\n{body}\n</tbody></table>'
    )
