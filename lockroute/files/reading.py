"""`read`, which chooses a reader by what the file holds, and `from_tables`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from lockroute.core.errors import InputError
from lockroute.files import jsontext
from lockroute.files.disk import PathLike, blamed_on, read_bytes
from lockroute.files.documents import from_document
from lockroute.files.options import SHIFT_FIELDS, Options, flag, given
from lockroute.files.plausibility import warn_of_oddities
from lockroute.files.tables.suffixes import TEXT_SUFFIXES, is_workbook
from lockroute.files.vrp import is_vrplib, parse_vrp
from lockroute.shift.instance import Shift


def read(
    path: PathLike,
    *,
    lockers: Any = None,
    parcels: Any = None,
    vans: Any = None,
    travel_minutes: Any = None,
    rounding: str | None = None,
    **options: Unpack[Options],
) -> Any:
    """The instance or plan in a JSON or VRPLIB file, a workbook, or a folder of tables.

    Args:
        path: The file or folder. A single table is taken for a list of lockers.
        lockers, parcels, vans, travel_minutes: A table to use in place of that in `path`, in
            any form that `from_tables` takes.
        rounding: For VRPLIB distances from coordinates: `"nearest"`, `"tenths"` (cut off) or
            `"none"`. By default they are rounded, unless the coordinates have decimals.
        options: As for `from_tables`. `starts_at`, `unload_minutes`, `speed_kmh`,
            `detour_factor`, `osrm` and `osrm_profile` also apply to a shift in JSON.

    Raises:
        InputError: With the file, and the place of every fault found.

    Warns:
        InputWarning: Of what had to be guessed, and of what looks like a mistake.
    """
    tables = _present(lockers=lockers, parcels=parcels, vans=vans, travel_minutes=travel_minutes)
    chosen, file = given(options), Path(path)
    with blamed_on(path):
        content, suffix = b"" if file.is_dir() else read_bytes(path), file.suffix.lower()
        is_bundle = file.is_dir() or is_workbook(file, content)
        if not is_bundle and (suffix == ".vrp" or (suffix != ".json" and is_vrplib(content))):
            _refuse([*tables, *chosen], "VRPLIB files")
            return parse_vrp(content, rounding)
        if rounding is not None:
            raise InputError("rounding applies to VRPLIB files only")
        if not is_bundle and (suffix not in TEXT_SUFFIXES or content.lstrip().startswith(b"{")):
            document = jsontext.parse(content)
            if not _is_locker_list(document, chosen):
                return _adjusted(from_document(document), tables, chosen)

        from lockroute.files.day.assembly import read_day

        return _finished(read_day(file, is_bundle, tables, chosen), chosen)


def from_tables(
    lockers: Any,
    parcels: Any,
    vans: Any,
    travel_minutes: Any = None,
    **options: Unpack[Options],
) -> Shift:
    """A shift from tables, each a data frame, a list of dicts, a dict of columns or a path.

    The columns are those of a spreadsheet day. `travel_minutes` may also be an array.

    Args:
        encoding: The code page of text files that are not Unicode.
        decimal: The decimal mark, `"."` or `","`, for numbers such as 1.234.
        columns: Headings by column, such as `{"id": "ZIP", "parcels.id": "Barcode"}`.
        where: Keeps the lockers with these values, such as `{"TYPE": 0}`.
        depot: Its latitude and longitude, or the id of its row among the lockers.
        free: Compartments by size, for lockers that give none.
        sizes: The names of the sizes, smallest first.
        starts_at: The start of the shift, such as `"7:30"`.
        unload_minutes: For each parcel.
        stop_minutes, penalty, walk_metres: For the rows that give none.
        travel_unit: Of the matrix: `"minutes"`, `"seconds"`, `"hours"`, `"metres"` or `"km"`.
        speed_kmh, detour_factor: For travel times from distances.
        osrm, osrm_profile: The address of a server to ask for travel times, and its profile.

    Raises:
        InputError: With the table, row and column of every fault found.
    """
    from lockroute.files.day.assembly import assemble

    tables = _present(lockers=lockers, parcels=parcels, vans=vans, travel_minutes=travel_minutes)
    if missing := [name for name in ("lockers", "parcels", "vans") if name not in tables]:
        raise InputError([f"{name}: should be a table, not None" for name in missing])
    chosen = given(options)
    return _finished(assemble(tables, chosen), chosen)


def _present(**tables: Any) -> dict[str, Any]:
    return {name: table for name, table in tables.items() if table is not None}


def _is_locker_list(document: Any, options: Mapping[str, Any]) -> bool:
    if isinstance(document, list):
        return bool(document) and isinstance(document[0], dict) and "format" not in document[0]
    if not isinstance(document, dict) or "format" in document:
        return False
    return document.get("type") == "FeatureCollection" or "depot" in options


def _refuse(names: list[str], what: str) -> None:
    if names:
        raise InputError([f"{flag(name)} does not apply to {what}" for name in names])


def _adjusted(item: Any, tables: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
    """What a JSON file holds, with the options that apply to it."""
    usable = (*SHIFT_FIELDS, "osrm", "osrm_profile") if isinstance(item, Shift) else ()
    _refuse([name for name in (*tables, *options) if name not in usable], "this JSON file")
    if not isinstance(item, Shift):
        return item
    if any(name in options for name in SHIFT_FIELDS):
        from lockroute.files.day.settings import option_settings

        item = dataclasses.replace(item, **option_settings(options))
    return _finished(item, options)


def _finished(shift: Shift, options: Mapping[str, Any]) -> Shift:
    if "osrm" in options:
        from lockroute.files.osrm import Server

        server = Server(options["osrm"], options.get("osrm_profile", "driving"))
        minutes = server.travel_minutes(shift.sites)
        shift = dataclasses.replace(shift, travel_minutes=minutes, travel_source=f"from {server}")
    warn_of_oddities(shift)
    return shift
