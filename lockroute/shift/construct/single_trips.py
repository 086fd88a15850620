"""A day as if each trip had a van of its own, for the methods that know only single trips.

Each type of van becomes one for every depot at which it may load, with a share of its fixed cost.
Each locker has one visit, from a depot that has its parcels.
`packing.py` then puts the trips into real vans.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays, with_options, with_visits
from lockroute.shift.changes.shares import fair_shares
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, plain_cost

_PACKING_SHARE = 0.1  # Of the time.
_SAMPLE = 64  # Lockers from which a usual trip is guessed.


@dataclass(frozen=True, eq=False)
class SingleTrips:
    day: ShiftArrays
    arrays: ShiftArrays
    """Its visits and options are the first of the day's."""
    real_van: Ints

    def before_packing(self, budget: Budget) -> Budget:
        return budget.part(1 - _PACKING_SHARE) if self.day.has_reloads else budget

    def real_cost(self, objective: float) -> float:
        """What trips with this objective cost. Infinite if only packing them can tell."""
        return math.inf if self.day.has_reloads else plain_cost(self.day, objective)

    def split(self, solution: Solution) -> Solution:
        """The trips of one of the day's solutions. Without reloads, they keep their names."""
        arrays, tours = self.arrays, list[Tour]()
        kinds = zip(self.real_van.tolist(), arrays.vans.start.tolist(), strict=True)
        van_of, spare = {kind: van for van, kind in enumerate(kinds)}, arrays.van_count.tolist()
        for tour in solution.tours:
            for depot, visits in tour.trips(self.day.vans.start[tour.van]):
                van, firsts = van_of[tour.van, depot], [x for x in visits if x < arrays.num_visits]
                if firsts and spare[van]:
                    spare[van] -= 1
                    tours.append(
                        Tour(van, tuple(firsts), None if self.day.has_reloads else tour.name)
                    )
        return Solution(tours, solution.placed[: len(arrays.option_visit)])


def single_trips(day: ShiftArrays) -> SingleTrips:
    arrays, real_van = day, np.arange(len(day.vans))
    if day.num_visits > (size := day.num_lockers + 1):
        arrays = replace(
            with_options(
                with_visits(day, np.arange(size)), np.flatnonzero(day.option_visit < size)
            ),
            visit_locker=np.arange(size),
            van_count=day.van_count.clip(max=size - 1),
        )
    if day.has_reloads:
        real_van, depots = np.nonzero(day.loads_at)
        vans, trips = day.vans[real_van], usual_trips(day)[real_van]
        vans.start = depots
        vans.end = np.where(vans.trips > 1, vans.start, vans.end)
        vans.fixed_cost /= 2 * trips - 1  # Less than its share: some van has time to spare.
        vans.trips, vans.end_reload = 1, vans.first_reload
        arrays = replace(
            arrays,
            vans=vans,
            van_count=np.ceil(day.van_count[real_van] * trips).astype(np.int64).clip(max=size - 1),
            is_barred=np.ascontiguousarray(day.is_barred[:, real_van]),
        )
    if len(real_van) and (day.has_parcel_depots or day.is_barred.any()):
        is_barred = arrays.is_barred[arrays.visit_zone]
        is_barred |= _is_needed_elsewhere(arrays, is_barred, real_van)
        is_barred |= _is_at_wrong_depot(arrays, is_barred)
        table, zones = np.unique(is_barred, axis=0, return_inverse=True)
        arrays = replace(arrays, is_barred=np.ascontiguousarray(table), visit_zone=zones.ravel())
    return SingleTrips(day, arrays, real_van)


def _is_needed_elsewhere(arrays: ShiftArrays, is_barred: Bools, real_van: Ints) -> Bools:
    """By locker and type: whether the lockers that only this type may reach take half its room."""
    may_call = ~is_barred & (arrays.van_count > 0)
    first = real_van[may_call.argmax(axis=1), None]
    is_only = may_call & ~(may_call & (real_van != first)).any(axis=1, keepdims=True)
    needed = fair_shares(arrays).load[:, 0] @ is_only
    return np.asarray(~is_only & (2 * needed > arrays.van_count * arrays.van_room[:, 0]))


def _is_at_wrong_depot(arrays: ShiftArrays, is_barred: Bools) -> Bools:
    """By locker and type: whether its depot has less than half of what the best one has for it."""
    groups = arrays.option_group
    share = (arrays.group_count * arrays.group_mean_worth)[groups] / np.bincount(groups)[groups]
    worth = np.zeros((arrays.num_visits, arrays.num_depots + 1))  # The last is for any depot.
    np.add.at(worth, (arrays.option_visit, arrays.group_depot[groups]), share)
    offered = worth[:, arrays.vans.start] * (~is_barred & (arrays.van_count > 0))
    return np.asarray(offered < offered.max(axis=1, keepdims=True, initial=0.0) / 2)


def usual_trips(day: ShiftArrays) -> Floats:
    """For each type of van, about how many full trips fit its day."""
    vans, lockers = day.vans, day.visit_place[1 : day.num_lockers + 1]
    if not day.has_reloads or not len(lockers):
        return np.ones(len(vans))
    sample = lockers[:: 1 + len(lockers) // _SAMPLE]
    apart = np.sort(day.travel[sample][:, lockers])[:, 1:4]
    hop = np.median(apart[np.isfinite(apart)]) if np.isfinite(apart).any() else 0.0
    away = np.median(
        day.travel[vans.start][:, sample] + day.travel[sample][:, vans.start].T, axis=1
    )
    cells = day.van_room[:, 0]
    stops = np.clip(cells * len(lockers) / max(1, len(day.worth)), 1, len(lockers))
    reload = day.reload_minutes[vans.start]
    minutes = vans.time_factor * (np.nan_to_num(away, posinf=0.0) + hop * (stops - 1)) + reload
    minutes += stops * day.stop_minutes[1:].mean() + cells * day.unload_minutes
    day_long = vans.shift_minutes - vans.break_minutes + reload
    return np.asarray(np.clip(day_long / np.maximum(minutes, 1e-9), 1, vans.trips))
