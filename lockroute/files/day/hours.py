"""Opening hours, written as clock times or as minutes from the start of the shift."""

import re
from contextlib import suppress
from typing import NamedTuple

from lockroute.files.doubts import warn
from lockroute.files.tables.cells import (
    DAY_MINUTES,
    CellError,
    clock_or_none,
    refuse_error_value,
    spelled_clock,
    text,
)
from lockroute.files.tables.grid import Cell, key_of
from lockroute.files.tables.header import Column
from lockroute.files.tables.numbers import MINUTES_IN, Number
from lockroute.files.tables.table import Table

COLUMNS = [
    Column("opens", text, "open from, opens at, opening time, open start"),
    Column("closes", text, "open to, open until, closes at, close, closing, closing time"),
    Column("open", text, "opening hours, open hours, hours, opening, opening times, window"),
]
USUAL_START = 8 * 60

_ALWAYS = re.compile(r"24 ?[/x] ?7|24 ?h(ours)?|always( open)?|non-?stop|all day", re.IGNORECASE)
_MINUTES = Number(units={unit: 1 for unit, factor in MINUTES_IN.items() if factor == 1})

Window = tuple[float, float]


class _Hours(NamedTuple):
    opens: float | None
    closes: float | None
    is_clock: bool
    is_guess: bool = False


def read_hours(
    table: Table, depot_row: int | None, starts_at: float | None, horizon: float
) -> tuple[dict[int, Window | None], float | None]:
    """Windows by row, in minutes from the start, and that start. No shift outlasts `horizon`."""
    hours, places = _written_hours(table)
    if guessed := [row for row, found in hours.items() if found.is_guess]:
        times = " to ".join(spelled_clock(x) for x in hours[guessed[0]][:2] if x is not None)
        warn(
            places[guessed[0]],
            f"bare numbers up to 24 are taken for clock times, here {times}. "
            "For minutes from the start, write 20 min",
        )
    depot = None if depot_row is None else hours.pop(depot_row, None)
    by_clock = [row for row, found in hours.items() if found.is_clock]
    if starts_at is None and by_clock:
        starts_at = depot.opens if depot and depot.is_clock and depot.opens else USUAL_START
        warn(
            places[by_clock[0]],
            "has clock times, but the start of the shift is not given, so "
            f"{spelled_clock(starts_at)} is assumed. Set starts_at, or give --starts-at",
        )
    elif depot and depot_row is not None:
        warn(places[depot_row], "the depot's hours are not read: vans leave at starts_at")
    if late := [row for row, x in hours.items() if not x.is_clock and (x.opens or 0) >= horizon]:
        warn(
            places[late[0]],
            f"opens {hours[late[0]].opens:g} minutes after the start, when every shift is over. "
            "For a clock time, write it as in 8:30",
        )
    windows = {
        row: _from_start(x, starts_at or 0, horizon, places[row]) for row, x in hours.items()
    }
    return windows, starts_at


def _written_hours(table: Table) -> tuple[dict[int, _Hours], dict[int, str]]:
    """The hours of the rows that have any, and the cells that they stand in."""
    hours, places, names = {}, {}, [column.name for column in COLUMNS]
    units = {key_of(table.units[table.header.found[name]]) for name in names if name in table}
    are_minutes = not units.isdisjoint(_MINUTES.units)
    for row, opens, closes, span in zip(table.rows, *map(table.cells, names), strict=True):
        filled = [
            name for name, x in zip(names, (opens, closes, span), strict=True) if x is not None
        ]
        if not filled:
            continue
        places[row] = table.place(row, filled[0])
        if filled == ["closes", "open"]:  # The columns are named open and close.
            opens, span = span, None
        written = [cell for cell in (opens, closes, span) if cell is not None]
        try:
            for cell in written:
                refuse_error_value(cell)
            if key_of(written[0]) == "closed":
                hours[row] = _Hours(0, 0, is_clock=False)
            elif not _ALWAYS.fullmatch(text(written[0])):
                ends = _ends(span) if filled == ["open"] else (opens, closes)
                # A pair in Python or JSON means what it does in a shift.
                hours[row] = _hours(ends, table.decimal, are_minutes or isinstance(span, tuple))
        except CellError as error:
            table.faults.add(places[row], str(error))
    return hours, places


def _ends(span: Cell) -> tuple[Cell, Cell]:
    ends = span
    if not isinstance(span, tuple):
        ends = re.split(r" ?(?:[-\u2013\u2014|;]|to|\.\.|, ) ?", text(span).strip("[]()").lower())
        ends = re.split("[ ,]", ends[0]) if len(ends) == 1 else ends
    if len(ends) != 2 or not all(any(map(str.isdigit, text(end))) for end in ends):
        raise CellError(
            f"should be one span such as 8:00-20:00, not {text(span)!r} "
            "(to leave this column out, give --column open=)"
        )
    return ends[0], ends[1]


def _hours(ends: tuple[Cell, Cell], decimal: str | None, are_minutes: bool) -> _Hours:
    clocks = [clock_or_none(end) for end in ends]
    numbers = [
        None if end is None or clock is not None else _number(end, decimal)
        for end, clock in zip(ends, clocks, strict=True)
    ]
    bare = [x for x in numbers if x is not None]
    if not bare:
        return _Hours(clocks[0], clocks[1], is_clock=True)
    are_minutes = are_minutes or max(bare) > 24 or any("min" in text(end) for end in ends)
    if are_minutes and clocks == [None, None]:
        if bare != sorted(bare):
            raise CellError(f"closes at minute {bare[1]:g}, before it opens at {bare[0]:g}")
        return _Hours(numbers[0], numbers[1], is_clock=False)
    if unclear := [x for x in bare if are_minutes or (x > 1 and x % 1)]:
        raise CellError(f"cannot tell what time {unclear[0]:g} is: write it as in 8:30")
    # A spreadsheet time that has lost its format is a fraction of a day.
    unit = DAY_MINUTES if max(bare) <= 1 and any(x % 1 for x in bare) else 60
    opens, closes = (
        clock if x is None else round(x * unit) for clock, x in zip(clocks, numbers, strict=True)
    )
    return _Hours(opens, closes, is_clock=True, is_guess=True)


def _number(cell: Cell, decimal: str | None) -> float:
    with suppress(CellError):
        if not re.fullmatch(r"0\d{3}", text(cell)):  # 0830 is a clock time, but is 1030?
            return _MINUTES.read(cell, decimal)
    raise CellError(f"should be a time such as 8:30, or minutes from the start, not {text(cell)!r}")


def _from_start(hours: _Hours, starts_at: float, horizon: float, where: str) -> Window | None:
    """Clock times recur daily. This is the opening that the shift has the most of, or the next."""
    opens = hours.opens or 0
    if not hours.is_clock:
        return opens, max(opens, horizon) if hours.closes is None else hours.closes
    length = ((hours.closes or DAY_MINUTES) - opens) % DAY_MINUTES
    if length == 0 or length >= DAY_MINUTES - 1:
        return None
    upcoming = (opens - starts_at) % DAY_MINUTES
    rest_of_last = upcoming + length - DAY_MINUTES
    if rest_of_last <= 0:
        return upcoming, upcoming + length
    if upcoming < horizon:
        warn(where, "closes and opens again during the shift. Only the longer span is used")
        if min(horizon - upcoming, length) > rest_of_last:
            return upcoming, upcoming + length
    return 0, rest_of_last
