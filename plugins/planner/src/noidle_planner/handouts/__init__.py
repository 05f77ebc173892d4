"""A plan as CSV, a workbook, a chart or a page. A writer's code loads when it is used."""

from pathlib import Path

from noidle import InputError, Instance, Result, Schedule
from noidle.toolkit import EXCEL_ROWS, Handout
from noidle_planner.plan.stages import operation_count


def _check_rows(instance: Instance, path: Path) -> None:
    operations = operation_count(instance)
    if path.suffix.lower() == ".xlsx" and operations >= EXCEL_ROWS:
        raise InputError(
            f"{path}: {operations:,} operations and a header are over Excel's limit of "
            f"{EXCEL_ROWS:,} rows; write a .csv or .json file"
        )


def _write_table(schedule: Schedule, path: Path, result: Result | None) -> None:
    from noidle_planner.handouts.tables import write_table

    write_table(schedule, path, result)


def _write_chart(schedule: Schedule, path: Path, result: Result | None) -> None:
    from noidle_planner.handouts.gantt import write_gantt

    write_gantt(schedule, path)


def _write_page(schedule: Schedule, path: Path, result: Result | None) -> None:
    from noidle_planner.handouts.page import write_page

    write_page(schedule, path, result)


HANDOUTS = (
    Handout(name="tables", suffixes=(".csv", ".xlsx"), write=_write_table, check=_check_rows),
    Handout(name="chart", suffixes=(".svg", ".png", ".pdf"), write=_write_chart, is_chart=True),
    Handout(name="page", suffixes=(".html",), write=_write_page, is_chart=True),
)
