"""The default method: ruin and recreate over parcels' paths, with transfers."""

import math
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import numpy as np

from lockroute.core.fields import Amount, PositiveCount
from lockroute.core.method import Run
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.crowd.plan import plan_for
from lockroute.crowd.relay.board import Board, Chain, promises
from lockroute.crowd.relay.greedy import greedy
from lockroute.crowd.relay.insertion import Insertion
from lockroute.crowd.relay.instance import Relay
from lockroute.crowd.relay.leeway import leeway_of
from lockroute.crowd.relay.network import Network, Way, network_of
from lockroute.crowd.relay.plans import to_plan, to_solution
from lockroute.crowd.relay.reach import Reach, reach
from lockroute.crowd.relay.solution import Solution

_PATIENCE = 150  # Iterations without a better plan, for each parcel that could be carried.
_MAX_SHARING = 3  # Parcels that pay for one detour.
_BOLD_SHARE = 0.2  # Of insertions that may lose, since a detour can pay for two and not for one.


@dataclass(frozen=True, kw_only=True)
class Auto(Params):
    """Starts from `Greedy`. Takes a few related parcels out, and gives each its cheapest path.

    Each driver chooses among their `ways` shortest ways, and those straight through a parcel's
    trip. `start_temperature` is a share of what a parcel usually saves.
    """

    ways: PositiveCount = tunable(30, 5, 200, log=True)
    max_removed: PositiveCount = tunable(5, 2, 15)
    start_temperature: Amount = tunable(0.1, 0.005, 0.5, log=True)

    def construct(self, instance: Relay, run: Run, /) -> Plan:
        network = network_of(instance)
        return self._improved(network, greedy(network, *network.everyone, run.budget), run)

    def improve(self, instance: Relay, plan: Plan, run: Run, /) -> Plan:
        network = network_of(instance)
        return self._improved(network, to_solution(network, plan_for("relay", plan)), run)

    def _improved(self, network: Network, start: Solution, run: Run) -> Plan:
        run.report(sum(start.cost_parts(network).values()))
        scope = reach(network, *network.everyone, Solution(), run.budget, _MAX_SHARING)
        ways = None if scope is None else _ways(network, scope, start, self.ways, run)
        if scope is None or ways is None:
            return to_plan(network, start)
        return to_plan(network, _Search(self, Board(network, ways), scope, run).best_from(start))


class _Search:
    def __init__(self, params: Auto, board: Board, scope: Reach, run: Run) -> None:
        self.params, self.board, self.run, self.network = params, board, run, board.network
        self.rng = Random(int(run.rng.integers(2**63)))
        lanes, hauls = scope
        parcels, firsts = np.unique(hauls["parcel"], return_index=True)
        self.leeways = {
            parcel: leeway_of(self.network, parcel, lanes, own)
            for parcel, own in zip(parcels.tolist(), np.split(hauls, firsts[1:]), strict=False)
        }
        self.drivers_of = {
            x: sorted({road[0] for road in y.roads}) for x, y in self.leeways.items()
        }
        self.parcels_of = defaultdict(list)
        for parcel, drivers in self.drivers_of.items():
            for driver in drivers:
                self.parcels_of[driver].append(parcel)
        priced = (x for x in self.leeways if self.network.instance.parcels[x].fallback_cost)
        savings = [self.network.saving(parcel) for parcel in priced]
        self.scale = float(np.median(savings or [self.network.costs.per_transfer]))

    def best_from(self, start: Solution) -> Solution:
        board, run, parcels = self.board, self.run, list(self.leeways)
        for parcel in start.rides.keys() & self.leeways.keys():
            board.add(parcel, promises(start, parcel))
        for parcel in sorted(parcels, key=self.network.saving, reverse=True):
            if parcel not in board.chains and not run.budget.is_spent():
                self._insert(parcel, noise=0.0, is_bold=False)
        best, least, idle = start, start.objective(self.network), 0
        patience = _PATIENCE * len(parcels)
        while True:
            if board.objective < least - 1e-9 * self.scale:
                best, least, idle = board.solution(), board.objective, 0
                run.report(sum(best.cost_parts(self.network).values()))
            if run.is_over or idle >= patience:
                return best
            idle += 1
            cooled = max(run.budget.used(run.iterations), idle / patience)
            self._step(self.rng.choice(parcels), self.params.start_temperature * 0.01**cooled)
            run.report(iterations=1)

    def _step(self, seed: int, temperature: float) -> None:
        board, rng = self.board, self.rng
        threshold = board.objective - self.scale * temperature * math.log(1 - rng.random())
        chosen = self._related(seed)
        removed: dict[int, Chain] = {x: board.remove(x) for x in chosen if x in board.chains}
        if seed in removed:  # One that was left out gets the first choice.
            rng.shuffle(chosen)
        noise = rng.choice((0.0, 0.1, 0.5)) * self.scale
        for parcel in chosen:
            self._insert(parcel, noise, is_bold=rng.random() < _BOLD_SHARE)
        if board.objective > threshold:
            for parcel in chosen:
                if parcel in board.chains:
                    board.remove(parcel)
            for parcel, chain in removed.items():
                board.add(parcel, chain)

    def _related(self, seed: int) -> list[int]:
        """The seed, those aboard drivers who could carry it, and some who could use them."""
        board, rng, chosen = self.board, self.rng, [seed]
        size = rng.randint(1, self.params.max_removed)
        for _ in range(3 * size):
            if len(chosen) >= size:
                break
            parcel = rng.choice(chosen)
            used = [promise.driver for promise in board.chains.get(parcel, ())]
            driver = rng.choice(used if used and rng.random() < 0.5 else self.drivers_of[parcel])
            hopeful = rng.choice(self.parcels_of[driver] or [seed])
            chosen = list(dict.fromkeys([*chosen, *board.riders[driver], hopeful]))
        return chosen

    def _insert(self, parcel: int, noise: float, is_bold: bool) -> None:
        limit = self.network.penalties[parcel] * (_MAX_SHARING if is_bold else 1)
        search = Insertion(self.board, parcel, self.leeways[parcel], self.rng, noise)
        if chain := search.cheapest(limit):
            self.board.add(parcel, chain)


def _ways(
    network: Network, scope: Reach, start: Solution, most: int, run: Run
) -> dict[int, list[Way]] | None:
    """For each driver who could carry something. None if time runs out."""
    (lanes, hauls), ways = scope, {}
    carriers = lanes["driver"][hauls["lane"]]
    for driver in sorted({*carriers.tolist(), *start.routes}):
        if run.budget.is_spent():
            return None
        trip, own = network.drivers[driver], network.own_ways[driver]
        parcels = np.unique(hauls["parcel"][carriers == driver]).tolist()
        savings = sorted(map(network.saving, parcels))[-_MAX_SHARING:]
        dearest = network.own_excess(driver) + sum(savings)
        found = [own]
        for way in network.ways_of(driver, most):
            if network.excess_cost(driver, way.km[-1]) > dearest:
                break
            found.append(way)
        for parcel in parcels if len(found) > most else ():
            stops = (*network.parcels[parcel][:2], trip.destination)
            if (
                network.periods[(trip.origin, *stops[:2]), stops].sum()
                <= trip.latest - trip.earliest
            ):
                found += network.ways_through([trip.origin], *stops)
        if driver in start.routes:
            found.append(network.way([visit.node for visit in start.routes[driver]]))
        ways[driver] = list(dict.fromkeys(found))
    return ways
