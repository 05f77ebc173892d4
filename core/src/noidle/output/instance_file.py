"""An instance as JSON, CSV or a workbook."""

from pathlib import Path

from noidle.errors import InputError
from noidle.instances.layouts.json_format import to_json
from noidle.output.files import write_text
from noidle.output.schedule_file import sheet_value
from noidle.output.sheets import write_csv, write_workbook
from noidle.problem.instance import Instance

EXTENSIONS = (".json", ".csv", ".xlsx")


def write_instance(path: Path, instance: Instance) -> None:
    kind, unit = path.suffix.lower(), instance.unit
    if kind == ".json":
        write_text(path, to_json(instance))
        return
    if instance.mixed:
        raise InputError(
            f"{path}: a table cannot say which machines are no-idle; write a .json file"
        )
    header = ["Job", *instance.machine_names]
    jobs = list(zip(instance.job_names, instance.times, strict=True))
    if kind == ".csv":
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        padding = "0" if unit.decimals == 3 else ""
        rows = ([name, *(unit.text(time) + padding for time in times)] for name, times in jobs)
        write_csv(path, [header, *rows])
    else:
        cells = ([name, *(sheet_value(unit, time) for time in times)] for name, times in jobs)
        write_workbook(path, {"Times": [header, *cells]})
