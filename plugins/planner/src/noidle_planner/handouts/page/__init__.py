"""A schedule as one HTML page that loads nothing: the chart, and the table of orders."""

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from pathlib import Path

from noidle import Instance, Result, Schedule
from noidle.toolkit import Timetable, counted, no_idle_in_words, origin_of, shown_names, write_text
from noidle_files.toolkit import plain
from noidle_planner.colours import CLOSED, LATE, OUT, SETUP, job_colour
from noidle_planner.handouts.looks import colour_groups, remarks_of
from noidle_planner.handouts.page.data import chart_data
from noidle_planner.plan.campaigns import campaigns_of, timed_stops_of
from noidle_planner.plan.orders import Order, orders_of
from noidle_planner.plan.span import Span, span_of
from noidle_planner.words.campaigns import campaigns_in_words
from noidle_planner.words.dates import BriefTimes, date_of_issue
from noidle_planner.words.hours import closures_while_lit, hours_in_words
from noidle_planner.words.lengths import in_words
from noidle_planner.words.machines import changeovers_in_words
from noidle_planner.words.news import news
from noidle_planner.words.orders import headline, overdue_in_words, verdict_in_words
from noidle_planner.words.stages import busiest_in_words, route_in_words, stages_in_words

_LONGEST_WHOLE_WORD = 20  # in the table. A longer one, such as a link, may break anywhere.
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


def write_page(schedule: Schedule, path: Path, result: Result | None) -> None:
    write_text(path, _page(Timetable.of(schedule), result))


def _page(timetable: Timetable, result: Result | None) -> str:
    instance = timetable.instance
    orders = orders_of(timetable)
    span = span_of(timetable)
    style = _text_of("page.css")
    script = "\n".join(map(_text_of, ("times.js", "chart.js", "controls.js")))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    data = json.dumps(chart_data(timetable, orders, span), separators=(",", ":"))
    data = data.replace("<", "\\u003c")  # so that no name can close the element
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
{_news(timetable, result)}<p>{escape(_summary(instance, orders, span, result))}</p>
{_notes(timetable, span)}{_CONTROLS}
{_legend(timetable, orders)}
{_campaigns(timetable)}<div class="scrolls">{_table(timetable, orders)}</div>
<script id="plan" type="application/json">{data}</script>
<script>{script}</script>
</body>
</html>
"""


def _text_of(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _news(timetable: Timetable, result: Result | None) -> str:
    return "".join(
        f'<p class="{line.name.lower()}"><b>{line.name}:</b> {escape(line.text)}</p>\n'
        for line in news(timetable, result)
    )


def _summary(instance: Instance, orders: list[Order], span: Span, result: Result | None) -> str:
    size = f"{counted(instance.jobs, 'job')}, {counted(instance.machines, 'machine')}"
    outcome = headline(instance, orders, span)
    sentences = [
        f"{size}; no-idle: {no_idle_in_words(instance)}.",
        f"{outcome[0].upper()}{outcome[1:]}.",
    ]
    if result is not None:
        sentences.append(f"Objective: {result.objective}, {result.status}.")
    sentences.append(verdict_in_words(instance, result))
    sentences.append(overdue_in_words(instance, orders, result))
    return " ".join(filter(None, sentences))


def _notes(timetable: Timetable, span: Span) -> str:
    instance = timetable.instance
    notes = [
        ("Issued", date_of_issue()),
        ("Hours", "; ".join(hours_in_words(instance, span))),
        ("Stages", stages_in_words(instance)),
        ("Busiest", busiest_in_words(timetable, span)),
        ("Changeovers", "; ".join(changeovers_in_words(timetable))),
    ]
    notes += (("Note", text) for text in closures_while_lit(instance, campaigns_of(timetable)))
    notes += (("Note", text) for text in origin_of(instance).notes)
    return "".join(f'<p class="note">{name}: {escape(text)}</p>\n' for name, text in notes if text)


def _legend(timetable: Timetable, orders: list[Order]) -> str:
    instance = timetable.instance
    _, group_names = colour_groups(instance)
    entries = [(job_colour(group), name) for group, name in enumerate(group_names)]
    if instance.setups:
        entries.append((SETUP, "changeover"))
    if instance.hours or instance.closed:
        entries.append((CLOSED, "closed"))
    if timed_stops_of(timetable):
        entries.append((f"repeating-linear-gradient(135deg,{OUT} 0 1px,#fff 1px 4px)", "out"))
    if any(order.late for order in orders):
        entries.append((LATE, "late"))
    keys = (f'<span><i style="background:{ink}"></i>{escape(name)}</span>' for ink, name in entries)
    return f'<p class="legend">{" ".join(keys)}</p>'


def _campaigns(timetable: Timetable) -> str:
    instance = timetable.instance
    texts = campaigns_in_words(instance, campaigns_of(timetable), BriefTimes(instance, span=None))
    if not texts:
        return ""
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    title = "<b>Campaigns</b> (&#9650; light, &#9660; let it go out)"
    return f'<p>{title}</p>\n<ul id="campaigns">{items}</ul>\n'


def _table(timetable: Timetable, orders: list[Order]) -> str:
    instance = timetable.instance
    machine_names = shown_names(instance)
    carried_columns = origin_of(instance).columns
    remarks = remarks_of(timetable, orders)
    whole_dates = BriefTimes(instance, span=None)

    times = ["Start", "End"]
    if instance.due:
        times += ["Due", "Late"]
    texts = [heading for heading, _ in carried_columns]
    if instance.stages:
        texts.insert(0, "Route")
    if instance.past:
        texts.insert(0, "Change")
    header = _cells("th", "#", "Job", times, texts)

    rows = []
    for order in orders:
        times = [whole_dates.time(order.start), whole_dates.end(order.end)]
        if instance.due:
            times.append("" if order.due is None else whole_dates.end(order.due))
            times.append(in_words(instance, order.late) if order.late else "")
        texts = [plain(cells[order.job]) for _, cells in carried_columns]
        if instance.stages:
            texts.insert(0, route_in_words(order, machine_names))
        if instance.past:
            texts.insert(0, remarks.get(order.name, ""))
        row = _cells("td", str(order.position), order.name, times, texts)
        rows.append(f'<tr class="late">{row}</tr>' if order.late else f"<tr>{row}</tr>")
    body = "\n".join(rows)
    return (
        f'<table id="orders">\n<thead><tr>{header}</tr></thead>\n<tbody>\n{body}\n</tbody></table>'
    )


def _cells(tag: str, position: str, name: str, times: list[str], texts: list[str]) -> str:
    def number(cell: str) -> str:
        return f'<{tag} class="number">{escape(cell)}</{tag}>'

    def text(cell: str) -> str:
        if any(len(word) > _LONGEST_WHOLE_WORD for word in cell.split()):
            return f'<{tag} class="breaks">{escape(cell)}</{tag}>'
        return f"<{tag}>{escape(cell)}</{tag}>"

    return "".join([number(position), text(name), *map(number, times), *map(text, texts)])
