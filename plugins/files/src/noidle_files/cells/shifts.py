"""Weekly hours as people type them: "mon - fri 6:00 - 22:00", "Mo-Fr 6-22", "24/7"."""

import re
import unicodedata

from noidle.errors import InputError, quote
from noidle.problem.hours import WEEKDAYS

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
    r"\b(to|till|until|through|thru|bis|a(?= ))\b|[\u2010-\u2015\u2212~]|\.\.": "-",
    r"\b(daily|every ?day|taglich)\b": "mon-sun",
    r"\bweekdays?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"^24 ?[/x] ?5$": "mon-fri",
    r"^24 ?[/x] ?6$": "mon-sat",
    r"(?<![-\d:])(?<!- )\b(24 ?h(ours|rs)?|all day)\b": "0-24",
    r"\b(and|und|y|et|from|von|de|uhr)\b|[&+;/|]": ",",
}
_TIME = r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)? ?(?:([ap])\.?m\.?|h\b)?"
_DAY = r"([a-z]+)\.?"
_PART = re.compile(rf"[ ,:]*(?:{_TIME} ?- ?{_TIME}|(closed|off)\b|{_DAY}(?: ?- ?{_DAY})?)[ ,]*")
_ALWAYS = re.compile(r"24 ?[/x-] ?7|always|24 ?h|round the clock|continuous")
_EXAMPLE = 'write them as in "Mon-Fri 06:00-22:00, Sat 08:00-13:00", or "always"'


def read_hours(typed: str) -> str | None:
    """As noidle spells them, or None for always."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", typed) if not unicodedata.combining(c))
    text = " ".join(plain.casefold().split())
    if _ALWAYS.fullmatch(text):
        return None
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    groups: list[tuple[list[str], list[str | None]]] = []  # days, and their times
    at = 0
    while at < len(text) and text != "never":
        match = _PART.match(text, at)
        days = [_DAYS.get(name, -1) for name in match.group(8, 9) if name] if match else []
        if match is None or -1 in days or not (days or groups or match[7]):
            lacks = "lacks the days" if match and not days else "are no working hours"
            raise InputError(f"{quote(typed)} {lacks}; {_EXAMPLE}")
        if not groups or (days and groups[-1][1]):
            groups.append(([], []))
        if days:
            groups[-1][0].append("-".join(WEEKDAYS[day] for day in days))
        else:
            groups[-1][1].append(None if match[7] else _span(match, typed))
        at = match.end()
    if len(groups) > 1 and not groups[-1][1]:
        raise InputError(f"{quote(typed)} lacks the times of {groups[-1][0][0]}; {_EXAMPLE}")
    shifts = [
        f"{day} {span}"
        for names, spans in groups
        for day in names
        for span in spans or ["00:00-24:00"]
        if span
    ]
    shut, served = (
        {
            day
            for names, spans in groups
            for name in names
            for day in _days(name)
            if (None in spans) == is_shut
        }
        for is_shut in (True, False)
    )
    if shut & served:
        raise InputError(f"{quote(typed)} has a day both open and closed; name just the open days")
    if not shifts:
        raise InputError(f"with {quote(typed)} the machine is never open; {_EXAMPLE}")
    return ", ".join(shifts)


def _days(name: str) -> list[int]:
    first, last = (WEEKDAYS.index(part) for part in (name[:3], name[-3:]))
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _span(match: re.Match[str], typed: str) -> str:
    times = []
    for hours, minutes, half in (match.group(1, 2, 3), match.group(4, 5, 6)):
        hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
        times.append((hour, int(minutes or 0)))
        if times[-1] > (24, 0) or times[-1][1] > 59 or (half and int(hours) > 12):
            raise InputError(f"{quote(typed)} has a time that no clock shows; {_EXAMPLE}")
    twelve_hours = not match[6] and not match[4].startswith("0") and times[1] < times[0] < (13, 0)
    if twelve_hours or (match[6] == "p" and not match[3] and times[0][0] + 12 < times[1][0] + 1):
        raise InputError(f"{quote(typed)} could be read in two ways; use the 24-hour clock")
    return "-".join(f"{hour:02}:{minute:02}" for hour, minute in times)
