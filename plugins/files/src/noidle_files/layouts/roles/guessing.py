"""Guessing each column's role from its heading and its cells.

A column of numbers is a machine unless something speaks against it. Strong evidence leaves it out.
Weak evidence keeps it as a doubtful machine, which a note then names.
"""

import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from noidle.toolkit import Hints
from noidle_files.cells.grid import Field
from noidle_files.cells.numbers import is_duration, is_number, roughly, whole
from noidle_files.cells.units import NO_TIME
from noidle_files.cells.words import (
    all_numbered,
    axis_of,
    is_due,
    is_other_data,
    is_setup,
    is_summary,
    mentions,
    names_an_axis,
    only,
    stem,
)
from noidle_files.layouts.roles import EMPTY, IDS, SAMPLE_CELLS, TEXT, TOTAL, Role, Use, machines_of

_SET_UP = "set-up times"
_NO_MACHINE_NAME = "no machine's name"
# The literature's letters for release dates, due dates and weights.
_SYMBOLS = ("r", "d", "w")
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(\b|T).*|\d{1,2}\.? [^\W\d]{3,9}\.?,? \d{2,4}.*")
# A digit, a spreadsheet's error such as #N/A, or the mark of a stored number or of a formula.
_START_OF_A_TIME = re.compile(r"[-+$€£]?[.,]?\d|#[A-Z]|\ue000|\ue001")
# As in "Saw (x2)".
_SEVERAL_MACHINES = re.compile(r"(?<=\w)[ (\[]+([x\u00d7] ?[2-9]|[2-9] ?[x\u00d7])[)\]]?$")
# A column whose numbers are this many times above or below the others is doubtful.
_FAR_FACTOR = 25
# Within this factor, a column's numbers are like those of the machines.
_NEAR_FACTOR = 5


def guess_roles(fields: Sequence[Field], hints: Hints) -> list[Use]:
    """Judge each column by itself, and then against the others."""
    uses = [_by_itself(field, hints) for field in fields]
    if hints.keep_all:
        return [_due_if_named_so(use) if use.reason == TEXT else use for use in uses]
    uses = _without_symbols(uses)
    uses = list(map(_due_if_named_so, uses))
    uses = _with_odd_ones_marked(uses)
    uses = _with_days_in_doubt(uses)
    return _with_other_doubts(uses)


def beside_the_times(field: Field) -> Use:
    """The role of a column that cannot be a machine, as the layout has its times elsewhere."""
    reason = _SET_UP if is_setup(field.heading) else "other data"
    return _due_if_named_so(Use(field, Role.UNUSED, reason))


def why_no_times(field: Field) -> str | None:
    """EMPTY or TEXT if the cells hold no times, whatever the heading says."""
    if not any(field.cells):
        return EMPTY
    if all(map(_is_text, field.cells)):
        return TEXT
    return None


def _is_text(cell: str) -> bool:
    if is_number(cell):
        return False
    # Text that starts with a digit is more likely a misspelt time than a remark.
    return not _START_OF_A_TIME.match(cell) or bool(_DATE.fullmatch(cell))


def _due_if_named_so(use: Use) -> Use:
    if is_due(use.field.heading) and any(use.field.cells):
        return Use(use.field, Role.DUE)
    return use


def _by_itself(field: Field, hints: Hints) -> Use:
    if reason := _why_no_machine(field, hints):
        return Use(field, Role.UNUSED, reason)
    return Use(field)


def _why_no_machine(field: Field, hints: Hints) -> str | None:
    heading = field.heading
    # A column such as M2 stays a machine, so that the faults in its cells are named.
    if not all_numbered([heading], "machine") and (reason := why_no_times(field)):
        return reason
    if hints.keep_all:
        return None
    if is_summary(heading):
        return TOTAL
    if is_setup(heading):
        return _SET_UP
    if is_other_data(heading) or (only(heading, "step") and not stem(heading)):
        return _NO_MACHINE_NAME
    if Use(field).unit == NO_TIME:
        return "its unit is no time"
    heads_ids = names_an_axis(heading) and axis_of(heading) != "machine"
    if (heads_ids or _is_an_index(field)) and hints.ids is not False:
        return IDS
    return None


def _is_an_index(field: Field) -> bool:
    """pandas and R write their index in front, as distinct whole numbers under an empty header."""
    has_a_header = bool(field.head)
    if not has_a_header or field.heading or field.number != 1:
        return False
    numbers = set(map(whole, field.cells)) - {None}
    return len(numbers) == len(field.cells)


def _without_symbols(uses: list[Use]) -> list[Use]:
    """Leave out the columns r, d and w, unless the machines too are named by single letters."""
    longer_names = sum(len(use.field.heading) > 1 for use in uses)
    if longer_names < 2:
        return uses
    symbols = [use for use in uses if use.field.heading in _SYMBOLS]
    return _marked(uses, symbols, Role.UNUSED, _NO_MACHINE_NAME)


