"""Reading a column of due or release dates.

A cell is a date of the calendar, such as "2027-03-25 14:00", or a time from the start, such as 90
or "3 d". It may also be empty, or hold a placeholder for no date. Where a cell could mean something
else than it is read as, a note says so.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from noidle import InputError, Instance
from noidle.toolkit import Hints, in_full, listing, note, quote, ticks_at
from noidle_files.cells.dates import Date, is_date, parse_column, parse_dates
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import (
    DASHES,
    NO_STORED_VALUE,
    CellError,
    has_unit,
    is_number,
    parse_amounts,
    plain,
    roughly,
)
from noidle_files.cells.units import MILLISECONDS, unit_called, unit_in
from noidle_files.cells.words import is_due, words

# A spreadsheet's day numbers lie in the first range, and dates such as 20270325 in the second.
_DATES_AS_NUMBERS = (range(40_000, 60_000), range(20_000_101, 21_000_000))
_NO_DATE = {"", *DASHES}
# The last day of 9999, in digits and as a spreadsheet's day number.
_NEVER = ("99991231", "2958465")
# Other programs write "no date" as 9999, 2099, 1970 or 1900, which is so many years away or more.
_YEARS_TO_A_PLACEHOLDER = 50
_CALENDAR_WORD = re.compile(
    r"(?<![a-z])(day|week|wk|[ck]w|wochen?|semana|semaine|month|monat|mes|year|shift)s?(?![a-z])"
)
_AS_A_DATE = "write it as year-month-day"


def start_of(hints: Hints) -> Date:
    """The date that --start gives."""
    start = hints.start
    if isinstance(start, dt.datetime):
        return Date(start.replace(tzinfo=None), dt.timedelta(), start.utcoffset())
    text = str(start).strip()
    try:
        dates = parse_dates([text], None, hints.day_first)
    except CellError as error:
        raise InputError(f"--start: {error}") from None
    if text not in dates:
        raise InputError(f'--start: {quote(start)} is no date; write it as "2027-03-22 06:00"')
    return dates[text]


@dataclass(frozen=True)
class DateColumn:
    """A column of due dates, or else of release dates, for a shop that has its times and start."""

    field: Field
    is_due: bool
    shop: Instance
    time_unit: str | None  # what the shop's times count, if that is known
    source: Source

    def exact_ticks(self) -> dict[str, Fraction]:
        """For each cell that holds a date, the ticks from the start to that date."""
        try:
            return self._read()
        except CellError as error:
            raise InputError(f"{self.field.place_of(error.cell)}: {error}") from None

    def _read(self) -> dict[str, Fraction]:
        cells = [cell for cell in dict.fromkeys(self.field.cells) if cell not in _NO_DATE]
        if self.field.typed:
            cells = self._without_placeholders(cells, [cell for cell in cells if cell in _NEVER])
        self._note_possible_error_cells()

        numbers = [cell for cell in cells if is_number(cell)]
        date_texts = {cell: cell for cell in cells if not is_number(cell)}
        date_texts |= self._as_days_and_months(numbers)
        numbers = [cell for cell in numbers if cell not in date_texts]
        if date_texts and self.field.typed:
            # In a spreadsheet, a lookup of an empty cell gives 0.
            zeros = [cell for cell in numbers if not roughly(cell)]
            numbers = self._without_placeholders(numbers, zeros)

        ticks: dict[str, Fraction] = {}
        if date_texts:
            ticks |= self._ticks_of_dates(date_texts)
        if numbers:
            ticks |= self._ticks_of_numbers(numbers)
        return ticks

    def _note_reading(self, cells: Sequence[str], reading: str) -> None:
        """Say how these cells are read, with the first as the example. No cells get no note."""
        if cells:
            cell = cells[0]
            note(f"{self.field.place_of(cell)}: {quote(plain(cell))} and any like it {reading}")

    def _without_placeholders(self, cells: Iterable[str], placeholders: Sequence[str]) -> list[str]:
        for cell in placeholders:
            self._note_reading([cell], f"are read as no date; for a real one, {_AS_A_DATE}")
        return [cell for cell in cells if cell not in placeholders]

    def _note_possible_error_cells(self) -> None:
        if not self.source.hides_errors:
            return
        label = self.source.label
        empty = [job for job, cell in enumerate(self.field.cells) if not cell]
        if empty:
            places = [self.field.place(job).removeprefix(f"{label}, ") for job in empty]
            note(
                f"{label}: an error cell looks empty in this format, and these are "
                f"read as no date: {listing(places)}; save it as .xlsx to tell them apart"
            )

    @property
    def _unit_of_heading(self) -> str | None:
        """The unit of time in "Due (h)" or "Days until due". "Due day" names a day instead."""
        unit = unit_called(self.field.unit) or unit_in(self.field.heading)
        if unit is None:
            unit = _unit_among_words(self.field.heading)
        return unit if unit in MILLISECONDS else None

    @property
    def _numbers_are_ambiguous(self) -> bool:
        """Whether nothing says that the column's numbers are times from the start."""
        return self.field.typed and self._unit_of_heading is None

    # Dates of the calendar

    def _as_days_and_months(self, numbers: list[str]) -> dict[str, str]:
        """The dates for numbers such as 27.03, if all are like it and a flag says what is first."""
        day_first = self.source.hints.day_first
        if not numbers or not self._numbers_are_ambiguous:
            return {}
        date_texts = {}
        months = []
        for cell in numbers:
            match = re.fullmatch(r"(\d\d?)\.(\d\d)0?", _with_its_last_zero(cell))
            if not match:
                return {}
            day, month = int(match[1]), int(match[2])
            if day_first is False:
                day, month = month, day
            if not (1 <= day <= 31 and 1 <= month <= 12):
                return {}
            date_texts[cell] = f"{match[1]}.{match[2]}."
            months.append(month)
        if day_first is not None:
            return date_texts

        advice = "use --day-first; if they are times, put their unit in the header, as in 'Due (h)'"
        start = self.shop.start
        if start is not None and all(_is_near(month, start) for month in months):
            cell = numbers[0]
            raise CellError(cell, f"{quote(plain(cell))} may be a day and a month; if so, {advice}")
        self._note_reading(
            numbers, f"are read as times from the start; for days and months, {advice}"
        )
        return {}

    def _ticks_of_dates(self, date_texts: dict[str, str]) -> dict[str, Fraction]:
        """`date_texts` has, for each cell, the text to read as its date."""
        for cell, text in date_texts.items():
            _check_is_a_date(cell, text)
        start = self.shop.start
        if start is None:
            cell = next(iter(date_texts))
            raise CellError(
                cell,
                f"{plain(cell)} is a date, so say when the line starts, as in --start "
                '"2027-03-22 06:00"',
            )
        dates = self._parsed(date_texts, start)
        placeholders = [
            cell
            for cell, date in dates.items()
            if abs(date.day.year - start.year) >= _YEARS_TO_A_PLACEHOLDER
        ]
        dates = {cell: dates[cell] for cell in self._without_placeholders(dates, placeholders)}
        moments = self._in_the_zone_of_the_start(dates)
        self._note_doubtful_dates(dates, moments, start)
        return {cell: ticks_at(self.shop, moment) for cell, moment in moments.items()}

    def _parsed(self, date_texts: dict[str, str], start: dt.datetime) -> dict[str, Date]:
        try:
            by_text = parse_column(date_texts.values(), start, self.source.hints.day_first)
        except CellError as error:
            # The error names a text, but only a cell has a place.
            cells = [cell for cell, text in date_texts.items() if text == error.cell]
            raise CellError(cells[0], str(error)) from None
        return {cell: by_text[text] for cell, text in date_texts.items()}

    def _in_the_zone_of_the_start(self, dates: dict[str, Date]) -> dict[str, dt.datetime]:
        zone = start_of(self.source.hints).zone
        moments = {}
        for cell, date in dates.items():
            moments[cell] = date.at(ends_the_day=self.is_due)
            if zone is not None and date.zone is not None:
                moments[cell] += zone - date.zone
        elsewhere = [cell for cell, date in dates.items() if date.zone not in (None, zone)]
        if zone is None:
            advice = "give the start its zone too, as in --start 2027-03-22T06:00+01:00"
            self._note_reading(
                elsewhere, f"are read by their clock face; to convert them, {advice}"
            )
        elif elsewhere:
            example = in_full(moments[elsewhere[0]])
            self._note_reading(elsewhere, f"are read in the zone of the start: {example}")
        return moments

    def _note_doubtful_dates(
        self, dates: dict[str, Date], moments: dict[str, dt.datetime], start: dt.datetime
    ) -> None:
        if self.is_due and dates and all(date.time == dt.timedelta() for date in dates.values()):
            note(
                f"{self.field.place(0)}: 00:00 is the midnight that begins a day; for its end, "
                "leave the time out"
            )
        cells_by_doubt: dict[str, list[str]] = {}
        for cell, date in dates.items():
            if date.doubt:
                cells_by_doubt.setdefault(date.doubt, []).append(cell)
        for doubt, cells in cells_by_doubt.items():
            day = dates[cells[0]].day.date()
            self._note_reading(cells, f"are read {doubt}, as {day}; if not, {_AS_A_DATE}")
        if far := [cell for cell, moment in moments.items() if abs((moment - start).days) > 366]:
            day = dates[far[0]].day.date()
            self._note_reading(far, f"lie over a year from the start, and are read so: {day}")

    # Times from the start

    @property
    def _unit_of_shop(self) -> str | None:
        if self.shop.unit.clock == "h:mm":
            return "min"
        if self.shop.unit.clock == "h:mm:ss":
            return "s"
        return self.time_unit

    def _ticks_of_numbers(self, cells: list[str]) -> dict[str, Fraction]:
        shop, hints = self.shop, self.source.hints
        amounts = parse_amounts(
            cells, self.field.place_of, hints.decimal, self.source.separator, signed=True
        )
        values = {
            cell: Fraction(ticks, 10**amounts.unit.decimals)
            for cell, ticks in amounts.ticks.items()
        }
        unit = amounts.counts or self._unit_of_heading
        if unit is None:
            # Beside times such as 1:30, --unit says what a plain number counts.
            unit = hints.unit if shop.unit.clock and hints.unit else self._unit_of_shop
            self._check_no_dates_as_numbers(values)
            self._check_and_note_plain_numbers(values, unit)
        elif shop.start is not None and self._numbers_are_ambiguous:
            self._note_reading(
                [cell for cell in cells if re.fullmatch(r"\d\d?:[\d:]+", cell) and roughly(cell)],
                "are read as so long after the start; for a time of day, put its date in front",
            )

        ticks_per_unit = Fraction(10**shop.unit.decimals)
        if unit is not None:
            if self._unit_of_shop is None:
                raise CellError(
                    cells[0],
                    f"this counts {unit}, so say what the times count with --unit s, min, h or d",
                )
            ticks_per_unit *= Fraction(MILLISECONDS[unit], MILLISECONDS[self._unit_of_shop])
        return {cell: value * ticks_per_unit for cell, value in values.items()}

    def _check_no_dates_as_numbers(self, values: dict[str, Fraction]) -> None:
        """Refuse numbers that look like dates, and lie far beyond the end of any schedule."""
        shop = self.shop
        are_far = min(values.values()) * 10**shop.unit.decimals > 3 * shop.horizon
        if self.field.typed and are_far and _look_like_dates(values, shop.start):
            cell = next(iter(values))
            raise CellError(cell, f"{plain(cell)} seems to be a date; {_AS_A_DATE}")

    def _check_and_note_plain_numbers(self, values: dict[str, Fraction], unit: str | None) -> None:
        """Numbers without a unit count `unit`, unless the heading speaks of weeks or the like."""
        shop, field = self.shop, self.field
        cells = list(values)
        period = _CALENDAR_WORD.search(field.heading.lower()) if field.typed else None
        if period and unit and (period[1], unit) != ("day", "d"):
            raise CellError(
                cells[0],
                f"under {quote(period[0])}, {plain(cells[0])} cannot count {unit} like the times; "
                f"{_AS_A_DATE}, or as a time from the start with its unit, such as '3 d'",
            )
        some_are_not_zero = any(values.values())
        if shop.unit.clock and not self.source.hints.unit and some_are_not_zero:
            self._note_reading(
                cells, f"are plain numbers, which here count {unit}; if not, use --unit"
            )
        elif period or (field.typed and shop.start is not None and some_are_not_zero):
            self._note_reading(
                [cell for cell in cells if not has_unit(cell)],
                f"count {unit or 'the unit of the times'} from the start; for a date, {_AS_A_DATE}",
            )


