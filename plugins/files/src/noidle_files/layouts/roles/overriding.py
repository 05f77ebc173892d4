"""The user's flags, such as --machines and --due, which override the guessed roles."""

from collections import Counter
from collections.abc import Sequence

from noidle import InputError
from noidle.toolkit import listing, names_like, note_bare_numbers, quote, split_list, unknown
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.values import as_cell
from noidle_files.layouts.roles import Role, Use
from noidle_files.layouts.works.statements import columns_named

_NOT_CHOSEN = "not chosen"
# Each of these says something about a job, and has a flag that names its column.
_JOB_DATA = (Role.DUE, Role.RELEASE, Role.WEIGHT, Role.QUANTITY)


def overridden(guessed: Sequence[Use], source: Source) -> list[Use]:
    """The columns with the roles that the flags give, and the machines along their route."""
    uses = _with_chosen_job_data(guessed, source)
    uses = _without_columns_of_rules(uses, source)
    if source.hints.machines:
        return _with_chosen_machines(uses, source)
    return uses


def _with_chosen_job_data(guessed: Sequence[Use], source: Source) -> list[Use]:
    """An option names a column, or has one value a job, or is False to ignore the guess."""
    choices = {}
    for role in _JOB_DATA:
        choice = getattr(source.hints, role.value)
        # True demands due dates, but leaves it to the guess where they are.
        if choice is not None and choice is not True:
            choices[role] = choice

    uses = [_not_chosen(use) if use.role in choices else use for use in guessed]
    for role, choice in choices.items():
        if isinstance(choice, str):
            at = _find_column(uses, choice, source)
            named = uses[at]
            if named.role not in choices:
                uses[at] = Use(named.field, role)
            elif {role, named.role} == {Role.WEIGHT, Role.QUANTITY}:
                # One column may be both a quantity and a weight.
                uses.insert(at + 1, Use(named.field, role))
            else:
                raise _two_roles_error(named, role, source)
        elif choice is not False:
            jobs = len(uses[0].field.cells)
            uses.append(Use(_field_of_values(role.value, choice, jobs), role))
    return uses


def _without_columns_of_rules(uses: list[Use], source: Source) -> list[Use]:
    """A column that a flag such as --changeover or --wait names is no machine."""
    labels = [use.label for use in uses]
    changed = list(uses)
    for name in columns_named(source.hints):
        found = names_like(labels, name)
        if found and uses[found[0]].role in (Role.MACHINE, Role.UNUSED):
            changed[found[0]] = Use(uses[found[0]].field, Role.UNUSED)
    return changed


def _with_chosen_machines(uses: list[Use], source: Source) -> list[Use]:
    """The columns that --machines names come first, in its sequence. No other is a machine."""
    names = split_list(source.hints.machines, {use.label for use in uses})
    labels = {use.field.number: use.label for use in uses}
    by_number = [labels.get(number, "") for number in range(1, max(labels, default=0) + 1)]
    note_bare_numbers(names, by_number, "--machines")
    route = [_find_column(uses, name, source) for name in names]
    for at, visits in Counter(route).items():
        use = uses[at]
        if use.role in _JOB_DATA and isinstance(getattr(source.hints, use.role.value), str):
            raise _two_roles_error(use, Role.MACHINE, source)
        if visits > 1:
            raise InputError(
                f"--machines names {quote(use.label)} twice; repeated visits are not modelled"
            )
    machines = [Use(uses[at].field) for at in route]
    rest = [use for at, use in enumerate(uses) if at not in route]
    return machines + [_not_chosen(use) if use.role is Role.MACHINE else use for use in rest]


def _not_chosen(use: Use) -> Use:
    return Use(use.field, Role.UNUSED, _NOT_CHOSEN)


def _field_of_values(option: str, values: Sequence[object], jobs: int) -> Field:
    """A column made of the values that an option lists."""
    if len(values) != jobs:
        raise InputError(f"{option} has {len(values)} entries; {jobs} are needed, one a job")
    cells = list(map(as_cell, values))
    return Field(option, cells, lambda job: f"{option}, entry {job + 1}", number=0, typed=False)


def _find_column(uses: Sequence[Use], wanted: str, source: Source) -> int:
    """Where the column with this name stands, or else the one with this number."""
    labels = [use.label for use in uses]
    found = names_like(labels, wanted)
    if found:
        # A column with two roles is listed twice, but it is one column.
        first, *others = found
        found = [first, *(at for at in others if uses[at].field is not uses[first].field)]
    else:
        found = [at for at, use in enumerate(uses) if str(use.field.number) == wanted]
    if not found:
        raise InputError(f"{source.label}: {unknown('column', wanted, labels)}")
    if len(found) > 1:
        numbers = listing(str(uses[at].field.number) for at in found)
        raise InputError(
            f"{source.label}: several columns are called {quote(wanted)}; give a number: {numbers}"
        )
    return found[0]


def _two_roles_error(use: Use, role: Role, source: Source) -> InputError:
    flags = f"--{use.role.value} and --{role.value}"
    return InputError(f"{source.label}: {flags} both name {quote(use.label)}; choose one")
