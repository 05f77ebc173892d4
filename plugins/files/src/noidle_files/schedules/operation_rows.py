"""Finding the operations in a schedule file made by any tool."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from noidle import InputError
from noidle.toolkit import MAX_OPERATIONS, WORKBOOK_MAGIC, decode, parse_json, read_bytes
from noidle_files.cells import workbook
from noidle_files.cells.books import open_book
from noidle_files.cells.books.sheet import Book
from noidle_files.cells.delimited import split_text
from noidle_files.cells.grid import Row, Source, tidy
from noidle_files.cells.numbers import plain
from noidle_files.cells.separator import COMMENT
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import axis_of, is_total, mentions, words
from noidle_files.layouts.json_format import is_json
from noidle_files.schedules.claims import Claims, claims_in

_ROLES = {
    "start": "start starts begin begins from inicio comienzo beginn anfang debut inizio",
    "end": "end ends finish stop completion until fin final ende fine",
}
# Columns of noidle's own plans.
_OWN = (
    "position",
    "queue_position",
    "planned_machine",
    "setup",
    "setup_start",
    "setup_start_at",
    "actual_start",
    "actual_end",
)
_FOR_PEOPLE = ("due", "late")
_HEADER_WITHIN = 30
# Lists in the JSON of noidle's own results.
_NO_OPERATIONS = ("orders", "stops", "changeovers", "relights")
_NEEDED = "job, machine and start, and optionally end or duration"


class OperationCells(NamedTuple):
    """The cells of one operation; None where the file has no such column."""

    place: str
    job: str
    machine: str
    start: str
    end: str | None
    duration: str | None
    # A second column of each, as a schedule with a start has them.
    start_at: str | None = None
    end_at: str | None = None
    # In noidle's own plans.
    position: str | None = None
    queue_position: str | None = None
    planned_machine: str | None = None
    setup: str | None = None
    setup_start: str | None = None
    setup_start_at: str | None = None
    actual_start: str | None = None
    actual_end: str | None = None
    stage: str | None = None  # if it has a column besides the machine's


@dataclasses.dataclass(frozen=True)
class ScheduleFile:
    """A file's operations, or just its `sequence`, `queues` and `relights` if it has none."""

    operations: list[OperationCells]
    separator: str | None = None
    sequence: list[str] | None = None
    # Both as they stand in the JSON.
    queues: Any = None
    relights: Any = None
    keys: Sequence[str] = ()  # all that such a JSON has
    claims: Claims = dataclasses.field(default_factory=dict)
    # The headings of the columns beside the operations that are filled and have no role.
    unread_columns: Sequence[str] = ()
    # Reads a workbook's other sheets: each one's title and rows.
    other_sheets: Callable[[], Iterable[tuple[str, Iterator[Row]]]] = tuple


def read_schedule_file(path: str, source: Source) -> ScheduleFile:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MAGIC):
        book = open_book(data, source.label)
        for title in book.visible:
            if file := _from_rows(list(workbook.located(book, title, source)[1]), source):
                others = functools.partial(_other_sheets, book, title, source)
                return dataclasses.replace(file, other_sheets=others)
    else:
        text = decode(data, source.label, source.hints.encoding)
        if is_json(text):
            parsed = parse_json(text, source.label, 10 * MAX_OPERATIONS)
            return dataclasses.replace(_from_json(parsed, source), claims=claims_in(parsed))
        separator, rows = split_text(text, source.label, None)
        if file := _from_rows(list(rows), source):
            return dataclasses.replace(file, separator=separator)
    raise InputError(f"{source.label}: no operations found; a schedule needs the columns {_NEEDED}")


def _other_sheets(book: Book, used: str, source: Source) -> Iterator[tuple[str, Iterator[Row]]]:
    for title in book.visible:
        if title != used:
            yield title, workbook.located(book, title, source)[1]


def _role(label: str) -> str | None:
    for role, vocabulary in _ROLES.items():
        if set(words(label)) & set(vocabulary.split()):
            return role
    return axis_of(label) or ("duration" if mentions(label, "time") else None)


