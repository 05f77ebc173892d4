"""scheptk's tags: [JOBS=6] [MACHINES=3] [PT=...], with one machine's times between semicolons."""

import re

from noidle.errors import InputError, counted
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_OPERATIONS
from noidle_files.cells.grid import Row, Source, check_shape
from noidle_files.cells.numbers import whole
from noidle_files.layouts import parallel
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.other_json import other_keys

_TAG = re.compile(r"\[\s*(\w+)\s*=([^\[\]]*)\]")


def is_tagged(text: str) -> bool:
    return bool(re.search(r"\[ *(?i:JOBS|PT) *=", text))


def read_tagged(text: str, source: Source) -> Instance:
    tags: dict[str, re.Match[str]] = {}
    for match in _TAG.finditer(text):
        if tags.setdefault(match[1].upper(), match) is not match:
            raise InputError(f"{source.label}: the tag {match[1]} stands twice; keep one")
    if "PT" not in tags:
        raise InputError(f"{source.label}: no complete tag [PT=...] with the processing times")
    if "RT" in tags:
        raise InputError(
            f"{source.label}: the tag RT gives routes, so this is a job shop, not a flow shop"
        )
    times = tags["PT"][2].strip().rstrip(";")
    if times.count(",") + times.count(";") >= MAX_OPERATIONS:
        raise InputError(f"{source.label}: over the limit of {MAX_OPERATIONS:,} operations")
    check_shape(source, times.partition(";")[0].count(",") + 1, times.count(";") + 1)
    number = text.count("\n", 0, tags["PT"].start()) + 1
    rows = [Row(number, [cell.strip() for cell in part.split(",")]) for part in times.split(";")]
    jobs = len(rows[0].cells)
    for machine, row in enumerate(rows, 1):
        if len(row.cells) != jobs:
            raise InputError(
                f"{source.at(row)}: machine {machine} has {counted(len(row.cells), 'time')}, but "
                f"machine 1 has {jobs}"
            )
    lists = {
        tag: [cell.strip() for cell in re.split("[,;]", match[2])]
        for tag, match in tags.items()
        if tag != "PT"
    }
    parallel.check_keys(lists, (jobs, len(rows)), source)
    for tag, found in (("JOBS", jobs), ("MACHINES", len(rows))):
        if tag in tags and whole(tags[tag][2].strip()) != found:
            raise InputError(
                f"{source.at(rows[0])}: {tags[tag][0]} is announced, {found} found in PT"
            )
    others = other_keys(lists, ("JOBS", "MACHINES"), jobs, source)
    return from_rows(source, rows, range(jobs), rows_are_jobs=False, others=others)
