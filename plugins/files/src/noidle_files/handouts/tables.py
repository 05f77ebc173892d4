"""A schedule or an instance as CSV or as a workbook."""

from pathlib import Path

from noidle.errors import InputError
from noidle.output.orders import orders_of
from noidle.output.progress import tracked
from noidle.output.schedule_file import operations
from noidle.output.sheets import write_csv, write_workbook
from noidle.problem.calendar import in_full
from noidle.problem.instance import Instance, given_rules
from noidle.problem.limits import EXCEL_ROWS
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle_files.handouts.plan_book import (
    operation_sheet,
    order_sheet,
    run_lists,
    sheet_value,
    summary,
)


def check_rows(instance: Instance, path: Path) -> None:
    if (
        path.suffix.lower() == ".xlsx"
        and (count := instance.jobs * instance.machines) >= EXCEL_ROWS
    ):
        raise InputError(
            f"{path}: {count:,} operations and a header are over Excel's limit of {EXCEL_ROWS:,} "
            "rows; write a .csv or .json file"
        )


def write_schedule(schedule: Schedule, path: Path, result: Result | None = None) -> None:
    unit, kind, orders = schedule.instance.unit, path.suffix.lower(), orders_of(schedule)
    if kind == ".csv":
        rows = operations(schedule, orders, unit.text, in_full)
        write_csv(path, tracked(rows, 1 + len(orders) * schedule.instance.machines))
    else:
        sheets = {
            "Schedule": operation_sheet(schedule, orders),
            "Summary": summary(schedule, orders, result),
            "Orders": order_sheet(schedule.instance, orders),
        }
        write_workbook(path, sheets | run_lists(schedule, orders, list(sheets)), opens_on=1)


def write_instance(instance: Instance, path: Path) -> None:
    kind, unit = path.suffix.lower(), instance.unit
    # A table's columns count only with their flags, but for the due dates.
    for rule in (rule for rule in given_rules(instance) if rule.field != "due"):
        raise InputError(f"{path}: a table cannot say the shop's {rule.field}; write a .json file")
    header = ["Job", *instance.machine_names]
    if instance.due:
        header.append("Due")
    jobs = [
        (name, [*instance.times[job], *instance.due[job : job + 1]])
        for job, name in enumerate(instance.job_names)
    ]
    if kind == ".csv":
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        padding = "0" if unit.decimals == 3 else ""
        rows = (
            [name, *(None if time is None else unit.text(time) + padding for time in times)]
            for name, times in jobs
        )
        write_csv(path, [header, *rows])
    else:
        cells = ([name, *(sheet_value(unit, time) for time in times)] for name, times in jobs)
        write_workbook(path, {"Times": [header, *cells]})
