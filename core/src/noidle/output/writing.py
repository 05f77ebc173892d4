"""Choosing the writer of a file by its suffix."""

from pathlib import Path
from typing import Any, Literal

from noidle.errors import InputError, listing, note
from noidle.instances.own_json import to_json
from noidle.output.files import replacing, write_text
from noidle.output.schedule_file import write_json
from noidle.plugins.foreign import foreign_code
from noidle.plugins.formats import Handout, Writer
from noidle.plugins.registry import registry, without_the_default
from noidle.problem.instance import Instance, origin_of
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule

Kind = Literal["schedule", "chart", "instance"]
_JSON = Handout(
    name="json",
    suffixes=(".json",),
    write=write_json,
    write_instance=lambda instance, path: write_text(path, to_json(instance)),
)


def writers(kind: Kind) -> dict[str, Writer]:
    """By suffix. Another plugin's serves both as a schedule and as a chart, and wins over ours."""
    found: dict[str, Writer] = {}
    every = [*registry().formats(Writer), _JSON]
    for writer in sorted(every, key=lambda one: isinstance(one, Handout)):
        if not isinstance(writer, Handout):
            fits = kind != "instance"
        elif kind == "instance":
            fits = writer.write_instance is not None
        else:
            fits = writer.is_chart == (kind == "chart")
        for suffix in writer.suffixes if fits else ():
            found.setdefault(suffix, writer)
    if not found:
        raise without_the_default("a chart")
    return found


def check_shop(instance: Instance, path: Path, kind: Kind) -> None:
    """Refuse before solving what the format cannot hold."""
    writer = writers(kind)[path.suffix.lower()]
    if isinstance(writer, Handout) and writer.check is not None:
        writer.check(instance, path)


def write_schedule(schedule: Schedule, path: Path, kind: Kind, result: Result | None) -> None:
    check_shop(schedule.instance, path, kind)
    writer = writers(kind)[path.suffix.lower()]
    if isinstance(writer, Handout):
        writer.write(schedule, path, result)
        return
    with replacing(path) as draft:
        with foreign_code(f"{path}: the writer {writer.name} failed"):
            writer.write(schedule, draft)
        if not draft.exists():
            raise InputError(f"{path}: the writer {writer.name} wrote nothing")


def write_instance(instance: Instance, path: Path) -> None:
    writer = writers("instance")[path.suffix.lower()]
    assert isinstance(writer, Handout) and writer.write_instance is not None
    writer.write_instance(instance, path)
    if settings := origin_of(instance).settings:
        lost = listing(f"{key.replace('_', ' ')} {value}" for key, value in settings)
        note(
            f"{path}: the file holds the shop, but not its workbook's settings: {lost}; give them "
            "as options when you solve it"
        )


def own_writer(function: str, what: str) -> Any:
    """That function of the first `Handout` that has it."""
    for writer in registry().formats(Handout):
        if found := getattr(writer, function):
            return found
    raise without_the_default(what)
