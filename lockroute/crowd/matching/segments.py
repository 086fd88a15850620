"""The instance as arrays: every segment that a courier can serve, and parcels in batches."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.types import Floats, Ints
from lockroute.crowd.matching.instance import Matching

MAX_SEGMENTS = 5_000_000
DECIMALS = 7  # Times are rounded, so that those that are equal on paper compare as equal.
TIE = 10.0**-DECIMALS / 2


class Batch(NamedTuple):
    """Parcels that differ in nothing but their ids. `last` has the segments that deliver them."""

    origin: int
    destination: int
    ready: float
    revenue: float
    parcels: list[int]
    last: Ints


class Column(NamedTuple):
    """A path for any parcel of a batch."""

    batch: int
    segments: tuple[int, ...]


Choice: TypeAlias = list[Column]
"""A column for each parcel that is delivered."""


class Graph:
    """Segments by destination and then arrival, so that those a segment can follow are a range."""

    def __init__(self, instance: Matching) -> None:
        self.instance, index = instance, instance.index
        hubs = {index[hub.place]: hub for hub in instance.hubs}
        self.is_hub = np.isin(np.arange(len(index)), list(hubs))
        self.room = {x: hub.capacity for x, hub in hubs.items() if hub.capacity is not None}

        found = _segments(instance, list(hubs))
        # Unlike indexing, `take` leaves each row contiguous, which every sweep gains from.
        found = found.take(_order(found[2], found[4]), axis=1)
        self.courier, self.origin, self.destination = found[:3].astype(np.int64)
        self.depart, self.arrive, self.pay = found[3:]
        self.ends_at_hub = self.is_hub[self.destination]
        self._ends = np.searchsorted(self.destination, np.arange(len(index) + 1))

        self.first, self.stop = np.zeros((2, len(self.pay)), np.int64)
        """A segment can follow those from `first` up to, but without, `stop`."""
        for place, hub in hubs.items():
            leaving = np.flatnonzero(self.origin == place)
            longest = math.inf if hub.max_wait is None else hub.max_wait
            longest = min(longest, 0.0) if hub.capacity == 0 else longest
            times = self.depart[leaving] - longest, self.depart[leaving] - hub.min_wait
            self.first[leaving], self.stop[leaving] = self._arriving(place, *times)

        self.batches = list(self._batches())
        demand = np.bincount([index[x.destination] for x in instance.parcels], None, len(index))
        demand[self.is_hub] = len(instance.parcels)
        capacity = np.array([courier.capacity for courier in instance.couriers], np.int64)
        self.capacity: Ints = np.minimum(capacity[self.courier], demand[self.destination])
        """No more than the parcels that could use the segment, which tightens the LP."""

    def profit(self, column: Column) -> float:
        return self.batches[column.batch].revenue - sum(float(self.pay[x]) for x in column.segments)

    def stays(self, column: Column) -> Iterator[tuple[int, float, float]]:
        """Where, from when and until when the parcel takes one of a limited set of compartments."""
        for before, after in pairwise(column.segments):
            place = int(self.origin[after])
            if place in self.room and self.arrive[before] < self.depart[after]:
                yield place, float(self.arrive[before]), float(self.depart[after])

    def find(self, courier: int, origin: int, destination: int) -> int | None:
        there = slice(self._ends[destination], self._ends[destination + 1])
        found = np.flatnonzero((self.courier[there] == courier) & (self.origin[there] == origin))
        return int(there.start + found[0]) if len(found) else None

    def _arriving(self, place: int, earliest: Any, latest: Any) -> tuple[Any, Any]:
        offset = self._ends[place]
        times = self.arrive[offset : self._ends[place + 1]]
        first, stop = times.searchsorted(earliest - TIE), times.searchsorted(latest + TIE)
        return offset + first, offset + stop

    def _batches(self) -> Iterator[Batch]:
        index, alike = self.instance.index, defaultdict(list)
        for number, x in enumerate(self.instance.parcels):
            ends, window = (index[x.origin], index[x.destination]), x.window or (0.0, math.inf)
            alike[(*ends, x.ready, x.revenue, window)].append(number)
        for (origin, destination, ready, revenue, window), parcels in alike.items():
            last = np.arange(*self._arriving(destination, max(ready, window[0]), window[1]))
            last = last[(self.origin[last] == origin) | (self.stop[last] > self.first[last])]
            yield Batch(origin, destination, ready - TIE, revenue, parcels, last)


graph_of = lru_cache(maxsize=1)(Graph)


def _order(destinations: Floats, arrivals: Floats) -> Ints:
    """As `np.lexsort` gives, but four times as fast for millions: each sort fits the cache."""
    places = destinations.astype(np.int16)  # NumPy sorts these by radix.
    groups = np.split(places.argsort(kind="stable"), np.bincount(places).cumsum())
    return np.concatenate([group[arrivals[group].argsort(kind="stable")] for group in groups])


def _segments(instance: Matching, hubs: list[int]) -> Floats:
    """Rows of courier, origin, destination, departure, arrival and pay."""
    km, index, pace = instance.km, instance.index, 60 / instance.speed_kmh
    home, goal = (
        np.array([index[getattr(x, end)] for x in instance.couriers], np.int64)
        for end in ("origin", "destination")
    )
    depart, limit, capacity = (
        np.array([(x.depart, x.max_detour_km, x.capacity) for x in instance.couriers])
        .reshape(-1, 3)
        .T
    )
    spelt = lru_cache(astuple)
    rates = np.array([spelt(x.pay or instance.pay) for x in instance.couriers]).reshape(-1, 5)
    direct = km[home, goal]
    allowed = np.where(np.isfinite(direct) & (capacity > 0), direct + limit + TIE, -1.0)
    drops = np.unique([*hubs, *(index[x.destination] for x in instance.parcels)]).astype(np.int64)
    from_drops, blocks, count = km[drops], [np.empty((6, 0))], 0
    for origin in sorted({*hubs, *(index[x.origin] for x in instance.parcels)}):
        # By way of each drop to each place. No triangle inequality is assumed.
        onward = np.where(drops == origin, math.inf, km[origin, drops])[:, None] + from_drops
        near = np.flatnonzero(km[home, origin] + onward.min(axis=0)[goal] <= allowed)
        length = km[home[near], origin] + onward[:, goal[near]]
        drop, which = np.nonzero(length <= allowed[near])
        if (count := count + len(drop)) > MAX_SEGMENTS:
            advice = "use fewer hubs or couriers, or shorter detours"
            raise InputError(f"the couriers can serve over {MAX_SEGMENTS:,} segments: {advice}")
        courier, carried = near[which], km[origin, drops[drop]]
        detour = np.maximum(0.0, length[drop, which] - direct[courier]).round(9)
        fixed, per_detour, per_carried, detour_power, carried_power = rates[courier].T
        pay = fixed + per_detour * detour**detour_power + per_carried * carried**carried_power
        start = depart[courier] + pace * km[home[courier], origin]
        times = start.round(DECIMALS), (start + pace * carried).round(DECIMALS)
        blocks.append(np.array([courier, np.full(len(drop), origin), drops[drop], *times, pay]))
    return np.hstack(blocks)
