"""Which sheet of a works' workbook holds what, and which play no part."""

import itertools
import re
from collections.abc import Container, Sequence

from noidle import InputError
from noidle.toolkit import MAX_JOBS, MAX_SETUPS, listing, note, quote, unknown
from noidle_files.cells import workbook
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.words import is_setup
from noidle_files.layouts.works.directions import is_plain, sides_in
from noidle_files.layouts.works.sheets import HEADER_WITHIN, SheetRows, Table, nearest, table_under

# The header by which the template's sheet of help is known.
HELP = ("SheetRows or column", "What it holds")
_SHEETS = ("Line", "Orders", "Products", "Closed", "Overtime", "Settings")
_OTHER_TITLES = {
    "Closed": r"closures?|(public |bank )?holidays?|downtimes?|shutdowns?",
    "Overtime": r"overtime\b.*|(extra|additional|weekend|saturday) (hours|shifts?|work)",
}
_CHANGEOVERS = re.compile(r"change[- ]?overs?[-_: ]+(.+)", re.IGNORECASE)
# Excel cuts a longer title short, and takes none of these signs in one.
_LONGEST_TITLE = 31
_FORBIDDEN = r"[\\/?*\[\]:]"

_MOST_ROWS = MAX_JOBS + HEADER_WITHIN
_MOST_CHANGEOVER_ROWS = MAX_SETUPS // 10 + HEADER_WITHIN


class Sheets:
    """Finds the workbook's sheets by name, and keeps account of those that have been read."""

    def __init__(self, book: Book, source: Source) -> None:
        self._book = book
        self.source = source
        self._titles = {_folded(title): title for title in book.titles}
        self._used: set[str] = set()
        self._called_otherwise: dict[str, SheetRows | None] = {}

    def has(self, name: str) -> bool:
        return _folded(name) in self._titles

    def _top(self, title: str, count: int) -> SheetRows:
        source, stream = workbook.located(self._book, title, self.source)
        return SheetRows(source, list(itertools.islice(stream, count)))

    def _read(self, title: str, most: int) -> SheetRows:
        sheet = self._top(title, most + 1)
        if len(sheet.rows) > most:
            limit = most - HEADER_WITHIN
            raise InputError(f"{sheet.source.label}: over the limit of {limit:,} rows")
        self._used.add(title)
        return sheet

    def top(self, name: str) -> SheetRows:
        """The sheet as far down as a header may stand. This does not count as reading it."""
        return self._top(self._titles[_folded(name)], HEADER_WITHIN)

    def get(self, name: str) -> SheetRows | None:
        return self._read(self._titles[_folded(name)], _MOST_ROWS) if self.has(name) else None

    def table(self, name: str, key: str) -> Table | None:
        """The sheet's table, whose header has the column `key`; None if it is missing or empty."""
        sheet = self.get(name)
        return _with_column(sheet, key) if sheet and sheet.rows else None

    def needed_table(self, name: str, key: str) -> Table:
        if (sheet := self.get(name)) is None:
            raise InputError(
                f"{self.source.label}: the sheet {name} is missing; see `noidle template`"
            )
        return _with_column(sheet, key)

    def shown_midnights(self, name: str) -> Container[tuple[int, int]]:
        return self._book.sheet(self._titles[_folded(name)]).shown_midnights()

    def changeovers(self, machines: Sequence[str]) -> dict[str, SheetRows]:
        """The sheets "Changeovers MACHINE", by machine. A stage's serves all its machines."""
        stages = self.source.stage_of
        by_folded = {_folded(name): name for name in (*stages.values(), *machines)}
        stage_names = [name for name in by_folded.values() if name not in machines]
        titles = self._titles_of_changeovers([*machines, *stage_names])
        sheets = {name: self._read(title, _MOST_CHANGEOVER_ROWS) for name, title in titles.items()}
        for machine, stage in stages.items():
            name = by_folded[_folded(stage)]
            if name not in titles or name not in stage_names:
                continue
            if machine in titles:
                raise InputError(
                    f"{self.source.label}, sheet {titles[machine]}: the sheet {titles[name]} is "
                    f"for the whole stage, and so for {machine} too; keep the stage's, or one for "
                    "each machine"
                )
            sheets[machine] = sheets[name]
        return sheets

    def _titles_of_changeovers(self, machines: Sequence[str]) -> dict[str, str]:
        titles: dict[str, str] = {}
        for title in self._book.titles:
            if not (match := _CHANGEOVERS.fullmatch(" ".join(title.split()))):
                continue
            place = f"{self.source.label}, sheet {title}"
            alike = _machines_called(match[1], machines, is_cut=len(title) == _LONGEST_TITLE)
            if not alike:
                alike = [name for name in machines if _is_about_changeovers(title, name)]
            if not alike and is_plain(title):
                continue  # A title such as "Changeover times" names no machine at all.
            if len(alike) != 1:
                raise InputError(f"{place}: {unknown('machine', match[1], machines)}")
            (name,) = alike
            if name in titles:
                raise InputError(f"{place}: the sheet {titles[name]} is for {name} too; keep one")
            titles[name] = title
        return titles

    def changeovers_called_otherwise(self, machine: str, kinds: Container[str]) -> SheetRows | None:
        """The machine's one sheet with a title such as "Setups Saw", or else its stage's.

        It must name some of the kinds, since it could also be a checklist.
        """
        stage = self.source.stage_of.get(machine, machine)
        for name in (machine, stage):
            if name not in self._called_otherwise:
                self._called_otherwise[name] = self._only_sheet_about(name, kinds)
            if sheet := self._called_otherwise[name]:
                return sheet
        return None

    def _only_sheet_about(self, machine: str, kinds: Container[str]) -> SheetRows | None:
        titles = [
            title
            for title in self._book.visible
            if title not in self._used
            and _is_about_changeovers(title, machine)
            and _names_any(self._top(title, HEADER_WITHIN).rows, kinds)
        ]
        if len(titles) != 1:
            return None
        note(
            f"{self.source.label}: the sheet {quote(titles[0])} is read as the changeovers of "
            f"{machine}"
        )
        return self._read(titles[0], _MOST_CHANGEOVER_ROWS)

    def note_unused(self) -> None:
        """Name the sheets that have content and were not read."""
        label = self.source.label
        others = []
        for title in self._book.titles:
            if title in self._used:
                continue
            rows = self._top(title, 1).rows
            if not rows or tuple(rows[0].cells) == HELP:
                continue
            if advice := self._how_to_use(title):
                note(f"{label}: the sheet {quote(title)} plays no part; if it should, {advice}")
            else:
                others.append(quote(title))
        if len(others) == 1:
            note(f"{label}: the sheet {others[0]} plays no part")
        elif others:
            note(f"{label}: the sheets {listing(others, len(others))} play no part")

    def _how_to_use(self, title: str) -> str | None:
        """What would make a sheet count, if its title shows what it is meant for."""
        missing = [name for name in _SHEETS if not self.has(name)]
        meant = nearest(title, missing)
        for name, pattern in _OTHER_TITLES.items():
            if re.fullmatch(pattern, _folded(title)):
                meant = name
        if meant in missing:
            return f"call it {meant}"
        if meant:
            return f"move its rows to the sheet {meant}"
        if is_setup(title):
            return "call it Changeovers MACHINE, and fill in that machine's Changeover by"
        return None


