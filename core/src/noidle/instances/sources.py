"""What a SOURCE stands for: a file, one instance of a file, a folder, or built-in instances."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from noidle.errors import InputError, listing, note, quote, unknown
from noidle.instances.built_in.suites import SUITES, built_in, built_in_names
from noidle.instances.decoding import STDIN, WORKBOOK_MAGIC, file_label, name_of, read_bytes
from noidle.instances.notes import announced, with_their_notes
from noidle.instances.own_json import from_document, read_own
from noidle.plugins.foreign import foreign_code
from noidle.plugins.formats import Readable, Reader
from noidle.plugins.hints import Hints, Rows, changes_a_shop, hints_from
from noidle.plugins.registry import default_hooks, missing_default_plugin, registry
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
    text = os.fspath(source)
    parsed = hints_from({**hints, "no_idle": no_idle})
    if os.path.isdir(text) and not built_in_names(text):
        raise InputError(f"{text} is a folder; give one file, or use bench for all of them")
    return announced(lambda: [_only(text, _resolve(text, parsed))], parsed.no_idle)[0]


def _only(source: str, instances: list[Instance]) -> Instance:
    if len(instances) > 1:
        names = listing(instance.name for instance in instances)
        how = f", as in {source}:1 or {source}:{instances[0].name}" if file_of(source) else ""
        raise InputError(
            f"{file_label(source)} holds {len(instances)} instances; pick one{how}: {names}"
        )
    return instances[0]


def read_all(
    source: PathLike, *, no_idle: MachineChoice | None = None, **hints: Any
) -> list[Instance]:
    """As `read`, but every instance; also of a folder, a suite or a pattern such as "ta00?"."""
    parsed = hints_from({**hints, "no_idle": no_idle})
    return announced(lambda: _resolve(os.fspath(source), parsed), parsed.no_idle)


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
    parsed = hints_from({"rows": rows, "decimal": ".", "no_idle": no_idle, **hints})
    jobs = [str(job) for job in job_names]
    machines = [str(machine) for machine in machine_names]

    def read_under(hints: Hints) -> list[Instance]:
        shop = default_hooks().noidle_read_values(
            times=times, name=name, jobs=jobs, machines=machines, hints=hints
        )
        if shop is not None:
            return [shop]
        if rows == "machines":
            raise missing_default_plugin("--rows machines")
        plain = times.tolist() if hasattr(times, "tolist") else times
        document = {"times": plain, "jobs": jobs, "machines": machines}
        return [_with_hints(from_document(document, name), hints)]

    return announced(lambda: _with_past(read_under, parsed), parsed.no_idle)[0]


def with_options(
    instance: Instance, /, *, no_idle: MachineChoice | None = None, **hints: Any
) -> Instance:
    """An `Instance` under the reading options, as a built-in one takes them."""
    parsed = hints_from({**hints, "no_idle": no_idle})
    if _needs_reading(instance, parsed):
        return announced(lambda: [_with_hints_and_past(instance, parsed)], parsed.no_idle)[0]
    return instance if no_idle is None else instance.with_no_idle(parsed.no_idle)


def _needs_reading(instance: Instance, hints: Hints) -> bool:
    """Other no-idle machines need the reader only where they may clash with another rule."""
    may_clash = hints.no_idle is not None and bool(instance.relight or instance.may_pause)
    return may_clash or changes_a_shop(hints)


def _with_hints_and_past(instance: Instance, hints: Hints) -> Instance:
    """A shop that did not come from a default plugin's reader, under all reading options."""
    if not _needs_reading(instance, hints):
        return instance
    (shop,) = _with_past(lambda hints: [_with_hints(instance, hints)], hints)
    return shop


def _with_hints(instance: Instance, hints: Hints) -> Instance:
    shop = default_hooks().noidle_apply_hints(instance=instance, hints=hints)
    if shop is not None:
        return shop
    # A tardiness objective asks for due dates, and will itself miss them.
    other_hints = hints.model_copy(update={"due": None}) if hints.due is True else hints
    if changes_a_shop(other_hints):
        raise missing_default_plugin("a reading option")
    return instance


def _with_past(read: Callable[[Hints], list[Instance]], hints: Hints) -> list[Instance]:
    """The shops that `read` gives, as they stand now if a plan is made again."""
    if hints.previous is None and hints.now is None and hints.may_stand is None:
        return read(hints)
    shops = default_hooks().noidle_plan_again(read=read, hints=hints)
    if shops is None:
        raise missing_default_plugin("planning again")
    return shops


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
        return [_with_hints_and_past(built_in(name), hints) for name in names]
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
    """The selector is what follows the colon in FILE:NAME. In a workbook, it names a sheet."""
    suffix = Path(path).suffix.lower()
    readers = [reader for reader in registry().formats(Reader) if suffix in reader.suffixes]
    if readers:
        instances = with_their_notes(
            lambda: [_with_hints_and_past(one, hints) for one in _read_by(readers[0], path)]
        )
    elif registry().formats(Readable):
        data = read_bytes(path)
        if selector and data.startswith(WORKBOOK_MAGIC):
            return with_their_notes(
                lambda: _read_data(data, path, hints.model_copy(update={"sheet": selector}))
            )
        instances = with_their_notes(lambda: _read_data(data, path, hints))
    elif suffix == ".json" or path == STDIN:
        instances = with_their_notes(lambda: [_with_hints_and_past(read_own(path), hints)])
    else:
        raise missing_default_plugin(f"{path}: any format but noidle's own JSON")
    return _selected(instances, selector, path) if selector else instances


def _read_data(data: bytes, path: str, hints: Hints) -> list[Instance]:
    def read_under(hints: Hints) -> list[Instance]:
        return default_hooks().noidle_read_file(data=data, path=path, hints=hints) or []

    return _with_past(read_under, hints)


def _selected(instances: list[Instance], selector: str, path: str) -> list[Instance]:
    by_name = {instance.name.casefold(): instance for instance in instances}
    by_number = {str(number): instance for number, instance in enumerate(instances, 1)}
    if found := by_name.get(selector.casefold(), by_number.get(selector)):
        return [found]
    error = unknown("instance", selector, (instance.name for instance in instances))
    raise InputError(f"{file_label(path)}: {error}, or a number from 1 to {len(instances)}")


def _read_by(reader: Reader, path: str) -> list[Instance]:
    """Instances that the reader gave no name are called after the file."""
    with foreign_code(f"{path}: the reader {reader.name} failed"):
        found = reader.read(Path(path))
        instances = [found] if isinstance(found, Instance) else list(found)
        if not instances or not all(isinstance(one, Instance) for one in instances):
            raise InputError(f"it gave {quote(found)}, not a list of instances")
    named = []
    for number, instance in enumerate(instances, 1):
        if instance.name == Instance.model_fields["name"].default:
            name = f"{name_of(path)}_{number}" if len(instances) > 1 else name_of(path)
            instance = changed(instance, name=name)
        named.append(instance)
    return named
