"""Rows that sum up a table of a works' workbook, and are no entry of it."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from noidle.toolkit import note, quote
from noidle_files.cells.grid import Row, note_left_out
from noidle_files.cells.numbers import is_dash, is_number, plain, roughly
from noidle_files.cells.words import is_summary, is_total, mentions
from noidle_files.layouts.works.sheets import Table

Summary = Callable[[Sequence[float]], float]
_STATISTICS: tuple[Summary, ...] = (statistics.fmean, statistics.median, min, max)
# So many columns, over so many rows, do not add up by chance.
_SURE_COLUMNS = 2
_SURE_ROWS = 3


def without_totals(table: Table, key: str, is_entry: Callable[[Row], bool]) -> Table:
    """The table without the rows that sum it up. `key` is its column of names.

    A row that `is_entry` for another reason needs both the name and the figures of a total.
    """
    names = table.column(key)
    if names is None or table.source.hints.keep_all:
        return table
    above = _Entries()
    totals = []
    for row, name in zip(table.rows, map(plain, names.cells), strict=True):
        is_last = row is table.rows[-1]
        if is_entry(row):
            sums_up = is_total(name) and above.agreeing(row, sum) > 0
        elif is_last and above.have_text_missing_from(row) and above.agreeing(row, sum):
            sums_up = True
        else:
            sums_up = _is_labelled_as_a_summary(row, name, above)
        if sums_up:
            totals.append(row)
            continue
        if is_last and len(above.rows) >= _SURE_ROWS and above.agreeing(row, sum) >= _SURE_COLUMNS:
            note(
                f"{table.source.at(row)}: {quote(name)} counts like the other rows, though its "
                "figures are their sums; if it is a total, call it Total"
            )
        above.rows.append(row)
    note_left_out(totals, table.source, "sums up other rows")
    return replace(table, rows=above.rows)


class _Entries:
    """The rows so far. A column's figures are read only when a row is compared with them."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._figures: dict[int, list[float]] = {}
        self._rows_read: dict[int, int] = {}

    def _figures_in(self, column: int) -> list[float]:
        figures = self._figures.setdefault(column, [])
        for row in self.rows[self._rows_read.get(column, 0) :]:
            if (figure := roughly(row.cell(column))) is not None:
                figures.append(figure)
        self._rows_read[column] = len(self.rows)
        return figures

    def agreeing(self, row: Row, summary: Summary) -> int:
        """In how many columns the row has this summary of the entries; 0 if any column differs."""
        # A mean is often typed with fewer decimals.
        slack = 0.5 if summary is statistics.fmean else 0
        count = 0
        for column, cell in enumerate(row.cells):
            if own := roughly(cell):
                figures = self._figures_in(column)
                dashes = sum(is_dash(entry.cell(column)) for entry in self.rows[:2])
                if not figures or len(figures) + dashes < 2:
                    return 0
                if not math.isclose(summary(figures), own, abs_tol=slack):
                    return 0
                count += 1
        return count

    def have_text_missing_from(self, row: Row) -> bool:
        """Whether the row leaves a column of text empty that all entries fill, such as Product."""
        if not self.rows:
            return False
        for column, cell in enumerate(self.rows[0].cells):
            is_missing_text = not row.cell(column) and not (is_number(cell) or is_dash(cell))
            if is_missing_text and all(entry.cell(column) for entry in self.rows):
                return True
        return False


def _is_labelled_as_a_summary(row: Row, name: str, above: _Entries) -> bool:
    """A label such as "Total" is enough. One such as "Average", or none, needs fitting figures."""
    label = name or plain(row.filled[0])
    if is_total(label):
        return True
    if not name or mentions(label, "total"):
        return above.agreeing(row, sum) > 0
    return is_summary(label) and any(above.agreeing(row, one) for one in (sum, *_STATISTICS))
