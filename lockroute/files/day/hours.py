"""Opening hours, written as clock times or as minutes from the start of the shift."""

import re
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
from lockroute.files.tables.numbers import AMOUNT
from lockroute.files.tables.table import Table

COLUMNS = [
    Column("opens", text, "open from, opens at, opening time, open start"),
    Column(
        "closes", text, "open to, open until, closes at, close, closing time, closing, open end"
    ),
    Column("open", text, "opening hours, open hours, hours, opening, opening times, window"),
]
USUAL_START = 8 * 60

_ALWAYS = {"", "247", "24h", "24hours", "always", "nonstop", "allday"}


class _Hours(NamedTuple):
    opens: float | None
    closes: float | None
    is_clock: bool
    is_guess: bool = False


def read_hours(
    table: Table, depot_row: int | None, starts_at: float | None, horizon: float
) -> tuple[dict[int, tuple[float, float] | None], float | None]:
    """Windows by row, in minutes from the start, and that start. No shift outlasts `horizon`."""
    hours, places = {}, {}
    columns = [table.cells(name) for name in ("opens", "closes", "open")]
    for row, opens, closes, both in zip(table.rows, *columns, strict=True):
        if opens is None and closes is None and both is None:
            continue
        places[row] = table.place(row, "open" if both else "closes" if opens is None else "opens")
        if opens is None and closes is not None:  # The columns are `open` and `close`.
            opens, both = both, None
        try:
            if (found := _hours(opens, closes, both, table.decimal)) is not None:
                hours[row] = found
        except CellError as error:
            table.faults.add(places[row], str(error))

    if guessed := [row for row, found in hours.items() if found.is_guess]:
        times = " to ".join(spelled_clock(x) for x in hours[guessed[0]][:2] if x is not None)
        warn(places[guessed[0]], f"bare numbers up to 24 are taken for clock times, here {times}")
    depot = hours.pop(depot_row, None) if depot_row is not None else None
    by_clock = [row for row, found in hours.items() if found.is_clock]
    if starts_at is None and by_clock:
        starts_at = depot.opens if depot and depot.is_clock and depot.opens else USUAL_START
        warn(
            places[by_clock[0]],
            "has clock times, but the start of the shift is not given, so "
            f"{spelled_clock(starts_at)} is assumed. Set starts_at, or give --starts-at",
        )
    elif depot and depot_row is not None:
        warn(
            places[depot_row], "the depot's hours are not read: vans have starts_at and their shift"
        )
    windows = {
        row: _from_start(found, starts_at or 0, horizon, places[row])
        if found.is_clock
        else (
            found.opens or 0,
            max(found.opens or 0, horizon) if found.closes is None else found.closes,
        )
        for row, found in hours.items()
    }
    return windows, starts_at


def _hours(opens: Cell, closes: Cell, both: Cell, decimal: str | None) -> _Hours | None:
    for cell in opens, closes, both:
        refuse_error_value(cell)
    word = key_of(text(next(x for x in (opens, both, closes) if x is not None)))
    if word == "closed":
        return _Hours(0, 0, is_clock=False)
    if word in _ALWAYS and not (word == "247" and closes is not None):
        return None
    ends = (opens, closes) if opens is not None or closes is not None else _ends(both)
    clocks = [clock_or_none(end) for end in ends]
    numbers = [
        None if end is None or clock is not None else _bare(end, decimal)
        for end, clock in zip(ends, clocks, strict=True)
    ]
    bare = [x for x in numbers if x is not None]
    if not bare:
        return _Hours(clocks[0], clocks[1], is_clock=True)
    if max(bare) > 24 and clocks == [None, None]:
        if bare != sorted(bare):
            raise CellError(f"closes at minute {bare[1]:g}, before it opens at {bare[0]:g}")
        return _Hours(numbers[0], numbers[1], is_clock=False)
    if max(bare) > 24 or any(x > 1 and x % 1 for x in bare):
        raise CellError(f"cannot tell what time {max(bare):g} is: write it as in 8:30")
    # A spreadsheet time that has lost its format is a fraction of a day.
    unit = DAY_MINUTES if max(bare) <= 1 and any(x % 1 for x in bare) else 60
    first, last = (
        c if x is None else round(x * unit) for c, x in zip(clocks, numbers, strict=True)
    )
    return _Hours(first, last, is_clock=True, is_guess=True)


def _ends(cell: Cell) -> tuple[Cell, Cell]:
    ends = cell
    if not isinstance(cell, tuple):
        ends = re.split(r" ?(?:[-\u2013\u2014|;]|to|\.\.|, ) ?", text(cell).strip("[]()").lower())
        ends = re.split("[ ,]", ends[0]) if len(ends) == 1 else ends
    if len(ends) != 2 or "" in ends:
        raise CellError(f"should be one span such as 8:00-20:00, not {text(cell)!r}")
    return ends[0], ends[1]


def _bare(cell: Cell, decimal: str | None) -> float:
    try:
        if not re.fullmatch(r"0\d{3}", text(cell)):  # 0830 is a clock time, but is 1030?
            return AMOUNT.read(cell, decimal)
    except CellError:
        pass
    raise CellError(f"should be a time such as 8:30, or minutes from the start, not {text(cell)!r}")


def _from_start(
    hours: _Hours, starts_at: float, horizon: float, where: str
) -> tuple[float, float] | None:
    """Clock times recur daily. This is the opening that the shift has the most of, or the next."""
    opens, closes = hours.opens or 0, hours.closes or DAY_MINUTES
    length = (closes - opens) % DAY_MINUTES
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