def _unit_among_words(heading: str) -> str | None:
    """The unit of a heading such as "Due in days". The singular "day" is too short to count."""
    heading = re.sub(r"[()\[\]]", " ", heading)
    if not is_due(heading):
        return None
    for word in words(heading):
        if len(word) > 3 and (unit := unit_called(word)):
            return unit
    return None


def _with_its_last_zero(cell: str) -> str:
    """A workbook stores 27.10 as the number 27.1, so a stored number gets its 0 back."""
    is_stored = cell != plain(cell)
    return f"{plain(cell)}0" if is_stored else cell


def _is_near(month: int, start: dt.datetime) -> bool:
    """Whether the month is at most two months before the start, or six after it."""
    months_ahead = (month - start.month) % 12
    return months_ahead <= 6 or months_ahead >= 10


def _check_is_a_date(cell: str, text: str) -> None:
    if cell == NO_STORED_VALUE:
        raise CellError(cell, "the formula has no stored value; recalculate and save it")
    if not is_date(text):
        raise CellError(
            cell,
            f"{quote(plain(cell))} is neither a date nor a time from the start; "
            f"{_AS_A_DATE}, or leave it empty for no date",
        )


def _look_like_dates(values: dict[str, Fraction], start: dt.datetime | None) -> bool:
    """Like a spreadsheet's day number 46471, like 20270325, or like 270325 near 2027."""
    for span in _DATES_AS_NUMBERS:
        if all(int(value) in span for value in values.values()):
            return True
    if start is None:
        return False
    years = "|".join(f"{year % 100:02}" for year in (start.year - 1, start.year, start.year + 1))
    return all(re.fullmatch(rf"({years})[01]\d[0-3]\d", cell) for cell in values)
