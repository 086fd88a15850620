"""Leaves out of a kernel the branches that the type of an argument rules out.

A named tuple's class may list fields in `always_zero`. In a kernel that is passed one, a test of a
field with such a name is false, and what it guards is never compiled. So a user does not wait for
the code of rules that their day lacks. Without this pass, kernels do just the same.
"""

from typing import Any

from numba.core import ir, ir_utils
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler_machinery import FunctionPass, register_pass


@register_pass(mutates_CFG=True, analysis_only=False)
class PruneZeroFields(FunctionPass):  # type: ignore[misc]
    _name = "prune_zero_fields"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        classes = (getattr(getattr(x, "target", x), "instance_class", None) for x in state.args)
        zeros = {name for each in classes for name in getattr(each, "always_zero", ())}
        code = state.func_ir
        for block in code.blocks.values() if zeros else ():
            branch = block.terminator
            if (
                isinstance(branch, ir.Branch)
                and (x := _truth(code, branch.cond, zeros)) is not None
            ):
                block.body[-1] = ir.Jump(branch.truebr if x else branch.falsebr, branch.loc)
        for label in compute_cfg_from_blocks(code.blocks).dead_nodes():
            del code.blocks[label]
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


def _truth(code: Any, variable: Any, zeros: set[str]) -> bool | None:
    """None if it is not known."""
    value = ir_utils.guard(ir_utils.get_definition, code, variable)
    operation = value.op if isinstance(value, ir.Expr) else None
    if operation == "getattr":
        return False if value.attr in zeros else None
    if operation == "call" and getattr(code.get_definition(value.func), "value", None) is bool:
        return _truth(code, value.args[0], zeros)
    return None
