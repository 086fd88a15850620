"""Where a loaded plan could take one more parcel: on its visits, its trips or a spare van."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.insertions import insertions
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution, trips_of, visit_loads


class Hosts(NamedTuple):
    """Trips that a further visit could join."""

    van: Ints
    depot: Ints
    cells: Ints
    """Those left, nested."""
    has_time: Bools
    """By trip and locker: whether a visit with one parcel would keep every rule but the cells."""


class Openings:
    def __init__(self, arrays: ShiftArrays, solution: Solution) -> None:
        self.arrays, self.tours = arrays, solution.tours
        self.loads = visit_loads(arrays, solution.placed)
        self.counts = self.loads[:, 0].astype(float)
        self.trips = trips_of(arrays, self.tours)
        self.cells = self._cells(self.tours)
        self._made = defaultdict[int, list[int]](list)
        for visit in np.flatnonzero(self.trips.of_visit >= 0).tolist():
            self._made[int(arrays.visit_locker[visit])].append(visit)
        self._most_visits = np.bincount(arrays.visit_locker)
        waiting = arrays.group_count > arrays.delivered(solution.placed)
        self._wanted = np.unique(
            arrays.visit_locker[arrays.option_visit[waiting[arrays.option_group]]]
        )

    def visits_to(self, locker: int) -> tuple[list[int], bool]:
        """Those that are made, and whether it may have another."""
        return self._made[locker], bool(len(self._made[locker]) < self._most_visits[locker])

    def is_alone(self, visit: int) -> bool:
        """Whether its trip carries nothing else."""
        trip = self.trips.of_visit[visit]
        van = self.tours[self.trips.tour[trip]].van
        return bool(self.arrays.van_room[van, 0] - self.cells[trip, 0] == self.loads[visit, 0])

    def cost_of_one_more(self, visit: int) -> float | None:
        """Of unloading a further parcel on a visit that is made. None if time is too short."""
        index = self.trips.tour[self.trips.of_visit[visit]]
        self.counts[visit] += 1
        found = totals(self.arrays, [self.tours[index]], self.counts)[0]
        self.counts[visit] -= 1
        return float(found["cost"] - self._costs[index]) if found["is_valid"] else None

    @cached_property
    def _costs(self) -> Floats:
        return np.asarray(totals(self.arrays, self.tours, self.counts)["cost"])

    @cached_property
    def spare_vans(self) -> Hosts:
        arrays = self.arrays
        used = np.bincount([tour.van for tour in self.tours], minlength=len(arrays.vans))
        tours = [Tour(van, ()) for van in np.flatnonzero(used < arrays.van_count).tolist()]
        if arrays.has_parcel_depots:
            tours += [longer for tour in tours for longer in self._with_further_trip(tour)]
        return self._hosts(tours, self._wanted)

    @cached_property
    def hosts(self) -> Hosts:
        """The plan's trips, further ones of its vans, and those of spare vans."""
        tours = [*self.tours, *(x for tour in self.tours for x in self._with_further_trip(tour))]
        lockers = np.array([x for x in self._wanted.tolist() if self.visits_to(x)[1]], np.int64)
        parts = zip(self._hosts(tours, lockers), self.spare_vans, strict=True)
        return Hosts._make(np.concatenate(each) for each in parts)

    def _with_further_trip(self, tour: Tour) -> Iterator[Tour]:
        reloads = [index for index, step in enumerate(tour.steps) if step < 0]
        if len(reloads) + 1 < self.arrays.vans["trips"][tour.van]:
            for index in {0, *reloads, len(tour.steps)}:
                for depot in self.arrays.reloads_of(tour.van):
                    yield tour.spliced(index, index, [reload_at(depot)])

    def _hosts(self, tours: Sequence[Tour], lockers: Ints) -> Hosts:
        arrays, trips = self.arrays, trips_of(self.arrays, tours)
        has_time, first = np.zeros((len(trips.tour), arrays.num_lockers + 1), bool), 0
        for tour in tours:
            starts = [0, *(index + 1 for index, step in enumerate(tour.steps) if step < 0)]
            spare = insertions(arrays, tour, self.counts, lockers).spare
            is_enough = np.maximum.reduceat(spare, starts) >= arrays.unload_minutes
            has_time[first : first + len(starts), lockers] = is_enough
            first += len(starts)
        vans = np.array([tour.van for tour in tours], np.int64)[trips.tour]
        return Hosts(vans, trips.depot, self._cells(tours), has_time)

    def _cells(self, tours: Sequence[Tour]) -> Ints:
        arrays = self.arrays
        left = [
            arrays.van_room[tour.van] - self.loads[visits].sum(axis=0)
            for tour in tours
            for _, visits in tour.trips(0)
        ]
        return np.array(left, np.int64).reshape(-1, arrays.num_sizes)


def quickest_ways(travel: Floats, sources: Ints) -> Floats:
    """The minutes to each place by way of any others, after Bellman and Ford."""
    minutes: Floats = np.full(len(travel), np.inf)
    minutes[sources], changed = 0.0, np.unique(sources)
    while len(changed):
        before = minutes.copy()
        for place in changed[np.argsort(minutes[changed])]:
            np.minimum(minutes, minutes[place] + travel[place], out=minutes)
        changed = np.flatnonzero(minutes < before - SLACK / len(minutes))
    return minutes
