"""A plan as CSV or as a workbook."""

from pathlib import Path

from noidle import Result, Schedule
from noidle.toolkit import Timetable, in_full, operation_rows, tracked, write_csv, write_workbook
from noidle_planner.handouts.workbook import names
from noidle_planner.handouts.workbook.run_lists import run_lists
from noidle_planner.handouts.workbook.sheets import operation_sheet, order_sheet, summary_sheet
from noidle_planner.plan.orders import orders_of
from noidle_planner.plan.stages import operation_count


def write_table(schedule: Schedule, path: Path, result: Result | None) -> None:
    instance = schedule.instance
    timetable = Timetable.of(schedule)
    if path.suffix.lower() == ".csv":
        rows = operation_rows(timetable, instance.unit.text, in_full)
        write_csv(path, tracked(rows, total=1 + operation_count(instance)))
        return
    orders = orders_of(timetable)
    sheets = {
        names.SCHEDULE: operation_sheet(timetable, orders),
        names.SUMMARY: summary_sheet(timetable, orders, result),
        names.ORDERS: order_sheet(timetable, orders),
        **run_lists(timetable, orders),
    }
    write_workbook(path, sheets, opens_on=list(sheets).index(names.SUMMARY))
