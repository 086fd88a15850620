"""Turns a van and a set of lockers into a trip: ordered, on time and priced."""

from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import SLACK_MINUTES, ShiftArrays
from lockroute.shift.changes.shares import fair_shares
from lockroute.shift.solution import Tour, timetable
from lockroute.shift.tsp.cache import Tsp
from lockroute.shift.tsp.hours import Hours, make_punctual


@dataclass(slots=True, eq=False)
class Trip:
    """A tour that is on time when empty. Its van and shift leave room for `room` parcels."""

    van: int
    sites: tuple[int, ...]
    cost: float
    room: int
    packed: bytes
    """Van, room, length and sites as 32-bit integers: joined, these feed a kernel."""


class Router:
    """Makes the trips of one shift."""

    def __init__(self, arrays: ShiftArrays, tsp: Tsp) -> None:
        self.arrays, self.tsp = arrays, tsp
        self._stop_minutes = arrays.stop_minutes.tolist()
        costs = arrays.fixed_cost, arrays.cost_per_minute, arrays.shift_minutes
        self._vans = [tuple(van) for van in np.column_stack([*costs, arrays.van_room]).tolist()]

    def trip(self, van: int, sites: Collection[int]) -> Trip | None:
        """In the best order found. None if that is late."""
        order = self.tsp.route(sites)
        if self.arrays.has_hours and len(order) > 1:
            reordered = np.array(order)
            make_punctual(self._hours, reordered, self.arrays.shift_minutes[van])
            order = tuple(reordered.tolist())
        return self.in_order(van, order)

    def in_order(self, van: int, sites: tuple[int, ...]) -> Trip | None:
        """None if late."""
        arrays, road = self.arrays, self.arrays.travel.item
        fixed_cost, cost_per_minute, shift_minutes, room = self._vans[van][:4]
        driving = sum(map(road, (0, *sites), (*sites, 0)))
        standing = sum(map(self._stop_minutes.__getitem__, sites))
        spare = shift_minutes + SLACK_MINUTES - driving - standing
        if spare < 0 or (arrays.has_hours and not timetable(arrays, Tour(van, sites)).is_on_time):
            return None
        room = int(room if room * arrays.unload_minutes <= spare else spare / arrays.unload_minutes)
        packed = array("i", (van, room, len(sites), *sites)).tobytes()
        return Trip(van, sites, fixed_cost + cost_per_minute * driving, room, packed)

    def spare_vans(self, in_use: Iterable[Trip]) -> list[int]:
        """The van types of which one is left. Of types that are alike, the first."""
        used, kinds = Counter(trip.van for trip in in_use), dict[tuple[float, ...], int]()
        for van, count in enumerate(self.arrays.van_count.tolist()):
            if used[van] < count:
                kinds.setdefault(self._vans[van], van)
        return list(kinds.values())

    def all_vans(self) -> list[int]:
        return list(np.flatnonzero(self.arrays.van_count).tolist())

    def are_alike(self, van: int, other: int) -> bool:
        return self._vans[van] == self._vans[other]

    def nearest(self, count: int) -> list[list[int]]:
        """For each site, the lockers that are quickest to reach, or to come from."""
        travel, lists = self.arrays.travel, [list[int]()]
        rank = min(count, len(travel)) - 1
        for site in range(1, len(travel)):
            apart = np.minimum(travel[site], travel[:, site])
            apart[[0, site]] = np.inf
            close = np.flatnonzero(apart <= np.partition(apart, rank)[rank])
            close = close[np.argsort(apart[close], kind="stable")[:count]]
            lists.append(close[apart[close] < np.inf].tolist())
        return lists

    def way_round(self, site: int) -> set[int]:
        """The lockers on the quickest ways to a site and back, for when the direct ones fail."""
        sites = set()
        for previous in self._trees:
            here = site
            while here:
                sites.add(here)
                here = previous[here]
        return sites

    @cached_property
    def _trees(self) -> list[Sequence[int]]:
        travel, stop_minutes = self.arrays.travel, self.arrays.stop_minutes
        return [_quickest_ways(each, stop_minutes).tolist() for each in (travel, travel.T)]

    @cached_property
    def _hours(self) -> Hours:
        arrays = self.arrays
        travel = np.ascontiguousarray(arrays.travel).view()
        travel.setflags(write=False)
        unloading = arrays.unload_minutes * np.ceil(fair_shares(arrays).load[:, 0])
        opens, closes = np.array([arrays.opens, arrays.closes], dtype=float)
        return Hours(travel, opens, closes, arrays.stop_minutes, unloading)


def _quickest_ways(travel: Floats, stop_minutes: Floats) -> Ints:
    """Each site's predecessor on its way from the depot, by Dijkstra's method. 0 if it has none."""
    arrival, previous = travel[0].copy(), np.zeros(len(travel), np.int64)
    is_open = np.arange(len(travel)) > 0
    while is_open.any():
        site = np.flatnonzero(is_open)[arrival[is_open].argmin()]
        is_open[site] = False
        onward = arrival[site] + stop_minutes[site] + travel[site]
        is_quicker = is_open & (onward < arrival)
        arrival[is_quicker], previous[is_quicker] = onward[is_quicker], site
    return previous