def _roles(labels: Sequence[str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for column, label in enumerate(labels):
        if (own := "_".join(words(label))) in _OWN:
            roles.setdefault(own, column)
        elif role := _role(label):
            if role == "machine" and mentions(label, "stage"):
                role = "stage"
            is_second = role in roles and words(label)[-1:] == ("at",)
            roles.setdefault(f"{role}_at" if is_second else role, column)
    if "stage" in roles and "machine" not in roles:
        roles["machine"] = roles.pop("stage")
    return roles


def _from_rows(rows: list[Row], source: Source) -> ScheduleFile | None:
    for at, header in enumerate(rows[:_HEADER_WITHIN]):
        roles = _roles(header.cells)
        body = [row for row in rows[at + 1 :] if _is_in_the_body(row, header)]
        if {"job", "machine", "start"} <= roles.keys():
            operations = [_operation(source.at(row), row, roles) for row in body]
            unread = _unread_columns(header, body, roles)
            return ScheduleFile(operations, unread_columns=unread) if operations else None
        if {"job", "start"} <= roles.keys():
            operations = _from_wide(header, body, roles["job"], source)
            return ScheduleFile(operations) if operations else None
    return None


def _is_in_the_body(row: Row, header: Row) -> bool:
    repeats_the_header = row.cells == header.cells
    is_a_total = is_total(row.filled[0]) and len(row.filled) < len(header.filled)
    is_a_comment = bool(COMMENT.match(row.filled[0])) and len(row.filled) < 3
    return not (repeats_the_header or is_a_total or is_a_comment)


def _unread_columns(header: Row, body: list[Row], roles: dict[str, int]) -> list[str]:
    width = max((len(row.cells) for row in body), default=0)
    return [
        header.cell(column) or f"column {column + 1}"
        for column in range(width)
        if column not in roles.values()
        and header.cell(column) not in _FOR_PEOPLE
        and any(row.cell(column) for row in body)
    ]


def _operation(place: str, row: Row, roles: dict[str, int], machine: str = "") -> OperationCells:
    cells = {role: row.cell(column) for role, column in roles.items()}
    return OperationCells(
        place,
        plain(cells["job"]),
        machine or plain(cells["machine"]),
        cells["start"],
        cells.get("end"),
        cells.get("duration"),
        cells.get("start_at") or None,
        cells.get("end_at") or None,
        *(cells.get(role) or None for role in (*_OWN, "stage")),
    )


def _from_wide(header: Row, body: list[Row], job: int, source: Source) -> list[OperationCells]:
    """One job a row, under headers such as "Oven start" and "Oven end"."""
    machines: dict[str, dict[str, int]] = {}
    for column, label in enumerate(header.cells):
        if (role := _role(label)) in _ROLES:
            parts = label.replace("_", " ").split()
            name = " ".join(part for part in parts if _role(part) != role).strip(":-() ")
            machines.setdefault(name, {"job": job})[str(role)] = column
    return [
        _operation(source.at(row), row, roles, name)
        for row in body
        for name, roles in machines.items()
        if name and "start" in roles
    ]


def _from_json(data: Any, source: Source) -> ScheduleFile:
    if not isinstance(data, dict):
        lists = [data]
    elif "sequence" in data or "queues" in data:
        lists = [value for key, value in data.items() if key not in _NO_OPERATIONS]
    else:
        lists = list(data.values())
    for entries in lists:
        if isinstance(entries, list) and entries and all(isinstance(e, dict) for e in entries):
            operations = [_from_entry(entry, n, source) for n, entry in enumerate(entries, 1)]
            keys = list(dict.fromkeys(key for entry in entries for key in entry))
            used = {*_FOR_PEOPLE, *(keys[column] for column in _roles(keys).values())}
            return ScheduleFile(operations, unread_columns=[k for k in keys if k not in used])
    if isinstance(data, dict):
        queues, relights = data.get("queues"), data.get("relights")
        has_a_sequence = isinstance(data.get("sequence"), list)
        if has_a_sequence or queues is not None:
            jobs = [str(job) for job in data["sequence"]] if has_a_sequence else []
            return ScheduleFile([], sequence=jobs, queues=queues, relights=relights, keys=[*data])
    raise InputError(f"{source.label}: no sequence, and no list of operations with {_NEEDED}")


def _from_entry(entry: dict[str, Any], number: int, source: Source) -> OperationCells:
    place, roles = f"{source.label}, operation {number}", _roles(list(entry))
    if not {"job", "machine", "start"} <= roles.keys():
        raise InputError(f"{place}: an operation needs the keys {_NEEDED}")
    return _operation(place, Row(number, [tidy(as_cell(value)) for value in entry.values()]), roles)
