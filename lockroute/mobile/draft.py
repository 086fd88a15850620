"""A plan in site numbers and without times, and the way between it and a `Plan`."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from lockroute.core.plan import Plan, Route, Stop
from lockroute.core.types import Floats, Ints
from lockroute.mobile.arrays import EPSILON, Arrays
from lockroute.mobile.check import check, cover_of
from lockroute.mobile.instance import VEHICLE

Tour: TypeAlias = Sequence[tuple[int, int]]
"""The hub and the load of each stop."""


class Draft(NamedTuple):
    """`cover` has each site's hub, or 0 for none. It may be late, or lack points and parcels."""

    cover: Ints
    tours: Sequence[Tour]


def hub_demands(arrays: Arrays, cover: Ints) -> Ints:
    demands = np.zeros(len(cover), dtype=np.int64)
    np.add.at(demands, cover[cover > 0], arrays.demand[cover > 0])
    return demands


def hub_windows(arrays: Arrays, cover: Ints) -> Floats:
    windows, members = arrays.windows.copy(), np.flatnonzero(cover)
    np.maximum.at(windows[:, 0], cover[members], arrays.windows[members, 0])
    np.minimum.at(windows[:, 1], cover[members], arrays.windows[members, 1])
    return windows


def repaired_cover(arrays: Arrays, wishes: Sequence[int]) -> Ints:
    """Grants each point its wish for a hub as far as the rules allow. The others get none."""
    cover = np.zeros(len(wishes), dtype=np.int64)
    hubs = [site for site, hub in enumerate(wishes) if hub == site and arrays.may_cover[hub, hub]]
    groups = {hub: Group(arrays, hub) for hub in hubs}
    for site, hub in enumerate(wishes):
        if arrays.demand[site] and hub in groups and (hub == site or groups[hub].admit(site)):
            cover[site] = cover[hub] = hub
    return cover


class Group:
    """The points of one hub, while they are gathered."""

    def __init__(self, arrays: Arrays, hub: int) -> None:
        fleet = arrays.district.fleet
        self.arrays, self.hub = arrays, hub
        self.opens, self.closes = arrays.windows[hub]
        self.room = math.inf if fleet.count is None else fleet.count * fleet.capacity
        self.room -= int(arrays.demand[hub])

    def admit(self, site: int) -> bool:
        """Takes the point in, if it is near, shares some time and the whole fleet has room."""
        (opens, closes), demand = self.arrays.windows[site], int(self.arrays.demand[site])
        opens, closes = max(opens, self.opens), min(closes, self.closes)
        if not self.arrays.may_cover[site, self.hub] or opens >= closes or demand > self.room:
            return False
        self.opens, self.closes, self.room = opens, closes, self.room - demand
        return True


def to_draft(arrays: Arrays, plan: Plan) -> Draft:
    """Leaves out the points, stops and parcels that do not fit the district. Ignores times."""
    district, given = arrays.district, cover_of(plan)
    index = {point.id: site for site, point in enumerate(district.points, 1)}
    wishes = [0, *(index.get(given.get(name, name), 0) for name in index)]
    named = set(given.values())
    wishes = [hub if district.sites[hub].id in named else 0 for hub in wishes]
    cover = repaired_cover(arrays, wishes)
    owed, tours = hub_demands(arrays, cover).tolist(), []
    for route in plan.routes[: district.fleet.count]:
        tour: dict[int, int] = {}
        for stop in route.visits[: 1 if district.stay_parked else None]:
            hub = index.get(stop.point, 0)
            wanted = district.fleet.capacity if stop.load is None else int(stop.load)
            if hub not in tour and (load := min(wanted, district.fleet.capacity, owed[hub])) > 0:
                tour[hub] = load
                owed[hub] -= load
        tours.append(list(tour.items()))
    return Draft(cover, [tour for tour in tours if tour])


def to_plan(arrays: Arrays, draft: Draft) -> Plan:
    """Sets the times. A plan that breaks a rule gets no cost, so that none is reported for it."""
    district, fleet = arrays.district, arrays.district.fleet
    ids, windows = [site.id for site in district.sites], hub_windows(arrays, draft.cover)
    timed = [_timed(arrays, tour, windows) for tour in draft.tours]
    routes = tuple(
        Route(
            VEHICLE,
            stops,
            name=f"{VEHICLE}-{number}",
            start=start,
            end=end,
            driving_minutes=driving,
        )
        for number, (start, end, driving, stops) in enumerate(timed, 1)
    )
    parts = {
        "lockers": fleet.fixed_cost * len(routes),
        "driving": fleet.cost_per_minute * math.fsum(driving for _, _, driving, _ in timed),
    }
    if fleet.purchase_cost:
        parts["purchase"] = fleet.purchase_cost * len(routes)
    cover = {ids[site]: ids[hub] for site, hub in enumerate(draft.cover.tolist()) if hub}
    plan = Plan(routes, cover=cover, cost=math.fsum(parts.values()), cost_parts=parts)
    return plan if check(district, plan) else Plan(routes, cover=cover)


def _timed(
    arrays: Arrays, tour: Tour, windows: Floats
) -> tuple[float, float, float, tuple[Stop, ...]]:
    """Starts at the first whole minute that needs no waiting, or else as late as it may."""
    district, path = arrays.district, [0, *(hub for hub, _ in tour), 0]
    legs = district.travel[path[:-1], path[1:]]
    stays = district.unload_minutes * np.array([load for _, load in tour], dtype=float)
    offsets = np.cumsum(legs + np.concatenate([[0.0], stays]))
    with np.errstate(invalid="ignore"):  # Where there is no road.
        opens, closes = windows[path[1:]].T - offsets
    start = clock = max(0.0, float(min(np.ceil(max(0.0, opens.max()) - EPSILON), closes.min())))
    stops = []
    for (hub, load), leg, stay in zip(tour, legs.tolist(), stays.tolist(), strict=False):
        arrival, first = clock + leg, float(windows[hub, 0])
        if district.allow_waiting or arrival > first - EPSILON:
            arrival = max(arrival, first)
        clock = arrival + stay
        name = district.points[hub - 1].id
        stops.append(Stop(name, arrival=arrival, departure=clock, load=load))
    return start, clock + float(legs[-1]), math.fsum(legs), tuple(stops)
