"""The cells of a plan that noidle wrote, as a planner may have corrected them."""

import datetime as dt
import math
import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import DAY, Hints, file_label, in_full, note, quote, seconds_from
from noidle_files.toolkit import (
    MILLISECONDS,
    CellError,
    OperationCells,
    ScheduleFile,
    Source,
    as_cell,
    date_at,
    has_lost_its_seconds,
    is_date,
    is_number,
    parse_amounts,
    parse_dates,
    plain,
    read_schedule_file,
    whole,
)

_EPOCH = dt.datetime(2000, 1, 1)
# What a plan's numbers may count, in seconds. In a tie, the first is taken.
_UNITS = [Fraction(MILLISECONDS[name], 1000) for name in ("min", "h", "s", "d", "ms")]
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_VOTING_ROWS = 2000
_MOST_YEARS = 1000
_MINUTE = 60  # seconds
_PLAINLY_NEAR = 3 * 3600  # seconds


class Time(NamedTuple):
    """A start or an end as each of its three columns has it, in seconds from the plan's start."""

    number: Fraction | None
    date: Fraction | None
    actual: Fraction | None
    is_cleared: bool  # the plan has a column for its date, and the cell is empty

    @property
    def given(self) -> list[Fraction]:
        return [time for time in (self.number, self.date, self.actual) if time is not None]


class PlanRow(NamedTuple):
    place: str
    job: str
    machine: str
    start: Time
    end: Time
    duration: Fraction | None
    setup_start: Fraction | None
    setup: Fraction
    # In a plan with stages.
    stage: str | None
    queue_position: int | None
    planned_machine_name: str | None

    @property
    def subject(self) -> str:
        return subject_of_a_note(self.place, self.job, self.machine)


@dataclass(frozen=True)
class Plan:
    label: str
    start: dt.datetime
    now: dt.datetime
    rows: list[PlanRow]  # in the sequence of the jobs
    file: ScheduleFile

    @cached_property
    def has_stages(self) -> bool:
        return any(row.stage for row in self.rows)


def read_previous(hints: Hints) -> Plan:
    if hints.previous is None or hints.now is None:
        raise InputError(
            'to plan again, give both --previous PLAN and --now, as in --now "2027-03-10 12:00"'
        )
    path = str(hints.previous)
    source = Source(file_label(path), "", Hints(decimal=hints.decimal))
    file = read_schedule_file(path, source)
    rows = list(map(_with_dates_in_their_columns, file.operations))
    if not any(row.start_at and is_date(row.start_at) for row in rows):
        raise InputError(
            f"{source.label}: this plan has no dates, so it cannot be continued; solve with "
            "--start, and write the plan with --output"
        )
    cells = _Cells(rows, file.separator, hints)
    typed = str(hints.now).strip() if isinstance(hints.now, str) else as_cell(hints.now)
    now = date_at(typed, cells.start, "--now", hints.day_first).at(ends_the_day=False)
    if now < cells.start:
        raise InputError(f"--now is before the start of {source.label}, {in_full(cells.start)}")
    rows.sort(key=lambda row: whole(row.position or "") or 0)
    return Plan(source.label, cells.start, now, list(map(cells.read, rows)), file)


def subject_of_a_note(place: str, job: str, machine: str) -> str:
    """Notes that differ only in what they quote are given as one."""
    operation = f"{job} on {machine}"
    return f"{place}: {operation!r}"


def is_a_time_of_day(cell: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(cell))


def _with_dates_in_their_columns(row: OperationCells) -> OperationCells:
    """A date that was typed over a number is a correction, unless it is the row's only date."""
    for key in ("start", "end", "setup_start"):
        cell = getattr(row, key)
        if not cell or is_number(cell) or not is_date(cell):
            continue
        if key == "setup_start" or not getattr(row, f"{key}_at"):
            row = row._replace(**{key: None, f"{key}_at": cell})
        else:
            actual = getattr(row, f"actual_{key}") or cell
            row = row._replace(**{key: None, f"actual_{key}": actual})
    return row


