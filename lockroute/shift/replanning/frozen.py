"""Frozen routes: taken out of the shift before the search, and put back after it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from lockroute.core.plan import Plan, Route, Undelivered
from lockroute.shift.explain import Reason
from lockroute.shift.instance import Locker, Shift
from lockroute.shift.plans import transport_costs


def closed_by(shift: Shift, frozen: Sequence[Route]) -> dict[str, str]:
    """The lockers that the frozen routes leave no visit to, each with one of its vans."""
    van_at = {stop.locker: str(route.name) for route in frozen for stop in route.visits}
    still_open = {locker.id for locker in _lockers_left(shift, frozen)}
    return {locker: name for locker, name in van_at.items() if locker not in still_open}


def _lockers_left(shift: Shift, frozen: Sequence[Route]) -> list[Locker]:
    """Less the visits and the very compartments that the frozen routes take."""
    stops_at, lockers = defaultdict(list), []
    for stop in (stop for route in frozen for stop in route.visits):
        stops_at[stop.locker].append(stop)
    for locker in shift.lockers:
        if not (stops := stops_at[locker.id]):
            lockers.append(locker)
        elif visits := (locker.max_visits or shift.max_visits) - len(stops):
            used = Counter(size for stop in stops for size in stop.compartments)
            free = {size: count - used[size] for size, count in locker.free.items()}
            lockers.append(replace(locker, free=free, max_visits=visits))
    return lockers


def fields_without(shift: Shift, frozen: Sequence[Route], idle: Sequence[str]) -> dict[str, Any]:
    """The fields of the shift that is left to plan. `idle` has a type for each van out of use."""
    fields, closed = shift.__getstate__(), closed_by(shift, frozen)
    gone = Counter([*idle, *(route.van for route in frozen)])
    loaded = {parcel for route in frozen for stop in route.visits for parcel in stop.parcels}
    fields["vans"] = [
        van if van.count is None else replace(van, count=max(0, van.count - gone[van.id]))
        for van in shift.vans
    ]
    fields["lockers"] = _lockers_left(shift, frozen)
    fields["parcels"] = [parcel for parcel in shift.parcels if parcel.id not in loaded]
    if closed:
        rows = [row for row, site in enumerate(shift.sites) if site.id not in closed]
        fields["travel_minutes"] = shift.travel[np.ix_(rows, rows)]
        fields["distance_km"] = None if shift.km is None else shift.km[np.ix_(rows, rows)]
        fields["parcels"] = [
            replace(parcel, lockers=[name for name in parcel.lockers if name not in closed])
            for parcel in fields["parcels"]
        ]
    return fields


def with_frozen(shift: Shift, rest: Plan, frozen: Sequence[Route]) -> Plan:
    """The plan for the whole shift, from that for the rest."""
    if not frozen:
        return rest
    routes = (*frozen, *rest.routes)
    parts = {**rest.cost_parts, **transport_costs(shift, routes)}
    return replace(
        rest,
        routes=routes,
        undelivered=tuple(_explained(shift, rest.undelivered, frozen)),
        cost=math.fsum(parts.values()),
        cost_parts=parts,
    )


def _explained(
    shift: Shift, undelivered: Sequence[Undelivered], frozen: Sequence[Route]
) -> Iterator[Undelivered]:
    """The rest of the shift knows nothing of the lockers and compartments that were taken."""
    closed, parcels = closed_by(shift, frozen), {x.id: x for x in shift.parcels}
    taken = {(x.locker, size) for route in frozen for x in route.visits for size in x.compartments}
    for left in undelivered:
        parcel = parcels[left.parcel]
        slots = product(parcel.lockers, shift.sizes[shift.sizes.index(parcel.size) :])
        if parcel.lockers and all(locker in closed for locker in parcel.lockers):
            remedy = f"pin the stops of {closed[parcel.lockers[0]]} instead of freezing it"
            yield replace(left, reason="route_frozen", remedy=remedy)
        elif left.reason == Reason.FITS_NO_COMPARTMENT and not taken.isdisjoint(slots):
            yield replace(left, reason=Reason.LOCKERS_FULL.value)
        else:
            yield left
