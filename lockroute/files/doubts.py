"""`warn`, for input that is read one way although it could mean another."""

import inspect
import warnings

from lockroute.core.errors import InputWarning


def warn(where: str, what: str) -> None:
    """Python shows the warning at the user's own call."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("lockroute."):
        frame, level = frame.f_back, level + 1
    warnings.warn(f"{where}: {what}", InputWarning, stacklevel=level)
