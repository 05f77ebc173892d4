"""The titles and headings of a plan's workbook. Planning again knows its sheets by them."""

from noidle import Instance
from noidle.toolkit import sheet_titles, shown_names

SCHEDULE = "Schedule"
SUMMARY = "Summary"
ORDERS = "Orders"
FIXED_SHEETS = (SCHEDULE, SUMMARY, ORDERS)

# The sheet of orders and the run lists begin with these columns, and then have some of the rest.
FIRST_COLUMNS = ("position", "job", "start", "end")
DUE_COLUMNS = ("due", "late")
CHANGE_COLUMN = "change"
DURATION_COLUMN = "duration"
SETUP_COLUMNS = ("set up from", "changeover")
ROUTE_COLUMN = "route"
NEIGHBOUR_COLUMNS = ("comes from", "goes to")
ALL_COLUMNS = (
    *(*FIRST_COLUMNS, *DUE_COLUMNS, CHANGE_COLUMN, ROUTE_COLUMN),
    *(DURATION_COLUMN, *SETUP_COLUMNS, *NEIGHBOUR_COLUMNS),
)

# Work that resumes on a later day has a row such as "SO-101 (continued)", "from 06:00".
CONTINUED = " (continued)"
RESUMES = "from "


def run_list_titles(instance: Instance) -> list[str]:
    """One for each machine."""
    return sheet_titles(shown_names(instance), taken=FIXED_SHEETS)
