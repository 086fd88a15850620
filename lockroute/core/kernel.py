"""The decorators for compiled code, and where its machine code is kept."""

import getpass
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from lockroute.core.by_reference import Reference
from lockroute.core.clock import CLOCK

F = TypeVar("F", bound=Callable[..., Any])

# Without reference counts (`_nrt`), passing a tuple of arrays is free of atomic operations. The
# price is that kernels cannot allocate: Python hands them their scratch space.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that only other kernels call."""
    return _inner(function)


def inlined(function: F) -> F:
    """As `kernel`, for a function so small that a call would cost more than its work."""
    return _inner(function, forceinline=True)


def entry(function: F) -> F:
    """Compiles a function that Python calls, and caches it on disk with all that it calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    root = _cache_root()
    if root is not None and not numba.config.DISABLE_JIT:
        default = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = default
    return cast(F, compiled)


def _inner(function: F, **options: bool) -> F:
    """Compiled once, where numba would compile for each constant and width of integer passed."""
    compiled = numba.njit(**_OPTIONS, **options, no_cpython_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return cast(F, compiled)


def _widened(kind: Any) -> Any:
    if isinstance(kind, numba.types.BaseNamedTuple):
        return Reference(kind)
    if type(kind) in (numba.types.Tuple, numba.types.UniTuple):
        return numba.types.Tuple([_widened(each) for each in kind])
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module and of the modules whose kernels and layouts it imports.

    Numba alone would miss an edit to a callee in another file.
    """
    module = sys.modules[module_name]
    imported = {
        value.__module__
        for value in vars(module).values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    if module_name == Reference.__module__:
        return digest.hexdigest()
    for name in sorted((imported | {__name__, Reference.__module__}) - {module_name}):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]


@cache
def _cache_root() -> Path | None:
    """The first place that can be written to. With none, every process compiles for itself."""
    for folder in _cache_places():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is run as it is found, so it must not lie in another user's folder.
        if not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid():
            return folder
    return None


def _cache_places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "lockroute")
    yield Path(__file__).parent / "__pycache__" / "kernels"
    yield platformdirs.user_cache_path("lockroute") / "kernels"
    try:
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        yield Path(tempfile.gettempdir(), f"lockroute-kernels-{user}")
    except OSError:
        return


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Stops the budgets' clock while a kernel of ours compiles, and says so once."""

    has_announced = False

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            if not self.has_announced:
                self.has_announced = True
                logging.getLogger("lockroute").info(
                    "Compiling the search for this machine. This happens once, takes up to "
                    "half a minute, and does not count against the time limit."
                )
            CLOCK.pause()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            CLOCK.resume()


def _is_ours(compilation: Any) -> bool:
    module = compilation.data["dispatcher"].py_func.__module__ or ""
    return module.startswith("lockroute.")


event.register("numba:compile", _CompileWatch())
