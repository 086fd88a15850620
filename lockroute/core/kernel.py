"""The decorators for compiled code."""

import gc
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from lockroute.core.by_reference import Reference
from lockroute.core.clock import CLOCK
from lockroute.core.kernel_cache import cache_for
from lockroute.core.link_only import ENTRY, INNER, LARGE_ENTRY

F = TypeVar("F", bound=Callable[..., Any])

# Without reference counts (`_nrt`), passing a tuple of arrays is free of atomic operations. The
# price is that kernels cannot allocate: Python hands them their scratch space.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that only other kernels call."""
    return _inner(function, forceinline=False)  # Else it would take after its first caller.


def inlined(function: F) -> F:
    """As `kernel`, for a function so small that a call would cost more than its work."""
    return _inner(function, forceinline=True)


def entry(function: F) -> F:
    """Compiles a function that Python calls, and caches it on disk with all that it calls."""
    return _entry(function, ENTRY)


def large_entry(function: F) -> F:
    """As `entry`, for one that calls so much that the fullest optimisation would take minutes.

    Each call that an entry makes copies the tuples that it passes, so it should make just one.
    """
    return _entry(function, LARGE_ENTRY)


def _entry(function: F, pipeline: type) -> F:
    compiled = numba.njit(**_OPTIONS, pipeline_class=pipeline)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = cache_for(function)
    return cast(F, compiled)


def _inner(function: F, **options: bool) -> F:
    """Compiled once, where numba would compile for each constant and width of integer passed."""
    jit = numba.njit(**_OPTIONS, **options, no_cpython_wrapper=True, pipeline_class=INNER)
    compiled = jit(function)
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


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Stops the budgets' clock while a kernel of ours compiles, and says so once."""

    has_announced = was_collecting = False

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            if not self.has_announced:
                self.has_announced = True
                logging.getLogger("lockroute").info(
                    "Compiling for this machine. This happens once for each method, takes up "
                    "to half a minute, and does not count against the time limit."
                )
            if not CLOCK.is_paused:
                self.was_collecting = gc.isenabled()
                gc.disable()  # The compiler makes millions of objects, and hardly any garbage.
            CLOCK.pause()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            CLOCK.resume()
            if self.was_collecting and not CLOCK.is_paused:
                if not gc.get_freeze_count():  # Makes those objects old, without looking at each.
                    gc.freeze()
                    gc.unfreeze()
                gc.enable()


def _is_ours(compilation: Any) -> bool:
    module = compilation.data["dispatcher"].py_func.__module__ or ""
    return module.startswith("lockroute.")


event.register("numba:compile", _CompileWatch())
