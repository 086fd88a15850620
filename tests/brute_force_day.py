"""Optima under the fleet's rules by trying everything, with none of the product's code.

A *path* is the depots and lockers at which a van calls after leaving, as rows of the matrices.
A score is (required parcels left, cost), and infinite where there is no plan.
"""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from tests.brute_force import fits

SLACK = 1e-7


class Vehicle:
    """The paths that one type of van can drive, and what each costs with each load."""

    def __init__(self, shift, van):
        self.shift, self.van, self.sites = shift, van, shift.sites
        self.rows = {site.id: row for row, site in enumerate(self.sites)}
        self.first_locker = len(shift.all_depots)
        self.home = self.rows[van.start] if van.start else 0
        self.end = () if van.open_end else (self.rows[van.end] if van.end else self.home,)
        self.earliest, self.latest = van.available or (0, van.shift_minutes)
        self.minutes = without_diagonal(shift.travel * van.time_factor)
        self.km = without_diagonal(shift.km) if van.cost_per_km or van.max_km is not None else None
        depots, lockers = shift.all_depots, shift.lockers
        self.stay = [x.reload_minutes for x in depots] + [x.stop_minutes for x in lockers]
        self.spans = [() for _ in depots] + [sorted(x.spans) for x in lockers]
        self.holds = cache(lambda sizes: fits(shift.sizes, sizes, van.cells))
        self.least_duty = cache(self._least_duty)

    def calls(self, route):
        """The path of a `Route`, and the number of parcels dropped at each call."""
        steps = [x for x in route.stops if hasattr(x, "locker") or hasattr(x, "depot")]
        path = tuple(self.rows[getattr(x, "locker", None) or x.depot] for x in steps)
        return path, tuple(len(getattr(x, "parcels", ())) for x in steps)

    def paths(self, path=(), busy=0):
        """All paths within the limits on trips and visits whose work alone fits in the shift."""
        yield path
        for row in range(len(self.sites)):
            longer = busy + self.minutes[path[-1] if path else self.home][row] + self.stay[row]
            if longer <= self.van.shift_minutes + SLACK and self.may_call(path, row):
                yield from self.paths((*path, row), longer)

    def may_call(self, path, row):
        site, van = self.sites[row], self.van
        if row >= self.first_locker:
            is_admitted = site.vans is None or van.id in site.vans
            return is_admitted and path.count(row) < (site.max_visits or self.shift.max_visits)
        is_allowed = row == self.home if van.reload_at is None else site.id in van.reload_at
        return is_allowed and 1 + sum(x < self.first_locker for x in path) < van.trips

    def road_cost(self, path):
        """The cost but for paid time. Infinite without a road, or with too many km."""
        van, legs = self.van, list(pairwise((self.home, *path, *self.end)))
        driving = sum(self.minutes[a][b] for a, b in legs)
        km = sum(self.km[a][b] for a, b in legs) if self.km else 0
        if driving == math.inf or (van.max_km is not None and km > van.max_km + SLACK):
            return math.inf
        return van.fixed_cost + van.cost_per_minute * driving + van.cost_per_km * km

    def loadings(self, path):
        """Each way to load a path: the (parcel, locker) pairs, and the number dropped by call."""
        trips, depots = [], [self.home]
        for row in path:
            depots += [row] * (row < self.first_locker)
            trips.append(len(depots) - 1)
        found = [((), (0,) * len(path), ((),) * len(depots))]
        for index, parcel in enumerate(self.shift.parcels):
            found += [
                (
                    (*placed, (index, row)),
                    (*drops[:call], drops[call] + 1, *drops[call + 1 :]),
                    (*loads[:trip], load, *loads[trip + 1 :]),
                )
                for call, (row, trip) in enumerate(zip(path, trips, strict=True))
                if self.sites[row].id in parcel.lockers
                if parcel.depot in (None, self.sites[depots[trip]].id)
                for placed, drops, loads in found
                if self.holds(load := (*loads[trip], parcel.size))
            ]
        return [(placed, drops) for placed, drops, _ in found]

    def offers(self, paths):
        """The least cost of one route for each (parcels placed, lockers visited)."""
        best, wage = {}, self.van.cost_per_paid_minute
        for cost, path in sorted((self.road_cost(path), path) for path in paths):
            empty = self.least_duty(path, (0,) * len(path))
            if cost + empty == math.inf:
                continue
            visited = tuple(sorted(row for row in path if row >= self.first_locker))
            for placed, drops in self.loadings(path):
                known = best.get((placed, visited), math.inf)
                if (
                    cost + wage * empty < known
                    and (duty := self.least_duty(path, drops)) < math.inf
                ):
                    best[placed, visited] = min(known, cost + wage * duty)
        return best

    def _least_duty(self, path, drops):
        """A break only delays, so one is tried only where the route cannot do without."""
        unload, rule = self.shift.unload_minutes, self.van.break_
        works = [self.stay[row] + unload * count for row, count in zip(path, drops, strict=True)]
        last = self.end[0] if self.end else (self.home, *path)[-1]
        legs = [self.minutes[a][b] for a, b in pairwise((self.home, *path, last))]
        hours = [*(self.spans[row] for row in path), [(0, self.latest)]]
        steps = list(zip(legs, [*works, 0], hours, strict=True))
        duty = self.duty_with(steps, None)
        if rule and rule.between[1] + SLACK < duty < math.inf:
            return min(self.duty_with(steps, leg) for leg in range(len(steps)))
        return duty

    def duty_with(self, steps, break_leg):
        """Tries every leaving time that can be the best.

        Within the same spans, leaving later never lengthens a duty or makes its break late. So at
        the best time some step, reached without waiting for a door, ends just as its span closes.
        """
        longest = self.van.shift_minutes + SLACK
        unhindered = self.times([(leg, work, ()) for leg, work, _ in steps], 0, break_leg)
        if unhindered is None or unhindered[-1] > longest:
            return math.inf
        starts = {
            max(self.earliest, closes - offset)
            for offset, (_, _, spans) in zip(unhindered, steps, strict=True)
            for _, closes in spans
        }
        duties = (ends[-1] - x for x in starts if (ends := self.times(steps, x, break_leg)))
        return min((duty for duty in duties if duty <= longest), default=math.inf)

    def times(self, steps, start, break_leg):
        """When each step ends. None if one misses its spans, or the break is late."""
        clock, ends, rule = start, [], self.van.break_
        for index, (leg, work, spans) in enumerate(steps):
            if index != break_leg:
                clock += leg
            elif clock > start + rule.between[1] + SLACK:
                return None
            else:
                clock = max(clock + leg, start + rule.between[0]) + rule.minutes
            for opens, closes in spans or [(0, math.inf)]:
                if (end := max(clock, opens) + work) <= closes + SLACK:
                    break
            else:
                return None
            ends.append(clock := end)
        return ends


