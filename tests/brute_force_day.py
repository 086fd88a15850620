"""Optima under all of a day's rules by trying everything, with none of the product's code.

A *path* is the depots and lockers at which a van calls after leaving, as rows of the matrices.
A *call* is what its timing depends on at one of those: (items handled, ready, due).
An *outcome* is all that matters of some routes to the rest of a plan, besides their cost: a bit for
each parcel and return handled, the ranks of the choices served, the (row, size) of each free
compartment taken, and the rows visited. All but the first are sorted tuples.
"""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from tests.brute_force import fits

SLACK = 1e-7
NOTHING = 0, (), (), ()
IDLE = 0, 0, math.inf


class Score(tuple):
    """The pair (missing, cost) of the best plans, which is infinite where there is no plan.

    Plans rank by `missing` (required parcels and returns left), then `shortfall` (parcels, summed
    over `min_choice_shares`), then `cost`. `first_choices` is the most that a best plan serves.
    """

    def __new__(cls, missing, shortfall, cost, first_choices):
        score = super().__new__(cls, (missing, cost))
        score.missing, score.shortfall, score.cost = missing, shortfall, cost
        score.first_choices = first_choices
        return score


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
        self.items = [*shift.parcels, *shift.returns]
        self.least_duty = cache(self._least_duty)
        self.trip_loadings = cache(self._trip_loadings)
        self.visit, self.carries = cache(self._visit), cache(self._carries)
        self.have_room = cache(lambda taken: have_room(shift, taken))

    def path(self, route):
        steps = [x for x in route.stops if hasattr(x, "locker") or hasattr(x, "depot")]
        return tuple(self.rows[getattr(x, "locker", None) or x.depot] for x in steps)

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
        """Each way to load a path: items, ranks, compartments, cost of the choices, and calls.

        The calls begin with one at the van's home.
        """
        rows = self.home, *path
        cuts = [index for index, row in enumerate(rows) if row < self.first_locker]
        found = [(0, (), (), 0, ())]
        for begin, end in pairwise([*cuts, len(rows)]):
            found = [
                (items | x[0], ranks + x[1], taken + x[2], cost + x[3], calls + x[4])
                for x in self.trip_loadings(rows[begin], rows[begin + 1 : end])
                for items, ranks, taken, cost, calls in found
                if not items & x[0]
            ]
        return found

    def _trip_loadings(self, depot, rows):
        found = [((),) * len(rows)]  # The indices of the items handled at each stop.
        for index, item in enumerate(self.items):
            is_return = index >= len(self.shift.parcels)
            if is_return or item.depot in (None, self.sites[depot].id):
                found += [
                    more
                    for stop, row in enumerate(rows)
                    if self.sites[row].id in ([item.locker] if is_return else item.lockers)
                    for x in found
                    for more in [(*x[:stop], (*x[stop], index), *x[stop + 1 :])]
                    if self.carries(tuple(filter(None, more)))
                ]
        loadings = (self.trip_loading(rows, handled) for handled in found)
        return [loading for loading in loadings if self.have_room(loading[2])]

    def split(self, indices):
        """Into parcels and returns."""
        parcels = [self.items[x] for x in indices if x < len(self.shift.parcels)]
        return parcels, [self.items[x] for x in indices[len(parcels) :]]

    def _carries(self, handled):
        stops, limit = [self.split(x) for x in handled], self.van.max_kg
        for done in range(len(stops) + 1):
            load = [x for _, returns in stops[:done] for x in returns]
            load += [x for parcels, _ in stops[done:] for x in parcels]
            is_heavy = limit is not None and sum(x.kg for x in load) > limit + SLACK
            if is_heavy or not self.holds(tuple(x.size for x in load)):
                return False
        return True

    def _visit(self, row, indices):
        """The items, ranks, compartments, cost of the choices, ready time and call of one stop."""
        (parcels, returns), site, shift = self.split(indices), self.sites[row], self.shift
        ranks = tuple(x.lockers.index(site.id) for x in parcels)
        prices = (x.choice_costs or shift.choice_costs or [0] for x in parcels)
        cost = sum(x[: rank + 1][-1] for x, rank in zip(prices, ranks, strict=True))
        sizes = () if site.free is None else sizes_taken(shift.sizes, parcels, returns)
        items, taken = sum(1 << x for x in indices), tuple((row, size) for size in sizes)
        return items, ranks, taken, cost, last_ready(parcels), (len(indices), 0, first_due(parcels))

    def trip_loading(self, rows, handled):
        visits = [(0, (), (), 0, 0, IDLE), *map(self.visit, rows, handled)]
        items, ranks, taken, costs, ready, calls = zip(*visits, strict=True)
        calls = (0, max(ready), math.inf), *calls[1:]
        return sum(items), sum(ranks, ()), sum(taken, ()), sum(costs), calls

    def offers(self, paths):
        """The least cost of one route for each outcome."""
        best, wage = {}, self.van.cost_per_paid_minute
        for road_cost, path in sorted((self.road_cost(path), path) for path in paths):
            empty = self.least_duty(path, (IDLE,) * (1 + len(path)))
            if road_cost + empty == math.inf:
                continue
            visited = tuple(sorted(row for row in path if row >= self.first_locker))
            for items, ranks, taken, choices_cost, calls in self.loadings(path):
                outcome = items, tuple(sorted(ranks)), tuple(sorted(taken)), visited
                known, cost = best.get(outcome, math.inf), road_cost + choices_cost
                if (
                    cost + wage * empty < known
                    and (duty := self.least_duty(path, calls)) < math.inf
                ):
                    best[outcome] = min(known, cost + wage * duty)
        return best

    def _least_duty(self, path, calls):
        """A break only delays, so one is tried only where the route cannot do without.

        To wait for parcels is to find the depot closed, and a due time closes a locker early.
        """
        earliest, rule = max(self.earliest, calls[0][1]), self.van.break_
        works, hours = [], []
        for row, (count, ready, due) in zip(path, calls[1:], strict=True):
            works.append(self.stay[row] + self.shift.unload_minutes * count)
            spans = self.spans[row] or [(ready - works[-1], math.inf)]
            hours.append([(opens, min(closes, due)) for opens, closes in spans])
        last = self.end[0] if self.end else (self.home, *path)[-1]
        legs = [self.minutes[a][b] for a, b in pairwise((self.home, *path, last))]
        steps = list(zip(legs, [*works, 0], [*hours, [(0, self.latest)]], strict=True))
        duty = self.duty_with(steps, earliest, None)
        if rule and rule.between[1] + SLACK < duty < math.inf:
            return min(self.duty_with(steps, earliest, leg) for leg in range(len(steps)))
        return duty

    def duty_with(self, steps, earliest, break_leg):
        """Tries every leaving time that can be the best.

        Within the same spans, leaving later never lengthens a duty or makes its break late. So at
        the best time some step, reached without waiting for a door, ends just as its span closes.
        """
        longest = self.van.shift_minutes + SLACK
        unhindered = self.times([(leg, work, ()) for leg, work, _ in steps], 0, break_leg)
        if unhindered is None or unhindered[-1] > longest:
            return math.inf
        starts = {
            max(earliest, closes - offset)
            for offset, (_, _, spans) in zip(unhindered, steps, strict=True)
            for _, closes in spans
            if closes < math.inf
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


def last_ready(parcels):
    return max((x.ready for x in parcels), default=0)


def first_due(parcels):
    return min((x.due for x in parcels if x.due is not None), default=math.inf)


def sizes_taken(sizes, parcels, returns):
    """Of a visit's parcels, largest first, those that fit no compartment left by its returns."""
    freed = sorted(sizes.index(x.size) for x in returns)
    for size in sorted((sizes.index(x.size) for x in parcels), reverse=True):
        if freed and freed[-1] >= size:
            freed.pop()
        else:
            yield sizes[size]


def have_room(shift, taken):
    sites = shift.sites
    return all(
        fits(shift.sizes, [size for at, size in taken if at == row], sites[row].free)
        for row in dict(taken)
    )


def with_one_more(shift, plans, offers):
    """Joins each plan to each route that shares no item with it, and keeps to room and visits."""
    limits = [getattr(site, "max_visits", None) or shift.max_visits for site in shift.sites]

    @cache
    def visits_of_both(first, second):
        both = tuple(sorted(first + second))
        return both if all(n <= limits[row] for row, n in Counter(both).items()) else None

    @cache
    def taken_by_both(first, second):
        both = tuple(sorted(first + second))
        return both if have_room(shift, both) else None

    joined = {}
    for (items, ranks, taken, visited), cost in plans.items():
        for route, extra in offers.items():
            if (
                not items & route[0]
                and (visits := visits_of_both(visited, route[3])) is not None
                and (slots := taken_by_both(taken, route[2])) is not None
            ):
                outcome = items | route[0], tuple(sorted(ranks + route[1])), slots, visits
                joined[outcome] = min(cost + extra, joined.get(outcome, math.inf))
    return joined


def best_score(shift, plans):
    """The best of the plans, with the penalties for what they leave."""
    promised = [math.ceil(x * len(shift.parcels) - 1e-6) for x in shift.min_choice_shares]
    scores = [(math.inf, math.inf, math.inf, 0)]
    for (items, ranks, _, _), cost in plans.items():
        left = [x for i, x in enumerate([*shift.parcels, *shift.returns]) if not items >> i & 1]
        short = sum(max(0, n - sum(rank <= k for rank in ranks)) for k, n in enumerate(promised))
        total = cost + sum(x.penalty for x in left)
        scores.append((sum(x.required for x in left), short, total, ranks.count(0)))
    missing, short, cost, _ = min(scores)
    firsts = max(x[3] for x in scores if x[:3] <= (missing, short, cost + SLACK))
    return Score(missing, short, cost, firsts)


def day_optimum(shift):
    """The `Score` of the day."""
    plans = {NOTHING: 0}
    for van in shift.vans:
        vehicle, latest = Vehicle(shift, van), plans
        offers = {key: cost for key, cost in vehicle.offers(vehicle.paths()).items() if key[0]}
        for _ in range(len(vehicle.items) if van.count is None else van.count):
            joined = with_one_more(shift, latest, offers)
            latest = {key: cost for key, cost in joined.items() if cost < plans.get(key, math.inf)}
            plans = plans | latest
    return best_score(shift, plans)


def best_loading(shift, routes):
    """The `Score` when all of `routes` are driven, with their lockers and reloads as they are.

    Loads, leaving times and breaks are free. Van counts, trips and access are taken on trust.
    """
    plans = {NOTHING: 0}
    for route in routes:
        vehicle = vehicle_of(shift, route)
        plans = with_one_more(shift, plans, vehicle.offers([vehicle.path(route)]))
    return best_score(shift, plans)


def least_duty(shift, route):
    """The least minutes on duty over all leaving times and break legs. Only times are checked."""
    vehicle, calls = vehicle_of(shift, route), []
    for trip in route.trips:
        loads = [[x for x in shift.parcels if x.id in stop.parcels] for stop in trip]
        calls.append((0, max(map(last_ready, loads), default=0), math.inf))
        for stop, load in zip(trip, loads, strict=True):
            calls.append((len(stop.parcels) + len(stop.returns), 0, first_due(load)))
    return vehicle.least_duty(vehicle.path(route), tuple(calls))


def vehicle_of(shift, route):
    return Vehicle(shift, next(van for van in shift.vans if van.id == route.van))
