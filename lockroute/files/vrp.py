"""VRPLIB files as shifts.

A customer is a locker, and each unit of its demand a required parcel. The parcels of a mutually
exclusive group accept any of its customers.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from lockroute.core.errors import InputError, suggest
from lockroute.core.sites import Depot
from lockroute.core.types import Floats
from lockroute.shift.instance import LIMITS, Locker, Parcel, Shift, Van

ROUNDINGS = {
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "tenths": lambda lengths: np.floor(10 * lengths) / 10,
    "none": lambda lengths: lengths,
}
_TYPED_ROUNDINGS: dict[Any, Callable[[Floats], Floats]] = {
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
    "EXACT_2D": lambda lengths: np.round(1000 * lengths),
}
_READ = {"name", "dimension", "capacity", "vehicles", "distance", "service_time", "node_coord"}
_READ |= {"demand", "depot", "time_window", "mutually_exclusive_group", "edge_weight"}
_IGNORED = {"comment", "type", "edge_weight_type", "edge_weight_format", "node_coord_type"}
_IGNORED |= {"display_data_type", "display_data"}


def is_vrplib(content: bytes) -> bool:
    narrow = content.replace(b"\0", b"")  # UTF-16 reads as ASCII without its zeros.
    return re.search(rb"[\r\n][ \t]*[A-Z_]+_SECTION[ \t:]*[\r\n]", narrow) is not None


def parse_vrp(content: bytes, rounding: str | None = None) -> Shift:
    """By default, distances are rounded unless the coordinates are written with decimals."""
    if rounding is not None and rounding not in ROUNDINGS:
        raise InputError(f"unknown rounding {rounding!r} {suggest(rounding, ROUNDINGS)}")
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    try:
        data = parse_vrplib(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, IndexError, KeyError) as error:
        raise InputError(f"is not valid VRPLIB: {error}") from None
    faults = [f"{key.upper()} is not supported" for key in data if key not in _READ | _IGNORED]
    faults += [
        f"{x.upper()} is missing" for x in ("dimension", "capacity", "demand") if x not in data
    ]
    if faults:
        raise InputError(faults)
    return _shift(data, rounding)


def _shift(data: dict[str, Any], rounding: str | None) -> Shift:
    size = int(_numbers(data, "dimension", (), whole=True))
    if not 1 <= size <= LIMITS["lockers"] + 1:
        raise InputError(f"DIMENSION is {size:,}, and the limit is {LIMITS['lockers'] + 1:,}")
    depots = np.ravel(data.get("depot", [0])).tolist()
    if len(depots) != 1 or depots[0] not in range(size):
        raise InputError("DEPOT_SECTION must name exactly one node")
    order = [int(depots[0]), *(node for node in range(size) if node != depots[0])]
    demand = _numbers(data, "demand", (size,), whole=True).astype(np.int64)
    travel = _travel(data, size, rounding)[np.ix_(order, order)]
    service = np.zeros(size)
    if "service_time" in data:
        service += _numbers(data, "service_time", (size,) if np.ndim(data["service_time"]) else ())

    limit, hours = float(travel.max(axis=1).sum() + service.sum()), [None] * size
    if "time_window" in data:
        windows = _numbers(data, "time_window", (size, 2))
        windows = np.maximum(windows - windows[order[0], 0], 0)
        limit = float(windows[order[0], 1])
        windows[:, 1] += service  # A window bounds the start of service; opening hours, its end.
        hours = windows.tolist()
    if "distance" in data:
        if "time_window" in data:
            raise InputError("DISTANCE together with time windows is not supported")
        limit = float(_numbers(data, "distance", ()))

    parcels = _parcels(data, demand, order)
    # A customer without demand still needs a visit: its parcel has a size with cells of its own.
    num_visits = sum(parcel.size == "visit" for parcel in parcels)
    cells = {"visit": num_visits} if num_visits else {}
    cells["unit"] = int(_numbers(data, "capacity", (), whole=True))
    count = int(_numbers(data, "vehicles", (), whole=True)) if "vehicles" in data else None
    points = [[None, None]] * size
    if "node_coord" in data:
        points = _numbers(data, "node_coord", (size, 2)).tolist()
    return Shift(
        name=str(data["name"]) if "name" in data else None,
        sizes=list(cells),
        depot=Depot(str(order[0] + 1), x=points[order[0]][0], y=points[order[0]][1]),
        lockers=[
            Locker(
                str(node + 1),
                {"unit": int(demand[node])} if demand[node] else {"visit": 1} if num_visits else {},
                x=points[node][0],
                y=points[node][1],
                stop_minutes=service[node],
                open=hours[node],
            )
            for node in order[1:]
        ],
        vans=[Van("van", cells, fixed_cost=0, cost_per_minute=1, shift_minutes=limit, count=count)],
        parcels=parcels,
        travel_minutes=travel,
    )


def _parcels(data: dict[str, Any], demand: Any, order: list[int]) -> list[Parcel]:
    groups = [np.ravel(group).tolist() for group in data.get("mutually_exclusive_group", [])]
    grouped, customers = [node for group in groups for node in group], {x + 1 for x in order[1:]}
    if len(set(grouped)) < len(grouped) or not set(grouped) <= customers:
        raise InputError("MUTUALLY_EXCLUSIVE_GROUP_SECTION must name each customer at most once")
    groups = [[int(node) for node in group] for group in groups if group]
    groups += [[node] for node in sorted(customers - set(grouped))]
    if (total := sum(int(demand[group[0] - 1]) for group in groups)) > LIMITS["parcels"]:
        raise InputError(f"the demand is {total:,} in all, and the limit is {LIMITS['parcels']:,}")
    parcels = []
    for group in groups:
        units, lockers = int(demand[group[0] - 1]), tuple(map(str, group))
        if any(demand[node - 1] != units for node in group):
            raise InputError(f"the group of nodes {', '.join(lockers)} has unequal demands")
        for unit in range(1, max(units, 1) + 1):
            size = "unit" if units else "visit"
            parcels.append(Parcel(f"{group[0]}-{unit}", size, lockers, 0, required=True))
    return parcels


def _travel(data: dict[str, Any], size: int, rounding: str | None) -> Floats:
    if "edge_weight" in data:
        return _numbers(data, "edge_weight", (size, size))
    kind = data.get("edge_weight_type")
    if kind not in ("EUC_2D", *_TYPED_ROUNDINGS) or "node_coord" not in data:
        raise InputError(f"needs EDGE_WEIGHT_SECTION, or coordinates of type EUC_2D, not {kind}")
    x, y = _numbers(data, "node_coord", (size, 2)).T
    lengths = np.hypot(x - x[:, None], y - y[:, None])
    if rounding is None and kind in _TYPED_ROUNDINGS:
        return np.asarray(_TYPED_ROUNDINGS[kind](lengths))
    usual = "nearest" if data["node_coord"].dtype.kind == "i" else "none"
    return np.asarray(ROUNDINGS[rounding or usual](lengths))


def _numbers(data: dict[str, Any], key: str, shape: tuple[int, ...], whole: bool = False) -> Floats:
    try:
        values = np.array(data[key], dtype=float)
    except (ValueError, OverflowError):
        raise InputError(
            f"{key.upper()} has a ragged row, or text where a number belongs"
        ) from None
    if values.shape != shape:
        wanted = " by ".join(map(str, shape)) or "1"
        raise InputError(f"{key.upper()} has {values.size} numbers, but needs {wanted}")
    if not (np.abs(values) < 1e15).all() or (whole and ((values < 0) | (values % 1 > 0)).any()):
        raise InputError(f"{key.upper()} must be {'whole and not negative' if whole else 'finite'}")
    return values
