"""An instance as JSON, CSV or a workbook."""

from pathlib import Path

from noidle.errors import InputError
from noidle.instances.layouts.json_format import to_json
from noidle.output.files import write_text
from noidle.output.plan_book import sheet_value
from noidle.output.sheets import write_csv, write_workbook
from noidle.problem.instance import Instance

EXTENSIONS = (".json", ".csv", ".xlsx")


def write_instance(path: Path, instance: Instance) -> None:
    kind, unit = path.suffix.lower(), instance.unit
    if kind == ".json":
        write_text(path, to_json(instance))
        return
    for has, what in (
        (instance.mixed, "which machines are no-idle"),
        (
            instance.release or instance.weights or instance.first,
            "that release dates, weights or an opening count",
        ),
    ):
        if has:
            raise InputError(f"{path}: a table cannot say {what}; write a .json file")
    header = ["Job", *instance.machine_names, *["Due"] * bool(instance.due)]
    jobs = [
        (name, [*instance.times[job], *instance.due[job : job + 1]])
        for job, name in enumerate(instance.job_names)
    ]
    if kind == ".csv":
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        padding = "0" if unit.decimals == 3 else ""
        rows = (
            [name, *(None if time is None else unit.text(time) + padding for time in times)]
            for name, times in jobs
        )
        write_csv(path, [header, *rows])
    else:
        cells = ([name, *(sheet_value(unit, time) for time in times)] for name, times in jobs)
        write_workbook(path, {"Times": [header, *cells]})
