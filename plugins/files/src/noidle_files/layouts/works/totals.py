"""Rows that sum up a table of a works' workbook, and are no entry of it."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from noidle.errors import note, quote
from noidle_files.cells.grid import Row, note_left_out
from noidle_files.cells.numbers import plain, roughly
from noidle_files.cells.words import is_summary, is_total, mentions
from noidle_files.layouts.works.sheets import Table

Summary = Callable[[Sequence[float]], float]
_STATISTICS: tuple[Summary, ...] = (statistics.fmean, statistics.median, min, max)
# So many figures do not add up by chance.
_SURE_COLUMNS, _SURE_ROWS = 2, 3


def without_totals(table: Table, key: str, is_entry: Callable[[Row], bool]) -> Table:
    """`key` is the column of names. A row that `is_entry` stays, whatever its name."""
    names = table.column(key)
    if names is None or table.source.hints.keep_all:
        return table
    entries: list[Row] = []
    totals: list[Row] = []
    for row, name in zip(table.rows, map(plain, names.cells), strict=True):
        if is_entry(row) or not _sums_up(row, name, entries):
            entries.append(row)
        else:
            totals.append(row)
    note_left_out(totals, table.source, "sums up other rows")
    if len(entries) > _SURE_ROWS and _agreeing(entries[-1], entries[:-1], sum) >= _SURE_COLUMNS:
        last = entries[-1]
        note(
            f"{table.source.at(last)}: {quote(plain(last.cell(names.number - 1)))} counts like the "
            "other rows, though its figures are their sums; if it is a total, call it Total"
        )
    return replace(table, rows=entries)


def _sums_up(row: Row, name: str, above: list[Row]) -> bool:
    """By a label that says only so, or else by a label that may, and by its figures."""
    label = name or plain(row.filled[0])
    if is_total(label):
        return True
    if not name or mentions(label, "total"):
        return _agreeing(row, above, sum) > 0
    return is_summary(label) and any(_agreeing(row, above, one) for one in (sum, *_STATISTICS))


def _agreeing(row: Row, above: list[Row], summary: Summary) -> int:
    """In how many columns it has that figure of the rows above, or 0 if it has another in any."""
    count = 0
    for column, cell in enumerate(row.cells):
        if not (own := roughly(cell)):
            continue
        figures = [one for other in above if (one := roughly(other.cell(column))) is not None]
        # A mean is often typed with fewer decimals.
        slack = 0.5 if summary is statistics.fmean else 0
        if len(figures) < 2 or not math.isclose(summary(figures), own, abs_tol=slack):
            return 0
        count += 1
    return count
