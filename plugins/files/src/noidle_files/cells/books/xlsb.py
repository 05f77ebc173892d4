"""Excel's newer binary workbooks, with calamine."""

import io
import zipfile
from collections.abc import Iterator

from noidle_files.cells.books.sheet import Sheet, check_extent, guarded

# Kinds of record, from Microsoft's [MS-XLSB]. Each opens with its row or column, from 0.
_ROW, _FILLED_CELLS, _ERROR_CELLS = 0, range(2, 12), (3, 11)


class XlsbBook:
    def __init__(self, data: bytes, archive: zipfile.ZipFile, label: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        parts = (name for name in archive.namelist() if "worksheets/" in name)
        sheets = (name for name in parts if name.endswith(".bin") and "binaryIndex" not in name)
        self._errors = sum(_measured(archive.read(name), label) for name in sheets)
        self._label, self._book = label, CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.titles = [one.name for one in found]
        self.visible = [one.name for one in found if one.visible == SheetVisibleEnum.Visible]

    def sheet(self, title: str) -> Sheet:
        with guarded(self._label):
            values = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return Sheet(enumerate(values, 1), hides_errors=self._errors > 0)


def _measured(part: bytes, label: str) -> int:
    """Counts the error cells. calamine would allocate the rectangle around all cells at once."""
    row = height = width = errors = 0
    for kind, place in _records(part):
        if kind == _ROW:
            row = place + 1
        elif kind in _FILLED_CELLS:
            height, width = max(height, row), max(width, place + 1)
            errors += kind in _ERROR_CELLS
    check_extent(label, height, width, height * width)
    return errors


def _records(part: bytes) -> Iterator[tuple[int, int]]:
    """Each one's kind, and its first four bytes as a number."""
    at = 0
    while at < len(part):
        kind, at = _seven_bits_a_byte(part, at, 2)
        size, at = _seven_bits_a_byte(part, at, 4)
        yield kind, int.from_bytes(part[at : at + 4], "little")
        at += size


def _seven_bits_a_byte(part: bytes, at: int, most: int) -> tuple[int, int]:
    number = 0
    for count in range(most):
        number |= (part[at + count] & 0x7F) << 7 * count
        if part[at + count] < 0x80:
            break
    return number, at + count + 1
