"""Where a loaded plan has room and time for one more parcel or return."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.insertions import insertions
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.timetable import timetables, totals
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution, visit_counts, visit_dates, visit_loads

KG = -1  # The column of a load that follows its nested cells.

_MOST_LEGS_TRIED = 8  # Besides those of spare vans, for each pair of dates at a locker.


class Legs(NamedTuple):
    """Those of the plan's tours, then one for each trip that a van, in use or spare, could add."""

    host: Ints
    """The index in `Openings.hosts`."""
    position: Ints
    """That of the step to which it leads."""
    van: Ints
    depot: Ints
    """Where its trip starts."""
    route: Ints
    """The index of its van's tour in the plan, or -1 for a spare van."""
    room: Floats
    """By leg: the least that is free from the depot up to it, and from it to the trip's end.

    A parcel needs the first, and a return the second.
    """


class Timing(NamedTuple):
    """Of a visit that handles one more, in a valid timetable."""

    departure: float
    """Of its trip."""
    end: float
    cost: float
    """Of the whole tour."""

    def miss(self, ready: float, due: float) -> float:
        """By how many minutes it fails a parcel's dates."""
        early, late = ready - self.departure, self.end - due
        return (early if early > SLACK else 0.0) + (late if late > SLACK else 0.0)


class Openings:
    def __init__(self, arrays: ShiftArrays, solution: Solution) -> None:
        self.arrays, self.tours, placed = arrays, solution.tours, solution.placed
        self.counts = visit_counts(arrays, placed).astype(float)
        self.dates = visit_dates(arrays, placed)
        self._brought, self._taken = (self._loads(placed, x) for x in (False, True))
        steps = (step for tour in self.tours for step in (*tour.steps, 0))
        self.leg_to = {step: leg for leg, step in enumerate(steps) if step > 0}
        """For each visit that is made."""
        self._visits_to = defaultdict[int, list[int]](list)
        for visit, locker in enumerate(arrays.visit_locker.tolist()):
            self._visits_to[locker].append(visit)
        waiting = arrays.group_count > arrays.delivered(placed)
        self._wanted = np.unique(
            arrays.visit_locker[arrays.option_visit[waiting[arrays.option_group]]]
        )
        self.hosts = list(self.tours)
        self.legs = self._legs()

    def visits_to(self, locker: int) -> tuple[list[int], int]:
        """Those that are made, and one that is not, or 0."""
        visits = self._visits_to[locker]
        further = next((x for x in visits if x not in self.leg_to), 0)
        return [x for x in visits if x in self.leg_to], further

    def is_alone(self, visit: int) -> bool:
        """Whether its trip handles nothing else."""
        trips = self.hosts[self.legs.host[self.leg_to[visit]]].trips(0)
        visits = next(visits for _, visits in trips if visit in visits)
        return bool(self.counts[visits].sum() == self.counts[visit])

    def has_compartment(self, visit: int, size: int, freed: int = -1) -> bool:
        """For one more parcel, if the visit also took out a return of the size `freed`."""
        visits = self._visits_to[self.arrays.visit_locker[visit]]
        lack = self._brought[visits, :KG] - self._taken[visits, :KG]
        lack[visits.index(visit), : size + 1] += 1
        lack[visits.index(visit), : freed + 1] -= 1
        needs = np.maximum.accumulate(np.maximum(lack, 0)[:, ::-1], axis=1)[:, ::-1]
        return bool((needs.sum(axis=0) <= self.arrays.visit_room[visit]).all())

    def frees(self, locker: int, size: int) -> bool:
        """Whether the plan collects a return of that size or larger there."""
        return bool(self._taken[self._visits_to[locker], size].any())

    @cached_property
    def has_time(self) -> Bools:
        """By locker and leg: whether a further visit that handles one would keep all times.

        With breaks it is a guess for `Trials` to confirm, and always yes for a spare van.
        """
        arrays, legs = self.arrays, self.legs
        found = np.zeros((arrays.num_lockers + 1, len(legs.host)), bool)
        with_visit = np.array([x for x in self._wanted.tolist() if self.visits_to(x)[1]], np.int64)
        edges = np.searchsorted(legs.host, np.arange(len(self.hosts) + 1))
        for tour, first, end in zip(self.hosts, edges, edges[1:], strict=False):
            lockers = self._wanted if legs.route[first] < 0 else with_visit
            spare = insertions(arrays, tour, self.counts, lockers, self.dates).spare
            found[lockers, first:end] = (spare[legs.position[first:end]] >= arrays.unload_minutes).T
        found[np.ix_(self._wanted, legs.route < 0)] |= arrays.has_breaks
        return found

    @cached_property
    def costs(self) -> Floats:
        """Of the plan's tours."""
        return np.asarray(totals(self.arrays, self.tours, self.counts, self.dates)["cost"])

    @cached_property
    def clock(self) -> Floats:
        """For each leg, when its trip leaves and when it begins itself."""
        found, times = timetables(self.arrays, self.hosts, self.counts, self.dates)
        rows, departures = [], iter(times["departure"].tolist())
        for tour, start in zip(self.hosts, found["start"].tolist(), strict=True):
            rows.append(begins := [(start, start)])
            for step, departure in zip((*tour.steps, 0), departures, strict=False):
                begins.append((departure if step < 0 else begins[-1][0], departure))
        pairs = zip(self.legs.host.tolist(), self.legs.position.tolist(), strict=True)
        return np.array([rows[host][position] for host, position in pairs])

    def timings(self, visit: int, legs: Ints, ready: float, due: float) -> list[Timing]:
        """With one more on the visit at the end of one leg, or else a new visit on each leg."""
        places = self.legs.position[legs].tolist()
        tours = [self.hosts[host] for host in self.legs.host[legs].tolist()]
        is_made = self.leg_to.get(visit) == legs[0]
        counts = self.counts.copy()
        counts[visit] = counts[visit] * is_made + 1
        if (dates := self.dates) is not None:
            earlier = dates[visit] if is_made else (ready, due)
            dates = dates.copy()
            dates[visit] = max(ready, earlier[0]), min(due, earlier[1])
        if not is_made:
            tours = [x.spliced(at, at, [visit]) for x, at in zip(tours, places, strict=True)]
        found, times = timetables(self.arrays, tours, counts, dates)
        ends, timings, first = times["departure"], [], 0
        rows = found["is_valid"].tolist(), found["start"].tolist(), found["cost"].tolist()
        for tour, at, is_valid, start, cost in zip(tours, places, *rows, strict=True):
            if is_valid:
                reloads = (ends.item(first + x) for x in range(at, -1, -1) if tour.steps[x] < 0)
                timings.append(Timing(next(reloads, start), ends.item(first + at), cost))
            first += len(tour.steps) + 1
        return timings

    def _loads(self, placed: Ints, of_returns: bool) -> Floats:
        arrays = self.arrays
        kg = placed * (arrays.option_is_return == of_returns) * arrays.group_kg[arrays.option_group]
        cells = visit_loads(arrays, placed, of_returns=of_returns)
        return np.column_stack([cells, np.bincount(arrays.option_visit, kg, arrays.num_visits)])

    def _legs(self) -> Legs:
        """Adds the hosts of those that are not yet in the plan."""
        arrays, starts = self.arrays, self.arrays.vans["start"].tolist()
        capacity = np.column_stack([arrays.van_room, arrays.vans["max_kg"]])
        rows: list[tuple[int, int, int, int, int]] = []
        rooms = [np.zeros((0, 2, arrays.num_sizes + 1))]
        for host, tour in enumerate(self.tours):
            trips = tour.trips(starts[tour.van])
            depots = (depot for depot, visits in trips for _ in range(len(visits) + 1))
            rows += [(host, at, tour.van, depot, host) for at, depot in enumerate(depots)]
            rooms += [self._room(capacity[tour.van], visits) for _, visits in trips]
        for route, tour, at in self._further_trips():
            depot = reload_at(tour.steps[at - 1]) if at else starts[tour.van]
            rows.append((len(self.hosts), at, tour.van, depot, route))
            rooms.append(capacity[np.full((1, 2), tour.van)])
            self.hosts.append(tour)
        return Legs._make([*np.array(rows, np.int64).reshape(-1, 5).T, np.concatenate(rooms)])

    def _room(self, capacity: Floats, visits: list[int]) -> Floats:
        brought = self._brought[visits]
        changes = np.vstack([brought.sum(axis=0), self._taken[visits] - brought])
        free = capacity - changes.cumsum(axis=0)
        return np.stack([np.minimum.accumulate(free), np.minimum.accumulate(free[::-1])[::-1]], 1)

    def _further_trips(self) -> Iterator[tuple[int, Tour, int]]:
        """Tours with an empty trip, each between its `Legs.route` and the position of that leg."""
        arrays = self.arrays
        used = np.bincount([tour.van for tour in self.tours], minlength=len(arrays.vans))
        spare = [(-1, Tour(van, ())) for van in np.flatnonzero(used < arrays.van_count).tolist()]
        yield from ((*each, 0) for each in spare)
        for route, tour in [*enumerate(self.tours), *spare]:
            reloads = [index for index, step in enumerate(tour.steps) if step < 0]
            if len(reloads) + 1 < arrays.vans["trips"][tour.van]:
                for depot in arrays.reloads_of(tour.van):
                    for at in *reloads, len(tour.steps):
                        yield route, tour.spliced(at, at, [reload_at(depot)]), at + 1
                    may_go_second = depot == arrays.vans["start"][tour.van]
                    if tour.steps and (may_go_second or not arrays.has_parcel_depots):
                        yield route, tour.spliced(0, 0, [reload_at(depot)]), 0


