"""Tiny relays, and their least cost by trying everything."""

import math
import random
from itertools import pairwise, product

from lockroute.crowd.relay import Costs, Driver, Node, Parcel, Relay, Road


def line(drivers, parcels, lockers=0, **fields):
    """A, B, C and D, two kilometres and one period apart. A period of waiting costs 2.5."""
    nodes = [Node(name, lockers, x=2 * x, y=0) for x, name in enumerate("ABCD")]
    roads = [Road(*ends, km=2, periods=1) for ends in ("AB", "BA", "BC", "CB", "CD", "DC")]
    return Relay(nodes=nodes, roads=roads, drivers=drivers, parcels=parcels, **fields)


def driver(name, trip, earliest, latest, capacity=1):
    return Driver(name, *trip, earliest=earliest, latest=latest, capacity=capacity)


def parcel(name, trip, earliest, latest, fallback=100):
    return Parcel(name, *trip, earliest=earliest, latest=latest, fallback_cost=fallback)


def random_relay(seed, lockers=None):
    """A street with two side roads, along which drivers cover parts of the parcels' trips."""
    rng = random.Random(seed)
    roads = [
        Road(*ends, km=rng.choice([1, 2, 2.5]), periods=rng.choice([1, 1, 1, 2]))
        for ends in ("AB", "BC", "CD", "DE", *rng.sample(["AC", "BD", "CE", "CB", "DB"], 2))
    ]
    trips = [
        rng.choice(x) for x in (["AB", "AC", "AD"], ["AC", "BD"], ["BE", "CE"], ["CE", "DE", "BD"])
    ]
    starts = [rng.randint(n // 2, n + 1) for n in range(4)]
    return Relay(
        nodes=[
            Node(name, rng.choice([0, 0, 1]) if lockers is None else lockers) for name in "ABCDE"
        ],
        roads=roads,
        drivers=[
            driver(f"D{n}", trip, start, start + rng.randint(2, 4), rng.choice([1, 2]))
            for n, (trip, start) in enumerate(zip(trips, starts, strict=True))
        ],
        parcels=[
            parcel(
                f"P{n}",
                rng.choice(["AE", "AE", "AD", "BE"]),
                rng.randint(0, 1),
                rng.randint(5, 8),
                rng.choice([25, 60]),
            )
            for n in range(3)
        ],
        costs=Costs(per_transfer=3, per_excess_km=rng.choice([0, 4, 30])),
    )


def least_cost(day):
    roads = {(road.origin, road.destination): road for road in day.roads}
    schedules = [list(_schedules(day, roads, x)) or [(0, ())] for x in day.drivers]
    best = math.inf
    for chosen in product(*schedules):
        if (cost := sum(cost for cost, _ in chosen)) >= best:
            continue
        routes = [route for _, route in chosen]
        options = [
            [(x.fallback_cost, [], []), *_journeys(day, roads, routes, x, [x.origin], None, None)]
            for x in day.parcels
        ]
        for journeys in product(*options):
            total = cost + sum(journey[0] for journey in journeys)
            if total < best and _fit(day, journeys):
                best = total
    return best


def _schedules(day, roads, x):
    """The cost and the (node, arrival, departure) stops of every route in time."""

    def walks(nodes):
        if nodes[-1] == x.destination:
            yield nodes
        for a, b in roads:
            if a == nodes[-1] != x.destination and b not in nodes:
                yield from walks([*nodes, b])

    def timed(nodes, arrive, is_first):
        if len(nodes) == 1:
            yield from [((nodes[0], arrive, arrive),)] * (arrive <= x.latest)
            return
        for depart in range(arrive, x.latest):
            for rest in timed(nodes[1:], depart + roads[nodes[0], nodes[1]].periods, False):
                yield (nodes[0], depart if is_first else arrive, depart), *rest

    lengths = [
        (sum(roads[ends].km for ends in pairwise(nodes)), nodes) for nodes in walks([x.origin])
    ]
    for km, nodes in lengths:
        excess = max(0, km - min(lengths)[0] * (1 + day.max_detour))
        for route in timed(nodes, x.earliest, True):
            hours = sum(depart - arrive for _, arrive, depart in route) * day.period_minutes / 60
            yield day.costs.per_excess_km * excess + day.costs.per_waiting_hour * hours, route


def _journeys(day, roads, routes, x, nodes, carrier, stop):
    """Road by road: the cost, the seats taken and the (node, period) pairs spent in lockers."""
    if nodes[-1] == x.destination:
        yield 0, [], []
        return
    for number, route in enumerate(routes):
        for here, there in pairwise(route):
            is_in_time = here[2] >= (stop[1] if stop else x.earliest) and there[1] <= x.latest
            if here[0] != nodes[-1] or there[0] in nodes or not is_in_time:
                continue
            is_transfer = carrier not in (None, number)
            cost = day.costs.per_carried_km * roads[here[0], there[0]].km
            cost += day.costs.per_transfer * is_transfer
            stored = [(here[0], t) for t in range(stop[2], here[1])] if is_transfer else []
            for rest in _journeys(day, roads, routes, x, [*nodes, there[0]], number, there):
                yield cost + rest[0], [(number, here[0]), *rest[1]], stored + rest[2]


def _fit(day, journeys):
    seats, stored = ([x for journey in journeys for x in journey[part]] for part in (1, 2))
    lockers = {node.id: node.lockers for node in day.nodes}
    return all(seats.count(x) <= day.drivers[x[0]].capacity for x in seats) and all(
        stored.count(x) <= lockers[x[0]] for x in stored
    )
