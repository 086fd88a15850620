"""Small districts, and their optimum by trying everything, with none of the product's search."""

import itertools
import math
import random
from functools import cache

from lockroute import Depot
from lockroute.mobile import District, Fleet, Point


def district(*points, count=None, shift_minutes=200, **settings):
    """Points are (x, demand, window) on a line, and named a, b, c. A unit takes a minute."""
    return District(
        depot=Depot(x=0, y=0),
        points=[
            Point(name, demand, window, x=x, y=0)
            for name, (x, demand, window) in zip("abcdefgh", points, strict=False)
        ],
        fleet=Fleet(
            capacity=10, count=count, fixed_cost=50, cost_per_minute=1, shift_minutes=shift_minutes
        ),
        **{"speed": 1, "unload_minutes": 1} | settings,
    )


def tiny(seed):
    rng = random.Random(seed)
    points = []
    for name in "abcd"[: rng.randint(2, 4)]:
        opens, x, y = rng.randint(0, 50), rng.randint(-9, 9), rng.randint(-9, 9)
        window = opens, opens + rng.randint(5, 40)
        points.append(Point(name, rng.choice([0, 1, 2, 3, 4]), window, x=x, y=y))
    costs = {"fixed_cost": rng.choice([0, 5, 40]), "cost_per_minute": 1}
    return District(
        depot=Depot(x=0, y=0),
        points=points,
        fleet=Fleet(capacity=3, count=2, shift_minutes=rng.choice([75, 120]), **costs),
        walk_limit=rng.choice([0, 8, 12]),
        speed=1,
        unload_minutes=rng.choice([1, 4]),
        allow_waiting=rng.random() < 0.3,
    )


def optimum(case):
    """Over every cover, every split between two lockers, and every order. Infinite if none."""
    wanting, best = [point for point in case.points if point.demand], math.inf
    choices = [
        [x for x in case.points if x is point or 0 < case.walk_limit >= apart(x, point)]
        for point in wanting
    ]
    for hubs in itertools.product(*choices):
        cover = dict(zip(wanting, hubs, strict=True))
        if any(cover.setdefault(hub, hub) is not hub for hub in hubs):
            continue
        groups = []
        for hub in dict.fromkeys(hubs):
            members = [point for point in cover if cover[point] is hub]
            opens, closes = max(x.window[0] for x in members), min(x.window[1] for x in members)
            total, room = sum(x.demand for x in members), case.fleet.capacity
            loads = range(max(0, total - room), min(total, room) + 1) if opens < closes else ()
            groups.append([[(hub, opens, closes, n) for n in (x, total - x)] for x in loads])
        for split in itertools.product(*groups):
            shares = (tuple(pair[i] for pair in split if pair[i][3]) for i in (0, 1))
            best = min(best, sum(cheapest(case, stops) for stops in shares))
    return best


@cache
def cheapest(case, stops):
    return min(cost_of(case, order) for order in itertools.permutations(stops)) if stops else 0


def cost_of(case, stops):
    """Carries along the span of times at which the locker can be ready to go on."""
    here, first, last, driven = case.depot, 0, math.inf, 0
    for hub, opens, closes, load in (*stops, (case.depot, 0, case.fleet.shift_minutes, 0)):
        leg, stay = apart(here, hub), load * case.unload_minutes
        first = max(first + leg, opens)
        last = closes if case.allow_waiting else min(last + leg, closes)
        if first > last + 1e-9:
            return math.inf
        here, first, last, driven = hub, first + stay, last + stay, driven + leg
    return case.fleet.fixed_cost + driven


def apart(one, other):
    return math.dist((one.x, one.y), (other.x, other.y))
