"""Rows as CSV or as a workbook, with text that no spreadsheet will run."""

import csv
import datetime as dt
import io
import itertools
import re
import textwrap
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from noidle.output.files import replacing, write_text

Value = str | int | float | dt.timedelta | dt.date | None
Rows = Iterable[Sequence[Value]]

_FORMULA = re.compile(r"'*[=+\-@]")
# Excel keeps 15 digits of a number.
_LARGEST_EXACT = 10**15
_LONGEST_TITLE, _WIDEST_UPRIGHT, _ROWS_A_PAGE, _MARK = 31, 135, 75, "FFD9D6"
_WIDEST, _POINTS_A_LINE, _MOST_INDENTED = 60, 15, 20_000
_DATE_AND_TIME = "ddd yyyy-mm-dd hh:mm"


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


@dataclass(frozen=True)
class Sheet:
    """A table's first row is its header. Rows count from 0 under it: `marked` ones stand out."""

    rows: Rows
    marked: Container[int] = ()
    filtered: bool = False
    headings: Collection[int] = ()  # rows of one cell, under which dates are brief
    faint: Container[int] = ()
    dates_to_fill: Collection[int] = ()  # columns left empty, where a date and time are typed


def write_workbook(path: Path, sheets: Mapping[str, Rows | Sheet], opens_on: int = 0) -> None:
    """Each sheet has a frozen, bold first row, and prints one page wide."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    with replacing(path) as draft:
        for number, (title, content) in enumerate(sheets.items()):
            (sheet := book.create_sheet(title)).sheet_view.tabSelected = number == opens_on
            _fill(sheet, content if isinstance(content, Sheet) else Sheet(content))
        book.active = opens_on
        book.save(draft)


def sheet_titles(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """As Excel allows them."""
    used, titles = {"history", *map(str.casefold, taken)}, []
    for name in names:
        stem = re.sub(r"[\[\]:*?/\\]", "_", name)[:_LONGEST_TITLE].strip("' ") or "_"
        spare = (f"{stem[: _LONGEST_TITLE - 7]} ({number})" for number in itertools.count(2))
        titles.append(next(t for t in itertools.chain([stem], spare) if t.casefold() not in used))
        used.add(titles[-1].casefold())
    return titles


def _fill(sheet: Any, content: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill

    rows, bold = list(content.rows), Font(name="Calibri", size=11, bold=True)
    faint, brief = Font(name="Calibri", size=11, color="808080"), bool(content.headings)
    mark, right = PatternFill("solid", fgColor=_MARK), Alignment(horizontal="right")
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    indented = Alignment(horizontal="left", indent=1)
    _lay_out(sheet, rows, content)
    below = [
        next((v for v in column if v is not None), "")
        for column in zip(*(row for row in rows[1:200] if row[1:]), strict=False)
    ]
    for number, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, _exact(value)) for value in row]
        for column, cell in enumerate(cells):
            if isinstance(cell.value, str):
                cell.data_type = "s"
                if column and number < _MOST_INDENTED:  # Away from a number before it.
                    cell.alignment = indented
            elif isinstance(cell.value, dt.date | dt.timedelta):
                cell.number_format = _format_of(cell.value, brief)
            elif column in content.dates_to_fill:
                cell.number_format = _DATE_AND_TIME
            if isinstance(cell.value, str) and not content.filtered and len(cell.value) > _WIDEST:
                # Not every spreadsheet fits a row's height to wrapped text by itself.
                cell.alignment, lines = wrapped, len(textwrap.wrap(cell.value, _WIDEST - 4))
                sheet.row_dimensions[number + 1].height = _POINTS_A_LINE * lines
            if number == 0:
                cell.font = bold
                if content.filtered and below and not isinstance(below[column], str):
                    cell.alignment = right
            elif number - 1 in content.headings:
                cell.font = bold
            elif number - 1 in content.faint:
                cell.font = faint
            elif number - 1 in content.marked:
                cell.fill = mark
        sheet.append(cells)


def _lay_out(sheet: Any, rows: list[Sequence[Value]], content: Sheet) -> None:
    from openpyxl.utils import get_column_letter

    brief = bool(content.headings)
    sample = [row for at, row in enumerate(rows[:200]) if at - 1 not in content.headings]
    widths = [
        min(max(_width(row[column], brief) for row in sample if len(row) > column) + 4, _WIDEST)
        for column in range(max(map(len, sample)))
    ]
    for column in content.dates_to_fill:
        widths[column] = len(_DATE_AND_TIME) + 4
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    if content.filtered:
        sheet.auto_filter.ref = None if brief else f"A1:{get_column_letter(len(widths))}{len(rows)}"
        sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    # Smaller type is worth it where it saves pages.
    upright = sum(widths) <= _WIDEST_UPRIGHT * (1.4 if 2 * len(rows) > _ROWS_A_PAGE else 1)
    pages = -(-len(rows) // (_ROWS_A_PAGE if upright else _ROWS_A_PAGE * 2 // 3))
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, pages * (pages < 1000)
    sheet.page_setup.orientation = "portrait" if upright else "landscape"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddHeader.left.text, sheet.oddFooter.center.text = "&A", "&P / &N"
    sheet.print_options.gridLines = True


def _format_of(value: dt.date | dt.timedelta, brief: bool) -> str:
    if isinstance(value, dt.timedelta):
        return (
            "[h]:mm" + ":ss" * bool(value.total_seconds() % 60) + ".00" * bool(value.microseconds)
        )
    time = " hh:mm" + ":ss" * bool(value.second) if isinstance(value, dt.datetime) else ""
    return f"ddd{time}" if brief and time else f"ddd yyyy-mm-dd{time}"


def _width(value: Value, brief: bool) -> int:
    if isinstance(value, dt.date | dt.timedelta):
        return len(_format_of(value, brief))
    return 0 if value is None else cell_len(str(value))


def _exact(value: Value) -> Value:
    return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else value
