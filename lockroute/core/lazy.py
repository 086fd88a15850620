"""Public names that are imported on first use, so that the command line starts at once."""

import importlib
import sys
from collections.abc import Callable, Mapping
from typing import Any


def lazy_names(
    package: str, homes: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, given the module that each name lives in."""
    namespace = vars(sys.modules[package])

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = importlib.import_module(homes[name])
        namespace[name] = module if homes[name] == f"{package}.{name}" else getattr(module, name)
        return namespace[name]

    return get, lambda: sorted({*homes, *(name for name in namespace if name.startswith("__"))})
