"""The three sheets that every plan has: its operations, its summary and its orders."""

from functools import partial

from noidle import Instance, Result
from noidle.toolkit import (
    ACTUAL_COLUMNS,
    Goal,
    SheetContent,
    Timetable,
    Unit,
    Value,
    WallClock,
    all_values,
    marked_if_weighted,
    no_idle_in_words,
    operation_rows,
    origin_of,
    sheet_value,
    shown_names,
)
from noidle_planner.handouts.looks import remarks_of
from noidle_planner.handouts.workbook import names
from noidle_planner.handouts.workbook.values import (
    as_a_due_date,
    carried_value,
    due_value,
    length_value,
    printable,
    time_value,
)
from noidle_planner.plan.campaigns import campaigns_of
from noidle_planner.plan.orders import Order
from noidle_planner.plan.span import span_of
from noidle_planner.words.campaigns import campaigns_in_words
from noidle_planner.words.dates import BriefTimes, date_of_issue
from noidle_planner.words.hours import closures_while_lit, hours_in_words
from noidle_planner.words.lengths import in_words
from noidle_planner.words.machines import changeovers_in_words
from noidle_planner.words.news import STANDSTILL, news
from noidle_planner.words.orders import (
    lateness_in_words,
    origin_in_words,
    overdue_in_words,
    verdict_in_words,
)
from noidle_planner.words.stages import busiest_in_words, route_in_words, stages_in_words


def operation_sheet(timetable: Timetable, orders: list[Order]) -> SheetContent:
    """The rows of the CSV. A plan with dates also has room for what really happened."""
    instance = timetable.instance
    header, *rows = operation_rows(
        timetable,
        spell_time=partial(sheet_value, instance.unit),
        spell_date=lambda date: date,
        spell_due_date=as_a_due_date,
        offers_actual_times=instance.start is not None,
    )
    late_names = {order.name for order in orders if order.late}
    job_column = header.index("job")
    late_rows = {number for number, row in enumerate(rows) if row[job_column] in late_names}
    to_fill = [column for column, name in enumerate(header) if name in ACTUAL_COLUMNS]
    return SheetContent(
        [header, *rows],
        marked=late_rows,
        is_long_list=True,
        dates_to_fill=to_fill,
        hides_seconds=not WallClock(instance).shows_seconds,
    )


def summary_sheet(timetable: Timetable, orders: list[Order], result: Result | None) -> SheetContent:
    instance = timetable.instance
    span = span_of(timetable)
    latest = news(timetable, result)
    rows: list[list[Value]] = [["instance", instance.name]]
    rows += ([line.name.lower(), line.text] for line in latest)
    if instance.stages:
        rows.append(["stages", stages_in_words(instance)])
    rows.append(["no-idle", no_idle_in_words(instance)])
    for goal, (unit, ticks) in all_values(instance, timetable.ends).items():
        rows.append(_figure_row(instance, goal.replace("-", " "), goal, unit, ticks))
    if result is not None:
        rows.append(["objective", result.objective.value])
        rows.append(["method", result.method])
        rows.append(["status", result.status.value])
    if result is not None and result.bound is not None:
        bound = result.unit.ticks(result.bound)
        rows.append(_figure_row(instance, "bound", result.objective, result.unit, bound))
    if origin := origin_in_words(instance, span):
        rows.append(["figures", origin])
    if instance.start is not None:
        wall_clock = WallClock(instance)
        rows.append(["starts", wall_clock.moment(span.begin)])
        rows.append(["ends", wall_clock.moment(span.end)])
    if hours := hours_in_words(instance, span):
        rows.append(["hours", "; ".join(hours)])
    if instance.due:
        rows.append(["late", lateness_in_words(instance, orders)])
    if verdict := verdict_in_words(instance, result):
        rows.append(["on time", verdict])
    if overdue := overdue_in_words(instance, orders, result):
        rows.append(["overdue", overdue])
    if busiest := busiest_in_words(timetable, span):
        rows.append(["busiest", busiest])
    campaigns = campaigns_of(timetable)
    whole_dates = BriefTimes(instance, span=None)
    rows += (["campaign", text] for text in campaigns_in_words(instance, campaigns, whole_dates))
    rows += (["note", text] for text in closures_while_lit(instance, campaigns))
    rows += (["changeovers", text] for text in changeovers_in_words(timetable))
    rows += (["note", printable(text)] for text in origin_of(instance).notes)
    rows.append(["issued", date_of_issue()])
    marked = [row for row, line in enumerate(latest) if line.name == STANDSTILL]
    return SheetContent(rows, marked=marked)


def _figure_row(instance: Instance, name: str, goal: Goal, unit: Unit, ticks: int) -> list[Value]:
    row = [name, sheet_value(unit, ticks)]
    words = marked_if_weighted(in_words(instance, ticks, unit), instance, goal)
    if words != unit.text(ticks):
        row.append(words)
    return row


def order_sheet(timetable: Timetable, orders: list[Order]) -> SheetContent:
    instance = timetable.instance
    machine_names = shown_names(instance)
    carried_columns = origin_of(instance).columns
    remarks = remarks_of(timetable, orders)
    wall_clock = WallClock(instance)
    header: list[Value] = list(names.FIRST_COLUMNS)
    if instance.due:
        header += names.DUE_COLUMNS
    if instance.past:
        header.append(names.CHANGE_COLUMN)
    wrapped_columns = []
    if instance.stages:
        wrapped_columns.append(len(header))
        header.append(names.ROUTE_COLUMN)
    header += (printable(heading) for heading, _ in carried_columns)
    rows = [header]
    for order in orders:
        row: list[Value] = [order.position, order.name]
        row += (time_value(instance, wall_clock, ticks) for ticks in (order.start, order.end))
        if instance.due:
            row.append(due_value(instance, wall_clock, order.due))
            row.append(length_value(instance, order.late, in_words) if order.late else None)
        if instance.past:
            row.append(remarks.get(order.name))
        if instance.stages:
            row.append(route_in_words(order, machine_names))
        row += (carried_value(cells[order.job]) for _, cells in carried_columns)
        rows.append(row)
    late_rows = {number for number, order in enumerate(orders) if order.late}
    return SheetContent(rows, marked=late_rows, is_long_list=True, wrapped_columns=wrapped_columns)
