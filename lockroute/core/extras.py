"""Libraries that only some features need."""

import importlib
from typing import Any

from lockroute.core.errors import InputError


class MissingExtraError(InputError, ImportError):
    """A library is not installed. Commands report it as they do bad input."""


def require(module: str, *, purpose: str, install: str, extra: str | None = None) -> Any:
    """Imports `module`, or says what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        home = f", which is lockroute's `{extra}` extra" if extra else ""
        library = module.partition(".")[0]
        advice = f"{purpose} needs {library}{home}: pip install {install}"
        raise MissingExtraError(advice) from error
