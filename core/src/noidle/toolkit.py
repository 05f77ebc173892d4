"""All that a default plugin may import from the core, besides the public API.

None of it is public. The default plugins come in the core's wheel, and change together with it.
"""

from noidle.errors import (
    counted,
    explain,
    gathering_notes,
    listing,
    note,
    quote,
    show_logs_and_tracebacks,
    unknown,
)
from noidle.instances.built_in.suites import with_built_in_name
from noidle.instances.decoding import WORKBOOK_MAGIC, decode, file_label, name_of, read_bytes
from noidle.instances.notes import speaks_of_flags, with_their_notes
from noidle.instances.own_json import from_document, keys_of, parse_json, version_of
from noidle.output.csv_file import write_csv
from noidle.output.figures import figure_style, new_figure, save_figure
from noidle.output.files import check_target, replacing, write_text
from noidle.output.machine_names import no_idle_in_words, shown_names
from noidle.output.progress import tracked
from noidle.output.schedule_file import ACTUAL_COLUMNS, SCHEDULE_FORMAT, operation_rows
from noidle.output.sheets import SheetContent, sheet_titles, sheet_value, write_workbook
from noidle.output.terminal import out, print_summary, say
from noidle.output.xlsx import Value
from noidle.plugins.formats import Format, Handout, Readable, ShopWriter
from noidle.plugins.hints import ONCE_READ, Hints, Rows
from noidle.plugins.summary import SummaryLine
from noidle.problem.audit import Audit, audit_schedule
from noidle.problem.calendar import WallClock, clock_time, in_full, moment, ticks_at
from noidle.problem.dispatching import dispatch
from noidle.problem.display import marked_if_weighted
from noidle.problem.hours import (
    DAY,
    WEEK,
    WEEKDAYS,
    DatedSpan,
    WorkingTime,
    calendar_step,
    open_periods,
    seconds_from,
    shifts,
    since_monday,
)
from noidle.problem.instance import (
    UNPRINTABLE,
    Ticks,
    changed,
    common_step,
    describe_no_idle,
    given_rules,
    origin_of,
    refined,
    rescaled,
    unit_name_of,
    with_origin,
)
from noidle.problem.limits import (
    EXCEL_COLUMNS,
    EXCEL_ROWS,
    MAX_CLOSURES,
    MAX_DECIMALS,
    MAX_FILE_BYTES,
    MAX_JOBS,
    MAX_MACHINES,
    MAX_OBJECTIVE,
    MAX_OPERATIONS,
    MAX_SETUPS,
    check_magnitude,
    check_setups,
    check_size,
)
from noidle.problem.machine_timing import clock_of
from noidle.problem.naming import (
    Named,
    choose_machines,
    machines_by_name,
    names_like,
    note_bare_numbers,
    split_list,
)
from noidle.problem.objective import GOALS, Goal, parse_objective
from noidle.problem.posing import (
    all_values,
    fingerprint_of,
    job_ends,
    lateness,
    objective_ticks,
    overdue_jobs,
    value_unit,
)
from noidle.problem.ranking import figures_of, without_needless_stops
from noidle.problem.result import Settings, with_the_time_of
from noidle.problem.rules import RULES, TIMED, Rule, leaves, mapped
from noidle.problem.schedule import job_indices
from noidle.problem.sequences import ABSENT, job_starts
from noidle.problem.stages import (
    job_without_work,
    machine_apart,
    machines_for,
    stage_around,
    stage_name,
)
from noidle.problem.stops import TimedStop, possible_stops
from noidle.problem.time_limit import limit_for
from noidle.problem.timetable import Timetable, relight_records, routes_of
from noidle.problem.timing import machine_timings, stops_in_long_gaps
from noidle.problem.unit import ClockFormat, Unit
from noidle.problem.unmodelled import why_unmodelled, why_wait_is_refused
from noidle.problem.violations import Violation, find_violations
from noidle.problem.works import fields_of
from noidle.reporting.document import Cell, Table
from noidle.reporting.terminal import print_table
from noidle.solving.verdict import with_schedule_judged

__all__ = [
    "ABSENT",
    "ACTUAL_COLUMNS",
    "DAY",
    "EXCEL_COLUMNS",
    "EXCEL_ROWS",
    "GOALS",
    "MAX_CLOSURES",
    "MAX_DECIMALS",
    "MAX_FILE_BYTES",
    "MAX_JOBS",
    "MAX_MACHINES",
    "MAX_OBJECTIVE",
    "MAX_OPERATIONS",
    "MAX_SETUPS",
    "ONCE_READ",
    "RULES",
    "SCHEDULE_FORMAT",
    "TIMED",
    "UNPRINTABLE",
    "WEEK",
    "WEEKDAYS",
    "WORKBOOK_MAGIC",
    "Audit",
    "Cell",
    "ClockFormat",
    "DatedSpan",
    "Format",
    "Goal",
    "Handout",
    "Hints",
    "Named",
    "Readable",
    "Rows",
    "Rule",
    "Settings",
    "SheetContent",
    "ShopWriter",
    "SummaryLine",
    "Table",
    "Ticks",
    "TimedStop",
    "Timetable",
    "Unit",
    "Value",
    "Violation",
    "WallClock",
    "WorkingTime",
    "all_values",
    "audit_schedule",
    "calendar_step",
    "changed",
    "check_magnitude",
    "check_setups",
    "check_size",
    "check_target",
    "choose_machines",
    "clock_of",
    "clock_time",
    "common_step",
    "counted",
    "decode",
    "describe_no_idle",
    "dispatch",
    "explain",
    "fields_of",
    "figure_style",
    "figures_of",
    "file_label",
    "find_violations",
    "fingerprint_of",
    "from_document",
    "gathering_notes",
    "given_rules",
    "in_full",
    "job_ends",
    "job_indices",
    "job_starts",
    "job_without_work",
    "keys_of",
    "lateness",
    "leaves",
    "limit_for",
    "listing",
    "machine_apart",
    "machine_timings",
    "machines_by_name",
    "machines_for",
    "mapped",
    "marked_if_weighted",
    "moment",
    "name_of",
    "names_like",
    "new_figure",
    "no_idle_in_words",
    "note",
    "note_bare_numbers",
    "objective_ticks",
    "open_periods",
    "operation_rows",
    "origin_of",
    "out",
    "overdue_jobs",
    "parse_json",
    "parse_objective",
    "possible_stops",
    "print_summary",
    "print_table",
    "quote",
    "read_bytes",
    "refined",
    "relight_records",
    "replacing",
    "rescaled",
    "routes_of",
    "save_figure",
    "say",
    "seconds_from",
    "sheet_titles",
    "sheet_value",
    "shifts",
    "show_logs_and_tracebacks",
    "shown_names",
    "since_monday",
    "speaks_of_flags",
    "split_list",
    "stage_around",
    "stage_name",
    "stops_in_long_gaps",
    "ticks_at",
    "tracked",
    "unit_name_of",
    "unknown",
    "value_unit",
    "version_of",
    "why_unmodelled",
    "why_wait_is_refused",
    "with_built_in_name",
    "with_origin",
    "with_schedule_judged",
    "with_the_time_of",
    "with_their_notes",
    "without_needless_stops",
    "write_csv",
    "write_text",
    "write_workbook",
]
