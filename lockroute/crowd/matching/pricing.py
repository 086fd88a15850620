"""Finds the paths that pay at given prices: sections 4.2 to 4.4 of Stokkink et al. (2024).

One sweep from an origin gives the cheapest way to the end of every segment, and so prices all of
that origin's parcels. Paths are then read backwards from the sweep, with no courier twice.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.crowd.matching.segments import Column, Graph


@dataclass(frozen=True)
class Prices:
    """What a path is charged. A wait costs `rent_out` of the next segment less `rent_in`."""

    segments: Floats
    """With the courier's pay."""
    worth: Floats
    """What a parcel of each batch may cost and still be worth delivering."""
    rent_in: Floats
    rent_out: Floats
    last_legs: Mapping[int, Mapping[int, float]] = field(default_factory=dict)
    """By batch, further charges on segments that deliver it."""

    @classmethod
    def of_pay(cls, graph: Graph) -> "Prices":
        free = np.zeros(len(graph.pay))
        return cls(graph.pay, np.array([batch.revenue for batch in graph.batches]), free, free)


class Offer(NamedTuple):
    """No path of the batch gains more than `gain`. `ends` are last segments, the best first."""

    batch: int
    gain: float
    ends: Ints
    gains: Floats
    sweep: "Sweep"


class Sweep:
    """The cheapest way from an origin through each segment, in layers of one transfer more.

    It serves `batches` that are ready there at one time. A way is pruned once it costs what the
    dearest of them is worth. The costs let a courier recur, so they are lower bounds.
    """

    def __init__(
        self, graph: Graph, prices: Prices, batches: list[int], least_gain: float, layers: float
    ) -> None:
        self.graph, self.prices, self.layers = graph, prices, layers
        ready, ceiling = graph.batches[batches[0]].ready, prices.worth[batches].max() - least_gain
        self.is_first = (graph.origin == graph.batches[batches[0]].origin) & (graph.depart >= ready)
        self.is_cut_short = False
        self.cost = np.where(self.is_first, prices.segments, math.inf)
        is_wanted = graph.ends_at_hub.copy()
        for batch in batches:
            is_wanted[graph.batches[batch].last] = True
        onward = np.flatnonzero(is_wanted & (prices.segments < ceiling) & (graph.depart >= ready))
        changed, layer, size = np.flatnonzero(self.is_first), 0, len(self.cost)
        while (layer := layer + 1) <= layers:
            changed = changed[graph.ends_at_hub[changed]]
            if not len(changed := changed[self.cost[changed] < ceiling]):
                break
            # How many of the changed segments lie before each index.
            rank = np.repeat(np.arange(len(changed) + 1), np.diff(changed, prepend=-1, append=size))
            first, stop = rank[graph.first[onward]], rank[graph.stop[onward]]
            reached = stop > first
            next_ = onward[reached]
            cost = _least(
                self.cost[changed] - prices.rent_in[changed], first[reached], stop[reached]
            )
            cost += prices.rent_out[next_] + prices.segments[next_]
            is_better = cost < self.cost[next_] * (1 - 1e-12)
            changed = next_[is_better]
            self.cost[changed] = cost[is_better]

    def paths(self, last: int, slack: float, max_steps: int) -> Iterator[tuple[int, ...]]:
        """Those that end with `last` and cost under `slack` more than its label, the best early."""
        graph, prices = self.graph, self.prices
        stack: list[tuple[tuple[int, ...], float]] = [((last,), self.cost[last] + slack)]
        for _ in range(max_steps):
            if not stack:
                return
            path, limit = stack.pop()
            head = path[0]
            limit -= prices.segments[head]
            if self.is_first[head] and limit > 0:
                yield path
            if len(path) > self.layers:
                continue
            before = slice(graph.first[head], graph.stop[head])
            rent = prices.rent_out[head] - prices.rent_in[before]
            cost = self.cost[before] + rent
            options = np.flatnonzero(cost < limit)
            for segment in path:
                options = options[graph.courier[before][options] != graph.courier[segment]]
            options = options[np.argsort(-cost[options], kind="stable")]
            self.is_cut_short |= len(options) > max_steps
            for option in options[-max_steps:].tolist():
                stack.append(((int(before.start) + option, *path), limit - rent[option]))
        self.is_cut_short |= bool(stack)


def offers(
    graph: Graph, prices: Prices, *, least_gain: float, max_transfers: float = math.inf
) -> Iterator[Offer]:
    """One for each batch that may have a path that gains more than `least_gain`."""
    sources = defaultdict(list)
    for number, batch in enumerate(graph.batches):
        if len(batch.last) and prices.worth[number] > least_gain:
            sources[batch.origin, batch.ready].append(number)
    for numbers in sources.values():
        sweep = Sweep(graph, prices, numbers, least_gain, max_transfers)
        for number in numbers:
            last = graph.batches[number].last
            gains = prices.worth[number] - sweep.cost[last]
            if charges := prices.last_legs.get(number):
                gains[last.searchsorted(list(charges))] -= list(charges.values())
            good = np.flatnonzero(gains > least_gain)
            if len(good := good[np.argsort(-gains[good], kind="stable")]):
                yield Offer(number, float(gains[good[0]]), last[good], gains[good], sweep)


def best_columns(offer: Offer, least_gain: float, most: int) -> Iterator[Column]:
    """Up to `most`, each with another last segment."""
    for last, gain in zip(offer.ends[:most].tolist(), offer.gains, strict=False):
        if path := next(offer.sweep.paths(last, gain - least_gain, max_steps=12), None):
            yield Column(offer.batch, path)


def _least(values: Floats, first: Ints, stop: Ints) -> Floats:
    """The minimum of each range, from a table of the minima of runs of 1, 2, 4, ... values."""
    table = np.tile(values, (len(values).bit_length(), 1))
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        np.minimum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
    levels = np.frexp(stop - first)[1] - 1
    return np.asarray(np.minimum(table[levels, first], table[levels, stop - (1 << levels)]))
