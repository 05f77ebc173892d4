"""Spans of the clock on days of the week, and the day to which a part of a night belongs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from noidle.errors import note
from noidle.problem.hours import WEEKDAYS

HOUR, DAY = 60, 24 * 60
_LONGEST_BREAK = 3 * HOUR
# What opens or closes later than this is a morning shift.
_NIGHT_RESUMES_BEFORE, _NIGHT_ENDS_BY = 6 * HOUR, 11 * HOUR


@dataclass(frozen=True)
class Days:
    """From Monday as 0. Without `last`, one day."""

    first: int
    last: int | None = None

    def __iter__(self) -> Iterator[int]:
        more = 0 if self.last is None else (self.last - self.first) % 7
        return ((self.first + step) % 7 for step in range(more + 1))

    def __str__(self) -> str:
        return "-".join(WEEKDAYS[day] for day in (self.first, self.last) if day is not None)

    def following(self) -> "Days":
        return Days((self.first + 1) % 7, None if self.last is None else (self.last + 1) % 7)


@dataclass(frozen=True)
class Span:
    """In minutes on the clock. It closes within a day of opening."""

    opens: int
    closes: int
    is_next_day: bool = False  # than the one that is named

    def __str__(self) -> str:
        return "-".join(f"{time // HOUR:02}:{time % HOUR:02}" for time in (self.opens, self.closes))

    @property
    def begin(self) -> int:
        """From the midnight that begins the named day, as is `end`."""
        return self.opens + DAY if self.is_next_day else self.opens

    @property
    def end(self) -> int:
        return self.begin + ((self.closes - self.opens) % DAY or DAY)

    def resumes(self, night: "Span") -> bool:
        """Whether on the next day it would be the rest of that shift, after a break."""
        is_early = self.opens < _NIGHT_RESUMES_BEFORE and self.opens < self.closes <= _NIGHT_ENDS_BY
        return is_early and 0 <= self.opens + DAY - night.end <= _LONGEST_BREAK


Shift = tuple[Days, Span]


def shifts_on(days: Sequence[Days], spans: Sequence[Span]) -> list[Shift]:
    """Spans that are listed under the same days. A night shift keeps its parts together."""
    if len({day for some in days for day in some}) < len(WEEKDAYS):
        spans = _with_whole_nights(days, spans)
    return [
        (some.following() if span.is_next_day else some, replace(span, is_next_day=False))
        for some in days
        for span in spans
    ]


def _with_whole_nights(days: Sequence[Days], spans: Sequence[Span]) -> list[Span]:
    placed = list(spans[:1])
    for span in spans[1:]:
        before = placed[-1]
        if span.resumes(before):
            span = replace(span, is_next_day=True)
            note(
                f"{span} is read as the rest of the night shift, so it is on "
                f"{_named(some.following() for some in days)}; if not, name its days"
            )
        elif before.end > DAY and span.opens < placed[0].opens:
            note(
                f"{span} follows a night shift, but is read as on {_named(days)} itself; if not, "
                "name its days"
            )
        placed.append(span)
    return placed


def _named(days: Iterable[Days]) -> str:
    return ", ".join(map(str, days))


def note_shifts_within_others(shifts: Sequence[Shift]) -> None:
    """Shifts add up, so a break or a short Friday that is listed as one takes nothing away."""
    for at, (days, span) in enumerate(shifts):
        for other_days, other in shifts[:at]:
            is_within = other.begin <= span.begin and span.end <= other.end and span != other
            if is_within and set(days) <= set(other_days):
                note(
                    f"{days} {span} adds nothing to {other_days} {other}; for a break or a short "
                    "day, list just the open times of each day"
                )


def note_split_nights(shifts: Iterable[Shift]) -> None:
    """Named days count as they stand, though a night's rest is often given those of its eve."""
    named: dict[Span, list[Days]] = {}
    for some, span in shifts:
        named.setdefault(span, []).append(some)
    served = {span: {day for some in days for day in some} for span, days in named.items()}
    for span, days in named.items():
        is_split = any(span.resumes(night) and served[night] == served[span] for night in named)
        if is_split and len(served[span]) < len(WEEKDAYS):
            note(
                f"{span} is read as early on {_named(days)}; if it is the rest of the night "
                f"shift, give it the days {_named(some.following() for some in days)}"
            )


def without_a_stop(first: int, opens: int, last: int, closes: int) -> list[Shift]:
    """From a time on one day to a time on another, as whole days and a rest."""
    week = len(WEEKDAYS) * DAY
    whole, rest = divmod(((last - first) * DAY + closes - opens) % week or week, DAY)
    shifts = []
    if whole:
        days = Days(first, (first + whole - 1) % 7 if whole > 1 else None)
        shifts.append((days, Span(opens, opens or DAY)))
    if rest:
        shifts.append((Days((first + whole) % 7), Span(opens, closes)))
    return shifts
