"""`read`, which chooses a reader by what the file holds."""

from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError
from lockroute.files import jsontext
from lockroute.files.disk import PathLike, blamed_on, read_bytes
from lockroute.files.documents import from_document
from lockroute.files.vrp import is_vrplib, parse_vrp


def read(path: PathLike, *, rounding: str | None = None) -> Any:
    """The instance or plan in a JSON or VRPLIB file.

    Args:
        path: The file.
        rounding: For VRPLIB distances from coordinates: `"nearest"`, `"tenths"` (cut off) or
            `"none"`. By default they are rounded, unless the coordinates have decimals.

    Raises:
        InputError: With the file, and the field and id of every fault found.
    """
    with blamed_on(path):
        content, suffix = read_bytes(path), Path(path).suffix.lower()
        if suffix == ".vrp" or (suffix != ".json" and is_vrplib(content)):
            return parse_vrp(content, rounding)
        if rounding is not None:
            raise InputError("rounding applies to VRPLIB files only")
        return from_document(jsontext.parse(content))
