"""Rows as CSV or as a workbook, with text that no spreadsheet will run."""

import csv
import datetime as dt
import functools
import io
import itertools
import re
import textwrap
import zipfile
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from rich.cells import cell_len

from noidle.errors import note
from noidle.output import xlsx
from noidle.output.files import replacing, write_text
from noidle.output.progress import tracked
from noidle.output.xlsx import Value as Value
from noidle.problem.limits import MAX_FILE_BYTES

Rows = Iterable[Sequence[Value]]
_Emphasis = Literal["plain", "bold", "faint", "marked"]
_Alignment = Literal["general", "right", "indented", "wrapped"]

_FORMULA = re.compile(r"'*[=+\-@]")
# Excel keeps 15 digits of a number.
_LARGEST_EXACT = 10**15
_LONGEST_TITLE, _WIDEST_UPRIGHT, _ROWS_A_PAGE, _MARK = 31, 135, 75, "FFD9D6"
_WIDEST, _POINTS_A_LINE, _MOST_INDENTED = 60, 15, 20_000
_GENERAL, _DATE_AND_TIME = "General", "ddd yyyy-mm-dd hh:mm"
_MOST_REMEMBERED_CELLS = 2**14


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
    book.active = opens_on
    contents = [one if isinstance(one, Sheet) else Sheet(one) for one in sheets.values()]
    tables = [list(content.rows) for content in contents]
    total, before, xml = sum(map(len, tables)), 0, {}
    for number, (title, content, rows) in enumerate(zip(sheets, contents, tables, strict=True)):
        sheet = book.create_sheet(title)
        sheet.sheet_view.tabSelected = number == opens_on
        _lay_out(sheet, rows, content)
        xml[sheet.title] = tracked(_rows_xml(sheet, rows, content), total, before)
        before += len(rows)
    with replacing(path) as draft:
        xlsx.save(book, xml, draft)
        with zipfile.ZipFile(draft) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_FILE_BYTES:
        note(
            f"{path}: noidle cannot read it back, as unpacked it is over the limit of "
            f"{MAX_FILE_BYTES // 2**20} MB; to check a plan or to plan again, write a .csv too"
        )


