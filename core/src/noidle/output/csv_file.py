"""Rows as CSV, with text that no spreadsheet will run."""

import csv
import io
import re
from pathlib import Path

from noidle.output.files import write_text
from noidle.output.sheets import Rows

# A dash alone, which bars a job from a machine, is no formula.
_FORMULA = re.compile(r"(?!-\Z)'*[=+\-@]")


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
