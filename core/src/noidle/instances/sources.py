"""What a SOURCE stands for: a file, one instance of a file, a folder, or built-in instances."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from noidle.errors import InputError, listing, note, quote, unknown
from noidle.instances.built_in.suites import SUITES, built_in, built_in_names
from noidle.instances.decoding import STDIN, name_of, shown
from noidle.instances.notes import announced, noted
from noidle.instances.own_json import from_document, read_own
from noidle.plugins.foreign import foreign_code
from noidle.plugins.formats import GeneralReader, Reader
from noidle.plugins.hints import Hints, Rows, changes_a_shop, hints_from
from noidle.plugins.registry import general_reader, registry, without_the_default
from noidle.problem.instance import Instance, changed
from noidle.problem.naming import MachineChoice

PathLike = str | os.PathLike[str]
_NOT_DATA = re.compile(
    r"[.~#$].*|.*~|icon\r|(readme|licen[cs]e|notice|copying)(\..*)?|(eh)?thumbs\.db"
    r"|.*\.(ini|lnk|url|tmp|bak|lock|log|md|pdf|png|svg|jpe?g|gif|html?|docx?|py|toml|zip)",
    re.IGNORECASE,
)


def read(source: PathLike, *, no_idle: MachineChoice | None = None, **hints: Any) -> Instance:
    """The one instance of a file, `FILE:NAME`, `FILE:3`, "-" or a built-in name such as "ta001".

    `hints` are the command's reading options, such as `rows`, `sheet` and `machines`. Each
    assumption is a `Note` warning.
    """
    text, options = os.fspath(source), hints_from({**hints, "no_idle": no_idle})
    if os.path.isdir(text) and not built_in_names(text):
        raise InputError(f"{text} is a folder; give one file, or use bench for all of them")
    return announced(lambda: [_only(text, _resolve(text, options))], options.no_idle)[0]


def _only(source: str, instances: list[Instance]) -> Instance:
    if len(instances) > 1:
        names = listing(instance.name for instance in instances)
        how = f", as in {source}:1 or {source}:{instances[0].name}" if file_of(source) else ""
        raise InputError(
            f"{shown(source)} holds {len(instances)} instances; pick one{how}: {names}"
        )
    return instances[0]


def read_all(
    source: PathLike, *, no_idle: MachineChoice | None = None, **hints: Any
) -> list[Instance]:
    """As `read`, but every instance; also of a folder, a suite or a pattern such as "ta00?"."""
    options = hints_from({**hints, "no_idle": no_idle})
    return announced(lambda: _resolve(os.fspath(source), options), options.no_idle)


def from_times(
    times: Any,
    *,
    rows: Rows | None = None,
    name: str = "shop",
    job_names: Sequence[str] = (),
    machine_names: Sequence[str] = (),
    no_idle: MachineChoice | None = None,
    **hints: Any,
) -> Instance:
    """A shop from nested lists, an array or a DataFrame: one job a row, unless `rows` says not.

    A DataFrame is read like a spreadsheet, so its labels become names. `hints` are as for `read`.
    """
    options = hints_from({"rows": rows, "decimal": ".", "no_idle": no_idle, **hints})
    jobs, machines = ([str(one) for one in names] for names in (job_names, machine_names))

    def read() -> Instance:
        if general := general_reader():
            return general.read_values(times, name, jobs, machines, options)
        if rows == "machines":
            raise without_the_default("--rows machines")
        plain = times.tolist() if hasattr(times, "tolist") else times
        document = {"times": plain, "jobs": jobs, "machines": machines}
        return _as_chosen(from_document(document, name), options)

    return announced(lambda: [read()], options.no_idle)[0]


def with_options(
    instance: Instance, /, *, no_idle: MachineChoice | None = None, **hints: Any
) -> Instance:
    """An `Instance` under the reading options, as a built-in one takes them."""
    if changes_a_shop(options := hints_from({**hints, "no_idle": no_idle})):
        return announced(lambda: [_as_chosen(instance, options)], options.no_idle)[0]
    return instance if no_idle is None else instance.with_no_idle(options.no_idle)


def _as_chosen(instance: Instance, hints: Hints) -> Instance:
    if not changes_a_shop(hints):
        return instance
    if general := general_reader():
        return general.as_chosen(instance, hints)
    # A tardiness objective asks for due dates, and will itself miss them.
    if hints.due is True and not changes_a_shop(hints.model_copy(update={"due": None})):
        return instance
    raise without_the_default("a reading option")


def file_of(source: str) -> str | None:
    """The file that a source reads, without its selector."""
    for path in (source, source.rpartition(":")[0]):
        if path == STDIN or (os.path.exists(path) and not os.path.isdir(path)):
            return path
    return None


def _resolve(source: str, hints: Hints) -> list[Instance]:
    if path := file_of(source):
        return _read_file(path, source[len(path) + 1 :], hints)
    # A study's folder is often called "study", so a suite's name wins over a folder's.
    if names := built_in_names(source):
        if os.path.isdir(source):
            note(f"{source} is the built-in suite; write ./{source} for the folder")
        return [_as_chosen(built_in(name), hints) for name in names]
    if os.path.isdir(source):
        if source in SUITES:
            note(f"{source} is the folder; run from elsewhere for the built-in suite")
        files = [str(path) for path in Path(source).iterdir() if not _NOT_DATA.fullmatch(path.name)]
    else:
        files = glob.glob(source)
        if not files:
            raise _not_found(source)
    files = sorted(filter(os.path.isfile, files), key=natural_key)
    if not files:
        raise InputError(f"{source} holds no instance files")
    return [instance for file in files for instance in _read_file(file, "", hints)]


def natural_key(name: str) -> list[tuple[str, int]]:
    """Sorts x_2 before x_10."""
    return [(text, int(digits or 0)) for text, digits in re.findall(r"(\D*)(\d{0,18})", name)]


def _not_found(source: str) -> InputError:
    return InputError(
        f"{quote(source, 200)}: no such file, and no built-in instance (ta001 to ta120) or suite "
        f"({listing(SUITES)})"
    )


def _read_file(path: str, selector: str, hints: Hints) -> list[Instance]:
    def read() -> list[Instance]:
        nonlocal selector
        suffix, general = Path(path).suffix.lower(), general_reader()
        for reader in registry().formats(Reader):
            if suffix in reader.suffixes and not isinstance(reader, GeneralReader):
                return [_as_chosen(one, hints) for one in _read_by(reader, path)]
        if general is not None:
            found, selector = general.read_file(path, selector, hints)
            return found
        if suffix != ".json" and path != STDIN:
            raise without_the_default(f"{path}: any format but noidle's own JSON")
        return [_as_chosen(read_own(path), hints)]

    instances = noted(read)
    if not selector:
        return instances
    by_name = {instance.name.casefold(): instance for instance in instances}
    by_number = {str(number): instance for number, instance in enumerate(instances, 1)}
    if found := by_name.get(selector.casefold(), by_number.get(selector)):
        return [found]
    error = unknown("instance", selector, (instance.name for instance in instances))
    raise InputError(f"{shown(path)}: {error}, or a number from 1 to {len(instances)}")


def _read_by(reader: Reader, path: str) -> list[Instance]:
    """Instances that the reader gave no name are called after the file."""
    with foreign_code(f"{path}: the reader {reader.name} failed"):
        found = reader.read(Path(path))
        instances = [found] if isinstance(found, Instance) else list(found)
        if not instances or not all(isinstance(one, Instance) for one in instances):
            raise InputError(f"it gave {quote(found)}, not a list of instances")
    return [
        changed(one, name=f"{name_of(path)}_{number}" if len(instances) > 1 else name_of(path))
        if one.name == Instance.model_fields["name"].default
        else one
        for number, one in enumerate(instances, 1)
    ]
