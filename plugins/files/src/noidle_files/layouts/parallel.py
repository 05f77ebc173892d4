"""Signs that a stage has several machines. Solved in series, such a shop would be another one."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from noidle.errors import InputError, listing, quote
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number, whole
from noidle_files.cells.units import unit_called
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import (
    Meaning,
    axis_of,
    is_about_machines,
    mentions,
    only,
    stem,
    words,
)
from noidle_files.layouts.pairs import has_pairs
from noidle_files.layouts.refusals import parallel_machines_error

# Without a label, only numbers this small are taken for counts of machines.
_MOST_UNLABELLED, _MOST_LABELLED = 10, 99
# Such statements stand before or after the times.
_OUTER_ROWS = 200
_LONGEST_SIZE_LINE = 30
_NO_COUNTS: tuple[Meaning, ...] = ("other", "measure", "setup", "time", "id", "job", "wait")
_ASSIGNMENT = re.compile(r"([^\W\d][^\d\n=:;,]{0,40})[=: ]+[\[{( ]*(\d+(?:[, ]+\d+)*)")


def are_counts(cells: Sequence[str], most: int = _MOST_UNLABELLED) -> bool:
    """Whether these could be the machines of each stage, with several at one."""
    counts = [whole(cell) or 0 for cell in cells]
    return len(counts) > 1 and min(counts) > 0 and 1 < max(counts) <= most


def counts_machines(label: str, cells: Sequence[str]) -> bool:
    """Like "Number of machines" for 2, 1, 3. "Stage" for 1, 1, 2 says as much."""
    if not is_about_machines(label):
        return False
    if mentions(label, "several", "quantity"):
        # One word, such as "Servers", may be an order's name.
        return are_counts(cells, _MOST_LABELLED if len(words(label)) > 1 else _MOST_UNLABELLED)
    return mentions(label, "stage") and are_counts(cells) and len(set(cells)) < len(cells)


def hints_at_machines(label: str) -> bool:
    """Like "How many machines", "Capacity (machines)" or "Ovens". An order may be called so."""
    text = re.sub(r"[()\[\]]", " ", label)
    singular = " ".join(word.removesuffix("s") for word in words(text) if word.endswith("s"))
    has_plural = mentions(singular, "station") or (mentions(text, "several") and " " in text)
    counts = mentions(text, "machine") and mentions(text, "quantity")
    return (has_plural or counts) and not stem(label)


def _numbers_the_machines(label: str, cells: Sequence[str]) -> bool:
    """A mere "Machines" may stand before a header such as 10, 20, 30, or before a route."""
    is_mere = len(words(label)) == 1 and "#" not in label
    return is_mere and (_is_a_route(cells) or _rises(cells))


def _is_a_route(cells: Sequence[str]) -> bool:
    return set(map(whole, cells)) == set(range(1, len(cells) + 1))


def _rises(cells: Sequence[str]) -> bool:
    numbers = [whole(cell) or 0 for cell in cells]
    return numbers == sorted(set(numbers))


def _check_counts(label: str, cells: Sequence[str], place: str) -> None:
    if counts_machines(label, cells) and not _numbers_the_machines(label, cells):
        raise counts_error(label, cells, place)


def counts_error(label: str, cells: Sequence[str], place: str) -> InputError:
    return parallel_machines_error(place, f"{quote(label)} is {listing(cells, 8)}")


def counting_row_error(label: str, cells: Sequence[str], place: str) -> InputError:
    return InputError(f"{counts_error(label, cells, place)}; if it is an order, use --keep-all")


def check_rows(rows: Sequence[Row], source: Source) -> None:
    """Labels beside, above and around a table, and its size line."""
    opening = range(min(len(rows), _OUTER_ROWS))
    closing = range(max(len(rows) - _OUTER_ROWS, _OUTER_ROWS), len(rows))
    labels = {at: _label_of(rows[at]) for at in (*opening, *closing)}
    uses = Counter(labels.values())
    for at, label in labels.items():
        row = rows[at]
        if not row.numbers:
            _check_text(row, rows[at + 1 : at + _OUTER_ROWS], source)
        # In plain text, "Stage 1 4 4" and "Stage 2 3 5" are names with their times.
        elif (uses[label] == 1 or mentions(label, "several")) and not source.hints.keep_all:
            cells = row.filled[-row.numbers :]
            # Under a header, 2, 1, 3 cannot be a route.
            is_in_a_table = at > 0 and len(rows[at - 1].cells) == len(row.cells)
            if is_in_a_table and counts_machines(label, cells) and not _rises(cells):
                raise counting_row_error(label, cells, source.at(row))
            _check_counts(label, cells, source.at(row))
    statements = (rows[at].text for at in opening if labels[at] and rows[at].numbers <= 3)
    _check_sizes(_assigned("\n".join(statements)), source.label)
    if first := next((rows[at:] for at in opening if not labels[at]), None):
        _check_size_line(first, source)


def _label_of(row: Row) -> str:
    return " ".join(itertools.takewhile(lambda cell: not is_number(cell), row.filled))


def _check_text(row: Row, below: Sequence[Row], source: Source) -> None:
    """A comment with numbers in it, a caption, or a header."""
    for label, counts in _assigned(row.text).items() if len(row.filled) == 1 else ():
        _check_counts(label, counts, source.at(row))
    if is_about_machines(row.text):
        _check_counts(row.text, _under_a_caption(row.text, below), source.at(row))
    for column, counts in _under_a_header(row, below):
        _check_counts(row.cells[column], counts, source.at(row, column))
    if not source.hints.machines:
        _check_members(row, below, source)


def _check_members(header: Row, below: Sequence[Row], source: Source) -> None:
    """A column or a line "Stage" names each machine's stage."""
    columns = [at for at, cell in enumerate(header.cells) if is_about_machines(cell)]
    stages = [at for at in columns if only(header.cells[at], "stage", "id")]
    machines = [
        at for at in columns if only(header.cells[at], "machine", "id") and at not in stages
    ]
    members: Iterable[tuple[str, str]] = ()
    if stages and machines:
        body = itertools.takewhile(lambda row: row.numbers, below)
        members = ((row.cell(stages[0]), row.cell(machines[0])) for row in body)
    elif stages == [0] and below and not below[0].numbers:
        names = zip(header.cells[1:], below[0].cells[1:], strict=False)
        members = ((stage, name) for stage, name in names if not unit_called(name))
    first: dict[str, str] = {}
    for stage, machine in members:
        if stage and machine and first.setdefault(stage, machine) != machine:
            raise parallel_machines_error(
                source.at(header), f"{quote(stage)} has both {first[stage]} and {machine}"
            )


