"""Rows as CSV or as a workbook, with text that no spreadsheet will run."""

import csv
import datetime as dt
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from noidle.output.files import replacing, write_text

Value = str | int | float | dt.timedelta | None
Rows = Iterable[Sequence[Value]]

_FORMULA = re.compile(r"'*[=+\-@]")
# Excel keeps 15 digits of a number.
_LARGEST_EXACT = 10**15


def csv_text(rows: Rows) -> str:
    """Text that starts like a formula gets an apostrophe, which noidle's reader takes off again."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()


def write_csv(path: Path, rows: Rows) -> None:
    text = csv_text(rows)
    # Without the byte-order mark, Excel garbles accents.
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    """One sheet for each entry, with a bold first row."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)
    with replacing(path) as draft:
        for title, content in sheets.items():
            sheet, rows = book.create_sheet(title), list(content)
            sheet.freeze_panes = "A2"
            for column in range(max(map(len, rows))):
                longest = max(len(str(row[column])) for row in rows[:200] if len(row) > column)
                sheet.column_dimensions[get_column_letter(column + 1)].width = min(longest + 3, 60)
            for number, row in enumerate(rows):
                cells = [WriteOnlyCell(sheet, _exact(value)) for value in row]
                for cell in cells:
                    if isinstance(cell.value, str):
                        cell.data_type = "s"
                    if number == 0:
                        cell.font = bold
                sheet.append(cells)
        book.save(draft)


def _exact(value: Value) -> Value:
    return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else value
