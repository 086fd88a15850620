"""A parcel's cheapest time-dependent path through the freedom that a board leaves, by A*."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from lockroute.crowd.relay.board import Board, Chain, Option, Promise
from lockroute.crowd.relay.reach import Hauls, Lanes
from lockroute.crowd.relay.solution import Visit

_MAX_STARTS = 6  # Tried for one ride. Short periods would otherwise give hundreds.
_MAX_LABELS = 150  # Expanded in one search.


class Leeway(NamedTuple):
    """Where a parcel can be at all: who could take it from a node, and by when it must be there."""

    drivers_at: dict[int, list[int]]
    deadline: dict[int, int]
    roads: set[tuple[int, int, int]]
    """As driver, tail and head."""


def leeway_of(board: Board, lanes: Lanes, hauls: Hauls) -> Leeway:
    network, mine = board.network, lanes[hauls["lane"]]
    tails, heads = network.tail[mine["road"]].tolist(), network.head[mine["road"]].tolist()
    roads = set(zip(mine["driver"].tolist(), tails, heads, strict=True))
    arrivals = (hauls["last"] + network.road_periods[mine["road"]]).tolist()
    drivers_at = defaultdict(list)
    for driver, tail in sorted({road[:2] for road in roads}):
        drivers_at[tail].append(driver)
    return Leeway(dict(drivers_at), dict(sorted(zip(heads, arrivals, strict=True))), roads)


class _Label(NamedTuple):
    """The parcel at the end of a ride from position `board` to `alight` of an option's way."""

    cost: float
    node: int
    time: int
    before: "_Label | None" = None
    driver: int = -1
    option: Option | None = None
    board: int = 0
    alight: int = 0
    start: int = 0
    handover: tuple[int, int] = (0, 0)
    """Until when the driver before stays, and from when this one is there."""
    free_until: float = 0
    stay_until: int = 0
    """How long this driver can stay at `node`: at no cost, and at most."""
    passed: frozenset[int] = frozenset()
    drivers: tuple[int, ...] = ()


