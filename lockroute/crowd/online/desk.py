"""One decision laid out for the kernels: where the courier can drop, and what each parcel gains.

The simulation and the dispatch call both go: `begin`, `commit` for each parcel aboard, `consider`
for the parcels that wait, then `choose` in `loading.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import layout, record, records
from lockroute.core.types import Floats, Ints, Record, Records
from lockroute.crowd.online.terms import Terms

# Inflation stops at a million, or else the oldest parcel's gain would round all others to zero.
_MAX_LOG_INFLATION = math.log(1e6)

_CALL = layout(
    here=np.int64,
    space=np.int64,  # In the courier's vehicle.
    is_stopping=np.bool_,  # Whether she stops here anyway.
    stops=np.int64,  # A bit for each point ahead that has room.
    committed=np.int64,  # Those of `stops` that she makes anyway.
    relief=np.float64,  # The price of a compartment here.
    num_bays=np.int64,
    num_groups=np.int64,
    num_candidates=np.int64,
    is_optimal=np.bool_,
)
# The free compartments at a point ahead. Those in reserve are a bay of their own.
_BAY = layout(
    point=np.int64,
    stop=np.int64,  # Its bit.
    room=np.int64,
    is_reserve=np.bool_,
    price=np.float64,
    left=np.int64,  # This and the next three are the state of `loading.py`.
    entrant=np.int64,
    reach=np.float64,
    via=np.int64,
)
_CANDIDATE = layout(parcel=np.int64, group=np.int64, bay=np.int64)
# The candidates for one destination, oldest first. Those before `next` are loaded.
_GROUP = layout(destination=np.int64, start=np.int64, next=np.int64, end=np.int64)


class Desk(NamedTuple):
    values: Floats
    legs: Floats
    rules: Record
    lockers: Records
    call: Record
    bays: Records
    groups: Records
    candidates: Records
    gains: Floats
    """By candidate and bay. Zero where the parcel may not go, or would gain nothing."""
    branches: Ints


def new_desk(terms: Terms, lockers: Records, max_points: int, max_candidates: int) -> Desk:
    """Room for a journey of `max_points`."""
    return Desk(
        terms.values,
        terms.legs,
        terms.rules,
        lockers,
        record(_CALL),
        records(_BAY, 2 * max_points),
        records(_GROUP, len(lockers)),
        records(_CANDIDATE, max_candidates),
        np.empty((max_candidates, 2 * max_points)),
        np.empty((max_points + 1, 2), dtype=np.int64),
    )


@kernel
def begin(desk: Desk, points: Ints, first: int, end: int, space: int) -> None:
    """Clears the desk for a courier whose journey from here on is `points[first:end]`."""
    call = desk.call
    call.here, call.space, call.is_stopping = points[first], space, False
    call.stops = call.committed = call.num_bays = call.num_groups = call.num_candidates = 0
    call.relief = _price(desk, call.here)
    for position in range(first + 1, end):
        point, stop = points[position], 1 << (position - first)
        if point != call.here and not _stop_at(desk, point):
            free, reserve = desk.lockers[point].free, desk.lockers[point].reserve
            _add_bay(desk, point, stop, free - reserve, False)
            _add_bay(desk, point, stop, min(free, reserve), True)


@inlined
def commit(desk: Desk, point: int) -> None:
    """Notes that a parcel aboard makes the courier stop at `point`."""
    desk.call.is_stopping |= point == desk.call.here
    desk.call.committed |= _stop_at(desk, point)


@kernel
def consider(desk: Desk, parcel: int, destination: int, days: float) -> bool:
    """Makes a parcel that was sent `days` ago a candidate, if it could be part of the best load.

    Parcels must come by destination, oldest first. No parcel gains more than an older one for
    its destination, so after the first that is refused, the rest would be too.
    """
    call, groups, row = desk.call, desk.groups, desk.call.num_candidates
    is_first = call.num_groups == 0 or groups[call.num_groups - 1].destination != destination
    if not is_first and row - groups[call.num_groups - 1].start == call.space:
        return False
    inflation = math.exp(min(desk.rules.log_inflation * days, _MAX_LOG_INFLATION))
    can_gain = False
    for column in range(call.num_bays):
        bay = desk.bays[column]
        progress = desk.values[call.here, destination] - desk.values[bay.point, destination]
        gain = inflation * progress - desk.legs[call.here, bay.point] + call.relief
        if bay.point != destination:
            gain = 0.0 if bay.is_reserve or progress <= 0 else gain - bay.price
        desk.gains[row, column] = max(gain, 0.0)
        can_gain |= gain > 0
    if can_gain:
        if is_first:
            groups[call.num_groups].destination, groups[call.num_groups].start = destination, row
            call.num_groups += 1
        desk.candidates[row].parcel, desk.candidates[row].group = parcel, call.num_groups - 1
        groups[call.num_groups - 1].end = call.num_candidates = row + 1
    return can_gain


@kernel
def _add_bay(desk: Desk, point: int, stop: int, room: int, is_reserve: bool) -> None:
    if room > 0:
        bay = desk.bays[desk.call.num_bays]
        bay.point, bay.stop, bay.room, bay.is_reserve = point, stop, room, is_reserve
        bay.price = _price(desk, point)
        desk.call.num_bays += 1
        desk.call.stops |= stop


@inlined
def _stop_at(desk: Desk, point: int) -> int:
    for column in range(desk.call.num_bays):
        if desk.bays[column].point == point:
            return int(desk.bays[column].stop)
    return 0


@inlined
def _price(desk: Desk, point: int) -> float:
    """Next to nothing up to half full, and then steeply more."""
    load = 1 - desk.lockers[point].free / max(desk.lockers[point].capacity, 1)
    return float(desk.rules.full_price * load * load * load * load)
