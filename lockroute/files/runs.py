"""The store of finished runs, `lockroute.runs/1`: a line of JSON for each, added as it ends."""

import json
import os
from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError
from lockroute.core.version import __version__
from lockroute.files.disk import PathLike, ensure_writable, read_bytes, write_bytes

FORMAT = "lockroute.runs/1"


def open_store(path: PathLike) -> dict[str, dict[str, Any]]:
    """The runs so far, by key, once it is sure that more can be added."""
    ensure_writable(path)
    if not Path(path).exists() or not Path(path).stat().st_size:
        write_bytes(path, _line({"format": FORMAT}))
    return read_store(path)


def read_store(path: PathLike) -> dict[str, dict[str, Any]]:
    """Each run's `labels`, `row` and `version`, by key.

    A later line replaces an earlier one. A line that was cut off counts as a run not done.
    """
    head, *lines = read_bytes(path).split(b"\n")
    label = str(_parsed(head).get("format"))
    if label != FORMAT:
        is_newer = label.startswith("lockroute.runs/")
        cause = f"{label} is too new: upgrade lockroute" if is_newer else "is no store of runs"
        raise InputError(cause, os.fspath(path))
    runs = {}
    for line in lines:
        match _parsed(line):
            case {"key": str(key), "labels": dict(), "row": dict()} as run:
                runs[key] = run
    return runs


def add_run(path: PathLike, key: str, labels: dict[str, Any], row: dict[str, Any]) -> None:
    line = _line({"key": key, "version": __version__, "labels": labels, "row": row})
    try:
        with Path(path).open("a+b") as file:
            file.seek(-1, os.SEEK_END)
            is_whole = file.read() == b"\n"  # A kill or a full disk may have cut the last line.
            file.write(line if is_whole else b"\n" + line)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", os.fspath(path)) from None


def _line(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}
