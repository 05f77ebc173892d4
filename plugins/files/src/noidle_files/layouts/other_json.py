"""JSON of other tools: its one matrix, or its one list of records."""

import dataclasses
from collections.abc import Callable, Container, Iterator
from typing import Any

from noidle.errors import counted, listing, note
from noidle.problem.instance import Instance
from noidle_files.cells.grid import Field, Row, Source, make_rows
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import is_other_data, mentions
from noidle_files.layouts import parallel
from noidle_files.layouts.foreign import stated_size, ways_to_read
from noidle_files.layouts.matrix import from_matrix
from noidle_files.layouts.refusals import unrecognised
from noidle_files.layouts.roles import Use, besides

ReadRows = Callable[[Iterator[Row], Source], list[Instance]]


def is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, dict) for one in value)


def is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, list) for one in value)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(one, list | dict) for one in value)


def tables_in(data: dict[str, Any]) -> list[str]:
    """The keys that could hold the times."""
    keys = [key for key, value in data.items() if is_table(value) or is_records(value)]
    keys = [key for key in keys if not is_other_data(key)]
    return [key for key in keys if mentions(key, "time")] or keys


def assume_jobs_in_rows(source: Source) -> None:
    if source.hints.rows is None:
        note(
            f"{source.label}: assuming one job a row; if the rows are machines, use --rows machines"
        )


def rows_of(records: list[dict[str, Any]]) -> Iterator[Row]:
    """Records as a table. A list of times becomes the columns M1, M2 and so on."""

    def flat(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        for key, value in record.items():
            if _is_flat(value):
                stem = f"{key} " if is_other_data(key) else "M"
                yield from ((f"{stem}{number}", one) for number, one in enumerate(value, 1))
            else:
                yield key, value

    lines = [dict(flat(record)) for record in records]
    header = list(dict.fromkeys(key for line in lines for key in line))
    return make_rows(
        enumerate([header, *([as_cell(line.get(k)) for k in header] for line in lines)])
    )


def other_keys(data: dict[str, Any], known: Container[str], jobs: int, source: Source) -> list[Use]:
    """Lists with one entry a job are columns. The other keys get a note."""
    rest = {key: value for key, value in data.items() if key not in known}
    columns = {key: value for key, value in rest.items() if _is_flat(value) and len(value) == jobs}
    if ignored := [key for key in rest if key not in columns]:
        note(f"{source.label}: these keys are ignored: {listing(ignored)}")

    def column(key: str) -> Field:
        cells = list(map(as_cell, columns[key]))
        return Field(key, cells, lambda job: f"{source.label}, {key}, entry {job + 1}", 0)

    return [besides(column(key)) for key in columns]


def read_other(data: dict[str, Any], source: Source, read_rows: ReadRows) -> Instance:
    if data.keys() >= {"status", "sequence", "fingerprint"}:
        raise unrecognised(source.label, "this is a result, which holds no processing times")
    keys = tables_in(data)
    parallel.check_keys(data, (0, 0), source)
    rows = data[keys[0]] if len(keys) == 1 else []
    cells = (row.values() if isinstance(row, dict) else [row] for row in rows)
    if not rows or any(
        isinstance(v, list | dict) and not _is_flat(v) for row in cells for v in row
    ):
        found = f"several keys could: {listing(keys)}" if len(keys) > 1 else "no other key does"
        raise unrecognised(
            source.label,
            f'the key "times" is missing, which holds one list of times an order, and {found}',
        )
    within = dataclasses.replace(source, label=f"{source.label}, {keys[0]}")
    if is_records(rows):
        return read_rows(rows_of(rows), within)[0]
    counts = {key: len(value) if _is_flat(value) else value for key, value in data.items()}
    stated = stated_size("\n".join(f"{key} = {n}" for key, n in counts.items() if type(n) is int))
    shape = len(rows), len(rows[0])
    ways = ways_to_read(shape, stated, source)
    if not ways:
        raise unrecognised(
            within.label,
            f"{counted(shape[0], 'row')} of {shape[1]} do not fit the numbers of jobs and "
            "machines that the file states",
        )
    parallel.check_keys(data, shape if ways[0] == "jobs" else shape[::-1], source)
    advice = "; if the rows are machines, use --rows machines" if len(ways) > 1 else ""
    note(
        f"{source.label}: the key {keys[0]} is read as the times, one {ways[0][:-1]} a row{advice}"
    )
    hints = source.hints.model_copy(update={"rows": ways[0]})
    sizes = [key for key, count in counts.items() if stated_size(f"{key} = 1") and count in shape]
    others = other_keys(data, [keys[0], "name", *sizes], shape[ways[0] != "jobs"], source)
    return from_matrix(rows, dataclasses.replace(within, hints=hints), others=others)
