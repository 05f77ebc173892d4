"""Splitting CSV, TSV and plain text into rows."""

import csv
import itertools
import re
from collections.abc import Iterator

from noidle.errors import InputError, quote
from noidle.problem.limits import MAX_JOBS, MAX_OPERATIONS
from noidle_files.cells.dates import is_date
from noidle_files.cells.grid import Row, make_rows
from noidle_files.cells.numbers import is_number

SPACE = " "
COMMENT = re.compile(r"\s*(#|//|%)")
_SEPARATORS = "\t;|,"
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": SPACE}
_SAMPLE_LINES, _HEADER_WITHIN = 200, 30
_SAMPLE_CHARACTERS = 2000
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_LABEL = re.compile(r"\s*(?:([^:=]*[^\s:=])\s*[:=]\s+|([^\W\d][^\s:=]*)[:=])(?=[-+.\d][^=]*$)")
_TOKEN = re.compile(r'"([^"]*)"(?!\S)|([^ \t]+)')
# Excel's way to keep leading zeros, and ours to keep a name from running as a formula.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'('*[=+\-@].*)""", re.DOTALL)


def split_text(text: str, label: str, separator: str | None) -> tuple[str, Iterator[Row]]:
    """The separator, as given or as the text shows it, and the rows."""
    if declared := _SEP_LINE.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    if separator is not None:
        separator = _NAMED_SEPARATORS.get(separator.lower(), separator)
    else:
        separator = declared[1] if declared else _detect(text)
    if len(separator) != 1 or separator in '"\n\r':
        raise InputError(
            f"{quote(separator)} cannot separate cells; give one character, tab or space"
        )
    lines = _lines(text, label, separator)
    cells = _on_spaces(lines) if separator == SPACE else _on_separator(lines, separator, label)
    return separator, make_rows(cells)


def _lines(text: str, label: str, separator: str) -> Iterator[str]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        line = match[0]
        # Splitting one endless line would take more memory than the largest shop.
        if len(line) > MAX_JOBS:
            most = MAX_OPERATIONS if separator == SPACE else 4 * MAX_JOBS
            cells = line.split(None if separator == SPACE else separator, most + 5)
            if len(cells) > most + 5:
                raise InputError(
                    f"{label}, row {number}: more than {most:,} cells in one row, over the limit "
                    f"of {MAX_JOBS:,} jobs and {MAX_OPERATIONS:,} operations"
                )
        yield line


def _detect(text: str) -> str:
    """That of the header, or else the first that cuts most lines with digits into clean cells."""
    lines = (match[0] for match in re.finditer(r"[^\n]+", text))
    opening = list(itertools.islice(lines, _SAMPLE_LINES))
    with_digits = (line for line in itertools.chain(opening, lines) if re.search(r"\d", line))
    sample = list(itertools.islice(with_digits, _SAMPLE_LINES))
    sample = [line for line in sample if not COMMENT.match(line)] or sample
    spaced = sum(_is_spaced_numbers(line[-_SAMPLE_CHARACTERS:]) for line in sample)
    for separator in _SEPARATORS:
        if _is_the_headers(separator, opening):
            return separator
        fits = [_fits(line, separator) for line in sample]
        # A header such as "Job|M1|M2" has digits but no number, and as many cells as the rows.
        counts = {line.count(separator) for line in itertools.compress(sample, fits)}
        heads = next((line for line in sample if line.count(separator) in counts), None)
        fitting = sum(fits) + (heads is not None and not _fits(heads, separator))
        if 2 * fitting >= len(sample) > 0 or (fitting > spaced and fitting >= 2):
            return separator
    # Nothing reads cleanly, so choose what gives the most telling error.
    return next(
        (s for s in _SEPARATORS if not spaced and any(s in line for line in sample or opening)),
        SPACE,
    )


def _is_the_headers(separator: str, opening: list[str]) -> bool:
    """Whether it cuts a line of names, and nearly all lines under that, into as many cells."""
    lines = [_cut(line, separator) for line in opening if not COMMENT.match(line)]
    for at, cells in enumerate(lines[:_HEADER_WITHIN]):
        names, below = [cell for cell in cells if cell], lines[at + 1 :]
        if len(names) > 1 and all(re.match(r"[^\W\d][^,;|\t]*$", name) for name in names):
            alike = sum(len(one) == len(cells) for one in below)
            return 5 * alike >= 4 * len(below) > 0 and not any(map(is_number, names))
    return False


def _cut(line: str, separator: str) -> list[str]:
    try:
        cells = next(
            csv.reader([line[:_SAMPLE_CHARACTERS]], delimiter=separator, skipinitialspace=True)
        )
    except csv.Error:
        return []
    return [
        _as_typed(cell.strip()) for cell in cells[: -1 if len(line) > _SAMPLE_CHARACTERS else None]
    ]


def _is_spaced_numbers(line: str) -> bool:
    return is_number(line.split()[-1]) if line.strip() else False


def _fits(line: str, separator: str) -> bool:
    cells = _cut(line, separator)
    leftovers = (
        re.fullmatch(r"[\d\s.,;:|]*\d[\d\s.,;:|]*", cell) and re.search(r"[\s,;|]", cell)
        for cell in cells
        if not is_number(cell) and not is_date(cell)
    )
    return (
        len(cells) > 1
        and any(is_number(cell) or is_date(cell) for cell in cells)
        and not any(leftovers)
    )


def _as_typed(cell: str) -> str:
    match = _KEPT_AS_TEXT.fullmatch(cell) if cell[:1] in ("=", "'") else None
    return cell if match is None else match[1] or match[2] or ""


def _on_separator(
    lines: Iterator[str], separator: str, label: str
) -> Iterator[tuple[int, list[str]]]:
    # An odd quote in a comment must not swallow the lines after it.
    safe = (
        line.replace('"', "") if COMMENT.match(line) and line.count('"') % 2 else line
        for line in lines
    )
    padded = (
        re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) if '" ' in line else line
        for line in safe
    )
    reader = csv.reader(padded, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if (
                separator == ","
                and cells
                and (match := _LABEL.match(cells[0]))
                and all(map(is_number, [cells[0][match.end() :], *filter(None, cells[1:2])]))
            ):
                cells[:1] = [match[1] or match[2], cells[0][match.end() :]]
            elif separator == "\t" and re.fullmatch(r"\d+( +\d+)+", "".join(cells).strip()):
                # A size line may have spaces where the times have tabs.
                lone = [cell.strip() for cell in cells if cell.strip()]
                cells = lone[0].split() if len(lone) == 1 and not is_number(lone[0]) else cells
            yield number, [_as_typed(cell) for cell in cells]
    except csv.Error as error:
        raise InputError(
            f"{label}, row {number + 1}: the cells cannot be told apart ({error}); check the quotes"
        ) from None


def _on_spaces(lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        line = line.strip().replace("\xa0", " ")
        if re.match(r"(#|//|%)(\s|$)", line):
            yield number, [line]
            continue
        line = re.split(r"\s(?:#|//)(?=\s|[^\W\d])", line, maxsplit=1)[0]
        label = _LABEL.match(line)
        head, rest = ([label[1] or label[2]], line[label.end() :]) if label else ([], line)
        tokens = [a or b for a, b in _TOKEN.findall(rest)] if '"' in rest else rest.split()
        yield number, head + tokens
