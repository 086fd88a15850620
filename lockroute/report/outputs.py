"""What `Result` and the command line call. Each output imports only the libraries that it uses."""

import pkgutil
from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError
from lockroute.core.result import Result
from lockroute.files.disk import PathLike, blamed_on, write_bytes
from lockroute.files.writing import check_suffix
from lockroute.kinds import kind_of
from lockroute.report.geojson import require_degrees, to_geojson
from lockroute.report.sheets import to_csv, to_xlsx
from lockroute.report.view import View


def view_type(instance: object) -> type[View] | None:
    kind = kind_of(instance)
    return pkgutil.resolve_name(kind.view) if kind and kind.view else None


def view_of(result: Result) -> View:
    return _required_view_type(result.instance)(result)


def check_output(output: str, path: PathLike, instance: Any) -> None:
    """Raises if no plan for the instance could be written as this output."""
    check_suffix(output, path)
    with blamed_on(path):
        _required_view_type(instance)
        if output == "geojson":
            require_degrees(instance.sites)


def write_report(result: Result, path: PathLike) -> None:
    from lockroute.report.page import report_page

    check_output("report", path, result.instance)
    write_bytes(path, report_page(view_of(result)).encode())


def write_manifest(result: Result, path: PathLike) -> None:
    check_output("manifest", path, result.instance)
    view, is_csv = view_of(result), Path(path).suffix.lower() == ".csv"
    write_bytes(path, to_csv(view.manifest_table()) if is_csv else to_xlsx(view.manifest_sheets()))


def write_geojson(result: Result, path: PathLike) -> None:
    check_output("geojson", path, result.instance)
    write_bytes(path, to_geojson(view_of(result).network))


def notebook_html(result: Result) -> str | None:
    """None makes a notebook fall back on text."""
    from lockroute.report.page import notebook_fragment

    view = view_type(result.instance)
    return None if view is None else notebook_fragment(view(result))


def _required_view_type(instance: object) -> type[View]:
    if (view := view_type(instance)) is None:
        raise InputError(f"the plan of a {type(instance).__name__} can only be written as JSON")
    return view
