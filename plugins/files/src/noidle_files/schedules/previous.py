"""A plan that noidle wrote, as a planner may have corrected it."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from noidle.errors import InputError, note
from noidle.instances.decoding import shown
from noidle.plugins.hints import Hints
from noidle.problem.calendar import in_full
from noidle.problem.hours import seconds_from
from noidle_files.cells.dates import is_date, parse_dates
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import CellError, is_number, parse_amounts, whole
from noidle_files.cells.units import MILLISECONDS
from noidle_files.cells.values import as_cell
from noidle_files.layouts.works.rules import date_at
from noidle_files.schedules.operation_rows import Operation, read_schedule_file

_EPOCH = dt.datetime(2000, 1, 1)
_SECONDS = [Fraction(count, 1000) for count in MILLISECONDS.values()]


class Planned(NamedTuple):
    """An operation, in seconds from the plan's start."""

    place: str
    job: str
    machine: str
    start: Fraction
    end: Fraction
    setup_start: Fraction
    setup: Fraction


@dataclass(frozen=True)
class Plan:
    label: str
    start: dt.datetime
    now: dt.datetime
    operations: list[Planned]  # in the order of the jobs


def read_previous(hints: Hints) -> Plan:
    if hints.previous is None or hints.now is None:
        raise InputError(
            'to plan again, give both --previous PLAN and --now, as in --now "2027-03-10 12:00"'
        )
    path = str(hints.previous)
    source = Source(shown(path), "", Hints(decimal=hints.decimal))
    file = read_schedule_file(path, source)
    rows = list(map(_sorted_out, file.operations))
    if not any(row.start_at for row in rows):
        raise InputError(
            f"{source.label}: this plan has no dates, so it cannot be continued; solve with "
            "--start, and write the plan with --output"
        )
    cells = _Cells(rows, file.separator, hints)
    start = _EPOCH + dt.timedelta(seconds=float(cells.origin))
    typed = str(hints.now).strip() if isinstance(hints.now, str) else as_cell(hints.now)
    if (now := date_at(typed, start, "--now", hints.day_first).at(False)) < start:
        raise InputError(f"--now is before the start of {source.label}, {in_full(start)}")
    found = [(whole(row.position or "") or 0, cells.planned(row)) for row in rows]
    found.sort(key=lambda one: (one[0], one[1].start, one[1].end))
    return Plan(source.label, start, now, [one for _, one in found])


def _sorted_out(row: Operation) -> Operation:
    """A date may have been typed over a number."""
    for key in ("start", "end", "setup_start"):
        if (cell := getattr(row, key)) and not is_number(cell) and is_date(cell):
            row = row._replace(**{key: None, f"{key}_at": cell})
    return row


def _span(start: Fraction | None, end: Fraction | None) -> Fraction | None:
    return None if start is None or end is None else end - start


class _Cells:
    """Each time stands as a number and as a date. Most rows agree on the start and the unit."""

    def __init__(self, rows: list[Operation], separator: str | None, hints: Hints) -> None:
        places = {cell: row.place for row in rows[::-1] for cell in row[3:] if cell}
        days = [c for row in rows for c in (row.start_at, row.end_at, row.setup_start_at) if c]
        try:
            dates = parse_dates(days, None, hints.day_first)
        except CellError as error:
            raise InputError(f"{places[error.cell]}: {error}") from None
        for cell in (cell for cell in days if cell not in dates):
            date_at(cell, None, places[cell], hints.day_first)
        self._dates = {cell: seconds_from(_EPOCH, date.at(False)) for cell, date in dates.items()}
        numbers = (
            c for r in rows for c in (r.start, r.end, r.duration, r.setup_start, r.setup) if c
        )
        amounts = parse_amounts(numbers, places.__getitem__, hints.decimal, separator, signed=True)
        self._numbers = {
            c: Fraction(t, 10**amounts.unit.decimals) for c, t in amounts.ticks.items()
        }
        pairs = {
            (self._numbers[number], self._dates[date])
            for row in rows[:2000]
            for number, date in ((row.start, row.start_at), (row.end, row.end_at))
            if number and date
        }
        votes = Counter((round(date - n * unit), unit) for n, date in pairs for unit in _SECONDS)
        best: tuple[Fraction | int, Fraction] = (
            votes.most_common(1)[0][0] if votes else (min(self._dates.values()), Fraction(60))
        )
        self.origin, self._unit = Fraction(best[0]), best[1]

    def planned(self, row: Operation) -> Planned:
        numbers, dates = self._times(row)
        pairs = zip(numbers, dates, strict=True)
        if any(a is not None and b is not None and abs(a - b) > 1 for a, b in pairs):
            # The pair that still spans the duration is the one that was left alone.
            duration = self._number(row.duration)
            by_numbers = _span(*dates[:2]) == duration != _span(*numbers[:2])
            note(
                f"{row.place}: its numbers and its dates differ, and the "
                f"{'numbers' if by_numbers else 'dates'} count; if not, correct both"
            )
            numbers, dates = (numbers, dates) if by_numbers else (dates, numbers)
        start, end, setup_start = (
            b if a is None else a for a, b in zip(numbers, dates, strict=True)
        )
        if start is None or end is None:
            raise InputError(f"{row.place}: the start or the end is empty; fill it in")
        if end < start:
            raise InputError(f"{row.place}: the operation ends before it starts; correct its times")
        setup = self._number(row.setup) or Fraction()
        begins = start if setup_start is None or not setup else min(setup_start, start)
        return Planned(row.place, row.job, row.machine, start, end, begins, setup)

    def _number(self, cell: str | None) -> Fraction | None:
        return self._numbers[cell] * self._unit if cell else None

    def _times(self, row: Operation) -> tuple[list[Fraction | None], list[Fraction | None]]:
        dates = row.start_at, row.end_at, row.setup_start_at
        return (
            list(map(self._number, (row.start, row.end, row.setup_start))),
            [self._dates[cell] - self.origin if cell else None for cell in dates],
        )
