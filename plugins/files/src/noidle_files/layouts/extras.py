"""Other numbers before, between and after the times of a file that states its size."""

import itertools
import re
import statistics
from collections.abc import Callable, Iterator, Sequence

from noidle.errors import InputError, counted, listing, note, quote
from noidle_files.cells.grid import Field, Row, Source, column_field, note_left_out, row_field
from noidle_files.cells.numbers import roughly, whole
from noidle_files.cells.words import all_numbered, is_other_data, is_setup, mentions, only
from noidle_files.layouts.parallel import add_up_to, are_counts
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.roles import Role, Use, besides
from noidle_files.layouts.sections import is_label

_Size = tuple[int, int]
_LONGEST_STRIDE = 4
# Due dates are sums of many times.
_FAR = 3


def shapes_of(size: _Size) -> list[_Size]:
    """The rows and the width of the times: by job, by machine, and as pairs."""
    return [size, size[::-1], (size[0], 2 * size[1])]


def _is_numbers(row: Row) -> bool:
    return row.numbers == len(row.filled)


def _is_mixed(row: Row) -> bool:
    """Like "Due: 120 150 90", but not a caption such as "Machine 2"."""
    numbered = row.numbers == 1 and only(row.filled[0], "job", "machine")
    return len(row.filled) <= 2 * row.numbers < 2 * len(row.filled) and not (
        numbered or is_label(row)
    )


def is_other_caption(row: Row) -> bool:
    is_text = not row.numbers and not mentions(row.text, "machine")
    return is_text and is_other_data(row.text.strip(":= "))


def find_times(
    rows: Sequence[Row], start: int, size: _Size, opens_a_shop: Callable[[int], bool]
) -> range | None:
    """The rows that have exactly one of the size's shapes, evenly spaced among rows of others."""
    for count, width in shapes_of(size):

        def fits(at: int, width: int = width) -> bool:
            return at < len(rows) and len(rows[at].filled) == width and _is_numbers(rows[at])

        at = start
        while at < len(rows) and not fits(at):
            if at > start and opens_a_shop(at) and not fits(at + 1):
                break
            at = _after_its_block(rows, at, size[0]) if is_other_caption(rows[at]) else at + 1
        for stride in range(1, _LONGEST_STRIDE + 1) if count > 1 else ():
            found = range(at, at + stride * count, stride)
            between = [
                [len(row.filled) for row in rows[one + 1 : one + stride]] for one in found[:-1]
            ] if all(map(fits, found)) else []  # fmt: skip
            regular = between and all(gap == between[0] for gap in between)
            beyond = range(found[-1] + 1, found.stop + 1)
            more = fits(found.stop) and all(rows[one].numbers for one in beyond)
            if regular and not more and not any(map(fits, range(at + 1, at + stride))):
                return found
    return None


