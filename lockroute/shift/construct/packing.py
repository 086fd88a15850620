"""Puts single trips into vans: one by one, each where it costs least (best fit).

The longest go first. With opening hours, those that must be done earliest get a turn too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.construct.single_trips import SingleTrips
from lockroute.shift.loading.loader import Loader
from lockroute.shift.route.ordering import reorder
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution, objective, visit_counts, visit_dates, visit_loads

# Of its parcels, the share that a van must have time for. The cheapest can wait, to save a van.
_SHARES = 1.0, 0.92, 0.8
_MOST_REORDERED = 3  # Of the ways to place a trip: those that are least late.
_MOST_HOSTS = 12  # The fullest vans with time for a trip, of which all ranks are tried.


class _Trip(NamedTuple):
    van: int
    depot: int
    visits: tuple[int, ...]


@dataclass(eq=False)
class _Van:
    van: int
    trips: list[_Trip]
    cost: float = 0.0
    work: float = 0.0


def packed(
    view: SingleTrips, trips: Solution, budget: Budget, loader: Loader | None = None
) -> Solution:
    """A loaded solution of the real day. The trips must be valid when empty."""
    day = view.day
    placed = np.pad(trips.placed, (0, len(day.option_visit) - len(trips.placed)))
    if not day.has_reloads:
        return Solution(trips.tours, placed)
    loader, found = loader or Loader(day), list[Solution]()
    handled, loads = visit_counts(day, placed).astype(float), _van_loads(day, placed)
    dated = [visit_dates(day, placed), None] if day.has_dates else [None]
    for share, by_closing, dates in product(_SHARES, {False, day.has_hours}, dated):
        if found and budget.is_spent():
            break
        packer = Packer(view, budget, dates)
        tours = packer.pack(trips.tours, share * handled, loads, by_closing=by_closing)
        if not any(tours == each.tours for each in found):
            found.append(loader.mended(Solution(tours, placed)))
    best = min(found, key=lambda each: objective(day, each))
    while best.tours and not budget.is_spent():  # A van with little to do may not pay.
        counts = visit_counts(day, best.placed)
        idlest = min(best.tours, key=lambda tour: counts[tour.visits].sum())
        fewer = loader.mended(replace(best, tours=[x for x in best.tours if x is not idlest]))
        if objective(day, fewer) >= objective(day, best):
            break
        best = fewer
    return best


def _van_loads(day: ShiftArrays, placed: Ints) -> Floats:
    """The nested cells and then the kg of each visit's parcels, or of its returns if more."""
    kg = np.zeros((2, day.num_visits))
    weights = placed * day.group_kg[day.option_group]
    np.add.at(kg, (day.option_is_return.astype(int), day.option_visit), weights)
    cells = np.maximum(visit_loads(day, placed), visit_loads(day, placed, of_returns=True))
    return np.column_stack([cells, kg.max(axis=0)])


