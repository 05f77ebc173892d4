"""The columns that came with a shop, as the times or the kinds of its jobs under a rule."""

import re
from fractions import Fraction

from noidle import InputError, Instance
from noidle.toolkit import (
    names_like,
    note,
    origin_of,
    quote,
    unknown,
    why_unmodelled,
    why_wait_is_refused,
)
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_dash, is_number, plain
from noidle_files.cells.units import unit_in
from noidle_files.layouts.works.ticks import exact_ticks, ticks_of


def has_column(shop: Instance, name: str) -> bool:
    return bool(names_like([heading for heading, _ in origin_of(shop).columns], name))


def column_of(shop: Instance, name: str, source: Source) -> Field:
    """The shop's column of that name. The jobs' names are one too, called Job or Order."""
    columns = [*origin_of(shop).columns, ("Job", shop.job_names), ("Order", shop.job_names)]
    headings = [heading for heading, _ in columns]
    found = names_like(headings, name)
    if not found:
        raise InputError(f"{source.label}: {unknown('column', name, headings)}")
    heading, cells = columns[found[0]]

    def place(job: int) -> str:
        return f"{source.label}, {heading} of {shop.job_names[job]}"

    return Field(heading, cells, place, number=0)


def times_by_job(shop: Instance, text: str, place: str, source: Source) -> list[Fraction]:
    """Each job's ticks. The text is one time for all, or names a column. Empty or - means 0."""
    is_a_mistyped_time = re.match(r"[-+]?\d", text) and not has_column(shop, text)
    if is_number(text) or is_a_mistyped_time:
        return [ticks_of(shop, text, place, None, source)] * shop.jobs
    field = column_of(shop, text, source)
    note_upper_limit(field.heading, place)
    filled = (cell for cell in field.cells if cell and not is_dash(cell))
    ticks = exact_ticks(shop, filled, field.place_of, unit_in(field.heading), source)
    return [ticks.get(cell, Fraction()) for cell in field.cells]


def kinds_in(field: Field, shop: Instance, machine: int) -> list[str]:
    """Each job's kind, spelled as it first stands. Letter case makes no difference.

    A job that is barred from the machine needs none.
    """
    spelled: dict[str, str] = {}
    kinds = []
    for job, kind in enumerate(map(plain, field.cells)):
        if not kind and shop.times[job][machine] is not None:
            raise InputError(f"{field.place(job)}: the cell is empty, but changeovers go by it")
        kinds.append(spelled.setdefault(kind.casefold(), kind or "-"))
    return kinds


def check_wait(text: str, place: str) -> None:
    """Refuse a wait that is worded as a rule which noidle does not have."""
    if reason := why_wait_is_refused(text):
        raise InputError(f"{place}: {quote(text)} cannot be used, as {reason}")


def note_upper_limit(heading: str, place: str) -> None:
    """Say so if a column that is called like "Max wait" is used as the least time."""
    if reason := why_unmodelled(heading):
        note(f"{place}: {quote(heading)} is read as the least time, as {reason}")
