"""One machine's changeovers, from its row of the sheet Line and from its own sheet."""

import itertools
import re
from collections.abc import Collection
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from noidle import InputError, Instance
from noidle.toolkit import Ticks, listing, note, quote, stage_name, unknown
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import DASHES, plain
from noidle_files.layouts.works.changeover_sheet import Entries, read_entries
from noidle_files.layouts.works.changeover_times import ChangeoverTimes, check_kinds, in_steps
from noidle_files.layouts.works.job_columns import kinds_in
from noidle_files.layouts.works.sheets import Cell, SheetRows
from noidle_files.layouts.works.ticks import exact_ticks

# What people type from a kind to itself.
_NO_CHANGE = (*DASHES, "x", "X")
_ANY = """any anything all every everything each other others else rest remaining default alle
    alles beliebig beliebige jede andere anderen sonst sonstige übrige cualquier cualquiera todo
    todos todas otro otros otras resto tout tous toutes autre autres"""
_ANY_WORD = f"({'|'.join(_ANY.split())})"
# "*", "any", "all others" or "(any other colour)".
_WILDCARD = re.compile(
    rf"[(<\[]?(\*+|%|(the )?{_ANY_WORD}( {_ANY_WORD})?( (?P<noun>\w+?)s?)?)[)>\]]?"
)
# In an array of times, this stands for one that the sheet does not give.
_UNSAID = -1


def read_changeovers(
    shop: Instance,
    machine: int,
    column: Field,
    usual: Fraction | None,
    set_up_for: Cell,
    sheet: SheetRows | None,
) -> ChangeoverTimes:
    """The changeovers between the kinds in that column of the orders.

    `usual` is the time of any change that the sheet does not have. One of the two is needed.
    """
    job_kinds = kinds_in(column, shop, machine)
    spelled = {kind.casefold(): kind for kind in job_kinds}
    ordered_kinds = len(spelled)
    initial_kind = None
    if name := plain(set_up_for.text):
        initial_kind = spelled.setdefault(name.casefold(), name)
    kinds = list(spelled.values())
    check_kinds(len(kinds), column.head)
    first_jobs: dict[str, int] = {}
    for job, kind in enumerate(job_kinds):
        if shop.times[job][machine] is not None:
            first_jobs.setdefault(kind, job)
    # A kind that is barred from the machine needs no times.
    is_met = np.array([kind in first_jobs or kind == initial_kind for kind in kinds])

    if sheet is None:
        assert usual is not None
        listed = []
        lacking = kinds[ordered_kinds:]
        (usual_steps,), step = in_steps([usual], column.head)
        steps = np.full((len(kinds), len(kinds)), _UNSAID)
    else:
        names = [shop.machine_names[machine], stage_name(shop, machine), column.heading]
        entries = read_entries(*sheet, spelled, names)
        pairs = _Pairs(entries, kinds, column.heading, sheet.source)
        listed = pairs.names
        lacking = [kind for kind in pairs.lacking if is_met[kinds.index(kind)]]
        entries = _without_dashes(entries, pairs, is_met)
        entry_steps, usual_steps, step = _times_in_steps(shop, entries, usual, sheet.source)
        steps = pairs.matrix(entry_steps)

    for kind in lacking:
        place = column.place(first_jobs[kind]) if kind in first_jobs else set_up_for.place
        if usual is None:
            raise InputError(
                f"{place}: {unknown('kind', kind, listed)}; or add it to its changeovers"
            )
        note(f"{place}: {quote(kind)} has no changeovers of its own, and takes the usual time")

    # From a kind to itself takes no time, unless the sheet gives one.
    np.fill_diagonal(steps, steps.diagonal().clip(min=0))
    # Nothing changes to a kind that the machine only starts with.
    steps[:, ordered_kinds:] = 0
    is_unsaid = steps == _UNSAID
    is_missing = is_unsaid & np.outer(is_met, [kind in first_jobs for kind in kinds])
    if sheet and usual is None and is_missing.any():
        raise InputError(
            f"{sheet.source.label}: the changeover {_first_pair(is_missing, kinds)} is missing; "
            "add it, or give a usual time under Changeover on the sheet Line"
        )
    steps[is_unsaid] = usual_steps
    return ChangeoverTimes(kinds, job_kinds, steps, step, initial_kind)


def _first_pair(is_meant: NDArray[np.bool_], kinds: list[str]) -> str:
    row, column = np.argwhere(is_meant)[0]
    return f"from {quote(kinds[row])} to {quote(kinds[column])}"


