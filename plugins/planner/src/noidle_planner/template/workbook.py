"""A works' workbook, filled with a small pottery."""

import datetime as dt
from pathlib import Path
from typing import Any

from noidle.toolkit import GOALS, replacing
from noidle_files.toolkit import HELP, LINE

_MACHINES = ("Press", "Dryer", "Glazing", "Kiln", "Packing")
_MONDAY = dt.datetime(2027, 3, 8)
_SATURDAY = dt.datetime(2027, 3, 13)
_NEXT_MONDAY = dt.date(2027, 3, 15)
_SHIFTS = "Mon-Fri 06:00-22:00"
_WIDEST_COLUMN = 90
_HELP = {
    "Read me": "Type your own works over this example. Then: noidle solve FILE --output plan.xlsx "
    "--gantt plan.html",
    "Line": "One machine a row, from the first that every order passes to the last.",
    "Stage": "Give machines that do the same step one name here, such as Press for Press A and "
    "Press B, in rows next to each other. An order then takes one of them, and each machine has "
    "its own sequence. If the column is empty, all machines take the orders in one sequence.",
    "No-idle": "yes for a machine that may not stand once it has started, such as a kiln.",
    "Hours": "When it works, as in Mon-Fri 06:00-22:00, Sat 08:00-13:00. Empty means always. Work "
    "pauses when it closes, and resumes when it opens.",
    "Changeover by": "A column of Orders or Products. When its value changes from one order to "
    "the next, the machine needs a changeover.",
    "Changeover": "How long that takes. A sheet Changeovers MACHINE can give each pair its own "
    "time.",
    "Set up for": "What the machine starts with. If empty, its first order needs no changeover.",
    "Wait after": "How long an order cools, dries or travels after the machine: a time, or a "
    "column.",
    "Relight": "A no-idle machine may go out between two orders if it then stays out for at least "
    "this long. If empty, it is lit once for all orders.",
    "May pause": "no for a machine that must end each order in the shift in which it begins it. "
    "Empty means yes.",
    "Orders": "One order a row. A Due day without a time means the end of that day. Weight says "
    "how much its lateness counts, and Release when it can start. Other columns go on to the plan.",
    "Products": "The time of one piece on each machine. An order can have its own whole times "
    "instead, in columns of Orders with the machines' names. A column under a stage's name serves "
    "all its machines. Type - where a machine cannot make the product, or the product skips it.",
    "Changeovers Glazing": "From the colour of the row to that of the column. A row or column "
    "* stands for any other colour. A sheet under a stage's name serves all its machines.",
    "Closed": "Holidays and repairs. Without a machine, it is for all that may stand. A day "
    "without a time is closed to its end.",
    "Overtime": "Extra shifts on single dates. Without a machine, it is for all that have hours. "
    "A closure wins over it.",
    "Settings": "When the line starts, and what to minimise. Options of the command win over "
    "these.",
}
# Product, colour, pieces, the days from Monday to its due date, its weight, and its release.
_ORDERS = (
    ("Plate", "White", 1600, 4, 1, None),
    ("Mug", "Cobalt", 1200, 3, 2, None),
    ("Bowl", "Sand", 600, 2, 3, None),
    ("Plate", "Cobalt", 1500, 5, 1, None),
    ("Bowl", "White", 1000, 4, 1, None),
    ("Mug", "White", 1200, 3, 1, None),
    ("Plate", "Sand", 600, 8, 2, _NEXT_MONDAY),
    ("Bowl", "Cobalt", 700, 9, 1, _NEXT_MONDAY),
)


