"""noidle template"""

from pathlib import Path
from typing import Annotated

import typer


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx file.")] = Path(
        "works.xlsx"
    ),
) -> int:
    """Write a workbook for your works, filled with an example."""
    from noidle.cli.streams import say
    from noidle.errors import InputError
    from noidle.output.files import check_target
    from noidle.output.writing import own_writer

    if file.exists() or file.is_symlink():
        raise InputError(f"{file} exists, and stays as it is; choose another name")
    check_target(file, [".xlsx"])
    own_writer("write_template", "a template")(file)
    say(f"wrote {file}; try: noidle solve {file} --output plan.xlsx --gantt plan.html")
    return 0
