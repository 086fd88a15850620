"""The files that `solve` writes."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lockroute.cli.options import together
from lockroute.cli.paths import PATH, check_outputs, write_each

if TYPE_CHECKING:
    from lockroute.core.result import Result


OUTPUTS = {
    "out": "Where to write the plan, as JSON.",
    "report": "Where to write a report with a map and driver sheets, as .html.",
    "manifest": "Where to write each van's trips, stops and parcels, as .csv or .xlsx.",
    "geojson": "Where to write the routes and sites for a GIS, as .geojson.",
}

output_options = together(*(click.option(f"--{x}", type=PATH, help=y) for x, y in OUTPUTS.items()))


def prepare_outputs(
    paths: Mapping[str, Path | None], sources: Sequence[Path], instance: Any
) -> None:
    """Raises, before the search, whatever would stop a file from being written after it."""
    from lockroute.files.writing import check_json_suffix

    tables = [path for path in _wanted(paths).values() if _is_table_of(sources[0], path)]
    check_outputs(paths.values(), [*sources, *tables])
    for name, path in _wanted(paths).items():
        if name == "out":
            check_json_suffix(path)
        else:
            from lockroute.report.outputs import check_output

            check_output(name, path, instance)


def write_outputs(paths: Mapping[str, Path | None], result: "Result") -> None:
    import lockroute

    writers: dict[str, Callable[[Path], None]] = {
        "out": partial(lockroute.write, result),
        "report": result.write_report,
        "manifest": result.write_manifest,
        "geojson": result.write_geojson,
    }
    write_each({path: writers[name] for name, path in paths.items()})


def _is_table_of(folder: Path, path: Path) -> bool:
    """Whether the file is, or would from now on be read as, one of a folder's input tables."""
    if path.resolve().parent != folder.resolve() or path.suffix.lower() == ".html":
        return False
    from lockroute.files import district
    from lockroute.files.day import assembly

    tables = [*assembly.NAMES.items(), *district.NAMES.items()]
    names = {alias.replace("_", " ") for name, others in tables for alias in (name, *others)}
    return re.sub(r"[\W_]+", " ", path.stem.lower()) in names


def _wanted(paths: Mapping[str, Path | None]) -> dict[str, Path]:
    return {name: path for name, path in paths.items() if path is not None}
