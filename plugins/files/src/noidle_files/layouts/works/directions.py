"""What the labels around changeovers say: which kind comes first, and what the times count."""

import itertools
import re
import unicodedata
from collections.abc import Collection
from typing import Literal

from noidle_files.cells.units import MILLISECONDS, TIME_UNITS, unit_called, unit_in
from noidle_files.cells.words import mentions

Side = Literal["from", "to"]
_FROM = """from previous prev preceding predecessor before current old last von vorher vorganger alt
    de desde anterior precedent precedente avant da van"""
_TO = """to next into following successor after new nach zu auf nachher nachfolger neu a hacia hasta
    siguiente vers suivant apres para naar"""
_SIDES: dict[str, Side] = {
    **dict.fromkeys(_FROM.split(), "from"),
    **dict.fromkeys(_TO.split(), "to"),
}
_ROWS = {"row", "rows", "zeile", "zeilen", "fila", "filas", "ligne", "lignes", *"↓⬇▼⇩⇓"}
_COLUMNS = {"column", "columns", "spalte", "spalten", "columna", "columnas", "colonne", "colonnes"}
_RIGHT = set("→➡►▶⇨⇒>")
_FILLERS = {"in", "en", "the", "of", "s", "is", "are", "kind", "kinds", "matrix", "set", "up"}


def _tokens(label: str) -> list[str]:
    """Words without accents, also those in brackets, and arrows."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200])
    bare = "".join(c for c in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(c))
    folded = re.sub(r"\bchange[- ]over", "changeover", bare.casefold())
    return re.findall(r"[^\W\d_]+|[↓⬇▼⇩⇓→➡►▶⇨⇒>]", folded)


def sides_in(label: str) -> list[Side]:
    """Each once, as they stand. In "Tiempo de cambio", "de" is no side."""
    tokens = _tokens(label)
    return list(
        dict.fromkeys(
            _SIDES[token]
            for token, following in zip(tokens, [*tokens[1:], ""], strict=False)
            if token in _SIDES and not mentions(following, "setup")
        )
    )


def _other(side: Side) -> Side:
    return "to" if side == "from" else "from"


def side_by_axes(label: str) -> Side | None:
    """That of the rows, by a label like "rows: to, columns: from" or "From → / To ↓"."""
    tokens, sides = _tokens(label), sides_in(label)
    # In "From → To" the arrow only parts the words.
    points_right = len(sides) == 1 or bool(_ROWS & set(tokens))
    axes = [
        token in _ROWS
        for token in tokens
        if token in _ROWS or token in _COLUMNS or (points_right and token in _RIGHT)
    ]
    if not sides or len(axes) < len(sides):
        return None
    return sides[0] if axes[0] else _other(sides[0])


def side_of_rows(corner: str, above: list[str]) -> tuple[Side, bool]:
    """And whether that is certain. `above` has the labels over the header."""
    for label in (corner, *above):
        if side := side_by_axes(label):
            return side, True
    if not sides_in(corner):
        both = (label for label in above if len(sides_in(label)) == 2 and is_plain(label))
        corner = next(both, corner)
    sides = sides_in(corner)
    if len(sides) == 2:
        # Two lines in a cell with a diagonal name the columns first, and "A \ B" the rows.
        is_parted = re.search(r"[\\/|←<\u2010-\u2015-]", corner)
        return (sides[0], True) if is_parted else ("from", sides[0] == "from")
    over = [found[0] for label in above if len(found := sides_in(label)) == 1 and is_plain(label)]
    if over:
        return _other(over[0]), over[:1] != sides
    if sides:
        return sides[0], sides[0] == "from"
    return "from", True


def _further_words(label: str, names: Collection[str] = ()) -> list[str]:
    """Besides sides, axes, words for changeovers, and these names."""
    named = (token for name in names for token in _tokens(name))
    known = {*_SIDES, *_ROWS, *_COLUMNS, *_RIGHT, *_FILLERS, *named}
    return [
        token
        for token in _tokens(label)
        if token not in known and (token in TIME_UNITS or not mentions(token, "setup", "time"))
    ]


def unit_of(label: str) -> str | None:
    """As in "(h)", "Hours from / to" or "Saw, in minutes a change", but not "Second shift"."""
    words = [word for lead, word in itertools.pairwise(_tokens(label)) if lead in ("in", "en")]
    if len(further := _further_words(label)) == 1:
        words += further
    spelled_out = (TIME_UNITS.get(word) for word in words if len(word) > 2)
    units = unit_in(label), unit_called(label), *spelled_out
    return next((unit for unit in units if unit in MILLISECONDS), None)


def is_plain(label: str, names: Collection[str] = ()) -> bool:
    """Whether it has nothing but sides, axes, a unit, words for changeovers, and these names."""
    unit = unit_of(label)
    if any(unit is None or TIME_UNITS.get(word) != unit for word in _further_words(label, names)):
        return False
    return set(re.findall(r"\d+", label)) <= set(re.findall(r"\d+", " ".join(names)))