def _after_its_block(rows: Sequence[Row], caption: int, jobs: int) -> int:
    """A caption heads rows of one width; that of due dates, no more than one number a job."""
    block = list(itertools.takewhile(_is_numbers, itertools.islice(rows, caption + 1, None)))
    count = next(
        (at for at, row in enumerate(block) if len(row.filled) != len(block[0].filled)), len(block)
    )
    if block and not is_setup(rows[caption].text):
        count = min(count, max(jobs // len(block[0].filled), 1))
    return caption + 1 + count


def without_a_far_line(body: list[Row], size: _Size) -> tuple[list[Row], list[Row]]:
    """One number a job too many, in an outer row or column far above the rest, is no time."""
    jobs, machines = size
    if len({len(row.cells) for row in body}) != 1:
        return body, []
    shape = len(body), len(body[0].cells)
    lines = [[roughly(cell) or 0 for cell in row.cells] for row in body]
    fits = shape == (machines + 1, jobs) or shape == (jobs + 1, jobs) == (jobs + 1, 2 * machines)
    if fits and (at := _far_end(lines)) is not None:
        return [row for row in body if row is not body[at]], [body[at]]
    return body, []


def far_column(body: list[Row], size: _Size) -> int | None:
    """As `without_a_far_line`, where each job's row has the number."""
    if len(body) != size[0] or {len(row.cells) for row in body} != {size[1] + 1}:
        return None
    at = _far_end([[roughly(row.cells[at]) or 0 for row in body] for at in range(size[1] + 1)])
    return None if at is None else at % (size[1] + 1)


def _far_end(lines: list[list[float]]) -> int | None:
    means = list(map(statistics.fmean, lines))
    for at, rest in ((0, means[1:]), (-1, means[:-1])):
        if means[at] > _FAR * statistics.fmean(rest) and means[at] > 1.5 * max(rest):
            return at
    return None


def check_not_parallel(rows: Sequence[Row], size: _Size, source: Source) -> None:
    """Besides the times, these rows have a small number a stage, or share out the machines."""
    cells = [cell for row in rows for cell in row.filled]
    if len(rows) not in (1, len(cells)) or cells == [str(at + 1) for at in range(len(cells))]:
        return
    by_stage = len(cells) == size[1] and are_counts(cells)
    if by_stage or (len(cells) != size[0] and add_up_to(cells, size[1])):
        raise parallel_machines_error(
            source.at(rows[0]), f"besides the times stand the counts {listing(cells, 8)}"
        )


def other_data(
    around: Sequence[Row],
    body: list[Row],
    size: _Size,
    source: Source,
    columns: Sequence[Field] = (),
) -> list[Use]:
    """Blocks with one number a job are columns. The others get one note."""
    uses = list(map(besides, columns))
    ignored: dict[str, list[Row]] = {}
    mixed = [row for row in around if _is_mixed(row)]
    for row in mixed:
        label, cells = row.filled[0], row.filled[1:]
        if len(cells) == row.numbers == size[0] and is_other_data(label):
            field = row_field(source, Row(row.number, cells), range(size[0]), label)
            uses.append(besides(field._replace(number=size[1] + len(uses) + 1)))
        else:
            note_left_out([row], source, "is no row of times")
    plain = [row for row in around if not _is_mixed(row)]
    blocks = list(_blocks(plain, range(body[0].number, body[-1].number)))
    squares = [block for block in blocks if _may_be_setups(*block, size[0])]
    matrices = [row for _, rows in squares for row in rows]
    if len(matrices) == size[0] * size[1] > 0 and not source.hints.no_setups:
        uses.append(_as_setups(matrices, source))
        blocks = [block for block in blocks if block not in squares]
    for caption, rows in blocks:
        _check_no_routes(rows, size, source)
        if _may_count_machines(caption, rows[0] < body[0], size):
            check_not_parallel(rows, size, source)
        if fields := _by_job(caption, rows, size[0], source):
            uses += [besides(field._replace(number=size[1] + len(uses) + 1)) for field in fields]
        else:
            ignored.setdefault(_what(caption, rows, size[0]), []).extend(rows)
    uses = _with_the_likely_due(uses, body, size)
    if ignored:
        first = min(row for rows in ignored.values() for row in rows)
        parts = (f"{counted(len(rows), 'row')} of {what}" for what, rows in ignored.items())
        note(f"{source.at(first)}: ignored besides the processing times: {listing(parts, 4)}")
    return uses


def _may_count_machines(caption: str, is_in_front: bool, size: _Size) -> bool:
    if caption:
        return mentions(caption, "several", "stage") and not is_other_data(caption)
    # After the times of a square shop, it may as well be a weight for each job.
    return is_in_front or size[0] != size[1]


def _may_be_setups(caption: str, rows: list[Row], jobs: int) -> bool:
    named = is_setup(caption) or caption.upper() == "SSD" or all_numbered([caption], "machine")
    return (named or not caption) and len(rows[0].cells) == jobs > 1 and not len(rows) % jobs


def _as_setups(rows: list[Row], source: Source) -> Use:
    note(
        f"{source.at(rows[0])}: read as set-up times, one matrix a machine, from the job of the "
        "row to that of the column; to leave them out, use --no-setups"
    )
    return Use(Field("set-ups", [], lambda at: source.at(rows[at]), 0, matrix=rows), Role.SETUPS)


def _with_the_likely_due(uses: list[Use], body: list[Row], size: _Size) -> list[Use]:
    """The one block without a caption whose numbers are large enough to be due dates."""
    unnamed = [use for use in uses if re.fullmatch(r"(row|column) \d+", use.field.heading)]
    if not unnamed or any(use.role is Role.DUE for use in uses):
        return uses
    work = statistics.median(roughly(cell) or 0 for row in body for cell in row.cells) * size[1]
    likely = [use for use in unnamed if max(roughly(c) or 0 for c in use.field.cells) > work]
    return [Use(use.field, Role.DUE) if likely == [use] else use for use in uses]


def _blocks(around: list[Row], among_the_times: range) -> Iterator[tuple[str, list[Row]]]:
    """Rows of numbers under one caption, by their width."""
    caption = ""
    for is_numbers, group in itertools.groupby(around, _is_numbers):
        rows = list(group)
        if not is_numbers:
            caption = "" if rows[-1].number in among_the_times else rows[-1].text.strip(":= ")
            continue
        by_width: dict[int, list[Row]] = {}
        for row in rows:
            by_width.setdefault(len(row.filled), []).append(Row(row.number, row.filled))
        yield from ((caption, same) for same in by_width.values())


def _check_no_routes(rows: list[Row], size: _Size, source: Source) -> None:
    routes = [[whole(cell) for cell in row.cells] for row in rows[: size[0]]]
    numberings = (set(range(size[1])), set(range(1, size[1] + 1)))
    are_routes = all(len(route) == size[1] and set(route) in numberings for route in routes)
    if are_routes and any(route != routes[0] for route in routes):
        raise InputError(
            f"{source.at(rows[0])}: the jobs visit the machines in different orders, so this is "
            "a job shop, not a flow shop"
        )


def _by_job(caption: str, rows: list[Row], jobs: int, source: Source) -> list[Field]:
    shape, place = (len(rows), len(rows[0].cells)), f"row {rows[0].number}"
    cells = sorted(whole(cell) or 0 for row in rows[:jobs] for cell in row.cells[:jobs])
    if cells in (list(range(jobs)), list(range(1, jobs + 1))) and not is_other_data(caption):
        return []  # The jobs' numbers, or an order of them.
    if shape == (1, jobs):
        return [row_field(source, rows[0], range(jobs), caption or place)]
    if shape == (jobs, 1):
        return [column_field(source, rows, 0)._replace(heading=caption or place)]
    if shape == (jobs, 4) and caption.lower() == "reldue":
        # Ruiz's files: release date, due date, and the weights of earliness and tardiness.
        columns = {"release": 0, "due": 1, "weight": 3}
        fields = (column_field(source, rows, at, name) for name, at in columns.items())
        return [field for field in fields if set(field.cells) != {"-1"}]
    return []


def _what(caption: str, rows: list[Row], jobs: int) -> str:
    squares = len(rows[0].cells) in (jobs, jobs + 1) and len(rows) >= jobs > 1
    if is_setup(caption) or caption.upper() == "SSD" or (squares and not is_other_data(caption)):
        # Captions such as M1 and M2 would make a note of each matrix.
        if is_setup(caption):
            return "set-up times"
        if not caption or all_numbered([caption], "machine"):
            return "set-up times (it seems)"
        return f"set-up times (it seems, under {quote(caption)})"
    return quote(caption) if caption else "other numbers"
