"""The stochastic dynamic programme of Tenzer (2018), Algorithm 1.

A parcel at point i waits for the first courier of a set K of suffixes (what is left of a journey
from i on), and each takes it to the best point j that she passes:

    offer(k) = min over j in k of  r[i, j] + h t[i, j] + v[j]                      (3.1)
    v[i]     = (h + sum over K of rate(k) offer(k)) / sum over K of rate(k)        (3.2)

The best K holds the cheapest offers (Proposition 2). One heap puts both offers and points in
order, so each suffix is added to K at most once, where the thesis sorts them all in every round.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from lockroute.core.method import Run
from lockroute.core.params import Params
from lockroute.core.types import Floats
from lockroute.crowd.online.instance import MINUTES_PER_DAY, Flow, Network
from lockroute.crowd.online.table import ValueTable


class _Link(NamedTuple):
    """A leg from `origin`, its cost, and the suffixes that can carry a parcel along it."""

    origin: int
    cost: float
    suffixes: list[int]


@dataclass(frozen=True, kw_only=True)
class Programme(Params):
    """Computes the exact table. Part of a table is of no use, so no time limit applies."""

    def construct(self, network: Network, run: Run, /) -> ValueTable:
        table = tabulated(network, expected_costs(network, run))
        run.lower_bound = table.cost
        return table


def expected_costs(network: Network, run: Run | None = None) -> Floats:
    """The values from every point to every destination, infinite where there is no way."""
    rates, links_to = _links(network)
    values = np.empty(network.travel.shape)
    for destination in range(len(values)):
        values[:, destination] = _column(destination, rates, links_to, network.delay_cost_per_day)
        if run is not None:
            run.report(iterations=1)
            if run.budget.interrupt.is_set():
                raise KeyboardInterrupt
    return values


def leg_costs(network: Network) -> Floats:
    """The reward and delay of one ride. Infinite without a road, or a compartment at its end."""
    is_open = np.isfinite(network.travel) & [point.capacity != 0 for point in network.points]
    days = np.where(is_open, network.travel, 0) / MINUTES_PER_DAY
    return np.where(is_open, network.rewards + network.delay_cost_per_day * days, math.inf)


def flow_values(network: Network, values: Floats) -> list[tuple[Flow, float]]:
    """Each flow that has parcels, and what one of them is expected to cost."""
    flows, row = (flow for flow in network.flows if flow.per_day), network.index
    return [(flow, float(values[row[flow.origin], row[flow.destination]])) for flow in flows]


def tabulated(network: Network, values: Floats) -> ValueTable:
    costs = (flow.per_day * value for flow, value in flow_values(network, values))
    return ValueTable(
        points=tuple(network.index),
        values=tuple(tuple(x if x < math.inf else None for x in row) for row in values.tolist()),
        cost=math.fsum(filter(math.isfinite, costs)),
    )


def _links(network: Network) -> tuple[list[float], list[list[_Link]]]:
    """The rate of each suffix, and the links into each point.

    Suffixes that pass the same points are one, in whatever order they pass them.
    """
    rates: dict[tuple[int, frozenset[int]], float] = defaultdict(float)
    for journey in network.journeys:
        points = [network.index[point] for point in journey.points] if journey.per_day else []
        for position, origin in enumerate(points[:-1], 1):
            rates[origin, frozenset(points[position:])] += journey.per_day
    serving = defaultdict(list)
    for suffix, (origin, ahead) in enumerate(rates):
        for point in ahead:
            serving[origin, point].append(suffix)
    costs = leg_costs(network).tolist()
    links_to: list[list[_Link]] = [[] for _ in costs]
    for (origin, point), suffixes in serving.items():
        links_to[point].append(_Link(origin, costs[origin][point], suffixes))
    return list(rates.values()), links_to


def _column(
    destination: int, rates: list[float], links_to: list[list[_Link]], delay_cost: float
) -> list[float]:
    """Dijkstra's search, backwards. An entry with no suffixes stands for a point's own value."""
    values, is_settled = [math.inf] * len(links_to), [False] * len(links_to)
    numerators, denominators = [delay_cost] * len(links_to), [0.0] * len(links_to)  # Of (3.2).
    unused = rates.copy()  # A suffix counts once, at its best offer.
    values[destination] = 0.0
    heap: list[tuple[float, int, list[int]]] = [(0.0, destination, [])]
    while heap:
        offer, point, suffixes = heappop(heap)
        if is_settled[point]:
            continue
        if not suffixes:
            is_settled[point] = True
            for origin, cost, serving in links_to[point]:
                if offer + cost < values[origin]:
                    heappush(heap, (offer + cost, origin, serving))
            continue
        rate = 0.0
        for suffix in suffixes:
            rate += unused[suffix]
            unused[suffix] = 0.0
        if rate:
            numerators[point] += rate * offer
            denominators[point] += rate
            values[point] = min(values[point], numerators[point] / denominators[point])
            heappush(heap, (values[point], point, []))
    return values
