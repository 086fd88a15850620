"""The optimum of a tiny shift by trying everything, with none of the product's code."""

import math
from functools import cache
from itertools import combinations, permutations, product


def fits(sizes, parcels, room):
    """Largest parcels into largest slots."""
    slots = sorted((sizes.index(x) for x in room for _ in range(room[x])), reverse=True)
    needs = sorted((sizes.index(size) for size in parcels), reverse=True)
    return len(needs) <= len(slots) and all(map(int.__le__, needs, slots))


def route_cost(shift, van, order, loads):
    """Infinite if the route breaks a rule. `loads[i]` has the sizes dropped at locker `i`."""
    if not fits(shift.sizes, [size for index in order for size in loads[index]], van.cells):
        return math.inf
    here = clock = driving = 0
    for index in order:
        locker, leg = shift.lockers[index], shift.travel[here, index + 1]
        opens, closes = locker.open or (0, math.inf)
        clock = max(clock + leg, opens) + locker.stop_minutes
        clock += shift.unload_minutes * len(loads[index])
        here, driving = index + 1, driving + leg
        if clock > closes + 1e-9:
            return math.inf
    if clock + shift.travel[here, 0] > van.shift_minutes + 1e-9:
        return math.inf
    return van.fixed_cost + van.cost_per_minute * (driving + shift.travel[here, 0])


def loadings(shift):
    """For each way to fill the lockers, the least (required parcels left, penalties)."""
    names, best = [locker.id for locker in shift.lockers], {}
    for choice in product(*([None, *parcel.lockers] for parcel in shift.parcels)):
        chosen = list(zip(shift.parcels, choice, strict=True))
        loads = tuple(tuple(sorted(p.size for p, at in chosen if at == name)) for name in names)
        left = [parcel for parcel, at in chosen if at is None]
        score = sum(x.required for x in left), sum(x.penalty for x in left)
        best[loads] = min(score, best.get(loads, score))
    return {
        loads: score
        for loads, score in best.items()
        if all(fits(shift.sizes, x, y.free) for x, y in zip(loads, shift.lockers, strict=True))
    }


def optimum(shift):
    """The fewest required parcels that must be left, and the least cost with so few."""

    @cache
    def best_route(van, loads):
        orders = permutations(dict(loads))
        return min(route_cost(shift, shift.vans[van], order, dict(loads)) for order in orders)

    @cache
    def transport(loads, counts):
        """Serves the lockers with a load. The others may be passed through."""
        first = next((each for each in loads if each[1]), None)
        if first is None:
            return 0
        others, best = [each for each in loads if each != first], math.inf
        for num_others, van in product(range(len(loads)), range(len(counts))):
            for mates in combinations(others, num_others) if counts[van] else ():
                cost = best_route(van, tuple(sorted((first, *mates))))
                if cost < best:
                    rest = tuple(each for each in others if each not in mates)
                    fewer = tuple(count - (index == van) for index, count in enumerate(counts))
                    best = min(best, cost + transport(rest, fewer))
        return best

    counts = tuple(len(shift.lockers) if x.count is None else x.count for x in shift.vans)
    best = (math.inf, math.inf)
    for loads, (missing, penalties) in sorted(loadings(shift).items(), key=lambda item: item[1]):
        if (missing, penalties) >= best:
            break
        if (cost := transport(tuple(enumerate(loads)), counts)) < math.inf:
            best = min(best, (missing, penalties + cost))
    return best