class Packer:
    """For one packing. While the budget lasts, stops change their order to suit the hours."""

    def __init__(self, view: SingleTrips, budget: Budget, dates: Floats | None = None) -> None:
        self.dates, self.room = dates, np.column_stack([view.day.van_room, view.day.vans.max_kg])
        self.view, self.day, self.vans = view, view.day, list[_Van]()
        self.budget, self.num_free = budget, self.day.van_count.copy()
        self.starts, self.most_trips = self.day.vans.start.tolist(), self.day.vans.trips.tolist()
        self.longest = self.day.vans.shift_minutes.tolist()
        self.reloads = list(map(self.day.reloads_of, range(len(self.day.vans))))

    def pack(
        self,
        tours: Sequence[Tour],
        counts: Floats,
        loads: Ints | Floats,
        *,
        by_closing: bool = False,
    ) -> list[Tour]:
        """Tours of the real day, valid when empty. A trip that no van can make is left out.

        `loads` are nested cells, which kg may follow.
        """
        arrays = self.view.arrays
        minutes, starts = totals(arrays, tours, counts).work, arrays.vans.start.tolist()
        closes = [arrays.closes[tour.visits].min() if by_closing else 0.0 for tour in tours]
        for index in np.lexsort((-minutes, closes)).tolist():
            van, visits, _ = tours[index]
            trip = _Trip(int(self.view.real_van[van]), starts[van], visits)
            load = np.minimum(
                loads[list(visits)].sum(axis=0), self.room[trip.van, : loads.shape[1]]
            )
            for share in 1.0, 0.5, 0.0:  # If the vans are all busy, some parcels will have to wait.
                if self._add(trip, load, share * minutes[index], share * counts):
                    break
        return [self._tour(each.van, each.trips) for each in self.vans]

    def _add(self, trip: _Trip, load: Floats, minutes: float, counts: Floats) -> bool:
        """Whether some van can make a trip as well. A further van is the last resort."""
        fits = np.all(self.room[:, : len(load)] >= load, axis=1) | (not minutes)
        hosts = [
            each
            for each in self.vans
            if fits[each.van]
            and len(each.trips) < self.most_trips[each.van]
            and each.work + 0.9 * minutes <= self.longest[each.van]
        ]
        hosts = sorted(hosts, key=lambda each: self.longest[each.van] - each.work)[:_MOST_HOSTS]
        spare = np.flatnonzero(fits & (self.num_free > 0)).tolist()
        own = [_Van(van, []) for van in spare if van == trip.van]
        return any(
            self._add_to_best(trip, each, counts)
            for each in (hosts, own, [_Van(x, []) for x in spare])
        )

    def _add_to_best(self, trip: _Trip, hosts: list[_Van], counts: Floats) -> bool:
        tried = [(host, trips) for host in hosts for trips in self._lineups(host, trip)]
        found = self._totals(tried, counts)
        if self.day.has_hours and not self.budget.is_spent():  # The best order depends on the hour.
            nearest = np.lexsort((found.duty - found.work, found.lateness))[:_MOST_REORDERED]
            tried += [self._reordered(*tried[index], counts) for index in map(int, nearest)]
            found = self._totals(tried, counts)
        if not found.is_valid.any():
            return False
        added = np.where(found.is_valid, found.cost - [host.cost for host, _ in tried], np.inf)
        is_cheapest = added <= added.min() + 1e-9 * found.cost.max()
        waiting = np.where(is_cheapest, found.duty - found.work, np.inf)
        best = int(waiting.argmin())
        host, trips = tried[best]
        if not host.trips:
            self.vans.append(host)
            self.num_free[host.van] -= 1
        host.trips, host.cost, host.work = trips, found.cost[best], found.work[best]
        return True

    def _totals(self, tried: list[tuple[_Van, list[_Trip]]], counts: Floats) -> Records:
        """Dates count only while parcels do."""
        tours = [self._tour(host.van, trips) for host, trips in tried]
        return totals(self.day, tours, counts, self.dates if counts.any() else None)

    def _reordered(
        self, host: _Van, trips: list[_Trip], counts: Floats
    ) -> tuple[_Van, list[_Trip]]:
        steps = np.array([*self._tour(host.van, trips).steps, 0])
        reorder(self.day, np.array([host.van]), steps, counts)
        visits = iter(steps[steps > 0].tolist())
        return host, [x._replace(visits=tuple(islice(visits, len(x.visits)))) for x in trips]

    def _lineups(self, host: _Van, trip: _Trip) -> Iterator[list[_Trip]]:
        for rank in reversed(range(len(host.trips) + 1)):
            yield [*host.trips[:rank], trip, *host.trips[rank:]]

    def _tour(self, van: int, trips: list[_Trip]) -> Tour:
        """Trips start at the nearest depot that the van may use, unless parcels have depots."""
        day, steps = self.day, list[int]()
        for rank, (_, depot, visits) in enumerate(trips):
            if not day.has_parcel_depots and depot not in self.reloads[van] and rank:
                first = day.visit_place[visits[0]]
                depot = min(self.reloads[van], key=lambda each: day.travel[each, first])
            if rank or (day.has_parcel_depots and depot != self.starts[van]):
                steps.append(reload_at(depot))
            steps += visits
        return Tour(van, tuple(steps))
