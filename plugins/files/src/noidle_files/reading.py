"""Shops from a file, from Python's values or from another reader, under the reading options."""

from collections.abc import Sequence
from typing import Any

from noidle import Instance
from noidle.toolkit import Hints, file_label, name_of
from noidle_files.cells.grid import Source
from noidle_files.layouts import arrays, rereading
from noidle_files.layouts.formats import parse
from noidle_files.layouts.works.draft import Draft, reopened
from noidle_files.layouts.works.flags import with_flags


def read_file(data: bytes, path: str, hints: Hints) -> list[Instance]:
    label = file_label(path)
    drafts = parse(data, Source(label, name_of(path), hints))
    return [with_flags(draft, Source(label, draft.shop.name, hints)) for draft in drafts]


def read_values(
    times: Any, name: str, jobs: Sequence[str], machines: Sequence[str], hints: Hints
) -> Instance:
    shop = arrays.read_values(times, name, jobs, machines, hints)
    return with_flags(Draft(shop), Source(name, shop.name, hints))


def apply_hints(instance: Instance, hints: Hints) -> Instance:
    shop = rereading.as_chosen(instance, hints)
    return with_flags(reopened(shop), Source(instance.name, shop.name, hints))
