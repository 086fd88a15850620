"""A parcel's cheapest time-dependent path through the freedom that a board leaves, by A*."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from lockroute.crowd.relay.board import Board, Chain, Option, Promise
from lockroute.crowd.relay.leeway import Leeway
from lockroute.crowd.relay.solution import Visit

_BLINK = (
    0.15  # How often the early starts of a ride are passed over, which keeps late ones in play.
)
_MAX_LABELS = 150  # Expanded in one search.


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
        self.limit = math.inf
        self._least: dict[tuple[int, int, int], float] = {}
        self._stored: dict[int, list[tuple[int, float]]] = defaultdict(list)
        """The times and costs of labels at nodes where the parcel can wait as long as it likes."""
        self.noise: dict[int, float] = defaultdict(lambda: noise * rng.random())

    def cheapest(self, limit: float) -> Chain | None:
        """None if there is none under `limit`. Chance decides between equals."""
        origin, goal, earliest, _ = self.trip
        heap = [(0.0, 0.0, _Label(0.0, origin, earliest, passed=frozenset([origin])))]
        self.limit, steps = limit, 0
        while heap and steps < _MAX_LABELS and heap[0][-1].node != goal:
            label = heapq.heappop(heap)[-1]
            if label.cost <= self._least.get((label.node, label.time, label.driver), math.inf):
                steps += 1
                for total, after in self._rides_from(label):
                    heapq.heappush(heap, (total, self.rng.random(), after))
        arrived = [entry for entry in heap if entry[-1].node == goal]
        return _chain(min(arrived)[-1]) if arrived else None

    def _rides_from(self, label: _Label) -> Iterator[tuple[float, _Label]]:
        """Each with the least that a whole path by it costs."""
        base = label.cost + (self.network.costs.per_transfer if label.before else 0.0)
        for to_go, driver, last in self.leeway.carriers.get(label.node, ()):
            if last < label.time or driver in label.drivers:
                continue
            cost, seen = base + self.noise[driver] - self.board.costs[driver], set()
            options = self.board.options[driver]
            turn = int(self.rng.random() * len(options))
            for option in options[turn:] + options[:turn]:
                nodes = option.way.nodes
                if cost + option.cost + to_go > self.limit or label.node not in nodes:
                    continue
                at = nodes.index(label.node)
                if at == len(option.high) or option.high[at] + option.way.periods[at] < label.time:
                    continue
                stop = self._farthest(label, driver, option, at)
                # Ways that differ only elsewhere offer the same rides.
                same = nodes[at : stop + 1], option.way.periods[at], option.way.periods[-1]
                if stop > at and (same, option.cost) not in seen:
                    seen.add((same, option.cost))
                    yield from self._rides_on(label, driver, option, range(at, stop), cost)

    def _worth_following(self, cost: float, node: int, time: int, driver: int) -> float | None:
        """The least cost of a whole path, unless that is too much or a cheaper one got here."""
        if cost >= self._least.get((node, time, driver), math.inf):
            return None
        for sooner, cheaper in self._stored[node]:
            if sooner <= time and cheaper <= cost:
                return None
        total = cost
        if node != self.trip.destination:
            if (to_go := self.leeway.to_go(node, time, driver)) is None:
                return None
            total += self.network.costs.per_transfer + to_go
        if total > self.limit:
            return None
        self._least[node, time, driver] = cost
        if node == self.trip.destination:
            self.limit = total
        elif self.board.has_compartment(node, time, self.trip.latest):
            self._stored[node].append((time, cost))
        return total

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
    ) -> Iterator[tuple[float, _Label]]:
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
                total = self._worth_following(cost, node, current + periods, driver)
                if total is None:
                    continue
                most = option.high[road + 1] if road + 1 < len(option.high) else current
                stays = min(last, most) + periods, most + periods
                passed = label.passed.union(way.nodes[at + 1 : road + 2])
                ride = label, driver, option, at, road + 1, start, handover
                yield total, _Label(cost, node, current + periods, *ride, *stays, passed, drivers)

    def _starts(self, low: int, high: int, option: Option) -> Sequence[int]:
        """The earliest, the earliest that adds no waiting, and one by chance."""
        if low >= high:
            return range(low, high + 1)
        free = int(min(max(low, option.first), high)) if option.first < math.inf else low
        chance = low + int(self.rng.random() * (high - low + 1))
        return [chance] if self.rng.random() < _BLINK else sorted({low, free, chance})

    def _handover(
        self, label: _Label, option: Option, at: int, start: int
    ) -> tuple[tuple[int, int] | None, float]:
        """The cheapest, if there is any, and the periods that the driver before waits for it."""
        periods = option.way.periods[at]
        departure = start + periods
        if label.before is None:
            return (departure, departure), 0
        soonest = option.low[at - 1] + periods if at else departure
        free_from = int(max(soonest, min(option.first, start) + periods))
        if free_from <= label.free_until:
            meeting = max(label.time, free_from)
            return (meeting, meeting), 0
        if self.board.has_compartment(label.node, label.time, departure):
            return (label.time, departure), 0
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
        way, visits, arrival = label.option.way, [], label.handover[1]
        for road in range(label.board, label.alight):
            start = max(label.start, label.option.low[road])
            visits.append(Visit(way.nodes[road], arrival, start + way.periods[road]))
            arrival = start + way.periods[road + 1]
        chain.append(Promise(label.driver, (*visits, Visit(label.node, arrival, until))))
        label, until = label.before, label.handover[0]
    return tuple(reversed(chain))