def without_diagonal(matrix):
    return [
        [x if i != j else 0 for j, x in enumerate(row)] for i, row in enumerate(matrix.tolist())
    ]


def with_one_more(shift, plans, offers):
    """Joins each plan to each route that shares no parcel with it and keeps to the visits."""
    limits = [getattr(site, "max_visits", None) or shift.max_visits for site in shift.sites]

    @cache
    def visits_of_both(first, second):
        both = tuple(sorted(first + second))
        return both if all(n <= limits[row] for row, n in Counter(both).items()) else None

    joined = {}
    routes = [({parcel for parcel, _ in key[0]}, *key, cost) for key, cost in offers.items()]
    for (placed, visited), cost in plans.items():
        taken = {parcel for parcel, _ in placed}
        for parcels, more, others, extra in routes:
            if taken.isdisjoint(parcels) and (both := visits_of_both(visited, others)) is not None:
                key = tuple(sorted(placed + more)), both
                joined[key] = min(cost + extra, joined.get(key, math.inf))
    return joined


def best_score(shift, plans):
    """The best of the plans whose parcels fit their lockers, with the penalties for the rest."""
    sites = shift.sites

    @cache
    def left_behind(placed):
        for row in {row for _, row in placed}:
            sizes = [shift.parcels[parcel].size for parcel, at in placed if at == row]
            if not fits(shift.sizes, sizes, sites[row].free):
                return math.inf, math.inf
        left = [x for index, x in enumerate(shift.parcels) if index not in dict(placed)]
        return sum(x.required for x in left), sum(x.penalty for x in left)

    scores = ((left_behind(placed), cost) for (placed, _), cost in plans.items())
    totals = ((missing, penalties + cost) for (missing, penalties), cost in scores)
    return min(totals, default=(math.inf, math.inf))


def day_optimum(shift):
    """The fewest required parcels that must be left, and the least cost with so few."""
    plans = {((), ()): 0}
    for van in shift.vans:
        vehicle, latest = Vehicle(shift, van), plans
        offers = {key: cost for key, cost in vehicle.offers(vehicle.paths()).items() if key[0]}
        for _ in range(len(shift.parcels) if van.count is None else van.count):
            joined = with_one_more(shift, latest, offers)
            latest = {key: cost for key, cost in joined.items() if cost < plans.get(key, math.inf)}
            plans = plans | latest
    return best_score(shift, plans)


def best_loading(shift, routes):
    """The best score when all of `routes` are driven, with their lockers and reloads as they are.

    Parcels, leaving times and breaks are free. Van counts, trips and access are taken on trust.
    """
    plans = {((), ()): 0}
    for route in routes:
        vehicle = vehicle_of(shift, route)
        plans = with_one_more(shift, plans, vehicle.offers([vehicle.calls(route)[0]]))
    return best_score(shift, plans)


def least_duty(shift, route):
    """The least minutes on duty over all leaving times and break legs. Only times are checked."""
    vehicle = vehicle_of(shift, route)
    return vehicle.least_duty(*vehicle.calls(route))


def vehicle_of(shift, route):
    return Vehicle(shift, next(van for van in shift.vans if van.id == route.van))
