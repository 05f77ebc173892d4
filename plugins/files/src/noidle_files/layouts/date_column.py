"""A column of due or release dates. Where a cell could mean something else, a note says so."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from noidle.errors import InputError, listing, note, quote
from noidle.plugins.hints import Hints
from noidle.problem.calendar import in_full, ticks_at
from noidle.problem.instance import Instance
from noidle_files.cells.dates import Date, is_date, parse_column, parse_dates
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import (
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

# Where a spreadsheet's day numbers, and dates such as 20270325, lie.
_DATES_AS_NUMBERS = (range(40_000, 60_000), range(20_000_101, 21_000_000))
_NO_DATE = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
# The last day of 9999, in digits and as a spreadsheet's day number.
_NEVER = ("99991231", "2958465")
# Other programs write "no date" as 9999, 2099, 1970 or 1900.
_YEARS_OF_NO_DATE = 50
_CALENDAR_WORD = re.compile(
    r"(?<![a-z])(day|week|wk|[ck]w|wochen?|semana|semaine|month|monat|mes|year|shift)s?(?![a-z])"
)
_AS_A_DATE = "write it as year-month-day"


def start_of(hints: Hints) -> Date:
    if isinstance(start := hints.start, dt.datetime):
        return Date(start.replace(tzinfo=None), dt.timedelta(), start.utcoffset())
    try:
        date = parse_dates([text := str(start).strip()], None, hints.day_first).get(text)
    except CellError as error:
        raise InputError(f"--start: {error}") from None
    if date is None:
        raise InputError(f'--start: {quote(start)} is no date; write it as "2027-03-22 06:00"')
    return date


@dataclass(frozen=True)
class DateColumn:
    field: Field
    is_due: bool
    shop: Instance
    counts: str | None  # the unit of the shop's times, if that is known
    source: Source

    def exact_ticks(self) -> dict[str, Fraction]:
        """From the start, of each cell that holds a date."""
        try:
            return self._read()
        except CellError as error:
            raise InputError(f"{self.field.place_of(error.cell)}: {error}") from None

    def _read(self) -> dict[str, Fraction]:
        cells = [cell for cell in dict.fromkeys(self.field.cells) if cell not in _NO_DATE]
        cells = self._without(
            cells, [cell for cell in cells if cell in _NEVER and self.field.typed]
        )
        self._note_possible_errors()
        numbers = [cell for cell in cells if is_number(cell)]
        spelled = {cell: cell for cell in cells if not is_number(cell)}
        spelled |= self._days_and_months(numbers)
        numbers = [cell for cell in numbers if cell not in spelled]
        if spelled and self.field.typed:
            # A lookup of an empty cell gives 0.
            numbers = self._without(numbers, [cell for cell in numbers if not roughly(cell)])
        exact = self._dates(spelled) if spelled else {}
        return exact | (self._from_the_start(numbers) if numbers else {})

    def _say(self, cells: Iterable[str], reading: str) -> None:
        if (cell := next(iter(cells), None)) is not None:
            note(f"{self.field.place_of(cell)}: {quote(plain(cell))} and any like it {reading}")

    def _without(self, cells: Iterable[str], placeholders: Sequence[str]) -> list[str]:
        for cell in placeholders:
            self._say([cell], f"are read as no date; for a real one, {_AS_A_DATE}")
        return [cell for cell in cells if cell not in placeholders]

    def _note_possible_errors(self) -> None:
        empty = (self.field.place(job) for job, cell in enumerate(self.field.cells) if not cell)
        places = [place.removeprefix(f"{self.source.label}, ") for place in empty]
        if places and self.source.hides_errors:
            note(
                f"{self.source.label}: an error cell looks empty in this format, and these are "
                f"read as no date: {listing(places)}; save it as .xlsx to tell them apart"
            )

    @property
    def _unit(self) -> str | None:
        """That of the heading, also of "Days until due". "Due day" names a day instead."""
        stated = unit_called(self.field.unit) or unit_in(self.field.heading)
        if stated is None and is_due(heading := re.sub(r"[()\[\]]", " ", self.field.heading)):
            plurals = (word for word in words(heading) if len(word) > 3)
            stated = next(filter(None, map(unit_called, plurals)), None)
        return stated if stated in MILLISECONDS else None

    @property
    def _is_open(self) -> bool:
        """Whether nothing says that its numbers are times from the start."""
        return self.field.typed and self._unit is None

    def _days_and_months(self, numbers: list[str]) -> dict[str, str]:
        """27.03 as a date, if all numbers are like it and a flag says which comes first."""
        # A workbook stores 27.10 as 27.1.
        texts = (cell if cell == plain(cell) else f"{plain(cell)}0" for cell in numbers)
        found = [re.fullmatch(r"(\d\d?)\.(\d\d)0?", text) for text in texts]
        pairs = [(int(match[1]), int(match[2])) for match in found if match]
        day_first, start = self.source.hints.day_first, self.shop.start
        pairs = [(b, a) if day_first is False else (a, b) for a, b in pairs]
        valid = [pair for pair in pairs if 1 <= pair[0] <= 31 and 1 <= pair[1] <= 12]
        if not (numbers and len(valid) == len(numbers) and self._is_open):
            return {}
        if day_first is not None:
            return {c: f"{m[1]}.{m[2]}." for c, m in zip(numbers, found, strict=True) if m}
        advice = "use --day-first; if they are times, put their unit in the header, as in 'Due (h)'"
        if start is not None and all((month - start.month + 2) % 12 < 9 for _, month in pairs):
            raise CellError(
                numbers[0], f"{quote(plain(numbers[0]))} may be a day and a month; if so, {advice}"
            )
        self._say(numbers, f"are read as times from the start; for days and months, {advice}")
        return {}

    def _dates(self, spelled: dict[str, str]) -> dict[str, Fraction]:
        start, hints = self.shop.start, self.source.hints
        for cell, text in spelled.items():
            if cell == NO_STORED_VALUE:
                raise CellError(cell, "the formula has no stored value; recalculate and save it")
            if not is_date(text):
                raise CellError(
                    cell,
                    f"{quote(plain(cell))} is neither a date nor a time from the start; "
                    f"{_AS_A_DATE}, or leave it empty for no date",
                )
        if start is None:
            cell = next(iter(spelled))
            raise CellError(
                cell,
                f"{plain(cell)} is a date, so say when the line starts, as in --start "
                '"2027-03-22 06:00"',
            )
        try:
            parsed = parse_column(spelled.values(), start, hints.day_first)
        except CellError as error:
            cell = next(cell for cell, text in spelled.items() if text == error.cell)
            raise CellError(cell, str(error)) from None
        far = [
            cell
            for cell, text in spelled.items()
            if abs(parsed[text].day.year - start.year) >= _YEARS_OF_NO_DATE
        ]
        dates = {cell: parsed[spelled[cell]] for cell in self._without(spelled, far)}
        moments = self._in_the_zone_of_the_start(dates)
        self._note_doubts(dates, moments, start)
        return {cell: ticks_at(self.shop, moment) for cell, moment in moments.items()}

    def _in_the_zone_of_the_start(self, dates: dict[str, Date]) -> dict[str, dt.datetime]:
        zone, moments = start_of(self.source.hints).zone, {}
        for cell, date in dates.items():
            moments[cell] = date.at(ends_the_day=self.is_due)
            if zone is not None and date.zone is not None:
                moments[cell] += zone - date.zone
        foreign = [cell for cell, date in dates.items() if date.zone not in (None, zone)]
        if zone is None:
            advice = "give the start its zone too, as in --start 2027-03-22T06:00+01:00"
            self._say(foreign, f"are read by their clock face; to convert them, {advice}")
        elif foreign:
            self._say(foreign, f"are read in the zone of the start: {in_full(moments[foreign[0]])}")
        return moments

    def _note_doubts(
        self, dates: dict[str, Date], moments: dict[str, dt.datetime], start: dt.datetime
    ) -> None:
        if self.is_due and dates and all(date.time == dt.timedelta() for date in dates.values()):
            note(
                f"{self.field.place(0)}: 00:00 is the midnight that begins a day; for its end, "
                "leave the time out"
            )
        for doubt in dict.fromkeys(date.doubt for date in dates.values() if date.doubt):
            cell = next(cell for cell, date in dates.items() if date.doubt == doubt)
            self._say(
                [cell], f"are read {doubt}, as {dates[cell].day.date()}; if not, {_AS_A_DATE}"
            )
        if far := [cell for cell, when in moments.items() if abs((when - start).days) > 366]:
            day = dates[far[0]].day.date()
            self._say(far, f"lie over a year from the start, and are read so: {day}")

    def _from_the_start(self, cells: list[str]) -> dict[str, Fraction]:
        shop, hints, clock = self.shop, self.source.hints, self.shop.unit.clock
        amounts = parse_amounts(
            cells, self.field.place_of, hints.decimal, self.source.separator, signed=True
        )
        theirs = amounts.counts or self._unit
        ours = {"h:mm": "min", "h:mm:ss": "s", None: self.counts}[clock]
        values = {
            cell: Fraction(ticks, 10**amounts.unit.decimals)
            for cell, ticks in amounts.ticks.items()
        }
        if theirs is None:
            theirs = (hints.unit if clock else None) or ours
            self._check_plain_numbers(values, theirs)
        elif shop.start is not None and self._is_open:
            self._say(
                (cell for cell in cells if re.fullmatch(r"\d\d?:[\d:]+", cell) and roughly(cell)),
                "are read as so long after the start; for a time of day, put its date in front",
            )
        if ours is None and theirs is not None:
            raise CellError(
                cells[0],
                f"this counts {theirs}, so say what the times count with --unit s, min, h or d",
            )
        ratio = Fraction(MILLISECONDS[theirs], MILLISECONDS[ours]) if ours and theirs else 1
        return {cell: value * ratio * 10**shop.unit.decimals for cell, value in values.items()}

    def _check_plain_numbers(self, values: dict[str, Fraction], unit: str | None) -> None:
        """They count the times' unit from the start, unless they plainly do not."""
        shop, heading, first = self.shop, self.field.heading, next(iter(values))
        far = min(values.values()) * 10**shop.unit.decimals > 3 * shop.horizon
        like_dates = any(all(int(v) in span for v in values.values()) for span in _DATES_AS_NUMBERS)
        if shop.start is not None:
            # As 270325 is in 2027.
            years = "|".join(f"{(shop.start.year + more) % 100:02}" for more in (-1, 0, 1))
            like_dates |= all(re.fullmatch(rf"({years})[01]\d[0-3]\d", cell) for cell in values)
        if far and like_dates and self.field.typed:
            raise CellError(first, f"{plain(first)} seems to be a date; {_AS_A_DATE}")
        period = _CALENDAR_WORD.search(heading.lower()) if self.field.typed else None
        if period and unit and (period[1], unit) != ("day", "d"):
            raise CellError(
                first,
                f"under {quote(period[0])}, {plain(first)} cannot count {unit} like the times; "
                f"{_AS_A_DATE}, or as a time from the start with its unit, such as '3 d'",
            )
        if shop.unit.clock and not self.source.hints.unit and any(values.values()):
            self._say(values, f"are plain numbers, which here count {unit}; if not, use --unit")
        elif period or (self.field.typed and shop.start is not None and any(values.values())):
            self._say(
                (cell for cell in values if not has_unit(cell)),
                f"count {unit or 'the unit of the times'} from the start; for a date, {_AS_A_DATE}",
            )
