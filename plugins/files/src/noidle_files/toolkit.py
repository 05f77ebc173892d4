"""All that the plugin `planner` may import from this one. None of it is public."""

from noidle_files.cells.dates import is_date, parse_dates
from noidle_files.cells.grid import Row, Source, tidy
from noidle_files.cells.numbers import CellError, is_number, parse_amounts, plain, whole
from noidle_files.cells.units import MILLISECONDS
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import mentions, words
from noidle_files.layouts.works.line import LINE
from noidle_files.layouts.works.restarting import counted_from
from noidle_files.layouts.works.rules import date_at
from noidle_files.layouts.works.ticks import exact_ticks, with_rules
from noidle_files.layouts.works.titles import HELP
from noidle_files.schedules.lost_seconds import has_lost_its_seconds
from noidle_files.schedules.operation_rows import OperationCells, ScheduleFile, read_schedule_file

__all__ = [
    "HELP",
    "LINE",
    "MILLISECONDS",
    "CellError",
    "OperationCells",
    "Row",
    "ScheduleFile",
    "Source",
    "as_cell",
    "counted_from",
    "date_at",
    "exact_ticks",
    "has_lost_its_seconds",
    "is_date",
    "is_number",
    "mentions",
    "parse_amounts",
    "parse_dates",
    "plain",
    "read_schedule_file",
    "tidy",
    "whole",
    "with_rules",
    "words",
]
