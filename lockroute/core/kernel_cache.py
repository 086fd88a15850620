"""Where the machine code of kernels is kept between runs, and how it is loaded."""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

_COMPILER_FILES = "kernel.py", "by_reference.py", "link_only.py", "pruning.py"


def cache_for(function: Callable[..., Any]) -> Any:
    """With nowhere to write, every process compiles for itself."""
    if (root := _root()) is None:
        return NullCache()
    default = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        return _QuickCache(function)
    finally:
        numba.config.CACHE_DIR = default


class _QuickCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it could ever compile, which takes half a second."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # A damaged file is compiled anew.
            self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:  # A full disk must not cost the user the plan.
            return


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
    for name in _COMPILER_FILES:
        digest.update(Path(__file__).with_name(name).read_bytes())
    for name in sorted(imported - {module_name}):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]


@cache
def _root() -> Path | None:
    """The first place that can be written to."""
    for folder in _places():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is run as it is found, so it must not lie in another user's folder.
        if not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid():
            return folder
    return None


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "lockroute")
    yield Path(__file__).parent / "__pycache__" / "kernels"
    yield platformdirs.user_cache_path("lockroute") / "kernels"
    try:
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        yield Path(tempfile.gettempdir(), f"lockroute-kernels-{user}")
    except OSError:
        return
