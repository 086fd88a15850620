"""The neighbours of a plan: the four moves of section 4.3, and a change of van."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, product

import numpy as np

from lockroute.shift.changes.choice import Change, Draft, change
from lockroute.shift.changes.trips import NO_SITE, Exchange, Router, Trip

UNSERVED = -1  # The number of the "route" of all lockers that no van visits.
_ROADS_BETWEEN_CHECKS = 60_000  # In the matrices of the trips that are routed together.

Variants = dict[Exchange, Trip | None]
"""What a trip becomes: None if it is then late or has no lockers."""


class Neighbourhood:
    """Lists moves. What it learns of a trip is kept for as long as the trip is in the plan."""

    def __init__(self, router: Router, nearest: int) -> None:
        self._router, self._nearest = router, router.nearest(nearest)
        self._is_wanted = np.isin(
            range(router.arrays.num_visits), router.arrays.option_visit
        ).tolist()
        self._variants: dict[Trip, Variants] = {}
        self._openings: dict[tuple[int, int], Trip | None] = {}

    def all_moves(self, draft: Draft) -> Iterator[Change]:
        route_of = self._survey(draft)
        yield from self._insertions(draft, route_of)
        yield from self._departures(draft, route_of)
        yield from self._van_changes(draft)

    def insertions(self, draft: Draft) -> Iterator[Change]:
        return self._insertions(draft, self._survey(draft))

    def drops(self, draft: Draft) -> Iterator[Change]:
        self._survey(draft)
        wanted = {home: [(site, NO_SITE) for site in x.sites] for home, x in draft.trips.items()}
        variants = self._learn(draft, wanted)
        for home, exchanges in wanted.items():
            yield from (change((home, x)) for x in map(variants[home].get, exchanges) if x)

    def _survey(self, draft: Draft) -> list[int]:
        self._variants = {trip: self._variants.get(trip, {}) for trip in draft.trips.values()}
        return routes_by_site(draft, len(self._nearest))

    def _insertions(self, draft: Draft, route_of: list[int]) -> Iterator[Change]:
        """An unserved locker joins a route or starts one."""
        vans, new = self._router.spare_vans(draft.trips.values()), draft.free_number
        hosts = {
            site: self._routes_near(site, route_of) or list(draft.trips)
            for site in range(1, len(route_of))
            if route_of[site] == UNSERVED
        }
        wanted = defaultdict(list)
        for site, numbers in hosts.items():
            for number in numbers:
                wanted[number].append((NO_SITE, site))
        variants = self._learn(draft, wanted)
        for site, numbers in hosts.items():
            for number in numbers:
                if longer := variants[number].get((NO_SITE, site)):
                    yield ((number, longer),), ((site, number),)
            for van in vans if self._is_wanted[site] else ():
                trip = self._opening(van, site)
                if trip and all(route_of[each] == UNSERVED for each in trip.sites):
                    yield ((new, trip),), tuple((each, new) for each in trip.sites)

    def _departures(self, draft: Draft, route_of: list[int]) -> Iterator[Change]:
        """A served locker is dropped, moves to another route, or swaps with one of its lockers."""
        vans, new = self._router.spare_vans(draft.trips.values()), draft.free_number
        near, bordering = {}, defaultdict(list)
        for home, trip in draft.trips.items():
            for site in trip.sites:
                near[site] = self._routes_near(site, route_of)
                for number in near[site]:
                    bordering[home, number].append(site)
        wanted = {home: [(site, NO_SITE) for site in x.sites] for home, x in draft.trips.items()}
        for (home, number), sites in bordering.items():
            wanted[number] += product([NO_SITE, *bordering.get((number, home), ())], sites)
        variants = self._learn(draft, wanted)

        for home, trip in draft.trips.items():
            for site in trip.sites:
                shorter = variants[home].get((site, NO_SITE))
                if shorter is None and len(trip.sites) > 1:
                    continue
                yield ((home, shorter),), ((site, UNSERVED),)
                for number in near[site]:
                    if longer := variants[number].get((NO_SITE, site)):
                        yield ((home, shorter), (number, longer)), ((site, number),)
                for van in vans if shorter else ():
                    if (alone := self._opening(van, site)) and len(alone.sites) == 1:
                        yield ((home, shorter), (new, alone)), ((site, new),)

        for (home, number), sites in bordering.items():
            others = bordering.get((number, home), ()) if home < number else ()
            for other, site in product(others, sites):
                first = variants[home].get((site, other))
                if first and (second := variants[number].get((other, site))):
                    yield ((home, first), (number, second)), ((site, number), (other, home))

    def _van_changes(self, draft: Draft) -> Iterator[Change]:
        """A route takes a spare van of another type, or trades vans where one type has run out."""
        vans = self._router.spare_vans(draft.trips.values())
        for number, trip in draft.trips.items():
            for van in vans:
                if other := self._with_van(trip, van):
                    yield ((number, other),), ((trip.sites[0], number),)
        for (number, trip), (partner, other) in combinations(draft.trips.items(), 2):
            if trip.van not in vans or other.van not in vans:
                first = self._with_van(trip, other.van)
                if first and (second := self._with_van(other, trip.van)):
                    entries = (trip.sites[0], number), (other.sites[0], partner)
                    yield ((number, first), (partner, second)), entries

    def _routes_near(self, site: int, route_of: list[int]) -> list[int]:
        return sorted({route_of[x] for x in self._nearest[site]} - {route_of[site], UNSERVED})

    def _learn(self, draft: Draft, wanted: Mapping[int, list[Exchange]]) -> dict[int, Variants]:
        """The variants of each route, with all that are wanted unless time ends first."""
        variants = {number: self._variants[trip] for number, trip in draft.trips.items()}
        trips, unknown = list[Trip](), list[Exchange]()
        for number, exchanges in wanted.items():
            trip, known = draft.trips[number], variants[number]
            if len(trip.sites) == 1:
                known[trip.sites[0], NO_SITE] = None
            unknown += [each for each in exchanges if each not in known]
            trips += [trip] * (len(unknown) - len(trips))
        longest = max((len(trip.sites) for trip in draft.trips.values()), default=1)
        step = 1 + _ROADS_BETWEEN_CHECKS // longest**2
        for first in range(0, len(unknown), step):
            if self._router.tsp.budget.is_spent():
                break
            batch = trips[first : first + step], unknown[first : first + step]
            for trip, exchange, variant in zip(*batch, self._router.variants(*batch), strict=True):
                self._variants[trip][exchange] = variant
        return variants

    def _with_van(self, trip: Trip, van: int) -> Trip | None:
        known, key = self._variants[trip], (-1, van)
        if key not in known:
            is_new = not self._router.are_alike(van, trip.van)
            known[key] = self._router.trip(van, trip.sites) if is_new else None
        return known[key]

    def _opening(self, van: int, site: int) -> Trip | None:
        if (van, site) not in self._openings:
            router = self._router
            trip = router.trip(van, [site]) or router.trip(van, router.way_round(van, site))
            self._openings[van, site] = trip
        return self._openings[van, site]


def routes_by_site(draft: Draft, num_sites: int) -> list[int]:
    route_of = [UNSERVED] * num_sites
    for number, trip in draft.trips.items():
        for site in trip.sites:
            route_of[site] = number
    return route_of
