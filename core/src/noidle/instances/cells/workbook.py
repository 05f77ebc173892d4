"""Excel workbooks, by the values that they store."""

import datetime as dt
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from noidle.errors import InputError, explain, listing, note, quote
from noidle.instances.cells.grid import Row, make_rows
from noidle.instances.cells.numbers import NO_STORED_VALUE, stored
from noidle.problem.limits import MAX_FILE_BYTES

MAGIC = b"PK\x03\x04"
_PREVIEW_ROWS = 100
_EXCEL_ROWS = 1_048_576
# A duration of a day or more, formatted as a time of day, is stored as a date in January 1900.
_DAY_ZERO = dt.datetime(1899, 12, 31)


def read_sheet(data: bytes, label: str, sheet: str | None) -> tuple[str, Iterator[Row]]:
    """The title and the rows of the named sheet, or of the only one with a table."""
    book = _Book(data, label)
    if sheet is not None:
        title = _named(book.titles, sheet, label)
    else:
        previews = {
            title: list(itertools.islice(book.rows(title), _PREVIEW_ROWS)) for title in book.visible
        }
        title = _only_table(previews, label)
    return title, book.rows(title)


def all_sheets(data: bytes, label: str) -> Iterator[Iterator[Row]]:
    book = _Book(data, label)
    return map(book.rows, book.visible)


class _Book:
    """Opened twice: only the formulas show that an empty value was never computed."""

    def __init__(self, data: bytes, label: str) -> None:
        self._label = label
        with _guarded(label):
            _check_archive(data, label)
            from openpyxl import load_workbook

            self._values, self._formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            sheets = self._values.worksheets
            self.titles: list[str] = [sheet.title for sheet in sheets]
            self.visible: list[str] = [s.title for s in sheets if s.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[Row]:
        return make_rows(_cells(self._values[title], self._formulas[title], self._label))


@contextmanager
def _guarded(label: str) -> Iterator[None]:
    """A damaged workbook raises nearly anything, from zipfile, the XML parser or openpyxl."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{label}: not a readable .xlsx workbook ({explain(error)}); save it again as "
            ".xlsx or CSV"
        ) from None


def _check_archive(data: bytes, label: str) -> None:
    # zipfile never unpacks more than a member's declared size.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{label}: unpacked, it is over the limit of {MAX_FILE_BYTES // 2**20} "
                "MB for a file"
            )


def _named(titles: list[str], sheet: str, label: str) -> str:
    matches = [title for title in titles if title.casefold().strip() == sheet.casefold().strip()]
    matches += [title for number, title in enumerate(titles, 1) if str(number) == sheet]
    if not matches:
        raise InputError(f"{label}: no sheet {quote(sheet)}; it has: {listing(titles)}")
    return matches[0]


def _only_table(previews: dict[str, list[Row]], label: str) -> str:
    counts = {
        title: [count for row in rows if (count := row.numbers + row.cells.count(NO_STORED_VALUE))]
        for title, rows in previews.items()
    }
    tables = [title for title, found in counts.items() if len(found) > 1 and sum(found) > 3]
    candidates = tables or [title for title, found in counts.items() if found]
    if not candidates:
        raise InputError(f"{label}: no visible sheet holds a table of times")
    if len(candidates) > 1:
        raise InputError(
            f"{label}: several sheets hold numbers; choose one with --sheet: {listing(candidates)}"
        )
    if sum(map(bool, previews.values())) > 1:
        note(
            f"{label}: reading sheet {quote(candidates[0])}, the only table; --sheet picks another"
        )
    return candidates[0]


def _cells(values: Any, formulas: Any, label: str) -> Iterator[tuple[int, list[str]]]:
    with _guarded(label):
        # Some writers declare too small a range, and openpyxl would stop at it.
        values.reset_dimensions()
        formulas.reset_dimensions()
        pairs = enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1)
    while True:
        with _guarded(label):
            batch = list(itertools.islice(pairs, _PREVIEW_ROWS))
            texts = [(n, list(map(_text, cells, sources))) for n, (cells, sources) in batch]
        if not batch:
            return
        if batch[-1][0] > _EXCEL_ROWS:
            raise InputError(f"{label}: the sheet is over Excel's limit of {_EXCEL_ROWS:,} rows")
        yield from texts


def _text(cell: Any, source: object) -> str:
    if cell.value is None:
        # A formula that computed "" has the type str; one never computed has none.
        return NO_STORED_VALUE if source is not None and cell.data_type == "n" else ""
    return cell_text(cell.value)


def cell_text(value: object) -> str:
    """A stored value as a cell."""
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_DAY_ZERO, value.replace(tzinfo=None))
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value - _DAY_ZERO
    if isinstance(value, dt.timedelta):
        seconds = round(value.total_seconds(), 2)
        sign, size = "-" if seconds < 0 else "", abs(seconds)
        return f"{sign}{int(size // 3600)}:{int(size // 60 % 60):02}:{size % 60:02g}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return stored(value)
    return str(value)
