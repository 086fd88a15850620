"""What holds for the whole day: from the `settings` table, and from options, which come first."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from lockroute.core.errors import suggest
from lockroute.core.fields import Faults, is_list
from lockroute.files.doubts import warn
from lockroute.files.options import flag
from lockroute.files.tables.cells import CellError, clock, text
from lockroute.files.tables.grid import Cell, Grid, key_of
from lockroute.files.tables.header import split_unit
from lockroute.files.tables.numbers import (
    METRES,
    METRES_IN,
    MINUTES,
    MINUTES_IN,
    MONEY,
    Number,
    decimal_mark,
)
from lockroute.files.tables.table import Reading


def _names(cell: Cell) -> list[str]:
    if is_list(cell):
        return [text(name) for name in cell]
    names = re.split(r"[|;,<]" if re.search(r"[|;,<]", text(cell)) else " ", text(cell))
    return [name.strip() for name in names if name.strip()]


def _unit(cell: Cell) -> str:
    if key_of(cell) not in MINUTES_IN | METRES_IN or key_of(cell) == "m":
        raise CellError(f"should be minutes, seconds, hours, metres or km, not {text(cell)!r}")
    return key_of(cell)


_KINDS: dict[str, Number | Callable[[Cell], Any]] = {
    "name": text,
    "sizes": _names,
    "starts_at": clock,
    "unload_minutes": MINUTES,
    "stop_minutes": MINUTES,
    "penalty": MONEY,
    "walk_metres": METRES,
    "travel_unit": _unit,
    "speed_kmh": Number(0.1, 999, units={"kmh": 1, "kph": 1, "mph": 1.609344}),
    "detour_factor": Number(0.01, 100),
}
_NAMES = {key_of(name): name for name in _KINDS}
_NAMES |= dict.fromkeys(["start", "starttime", "shiftstart"], "starts_at")
_NAMES |= {"unload": "unload_minutes", "speed": "speed_kmh", "walkmeters": "walk_metres"}


def option_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    faults, settings = Faults(), {}
    for name in _KINDS:
        if name in options:
            try:
                settings[name] = _value(name, options[name], ".")
            except CellError as error:
                faults.add(flag(name), str(error))
    faults.raise_any()
    return settings


def table_settings(grid: Grid, reading: Reading) -> dict[str, Any]:
    """Each row has a name and then a value, or else a row of names has a row of values below."""
    names = {
        (row, column): _NAMES.get(key_of(cell)) or _NAMES.get(key_of(split_unit(text(cell))[0]))
        for row in grid.filled_rows()
        for column, cell in enumerate(grid.rows[row])
        if cell is not None
    }
    known = [place for place, name in names.items() if name not in (None, "name")]
    others = {row for (row, _), name in names.items() if name is None}
    has_values_beside = len(known) == 1 and known[0][0] in others
    if len({row for row, _ in known}) == 1 and not has_values_beside:
        pairs = {(r, c): (r + 1, c) for r, c in names if r == known[0][0] < len(grid.rows) - 1}
    else:
        left = known[0][1] if known else min((column for _, column in names), default=0)
        step = 1 if any(column > left for _, column in names) or left == 0 else -1
        pairs = {(r, c): (r, c + step) for r, c in names if c == left}
    cells = {place: grid.cell(*place) for place in pairs.values()}
    decimal = reading.decimal or decimal_mark(cells.values(), grid.separator)

    settings = {}
    for label, place in pairs.items():
        name, cell, heading = names[label], cells[place], text(grid.cell(*label))
        if cell is None or key_of(cell) == "value":
            continue
        if name is None:
            warn(grid.place(*label), f"unknown setting {heading!r} {suggest(heading, _KINDS)}")
        elif name in settings:
            reading.faults.add(grid.place(*label), f"{name} is set twice")
        else:
            try:
                settings[name] = _value(name, cell, decimal, split_unit(heading)[1])
            except CellError as error:
                reading.faults.add(grid.place(*place, heading), str(error))
    if not settings and not reading.faults.found:
        warn(grid.name, f"gives none of the settings {', '.join(_KINDS)}")
    return settings


def _value(name: str, cell: Cell, decimal: str | None, unit: str = "") -> Any:
    kind = _KINDS[name]
    return kind.read(cell, decimal, unit) if isinstance(kind, Number) else kind(cell)