def _filled(rows: list[OperationCells], *columns: str) -> list[str]:
    """The cells of these columns that are not empty, row by row."""
    cells = (getattr(row, column) for row in rows for column in columns)
    return [cell for cell in cells if cell]


class _Cells:
    """Each time stands as a number and as a date. Most rows agree on the start and the unit."""

    def __init__(self, rows: list[OperationCells], separator: str | None, hints: Hints) -> None:
        # Each cell's first place, for errors.
        self._places = {cell: row.place for row in reversed(rows) for cell in row if cell}
        self._day_first = hints.day_first
        self._has_end_dates = any(row.end_at for row in rows)
        actual = _filled(rows, "actual_start", "actual_end")
        numbers = _filled(rows, "start", "end", "duration", "setup_start", "setup")
        place_of = self._places.__getitem__
        amounts = parse_amounts(numbers, place_of, hints.decimal, separator, signed=True)
        scale = 10**amounts.unit.decimals
        plain_numbers = {cell: Fraction(ticks, scale) for cell, ticks in amounts.ticks.items()}

        dates = dict.fromkeys(_filled(rows, "start_at", "end_at", "setup_start_at"))
        days = [cell for cell in dates if not is_a_time_of_day(cell)]
        since_epoch = self._seconds_since(_EPOCH, days, near=None)
        origin, unit = _origin_and_unit(rows[:_VOTING_ROWS], plain_numbers, since_epoch)
        self.start = _EPOCH + dt.timedelta(seconds=float(origin))
        self._numbers = {cell: number * unit for cell, number in plain_numbers.items()}
        # Beside whole numbers, 9.15 is a time of day that is mistyped.
        spelling = r"\d{1,12}(\.\d{1,9})?" if amounts.unit.decimals else r"\d{1,12}"
        for cell in actual:
            if re.fullmatch(spelling, plain(cell)) and not amounts.unit.clock:
                self._numbers[cell] = Fraction(plain(cell)) * unit
        self._dates = {cell: seconds - origin for cell, seconds in since_epoch.items()}
        if typed_days := [cell for cell in actual if is_date(cell) and ":" in cell]:
            # The plan's own dates may show whether the day or the month comes first.
            self._dates = self._seconds_since(self.start, days + typed_days, near=self.start)
        for cell, seconds in (self._numbers | self._dates).items():
            if abs(seconds) > _MOST_YEARS * 365 * DAY:
                raise InputError(
                    f"{place_of(cell)}: {quote(plain(cell))} is over {_MOST_YEARS:,} years from "
                    "the plan's start; correct it"
                )

    def _seconds_since(
        self, origin: dt.datetime, cells: list[str], near: dt.datetime | None
    ) -> dict[str, Fraction]:
        try:
            dates = parse_dates(cells, near, self._day_first)
        except CellError as error:
            raise InputError(f"{self._places[error.cell]}: {error}") from None
        for cell in cells:
            if cell not in dates:
                # This raises the error that says what is wrong with the cell.
                date_at(cell, near, self._places[cell], self._day_first)
        return {
            cell: seconds_from(origin, date.at(ends_the_day=False)) for cell, date in dates.items()
        }

    def read(self, row: OperationCells) -> PlanRow:
        start = self._time(row.place, row.start, row.start_at, row.actual_start, has_dates=True)
        end = self._time(row.place, row.end, row.end_at, row.actual_end, self._has_end_dates)
        setup_start = self._time(
            row.place, row.setup_start, row.setup_start_at, actual=None, has_dates=False
        )
        if len(set(setup_start.given)) > 1:
            subject = subject_of_a_note(row.place, row.job, row.machine)
            note(
                f"{subject} has a set-up with a corrected start. That is not read, as a set-up "
                "goes with its operation; correct the start of the operation"
            )
        return PlanRow(
            row.place,
            row.job,
            row.machine,
            start,
            end,
            self._number(row.duration),
            setup_start.date if setup_start.number is None else setup_start.number,
            self._number(row.setup) or Fraction(),
            plain(row.stage) if row.stage else None,
            whole(row.queue_position or ""),
            plain(row.planned_machine) if row.planned_machine else None,
        )

    def _number(self, cell: str | None) -> Fraction | None:
        return self._numbers[cell] if cell else None

    def _time(
        self, place: str, number: str | None, date: str | None, actual: str | None, has_dates: bool
    ) -> Time:
        by_number = self._number(number)
        by_date = self._date(place, date, by_number) if date else None
        planned = by_date if by_number is None else by_number
        typed = self._actual(place, actual, planned) if actual else None
        return Time(by_number, by_date, typed, is_cleared=has_dates and not date)

    def _actual(self, place: str, cell: str, planned: Fraction | None) -> Fraction:
        if is_a_time_of_day(cell) or (cell in self._dates and ":" in cell):
            return self._date(place, cell, planned)
        if cell not in self._numbers:
            raise InputError(
                f"{place}: the actual time {quote(plain(cell))} is neither a time of day such as "
                "08:00, nor a day with one such as 2027-03-10 08:00; type it so"
            )
        note(
            f"{place}: {quote(plain(cell))} counts from the plan's start, so it is "
            f"{self._spelled(self._numbers[cell])}; if not, type a time of day such as 08:00"
        )
        return self._numbers[cell]

    def _spelled(self, seconds: Fraction) -> str:
        return in_full(self.start + dt.timedelta(seconds=round(seconds)))

    def _date(self, place: str, cell: str, planned: Fraction | None) -> Fraction:
        """A bare time of day is the nearest such to the planned time."""
        if not is_a_time_of_day(cell):
            return self._planned_if_alike(self._dates[cell], planned)
        if planned is None:
            raise InputError(f"{place}: {quote(cell)} needs its day, as the row has no other time")
        on_the_first_day = date_at(f"{self.start.date()} {cell}", None, place, None).at(
            ends_the_day=False
        )
        seconds = seconds_from(self.start, on_the_first_day)
        seconds += DAY * round((planned - seconds) / DAY)
        if abs(seconds - planned) > _PLAINLY_NEAR:
            note(
                f"{place}: {quote(cell)} is read as {self._spelled(seconds)}, the nearest to the "
                "planned time; if not, add the day"
            )
        return self._planned_if_alike(seconds, planned)

    def _planned_if_alike(self, seconds: Fraction, planned: Fraction | None) -> Fraction:
        """Dates are written to the second, and people see them with the seconds cut off."""
        if planned is None:
            return seconds
        is_cut_off = has_lost_its_seconds(seconds, planned, self.start)
        return planned if is_cut_off or abs(seconds - planned) <= 1 else seconds


def _origin_and_unit(
    rows: list[OperationCells], numbers: dict[str, Fraction], dates: dict[str, Fraction]
) -> tuple[Fraction, Fraction]:
    """Those with which most rows have `date = origin + number * unit`, both in seconds."""
    pairs = dict.fromkeys(
        (numbers[number], dates[date])
        for row in rows
        for number, date in ((row.start, row.start_at), (row.end, row.end_at))
        if number and date and date in dates
    )
    origins = [(round(date - n * unit), unit) for n, date in pairs for unit in _UNITS]
    if all(date % _MINUTE == 0 for _, date in pairs):
        # Their seconds may be cut off, as when a spreadsheet saves what it shows.
        origins = [(math.ceil(origin / _MINUTE) * _MINUTE, unit) for origin, unit in origins]
    votes = Counter(origins)
    if not votes:
        return min(dates.values()), Fraction(60)
    origin, unit = votes.most_common(1)[0][0]
    return Fraction(origin), unit
