"""How kernels are compiled, and where they are cached."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import platformdirs
from numba.core.compiler import Compiler

_F = TypeVar("_F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent.parent
# An intrinsic is called with other arguments than it is written with.
intrinsic: Callable[[Any], Any] = numba.extending.intrinsic


def _pipeline(level: int, vectorise: bool) -> type:
    class Pipeline(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            config = numba.config
            saved = config.OPT, config.LOOP_VECTORIZE
            config.OPT, config.LOOP_VECTORIZE = type(config.OPT)(level), vectorise
            try:
                return super().compile_extra(function)
            finally:
                config.OPT, config.LOOP_VECTORIZE = saved

    return Pipeline


# A step is optimised again within each caller, so only the kernel needs the full effort.
_LIGHT, _FULL = _pipeline(1, vectorise=False), _pipeline(3, vectorise=True)
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def step(function: _F) -> _F:
    """A function that only kernels call. It may not allocate, which spares reference counting."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "pipeline_class": _LIGHT}
    return cast(_F, numba.njit(**_OPTIONS, **options)(function))


def kernel(function: _F) -> _F:
    """A function that Python calls: cached on disk, and free of the interpreter lock."""
    folder = cache_folder()
    saved, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        options = {"nogil": True, "cache": folder is not None, "pipeline_class": _FULL}
        return cast(_F, numba.njit(**_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = saved


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this very source; numba alone misses changes in called files."""
    source = b"".join(file.read_bytes() for file in sorted(_PACKAGE.rglob("*.py")))
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:12]}"
    for parent in _cache_parents():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            continue
        return parent / name
    return None


def _cache_parents() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield platformdirs.user_cache_path("noidle")
    yield _PACKAGE / "__pycache__"
    if sys.platform != "win32":
        # A cache is code, so in a shared place it must be this user's alone.
        private = Path(tempfile.gettempdir()) / f"noidle-{os.getuid()}"
        try:
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