class Trials:
    """Timetables for one more at a visit, on any of some legs. Each serves many parcels."""

    def __init__(self, openings: Openings, visit: int, legs: Ints) -> None:
        self._openings, self._visit, self._legs = openings, visit, legs
        self._found: list[Timing] = []
        self._failed: list[tuple[float, float]] = []

    def nearest(self, ready: float, due: float) -> Timing | None:
        """One that keeps the dates, or else misses them least. None if time is short anyway."""
        if not any(x <= ready and due <= y for x, y in self._failed):
            if timing := self._keeping(ready, due):
                return timing
            # If one date fails alone, that settles many more parcels.
            if self._keeping(0.0, math.inf) and self._keeping(ready, math.inf):
                self._keeping(0.0, due)
        return min(self._found, key=lambda timing: timing.miss(ready, due), default=None)

    def _keeping(self, ready: float, due: float) -> Timing | None:
        """One that is known already, or else a new one."""
        for timing in self._found:
            if not timing.miss(ready, due):
                return timing
        if (ready, due) in self._failed:
            return None
        found = self._openings.timings(self._visit, self._likeliest(ready, due), ready, due)
        self._found += found
        self._failed += [] if found else [(ready, due)]
        return found[0] if found else None

    def _likeliest(self, ready: float, due: float) -> Ints:
        if len(legs := self._legs) <= _MOST_LEGS_TRIED:
            return legs
        departures, begins = self._openings.clock[legs].T
        miss = np.maximum(ready - departures, 0) + np.maximum(begins - due, 0)
        is_spare = self._openings.legs.route[legs] < 0
        return legs[np.lexsort((begins, miss, ~is_spare))[: _MOST_LEGS_TRIED + is_spare.sum()]]
