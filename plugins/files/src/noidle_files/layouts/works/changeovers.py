"""One machine's changeovers, from its row of the sheet Line and from its own sheet."""

import re
from collections.abc import Collection
from fractions import Fraction

import numpy as np

from noidle.errors import InputError, listing, note, quote, unknown
from noidle.problem.instance import Instance, Ticks
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import plain
from noidle_files.layouts.works.changeover_sheet import Entries, read_entries
from noidle_files.layouts.works.matrices import Matrix, check_kinds, in_steps
from noidle_files.layouts.works.rules import kinds_in
from noidle_files.layouts.works.sheets import Cell, Sheet
from noidle_files.layouts.works.ticks import exact_ticks

_NONE = ("-", "\N{EN DASH}", "\N{EM DASH}", "x", "X")
_ANY = """any anything all every everything each other others else rest remaining default alle
    alles beliebig beliebige jede andere anderen sonst sonstige übrige cualquier cualquiera todo
    todos todas otro otros otras resto tout tous toutes autre autres"""
_ANY_WORD = f"({'|'.join(_ANY.split())})"
# "*", "any", "all others" or "(any other colour)".
_WILDCARD = re.compile(
    rf"[(<\[]?(\*+|%|(the )?{_ANY_WORD}( {_ANY_WORD})?( (?P<noun>\w+?)s?)?)[)>\]]?"
)
_UNSAID = -1  # in place of a time


def read_changeovers(
    shop: Instance,
    machine: str,
    column: Field,
    usual: Fraction | None,
    before: Cell,
    sheet: Sheet | None,
) -> Matrix:
    """`usual` is the time of any change that the sheet does not have."""
    jobs = kinds_in(column)
    spelled = {kind.casefold(): kind for kind in jobs}
    kinds_in_orders = len(spelled)
    initial_kind = plain(before[0]) or None
    if initial_kind:
        initial_kind = spelled.setdefault(initial_kind.casefold(), initial_kind)
    kinds = list(spelled.values())
    check_kinds(len(kinds), column.head)

    if sheet is None:
        assert usual is not None
        names, lacking = [], kinds[kinds_in_orders:]
        (usual_steps,), step = in_steps([usual], column.head)
        steps = np.full((len(kinds), len(kinds)), _UNSAID)
    else:
        source = sheet[0]
        entries = read_entries(*sheet, spelled, [machine, column.heading])
        labels = _Labels(entries, kinds, column.heading, source)
        names, lacking = labels.names, labels.lacking
        times, timed = _times(shop, entries, labels, source)
        counts, step = in_steps([*times, usual or Fraction()], source.label)
        usual_steps = counts[-1]
        steps = labels.matrix(np.where(timed == _UNSAID, _UNSAID, counts[timed]))

    first_job = {kind: job for job, kind in reversed(list(enumerate(jobs)))}
    for kind in lacking:
        place = column.place(first_job[kind]) if kind in first_job else before[1]
        if usual is None:
            raise InputError(
                f"{place}: {unknown('kind', kind, names)}; or add it to its changeovers"
            )
        note(f"{place}: {quote(kind)} has no changeovers of its own, and takes the usual time")

    np.fill_diagonal(steps, steps.diagonal().clip(min=0))
    steps[:, kinds_in_orders:] = 0  # No order is of the kind that the machine only starts with.
    is_unsaid = steps == _UNSAID
    if sheet and usual is None and is_unsaid.any():
        one, other = (quote(kinds[at]) for at in np.argwhere(is_unsaid)[0])
        raise InputError(
            f"{sheet[0].label}: the changeover from {one} to {other} is missing; add it, or give "
            "a usual time under Changeover on the sheet Line"
        )
    steps[is_unsaid] = usual_steps
    return Matrix(kinds, jobs, steps, step, initial_kind)


class _Labels:
    """What a sheet's entries are from and to, by number: the kinds, any kind, and then the rest."""

    def __init__(self, entries: Entries, kinds: list[str], heading: str, source: Source) -> None:
        self._kinds, self._source, self._any = kinds, source, len(kinds)
        numbers = {kind.casefold(): number for number, kind in enumerate(kinds)}
        by_label: dict[str, int] = {}
        wildcards, foreign = [], []
        sides = entries.ones, entries.others
        for label in dict.fromkeys(entries.ones) | dict.fromkeys(entries.others):
            name = plain(label)
            if not name:
                at = min(side.index(label) for side in sides if label in side)
                raise InputError(
                    f"{entries.place(at)}: this time lacks the kind that it is from or to"
                )
            if name.casefold() not in numbers and _is_wildcard(name, heading):
                wildcards.append(name)
                numbers[name.casefold()] = self._any
            elif name.casefold() not in numbers:
                foreign.append(name)
                numbers[name.casefold()] = self._any + len(foreign)
            by_label[label] = numbers[name.casefold()]
        self.ones, self.others = (
            np.fromiter(map(by_label.__getitem__, side), np.int64) for side in sides
        )
        self.names = list(dict.fromkeys(map(plain, by_label)))
        listed = set(by_label.values())
        self.lacking = [kind for at, kind in enumerate(kinds) if not (wildcards or at in listed)]
        self._check_repeats(entries)
        _note_labels(source, wildcards, foreign, heading)

    def _check_repeats(self, entries: Entries) -> None:
        pairs = self.ones * (self.others.max(initial=0) + 1) + self.others
        in_turn = np.argsort(pairs, kind="stable")
        repeats = np.flatnonzero(np.diff(pairs[in_turn]) == 0)
        for earlier, at in zip(in_turn[repeats], in_turn[repeats + 1], strict=True):
            if entries.cells[earlier]:
                one, other = quote(plain(entries.ones[at])), quote(plain(entries.others[at]))
                raise InputError(f"{entries.place(at)}: from {one} to {other} stands twice")

    def matrix(self, times: Ticks) -> Ticks:
        """Over the kinds. A pair's own time wins over that for any kind on one side, or on both."""
        size = self._any
        is_used = (np.maximum(self.ones, self.others) <= size) & (times != _UNSAID)
        said = np.full((size + 1, size + 1), _UNSAID)
        said[self.ones[is_used], self.others[is_used]] = times[is_used]
        own, leaving, entering = said[:size, :size], said[:size, size:], said[size:, :size]
        is_open = (own == _UNSAID) & ~np.eye(size, dtype=bool)
        clashes = is_open & (np.minimum(leaving, entering) != _UNSAID) & (leaving != entering)
        if clashes.any():
            one, other = (quote(self._kinds[at]) for at in np.argwhere(clashes)[0])
            note(
                f"{self._source.label}: from {one} to {other}, two times for any kind apply. The "
                "longer one counts; to choose, give the pair its own"
            )
        general = np.maximum(leaving, entering)
        general[general == _UNSAID] = said[size, size]
        return np.where(is_open, general, own)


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


def _times(
    shop: Instance, entries: Entries, labels: _Labels, source: Source
) -> tuple[list[Fraction], Ticks]:
    """The different times in ticks, and which of them each entry has."""
    cells = list(entries.cells)
    for at in np.flatnonzero(labels.ones == labels.others):
        if cells[at] in _NONE:
            cells[at] = ""
    exact = exact_ticks(
        shop,
        filter(None, cells),
        lambda cell: entries.place(cells.index(cell)),
        entries.unit,
        source,
    )
    numbers = {"": _UNSAID} | {cell: number for number, cell in enumerate(exact)}
    return list(exact.values()), np.fromiter(map(numbers.__getitem__, cells), np.int64)
