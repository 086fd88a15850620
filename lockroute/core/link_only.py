"""A compiler pipeline for kernels that Python never calls.

Numba optimises each function together with all that it calls, and turns it into machine code, so
a kernel five calls deep is compiled six times. Only the entry's machine code ever runs. Leaving
out the rest halves the first run's wait, but rests on numba's insides: releases after the last
one tried get the usual pipeline.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_LAST_RELEASE_TRIED = 0, 68


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Stays LLVM code, to be linked into its callers."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LinkOnly(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


PIPELINE = _LinkOnly if numba.version_info.short <= _LAST_RELEASE_TRIED else Compiler
