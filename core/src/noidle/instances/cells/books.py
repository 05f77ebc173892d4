"""Opening workbooks: .xlsx with openpyxl, which tells formulas and errors, others with calamine."""

import contextlib
import io
import itertools
import posixpath
import re
import warnings
import zipfile
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol
from xml.etree import ElementTree

from noidle.errors import InputError, explain
from noidle.problem.limits import MAX_FILE_BYTES

# Stands for the value of a formula that was never computed.
NO_VALUE = object()
_BATCH_ROWS = 100
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_MOST_CELLS = 20_000_000
_TRUE = rb"""=["'](?:1|true)["']"""


class Merge(NamedTuple):
    first_row: int
    last_row: int
    column: int  # its first, from 0


@dataclass(frozen=True)
class Sheet:
    values: Iterable[Sequence[object]]  # from row 1 and column A
    merges: Sequence[Merge] = ()
    hidden_rows: Container[int] = ()
    hidden_columns: Container[int] = ()
    caveat: str = ""


class Book(Protocol):
    titles: list[str]
    visible: list[str]

    def sheet(self, title: str) -> Sheet: ...


def open_book(data: bytes, label: str) -> Book:
    with _guarded(label):
        if not data.startswith(b"PK"):
            return _OtherBook(data, label, None)
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more than a member's declared size.
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{label}: unpacked, it is over the limit of {MAX_FILE_BYTES // 2**20} "
                "MB for a file"
            )
        if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
            return _OtherBook(data, label, archive)
        return _ExcelBook(data, label, archive)


@contextlib.contextmanager
def _guarded(label: str) -> Iterator[None]:
    """A damaged workbook raises nearly anything, and a panic in calamine is no `Exception`."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise InputError(
            f"{label}: not a readable .xlsx, .xls or .ods workbook ({explain(error)}); save it "
            "again without a password, as .xlsx or CSV"
        ) from None


class _OtherBook:
    def __init__(self, data: bytes, label: str, archive: zipfile.ZipFile | None) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._label, self._book = label, CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.titles = [one.name for one in sheets]
        self.visible = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]
        is_ods = archive is not None and "content.xml" in archive.namelist()
        content = archive.read("content.xml") if archive is not None and is_ods else b""
        self._hides = bool(re.search(rb'table:visibility="(collapse|filter)"', content))

    def sheet(self, title: str) -> Sheet:
        with _guarded(self._label):
            sheet = self._book.get_sheet_by_name(title)
            if sheet.total_height * sheet.total_width > _MOST_CELLS:
                raise InputError(f"{self._label}: the sheet is over {_MOST_CELLS:,} cells")
            ranges = sheet.merged_cell_ranges or ()
            return Sheet(
                sheet.to_python(skip_empty_area=False),
                [Merge(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges],
                caveat="it has hidden rows or columns, which are read too" * self._hides,
            )


class _ExcelBook:
    """openpyxl's fast mode shows no merged or hidden cells, so those come from the sheet's XML."""

    def __init__(self, data: bytes, label: str, archive: zipfile.ZipFile) -> None:
        self._data, self._label, self._archive = data, label, archive
        self._values = self._load(data_only=True)
        sheets = self._values.worksheets
        self.titles: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [s.title for s in sheets if s.sheet_state == "visible"]
        main = next(path for path in self._targets("").values() if "workbook" in path)
        book, paths = archive.read(main), self._targets(main)
        self._paths = {
            sheet.attrib["name"]: paths[value]
            for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id") and value in paths
        }
        self._computes_on_load = bool(re.search(rb"fullCalcOnLoad" + _TRUE, book))

    def _load(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        file = io.BytesIO(self._data)
        return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    def _targets(self, part: str) -> dict[str, str]:
        """The parts that a part refers to, by the reference's id."""
        folder, name = posixpath.split(part)
        links = self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        return {
            link.attrib["Id"]: posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"])
            ).lstrip("/")
            for link in ElementTree.fromstring(links)
        }

    def sheet(self, title: str) -> Sheet:
        from openpyxl.utils import range_boundaries

        with _guarded(self._label):
            xml = self._archive.read(self._paths[title])
            ranges = (range_boundaries(tag["ref"]) for tag in _tags(xml, b"mergeCell"))
            hidden = rb"\shidden" + _TRUE
            return Sheet(
                self._rows(title, xml),
                [Merge(top, bottom, left - 1) for left, top, _, bottom in ranges if bottom > top],
                {int(tag.get("r", 0)) for tag in _tags(xml, b"row", hidden)},
                {
                    column
                    for tag in _tags(xml, b"col", hidden)
                    for column in range(int(tag["min"]) - 1, min(int(tag["max"]), _EXCEL_COLUMNS))
                },
            )

    def _rows(self, title: str, xml: bytes) -> Iterator[Sequence[object]]:
        with _guarded(self._label):
            # Some writers declare too small a range, and openpyxl would stop at it.
            (values := self._values[title]).reset_dimensions()
            has_formulas = re.search(rb"<(\w+:)?f[ >/]", xml)
            rows = self._computed(title, xml) if has_formulas else values.values
        for done in itertools.count(0, _BATCH_ROWS):
            with _guarded(self._label):
                batch = list(itertools.islice(rows, _BATCH_ROWS))
            if not batch:
                return
            if done > _EXCEL_ROWS:
                raise InputError(
                    f"{self._label}: the sheet is over Excel's limit of {_EXCEL_ROWS:,} rows"
                )
            yield from batch

    def _computed(self, title: str, xml: bytes) -> Iterator[Sequence[object]]:
        """Only the formulas show that a value is missing, or that a zero just holds its place."""
        (formulas := self._load(data_only=False)[title]).reset_dimensions()
        any_result = re.search(rb"(?:</(?:\w+:)?f>|f [^<>]*/>)\s*<(?:\w+:)?v>(?!0?<)", xml)
        placeholders = self._computes_on_load and not any_result
        for cells, sources in zip(
            self._values[title].iter_rows(), formulas.iter_rows(), strict=True
        ):
            # A formula that computed "" has the type str; one never computed has none.
            yield [
                NO_VALUE
                if source.data_type == "f"
                and cell.data_type in "nd"
                and (placeholders or cell.value is None)
                else cell.value
                for cell, source in zip(cells, sources, strict=True)
            ]


def _tags(xml: bytes, name: bytes, having: bytes = b"") -> Iterator[dict[str, str]]:
    """The attributes of such elements."""
    if having and not re.search(having, xml):
        return
    for match in re.finditer(rb"<(?:\w+:)?%b(\s[^<>]*)>" % name, xml):
        if re.search(having, match[1]):
            yield dict(re.findall(r"""(\w+)=["']([^"']*)""", match[1].decode(errors="replace")))
