"""The vans table."""

from dataclasses import replace

from lockroute.files.doubts import warn
from lockroute.files.tables.grid import Cell, key_of
from lockroute.files.tables.header import Column
from lockroute.files.tables.ids import identifier
from lockroute.files.tables.numbers import COUNT, MINUTES, MONEY
from lockroute.files.tables.table import Table
from lockroute.shift.instance import Van

_SHORTEST_LIKELY_SHIFT = 15


def _count(cell: Cell) -> float | None:
    return None if key_of(cell) in ("unlimited", "any", "inf", "na", "null") else COUNT.read(cell)


COLUMNS = [
    Column(
        "id",
        identifier,
        "van, van id, van type, vehicle, vehicle id, vehicle type, type, name",
        True,
    ),
    Column("count", _count, "number, quantity, qty, vans, number of vans, van count"),
    Column("fixed_cost", MONEY, "fixed, fixed costs, cost per day, daily cost", True),
    Column("cost_per_minute", MONEY, "cost per min, cost min, cost minute, per minute", True),
    Column(
        "shift_minutes",
        replace(MINUTES, may_be_time=True),
        "shift, shift length, shift duration, max minutes",
        True,
    ),
]


def read_vans(table: Table, cells: list[dict[str, int]]) -> list[Van]:
    """`cells` has those of each row."""
    columns = [table.values(name) for name in ("fixed_cost", "cost_per_minute", "shift_minutes")]
    # A blank means unlimited, but a dash may as well mean none.
    columns.append(table.read(table.header.found.get("count"), _count, is_literal=True))
    vans = []
    for row, name, room, fixed, rate, minutes, count in zip(
        table.rows, table.ids(), cells, *columns, strict=True
    ):
        if not room and not table.faults.found:
            warn(table.place(row), "gives no cells, so this van carries nothing")
        if minutes and minutes < _SHORTEST_LIKELY_SHIFT:
            where = table.place(row, "shift_minutes")
            warn(where, f"is read as {minutes:g} minutes. For hours, write {minutes:g} h")
        vans.append(
            Van(
                name,
                room,
                fixed_cost=fixed,
                cost_per_minute=rate,
                shift_minutes=minutes,
                count=count,
            )
        )
    return vans
