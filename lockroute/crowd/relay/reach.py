"""The roads and periods that each driver and parcel can reach. Methods look at no others."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints, Records
from lockroute.crowd.relay.network import Network
from lockroute.crowd.relay.solution import Solution, Visits

# A driver can enter a road from period `first` to `last`. Doing so costs `excess` at least.
LANE = np.dtype(
    [(name, np.int64) for name in ("driver", "road", "first", "last")] + [("excess", float)]
)
# A parcel can enter a lane from period `first` to `last`.
HAUL = np.dtype([(name, np.int64) for name in ("parcel", "lane", "first", "last")])
Lanes: TypeAlias = Records
Hauls: TypeAlias = Records

_ROUNDS = 3  # Of pruning lanes and hauls by each other. Later ones remove next to nothing.


class Reach(NamedTuple):
    """Lanes of the drivers who could carry something, and the hauls that use them."""

    lanes: Lanes
    hauls: Hauls


def reach(
    network: Network,
    drivers: Iterable[int],
    parcels: Iterable[int],
    fixed: Solution,
    budget: Budget,
    max_sharing: float = math.inf,
) -> Reach | None:
    """What a cheapest plan that adds these to `fixed` could use. None if time runs out.

    A driver's excess is never worth more than all that their parcels could save. A heuristic may
    take it that no more than `max_sharing` parcels pay for one detour.
    """
    free = [x for x in drivers if x in network.own_ways]
    parcels = [x for x in parcels if network.saving(x) > 0]
    savings = np.array([max(0.0, network.saving(x)) for x in range(len(network.parcels))])
    most = min(savings.sum(), max_sharing * savings.max(initial=1.0))
    own_excess, worth = np.zeros(len(network.drivers)), np.full(len(network.drivers), most)
    own_excess[free] = list(map(network.own_excess, free))
    kept = [_lanes_on(network, driver, route) for driver, route in fixed.routes.items()]
    lanes = np.concatenate([*kept, open_lanes(network, free, most)])
    for _ in range(_ROUNDS):
        affordable = (own_excess + worth.clip(max=most)) * (1 + 1e-9)
        lanes = lanes[lanes["excess"] <= affordable[lanes["driver"]]]
        found = [np.empty(0, HAUL)]
        worth[:] = 0
        for parcel in parcels:
            if budget.is_spent():
                return None
            found.append(hauls_of(network, parcel, lanes, network.penalties[parcel]))
            worth[np.unique(lanes["driver"][found[-1]["lane"]])] += savings[parcel]
        parcels = [x for x, hauls in zip(parcels, found[1:], strict=True) if len(hauls)]
    hauls = np.concatenate([*found, _fixed_hauls(network, lanes, fixed)])
    is_useful = np.isin(lanes["driver"], lanes["driver"][hauls["lane"]])
    hauls["lane"] = (is_useful.cumsum() - 1)[hauls["lane"]]
    return Reach(lanes[is_useful], hauls)


def open_lanes(network: Network, drivers: Iterable[int], max_excess: float) -> Lanes:
    """Those that add no more than `max_excess` to what the driver's own way costs."""
    blocks, tail, head = [np.empty(0, LANE)], network.tail, network.head
    for driver in drivers:
        origin, goal, earliest, latest = network.drivers[driver]
        first = earliest + network.periods[origin, tail]
        last = latest - network.road_periods - network.periods[head, goal]
        roads = np.flatnonzero((first <= last) & (head != origin) & (tail != goal))
        if network.capacity[driver] and origin != goal:
            km = _km_by_way_of(network, roads, origin, goal)
            excess = np.maximum(0.0, km * (1 - 1e-12) - network.free_km[driver])
            cost = network.costs.per_excess_km * excess
            lanes = _table(LANE, driver, roads, first[roads], last[roads], cost)
            blocks.append(lanes[cost <= (network.own_excess(driver) + max_excess) * (1 + 1e-9)])
    return np.concatenate(blocks)


def hauls_of(network: Network, parcel: int, lanes: Lanes, max_cost: float) -> Hauls:
    """The lanes that lie on some chain of drivers from its origin to its destination, in time."""
    origin, goal, earliest, latest = network.parcels[parcel]
    near = np.flatnonzero((lanes["last"] >= earliest) & (lanes["first"] < latest))
    roads = lanes["road"][near]
    km = _km_by_way_of(network, roads, origin, goal)
    is_near = np.isfinite(km) & (network.head[roads] != origin) & (network.tail[roads] != goal)
    is_near[is_near] = network.costs.per_carried_km * km[is_near] <= max_cost
    near, roads = near[is_near], roads[is_near]
    tail, head, periods = network.tail[roads], network.head[roads], network.road_periods[roads]
    first, last = lanes["first"][near], lanes["last"][near]
    size = len(network.index)
    soonest = _soonest(size, origin, earliest, tail, head, first, last, periods)
    # The latest arrivals are the soonest ones when time and roads run backwards.
    back = -_soonest(size, goal, -latest, head, tail, -last - periods, -first - periods, periods)
    first, last = np.maximum(first, soonest[tail]), np.minimum(last, back[head] - periods)
    fits = first <= last
    return _table(HAUL, parcel, near[fits], first[fits], last[fits])


def _soonest(
    size: int, start: int, time: int, tail: Ints, head: Ints, first: Ints, last: Ints, periods: Ints
) -> Floats:
    times = np.full(size, np.inf)
    times[start] = time
    while True:
        leaves = np.maximum(times[tail], first)
        is_sooner = (leaves <= last) & (leaves + periods < times[head])
        if not is_sooner.any():
            return times
        np.minimum.at(times, head[is_sooner], (leaves + periods)[is_sooner])


def _km_by_way_of(network: Network, roads: Ints, origin: int, goal: int) -> Floats:
    ends = network.km[origin, network.tail[roads]] + network.km[network.head[roads], goal]
    return np.asarray(ends + network.road_km[roads])


def _lanes_on(network: Network, driver: int, route: Visits) -> Lanes:
    roads = [network.road_numbers[here.node, there.node] for here, there in pairwise(route)]
    times = [visit.departure for visit in route[:-1]]
    return _table(LANE, driver, roads, times, times, 0.0)


def _fixed_hauls(network: Network, lanes: Lanes, fixed: Solution) -> Hauls:
    keys = zip(lanes["driver"].tolist(), network.tail[lanes["road"]].tolist(), strict=True)
    lane_from = {key: lane for lane, key in enumerate(keys)}
    hauls = [
        (parcel, lane_from[ride.driver, visit.node], visit.departure, visit.departure)
        for parcel, rides in fixed.rides.items()
        for ride in rides
        for visit in fixed.visits(ride)[:-1]
    ]
    return np.array(hauls, HAUL)


def _table(kind: np.dtype[np.void], *columns: Any) -> Records:
    return np.asarray(np.rec.fromarrays(np.broadcast_arrays(*columns), dtype=kind)).view(kind)
