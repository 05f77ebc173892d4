"""Rows as a workbook, with text that no spreadsheet will run."""

import datetime as dt
import functools
import math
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
from noidle.output.files import replacing
from noidle.output.progress import tracked
from noidle.output.xlsx import Value
from noidle.problem.limits import MAX_FILE_BYTES
from noidle.problem.unit import Unit

Rows = Iterable[Sequence[Value]]
_Emphasis = Literal["plain", "bold", "faint", "marked"]
_Alignment = Literal["general", "right", "indented", "wrapped"]

# Excel keeps 15 digits of a number.
_LARGEST_EXACT = 10**15
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 60  # characters
_WIDEST_COMMENT = 44
_WIDEST_UPRIGHT_PAGE = 135  # characters
_ROWS_A_PAGE = 75
_POINTS_A_LINE = 15
_MOST_INDENTED_ROWS = 20_000
_SAMPLED_ROWS = 200  # for the widths and alignments of columns
_MARK_COLOUR = "FFD9D6"
_GENERAL = "General"
_DATE_AND_TIME = "ddd yyyy-mm-dd hh:mm"
_MOST_REMEMBERED_CELLS = 2**14


@dataclass(frozen=True)
class SheetContent:
    """A table's first row is its header. Rows count from 0 under it: `marked` ones stand out."""

    rows: Rows
    marked: Container[int] = ()
    is_long_list: bool = False  # Its header has filters and repeats in print.
    headings: Collection[int] = ()  # rows of one cell, such as a day
    brief_dates: bool = False  # with the weekday and the time alone
    hides_seconds: bool = False  # Its dates keep them all the same.
    faint: Container[int] = ()
    wrapped_columns: Collection[int] = ()  # In a long list, no other text wraps.
    page_header: str = ""  # printed on each page, beside the sheet's title
    dates_to_fill: Collection[int] = ()  # columns left empty, where a date and time are typed


def write_workbook(
    path: Path, sheets: Mapping[str, Rows | SheetContent], opens_on: int = 0
) -> None:
    """Each sheet has a frozen, bold first row, and prints one page wide."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.active = opens_on
    contents = [
        one if isinstance(one, SheetContent) else SheetContent(one) for one in sheets.values()
    ]
    tables = [list(content.rows) for content in contents]
    total = sum(map(len, tables))
    before = 0
    xml = {}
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


def sheet_value(unit: Unit, ticks: int | None) -> Value:
    """A time as a cell: a number, or a duration if the unit has a clock."""
    if ticks is None:
        return None
    if unit.clock is None:
        return unit.number(ticks)
    if ticks < 0:
        return unit.text(ticks)  # A spreadsheet shows a negative duration as ####.
    if unit.clock == "h:mm":
        return dt.timedelta(minutes=unit.number(ticks))
    return dt.timedelta(seconds=unit.number(ticks))


def sheet_titles(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """The names as Excel allows them: short, without some signs, and all different."""
    used = {"history", *map(str.casefold, taken)}  # Excel keeps "History" for itself.
    titles = []
    for name in names:
        stem = re.sub(r"[\[\]:*?/\\]", "_", name)[:_LONGEST_TITLE].strip("' ") or "_"
        title = stem
        number = 2
        while title.casefold() in used:
            title = f"{stem[: _LONGEST_TITLE - 7]} ({number})"
            number += 1
        titles.append(title)
        used.add(title.casefold())
    return titles


class _Place(NamedTuple):
    """What a cell's row and column say of its look. Its value says the rest."""

    emphasis: _Emphasis
    text_alignment: _Alignment
    number_format: str  # unless it holds a date or a duration


