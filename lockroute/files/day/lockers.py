"""The lockers table, or an operator's own list, with the depot."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from lockroute.core.errors import InputError
from lockroute.core.fields import is_list
from lockroute.core.sites import Depot
from lockroute.files.day import hours, places
from lockroute.files.day.sizes import ANY_SIZE
from lockroute.files.doubts import warn
from lockroute.files.tables.cells import CellError, text
from lockroute.files.tables.header import Column
from lockroute.files.tables.ids import identifier
from lockroute.files.tables.numbers import COUNT, LATITUDE, LONGITUDE, MINUTES
from lockroute.files.tables.table import Table
from lockroute.shift.instance import Locker

COLUMNS = [
    Column(
        "id",
        identifier,
        "locker, locker id, locker code, locker no, locker number, code, site id, station id",
        is_needed=True,
    ),
    Column("name", text, "locker name, site name, station name"),
    Column("address", text),
    Column(
        "stop_minutes", MINUTES, "stop, stop time, stop duration, service minutes, service time"
    ),
    *places.COLUMNS,
    *hours.COLUMNS,
]


class Sites(NamedTuple):
    depot: Depot
    lockers: list[Locker]
    starts_at: float | None
    is_depot_first: bool


def read_sites(
    table: Table,
    free: list[dict[str, int]],
    settings: Mapping[str, Any],
    horizon: float,
    has_matrix: bool,
) -> Sites:
    """`free` has each row's compartments. `settings` may have a `depot` and a default `free`."""
    ids, num_faults = table.ids(), len(table.faults.found)
    spots: list[dict[str, Any]] = list(places.read_places(table))
    are_spots_sound = len(table.faults.found) == num_faults
    names = [a or b for a, b in zip(table.values("name"), table.values("address"), strict=True)]
    depot_id, depot_spot = _depot_option(settings.get("depot", "depot"), ids)
    matches = [i for i, name in enumerate(ids) if name and name.casefold() == depot_id.casefold()]
    at = next((i for i in matches if ids[i] == depot_id), matches[0] if matches else None)
    if at is None:
        depot = Depot(**depot_spot)
        if not depot_spot and (not has_matrix or "depot" in settings):
            table.faults.add(
                table.grid.name,
                f"has no row with the id {depot_id!r}: add one, or give --depot LAT,LON",
            )
    else:
        spots[at] = depot_spot or spots[at]
        depot = Depot(depot_id if depot_id == "depot" else ids[at], name=names[at], **spots[at])
    if are_spots_sound and not has_matrix:
        _need_coordinates(table, spots, depot_spot)

    depot_row = None if at is None else table.rows[at]
    windows, starts_at = hours.read_hours(table, depot_row, settings.get("starts_at"), horizon)
    stops, lockers, without_room = table.values("stop_minutes"), [], []
    for i, row in enumerate(table.rows):
        if i == at or ids[i] is None:
            continue
        room = free[i] or settings.get("free", {})
        if not room:
            without_room.append(row)
        stop = settings.get("stop_minutes", 0.0) if stops[i] is None else stops[i]
        lockers.append(
            Locker(
                ids[i], room, name=names[i], stop_minutes=stop, open=windows.get(row), **spots[i]
            )
        )
    if without_room and not table.faults.found:
        many = f"{len(without_room)} of {len(lockers)} lockers give"
        warn(table.place(without_room[0]), f"{many} no free compartments, and are taken to be full")
    return Sites(depot, lockers, starts_at, is_depot_first=not at)


def select(table: Table, where: Mapping[str, Any]) -> None:
    """Keeps the rows that have a wanted value under each heading, and the depot's."""
    ids = zip(table.rows, table.cells("id"), strict=True)
    depots = {row for row, cell in ids if text(cell).casefold() == "depot"}
    for heading, wanted in where.items():
        table.keep_where(heading, [text(x) for x in (wanted if is_list(wanted) else [wanted])])
    table.rows = sorted({*table.rows, *depots})


def free_option(given: Any) -> dict[str, int]:
    """From a dict, from text such as `small=10,large=4`, or from one number for all parcels."""
    if not isinstance(given, Mapping):
        parts = [re.split("[=:]", part) for part in re.split("[,;]", str(given))]
        given = {
            (part[0].strip() if len(part) > 1 else ANY_SIZE): part[-1].strip() for part in parts
        }
        if len(given) < len(parts):
            raise InputError("--free should name each size once, as in small=10,medium=8,large=4")
    try:
        return {str(size): int(COUNT.read(count, ".")) for size, count in given.items()}
    except CellError as error:
        raise InputError(f"--free: a count {error}") from None


def _depot_option(given: Any, ids: list[str | None]) -> tuple[str, dict[str, Any]]:
    """The id of the depot's row, and coordinates if the option gives them."""
    if isinstance(given, str | int):
        if str(given) in ids or "," not in str(given):
            return str(given), {}
        given = [part.strip() for part in str(given).split(",")]
    try:
        lat, lon = given
        return "depot", {"lat": LATITUDE.read(lat), "lon": LONGITUDE.read(lon)}
    except CellError as error:
        raise InputError(f"--depot: a coordinate {error}") from None
    except (TypeError, ValueError):
        raise InputError("--depot should be LAT,LON with decimal points, or a row's id") from None


def _need_coordinates(table: Table, spots: list[dict[str, Any]], depot: dict[str, Any]) -> None:
    """Without a matrix, all sites need the same kind of coordinates."""
    pairs = [places.DEGREES] if depot else [places.DEGREES, places.PLANAR]
    first, second = max(pairs, key=lambda pair: sum(pair[0] in spot for spot in spots))
    if first not in table:
        table.faults.found.append(
            f"{table.header.lacks(first)}, and likewise {second}. Or give a travel_minutes table"
        )
        return
    for row, spot in zip(table.rows, spots, strict=True):
        if first not in spot:
            table.faults.add(
                table.place(row, first), "is empty, and there is no travel_minutes table"
            )