def _sheets() -> dict[str, list[Any]]:
    orders = []
    for number, (product, colour, pieces, due_day, weight, release) in enumerate(_ORDERS, 101):
        due = _MONDAY.date() + dt.timedelta(days=due_day)
        orders.append((f"SO-{number}", product, colour, pieces, due, weight, release))
    return {
        "Read me": [HELP, *_HELP.items()],
        "Line": [
            LINE,
            ("Press", None, "no", _SHIFTS, "Product", "25 min", "Plate", None, None, "no"),
            ("Dryer", None, "no"),
            ("Glazing", None, "no", _SHIFTS, "Colour", None, "White"),
            ("Kiln", None, "yes", None, None, None, None, "3 h", "24 h"),
            ("Packing", None, "no", "Mon-Fri 07:00-12:00, Mon-Fri 12:30-20:00"),
        ],
        "Orders": [
            ("Order", "Product", "Colour", "Quantity", "Due", "Weight", "Release"),
            *orders,
        ],
        "Products": [
            ("Product", *(f"{name} (min)" for name in _MACHINES)),
            ("Plate", 0.3, 0.45, 0.25, 0.6, 0.2),
            ("Bowl", 0.5, 0.75, 0.45, 0.9, 0.35),
            ("Mug", 0.35, 0.4, 0.3, 0.55, 0.25),
        ],
        "Changeovers Glazing": [
            ("From \\ to (min)", "White", "Sand", "Cobalt"),
            ("White", 0, 15, 15),
            ("Sand", 40, 0, 15),
            ("Cobalt", 60, 45, 0),
        ],
        "Closed": [
            ("From", "To", "Machine"),
            (_MONDAY.replace(hour=12), _MONDAY.replace(hour=13), "Press"),
        ],
        "Overtime": [
            ("From", "To", "Machine"),
            (_SATURDAY.replace(hour=7), _SATURDAY.replace(hour=13), "Packing"),
        ],
        "Settings": [
            ("Setting", "Value"),
            ("Start", _MONDAY.replace(hour=6)),
            ("Objective", "total-tardiness"),
            ("Time limit", "30 s"),
        ],
    }


def write_template(path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in _sheets().items():
        _fill(book.create_sheet(title), rows)
    _offer(book["Line"], "C2:C100", '"yes,no"')
    _offer(book["Line"], "E2:E100", "Orders!$A$1:$Z$1")
    _offer(book["Line"], "J2:J100", '"yes,no"')
    _offer(book["Orders"], "B2:B2000", "Products!$A$2:$A$500")
    _offer(book["Orders"], "C2:C2000", "'Changeovers Glazing'!$A$2:$A$100")
    _offer(book["Closed"], "C2:C500", "Line!$A$2:$A$100")
    _offer(book["Overtime"], "C2:C500", "Line!$A$2:$A$100")
    _offer(book["Settings"], "B3", f'"{",".join(GOALS)}"')
    with replacing(path) as draft:
        book.save(draft)


def _fill(sheet: Any, rows: list[Any]) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    for row in rows:
        sheet.append(row)
    for column in sheet.columns:
        for cell in column:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
            if isinstance(cell.value, dt.date):
                has_time = isinstance(cell.value, dt.datetime)
                cell.number_format = "ddd yyyy-mm-dd hh:mm" if has_time else "ddd yyyy-mm-dd"
        heading = column[0]
        heading.font = Font(bold=True)
        heading.fill = PatternFill("solid", fgColor="E3EAF2")
        width = max(map(_letters, column)) + 3
        sheet.column_dimensions[heading.column_letter].width = min(max(width, 12), _WIDEST_COLUMN)
    for number, row in enumerate(rows, 1):
        lines = len(str(row[-1])) // _WIDEST_COLUMN + 1
        sheet.row_dimensions[number].height = 16 * lines
    sheet.freeze_panes = "A2"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes


def _letters(cell: Any) -> int:
    text = str(cell.value or "")
    return len(f"Mon {text}" if cell.is_date else text)


def _offer(sheet: Any, cells: str, choices: str) -> None:
    """A drop-down that lets other values be typed too."""
    from openpyxl.worksheet.datavalidation import DataValidation

    choice = DataValidation(type="list", formula1=choices, allow_blank=True)
    choice.add(cells)
    sheet.add_data_validation(choice)
