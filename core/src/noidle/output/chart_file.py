"""The Gantt chart as a picture or as a page."""

from pathlib import Path

from noidle.output import figures
from noidle.output.files import write_text
from noidle.output.gantt import draw_gantt
from noidle.output.page import plan_page
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule

EXTENSIONS = (*figures.EXTENSIONS, ".html")


def write_chart(path: Path, schedule: Schedule, result: Result | None = None) -> None:
    if path.suffix.lower() == ".html":
        write_text(path, plan_page(schedule, result))
    else:
        figures.save_figure(draw_gantt(schedule), path)
