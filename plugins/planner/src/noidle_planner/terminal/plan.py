"""The whole view: lines, the orders, the queues, the machines and a chart."""

from collections.abc import Sequence

from noidle import Instance, Result, Tardiness
from noidle.toolkit import (
    Cell,
    SummaryLine,
    Table,
    Timetable,
    out,
    print_summary,
    print_table,
)
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.plan.machines import Totals, machine_totals
from noidle_planner.plan.orders import Order, orders_of
from noidle_planner.plan.span import Span, span_of
from noidle_planner.terminal.chart import print_chart
from noidle_planner.terminal.orders import print_orders
from noidle_planner.terminal.queues import print_queues
from noidle_planner.words.campaigns import campaigns_in_words
from noidle_planner.words.dates import BriefTimes
from noidle_planner.words.hours import closures_while_lit, hours_in_words
from noidle_planner.words.lengths import working_time
from noidle_planner.words.news import news
from noidle_planner.words.orders import (
    lateness_in_words,
    origin_in_words,
    overdue_in_words,
    span_in_words,
    verdict_in_words,
)
from noidle_planner.words.stages import NO_ORDERS, busiest_in_words, stages_in_words

_MOST_CAMPAIGNS = 8


def print_plan(
    timetable: Timetable,
    result: Result | None,
    lines: Sequence[SummaryLine],
    closing_lines: Sequence[SummaryLine],
) -> None:
    orders = orders_of(timetable)
    span = span_of(timetable)
    summary = [*news(timetable, result), *lines]
    if stages := stages_in_words(timetable.instance):
        summary.append(SummaryLine("Stages", stages))
    summary += _date_lines(timetable.instance, orders, span, result)
    if busiest := busiest_in_words(timetable, span):
        summary.append(SummaryLine("Busiest", busiest))
    summary += _campaign_lines(timetable, span)
    print_summary([*summary, *closing_lines])
    out.print()
    print_orders(timetable.instance, orders, span)
    out.print()
    if timetable.instance.stages:
        print_queues(timetable)
        out.print()
    print_table(out, _machine_table(timetable, span))
    out.print()
    print_chart(timetable, span)


def _date_lines(
    instance: Instance, orders: Sequence[Order], span: Span, result: Result | None
) -> list[SummaryLine]:
    lines = []
    if instance.start is not None:
        lines.append(SummaryLine("Runs", span_in_words(instance, span)))
        shows_only_tardiness = result is not None and isinstance(result.objective, Tardiness)
        if not shows_only_tardiness and (origin := origin_in_words(instance, span)):
            lines.append(SummaryLine("", origin))
    if hours := hours_in_words(instance, span):
        lines.append(SummaryLine("Hours", "\n".join(hours)))
    if instance.due:
        style = "red" if any(order.late for order in orders) else ""
        lines.append(SummaryLine("Due dates", lateness_in_words(instance, orders), style))
    if verdict := verdict_in_words(instance, result):
        lines.append(SummaryLine("", verdict))
    if overdue := overdue_in_words(instance, orders, result):
        lines.append(SummaryLine("", overdue))
    return lines


def _campaign_lines(timetable: Timetable, span: Span) -> list[SummaryLine]:
    instance = timetable.instance
    brief = BriefTimes(instance, span)
    campaigns = campaigns_of(timetable)
    texts = campaigns_in_words(instance, campaigns, brief, _MOST_CAMPAIGNS)
    texts += closures_while_lit(instance, campaigns)
    return [SummaryLine("Campaigns", "\n".join(texts))] if texts else []


def _machine_table(timetable: Timetable, span: Span) -> Table:
    """With changeovers, there is no room for the column No-idle, which the lines have too."""
    instance = timetable.instance
    brief = BriefTimes(instance, span)
    rows = []
    for totals, is_no_idle in zip(machine_totals(timetable, span), instance.no_idle, strict=True):
        row = [Cell(totals.name)]
        if not instance.setups:
            row.append(Cell("yes" if is_no_idle else "no"))
        row += map(_figure, _times_in_words(instance, totals, brief))
        if instance.setups:
            changeovers = f"{totals.changeovers}: {working_time(instance, totals.setup)}"
            row.append(_figure(changeovers if totals.changeovers else ""))
        rows.append(row)
    if instance.setups:
        headers = ["Machine", "Starts", "Ends", "Works", "Idle", "Changeovers"]
    else:
        headers = ["Machine", "No-idle", "Starts", "Ends", "Works", "Idle"]
    return Table("machines", "", headers, rows)


def _times_in_words(instance: Instance, totals: Totals, brief: BriefTimes) -> list[str]:
    """When a machine starts and ends, and how long it works and is idle."""
    if not totals.jobs:
        return [NO_ORDERS, "", "", ""]
    return [
        brief.time(totals.start),
        brief.time(totals.end),
        working_time(instance, totals.work),
        working_time(instance, totals.idle),
    ]


def _figure(text: str) -> Cell:
    return Cell(text, is_figure=True)
