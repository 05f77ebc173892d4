"""A program in the LP and MPS formats.

The solvers' own writers report no full disk, and on Windows open no path that is not ASCII.
"""

import itertools
import math
from collections.abc import Iterable, Iterator

from noidle.solving.program import Program

# Gurobi takes a bare number in an LP file's objective for a variable's name.
_ONE = "constant"
# No variable may be called like a keyword.
RESERVED = frozenset(
    f"""{_ONE} bin binaries binary bound bounds end free gen general generals inf infinity integer
    integers max maximize maximum min minimize minimum nan semi semis sos st subject such""".split()
)
_TERMS_A_LINE = 6


def _number(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def _wrapped(head: str, terms: Iterable[tuple[float, str]], tail: str = "") -> Iterator[str]:
    texts = [f"{'-' if value < 0 else '+'}{_number(abs(value))} {name}" for value, name in terms]
    texts = texts or [f"+0 {_ONE}"]
    for at in range(0, len(texts), _TERMS_A_LINE):
        ending = tail * (at + _TERMS_A_LINE >= len(texts))
        yield f" {' ' if at else head} {' '.join(texts[at : at + _TERMS_A_LINE])}{ending}"


def lp_lines(program: Program, names: list[str], title: str) -> Iterator[str]:
    matrix, costs = program.matrix, [*zip(program.cost.tolist(), names, strict=True)]
    in_a_row = set(matrix.indices.tolist())
    yield from (f"\\ {title}", "Minimize")
    # A variable that stands nowhere else is declared here.
    listed = [term for column, term in enumerate(costs) if term[0] or column not in in_a_row]
    yield from _wrapped("objective:", [*listed, (program.constant, _ONE)])
    yield "Subject To"
    for row, rhs in enumerate(program.rhs.tolist()):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(
            matrix.data[span].tolist(), (names[c] for c in matrix.indices[span]), strict=True
        )
        sense = "=" if row < program.equalities else "<="
        yield from _wrapped(f"c{row + 1}:", terms, f" {sense} {_number(rhs)}")
    yield from ("Bounds", f" {_ONE} = 1")
    limits = zip(names, program.lower.tolist(), program.upper.tolist(), program.binary, strict=True)
    for name, lower, upper, binary in limits:
        if not binary and (lower, upper) != (0, math.inf):
            yield f" {_number(lower)} <= {name} <= {'+' * (upper == math.inf)}{_number(upper)}"
    for section, chosen in (
        ("Binaries", program.binary),
        ("Generals", program.integer & ~program.binary),
    ):
        if chosen.any():
            yield section
            yield from (f" {name}" for name in itertools.compress(names, chosen))
    yield "End"


def mps_lines(program: Program, names: list[str], title: str) -> Iterator[str]:
    """The free format."""
    matrix, rows = program.matrix.tocsc(), len(program.rhs)
    yield from (f"NAME {title}", "ROWS", " N  objective")
    yield from (f" {'E' if row < program.equalities else 'L'}  c{row + 1}" for row in range(rows))
    yield "COLUMNS"
    for integer, columns in itertools.groupby(range(len(names)), program.integer.__getitem__):
        yield from ["    MARKER  'MARKER'  'INTORG'"] * bool(integer)
        for column in columns:
            span, name = slice(matrix.indptr[column], matrix.indptr[column + 1]), names[column]
            yield f"    {name}  objective  {_number(float(program.cost[column]))}"
            for row, value in zip(matrix.indices[span], matrix.data[span].tolist(), strict=True):
                yield f"    {name}  c{row + 1}  {_number(value)}"
        yield from ["    MARKER  'MARKER'  'INTEND'"] * bool(integer)
    yield from ("RHS", f"    RHS  objective  {_number(-program.constant)}")
    yield from (f"    RHS  c{r + 1}  {_number(v)}" for r, v in enumerate(program.rhs.tolist()) if v)
    yield "BOUNDS"
    for name, lower, upper in zip(
        names, program.lower.tolist(), program.upper.tolist(), strict=True
    ):
        yield f" LO BOUND  {name}  {_number(lower)}" if lower > -math.inf else f" MI BOUND  {name}"
        yield f" UP BOUND  {name}  {_number(upper)}" if upper < math.inf else f" PL BOUND  {name}"
    yield "ENDATA"
