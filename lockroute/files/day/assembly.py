"""Puts a day's tables together into a shift, with the faults of all of them in one error."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Faults
from lockroute.files.day import lockers, matrix, parcels, vans
from lockroute.files.day.settings import option_settings, table_settings
from lockroute.files.day.sizes import Room, Sizes
from lockroute.files.doubts import warn
from lockroute.files.options import SHIFT_FIELDS
from lockroute.files.tables.cells import DAY_MINUTES, CellError
from lockroute.files.tables.grid import Grid, key_of
from lockroute.files.tables.sources import find_tables, load_tables
from lockroute.files.tables.table import Reading, Table
from lockroute.shift.instance import LIMITS, Shift

NAMES = {
    "lockers": ["locker", "locker list", "sites", "stations"],
    "parcels": ["parcel", "parcel list", "packages", "shipments"],
    "vans": ["van", "vehicles", "fleet"],
    "travel_minutes": ["travel", "travel times", "travel time", "matrix"],
    "settings": [],
}
_COLUMNS = {"lockers": lockers.COLUMNS, "parcels": parcels.COLUMNS, "vans": vans.COLUMNS}


def read_day(
    path: Path, is_bundle: bool, tables: Mapping[str, Any], options: Mapping[str, Any]
) -> Shift:
    """`path` is a folder or a workbook if `is_bundle`, and else a list of lockers."""
    wanted = {name: others for name, others in NAMES.items() if name not in tables}
    found: dict[str, Any] = find_tables(path, wanted) if is_bundle else {}
    is_list_only = not is_bundle or (path.is_file() and not found.keys() - {"lockers"})
    if is_list_only and "lockers" in tables:
        raise InputError("is a single table, which is read as the lockers: leave out --lockers")
    sources = ({"lockers": path} if is_list_only else {}) | found | dict(tables)
    missing = [name for name in _COLUMNS if name not in sources]
    if missing and not (is_list_only and "depot" in options):
        if is_list_only:
            raise InputError(
                "is not a whole day, which is a folder or a workbook with tables named lockers, "
                "parcels and vans. With a list of lockers, give --depot, --free, --parcels "
                "and --vans"
            )
        holder = "file such as {}.csv" if path.is_dir() else "sheet named {}"
        raise InputError([f"has no {holder.format(x)}: add it, or give --{x}" for x in missing])
    shift = assemble(sources, options, path.resolve().name if path.is_dir() else path.stem)
    if missing:
        warn(path.name, f"is a list of lockers. To plan, give --{' and --'.join(missing)}")
    return shift


def assemble(
    sources: Mapping[str, Any], options: Mapping[str, Any], name: str | None = None
) -> Shift:
    if options.get("decimal") not in (None, ".", ","):
        raise InputError(f"--decimal should be '.' or ',', not {options['decimal']!r}")
    reading = Reading(options.get("decimal"), _mappings(options.get("columns", {})))
    if "osrm" in options:
        sources = {x: source for x, source in sources.items() if x != "travel_minutes"}
    grids = load_tables(sources, NAMES, options.get("encoding"))
    settings = table_settings(grids["settings"], reading) if "settings" in grids else {}
    settings |= option_settings(options)
    if "depot" in options:
        settings["depot"] = options["depot"]

    tables = _tables(grids, options.get("where", {}), reading)
    rooms = {x: Room(table) for x, table in tables.items() if x != "parcels"}
    sizes, settings["free"] = _sizes(tables, rooms, settings.get("sizes"), options.get("free"))
    fleet = vans.read_vans(tables["vans"], rooms["vans"].counts(sizes)) if "vans" in tables else []
    horizon = max((van.shift_minutes or 0 for van in fleet), default=DAY_MINUTES)
    free, has_matrix = rooms["lockers"].counts(sizes), "travel_minutes" in grids
    sites = lockers.read_sites(tables["lockers"], free, settings, horizon, has_matrix)
    settings["starts_at"] = sites.starts_at
    fields = {x: settings[x] for x in SHIFT_FIELDS if x in settings}
    load = []
    if "parcels" in tables:
        load = parcels.read_parcels(tables["parcels"], sizes, sites.lockers, settings)
    ids = [sites.depot.id, *(locker.id for locker in sites.lockers)]
    if has_matrix and len(set(ids)) == len(ids):
        with _gathered(reading.faults):
            fields["travel_minutes"], fields["travel_source"] = matrix.read_matrix(
                grids["travel_minutes"], ids, sites.is_depot_first, settings, reading
            )
    reading.faults.raise_any()
    return Shift(
        name=settings.get("name", name),
        sizes=list(sizes.names.values()),
        depot=sites.depot,
        lockers=sites.lockers,
        vans=fleet,
        parcels=load,
        **fields,
    )


def _tables(
    grids: Mapping[str, Grid], where: Mapping[str, Any], reading: Reading
) -> dict[str, Table]:
    tables, unusable = {}, Faults()
    for name, columns in _COLUMNS.items():
        if (grid := grids.get(name)) is None:
            continue
        # An empty list of dicts has no keys to show. An empty file is a failed export.
        if name != "lockers" and grid.origin != "sheet" and not grid.filled_rows():
            continue
        with _gathered(unusable):
            table = tables[name] = Table(grid, name, columns, reading)
            if name == "lockers":
                lockers.select(table, where)
            if len(table.rows) > LIMITS[name] + (name == "lockers"):
                unusable.add(
                    grid.name, f"has {len(table.rows):,} rows, and the limit is {LIMITS[name]:,}"
                )
            if not table.rows:
                warn(grid.name, "has no rows below its header")
    if unusable.found:
        raise InputError(reading.faults.found + unusable.found)
    return tables


def _sizes(
    tables: Mapping[str, Table],
    rooms: Mapping[str, Room],
    listed: list[str] | None,
    free_option: Any,
) -> tuple[Sizes, dict[str, int]]:
    """The sizes, and the default compartments under their names."""
    free = {} if free_option is None else lockers.free_option(free_option)
    used = tables["parcels"].cells("size") if "parcels" in tables else []
    sizes = Sizes(listed, list(rooms.values()), free, used)
    try:
        free = {sizes.find(size): count for size, count in free.items()}
    except CellError as error:
        raise InputError(f"--free: {error}") from None
    faults = Faults()
    first = next(iter(sizes.names), "small")
    without = {x: room.table.header for x, room in rooms.items() if not room.has_any(sizes)}
    if "lockers" in without and not free:
        other_way = ", or give --free small=10,medium=8,large=4"
        faults.found.append(without["lockers"].lacks(f"free_{first}") + other_way)
    if "vans" in without:
        faults.found.append(without["vans"].lacks(f"cells_{first}"))
    faults.raise_any()
    return sizes, free


def _mappings(columns: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Headings by table and column. A column without a table is one of the lockers."""
    schemas = _COLUMNS | {"travel_minutes": matrix.COLUMNS}
    known = {table: [column.name for column in schema] for table, schema in schemas.items()}
    mappings: dict[str, dict[str, str]] = {}
    for target, heading in columns.items():
        table, _, name = target.rpartition(".")
        table = table or "lockers"
        if table not in known:
            raise InputError(f"--column {target}: unknown table {suggest(table, known)}")
        spelled = {key_of(column): column for column in known[table]}
        if key_of(name) not in spelled and not key_of(name).startswith(("free", "cells", "locker")):
            raise InputError(f"--column {target}: unknown column {suggest(name, known[table])}")
        mappings.setdefault(table, {})[spelled.get(key_of(name), name)] = heading
    return mappings


@contextmanager
def _gathered(faults: Faults) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.found += error.faults
