"""Tiny matchings, and their best profit by trying everything."""

import math
import random
from itertools import pairwise, permutations

from lockroute.crowd.matching import Courier, Hub, Matching, Parcel, Pay, Place


def line(couriers, parcels, hubs=({"place": "B", "min_wait": 1, "max_wait": 60},), **fields):
    """A, B, C and D, a kilometre and five minutes apart. A leg pays 1, and 1 a kilometre."""
    places = [Place(name, x=x, y=0) for x, name in enumerate("ABCD")]
    return Matching(places=places, hubs=hubs, couriers=couriers, parcels=parcels, **fields)


def courier(name, trip, depart, detour=0, **fields):
    return Courier(name, *trip, depart=depart, max_detour_km=detour, **fields)


def parcel(name, trip, revenue=10, **fields):
    return Parcel(name, *trip, revenue=revenue, **fields)


def random_matching(seed):
    """Distances are whole, break the triangle inequality, and make many times tie."""
    rng, names = random.Random(seed), "ABCD"
    km = [[0 if a == b else rng.choice([1, 1, 2, 3]) for b in names] for a in names]
    km[0][3] = rng.choice([2, None])
    pays = None, None, Pay(per_parcel=0.3, detour_exponent=0.5, carried_exponent=1.5)
    return Matching(
        places=[Place(name) for name in names],
        distance_km=km,
        speed_kmh=60,
        pay=Pay(per_parcel=0.5, per_detour_km=0.4, per_carried_km=0.3),
        hubs=[
            Hub(
                name,
                capacity=rng.choice([None, 0, 1, 1]),
                min_wait=rng.choice([0, 0, 1]),
                max_wait=rng.choice([None, 1, 6, 9]),
            )
            for name in rng.sample(names, 3)
        ],
        couriers=[
            courier(
                f"C{n}",
                rng.sample(names, 2),
                rng.randrange(10),
                rng.choice([0, 1, 2]),
                capacity=rng.choice([1, 1, 2, 3]),
                pay=rng.choice(pays),
            )
            for n in range(7)
        ],
        parcels=[
            parcel(
                f"P{n}",
                rng.choice(["AD", "AD", "AC", "BD", "CA"]),
                rng.choice([3, 8, 8]),
                ready=rng.choice([0, 0, 3]),
                window=rng.choice([None, None, (0, 8), (7, 20)]),
            )
            for n in range(5)
        ],
    )


def best_profit(day):
    hubs = {hub.place: hub for hub in day.hubs}
    rides = list(_rides(day))
    options = [sorted(_paths(x, rides, hubs, ()), reverse=True) for x in day.parcels]
    best = 0.0

    def extend(index, profit, paths):
        nonlocal best
        best = max(best, profit)
        if profit + sum(each[0][0] for each in options[index:] if each) <= best:
            return
        for gain, path in options[index]:
            if _fit([*paths, path], hubs):
                extend(index + 1, profit + gain, [*paths, path])
        extend(index + 1, profit, paths)

    extend(0, 0.0, [])
    return best


def _rides(day):
    km = {(a, b): day.km[i, j] for a, i in day.index.items() for b, j in day.index.items()}
    for x in day.couriers:
        for a, b in permutations(day.index, 2):
            length, direct = (
                km[x.origin, a] + km[a, b] + km[b, x.destination],
                km[x.origin, x.destination],
            )
            if direct < math.inf and length <= direct + x.max_detour_km:
                rates, start = x.pay or day.pay, x.depart + km[x.origin, a]
                pay = rates.per_parcel + rates.per_carried_km * km[a, b] ** rates.carried_exponent
                pay += rates.per_detour_km * max(0, length - direct) ** rates.detour_exponent
                yield x.id, a, b, start, start + km[a, b], pay, x.capacity


def _paths(parcel, rides, hubs, path):
    gain = parcel.revenue - sum(ride[5] for ride in path)
    at, now = (path[-1][2], path[-1][4]) if path else (parcel.origin, parcel.ready)
    opens, closes = parcel.window or (0, math.inf)
    if gain > 0 and at == parcel.destination and opens <= now <= closes:
        yield gain, path
    if gain <= 0 or (path and at not in hubs):
        return
    least, most = (hubs[at].min_wait, hubs[at].max_wait) if path else (0, None)
    for ride in rides:
        is_in_time = least <= ride[3] - now <= (math.inf if most is None else most)
        if ride[1] == at and is_in_time and all(ride[0] != other[0] for other in path):
            yield from _paths(parcel, rides, hubs, (*path, ride))


def _fit(paths, hubs):
    rides = [ride for path in paths for ride in path]
    if len({ride[0] for ride in rides}) < len(set(rides)) or any(
        rides.count(x) > x[6] for x in rides
    ):
        return False
    stays = [(a[2], a[4], b[3]) for path in paths for a, b in pairwise(path)]
    return all(
        hubs[hub].capacity is None
        or sum(at == hub and a <= time < b for at, a, b in stays) <= hubs[hub].capacity
        for hub, time, _ in stays
    )