def _marked(uses: list[Use], chosen: list[Use], role: Role, reason: str) -> list[Use]:
    """All the columns, of which the chosen ones get this role and reason."""
    identities = set(map(id, chosen))
    return [Use(use.field, role, reason) if id(use) in identities else use for use in uses]


def _with_odd_ones_marked(uses: list[Use]) -> list[Use]:
    """Where most machines are numbered, or else most have a unit, suspect the other columns.

    Those are left out, unless there is a machine among them. That would show that not every
    machine has a number or a unit, so they are then merely doubtful.
    """
    machines = machines_of(uses)
    numbered, unnumbered = _split(machines, _is_numbered)
    if _are_most(numbered, unnumbered):
        odd = [use for use in unnumbered if not _is_plainly_a_machine(use)]
        stay = _has_a_working_machine(unnumbered) or _several_resemble(unnumbered, numbered)
        role = Role.MACHINE if stay else Role.UNUSED
        return _marked(uses, odd, role, "not numbered like the machines")

    with_unit, without_unit = _split(machines, _has_a_unit)
    if not _are_most(with_unit, without_unit):
        return uses
    if _has_a_working_machine(without_unit):
        odd = [u for u in without_unit if not _is_plainly_a_machine(u) or _typical_number(u)]
        return _marked(uses, odd, Role.MACHINE, "no unit")
    odd = [use for use in without_unit if not _is_plainly_a_machine(use)]
    return _marked(uses, odd, Role.UNUSED, "no unit")


def _split(uses: list[Use], test: Callable[[Use], bool]) -> tuple[list[Use], list[Use]]:
    """The columns that pass the test, and those that fail it."""
    return [use for use in uses if test(use)], [use for use in uses if not test(use)]


def _are_most(these: list[Use], others: list[Use]) -> bool:
    return len(these) >= 2 and len(these) >= len(others)


def _is_numbered(use: Use) -> bool:
    """Like "M1", "Step 2" or "Time 3"."""
    heading = use.field.heading
    return any(all_numbered([heading], meaning) for meaning in ("machine", "step", "time"))


def _has_a_unit(use: Use) -> bool:
    return use.unit is not None or any(map(is_duration, use.field.cells[:SAMPLE_CELLS]))


def _is_plainly_a_machine(use: Use) -> bool:
    """A column of zeros counts too, as it delays no job."""
    heading = use.field.heading
    is_named_so = _is_numbered(use) or not heading or mentions(heading, "station", "machine")
    return is_named_so or _has_a_unit(use) or all(roughly(cell) == 0 for cell in use.field.cells)


def _has_a_working_machine(uses: list[Use]) -> bool:
    return any(_is_plainly_a_machine(use) and _typical_number(use) for use in uses)


def _several_resemble(others: list[Use], machines: list[Use]) -> bool:
    """Whether several of the others have a real name, and numbers like those of the machines."""
    if len(others) < 2:
        return False
    usual = statistics.median(map(_typical_number, machines))
    least, most = usual / _NEAR_FACTOR, usual * _NEAR_FACTOR
    named = [use for use in others if len(use.field.heading) > 2]
    return sum(least <= _typical_number(use) <= most for use in named) > 1


def _typical_number(use: Use) -> float:
    """The median of the column's first numbers, without zeros. It is 0 if there are none."""
    numbers = list(filter(None, map(roughly, use.field.cells[:SAMPLE_CELLS])))
    return statistics.median(numbers) if numbers else 0


def _with_days_in_doubt(uses: list[Use]) -> list[Use]:
    """Beside machines that take minutes or hours, a column of days more often counts to a date."""
    in_days, others = _split(machines_of(uses), lambda use: use.unit == "d")
    if not others:
        return uses
    doubtful = [
        use
        for use in in_days
        if not use.reason and not mentions(use.field.heading, "station", "machine")
    ]
    return _marked(uses, doubtful, Role.MACHINE, "it counts days")


def _with_other_doubts(uses: list[Use]) -> list[Use]:
    # Only the numbers of columns without a unit can be compared.
    typical = {
        at: _typical_number(use)
        for at, use in enumerate(uses)
        if use.role is Role.MACHINE and use.unit is None
    }
    usual = statistics.median(typical.values()) if len(typical) > 2 else 0
    judged = list(uses)
    for at, use in enumerate(uses):
        if use.role is Role.MACHINE and not use.reason:
            judged[at] = replace(use, reason=_doubt(use.field, typical.get(at, 0), usual))
    return judged


def _doubt(field: Field, typical: float, usual: float) -> str:
    """Why this machine is doubtful, or "". `typical` is its own number, and `usual` the table's."""
    heading = field.heading
    if field.hidden:
        return "hidden"
    if _SEVERAL_MACHINES.search(heading):
        return "perhaps parallel machines, which --stage can give"
    if all_numbered([heading], "machine") or only(heading, "station"):
        return ""
    if mentions(heading, "other", "packaging", "due") and not stem(heading):
        return "by its name"
    if typical and usual and not usual / _FAR_FACTOR < typical < usual * _FAR_FACTOR:
        return "far above the others" if typical > usual else "far below the others"
    return ""
