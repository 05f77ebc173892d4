"""Rows that sum up a table of a works' workbook, and are no entry of it."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from noidle.errors import note, quote
from noidle_files.cells.grid import Row, note_left_out
from noidle_files.cells.numbers import is_number, plain, roughly
from noidle_files.cells.words import is_summary, is_total, mentions
from noidle_files.layouts.works.sheets import Table

Summary = Callable[[Sequence[float]], float]
_STATISTICS: tuple[Summary, ...] = (statistics.fmean, statistics.median, min, max)
# So many figures do not add up by chance.
_SURE_COLUMNS, _SURE_ROWS = 2, 3


def without_totals(table: Table, key: str, is_entry: Callable[[Row], bool]) -> Table:
    """`key` is the column of names. The name alone drops no row that `is_entry`."""
    names = table.column(key)
    if names is None or table.source.hints.keep_all:
        return table
    above, totals = _Entries(), []
    for row, name in zip(table.rows, map(plain, names.cells), strict=True):
        is_last = row is table.rows[-1]
        if is_entry(row):
            sums_up = is_total(name) and above.agreeing(row, sum) > 0
        elif is_last and above.lacks_their_text(row) and above.agreeing(row, sum):
            sums_up = True
        else:
            sums_up = _is_labelled_so(row, name, above)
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
        self._read: dict[int, int] = {}

    def _figures_in(self, column: int) -> list[float]:
        figures = self._figures.setdefault(column, [])
        for row in self.rows[self._read.get(column, 0) :]:
            if (figure := roughly(row.cell(column))) is not None:
                figures.append(figure)
        self._read[column] = len(self.rows)
        return figures

    def agreeing(self, row: Row, summary: Summary) -> int:
        """In how many columns the row has that figure of these, or 0 if it has another in any."""
        # A mean is often typed with fewer decimals.
        slack = 0.5 if summary is statistics.fmean else 0
        count = 0
        for column, cell in enumerate(row.cells):
            if own := roughly(cell):
                figures = self._figures_in(column)
                if len(figures) < 2 or not math.isclose(summary(figures), own, abs_tol=slack):
                    return 0
                count += 1
        return count

    def lacks_their_text(self, row: Row) -> bool:
        """Such as the product, which all of these have."""
        return any(
            not row.cell(column) and not is_number(cell) and all(r.cell(column) for r in self.rows)
            for first in self.rows[:1]
            for column, cell in enumerate(first.cells)
        )


def _is_labelled_so(row: Row, name: str, above: _Entries) -> bool:
    """By a label that says only so, or else by one that may, and by the figures."""
    label = name or plain(row.filled[0])
    if is_total(label):
        return True
    if not name or mentions(label, "total"):
        return above.agreeing(row, sum) > 0
    return is_summary(label) and any(above.agreeing(row, one) for one in (sum, *_STATISTICS))