def _under_a_caption(caption: str, below: Sequence[Row]) -> list[str]:
    """On one line, or one a line."""
    block = [row.filled for row in itertools.takewhile(lambda row: row.numbers, below)]
    if not block:
        return []
    if len(block[0]) == 1:
        return [cells[0] for cells in itertools.takewhile(lambda cells: len(cells) == 1, block)]
    # A mere "Machines" may span the columns of the times.
    goes_on = len(block) > 1 and len(block[1]) == len(block[0])
    return [] if goes_on and len(words(caption)) == 1 else block[0]


def _under_a_header(header: Row, below: Sequence[Row]) -> Iterator[tuple[int, list[str]]]:
    """The columns that give one number to each stage, which another column names."""
    for column, heading in enumerate(header.cells):
        if not (is_about_machines(heading) and mentions(heading, "several", "quantity")):
            continue
        named = [at for at in range(column) if mentions(header.cells[at], "machine", "step")]
        if not named and (column == 0 or axis_of(header.cells[0]) == "job"):
            continue
        stage = named[-1] if named else 0
        body = itertools.takewhile(lambda row: row.numbers, below)
        pairs = [(row.cell(stage), row.cell(column)) for row in body if row.cell(column)]
        by_stage = dict(pairs)
        if len(by_stage) == len(set(pairs)):
            yield column, list(by_stage.values())


def _check_size_line(rows: Sequence[Row], source: Source) -> None:
    """Jobs, machines and stages; or jobs, stages and each stage's machines."""
    size = [whole(cell) or 0 for cell in rows[0].filled[:_LONGEST_SIZE_LINE]]
    if len(size) < 3 or source.hints.header is False:
        return
    jobs, second, *rest = size

    def are_jobs(stages: int) -> bool:
        body = [Row(row.number, row.filled) for row in rows[1 : jobs + 2]]
        fitting = [row for row in body if len(row.cells) == 2 * stages]
        if len(fitting) >= jobs > 1 and has_pairs(fitting[:jobs], stages):
            return True
        # Rows as wide as the first would make it a job like them.
        if stages == len(size) or jobs < 2:
            return False
        return sum(row.numbers == stages for row in body) >= jobs

    place, line = source.at(rows[0]), quote(rows[0].text)
    # As in "20 6 3": jobs, machines and stages.
    if len(rest) == 1 and 1 < rest[0] < second and rest[0] != jobs and are_jobs(rest[0]):
        raise parallel_machines_error(
            place, f"{line} announces {second} machines, but the rows have {rest[0]} stages"
        )
    # As in "20 6 3", and then "2 1 3".
    counts = rows[1].filled if len(rows) > 1 else []
    has_a_spare_row = jobs > 2 and len(rows) == jobs + 2
    are_shared_out = any(add_up_to(counts, machines) for machines in size[1:])
    if are_shared_out and len(counts) in size[1:] and has_a_spare_row:
        raise parallel_machines_error(place, f"the next row shares out the machines of {line}")
    # As in "20 3 2 1 3".
    counts_up = rest == list(range(1, len(rest) + 1))
    has_counts = len(rest) == second and are_counts(rows[0].filled[2:]) and not counts_up
    if has_counts and are_jobs(second):
        raise parallel_machines_error(place, f"{line} has a count for each of {second} stages")


