"""The files that `--output` and `--gantt` ask for."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from noidle.cli.streams import say
from noidle.errors import InputError
from noidle.instances.cells.decoding import STDIN
from noidle.instances.sources import file_of
from noidle.output import chart_file, schedule_file
from noidle.output.files import check_target
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule


def check_output(path: Path | None, extensions: Collection[str], sources: Iterable[str]) -> None:
    if path is None:
        return
    inputs = [file for source in sources if (file := file_of(source))]
    if STDIN in inputs and os.path.exists("/dev/stdin"):
        # `noidle solve - < shop.csv` reads a file too.
        inputs.append("/dev/stdin")
    check_target(path, extensions, inputs)


def check_schedule_targets(
    outputs: list[Path] | None, charts: list[Path] | None, sources: list[str]
) -> None:
    for path in outputs or ():
        check_output(path, schedule_file.EXTENSIONS, sources)
    for path in charts or ():
        check_output(path, chart_file.EXTENSIONS, sources)


def write_schedule_targets(
    outputs: list[Path] | None,
    charts: list[Path] | None,
    schedule: Schedule,
    result: Result | None = None,
) -> None:
    """A file that fails does not cost the others."""
    failures = []
    for path in (*(outputs or ()), *(charts or ())):
        try:
            if path in (outputs or ()):
                schedule_file.write_schedule(path, schedule, result)
            else:
                chart_file.write_chart(path, schedule, result)
            say(f"wrote {path}")
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))
