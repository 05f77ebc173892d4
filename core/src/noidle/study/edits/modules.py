"""What a method reaches in its author's modules, as their files are now. Nothing is imported."""

import functools
import hashlib
import importlib.machinery
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Collection
from pathlib import Path

from noidle.study.edits.source import Definition, Source, whole_digest

_SUFFIXES = (".py", *importlib.machinery.EXTENSION_SUFFIXES)


class Modules:
    """The author's modules are those of `packages`, and any that is not installed as a library."""

    def __init__(self, packages: Collection[str]) -> None:
        self._packages = packages
        self._followed: set[str] = set()
        self._whole: set[str] = set()
        self.definitions: set[Definition] = set()
        self._texts: set[str] = set()  # of whole files
        self._place = functools.cache(self._find)

    def texts(self) -> list[str]:
        """Of all that has been followed."""
        return sorted(self._texts | {one.text for one in self.definitions})

    def is_own(self, module: str) -> bool:
        return self._place(module.partition(".")[0]) is not None

    def follow(self, dotted: str) -> None:
        """Take in a module or a name of one, such as `pack.moves.swap`, with all that it uses."""
        waiting = [dotted]
        while waiting:
            if (name := waiting.pop()) not in self._followed:
                self._followed.add(name)
                waiting += self._take(name)

    def follow_package_of(self, module: str) -> None:
        """For code that works out as it runs which module it imports."""
        package = module.partition(".")[0]
        if package not in self._whole and (folder := self._place(package)):
            self._whole.add(package)
            self._texts.update(whole_digest(file.read_bytes()) for file in folder.rglob("*.py"))

    def _take(self, dotted: str) -> list[str]:
        """Keep its text, and give the names that it leads to."""
        path, module, rest = self._locate(dotted)
        if path is None:
            return []
        if path.suffix != ".py":
            self._texts.add(hashlib.sha256(path.read_bytes()).hexdigest())
            return []
        source = _source_of(path, module)
        if not rest:
            return [f"{module}.{name}" for name in [*source.statements, *source.aliases]]
        name, *attributes = rest
        found = [".".join([target, *attributes]) for target in source.aliases.get(name, ())]
        if name not in source.statements:
            return found or [".".join([star, *rest]) for star in source.stars]
        definition = source.definition(name)
        self.definitions.add(definition)
        if definition.imports_any:
            self.follow_package_of(module)
        return [*found, *definition.uses]

    def _locate(self, dotted: str) -> tuple[Path | None, str, list[str]]:
        """The file and the name of the module that it lies in, and the rest of the name."""
        module, *rest = dotted.split(".")
        place = self._place(module)
        while place is not None and place.is_dir():
            first = _file_of(place / "__init__")
            inner = _module_at(place / rest[0]) if rest else None
            if inner is None:
                return first, module, rest
            if first and first.suffix == ".py" and _source_of(first, module).defines(rest[0]):
                return first, module, rest
            module, place = f"{module}.{rest.pop(0)}", inner
        return place, module, rest

    def _find(self, package: str) -> Path | None:
        """The file or folder of a top-level module, if it is the author's."""
        if package in ("noidle", "__main__", "") or package in sys.stdlib_module_names:
            return None
        try:
            spec = importlib.util.find_spec(package)
        except (ImportError, ValueError):
            return None
        places = [*(spec.submodule_search_locations or ()), spec.origin] if spec else []
        place = next((Path(one) for one in places if one and Path(one).exists()), None)
        if place is None or package in self._packages:
            return place
        return None if any(map(place.resolve().is_relative_to, _libraries())) else place


@functools.cache
def _libraries() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    # On Windows, `site` lists the environment's own folder too, which may hold a project.
    return [Path(folder).resolve() for folder in folders if folder != sys.prefix]


def _file_of(stem: Path) -> Path | None:
    return next(filter(Path.is_file, (Path(f"{stem}{suffix}") for suffix in _SUFFIXES)), None)


def _module_at(stem: Path) -> Path | None:
    """As Python chooses: a package, then a file, then a bare folder."""
    if _file_of(stem / "__init__"):
        return stem
    return _file_of(stem) or (stem if stem.is_dir() else None)


def _source_of(path: Path, module: str) -> Source:
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    return _parsed(path.read_bytes(), module, package)


_parsed = functools.lru_cache(maxsize=512)(Source)