def check_headings(headings: Sequence[str], place: str) -> None:
    """Like "Saw (2 machines)"."""
    for heading in headings:
        for count, noun in re.findall(r"(?<![\w.])(\d{1,2}) ?([^\W\d][\w ]*)", heading):
            if int(count) > 1 and is_about_machines(noun) and mentions(noun, "several"):
                raise parallel_machines_error(place, f"a name says {quote(heading)}")


def _assigned(text: str) -> dict[str, list[str]]:
    """From "stages: 3" or "nbMachines = [2, 1, 3]"."""
    return {
        name.strip(): re.findall(r"\d+", numbers) for name, numbers in _ASSIGNMENT.findall(text)
    }


def _check_sizes(stated: Mapping[str, Sequence[str]], place: str) -> None:
    """More machines than stages, or several for each."""
    stages = machines = 0
    for label, cells in stated.items():
        if len(cells) != 1 or not is_about_machines(label):
            continue
        count = whole(cells[0]) or 0
        of_machines, of_stages = mentions(label, "several"), mentions(label, "stage")
        # "Stage 1" is a name, and "Stages 3" or "Stufen 3" a number.
        is_plural = words(label)[-1].endswith(("s", "n"))
        if of_machines and of_stages and count > 1:
            raise parallel_machines_error(place, f"{quote(label)} is {count}")
        if of_machines and not of_stages:
            machines = machines or count
        elif of_stages and not of_machines and is_plural:
            stages = stages or count
    if 1 < stages < machines:
        raise parallel_machines_error(place, f"{machines} machines stand in {stages} stages")


def check_code(text: str, source: Source) -> None:
    """The assignments of a modelling language."""
    stated = _assigned(text)
    for name, cells in stated.items():
        _check_counts(name, cells, source.label)
    _check_sizes(stated, source.label)


def check_keys(data: Mapping[str, Any], size: tuple[int, int], source: Source) -> None:
    """Keys or tags beside the times of so many jobs and machines."""
    jobs, machines = size
    stated = dict(_lists_in(data))
    _check_sizes(stated, source.label)
    numbers = [cells[0] for key, cells in stated.items() if len(cells) == 1 and not axis_of(key)]
    for key, cells in stated.items():
        _check_counts(key, cells, source.label)
        names_stages = mentions(key, "stage") and is_about_machines(key) and set(cells) != {"1"}
        if names_stages and len(set(cells)) < len(cells) == machines:
            raise counts_error(key, cells, source.label)
        is_of_machines = mentions(key, "machine") and not mentions(key, *_NO_COUNTS)
        one_a_stage = len(cells) == machines != jobs and are_counts(cells)
        if is_of_machines and one_a_stage and not _is_a_route(cells):
            raise counts_error(key, cells, source.label)
        # A list as long as the jobs may be weights, unless a further key has that number.
        by_stage = len(cells) != jobs or mentions(key, "machine") or str(jobs) in numbers
        if by_stage and add_up_to(cells, machines):
            raise parallel_machines_error(
                source.label,
                f"{quote(key)} is {listing(cells, 8)}, which adds up to the {machines} machines",
            )


def add_up_to(cells: Sequence[str], machines: int) -> bool:
    return are_counts(cells) and sum(whole(cell) or 0 for cell in cells) == machines


def _lists_in(data: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """Each key's values. A stage that lists its machines has their number."""

    def cell(value: Any) -> str:
        return str(len(value)) if isinstance(value, list) else as_cell(value)

    for key, value in data.items():
        values = list(value.values()) if isinstance(value, dict) else value
        if not isinstance(values, list):
            yield key, [as_cell(value)]
        elif not any(isinstance(one, list | dict) for one in values):
            yield key, list(map(as_cell, values))
        elif mentions(key, "stage") and is_about_machines(key):
            if all(isinstance(one, dict) for one in values):
                for name in (name for name in values[0] if mentions(name, "several", "quantity")):
                    yield f"{key}: {name}", [cell(one.get(name)) for one in values]
            elif all(isinstance(one, list) and isinstance(one[0], str) for one in values if one):
                yield f"{key}: machines", list(map(cell, values))
