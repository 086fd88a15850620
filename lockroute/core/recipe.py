"""Turns what users give as `method` into chains of method objects, and back into text.

`savings+tabu(tenure=5)` is a chain with a parameter. `auto,petal+tabu` is a portfolio: its chains
take turns over the starts. A list is a portfolio too.
"""

import ast
import dataclasses
import pkgutil
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from lockroute.core.errors import InputError, suggest
from lockroute.core.method import Construction, Improvement, Method
from lockroute.core.params import Params
from lockroute.core.problem import Problem


class Chain:
    """Methods that run one after the other, each from the best plan so far."""

    def __init__(self, *methods: "str | Method | Chain") -> None:
        self.methods = methods

    def __repr__(self) -> str:
        return f"Chain({', '.join(map(repr, self.methods))})"


Recipe: TypeAlias = str | Method | Chain | Sequence[str | Method | Chain]


def resolve(recipe: Recipe, problem: Problem) -> list[list[Method]]:
    """The chains of a portfolio."""
    if isinstance(recipe, str):
        return [_parsed_chain(node, problem) for node in _parsed(recipe)]
    if isinstance(recipe, Construction | Improvement) and not isinstance(recipe, type):
        _refuse_foreign(recipe, problem)
        return [[recipe]]
    if isinstance(recipe, Chain) and recipe.methods:
        parts = [resolve(part, problem) for part in recipe.methods]
        if any(len(part) > 1 for part in parts):
            raise InputError("a chain cannot contain a portfolio")
        return [[method for (part,) in parts for method in part]]
    if isinstance(recipe, Sequence) and recipe:
        return [chain for part in recipe for chain in resolve(part, problem)]
    raise InputError(
        f"{recipe!r} is no method: give a name, or an object with `construct` or `improve` "
        f"(choose from: {', '.join(problem.methods)})"
    )


def describe(chain: Sequence[Method], problem: Problem) -> str:
    """Text that `resolve` reads back, as long as the methods and their parameters are built in."""
    return "+".join(_describe(method, problem) for method in chain)


def _path(method: Method) -> str:
    return f"{type(method).__module__}:{type(method).__name__}"


def _refuse_foreign(method: Method, problem: Problem) -> None:
    if _path(method).startswith("lockroute.") and _path(method) not in problem.methods.values():
        raise InputError(f"{type(method).__name__} is no method for {problem.name} instances")


def _describe(method: Method, problem: Problem) -> str:
    names = {path: name for name, path in problem.methods.items()}
    name = names.get(_path(method), type(method).__name__)
    if not isinstance(method, Params):
        return name
    given = [(each, getattr(method, each.name)) for each in dataclasses.fields(method)]
    changed = [
        f"{each.name}={value!r}"
        for each, value in given
        if isinstance(value, str | int | float) and value != each.default
    ]
    return f"{name}({', '.join(changed)})" if changed else name


def _parsed(text: str) -> list[ast.expr]:
    as_python = re.sub(
        r"""(['"]).*?\1|(?<=[a-z])-(?=[a-z])""", lambda m: m[0] if m[1] else "_", text
    )
    try:
        tree = ast.parse(as_python.strip(), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(f"cannot read the method {text!r}: write it as a+b(name=value)") from None
    return list(tree.elts) if isinstance(tree, ast.Tuple) and tree.elts else [tree]


def _parsed_chain(node: ast.expr, problem: Problem) -> list[Method]:
    match node:
        case ast.BinOp(left, ast.Add(), right):
            return _parsed_chain(left, problem) + _parsed_chain(right, problem)
        case ast.Name(name):
            return [_named(name, problem)()]
        case ast.Call(ast.Name(name), [], keywords):
            return [_named(name, problem)(**{str(x.arg): _value(x.value) for x in keywords})]
    raise InputError(f"cannot read the method {ast.unparse(node)!r}: write it as a+b(name=value)")


def _named(name: str, problem: Problem) -> Any:
    name = name.lower().replace("_", "-")
    if name not in problem.methods:
        raise InputError(f"unknown method {name!r} {suggest(name, problem.methods)}")
    return pkgutil.resolve_name(problem.methods[name])


def _value(node: ast.expr) -> object:
    if isinstance(node, ast.Name):  # A bare word is text.
        return node.id.replace("_", "-")
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        raise InputError(f"cannot read the parameter value {ast.unparse(node)!r}") from None
