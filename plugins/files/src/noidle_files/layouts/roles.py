"""What each column of a table is for: the evidence, the flags that override it, and the note."""

import re
import shlex
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from noidle.errors import InputError, listing, note, quote, unknown
from noidle.plugins.hints import Hints
from noidle.problem.naming import names_like, split_list
from noidle.problem.unmodelled import why_unmodelled
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_duration, is_number, roughly, whole
from noidle_files.cells.units import NO_TIME, is_for_one_piece, unit_called, unit_in
from noidle_files.cells.values import as_cell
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
from noidle_files.layouts.refusals import PARALLEL
from noidle_files.layouts.works.statements import columns_named

TEXT, EMPTY, TOTAL = "text", "empty", "a total"
_NOT_CHOSEN, _SET_UP = "not chosen", "set-up times"
_NO_NAME, _SYMBOLS = "no machine's name", ("r", "d", "w")
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(\b|T).*|\d{1,2}\.? [^\W\d]{3,9}\.?,? \d{2,4}.*")
_SEVERAL = re.compile(
    r"(?<=\w)[ (\[]+([x\u00d7] ?[2-9]|[2-9] ?[x\u00d7])[)\]]?$"
)  # as in "Saw (x2)"
# A column this many times above or below the others is doubtful.
_FAR, _NEAR = 25, 5
_SAMPLE = 50


class Role(Enum):
    """The value is the name of the hint that gives the role."""

    MACHINE = "machines"
    DUE = "due"
    RELEASE = "release"
    WEIGHT = "weight"
    QUANTITY = "quantity"
    SETUPS = "setups"  # its field has all machines' matrices, one under another
    UNUSED = ""


_DATES = (Role.DUE, Role.RELEASE, Role.WEIGHT, Role.QUANTITY)


@dataclass(frozen=True)
class Use:
    """A machine with a `reason` is doubtful."""

    field: Field
    role: Role = Role.MACHINE
    reason: str = ""

    @property
    def unit(self) -> str | None:
        return unit_called(self.field.unit) or unit_in(self.field.heading)


def machines_of(uses: Sequence[Use]) -> list[Use]:
    return [use for use in uses if use.role is Role.MACHINE]


def guess(fields: Sequence[Field], hints: Hints) -> list[Use]:
    """Each column by itself, and then against the others."""
    uses = [Use(field) for field in fields]
    uses = [Use(u.field, Role.UNUSED, why) if (why := _why_not(u, hints)) else u for u in uses]
    if hints.keep_all:
        return [_as_due(use) if use.reason == TEXT else use for use in uses]
    # Beside names, r, d and w are the literature's release dates, due dates and weights.
    if sum(len(field.heading) > 1 for field in fields) > 1:
        uses = [
            Use(u.field, Role.UNUSED, _NO_NAME) if u.field.heading in _SYMBOLS else u for u in uses
        ]
    uses = list(map(_as_due, uses))
    odd = _odd_ones(machines_of(uses))
    uses = [odd.get(id(use), use) for use in uses]
    uses = _with_days_in_doubt(uses)
    sizes = {id(use): _size(use.field) for use in machines_of(uses) if use.unit is None}
    usual = statistics.median(sizes.values()) if len(sizes) > 2 else 0
    return [
        replace(use, reason=_doubt(use, sizes.get(id(use), 0), usual))
        if use.role is Role.MACHINE and not use.reason
        else use
        for use in uses
    ]


def _with_days_in_doubt(uses: list[Use]) -> list[Use]:
    """Beside machines that work for minutes or hours, days more often count up to a date."""
    if all(use.unit == "d" for use in machines_of(uses)):
        return uses
    return [
        replace(use, reason="it counts days")
        if use.role is Role.MACHINE
        and use.unit == "d"
        and not (use.reason or mentions(use.field.heading, "station", "machine"))
        else use
        for use in uses
    ]


def besides(field: Field) -> Use:
    """A column of a layout that has its times elsewhere."""
    return _as_due(Use(field, Role.UNUSED, _SET_UP if is_setup(field.heading) else "other data"))


def _as_due(use: Use) -> Use:
    return Use(use.field, Role.DUE) if is_due(use.field.heading) and any(use.field.cells) else use


def holds_no_times(field: Field) -> str | None:
    if not any(field.cells):
        return EMPTY
    # Text that starts with a digit is more likely a misspelt time than a remark.
    start_of_a_time = re.compile(r"[-+$€£]?[.,]?\d|#[A-Z]|\ue000|\ue001")
    is_text = all(
        not is_number(cell) and (not start_of_a_time.match(cell) or _DATE.fullmatch(cell))
        for cell in field.cells
    )
    return TEXT if is_text else None


