"""A file's instances, whatever its format, under all reading options."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from noidle.errors import InputError, gathering_notes
from noidle.instances.decoding import load, name_of, shown
from noidle.instances.notes import noted
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance
from noidle_files.cells import workbook
from noidle_files.cells.grid import Source
from noidle_files.layouts import arrays, matrix
from noidle_files.layouts.formats import parse
from noidle_files.layouts.works.flags import with_flags
from noidle_files.schedules.again.past import continued, with_free_standstill
from noidle_files.schedules.again.previous import read_previous


def read_file(path: str, selector: str, hints: Hints) -> tuple[list[Instance], str]:
    """With what is left of the selector: that of a workbook names its sheet."""
    data, label = load(path), shown(path)
    if data.startswith(workbook.MAGIC):
        hints, selector = hints.model_copy(update={"sheet": selector or hints.sheet}), ""
    return _completed(
        lambda own: parse(data, Source(label, name_of(path), own)), label, hints
    ), selector


def read_plainly(path: Path) -> list[Instance]:
    return read_file(str(path), "", Hints())[0]


def read_values(
    times: Any, name: str, jobs: Sequence[str], machines: Sequence[str], hints: Hints
) -> Instance:
    return _completed(
        lambda own: [arrays.read_values(times, name, jobs, machines, own)], name, hints
    )[0]


def as_chosen(instance: Instance, hints: Hints) -> Instance:
    return _completed(lambda own: [matrix.as_chosen(instance, own)], instance.name, hints)[0]


def _completed(read: Callable[[Hints], list[Instance]], label: str, hints: Hints) -> list[Instance]:
    def shops(own: Hints) -> list[Instance]:
        return [with_flags(shop, Source(label, shop.name, own)) for shop in read(own)]

    if hints.previous is None and hints.now is None:
        return [with_free_standstill(shop, hints) for shop in shops(hints)]
    plan = read_previous(hints)
    # The plan's start serves a shop that has none of its own.
    try:
        with gathering_notes():
            found = noted(lambda: shops(hints))
    except InputError:
        found = []
    if not found or found[0].start is None:
        found = shops(hints.model_copy(update={"start": hints.start or plan.start}))
    return [with_free_standstill(continued(shop, plan), hints) for shop in found]
