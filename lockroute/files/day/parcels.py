"""The parcels table. A parcel lists its lockers, or gives a place and how far its owner walks."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from lockroute.core.words import counted
from lockroute.files.day import places
from lockroute.files.day.sizes import ANY_SIZE, Sizes
from lockroute.files.doubts import warn
from lockroute.files.tables.cells import CellError, refuse_error_value, text, truth
from lockroute.files.tables.grid import key_of
from lockroute.files.tables.header import Column
from lockroute.files.tables.ids import KnownIds, identifier
from lockroute.files.tables.numbers import METRES, MONEY
from lockroute.files.tables.table import BLANKS, Table
from lockroute.shift.instance import Locker, Parcel

COLUMNS = [
    Column(
        "id",
        identifier,
        "parcel, parcel id, parcel no, parcel number, package id, barcode, tracking number, "
        "tracking no, tracking id, tracking code, shipment id",
        is_needed=True,
    ),
    Column("size", text, "parcel size, size class, compartment size"),
    Column(
        "lockers",
        text,
        "locker, locker id, locker ids, locker code, accepted lockers, acceptable lockers, "
        "allowed lockers, destination, destinations",
    ),
    Column("penalty", MONEY, "penalty cost, cost if undelivered"),
    Column("required", truth, "mandatory, must deliver, is required"),
    Column(
        "walk_metres",
        METRES,
        "walk, walking distance, walk distance, max walk, max walking distance, walk limit",
    ),
    Column("depot", text, "depot id, from depot, start depot, origin depot"),
    *places.COLUMNS,
]
_NUMBERED = re.compile(r"(?:lockers?|lockerid|choice|alternative)(\d{1,3})")


def read_parcels(
    table: Table,
    sizes: Sizes,
    lockers: Sequence[Locker],
    depots: KnownIds,
    settings: Mapping[str, Any],
) -> list[Parcel]:
    ids, needed = table.ids(), [bool(x) for x in table.values("required")]
    only_size = next(iter(sizes.names.values())) if len(sizes.names) == 1 else None
    names = table.read(table.header.found.get("size"), cache(sizes.find))
    _need(table, "size", [only_size is None] * len(ids))
    if only_size == ANY_SIZE and len(set(table.cells("size"))) > 1:
        warn(table.place(table.header.row, "size"), "is not read: lockers and vans give no sizes")
    penalties, usual = table.values("penalty"), settings.get("penalty")
    _need(table, "penalty", [usual is None and not x for x in needed], ", or give --penalty")
    penalties = [(usual or 0) if penalty is None else penalty for penalty in penalties]
    choices = _destinations(table, lockers, settings.get("walk_metres"))
    columns = ids, names, choices, penalties, needed, table.references("depot", depots)
    return [
        Parcel(name, size or only_size or "", where, cost, required=x, depot=depot)
        for name, size, where, cost, x, depot in zip(*columns, strict=True)
    ]


def _need(table: Table, name: str, is_needed: list[bool], other_way: str = "") -> None:
    if name not in table and any(is_needed):
        table.faults.found.append(table.header.lacks(name) + other_way)
        return
    for row, cell, matters in zip(table.rows, table.cells(name), is_needed, strict=True):
        if matters and cell is None:
            table.faults.add(table.place(row, name), f"is empty: fill it in{other_way}")


def _destinations(
    table: Table, lockers: Sequence[Locker], usual_walk: float | None
) -> list[tuple[str, ...]]:
    found = [(_NUMBERED.fullmatch(key_of(x)), i) for i, x in enumerate(table.header.labels)]
    columns = [table.header.found["lockers"]] if "lockers" in table else []
    columns += [index for _, index in sorted((int(x[1]), index) for x, index in found if x)]
    if not columns and "lat" not in table and "x" not in table:
        table.faults.found.append(
            table.header.lacks("lockers") + ", or give lat, lon and walk_metres"
        )
        return [()] * len(table.rows)
    choices = _listed(table, columns, KnownIds("locker", (locker.id for locker in lockers)))
    walkers = _Walkers(table, lockers, usual_walk)
    choices = [x or walkers.lockers_of(index) for index, x in enumerate(choices)]
    if not table.faults.found and (lost := [i for i, x in enumerate(choices) if not x]):
        warn(
            table.place(table.rows[lost[0]]),
            f"{walkers.why_none(lost[0])}. "
            f"{counted(len(lost), 'parcel')} without a locker will be left behind",
        )
    return choices


def _listed(table: Table, columns: list[int], known: KnownIds) -> list[tuple[str, ...]]:
    listed: list[list[str]] = [[] for _ in table.rows]
    for column in columns:
        cells = table.cells(column, is_literal=True)
        for row, names, cell in zip(table.rows, listed, cells, strict=True):
            if cell is None or (cell in BLANKS and cell not in known):
                continue
            where = table.place(row, column)
            try:
                refuse_error_value(cell)
                names += [known.find(name, where) for name in known.split(cell)]
            except CellError as error:
                table.faults.add(where, str(error))
    known.warn_of_respelled()
    return [tuple(dict.fromkeys(names)) for names in listed]


class _Walkers:
    """The recipients who give a place. Rows are counted from the first parcel."""

    def __init__(self, table: Table, lockers: Sequence[Locker], usual_walk: float | None) -> None:
        self._table, self._spots = table, places.read_places(table)
        self._walks = [usual_walk if x is None else x for x in table.values("walk_metres")]
        self._near = {}
        for pair in places.DEGREES, places.PLANAR:
            located = [x for x in lockers if getattr(x, pair[0]) is not None]
            if located and pair[0] in table:
                points = [[getattr(x, axis) for axis in pair] for x in located]
                self._near[pair] = places.Neighbourhood([x.id for x in located], points, pair)

    def lockers_of(self, index: int) -> tuple[str, ...]:
        if not self._spots[index]:
            return ()
        table, walk, found = self._table, self._walks[index], self._locate(index)
        if found is None:
            table.faults.add(
                table.place(table.rows[index]), "no locker has coordinates of this kind"
            )
        elif walk is None:
            where = table.place(table.rows[index], "walk_metres")
            table.faults.add(where, "needs walk_metres beside its coordinates, or --walk-metres")
        else:
            return found[0].within(found[1], walk)
        return ()

    def why_none(self, index: int) -> str:
        if (found := self._locate(index)) is None:
            return "names no locker"
        near, point = found
        metres = near.nearest_metres(point)
        is_swapped = near.nearest_metres(point[::-1]) < metres / 100
        cause = (
            "its coordinates look swapped" if is_swapped else f"the nearest is {metres:,.0f} m away"
        )
        return f"has no locker within {self._walks[index]:g} m: {cause}"

    def _locate(self, index: int) -> tuple[places.Neighbourhood, list[float]] | None:
        spot = self._spots[index]
        usable = (pair for pair in self._near if pair[0] in spot)
        return next(((self._near[pair], [spot[axis] for axis in pair]) for pair in usable), None)