def title_for_changeovers(machine: str) -> str:
    """A title for the machine's sheet that Excel takes."""
    return re.sub(_FORBIDDEN, "_", f"Changeovers {machine}")[:_LONGEST_TITLE]


def _with_column(sheet: SheetRows, key: str) -> Table:
    if (table := table_under(*sheet, key)) is None:
        raise InputError(f"{sheet.source.label}: the column {key} is missing")
    return table


def _folded(title: str) -> str:
    return " ".join(title.casefold().split())


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _machines_called(text: str, machines: Sequence[str], is_cut: bool) -> list[str]:
    """The machines with this name, or else with its letters and digits.

    If the title may have been cut short, a name need only begin so.
    """
    for key in (_folded, _letters):
        if found := [name for name in machines if key(name) == key(text)]:
            return found
    if is_cut:
        for key in (_folded, _letters):
            if found := [name for name in machines if key(name).startswith(key(text))]:
                return found
    return []


def _is_about_changeovers(title: str, machine: str) -> bool:
    """Whether it is like "Set-up times Saw" or "Saw changeovers", and not "Old set-ups Saw"."""
    # The machine's name may have any signs between its letters.
    name = r"[\W_]*".join(map(re.escape, _letters(machine)))
    spaced = title.casefold().replace("_", " ")
    rest, count = re.subn(rf"\b{name}\b", " ", spaced, count=1)
    rest = re.sub(r"^\W+", "", rest)
    return bool(name and count) and is_setup(rest) and is_plain(rest) and not sides_in(rest)


def _names_any(rows: list[Row], kinds: Container[str]) -> bool:
    return any(cell.casefold() in kinds for row in rows for cell in row.cells)
