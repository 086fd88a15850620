"""Compiler pipelines that optimise each kernel once.

Numba optimises each function together with all that it calls, and turns it into machine code, so
a kernel five calls deep is compiled six times. Only the entry's machine code ever runs. Leaving
out the rest shortens the first run's wait several times over, but rests on numba's insides:
releases after the last one tried get the usual pipeline.
"""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, ClassVar

import numba
from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.untyped_passes import IRProcessing

from lockroute.core.pruning import PruneZeroFields

_LAST_RELEASE_TRIED = 0, 68
# Passes for closures, `with` blocks, array expressions and literals, which kernels do not have.
_IDLE_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "rewrite_semantic_constants",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "nopython_rewrites",
    "inline_overloads",
    "dead_branch_prune",
    "LiteralPropagation",
}


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Stays LLVM code, to be linked into the entries that reach it."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _Entry(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        self._linking_libraries: list[Any] = list(_reached(self, set()))
        super().finalize()


def _reached(library: Any, seen: set[Any]) -> Iterator[Any]:
    for callee in library._linking_libraries:
        if callee not in seen:
            seen.add(callee)
            yield callee
            if isinstance(callee, _Unfinished):
                yield from _reached(callee, seen)


class _LargeEntry(_Entry):
    """Inlines only what asks for it, and neither unrolls nor vectorises: its loops are short."""

    _optimize_functions = _Unfinished._optimize_functions

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.private  # No other entry may bind to it by name.
                is_forced = any(b"alwaysinline" in each for each in function.attributes)
                if not is_forced and "lockroute" in function.name:
                    function.add_function_attribute("noinline")
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.slp_vectorization = tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Pipeline(Compiler):  # type: ignore[misc]
    library: ClassVar[type]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [each for each in manager.passes if each[0].name() not in _IDLE_PASSES]
        manager.add_pass_after(PruneZeroFields, IRProcessing)
        manager.finalize()
        return [manager]


def _pipeline(library: type) -> type:
    is_tried = numba.version_info.short <= _LAST_RELEASE_TRIED
    return type(library.__name__, (_Pipeline,), {"library": library}) if is_tried else Compiler


INNER, ENTRY, LARGE_ENTRY = map(_pipeline, (_Unfinished, _Entry, _LargeEntry))