class _Pairs:
    """What each of a sheet's entries is from and to, as numbers.

    The shop's kinds count from 0. The next number stands for any kind, and those after it for the
    kinds that no order has.
    """

    def __init__(self, entries: Entries, kinds: list[str], heading: str, source: Source) -> None:
        self._kinds = kinds
        self._source = source
        self._any = len(kinds)
        self._wildcards: list[str] = []
        self._foreign: list[str] = []
        numbers = self._number_labels(entries, heading)
        self.from_kinds = _looked_up(entries.from_kinds, numbers)
        self.to_kinds = _looked_up(entries.to_kinds, numbers)
        # The labels on the sheet, and the shop's kinds that none of them covers.
        self.names = list(dict.fromkeys(map(plain, numbers)))
        self.lacking: list[str] = []
        if not self._wildcards:
            listed = set(numbers.values())
            self.lacking = [kind for number, kind in enumerate(kinds) if number not in listed]
        self._check_repeats(entries)
        _note_labels(source, self._wildcards, self._foreign, heading)

    def _number_labels(self, entries: Entries, heading: str) -> dict[str, int]:
        by_name = {kind.casefold(): number for number, kind in enumerate(self._kinds)}
        by_label = {}
        sides = entries.from_kinds, entries.to_kinds
        for label in dict.fromkeys(itertools.chain(*sides)):
            name = plain(label)
            if not name:
                at = min(side.index(label) for side in sides if label in side)
                raise InputError(
                    f"{entries.place(at)}: this time lacks the kind that it is from or to"
                )
            if name.casefold() not in by_name:
                by_name[name.casefold()] = self._new_number(name, heading)
            by_label[label] = by_name[name.casefold()]
        return by_label

    def _new_number(self, name: str, heading: str) -> int:
        if _is_wildcard(name, heading):
            self._wildcards.append(name)
            return self._any
        self._foreign.append(name)
        return self._any + len(self._foreign)

    def _check_repeats(self, entries: Entries) -> None:
        """Refuse a pair that stands again after it was given a time."""
        codes = self.from_kinds * (self.to_kinds.max(initial=0) + 1) + self.to_kinds
        by_code = np.argsort(codes, kind="stable")
        repeats = np.flatnonzero(np.diff(codes[by_code]) == 0)
        for earlier, later in zip(by_code[repeats], by_code[repeats + 1], strict=True):
            if entries.cells[earlier]:
                from_kind = quote(plain(entries.from_kinds[later]))
                to_kind = quote(plain(entries.to_kinds[later]))
                raise InputError(
                    f"{entries.place(later)}: from {from_kind} to {to_kind} stands twice"
                )

    def matrix(self, times: Ticks) -> Ticks:
        """The entries' times as a matrix over the shop's kinds.

        A pair's own time wins over one that has any kind on one side, and that wins over the time
        from any kind to any kind.
        """
        size = len(self._kinds)
        is_used = (np.maximum(self.from_kinds, self.to_kinds) <= self._any) & (times != _UNSAID)
        said = np.full((size + 1, size + 1), _UNSAID)
        said[self.from_kinds[is_used], self.to_kinds[is_used]] = times[is_used]
        own = said[:size, :size]
        to_any = said[:size, self._any, np.newaxis]
        from_any = said[np.newaxis, self._any, :size]
        lacks_its_own = (own == _UNSAID) & ~np.eye(size, dtype=bool)
        clashes = lacks_its_own & (to_any != _UNSAID) & (from_any != _UNSAID) & (to_any != from_any)
        if clashes.any():
            note(
                f"{self._source.label}: {_first_pair(clashes, self._kinds)}, two times for any "
                "kind apply. The longer one counts; to choose, give the pair its own"
            )
        general = np.maximum(to_any, from_any)
        general[general == _UNSAID] = said[self._any, self._any]
        return np.where(lacks_its_own, general, own)


def _looked_up(texts: list[str], numbers: dict[str, int]) -> Ticks:
    """The number of each text. There may be millions, so no Python code runs for each."""
    return np.fromiter(map(numbers.__getitem__, texts), np.int64)


def _is_wildcard(name: str, heading: str) -> bool:
    match = _WILDCARD.fullmatch(name.casefold())
    return bool(match and match["noun"] in (None, "kind", heading.casefold()))


def _note_labels(
    source: Source, wildcards: Collection[str], foreign: Collection[str], heading: str
) -> None:
    if wildcards:
        note(
            f"{source.label}: {listing(map(quote, wildcards))} is read as any other {heading}, "
            "where a pair has no time of its own"
        )
    if foreign:
        note(
            f"{source.label}: the times for {listing(map(quote, foreign))} play no part, as no "
            f"order has such a {heading}"
        )


def _without_dashes(entries: Entries, pairs: _Pairs, is_met: NDArray[np.bool_]) -> Entries:
    """A dash gives no time from a kind to itself, or for a kind that the machine never meets."""
    barred = np.flatnonzero(~is_met)
    has_a_barred_kind = np.isin(pairs.from_kinds, barred) | np.isin(pairs.to_kinds, barred)
    cells = list(entries.cells)
    for at in np.flatnonzero((pairs.from_kinds == pairs.to_kinds) | has_a_barred_kind):
        if cells[at] in _NO_CHANGE:
            cells[at] = ""
    return entries._replace(cells=cells)


def _times_in_steps(
    shop: Instance, entries: Entries, usual: Fraction | None, source: Source
) -> tuple[Ticks, int, Fraction]:
    """Each entry's time and the usual time as multiples of one step, and that step in ticks."""
    cells = entries.cells

    def place(cell: str) -> str:
        return entries.place(cells.index(cell))

    ticks = exact_ticks(shop, filter(None, cells), place, entries.unit, source)
    multiples, step = in_steps([*ticks.values(), usual or Fraction()], source.label)
    *cell_steps, usual_steps = multiples.tolist()
    steps_by_cell = {"": _UNSAID, **dict(zip(ticks, cell_steps, strict=True))}
    return _looked_up(cells, steps_by_cell), usual_steps, step
