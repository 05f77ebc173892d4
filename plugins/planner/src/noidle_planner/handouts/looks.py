"""How handouts label and colour the orders, and which of the book's columns they show."""

import re
from collections import Counter
from collections.abc import Sequence

from noidle import Instance
from noidle.toolkit import Timetable, origin_of
from noidle_files.toolkit import mentions, plain, tidy, words
from noidle_planner.plan.changes import changes
from noidle_planner.plan.orders import Order

# Words in the headings of an order book.
_PRODUCT_WORDS = {
    *("product", "article", "item", "part", "sku"),
    *("producto", "produkt", "produit", "artikel"),
}
_KIND_WORDS = {
    *("colour", "color", "kind", "family", "type"),
    *("category", "farbe", "glaze", "material"),
}
_COMMENT_WORDS = {
    *("comment", "comments", "remark", "remarks", "note", "notes", "memo"),
    *("instruction", "instructions", "comentario", "comentarios", "nota", "notas"),
    *("observaciones", "bemerkung", "bemerkungen", "kommentar", "hinweis", "notiz"),
    *("commentaire", "commentaires", "remarque", "remarques"),
}
# What the readers call the kind of jobs that have none.
_UNNAMED_KIND = re.compile(r"any( \(\d+\))?")
FEW_JOBS = 12
# The most letters of a label: for one that is preferred, as a rule, and where jobs are few.
_SHORT_LABEL = 4
_LONGEST_LABEL = 7
_LONGEST_LABEL_OF_FEW = 12
_MOST_COLOUR_GROUPS = 24
_MOST_FLOOR_COLUMNS = 5


def bar_labels(orders: Sequence[Order]) -> list[str]:
    """For each order: its name, or the number in it, or else its position."""
    names = [order.name for order in orders]
    longest_name = _LONGEST_LABEL if len(names) > FEW_JOBS else _LONGEST_LABEL_OF_FEW
    candidates = (
        (names, _SHORT_LABEL),
        (_numbers_of_a_series(names), _LONGEST_LABEL),
        (names, longest_name),
    )
    for labels, longest in candidates:
        if len(set(labels)) == len(names) and max(map(len, labels)) <= longest:
            return labels
    return [str(order.position) for order in orders]


def _numbers_of_a_series(names: list[str]) -> list[str]:
    """Of "SO-101 Plate" and "SO-102 Mug", 101 and 102. Empty unless all names begin alike."""
    prefixes = set()
    numbers = []
    for name in names:
        match = re.fullmatch(r"(?P<prefix>\D*)(?P<number>\d\S*)( .*)?", name)
        if match is None:
            return []
        prefixes.add(match["prefix"])
        numbers.append(match["number"])
    return numbers if len(prefixes) == 1 else []


def colour_groups(instance: Instance) -> tuple[list[int], list[str]]:
    """Each job's group, such as its product, and the groups' names.

    Both are empty if no column of the book, and no changeover, sorts the jobs into a few.
    """
    columns = [column for column in origin_of(instance).columns if not names_a_comment(column[0])]
    products = [cells for heading, cells in columns if _names_a_product(heading)]
    changeover_kinds = [setups.jobs for setups in instance.setups if setups]
    other_kinds = [cells for heading, cells in columns if _names_a_kind(heading)]
    # A thin week keeps the colours by product, even if no two of its orders share one.
    most_products = instance.jobs if instance.jobs <= FEW_JOBS else instance.jobs - 1
    candidates = [(cells, most_products) for cells in products]
    candidates += [(cells, instance.jobs - 1) for cells in (*changeover_kinds, *other_kinds)]
    for cells, most_groups in candidates:
        groups, names = _grouped(cells)
        if 1 < len(names) <= min(most_groups, _MOST_COLOUR_GROUPS):
            return groups, names
    return [], []


def _grouped(cells: Sequence[str]) -> tuple[list[int], list[str]]:
    """Letter case and spaces make no difference. A group is named as it is most often spelled."""
    spellings = [tidy(plain(cell)) for cell in cells]
    names: dict[str, str] = {}
    for spelling, _ in Counter(spellings).most_common():
        names.setdefault(spelling.casefold(), spelling or "none")
    numbers = {key: number for number, key in enumerate(sorted(names))}
    return [numbers[spelling.casefold()] for spelling in spellings], [names[key] for key in numbers]


def columns_for_the_floor(instance: Instance) -> list[tuple[str, Sequence[str]]]:
    """The book's columns that a run list shows: a few, and then all comments.

    Weights are for the planner alone.
    """
    carried = origin_of(instance).columns
    comments = [(heading, cells) for heading, cells in carried if names_a_comment(heading)]
    columns = [(heading, cells) for heading, cells in carried if not names_a_comment(heading)]
    if instance.weights:
        columns = [(heading, cells) for heading, cells in columns if words(heading) != ("weight",)]
    columns.sort(key=lambda column: _rank_on_the_floor(column[0]))
    return columns[:_MOST_FLOOR_COLUMNS] + comments


def _rank_on_the_floor(heading: str) -> int:
    if _names_a_product(heading):
        return 0
    if mentions(heading, "quantity", "packaging"):
        return 1
    if _names_a_kind(heading):
        return 2
    return 3


def _names_a_product(heading: str) -> bool:
    return not _PRODUCT_WORDS.isdisjoint(words(heading))


def _names_a_kind(heading: str) -> bool:
    return not _KIND_WORDS.isdisjoint(words(heading))


def names_a_comment(heading: str) -> bool:
    return not _COMMENT_WORDS.isdisjoint(words(heading))


def changeover_names(instance: Instance, machine: int, jobs: Sequence[int]) -> list[str]:
    """For each of the jobs in turn, such as "White to Sand". Empty where no kind changes."""
    setups = instance.setups[machine] if instance.setups else None
    if setups is None or not setups.kinds:
        return [""] * len(jobs)
    names = []
    old = setups.before
    for job in jobs:
        new = setups.jobs[job]
        is_named = old not in (None, new) and not _UNNAMED_KIND.fullmatch(new)
        names.append(f"{old} to {new}" if is_named else "")
        old = new
    return names


def remarks_of(timetable: Timetable, orders: Sequence[Order]) -> dict[str, str]:
    """By the order's name: how it differs from the previous plan."""
    if not timetable.instance.past:
        return {}
    remarks: dict[str, list[str]] = {}
    for how, names in changes(timetable, orders).items():
        for name in names:
            remarks.setdefault(name, []).append(how.replace("_", " "))
    return {name: ", ".join(own) for name, own in remarks.items()}
