"""Excel's workbooks, with openpyxl, which tells formulas and errors."""

import datetime as dt
import functools
import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from noidle.problem.limits import EXCEL_COLUMNS
from noidle_files.cells.books.sheet import NO_VALUE, Merge, Sheet, guarded

_BATCH_ROWS = 100
_TRUE = rb"""=["'](?:1|true)["']"""
# Strict OOXML differs from the usual kind by its namespaces, which openpyxl does not know.
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
# openpyxl fills each row up to its last cell, even if that has only a style. A cell without an
# address needs the one before it.
_FAR_RIGHT = rb"""\sr=["'][A-Z]{2}"""
_EMPTY_FAR_RIGHT = re.compile(
    rb"<(?:\w+:)?c(?=[^<>]*%b)\s[^<>]*(?:/>|></(?:\w+:)?c>)(?!\s*<(?:\w+:)?c\b(?![^<>]*\sr=))"
    % _FAR_RIGHT
)


class XlsxBook:
    """openpyxl's fast mode shows no merged or hidden cells, so those come from the sheet's XML."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile, label: str) -> None:
        self._data, self._label = _for_openpyxl(archive) or data, label
        self._archive = archive = zipfile.ZipFile(io.BytesIO(self._data))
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

        with guarded(self._label):
            xml = self._archive.read(self._paths[title])
            ranges = (range_boundaries(tag["ref"]) for tag in _tags(xml, b"mergeCell"))
            hidden = rb"\shidden" + _TRUE
            return Sheet(
                enumerate(self._rows(title, xml), 1),
                [Merge(top, bottom, left - 1) for left, top, _, bottom in ranges if bottom > top],
                {int(tag.get("r", 0)) for tag in _tags(xml, b"row", hidden)},
                {
                    column
                    for tag in _tags(xml, b"col", hidden)
                    for column in range(int(tag["min"]) - 1, min(int(tag["max"]), EXCEL_COLUMNS))
                },
                shown_midnights=functools.partial(self._shown_midnights, title),
            )

    def _shown_midnights(self, title: str) -> set[tuple[int, int]]:
        with guarded(self._label):
            (values := self._values[title]).reset_dimensions()
            return {
                (cell.row, cell.column - 1)
                for row in values.iter_rows()
                for cell in row
                if isinstance(cell.value, dt.datetime)
                and cell.value.time() == dt.time()
                and "h:m" in cell.number_format.lower()
            }

    def _rows(self, title: str, xml: bytes) -> Iterator[Sequence[object]]:
        with guarded(self._label):
            # Some writers declare too small a range, and openpyxl would stop at it.
            (values := self._values[title]).reset_dimensions()
            has_formulas = re.search(rb"<(\w+:)?f[ >/]", xml)
            rows = self._computed(title, xml) if has_formulas else values.values
        while True:
            with guarded(self._label):
                batch = list(itertools.islice(rows, _BATCH_ROWS))
            if not batch:
                return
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


def _for_openpyxl(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook again, if it needs changes."""
    parts, changes = {name: archive.read(name) for name in archive.namelist()}, 0
    strict = _STRICT.search(parts.get("_rels/.rels", b""))
    for name, part in parts.items():
        if strict:
            part = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", part)
        if "worksheets/" in name and re.search(_FAR_RIGHT, part):
            part = _EMPTY_FAR_RIGHT.sub(b"", part)
        changes += part != parts[name]
        parts[name] = part
    if not changes:
        return None
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as changed:
        for name, part in parts.items():
            changed.writestr(name, part)
    return buffer.getvalue()


def _tags(xml: bytes, name: bytes, having: bytes = b"") -> Iterator[dict[str, str]]:
    """The attributes of such elements."""
    if having and not re.search(having, xml):
        return
    for match in re.finditer(rb"<(?:\w+:)?%b(\s[^<>]*)>" % name, xml):
        if re.search(having, match[1]):
            yield dict(re.findall(r"""(\w+)=["']([^"']*)""", match[1].decode(errors="replace")))
