"""The summary of a simulation, `lockroute.simulation/1`. It is written for others to read."""

from collections.abc import Mapping
from typing import Any

from lockroute.core.version import __version__
from lockroute.files import jsontext
from lockroute.files.disk import PathLike, write_bytes


def write_summary(problem: str, fields: Mapping[str, Any], path: PathLike) -> None:
    head = {"format": "lockroute.simulation/1", "problem": problem, "version": __version__}
    write_bytes(path, jsontext.render({**head, **fields}))