def _why_not(use: Use, hints: Hints) -> str | None:
    heading = use.field.heading
    contents = None if all_numbered([heading], "machine") else holds_no_times(use.field)
    if contents or hints.keep_all:
        return contents
    if is_summary(heading):
        return TOTAL
    if is_setup(heading):
        return _SET_UP
    if is_other_data(heading) or (only(heading, "step") and not stem(heading)):
        return _NO_NAME
    if use.unit == NO_TIME:
        return "its unit is no time"
    is_id = (names_an_axis(heading) and axis_of(heading) != "machine") or _is_an_index(use.field)
    return "ids" if is_id and hints.ids is not False else None


def _is_an_index(field: Field) -> bool:
    """As pandas and R write one: in front, under an empty header, with distinct whole numbers."""
    unnamed = bool(field.head) and field.number == 1 and not field.heading
    numbers = set(map(whole, field.cells)) - {None} if unnamed else ()
    return len(numbers) == len(field.cells)


def _odd_ones(machines: list[Use]) -> dict[int, Use]:
    """Where most columns are plainly machines in one way, the others.

    They are left out only if no machine is among them, as the mark then sets all machines apart.
    """

    def is_numbered(use: Use) -> bool:
        heading = use.field.heading
        return any(all_numbered([heading], meaning) for meaning in ("machine", "step", "time"))

    def is_timed(use: Use) -> bool:
        return use.unit is not None or any(map(is_duration, use.field.cells[:_SAMPLE]))

    def is_known(use: Use) -> bool:
        heading, cells = use.field.heading, use.field.cells
        named = is_numbered(use) or not heading or mentions(heading, "station", "machine")
        return named or is_timed(use) or all(roughly(cell) == 0 for cell in cells)

    for test, reason in ((is_numbered, "not numbered like the machines"), (is_timed, "no unit")):
        marked, rest = list(filter(test, machines)), [use for use in machines if not test(use)]
        if len(marked) < max(len(rest), 2):
            continue
        usual = statistics.median(_size(use.field) for use in marked)
        # Several columns of names and sizes like a machine's vouch for each other.
        alike = [
            use
            for use in rest
            if len(use.field.heading) > 2 and usual / _NEAR <= _size(use.field) <= usual * _NEAR
        ]
        vouched = any(is_known(use) and _size(use.field) for use in rest)
        vouched |= test is is_numbered and len(alike) > 1
        return {
            id(use): Use(use.field, Role.MACHINE if vouched else Role.UNUSED, reason)
            for use in rest
            if not is_known(use) or (test is is_timed and vouched and _size(use.field))
        }
    return {}


def _size(field: Field) -> float:
    return statistics.median([size for c in field.cells[:_SAMPLE] if (size := roughly(c))] or [0])


def _doubt(use: Use, size: float, usual: float) -> str:
    heading = use.field.heading
    if use.field.hidden:
        return "hidden"
    if _SEVERAL.search(heading):
        return f"perhaps {PARALLEL}"
    if all_numbered([heading], "machine") or only(heading, "station"):
        return ""
    if mentions(heading, "other", "packaging", "due") and not stem(heading):
        return "by its name"
    if size and usual and not usual / _FAR < size < usual * _FAR:
        return f"far {'above' if size > usual else 'below'} the others"
    return ""


def overridden(uses: Sequence[Use], source: Source) -> list[Use]:
    """With the flags' roles, and the machines in the order of the route."""
    uses = _with_dates(list(uses), source)
    for name in columns_named(source.hints):
        for at in names_like(list(map(label_of, uses)), name)[:1]:
            if uses[at].role in (Role.MACHINE, Role.UNUSED):
                uses[at] = Use(uses[at].field, Role.UNUSED)
    if not source.hints.machines:
        return list(uses)
    names = split_list(source.hints.machines, set(map(label_of, uses)))
    route = [find(uses, name, source) for name in names]
    for at, count in Counter(route).items():
        if uses[at].role in _DATES and isinstance(getattr(source.hints, uses[at].role.value), str):
            raise _two_roles(uses[at], Role.MACHINE, source)
        if count > 1:
            raise InputError(
                f"--machines names {quote(label_of(uses[at]))} twice; repeated visits are not "
                "modelled"
            )
    rest = [use for at, use in enumerate(uses) if at not in route]
    return [Use(uses[at].field) for at in route] + [
        Use(use.field, Role.UNUSED, _NOT_CHOSEN) if use.role is Role.MACHINE else use
        for use in rest
    ]


