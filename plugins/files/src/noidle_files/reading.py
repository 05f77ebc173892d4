"""A file's instances, whatever its format."""

from pathlib import Path

from noidle.instances.decoding import load, name_of, shown
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance
from noidle_files.cells import workbook
from noidle_files.cells.grid import Source
from noidle_files.layouts.formats import parse


def read_file(path: str, selector: str, hints: Hints) -> tuple[list[Instance], str]:
    """With what is left of the selector: that of a workbook names its sheet."""
    data = load(path)
    if data.startswith(workbook.MAGIC):
        hints, selector = hints.model_copy(update={"sheet": selector or hints.sheet}), ""
    return parse(data, Source(shown(path), name_of(path), hints)), selector


def read_plainly(path: Path) -> list[Instance]:
    return read_file(str(path), "", Hints())[0]