def sheet_titles(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """As Excel allows them."""
    used, titles = {"history", *map(str.casefold, taken)}, []
    for name in names:
        stem = re.sub(r"[\[\]:*?/\\]", "_", name)[:_LONGEST_TITLE].strip("' ") or "_"
        spare = (f"{stem[: _LONGEST_TITLE - 7]} ({number})" for number in itertools.count(2))
        titles.append(next(t for t in itertools.chain([stem], spare) if t.casefold() not in used))
        used.add(titles[-1].casefold())
    return titles


class _Place(NamedTuple):
    """What a cell's row and column say of its look. Its value says the rest."""

    emphasis: _Emphasis
    text_alignment: _Alignment
    number_format: str  # unless it holds a date or a duration


def _rows_xml(sheet: Any, rows: list[Sequence[Value]], content: Sheet) -> Iterator[str]:
    from openpyxl.utils import get_column_letter

    columns = range(max(map(len, rows)))
    letters = [get_column_letter(column + 1) for column in columns]
    style = functools.cache(functools.partial(_style, sheet))
    brief = bool(content.headings)

    @functools.cache
    def places(emphasis: _Emphasis, indents: bool) -> list[_Place]:
        # An indent keeps a text away from a number before it.
        return [
            _Place(
                emphasis,
                "indented" if indents and column else "general",
                _DATE_AND_TIME if column in content.dates_to_fill else _GENERAL,
            )
            for column in columns
        ]

    # Most cells repeat one of the rows just above.
    @functools.lru_cache(_MOST_REMEMBERED_CELLS, typed=True)
    def cell(value: Value, place: _Place) -> str:
        value = _exact(value)
        alignment: _Alignment = "general"
        number_format = place.number_format
        if isinstance(value, str):
            alignment = "wrapped" if _wraps(value, content) else place.text_alignment
        elif isinstance(value, dt.date | dt.timedelta):
            number_format = _format_of(value, brief)
        return xlsx.cell_xml(value, style(place.emphasis, alignment, number_format))

    for number, row in enumerate(rows):
        if number == 0:
            own = _header_places(rows, content)
        else:
            own = places(_emphasis(content, number - 1), number < _MOST_INDENTED)
        yield xlsx.row_xml(number + 1, letters, map(cell, row, own), _height(row, content))


def _header_places(rows: list[Sequence[Value]], content: Sheet) -> list[_Place]:
    """In a filtered table, a header over numbers or dates stands to the right, as they do."""
    sample = [row for row in rows[1:200] if len(row) > 1]
    places = []
    for column in range(len(rows[0])):
        below = (row[column] for row in sample if len(row) > column)
        first = next((value for value in below if value is not None), "")
        if content.filtered and not isinstance(first, str):
            places.append(_Place("bold", "right", _GENERAL))
        else:
            places.append(_Place("bold", "indented" if column else "general", _GENERAL))
    return places


def _emphasis(content: Sheet, row: int) -> _Emphasis:
    if row in content.headings:
        return "bold"
    if row in content.faint:
        return "faint"
    return "marked" if row in content.marked else "plain"


def _wraps(text: str, content: Sheet) -> bool:
    return not content.filtered and len(text) > _WIDEST


def _height(row: Sequence[Value], content: Sheet) -> int | None:
    """Not every spreadsheet fits a row's height to wrapped text by itself."""
    if content.filtered:
        return None
    texts = [value for value in row if isinstance(value, str) and _wraps(value, content)]
    lines = max((len(textwrap.wrap(text, _WIDEST - 4)) for text in texts), default=0)
    return _POINTS_A_LINE * lines if lines else None


def _style(sheet: Any, emphasis: _Emphasis, alignment: _Alignment, number_format: str) -> int:
    """Its number in the sheet's workbook, which gains it if it is new."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill

    cell = WriteOnlyCell(sheet)
    cell.number_format = number_format
    match emphasis:
        case "bold":
            cell.font = Font(name="Calibri", size=11, bold=True)
        case "faint":
            cell.font = Font(name="Calibri", size=11, color="808080")
        case "marked":
            cell.fill = PatternFill("solid", fgColor=_MARK)
    match alignment:
        case "right":
            cell.alignment = Alignment(horizontal="right")
        case "indented":
            cell.alignment = Alignment(horizontal="left", indent=1)
        case "wrapped":
            cell.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    return int(cell.style_id)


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
    whole = f"A1:{get_column_letter(max(map(len, rows)))}{len(rows)}"
    # openpyxl states a sheet's extent if it has this. Without one, it reads the sheet twice.
    sheet.calculate_dimension = lambda: whole
    sheet.freeze_panes = "A2"
    if content.filtered:
        sheet.auto_filter.ref = None if brief else whole
        sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    # Smaller type is worth it where it saves pages.
    upright = sum(widths) <= _WIDEST_UPRIGHT * (1.4 if 2 * len(rows) > _ROWS_A_PAGE else 1)
    pages = -(-len(rows) // (_ROWS_A_PAGE if upright else _ROWS_A_PAGE * 2 // 3))
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, pages if pages < 1000 else 0
    sheet.page_setup.orientation = "portrait" if upright else "landscape"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddHeader.left.text, sheet.oddFooter.center.text = "&A", "&P / &N"
    sheet.print_options.gridLines = True


def _format_of(value: dt.date | dt.timedelta, brief: bool) -> str:
    if isinstance(value, dt.timedelta):
        if value.microseconds:
            return "[h]:mm:ss.00"
        return "[h]:mm:ss" if value.seconds % 60 else "[h]:mm"
    if not isinstance(value, dt.datetime):
        return "ddd yyyy-mm-dd"
    minutes = "ddd hh:mm" if brief else _DATE_AND_TIME
    return f"{minutes}:ss" if value.second else minutes


def _width(value: Value, brief: bool) -> int:
    if isinstance(value, dt.date | dt.timedelta):
        return len(_format_of(value, brief))
    return 0 if value is None else cell_len(str(value))


def _exact(value: Value) -> Value:
    return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else value