def _with_dates(uses: list[Use], source: Source) -> list[Use]:
    chosen = {role: getattr(source.hints, role.value) for role in _DATES}
    chosen = {role: hint for role, hint in chosen.items() if hint is not None and hint is not True}
    uses = [Use(u.field, Role.UNUSED, _NOT_CHOSEN) if u.role in chosen else u for u in uses]
    for role, hint in chosen.items():
        if isinstance(hint, str):
            at = find(uses, hint, source)
            # One column may be both a quantity and a weight.
            shared = uses[at].role in chosen
            if shared and {role, uses[at].role} != {Role.WEIGHT, Role.QUANTITY}:
                raise _two_roles(uses[at], role, source)
            uses[at : at + 1] = [*uses[at : at + shared], Use(uses[at].field, role)]
        elif hint is not False:
            uses.append(Use(_given(role.value, hint, len(uses[0].field.cells)), role))
    return uses


def _given(name: str, values: Sequence[object], jobs: int) -> Field:
    if len(values) != jobs:
        raise InputError(f"{name} has {len(values)} entries; {jobs} are needed, one a job")
    return Field(
        name, list(map(as_cell, values)), lambda job: f"{name}, entry {job + 1}", 0, typed=False
    )


def _two_roles(use: Use, role: Role, source: Source) -> InputError:
    flags = f"--{use.role.value} and --{role.value}"
    return InputError(f"{source.label}: {flags} both name {quote(label_of(use))}; choose one")


def label_of(use: Use) -> str:
    return use.field.heading or f"column {use.field.number}"


def find(uses: Sequence[Use], wanted: str, source: Source) -> int:
    """A column by its name, or else by its number."""
    labels = list(map(label_of, uses))
    found = names_like(labels, wanted)
    found = [at for at in found if at == found[0] or uses[at].field is not uses[found[0]].field]
    found = found or [at for at, use in enumerate(uses) if str(use.field.number) == wanted]
    if not found:
        raise InputError(f"{source.label}: {unknown('column', wanted, labels)}")
    if len(found) > 1:
        numbers = listing(str(uses[at].field.number) for at in found)
        raise InputError(
            f"{source.label}: several columns are called {quote(wanted)}; give a number: {numbers}"
        )
    return found[0]


def left_out(uses: Sequence[Use]) -> str:
    by_reason: dict[str, list[str]] = {}
    for use in uses:
        by_reason.setdefault(use.reason, []).append(label_of(use))
    return "; ".join(f"{listing(names, 8)} ({reason})" for reason, names in by_reason.items())


def say(uses: Sequence[Use], source: Source) -> None:
    """One line, if a column is left out or doubtful and no flag has settled that."""
    unused = [use for use in uses if use.role is Role.UNUSED and use.reason]
    doubtful = [use for use in machines_of(uses) if use.reason]
    due = [
        label_of(use)
        for use in uses
        if use.role is Role.DUE and not isinstance(source.hints.due, str | tuple)
    ]
    _say_quantity(uses, source)
    advice = "".join(f". {text}" for text in _flags_for_rules(uses, source.hints))
    if source.hints.machines or not (unused or doubtful or due or advice):
        return
    parts = [f"The machines are {listing(map(label_of, machines_of(uses)), 12)}"]
    if due:
        parts.append(f"Due dates: {listing(due)}")
    if doubtful:
        parts.append(f"Doubtful: {left_out(doubtful)}")
    if unused:
        parts.append(f"Left out: {left_out(unused)}")
    only_totals = {use.reason for use in unused} - {TEXT, EMPTY} == {TOTAL}
    totals = ", or --keep-all" if only_totals else ""
    note(f"{source.label}: {'. '.join(parts)}. To choose others, use --machines{totals}{advice}")


def _flags_for_rules(uses: Sequence[Use], hints: Hints) -> Iterator[str]:
    machine = "MACHINE"
    for use in uses:
        heading, is_machine = use.field.heading, use.role is Role.MACHINE
        if (is_machine or use.reason) and any(map(roughly, use.field.cells[:_SAMPLE])):
            if is_setup(heading) and not hints.changeover:
                flag = shlex.quote(f"MACHINE={heading}")
                yield f"To count {heading} before each job, use --changeover {flag}"
            elif reason := why_unmodelled(heading):
                yield f"{heading} cannot count as a rule, as {reason}"
            elif mentions(heading, "wait"):
                flag = shlex.quote(f"{machine}={heading}")
                yield f"If any number of jobs can be in {heading} at once, use --wait {flag}"
        machine = heading if is_machine else machine


def _say_quantity(uses: Sequence[Use], source: Source) -> None:
    rates = [
        u.field for u in machines_of(uses) if is_for_one_piece(f"{u.field.heading} {u.field.unit}")
    ]
    spare = [use for use in uses if use.role is Role.UNUSED and not holds_no_times(use.field)]
    counts = [use for use in spare if mentions(use.field.heading, "quantity", "packaging")]
    if rates and spare and source.hints.quantity is None:
        column = shlex.quote(label_of(counts[0])) if len(counts) == 1 else "COLUMN"
        note(
            f"{source.label}: the times are for one piece, and each job is read as one piece; to "
            f"multiply them, use --quantity {column}"
        )
