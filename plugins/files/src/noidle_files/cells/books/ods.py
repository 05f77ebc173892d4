"""OpenDocument spreadsheets, row by row.

One element may stand for a million rows or cells. calamine allocates them all before it can be
asked how many there are, and gives an error cell as an empty one.
"""

import datetime as dt
import itertools
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from noidle.problem.limits import EXCEL_COLUMNS
from noidle_files.cells.books.sheet import NO_VALUE, Merge, Sheet, check_extent
from noidle_files.cells.durations import seconds_in

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SPACES = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}
_DAY_ZERO = dt.datetime(1899, 12, 30)


class OdsBook:
    def __init__(self, archive: zipfile.ZipFile, label: str) -> None:
        self._sheets: dict[str, Sheet] = {}
        self.visible: list[str] = []
        hiding, depth, table = set(), 0, _Table(label)
        for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
            if element.tag == f"{_TABLE}table":
                # A drawing in a cell may hold a table of its own.
                depth += 1 if event == "start" else -1
                if not depth and (title := element.get(f"{_TABLE}name", "")) not in self._sheets:
                    self._sheets[title] = table.sheet()
                    self.visible += [title] * (element.get(f"{_TABLE}style-name") not in hiding)
                table = table if depth else _Table(label, cells=table.cells)
            elif event == "start" or depth > 1:
                continue
            elif element.tag == f"{_TABLE}table-row":
                table.add_rows(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                table.add_columns(element)
            elif element.tag == f"{_STYLE}style" and any(
                part.get(f"{_TABLE}display") == "false" for part in element
            ):
                hiding.add(element.get(f"{_STYLE}name"))
        self.titles = list(self._sheets)

    def sheet(self, title: str) -> Sheet:
        return self._sheets[title]


@dataclass
class _Table:
    label: str
    cells: int = 0  # with those of the sheets before, as all are kept
    height: int = 0
    width: int = 0
    rows: list[tuple[int, list[object]]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    midnights: set[tuple[int, int]] = field(default_factory=set)

    def sheet(self) -> Sheet:
        hidden = self.hidden_rows, self.hidden_columns
        return Sheet(self.rows, self.merges, *hidden, shown_midnights=self.midnights.copy)

    def add_columns(self, element: Element) -> None:
        first, self.width = self.width, self.width + _count(element, "columns-repeated")
        if _is_hidden(element):
            self.hidden_columns.update(range(first, min(self.width, EXCEL_COLUMNS)))

    def add_rows(self, element: Element) -> None:
        numbers = range(self.height + 1, self.height + 1 + _count(element, "rows-repeated"))
        self.height, column = numbers[-1], 0
        values: list[object] = []
        for cell in element:
            first, column = column, column + _count(cell, "columns-repeated")
            if (value := _value(cell)) in (None, ""):
                continue
            # A row costs about as much as 20 cells.
            check_extent(self.label, self.height, column, self.cells + (column + 20) * len(numbers))
            values += [None] * (first - len(values)) + [value] * (column - first)
            if isinstance(value, dt.datetime) and value.time() == dt.time() and ":" in _text(cell):
                self.midnights.update(itertools.product(numbers, range(first, column)))
            if (span := _count(cell, "rows-spanned")) > 1:
                self.merges.append(Merge(numbers[0], numbers[0] + span - 1, first))
        if values:
            self.cells += (len(values) + 20) * len(numbers)
            self.rows += ((number, values) for number in numbers)
            self.hidden_rows.update(numbers if _is_hidden(element) else ())


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _value(cell: Element) -> object:
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text = " ".join(map(_text, lines))
    if f"{_TABLE}formula" in cell.attrib:
        # An error's stored value is 0 or empty, and only its text tells.
        if re.match(r"#[A-Z]|Err:\d", text):
            return "#" + text.removeprefix("#")
        if kind is None and not lines:
            return NO_VALUE
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return _date(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (seconds := seconds_in(cell.attrib[f"{_OFFICE}time-value"])) is not None:
        return dt.timedelta(seconds=float(seconds))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    return cell.get(f"{_OFFICE}string-value") or text


def _date(text: str) -> object:
    try:
        when = dt.datetime.fromisoformat(text)
    except ValueError:
        return text
    # A duration in a date's format.
    return when.replace(tzinfo=None) - _DAY_ZERO if when.year in (1899, 1900) else when


def _text(element: Element) -> str:
    inner = (" " * (part.tag in _SPACES) + _text(part) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(inner)
