"""Data files of modelling languages: the one matrix that they hold, or what they seem to be."""

import itertools
import re
from collections.abc import Iterator

from noidle.errors import InputError, counted, note
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_OPERATIONS
from noidle_files.cells.grid import Row, Source, check_shape
from noidle_files.cells.numbers import is_number, whole
from noidle_files.cells.words import all_numbered, axis_of, is_other_data, only, words
from noidle_files.layouts import parallel
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.refusals import unrecognised

KEYS_AND_VALUES = "a list of keys and values"
_AMPL, _GAMS, _MARKUP = "an AMPL data file", "a GAMS file", "XML or HTML"
_KINDS = {
    _GAMS: r"(?im)^[ \t]*(table|parameters?)[ \t]+\w+\([\w, *]+\)",
    _AMPL: r"(?m)^[ \t]*param\b[^\n,;]*:",
    "OPL, MiniZinc or source code": r"(?m)^[ \t]*[\w .\[\]]+=\s*(\w[\w.]*\([^\n\[]*)?\[",
    _MARKUP: r"\A\s*<(\?xml|!doctype|html|\w+[^\n,;]*>\s*<\w)",
}
_OPENING = 20_000


def foreign_kind(text: str) -> str | None:
    return next((kind for kind, mark in _KINDS.items() if re.search(mark, text[:_OPENING])), None)


def has_keys_and_values(text: str) -> bool:
    return len(re.findall(r"(?m)^[ \t]*\w+[ \t]*=[ \t]*\d", text[:_OPENING])) > 3


def stated_size(text: str, spelled_out: bool = False) -> dict[str, int]:
    """From "nbJobs = 5" or "param m := 3". Without an equals sign, it takes "Jobs: 5"."""
    size: dict[str, int] = {}
    mark = r"(?m)([^\W\d][\w ]{0,30}?)[ \t]*(?::=|=|:)[ \t]*(\d{1,9})[ \t]*(?:;|$)"
    for name, count in re.findall(mark, text[:_OPENING]):
        parts = [w for w in words(name) if w not in ("param", "int", "count", "nb", "of")]
        parts = parts[1:] if len(parts) > 1 and parts[0] == "n" else parts
        label = " ".join(parts)
        plural = bool(parts) and parts[-1].endswith(("s", "en"))
        is_size = only(label, "job", "machine", "id") and not re.search(r"\d", name)
        if is_size and (axis := axis_of(label)) and (plural or not spelled_out):
            size.setdefault(axis, int(count))
    return size


def ways_to_read(shape: tuple[int, int], stated: dict[str, int], source: Source) -> list[str]:
    """What the rows of a matrix can be."""
    return [
        way
        for way, (jobs, machines) in (("jobs", shape), ("machines", shape[::-1]))
        if stated.items() <= {"job": jobs, "machine": machines}.items()
        and source.hints.rows in (None, way)
    ]


def read_foreign(text: str, kind: str, source: Source) -> Instance:
    seems = f"{source.label}: this seems to be {kind}"
    if text.count(",") + text.count("\n") > 2 * MAX_OPERATIONS:
        raise InputError(f"{source.label}: over the limit of {MAX_OPERATIONS:,} operations")
    parallel.check_code(text[:_OPENING] + "\n" + text[-_OPENING:], source)
    # Tuples hold routes or alternatives.
    matrices = [] if "<" in text else list(_matrices(text, kind in (_AMPL, _GAMS)))
    if len(matrices) != 1:
        found = "several matrices" if matrices else "no plain matrix"
        raise unrecognised(source.label, f"this seems to be {kind}, and it has {found}")
    (labels, rows), stated = matrices[0], stated_size(text)
    shape = len(rows), len(rows[0].cells)
    check_shape(source, max(shape), min(shape))
    ways = ways_to_read(shape, stated, source)
    if len(ways) > 1:
        ways = [
            way for way in ways if all_numbered(labels, "job" if way == "jobs" else "machine")
        ] or ways
    matrix = f"its matrix in row {rows[0].number} has {counted(shape[0], 'row')} of {shape[1]}"
    if not ways:
        raise unrecognised(
            source.label, f"this seems to be {kind}, but {matrix}, against the size that it states"
        )
    if len(ways) > 1:
        raise InputError(
            f"{seems}, and {matrix}; if those are the times, say what the rows are with "
            "--rows jobs or --rows machines"
        )
    note(f"{seems}; {matrix} times, one {ways[0][:-1]} a row, and nothing else is read")
    names = labels if kind != KEYS_AND_VALUES and all(labels) else ()
    return from_rows(
        source, rows, range(shape[1]), rows_are_jobs=ways[0] == "jobs", row_names=names
    )


def _matrices(text: str, indexed: bool) -> Iterator[tuple[list[str], list[Row]]]:
    """Runs of equally long lists of numbers, with their labels. Those of other data are skipped."""
    runs = itertools.groupby(_lists(text, indexed), lambda one: (one[0], len(one[2].cells)))
    for (name, width), run in runs:
        _, labels, rows = map(list, zip(*run, strict=True))
        distinct = not indexed or len(set(labels)) == len(labels)
        if width > 1 and len(rows) > 1 and distinct and not is_other_data(name):
            yield labels, rows


def _lists(text: str, indexed: bool) -> Iterator[tuple[str, str, Row]]:
    """Each list with the name that it is assigned to, and its own label."""
    name = ""
    for number, line in enumerate(text.splitlines(), 1):
        line = re.split(r"//|#(?!\[)|%", line)[0]
        if match := re.match(r"\s*([\w .\[\]]*\w)\s*=\s*(\w[\w.]*\([^\[]*)?(?=\[|$)", line):
            name, line = match[1], line[match.end() :]
        elif match := re.match(r"\s*(?:param|(?i:table|parameters?))\s+(\w+)", line):
            name = match[1]
        if ":=" in line:
            continue
        for part in re.split(r"[\]|;]", line):
            cells = re.findall(r"[^\s,\[()=:{}]+", part)
            label = cells.pop(0) if cells and (indexed or not is_number(cells[0])) else ""
            counts_up = list(map(whole, [label, *cells])) == list(range(1, len(cells) + 2))
            if cells and all(map(is_number, cells)) and not (indexed and counts_up):
                yield name, label, Row(number, cells)