def _rows_xml(sheet: Any, rows: list[Sequence[Value]], content: SheetContent) -> Iterator[str]:
    from openpyxl.utils import get_column_letter

    columns = range(max(map(len, rows)))
    letters = [get_column_letter(column + 1) for column in columns]
    style = functools.cache(functools.partial(_style, sheet))

    @functools.cache
    def places(emphasis: _Emphasis, indents: bool) -> list[_Place]:
        return [
            _Place(
                emphasis,
                _text_alignment(content, column, indents),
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
            number_format = _format_of(value, content)
        return xlsx.cell_xml(value, style(place.emphasis, alignment, number_format))

    for number, row in enumerate(rows):
        if number == 0:
            own = _header_places(rows, content)
        else:
            own = places(_emphasis(content, number - 1), number < _MOST_INDENTED_ROWS)
        yield xlsx.row_xml(number + 1, letters, map(cell, row, own), _height(row, content))


def _text_alignment(content: SheetContent, column: int, indents: bool) -> _Alignment:
    if column in content.wrapped_columns:
        return "wrapped"
    # An indent keeps a text away from a number before it.
    return "indented" if indents and column else "general"


def _header_places(rows: list[Sequence[Value]], content: SheetContent) -> list[_Place]:
    """In a long list, a header over numbers or dates stands to the right, as they do."""
    sample = [row for row in rows[1:_SAMPLED_ROWS] if len(row) > 1]
    places = []
    for column in range(len(rows[0])):
        below = (row[column] for row in sample if len(row) > column)
        first = next((value for value in below if value is not None), "")
        if content.is_long_list and not isinstance(first, str):
            places.append(_Place("bold", "right", _GENERAL))
        else:
            places.append(_Place("bold", "indented" if column else "general", _GENERAL))
    return places


def _emphasis(content: SheetContent, row: int) -> _Emphasis:
    if row in content.headings:
        return "bold"
    if row in content.faint:
        return "faint"
    return "marked" if row in content.marked else "plain"


def _wraps(text: str, content: SheetContent) -> bool:
    return not content.is_long_list and len(text) > _WIDEST_COLUMN


def _height(row: Sequence[Value], content: SheetContent) -> int | None:
    """Not every spreadsheet fits a row's height to wrapped text by itself."""
    if content.is_long_list and not content.wrapped_columns:
        return None
    if content.is_long_list:
        values = [row[column] for column in content.wrapped_columns if column < len(row)]
        texts = [value for value in values if isinstance(value, str)]
        width = _WIDEST_COMMENT
    else:
        texts = [value for value in row if isinstance(value, str) and _wraps(value, content)]
        width = _WIDEST_COLUMN
    lines = max((len(textwrap.wrap(text, width - 4)) for text in texts), default=0)
    return _POINTS_A_LINE * lines if lines > 1 else None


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
            cell.fill = PatternFill("solid", fgColor=_MARK_COLOUR)
    match alignment:
        case "right":
            cell.alignment = Alignment(horizontal="right")
        case "indented":
            cell.alignment = Alignment(horizontal="left", indent=1)
        case "wrapped":
            cell.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    return int(cell.style_id)


def _lay_out(sheet: Any, rows: list[Sequence[Value]], content: SheetContent) -> None:
    from openpyxl.utils import get_column_letter

    widths = _column_widths(rows, content)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    whole = f"A1:{get_column_letter(max(map(len, rows)))}{len(rows)}"
    # openpyxl states a sheet's extent if it has this. Without one, it reads the sheet twice.
    sheet.calculate_dimension = lambda: whole
    sheet.freeze_panes = "A2"
    if content.is_long_list:
        sheet.auto_filter.ref = None if content.headings else whole
        sheet.print_title_rows = "1:1"
    _set_up_pages(sheet, sum(widths), len(rows))
    if content.page_header:
        sheet.oddHeader.right.text = content.page_header.replace("&", "&&")


def _column_widths(rows: list[Sequence[Value]], content: SheetContent) -> list[int]:
    # `headings` count from under the header.
    sample = [row for at, row in enumerate(rows[:_SAMPLED_ROWS], -1) if at not in content.headings]
    widths = []
    for column in range(max(map(len, sample))):
        widest = max(_width(row[column], content) for row in sample if len(row) > column)
        widths.append(min(widest + 4, _WIDEST_COLUMN))
    for column in content.wrapped_columns:
        widest = max(_width(row[column], content) for row in rows if len(row) > column)
        widths[column] = min(widest + 4, _WIDEST_COMMENT)
    for column in content.dates_to_fill:
        widths[column] = len(_DATE_AND_TIME) + 4
    return widths


def _set_up_pages(sheet: Any, width: int, rows: int) -> None:
    widest_upright: float = _WIDEST_UPRIGHT_PAGE
    if rows > _ROWS_A_PAGE / 2:
        widest_upright *= 1.4  # Smaller type is worth it where it saves pages.
    is_upright = width <= widest_upright
    rows_a_page = _ROWS_A_PAGE if is_upright else _ROWS_A_PAGE * 2 // 3
    pages = math.ceil(rows / rows_a_page)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToWidth = 1
    sheet.page_setup.fitToHeight = pages if pages < 1000 else 0  # 0 is as many as it takes.
    sheet.page_setup.orientation = "portrait" if is_upright else "landscape"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddHeader.left.text = "&A"  # the title
    sheet.oddFooter.center.text = "&P / &N"  # the page, of so many
    sheet.print_options.gridLines = True


def _format_of(value: dt.date | dt.timedelta, content: SheetContent) -> str:
    if isinstance(value, dt.timedelta):
        if value.microseconds:
            return "[h]:mm:ss.00"
        return "[h]:mm:ss" if value.seconds % 60 else "[h]:mm"
    if not isinstance(value, dt.datetime):
        return "ddd yyyy-mm-dd"
    minutes = "ddd hh:mm" if content.brief_dates else _DATE_AND_TIME
    return f"{minutes}:ss" if value.second and not content.hides_seconds else minutes


def _width(value: Value, content: SheetContent) -> int:
    if isinstance(value, dt.date | dt.timedelta):
        return len(_format_of(value, content))
    return 0 if value is None else cell_len(str(value))


def _exact(value: Value) -> Value:
    return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else value
