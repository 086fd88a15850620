"""The baseline of section 5.3 of Stokkink et al. (2024): no courier knows of those to come."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lockroute.core.method import Run
from lockroute.core.params import Params
from lockroute.core.plan import Plan
from lockroute.crowd.matching.instance import Matching
from lockroute.crowd.matching.plans import to_plan
from lockroute.crowd.matching.segments import Choice, Column, Graph, graph_of


@dataclass(frozen=True, kw_only=True)
class Myopic(Params):
    """Couriers, in order of departure, each take the parcels that look best at that moment.

    The plan's profit is the paper's B1. Less `plan.stranded_pay`, it is B2.
    """

    def construct(self, instance: Matching, run: Run, /) -> Plan:
        graph = graph_of(instance)
        day, segments_of = _Day(graph), defaultdict(list)
        for segment, courier in enumerate(graph.courier.tolist()):
            segments_of[courier].append(segment)
        for courier in sorted(segments_of, key=lambda x: (instance.couriers[x].depart, x)):
            if run.budget.is_spent():
                break
            day.serve(segments_of[courier])
            run.report(iterations=1)
        return to_plan(graph, day.delivered, (x for held in day.held.values() for x in held))


class _Move(NamedTuple):
    """`before` is the segment that brought the parcel to a hub, or empty at its origin."""

    profit: float
    batch: int
    before: tuple[int, ...]


class _Day:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.delivered: Choice = []
        self.held: dict[int, Choice] = defaultdict(list)
        self._fetched: dict[int, list[float]] = defaultdict(list)
        self._left = [len(batch.parcels) for batch in graph.batches]
        self._from, self._between = defaultdict(list), defaultdict(list)
        for number, batch in enumerate(graph.batches):
            self._from[batch.origin].append(number)
            self._between[batch.origin, batch.destination].append(number)

    def serve(self, segments: list[int]) -> None:
        """A delivery is always preferred to a ride to a hub."""
        for moves_on in self._deliveries, self._rides_to_hub:
            loads = {x: self._load(x, list(moves_on(x))) for x in segments}
            segment = max(loads, key=lambda x: sum(move.profit for move in loads[x]))
            for move in loads[segment]:
                self._make(move, segment, is_delivery=moves_on == self._deliveries)
            if loads[segment]:
                return

    def _load(self, segment: int, moves: list[_Move]) -> list[_Move]:
        moves = sorted((x for x in moves if x.profit > 0), key=lambda x: -x.profit)
        return moves[: self.graph.capacity[segment]]

    def _make(self, move: _Move, segment: int, is_delivery: bool) -> None:
        graph, column = self.graph, Column(move.batch, (*move.before, segment))
        if move.before:
            self.held[graph.origin[segment]].remove(Column(move.batch, move.before))
            self._fetched[graph.origin[segment]].append(graph.depart[segment])
        else:
            self._left[move.batch] -= 1
        (self.delivered if is_delivery else self.held[graph.destination[segment]]).append(column)

    def _deliveries(self, segment: int) -> Iterator[_Move]:
        """What earlier legs cost is sunk."""
        graph = self.graph
        origin, destination = graph.origin[segment], graph.destination[segment]
        fresh = self._fresh(self._between[origin, destination], segment)
        stored = (
            (batch, before)
            for batch, before in self.held[origin]
            if graph.first[segment] <= before[0] < graph.stop[segment]
        )
        for number, before in (*((x, ()) for x in fresh), *stored):
            batch = graph.batches[number]
            if batch.destination == destination and segment in batch.last:
                yield _Move(batch.revenue - graph.pay[segment], number, before)

    def _rides_to_hub(self, segment: int) -> Iterator[_Move]:
        """They hope for a courier who goes straight on from the hub, at the usual pay."""
        graph, rates = self.graph, self.graph.instance.pay
        hub, arrive = graph.destination[segment], graph.arrive[segment]
        if not graph.is_hub[hub]:
            return
        # A parcel is taken to stay for good, until someone has set out to fetch it.
        taken = len(self.held[hub]) + sum(time > arrive for time in self._fetched[hub])
        room = min(graph.room.get(hub, math.inf) - taken, graph.capacity[segment])
        moves = []
        for number in self._fresh(self._from[graph.origin[segment]], segment):
            batch = graph.batches[number]
            km = graph.instance.km[hub, batch.destination]
            _, closes = graph.instance.parcels[batch.parcels[0]].window or (0, math.inf)
            soonest = arrive + 60 * km / graph.instance.speed_kmh
            if hub != batch.destination and np.isfinite(km) and soonest <= closes:
                onward = rates.per_parcel + rates.per_carried_km * km**rates.carried_exponent
                moves.append(_Move(batch.revenue - graph.pay[segment] - onward, number, ()))
        yield from self._load(segment, moves)[: max(0, int(room))]

    def _fresh(self, batches: list[int], segment: int) -> Iterator[int]:
        """A batch for each parcel that is ready at its origin, as far as the courier has room."""
        depart, room = float(self.graph.depart[segment]), int(self.graph.capacity[segment])
        for number in batches:
            if self.graph.batches[number].ready <= depart:
                yield from [number] * min(self._left[number], room)
