"""Weekly hours as people type them: "mon - fri 6:00 - 22:00", "Mo-Fr 6-22", "24/7"."""

import re
import unicodedata
from dataclasses import dataclass, field

from noidle.errors import InputError, quote
from noidle_files.cells import week
from noidle_files.cells.week import DAY, HOUR, Days, Shift, Span

_DAYS = {
    name: day
    for day, names in enumerate(
        (
            "mo mon monday montag lun lunes lundi",
            "tu tue tues tuesday di dienstag mar martes mardi",
            "we wed wednesday mi mittwoch mie miercoles mer mercredi",
            "th thu thur thurs thursday do donnerstag jue jueves jeu jeudi",
            "fr fri friday freitag vie viernes ven vendredi",
            "sa sat saturday samstag sab sabado sam samedi",
            "su sun sunday so sonntag dom domingo dim dimanche",
        )
    )
    for name in names.split()
}
_PHRASES = {
    r" ?\buhr\b": "",
    r"\b(to|till|until|through|thru|bis|hasta|au|a(?= ))\b|[\u2010-\u2015\u2212~]|\.\.": "-",
    r"\b(daily|every ?day|taglich)\b": "mon-sun",
    r"\bweekdays?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"^24 ?[/x] ?5$": "mon-fri",
    r"^24 ?[/x] ?6$": "mon-sat",
    r"(?<![-\d:])(?<!- )\b(24 ?h(ours|rs)?|all day)\b": "0-24",
    r"\b(and|und|y|et|from|von|desde|de|du)\b|[&+;/|]": ",",
}
_TIME = r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)? ?(?:([ap])\.?m\.?|h\b)?"
_DAY = r"([a-z]+)\.?"
_PART = re.compile(rf"[ ,:]*(?:{_TIME} ?- ?{_TIME}|(closed|off)\b|{_DAY}(?: ?- ?{_DAY})?)[ ,]*")
# As in "Mon 06:00-Sat 06:00".
_STRETCH = re.compile(rf"[ ,:]*{_DAY}[ ,]*{_TIME} ?- ?{_DAY}[ ,]*{_TIME}(?! ?[-\d:])[ ,]*")
_ALWAYS = re.compile(r"24 ?[/x-] ?7|always|24 ?h|round the clock|continuous")
_EXAMPLE = (
    'write them as in "Mon-Fri 06:00-12:00, 12:30-22:00, Sat 08:00-13:00", as "Mon-Fri '
    '06:00-06:00" for five whole days, or as "always"'
)


@dataclass
class _Group:
    """Days, and what is said of them."""

    days: list[Days] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    is_closed: bool = False

    @property
    def is_complete(self) -> bool:
        return self.is_closed or bool(self.spans)


def read_hours(typed: str) -> str | None:
    """As noidle spells them, or None for always. Its notes and errors lack their place."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", typed) if not unicodedata.combining(c))
    text = " ".join(plain.casefold().split())
    if _ALWAYS.fullmatch(text):
        return None
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    groups = [] if text == "never" else _groups(text, typed)
    if len(groups) > 1 and not groups[-1].is_complete:
        raise InputError(f"{quote(typed)} lacks the times of {groups[-1].days[0]}; {_EXAMPLE}")
    shut = {day for group in groups if group.is_closed for days in group.days for day in days}
    shifts: list[Shift] = []
    for group in (group for group in groups if group.spans or not group.is_closed):
        if any(day in shut for days in group.days for day in days):
            raise InputError(
                f"{quote(typed)} has a day both open and closed; name just the open days and times"
            )
        shifts += week.shifts_on(group.days, group.spans or [Span(0, DAY)])
    if not shifts:
        raise InputError(f"with {quote(typed)} the machine is never open; {_EXAMPLE}")
    week.note_shifts_within_others(shifts)
    week.note_split_nights(shifts)
    return ", ".join(f"{days} {span}" for days, span in shifts)


def _groups(text: str, typed: str) -> list[_Group]:
    groups: list[_Group] = []
    at, has_days = 0, False
    while at < len(text):
        is_between = not groups or groups[-1].is_complete
        if is_between and (match := _STRETCH.match(text, at)):
            groups += (_Group([days], [span]) for days, span in _stretch(match, typed))
            at, has_days = match.end(), False
            continue
        if not (match := _PART.match(text, at)):
            raise InputError(f"{quote(typed)} are no working hours; {_EXAMPLE}")
        if match[8]:
            if is_between:
                groups.append(_Group())
            groups[-1].days.append(Days(*(_day(name, typed) for name in match.group(8, 9) if name)))
            has_days = True
        elif match[7] and not groups:
            groups.append(_Group(is_closed=True))
        elif not has_days:
            raise InputError(f"{quote(typed)} lacks the days; {_EXAMPLE}")
        elif match[7]:
            groups[-1].is_closed = True
        else:
            groups[-1].spans.append(_span(match, typed))
        at = match.end()
    return groups


def _day(name: str, typed: str) -> int:
    if name not in _DAYS:
        raise InputError(f"{quote(typed)} are no working hours; {_EXAMPLE}")
    return _DAYS[name]


def _minutes(parts: tuple[str, ...], typed: str) -> int:
    hours, minutes, half = int(parts[0]), int(parts[1] or 0), parts[2]
    if (hours, minutes) > (24, 0) or minutes >= HOUR or (half and hours > 12):
        raise InputError(f"{quote(typed)} has a time that no clock shows; {_EXAMPLE}")
    if half:
        hours = hours % 12 + {"a": 0, "p": 12}[half]
    return hours * HOUR + minutes


def _stretch(match: re.Match[str], typed: str) -> list[Shift]:
    opens, closes = _minutes(match.group(2, 3, 4), typed), _minutes(match.group(6, 7, 8), typed)
    return week.without_a_stop(_day(match[1], typed), opens, _day(match[5], typed), closes)


def _span(match: re.Match[str], typed: str) -> Span:
    opens, closes = _minutes(match.group(1, 2, 3), typed), _minutes(match.group(4, 5, 6), typed)
    twelve_hours = not match[6] and not match[4].startswith("0") and closes < opens < 13 * HOUR
    lacks_its_half = match[6] == "p" and not match[3] and opens // HOUR + 12 <= closes // HOUR
    if twelve_hours or lacks_its_half:
        raise InputError(f"{quote(typed)} could be read in two ways; use the 24-hour clock")
    return Span(opens, closes)
