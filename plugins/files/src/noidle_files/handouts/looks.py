"""How handouts name and colour the orders, and what they say of changeovers."""

import re
from collections.abc import Sequence

from noidle.errors import counted
from noidle.output.changes import changes
from noidle.output.machines import machine_totals
from noidle.output.orders import Order
from noidle.output.summary import Times
from noidle.problem.instance import Instance, origin_of
from noidle.problem.lengths import in_words
from noidle.problem.schedule import Schedule
from noidle_files.cells.numbers import plain
from noidle_files.cells.words import mentions, words

_PRODUCTS = {
    "product",
    "article",
    "item",
    "part",
    "sku",
    "producto",
    "produkt",
    "produit",
    "artikel",
}
_KINDS = {"colour", "color", "kind", "family", "type", "category", "farbe", "glaze", "material"}
_LONGEST_LABEL, _FEW, _MOST_GROUPS, _MOST_FLOOR_COLUMNS = 7, 12, 24, 5


def labels_of(schedule: Schedule) -> list[str]:
    """By position: names, or the numbers in them that tell them apart, or else positions."""
    names = list(schedule.sequence)
    numbered = [re.fullmatch(r"(\D*)(\d\S*)( .*)?", name) for name in names]
    is_a_series = len({match and match[1] for match in numbered}) == 1
    numbers = [match[2] for match in numbered if match and is_a_series]
    longest = _LONGEST_LABEL if len(names) > _FEW else _FEW
    for labels, most in ((names, 4), (numbers, _LONGEST_LABEL), (names, longest)):
        if len(set(labels)) == len(names) and max(map(len, labels)) <= most:
            return labels
    return [str(at + 1) for at in range(len(names))]


def colour_groups(instance: Instance) -> tuple[list[int], list[str]]:
    """Each job's product or kind, and their names. Empty if no column or changeover has few."""
    columns = origin_of(instance).columns
    products, kinds = (
        [c for name, c in columns if own & set(words(name))] for own in (_PRODUCTS, _KINDS)
    )
    for cells in (*products, *(one.jobs for one in instance.setups if one), *kinds):
        names = sorted({plain(cell) for cell in cells})
        if 1 < len(names) <= min(_MOST_GROUPS, instance.jobs - 1):
            return [names.index(plain(cell)) for cell in cells], [name or "none" for name in names]
    return [], []


def columns_for_the_floor(instance: Instance) -> list[tuple[str, Sequence[str]]]:
    """The product, the quantity and the kind before any others. Weights are for the planner."""

    def rank(name: str) -> int:
        own = set(words(name))
        return [
            bool(own & _PRODUCTS),
            mentions(name, "quantity", "packaging"),
            bool(own & _KINDS),
            True,
        ].index(True)

    columns = origin_of(instance).columns
    useful = (one for one in columns if not (instance.weights and words(one[0]) == ("weight",)))
    return sorted(useful, key=lambda one: rank(one[0]))[:_MOST_FLOOR_COLUMNS]


def changeover_names(instance: Instance, machine: int, jobs: Sequence[int]) -> list[str]:
    """For each of the jobs in turn, such as "White to Sand". Empty without kinds."""
    setups = instance.setups[machine] if instance.setups else None
    if setups is None or not setups.kinds:
        return [""] * len(jobs)
    kinds = [setups.jobs[job] for job in jobs]
    pairs = zip([setups.before, *kinds], kinds, strict=False)
    return [
        f"{old} to {new}" if old not in (None, new) and not new.startswith("any") else ""
        for old, new in pairs
    ]


def changeovers_in_words(times: Times) -> list[str]:
    return [
        f"{one.name}: {counted(one.changeovers, 'changeover')}, {in_words(times[0], one.setup)}"
        for one, setups in zip(
            machine_totals(*times) if times[0].setups else (), times[0].setups, strict=True
        )
        if setups
    ]


def remarks_of(instance: Instance, orders: Sequence[Order]) -> dict[str, str]:
    """By the order's name: how it differs from the previous plan."""
    found: dict[str, list[str]] = {}
    for kind, names in changes(instance, orders).items() if instance.past else ():
        for name in names:
            found.setdefault(name, []).append(kind.replace("_", " "))
    return {name: ", ".join(kinds) for name, kinds in found.items()}