class Insertion:
    """One search. `noise` is the most that chance adds to the cost of using a driver."""

    def __init__(self, board: Board, parcel: int, leeway: Leeway, rng: Random, noise: float):
        self.board, self.leeway, self.rng = board, leeway, rng
        self.network, self.trip = board.network, board.network.parcels[parcel]
        per_km = self.network.costs.per_carried_km
        km_left = self.network.km[:, self.trip.destination]
        self.to_go = {node: per_km * float(km_left[node]) for node in leeway.deadline}
        self.noise: dict[int, float] = defaultdict(lambda: noise * rng.random())

    def cheapest(self, limit: float) -> Chain | None:
        """None if there is none under `limit`. Chance decides between equals."""
        origin, goal, earliest, _ = self.trip
        heap = [(0.0, 0.0, _Label(0.0, origin, earliest, passed=frozenset([origin])))]
        least: dict[tuple[int, int, int], float] = {}
        transfer, steps = self.network.costs.per_transfer, 0
        while heap and steps < _MAX_LABELS:
            label = heapq.heappop(heap)[-1]
            if label.node == goal:
                return _chain(label)
            if label.cost > least.get((label.node, label.time, label.driver), math.inf):
                continue
            steps += 1
            for after in self._rides_from(label, limit):
                key = after.node, after.time, after.driver
                total = after.cost + (0 if after.node == goal else transfer + self.to_go[after.node])
                if total <= limit and after.cost < least.get(key, math.inf):
                    least[key], limit = after.cost, total if after.node == goal else limit
                    heapq.heappush(heap, (total, self.rng.random(), after))
        arrived = [entry for entry in heap if entry[-1].node == goal]
        return _chain(min(arrived)[-1]) if arrived else None

    def _rides_from(self, label: _Label, limit: float) -> Iterator[_Label]:
        base = label.cost + (self.network.costs.per_transfer if label.before else 0.0)
        for driver in self.leeway.drivers_at.get(label.node, ()):
            if driver in label.drivers:
                continue
            cost, seen = base + self.noise[driver] - self.board.costs[driver], set()
            options = self.board.options[driver]
            turn = self.rng.randrange(len(options))
            for option in options[turn:] + options[:turn]:
                nodes = option.way.nodes
                if cost + option.cost > limit or label.node not in nodes:
                    continue
                at = nodes.index(label.node)
                stop = self._farthest(label, driver, option, at)
                # Ways that differ only elsewhere offer the same rides.
                same = nodes[at : stop + 1], option.way.periods[at], option.way.periods[-1]
                if stop > at and (same, option.cost) not in seen:
                    seen.add((same, option.cost))
                    yield from self._rides_on(label, driver, option, range(at, stop), cost)

    def _farthest(self, label: _Label, driver: int, option: Option, at: int) -> int:
        nodes = option.way.nodes
        while (
            at + 1 < len(nodes)
            and option.room[at]
            and (driver, nodes[at], nodes[at + 1]) in self.leeway.roads
            and nodes[at + 1] not in label.passed
        ):
            at += 1
        return at

    def _rides_on(
        self, label: _Label, driver: int, option: Option, roads: range, base: float
    ) -> Iterator[_Label]:
        way, at, deadline = option.way, roads.start, self.leeway.deadline
        per_km, per_period = self.network.costs.per_carried_km, self.network.per_period_waited
        low = max(option.low[at], label.time - way.periods[at])
        high = min(option.high[at], deadline[way.nodes[at + 1]] - way.periods[at + 1])
        drivers = (*label.drivers, driver)
        for start in self._starts(low, high, option):
            handover, waited = self._handover(label, option, at, start)
            if handover is None:
                continue
            first = min(option.first, handover[1] - way.periods[at])
            for road in roads:
                current, node = max(start, option.low[road]), way.nodes[road + 1]
                periods, last = way.periods[road + 1], max(option.last, current)
                if current + periods > deadline[node]:
                    break
                cost = base + option.excess + per_period * (waited + last - first)
                cost += per_km * (way.km[road + 1] - way.km[at])
                most = option.high[road + 1] if road + 1 < len(option.high) else current
                stays = min(last, most) + periods, most + periods
                passed = label.passed.union(way.nodes[at + 1 : road + 2])
                ride = label, driver, option, at, road + 1, start, handover
                yield _Label(cost, node, current + periods, *ride, *stays, passed, drivers)

    def _starts(self, low: int, high: int, option: Option) -> Sequence[int]:
        if high - low < _MAX_STARTS:
            return range(low, high + 1)
        promised = (int(x) for x in (option.first, option.last) if low < x < high)
        return sorted({low, high, *promised, *self.rng.sample(range(low, high), _MAX_STARTS - 3)})

    def _handover(
        self, label: _Label, option: Option, at: int, start: int
    ) -> tuple[tuple[int, int] | None, float]:
        """The cheapest one, if there is any, and the periods that the driver before waits for it."""
        periods = option.way.periods[at]
        depart = start + periods
        if label.before is None:
            return (depart, depart), 0
        soonest = option.low[at - 1] + periods if at else depart
        free_from = int(max(soonest, min(option.first, start) + periods))
        if free_from <= label.free_until:
            meeting = max(label.time, free_from)
            return (meeting, meeting), 0
        if self.board.has_compartment(label.node, label.time, depart):
            return (label.time, depart), 0
        if self.board.has_compartment(label.node, int(label.free_until), free_from):
            return (int(label.free_until), free_from), 0
        low, high = max(int(label.free_until), soonest), min(label.stay_until, free_from)
        if low <= high:
            meeting = self.rng.choice((low, high))
            return (meeting, meeting), meeting - label.free_until
        if self.board.has_compartment(label.node, label.stay_until, soonest):
            return (label.stay_until, soonest), label.stay_until - label.free_until
        return None, 0


def _chain(label: _Label) -> Chain:
    chain, until = [], label.time
    while label.before is not None and label.option is not None:
        way, visits, arrive = label.option.way, [], label.handover[1]
        for road in range(label.board, label.alight):
            start = max(label.start, label.option.low[road])
            visits.append(Visit(way.nodes[road], arrive, start + way.periods[road]))
            arrive = start + way.periods[road + 1]
        chain.append(Promise(label.driver, (*visits, Visit(label.node, arrive, until))))
        label, until = label.before, label.handover[0]
    return tuple(reversed(chain))
