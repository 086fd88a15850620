"""The travel_minutes table: a square, with or without labels, or a row for each trip."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.types import Floats
from lockroute.core.words import counted, number, some_of
from lockroute.files.doubts import warn
from lockroute.files.tables.cells import CellError
from lockroute.files.tables.grid import Cell, Grid, key_of
from lockroute.files.tables.header import MAX_TITLE_ROWS, Column
from lockroute.files.tables.ids import KnownIds, identifier
from lockroute.files.tables.numbers import METRES_IN, MINUTES_IN, Number, decimal_mark
from lockroute.files.tables.square import Square
from lockroute.files.tables.table import Reading, Table
from lockroute.shift.instance import Shift

COLUMNS = [
    Column("from", identifier, "from id, origin, origin id, source", is_needed=True),
    Column("to", identifier, "to id, destination, destination id, target", is_needed=True),
    Column("minutes", Number(), "seconds, travel, time, travel time, duration", is_needed=True),
]
_NO_ROAD = {"-", "x", "inf", "infinity", "null", "none", "no road"}
_MAX_FAULTS, _SAMPLE_ROWS = 100, 100


def read_matrix(
    grid: Grid, ids: list[str], is_depot_first: bool, settings: Mapping[str, Any], reading: Reading
) -> tuple[Floats, str]:
    """Minutes between `ids`, of which the first is the depot, and the words for their source."""
    unit, source = settings.get("travel_unit", "minutes"), f"from {grid.name}"
    kind = Number(units=MINUTES_IN)
    if unit in METRES_IN:
        speed = settings.get("speed_kmh", Shift.speed_kmh)
        kind = Number(units={name: x * 60 / 1000 / speed for name, x in METRES_IN.items()})
        source = f"from the distances in {grid.name}, at {number(speed)} km/h"
    if "travel_minutes" in reading.columns or _lists_trips(grid):
        minutes = _trips(Table(grid, "travel_minutes", COLUMNS, reading), ids, kind, unit)
    else:
        square = Square(grid, ids, reading.faults)
        if not square.has_labels and not is_depot_first:
            warn(grid.name, "has no labels, and is read with the depot first, unlike the lockers")
        minutes = _square(square, kind, unit, reading)
    if not reading.faults.found:
        _fill_blanks(minutes, grid, ids)
    return minutes, source


def _lists_trips(grid: Grid) -> bool:
    headings = ({key_of(cell) for cell in cells[:10]} for cells in grid.rows[:MAX_TITLE_ROWS])
    return any(all(x.intersection(end.spellings) for end in COLUMNS[:2]) for x in headings)


def _trips(table: Table, ids: list[str], kind: Number, unit: str) -> Floats:
    known, ends = KnownIds("site", ids), []
    for end in "from", "to":
        labels = zip(table.values(end), (table.place(row, end) for row in table.rows), strict=True)
        ends.append(known.positions(labels, table.faults))
    seen = {*ends[0], *ends[1]}
    if lacking := [repr(name) for site, name in enumerate(ids) if site not in seen]:
        raise InputError(f"{table.grid.name}: has no trip from or to {some_of(lacking)}")
    column = table.header.found["minutes"]
    if unit == "minutes":  # The default gives way to the heading.
        unit = table.units[column] or unit
    times = table.read(
        column, lambda cell: _minutes(cell, kind, table.decimal, unit), is_literal=True
    )
    minutes = np.full((len(ids), len(ids)), np.nan)
    for row, i, j, time in zip(table.rows, *ends, times, strict=True):
        if i is not None and j is not None and time is not None:
            if minutes[i, j] != time and not math.isnan(minutes[i, j]):
                table.faults.add(table.place(row), f"gives {ids[i]!r} to {ids[j]!r} a second time")
            minutes[i, j] = time
    return minutes


def _square(square: Square, kind: Number, unit: str, reading: Reading) -> Floats:
    grid, ids = square.grid, square.ids
    sample = (
        grid.cell(row, column) for row in square.rows[:_SAMPLE_ROWS] for column in square.columns
    )
    decimal = reading.decimal or decimal_mark(sample, grid.separator)
    read = lru_cache(2**16, typed=True)(lambda cell: _minutes(cell, kind, decimal, unit))
    minutes = np.full((len(ids), len(ids)), np.nan)
    for i, row in enumerate(square.rows):
        cells = [grid.cell(row, column) for column in square.columns]
        del cells[i]  # The diagonal may hold anything.
        others = np.delete(np.arange(len(ids)), i)
        if (plain := kind.read_plain(cells, decimal, unit)) is not None:
            minutes[i, others] = plain
            continue
        for j, cell in zip(others.tolist(), cells, strict=True):
            try:
                minutes[i, j] = read(cell)
            except CellError as error:
                where = grid.place(row, square.columns[j], f"{ids[i]} to {ids[j]}")
                reading.faults.add(where, str(error))
        if len(reading.faults.found) > _MAX_FAULTS:
            break
    return minutes


def _minutes(cell: Cell, kind: Number, decimal: str | None, unit: str) -> float:
    if cell is None or cell == "NA":
        return math.nan
    if cell == math.inf or (isinstance(cell, str) and cell.lower() in _NO_ROAD):
        return math.inf
    return kind.read(cell, decimal, unit)


def _fill_blanks(minutes: Floats, grid: Grid, ids: list[str]) -> None:
    np.fill_diagonal(minutes, 0)
    is_blank = np.isnan(minutes)
    if not is_blank.any():
        return
    if (is_blank ^ is_blank.T).sum() == len(ids) * (len(ids) - 1):
        warn(grid.name, "gives each trip in one direction only, so the way back takes as long")
        minutes[is_blank] = minutes.T[is_blank]
        return
    minutes[is_blank] = math.inf
    if grid.origin != "python":  # There, None is the way to say it.
        i, j = np.argwhere(is_blank)[0]
        trips = f"{counted(int(is_blank.sum()), 'trip')}, such as {ids[i]!r} to {ids[j]!r}"
        warn(grid.name, f"has no time for {trips}. A blank is read as no road")
