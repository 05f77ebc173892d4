"""The files that `--output` and `--gantt` ask for."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from noidle.cli.streams import say
from noidle.instances.cells.decoding import STDIN
from noidle.instances.sources import file_of
from noidle.output import figures, schedule_file
from noidle.output.files import check_target
from noidle.output.gantt import draw_gantt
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


def check_schedule_targets(output: Path | None, gantt: Path | None, sources: list[str]) -> None:
    check_output(output, schedule_file.EXTENSIONS, sources)
    check_output(gantt, figures.EXTENSIONS, sources)


def write_schedule_targets(
    output: Path | None, gantt: Path | None, schedule: Schedule, result: Result | None = None
) -> None:
    if output is not None:
        schedule_file.write_schedule(output, schedule, result)
        say(f"wrote {output}")
    if gantt is not None:
        figures.save_figure(draw_gantt(schedule), gantt)
        say(f"wrote {gantt}")
