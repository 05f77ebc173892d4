"""A schedule as one HTML page that loads nothing: the chart, and the table of orders."""

import base64
import datetime as dt
import hashlib
import json
from html import escape
from importlib.resources import files
from pathlib import Path

from noidle.errors import counted
from noidle.output.figures import JOB_COLOURS
from noidle.output.files import write_text
from noidle.output.orders import Order, headline, orders_of, overdue_in_words, verdict_in_words
from noidle.problem.calendar import briefly, moment
from noidle.problem.instance import Instance, describe_no_idle, origin_of
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle_files.cells.numbers import plain
from noidle_files.handouts.time_axis import CLOCK_STEPS

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CONTROLS = """<div class="controls">
<input id="search" type="search" placeholder="Find an order" aria-label="Find an order">
<span id="found" role="status"></span>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="whole">Whole plan</button>
</div>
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
    facts = [f"{size}; no-idle: {describe_no_idle(instance)}.", f"M{headline(schedule)[1:]}."]
    if result is not None:
        facts += [
            f"Objective: {result.objective}, {result.status}.",
            verdict_in_words(instance, result) or "",
        ]
    facts.append(overdue_in_words(instance, orders, result) or "")
    notes = "".join(f'<p class="note">Note: {escape(n)}</p>\n' for n in origin_of(instance).notes)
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
<p>{escape(" ".join(filter(None, facts)))}</p>
{notes}{_CONTROLS}
{_table(instance, orders)}
<script id="plan" type="application/json">{data}</script>
<script>{script}</script>
</body>
</html>
"""


def _data(schedule: Schedule, orders: list[Order]) -> dict[str, object]:
    """Jobs are in the order of their positions, and times in ticks."""
    instance, order, start = schedule.instance, list(schedule.order), schedule.instance.start
    seconds = instance.unit.seconds
    return {
        "names": schedule.sequence,
        "late": [one.late for one in orders],
        "due": [one.due for one in orders],
        "machines": instance.machine_names,
        "noIdle": instance.no_idle if instance.mixed else [],
        "starts": schedule.starts[:, order].tolist(),
        "times": instance.matrix[:, order].tolist(),
        "decimals": instance.unit.decimals,
        "clock": instance.unit.clock,
        "seconds": seconds and float(seconds),
        "start": start and start.replace(tzinfo=dt.UTC).timestamp(),
        "colours": JOB_COLOURS,
        "clockSteps": CLOCK_STEPS,
    }


def _table(instance: Instance, orders: list[Order]) -> str:
    others, text = origin_of(instance).columns, instance.unit.text

    def when(ticks: int | None, is_an_end: bool = False) -> str:
        if ticks is None or instance.start is None:
            return "" if ticks is None else text(ticks)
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
        numbers = [str(order.position), *times, text(order.late) if order.late else ""]
        cells = row("td", numbers, order.name, [plain(cells[order.job]) for _, cells in others])
        lines.append(f'<tr class="late">{cells}</tr>' if order.late else f"<tr>{cells}</tr>")
    header = row("th", ["#", "Start", "End", "Due", "Late"], "Job", [name for name, _ in others])
    body = "\n".join(lines)
    return (
        f'<table id="orders">\n<thead><tr>{header}</tr></thead>\n<tbody>\n{body}\n</tbody></table>'
    )
