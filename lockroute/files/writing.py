"""`write`, and the names that each kind of output may have."""

import os
from pathlib import Path

from lockroute.core.errors import InputError
from lockroute.core.result import Result
from lockroute.files import jsontext
from lockroute.files.disk import PathLike, write_bytes
from lockroute.files.documents import to_document

_SUFFIXES = {
    "report": (".html", ".htm"),
    "manifest": (".csv", ".xlsx"),
    "geojson": (".geojson", ".json"),
}


def write(item: object, path: PathLike) -> None:
    """Writes a plan, a result's plan or an instance as JSON, replacing the file in one step."""
    check_json_suffix(path)
    document = to_document(item.plan if isinstance(item, Result) else item)
    write_bytes(path, jsontext.render(document))


def check_suffix(output: str, path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES[output]:
        choices = " or ".join(_SUFFIXES[output])
        raise InputError(f"the name of a {output} file must end in {choices}", os.fspath(path))


def check_json_suffix(path: PathLike) -> None:
    """JSON may have any name but one that promises another output."""
    suffix = Path(path).suffix.lower()
    if suffix == ".vrp":
        raise InputError("VRPLIB is read, but not written: name it .json", os.fspath(path))
    for output, suffixes in _SUFFIXES.items():
        if suffix in suffixes and suffix != ".json":
            advice = f"for a {output} file, use --{output} or Result.write_{output}"
            raise InputError(f"would hold plain JSON: name it .json, or {advice}", os.fspath(path))
