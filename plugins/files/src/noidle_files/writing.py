"""A shop as a table: CSV, or a workbook."""

from pathlib import Path

from noidle import InputError, Instance
from noidle.toolkit import Unit, Value, given_rules, sheet_value, write_csv, write_workbook
from noidle_files.cells.numbers import is_number


def write_shop(instance: Instance, path: Path) -> None:
    for rule in given_rules(instance):
        # A table's other columns are read only under their flags.
        if rule.field not in ("due", "stages"):
            raise InputError(
                f"{path}: a table cannot say the shop's {rule.field}; write a .json file"
            )
    if instance.stages and any(map(is_number, instance.machine_names + instance.stages)):
        raise InputError(
            f"{path}: a table cannot say the shop's stages if numbers name them or its machines; "
            "write a .json file"
        )
    is_csv = path.suffix.lower() == ".csv"
    spell = _as_text if is_csv else sheet_value
    header: list[Value] = ["Job", *instance.machine_names]
    if instance.due:
        header.append("Due")
    rows = [header]
    if instance.stages:
        rows.append(["Stage", *instance.stages])
    for job, name in enumerate(instance.job_names):
        cells = [
            "-" if time is None else spell(instance.unit, time) for time in instance.times[job]
        ]
        if instance.due:
            cells.append(spell(instance.unit, instance.due[job]))
        rows.append([name, *cells])
    if is_csv:
        write_csv(path, rows)
    else:
        write_workbook(path, {"Times": rows})


def _as_text(unit: Unit, ticks: int | None) -> Value:
    if ticks is None:
        return None
    # A fourth decimal keeps 1.234 from looking like a thousand and more.
    return unit.text(ticks) + "0" if unit.decimals == 3 else unit.text(ticks)
