"""Which sheet of a works' workbook holds what, and which play no part."""

import itertools
import re
from collections.abc import Container, Sequence

from noidle.errors import InputError, listing, note, quote, unknown
from noidle.problem.limits import MAX_JOBS, MAX_SETUPS
from noidle_files.cells import workbook
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.words import is_setup
from noidle_files.layouts.works.directions import is_plain, sides_in
from noidle_files.layouts.works.sheets import HEADER_WITHIN, Sheet, Table, nearest, table_under

# The header by which the template's sheet of help is known.
HELP = ("Sheet or column", "What it holds")
_SHEETS = ("Line", "Orders", "Products", "Closed", "Settings")
_CLOSED = re.compile(r"closures?|(public |bank )?holidays?|downtimes?|shutdowns?", re.IGNORECASE)
_CHANGEOVERS = re.compile(r"change[- ]?overs?[-_: ]+(.+)", re.IGNORECASE)
# Excel cuts a longer title short, and takes none of these signs in one.
_LONGEST_TITLE, _FORBIDDEN = 31, r"[\\/?*\[\]:]"
_MOST_ROWS, _MOST_CHANGEOVER_ROWS = MAX_JOBS + HEADER_WITHIN, MAX_SETUPS // 10 + HEADER_WITHIN


class Sheets:
    """It keeps account of those that have been used."""

    def __init__(self, book: Book, source: Source) -> None:
        self._book, self.source = book, source
        self._titles = {_folded(title): title for title in book.titles}
        self._used: set[str] = set()

    def has(self, name: str) -> bool:
        return _folded(name) in self._titles

    def _top(self, title: str, count: int) -> Sheet:
        source, stream = workbook.located(self._book, title, self.source)
        return source, list(itertools.islice(stream, count))

    def _read(self, title: str, most: int) -> Sheet:
        source, rows = self._top(title, most + 1)
        if len(rows) > most:
            raise InputError(f"{source.label}: over the limit of {most - HEADER_WITHIN:,} rows")
        self._used.add(title)
        return source, rows

    def top(self, name: str) -> Sheet:
        """As far down as a header may stand."""
        return self._top(self._titles[_folded(name)], HEADER_WITHIN)

    def get(self, name: str) -> Sheet | None:
        return self._read(self._titles[_folded(name)], _MOST_ROWS) if self.has(name) else None

    def table(self, name: str, key: str) -> Table | None:
        """None if the sheet is missing or empty."""
        sheet = self.get(name)
        return _with_column(sheet, key) if sheet and sheet[1] else None

    def needed_table(self, name: str, key: str) -> Table:
        if (sheet := self.get(name)) is None:
            raise InputError(
                f"{self.source.label}: the sheet {name} is missing; see `noidle template`"
            )
        return _with_column(sheet, key)

    def shown_midnights(self, name: str) -> Container[tuple[int, int]]:
        return self._book.sheet(self._titles[_folded(name)]).shown_midnights()

    def changeovers(self, machines: Sequence[str]) -> dict[str, Sheet]:
        """The sheets "Changeovers MACHINE", by machine."""
        titles: dict[str, str] = {}
        for title in self._book.titles:
            if not (match := _CHANGEOVERS.fullmatch(" ".join(title.split()))):
                continue
            place = f"{self.source.label}, sheet {title}"
            alike = _called(match[1], machines, len(title) == _LONGEST_TITLE)
            alike = alike or [name for name in machines if _is_about_changeovers(title, name)]
            if not alike and is_plain(title):
                continue
            if len(alike) != 1:
                raise InputError(f"{place}: {unknown('machine', match[1], machines)}")
            if (earlier := titles.setdefault(alike[0], title)) != title:
                raise InputError(f"{place}: the sheet {earlier} is for {alike[0]} too; keep one")
        return {name: self._read(title, _MOST_CHANGEOVER_ROWS) for name, title in titles.items()}

    def changeovers_called_otherwise(self, machine: str, kinds: Container[str]) -> Sheet | None:
        """Such as "Setups Saw". One that names none of the kinds may be a checklist."""
        titles = [
            title
            for title in self._book.visible
            if title not in self._used
            and _is_about_changeovers(title, machine)
            and _names_any(self._top(title, HEADER_WITHIN)[1], kinds)
        ]
        if len(titles) != 1:
            return None
        note(
            f"{self.source.label}: the sheet {quote(titles[0])} is read as the changeovers of "
            f"{machine}"
        )
        return self._read(titles[0], _MOST_CHANGEOVER_ROWS)

    def note_unused(self) -> None:
        missing = [name for name in _SHEETS if not self.has(name)]
        others = []
        for title in (title for title in self._book.titles if title not in self._used):
            rows = self._top(title, 1)[1]
            if not rows or tuple(rows[0].cells) == HELP:
                continue
            near = "Closed" if _CLOSED.fullmatch(title.strip()) else nearest(title, missing)
            if near in missing:
                advice = f"call it {near}"
            elif near:
                advice = f"move its rows to the sheet {near}"
            elif is_setup(title):
                advice = "call it Changeovers MACHINE, and fill in that machine's Changeover by"
            else:
                others.append(quote(title))
                continue
            note(
                f"{self.source.label}: the sheet {quote(title)} plays no part; if it should, "
                f"{advice}"
            )
        if len(others) == 1:
            note(f"{self.source.label}: the sheet {others[0]} plays no part")
        elif others:
            note(f"{self.source.label}: the sheets {listing(others, len(others))} play no part")


def title_for_changeovers(machine: str) -> str:
    """One that Excel takes."""
    return re.sub(_FORBIDDEN, "_", f"Changeovers {machine}")[:_LONGEST_TITLE]


def _with_column(sheet: Sheet, key: str) -> Table:
    if (table := table_under(*sheet, key)) is None:
        raise InputError(f"{sheet[0].label}: the column {key} is missing")
    return table


def _folded(title: str) -> str:
    return " ".join(title.casefold().split())


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _called(text: str, machines: Sequence[str], is_cut: bool) -> list[str]:
    """As they stand, or else by letters and digits; whole, or else as far as there is room."""
    for fits in (str.__eq__, str.startswith) if is_cut else (str.__eq__,):
        for key in (_folded, _letters):
            if found := [name for name in machines if fits(key(name), key(text))]:
                return found
    return []


def _is_about_changeovers(title: str, machine: str) -> bool:
    """Like "Set-up times Saw" or "Saw changeovers", but not "Old set-ups Saw"."""
    name = r"[\W_]*".join(map(re.escape, _letters(machine)))
    spaced = title.casefold().replace("_", " ")
    rest, count = re.subn(rf"\b{name}\b", " ", spaced, count=1)
    rest = re.sub(r"^\W+", "", rest)
    return bool(name and count) and is_setup(rest) and is_plain(rest) and not sides_in(rest)


def _names_any(rows: list[Row], kinds: Container[str]) -> bool:
    return any(cell.casefold() in kinds for row in rows for cell in row.cells)
