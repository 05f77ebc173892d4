"""One job a row, as pairs of a machine's number and the time there."""

from collections.abc import Sequence

from noidle.errors import InputError, counted, quote
from noidle.problem.instance import Instance
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import whole
from noidle_files.layouts.building import from_rows
from noidle_files.layouts.refusals import unrecognised
from noidle_files.layouts.roles import Use


def has_pairs(rows: Sequence[Row], machines: int) -> bool:
    """Whether every other cell numbers the machines, from 0 or from 1."""
    numberings = (set(range(machines)), set(range(1, machines + 1)))
    return all(
        len(row.cells) == 2 * machines and set(map(whole, row.cells[::2])) in numberings
        for row in rows
    )


def read_pairs(
    rows: Sequence[Row],
    machines: int,
    source: Source,
    jobs: Sequence[str] = (),
    others: Sequence[Use] = (),
) -> Instance:
    route = list(map(whole, rows[0].cells[::2]))
    for row in rows:
        visits = list(map(whole, row.cells[::2]))
        numbered = all(visit is not None and visit <= machines for visit in visits)
        if numbered and len(visits) == machines > len(set(visits)):
            raise InputError(
                f"{source.at(row)}: this job visits a machine twice; repeated visits are not "
                "modelled"
            )
        if not has_pairs([row], machines):
            raise unrecognised(
                source.at(row),
                f"expected {counted(machines, 'pair')} of a machine's number and a time, each "
                f"machine once, but found {quote(row.text)}",
            )
        if list(map(whole, row.cells[::2])) != route:
            raise InputError(
                f"{source.at(row)}: this job visits the machines in a different order than the "
                f"job in row {rows[0].number}, so this is a job shop, not a flow shop"
            )
    names = [f"M{(number or 0) + (0 in route)}" for number in route]
    return from_rows(
        source,
        rows,
        range(1, 2 * machines, 2),
        rows_are_jobs=True,
        row_names=jobs,
        column_names=names,
        others=others,
    )
