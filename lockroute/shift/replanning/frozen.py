"""Frozen routes: taken out of the shift before the search, and put back after it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.plan import Plan, Route, Stop, Undelivered
from lockroute.shift.check import broken_rules
from lockroute.shift.instance import Shift
from lockroute.shift.plans import rewritten, transport_costs


def refreshed(shift: Shift, routes: Sequence[Route]) -> list[Route]:
    """The routes with today's times, less cancelled parcels. They must still be possible."""
    current = {parcel.id for parcel in shift.parcels}
    routes = [
        replace(
            route,
            stops=[Stop(x.locker, [y for y in x.parcels if y in current]) for x in route.stops],
        )
        for route in routes
    ]
    if faults := broken_rules(shift, routes):
        raise InputError(f"a frozen route is no longer possible: {fault}" for fault in faults)
    return rewritten(shift, routes)


def fields_without(shift: Shift, frozen: Sequence[Route], idle: Sequence[str]) -> dict[str, Any]:
    """The fields of the shift that is left to plan. `idle` has a type for each van out of use."""
    fields = shift.__getstate__()
    gone = Counter([*idle, *(route.van for route in frozen)])
    fields["vans"] = [
        van if van.count is None else replace(van, count=max(0, van.count - gone[van.id]))
        for van in shift.vans
    ]
    taken = {stop.locker for route in frozen for stop in route.stops}
    if taken:
        loaded = {parcel for route in frozen for stop in route.stops for parcel in stop.parcels}
        rows = [row for row, site in enumerate(shift.sites) if site.id not in taken]
        fields["travel_minutes"] = shift.travel[np.ix_(rows, rows)]
        fields["lockers"] = [locker for locker in shift.lockers if locker.id not in taken]
        fields["parcels"] = [
            replace(parcel, lockers=[name for name in parcel.lockers if name not in taken])
            for parcel in shift.parcels
            if parcel.id not in loaded
        ]
    return fields


def with_frozen(shift: Shift, rest: Plan, frozen: Sequence[Route]) -> Plan:
    """The plan for the whole shift, from that for the rest."""
    if not frozen:
        return rest
    van_at = {stop.locker: route.name for route in frozen for stop in route.stops}
    accepted = {parcel.id: parcel.lockers for parcel in shift.parcels}

    def explained(left: Undelivered) -> Undelivered:
        lockers = accepted[left.parcel]
        if not lockers or not all(locker in van_at for locker in lockers):
            return left
        remedy = f"pin the stops of {van_at[lockers[0]]} instead of freezing it"
        return replace(left, reason="route_frozen", remedy=remedy)

    routes = (*frozen, *rest.routes)
    parts = {**rest.cost_parts, **transport_costs(shift, routes)}
    return replace(
        rest,
        routes=routes,
        undelivered=tuple(map(explained, rest.undelivered)),
        cost=math.fsum(parts.values()),
        cost_parts=parts,
    )
