"""Turns a van and a set of lockers into a trip: ordered, on time and priced."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.segments import SLACK
from lockroute.shift.changes.shares import fair_shares
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import timetable
from lockroute.shift.tsp.cache import Tsp
from lockroute.shift.tsp.hours import Hours, make_punctual
from lockroute.shift.tsp.packing import BYTES_PER_SITE, joined, pack, packed_rows, unpack

NO_SITE = 0
Exchange = tuple[int, int]
"""The locker that leaves a trip and the one that enters it. Either may be `NO_SITE`."""


@dataclass(eq=False)
class Trip:
    """A tour that is on time when empty. Its van and shift leave room for `room` parcels."""

    van: int
    cycle: bytes
    """The depot and then the lockers, packed. Most trips are ruled out in this form."""
    cost: float
    room: int

    @cached_property
    def sites(self) -> tuple[int, ...]:
        return unpack(self.cycle)[1:]


class Router:
    """Makes the trips of one shift."""

    def __init__(self, arrays: ShiftArrays, tsp: Tsp) -> None:
        self.arrays, self.tsp = arrays, tsp
        self._stop_minutes = arrays.stop_minutes.tolist()
        costs = arrays.vans.fixed_cost, arrays.vans.cost_per_minute, arrays.vans.shift_minutes
        self._vans = [tuple(van) for van in np.column_stack([*costs, arrays.van_room]).tolist()]

    def trip(self, van: int, sites: Collection[int]) -> Trip | None:
        """In the best order found. None if that is late."""
        return self.in_order(van, self._punctual(van, self.tsp.route(sites)))

    def variants(self, trips: Sequence[Trip], exchanges: Sequence[Exchange]) -> list[Trip | None]:
        """As `trip`, for the lockers that each trip has after its exchange. Some must be left."""
        vans, cycles = [trip.van for trip in trips], self.tsp.cycles(_exchanged(trips, exchanges))
        if self.arrays.has_hours:
            orders = map(self._punctual, vans, [unpack(cycle)[1:] for cycle in cycles])
            return list(map(self.in_order, vans, orders))
        stops = joined([*cycles, pack([0])]).astype(np.int64)
        origins, targets = stops[:-1], stops[1:]
        owner = np.cumsum(origins == 0) - 1
        driving = np.bincount(owner, self.arrays.travel[origins, targets]).tolist()
        standing = np.bincount(owner, self.arrays.stop_minutes[targets]).tolist()
        return list(map(self._priced, vans, cycles, driving, standing))

    def in_order(self, van: int, sites: tuple[int, ...]) -> Trip | None:
        """None if late."""
        driving = sum(map(self.arrays.travel.item, (0, *sites), (*sites, 0)))
        standing = sum(map(self._stop_minutes.__getitem__, sites))
        trip = self._priced(van, pack((0, *sites)), driving, standing)
        if trip and self.arrays.has_hours:
            return trip if timetable(self.arrays, Tour(van, sites)).is_on_time else None
        return trip

    def _priced(self, van: int, cycle: bytes, driving: float, standing: float) -> Trip | None:
        """None if it outlasts the shift."""
        fixed_cost, cost_per_minute, shift_minutes, room = self._vans[van][:4]
        spare = shift_minutes + SLACK - driving - standing
        if spare < 0:
            return None
        unload_minutes = self.arrays.unload_minutes
        room = int(room if room * unload_minutes <= spare else spare / unload_minutes)
        return Trip(van, cycle, fixed_cost + cost_per_minute * driving, room)

    def _punctual(self, van: int, order: tuple[int, ...]) -> tuple[int, ...]:
        if not self.arrays.has_hours or len(order) < 2:
            return order
        sites = np.array(order)
        make_punctual(self._hours, sites, self.arrays.vans.shift_minutes[van])
        return tuple(sites.tolist())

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


def _exchanged(trips: Sequence[Trip], exchanges: Sequence[Exchange]) -> list[bytes]:
    """The depot and the lockers after each exchange, sorted and packed."""
    pairs = np.fromiter(chain.from_iterable(exchanges), np.int64).reshape(-1, 2)
    cycles = [trip.cycle for trip in trips]
    width = max(map(len, cycles)) + BYTES_PER_SITE
    table = np.array(cycles, f"S{width}").view(np.uint16).reshape(len(trips), -1)  # Pads with 0.
    table[table == pairs[:, :1]] = NO_SITE
    table[:, -1] = pairs[:, 1]
    table.sort()
    gaps = BYTES_PER_SITE * ((table == 0).sum(axis=1) - 1)  # Zeros but for the depot.
    return [row[gap:] for row, gap in zip(packed_rows(table), gaps.tolist(), strict=True)]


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
