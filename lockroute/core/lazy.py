"""Public names that are imported on first use, so that the command line starts at once."""

import ast
import importlib
import sys
from collections.abc import Callable
from typing import Any


def lazy_names(package: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__all__`, `__getattr__` and `__dir__`.

    Its names are those that it imports under `if TYPE_CHECKING`. They are read from its source, so
    that they are listed only once.
    """
    namespace = vars(sys.modules[package])
    source = ast.parse(namespace["__spec__"].loader.get_source(package))
    blocks = (block.body for block in source.body if isinstance(block, ast.If))
    imports = (line for line in next(blocks) if isinstance(line, ast.ImportFrom))
    homes = {alias.name: str(line.module) for line in imports for alias in line.names}

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if homes[name] == package:
            return importlib.import_module(f"{package}.{name}")
        namespace[name] = getattr(importlib.import_module(homes[name]), name)
        return namespace[name]

    def names() -> list[str]:
        return sorted({*homes, *(name for name in namespace if name.startswith("__"))})

    return sorted(homes), get, names
