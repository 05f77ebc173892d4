"""The key "stages", which other tools also use for a number of stages or for their sizes."""

from collections.abc import Sequence
from typing import Any

from noidle import InputError
from noidle.toolkit import counted, version_of
from noidle_files.layouts.stages.flags import stages_by_name
from noidle_files.layouts.stages.stated import are_stage_numbers, stages_in_list


def names_stages(data: dict[str, Any]) -> bool:
    """Whether the key has a stage for each machine, or the names of each stage's machines."""
    given = data.get("stages")
    if isinstance(given, dict):
        if version_of(data) >= 4:
            return not any(map(_may_be_a_count, given.values()))
        machines = data.get("machines")
        if isinstance(machines, list) and _goes_by_machine(given, machines):
            return len(set(given.values())) < len(given)
        return "machines" in data and all(map(_lists_names, given.values()))
    if not isinstance(given, list) or not any(one is not None for one in given):
        return False
    if all(type(one) is int for one in given):
        # Without a sign of noidle's own format, 1, 1, 2 may as well count machines.
        is_own = "format_version" in data or isinstance(data.get("machines"), list)
        return is_own and are_stage_numbers(given)
    return all(one is None or isinstance(one, str) for one in given)


def _goes_by_machine(given: dict[str, Any], machines: Sequence[Any]) -> bool:
    """As in {"Saw 1": "Saw", "Saw 2": "Saw"}, where each value is one name."""
    return all(
        key in machines and isinstance(value, str) and not value.isdecimal() and "," not in value
        for key, value in given.items()
    )


def _may_be_a_count(value: Any) -> bool:
    """As in {"Saw": 2} or {"Saw": {"machines": 2}}."""
    return not isinstance(value, list | str) or str(value).isdecimal()


def _lists_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(one, str) for one in value)


def stages_in_key(given: Any, machines: Sequence[str], label: str) -> dict[str, str]:
    """The stage by machine, from a key that `names_stages`."""
    place = f"{label}, stages"
    if isinstance(given, dict) and _goes_by_machine(given, machines):
        given = [given.get(machine, machine) for machine in machines]
    elif isinstance(given, dict):
        named = stages_by_name(given, machines, place)
        given = [named.get(machine, machine) for machine in machines]
    if len(given) != len(machines):
        raise InputError(
            f"{place}: {counted(len(given), 'name')} for {counted(len(machines), 'machine')}; "
            "name each machine's stage, so that parallel machines have the same"
        )
    return stages_in_list(given, machines, place)
