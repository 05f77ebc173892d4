"""Signs of parallel machines in the columns that are about to become machines."""

import itertools
import re
from collections.abc import Sequence

from noidle import InputError
from noidle.toolkit import listing, names_like, note, quote
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_dash, roughly
from noidle_files.cells.words import is_about_machines, mentions, numbered_alike, unnumbered, words
from noidle_files.layouts.parallel import flags_answer_counts, may_count_machines
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.stages.flags import flags_give_stages_of


def check_headings(headings: Sequence[str], source: Source) -> None:
    """Refuse a heading such as "Saw (2 machines)"."""
    counts: list[int] = []
    for heading in headings:
        for count, noun in re.findall(r"(?<![\w.])(\d{1,2}) ?([^\W\d][\w ]*)", heading):
            if is_about_machines(noun) and mentions(noun, "several"):
                counts.append(int(count))
                if not flags_give_stages_of(counts, source.hints):
                    raise parallel_machines_error(source.label, f"a name says {quote(heading)}")


def has_unanswered_counts(field: Field, source: Source) -> bool:
    """Whether it is a column such as "Count", beside machines that the flags leave single."""
    cells = [cell if cell and not is_dash(cell) else "1" for cell in field.cells]
    return may_count_machines(field.heading, cells) and not flags_answer_counts(cells, source.hints)


def note_look_alikes(machines: Sequence[Field], source: Source) -> None:
    """Say so if machines that have no stage may be one, such as Kiln 1 and Kiln 2."""
    names = [field.heading for field in machines]
    groups = look_alikes(names)
    for left, right in itertools.pairwise(machines):
        pair = [left.heading, right.heading]
        if source.stage_of.keys().isdisjoint(pair) and _are_alternatives(left, right):
            _check_no_empty_cell(left, right)
            if not any(left.heading in group for group in groups):
                groups.append(pair)
    groups = [group for group in groups if source.stage_of.keys().isdisjoint(group)]
    if groups:
        alike = "; ".join(map(listing, groups))
        note(
            f"{source.label}: {alike} are read in series, but are perhaps parallel "
            f"machines; if a job needs just one of them, use {stage_flags(groups)}"
        )


def _are_apart(group: list[str], names: Sequence[str]) -> bool:
    first = names.index(group[0])
    return list(names[first : first + len(group)]) != group


def stage_flags(groups: Sequence[Sequence[str]]) -> str:
    """The flags that would make a stage of each group."""
    return " ".join(stage_flag(_name_for_a_stage(group), group) for group in groups)


def stage_flag(stage: str, machines: Sequence[str]) -> str:
    return f'--stage "{stage}={",".join(machines)}"'


def _name_for_a_stage(machines: Sequence[str]) -> str:
    """The words with which all these names begin. It is not itself one of the names."""
    parts = [re.findall(r"\d+|[^\W\d_]+|.", machine) for machine in machines]
    in_common = itertools.takewhile(lambda same: len(set(same)) == 1, zip(*parts, strict=False))
    name = "".join(same[0] for same in in_common).rstrip(" -_.#(") or "NAME"
    return f"{name} stage" if names_like(machines, name) else name


def _are_alternatives(left: Field, right: Field) -> bool:
    """Whether their names begin alike, and they share out the jobs between them."""
    if words(left.heading)[:1] != words(right.heading)[:1] or len(left.cells) < 3:
        return False
    each_job_takes_one = all(
        _takes_time(one) != _takes_time(other)
        for one, other in zip(left.cells, right.cells, strict=True)
    )
    return (
        each_job_takes_one
        and any(map(_takes_time, left.cells))
        and any(map(_takes_time, right.cells))
    )


def _takes_time(cell: str) -> bool:
    return bool(roughly(cell))


def _check_no_empty_cell(left: Field, right: Field) -> None:
    """A 0 means that a job queues without work. An empty cell suggests that it goes elsewhere."""
    if "" in left.cells:
        flag = stage_flags([[left.heading, right.heading]])
        raise InputError(
            f"{left.place_of('')}: each order has a time on either {left.heading} or "
            f"{right.heading}, so these seem to be parallel machines. If so, type - where an "
            f"order does not go, and use {flag}. If every order queues at both, type 0 where it "
            "needs no work"
        )


def look_alikes(names: Sequence[str]) -> list[list[str]]:
    """The groups like Melt-1 and Melt-2, or Press A and Press B. M1 and M2 are no such group."""
    by_words: dict[str, list[str]] = {}
    for name in names:
        if shared_words := unnumbered(name):
            by_words.setdefault(shared_words, []).append(name)
    groups = []
    for shared_words, group in by_words.items():
        numbers_the_line = len(group) == len(names) and not mentions(shared_words, "station")
        if len(group) > 1 and numbered_alike(*group[:2]) and not numbers_the_line:
            groups.append(group)
    if len(groups) == 1 and _are_apart(groups[0], names):
        return []  # With other machines between them, they are a first and a second pass.
    return groups
