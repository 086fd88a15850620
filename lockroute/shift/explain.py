"""Why each parcel is left behind, and what would change that."""

from enum import StrEnum
from functools import cached_property

import numpy as np

from lockroute.core.plan import Undelivered
from lockroute.core.types import Bools, Floats
from lockroute.core.words import number, some_of
from lockroute.shift.arrays import SLACK_MINUTES, arrays_of
from lockroute.shift.instance import Parcel, Shift
from lockroute.shift.solution import Solution, site_loads, timetable


class Reason(StrEnum):
    """A parcel's reason is the first of those of its lockers, in this order."""

    SEARCH_ENDED = "search_ended"
    NOT_WORTH_TRIP = "not_worth_trip"
    VANS_FULL = "vans_full"
    NO_TIME = "no_time"
    LOCKERS_FULL = "lockers_full"
    FITS_NO_COMPARTMENT = "fits_no_compartment"
    LOCKERS_UNREACHABLE = "lockers_unreachable"
    FITS_NO_VAN = "fits_no_van"


_RANK = {reason: rank for rank, reason in enumerate(Reason)}
_SEARCH_LONGER = Reason.SEARCH_ENDED, "give the search more time"


def explain(shift: Shift, solution: Solution) -> tuple[Undelivered, ...]:
    """The parcels that a valid solution leaves behind, in the order of the shift's list."""
    arrays, obstacles = arrays_of(shift), _Obstacles(shift, solution)
    left = []
    known: dict[object, tuple[Reason, str]] = {}
    for index in np.sort(arrays.parcel_order[arrays.is_waiting(solution.placed)]).tolist():
        parcel = shift.parcels[index]
        kind = parcel.size, parcel.lockers, parcel.required
        reason, remedy = known[kind] = known.get(kind) or obstacles.of_parcel(parcel)
        left.append(Undelivered(parcel.id, reason.value, remedy=remedy, required=parcel.required))
    return tuple(left)


class _Obstacles:
    """What keeps one more parcel of a size from a locker, given the plan."""

    def __init__(self, shift: Shift, solution: Solution) -> None:
        self.shift, self.arrays, self.tours = shift, arrays_of(shift), solution.tours
        self.site_of = {locker.id: site for site, locker in enumerate(shift.lockers, 1)}
        self.known: dict[tuple[str, int], tuple[Reason, str]] = {}
        arrays = self.arrays
        self.loads = site_loads(arrays, solution.placed)
        self.van_room = arrays.van_room[[tour.van for tour in self.tours]]
        self.is_spare = arrays.van_count > np.bincount(
            [tour.van for tour in self.tours], minlength=len(shift.vans)
        )
        self.leg_to = np.full(arrays.num_sites, -1)
        # Each leg has its ends, the earliest departure, the latest arrival, and its tour.
        legs: list[tuple[float, ...]] = []
        for index, tour in enumerate(self.tours):
            sites = list(tour.sites)
            self.van_room[index] -= self.loads[sites].sum(axis=0)
            departures = [0.0, *timetable(arrays, tour, self.loads[sites, 0].tolist()).departures]
            there, latest = 0, arrays.shift_minutes[tour.van]
            for here, departure in zip(reversed([0, *sites]), reversed(departures), strict=True):
                self.leg_to[there] = len(legs)
                legs.append((here, there, departure, latest, index))
                latest = min(latest - arrays.travel[here, there], arrays.closes[here])
                latest -= arrays.stop_minutes[here] + arrays.unload_minutes * self.loads[here, 0]
                there = here
        table = np.array(legs).reshape(-1, 5).T
        self.origin, self.target, self.tour = table[[0, 1, 4]].astype(np.int64)
        self.departure, self.latest = table[2], table[3] + SLACK_MINUTES

    def of_parcel(self, parcel: Parcel) -> tuple[Reason, str]:
        size = self.shift.sizes.index(parcel.size)
        if size >= self.num_sizes_carried:
            return Reason.FITS_NO_VAN, f"add a van with a cell of size {parcel.size} or larger"
        if not parcel.lockers:
            return Reason.LOCKERS_UNREACHABLE, "it accepts no locker: ask the recipient for one"
        for name in parcel.lockers:
            if (name, size) not in self.known:
                self.known[name, size] = self.at_site(self.site_of[name], size)
        reason, remedy = min(
            (self.known[x, size] for x in parcel.lockers), key=lambda x: _RANK[x[0]]
        )
        if reason == Reason.NOT_WORTH_TRIP and parcel.required:
            return _SEARCH_LONGER
        return reason, remedy.replace("{all}", some_of(parcel.lockers), 1)

    def at_site(self, site: int, size: int) -> tuple[Reason, str]:
        arrays, name = self.arrays, self.shift.lockers[site - 1].id
        is_visited, fits = self.leg_to[site] >= 0, slice(size + 1)
        if not is_visited and not self.is_reachable(site):
            return (
                Reason.LOCKERS_UNREACHABLE,
                "no road leads to {all} and back: check the travel times",
            )
        if (self.loads[site, fits] >= arrays.site_room[site, fits]).any():
            is_too_large = arrays.site_room[site, 0] and not arrays.site_room[site, size]
            return (
                Reason.FITS_NO_COMPARTMENT if is_too_large else Reason.LOCKERS_FULL,
                f"free a compartment of size {self.shift.sizes[size]} or larger at {{all}}, "
                "or ask the recipient for another locker",
            )
        could_go_alone = self.is_spare & self.can_carry[:, size] & self.has_time_alone(site)
        or_pay = ", or mark it required to send a further van" if could_go_alone.any() else ""
        vans_full = Reason.VANS_FULL, "add a van or cells, or raise its penalty" + or_pay
        is_open_all_day = self.shift.lockers[site - 1].open is None
        longer = "lengthen the shift" + ("" if is_open_all_day else f" or the hours of {name}")
        has_room = self.van_room[self.tour, fits].min(axis=1) > 0

        if is_visited:
            leg = self.leg_to[site]
            if not has_room[leg]:
                return vans_full
            start = self.departure[leg] + arrays.travel[self.origin[leg], site]
            if max(start, arrays.opens[site]) + arrays.unload_minutes > self.latest[leg]:
                return Reason.NO_TIME, f"{longer}, add a van, or raise its penalty{or_pay}"
            return _SEARCH_LONGER
        to, onward = arrays.travel[self.origin, site], arrays.travel[site, self.target]
        has_time = self.is_in_time(site, self.departure + to, self.latest - onward)
        if could_go_alone.any() or (has_time & has_room).any():
            remedy = (
                f"a stop at {name} costs more than it saves: raise its penalty or mark it required"
            )
            return Reason.NOT_WORTH_TRIP, remedy
        there, back = self.quickest[0][site], self.quickest[1][site]
        longest = arrays.shift_minutes[self.can_carry[:, size]].max()
        if not self.is_in_time(site, there, longest + SLACK_MINUTES - back):
            return Reason.NO_TIME, f"{longer}: it is {number(there + back)} minutes there and back"
        if has_room.any() or (self.is_spare & self.can_carry[:, size]).any():
            return Reason.NO_TIME, f"{longer}, add a van, or raise its penalty"
        return vans_full

    @cached_property
    def can_carry(self) -> Bools:
        return (self.arrays.van_room > 0) & (self.arrays.van_count > 0)[:, None]

    @cached_property
    def num_sizes_carried(self) -> int:
        return int(self.can_carry.any(axis=0).sum())

    def is_in_time(self, site: int, arrival: Floats, leave_by: Floats) -> Bools:
        arrays = self.arrays
        done = np.maximum(arrival, arrays.opens[site]) + arrays.stop_minutes[site]
        leave_by = np.minimum(leave_by, arrays.closes[site] + SLACK_MINUTES)
        return np.asarray(done + arrays.unload_minutes <= leave_by)

    def has_time_alone(self, site: int) -> Bools:
        leave_by = self.arrays.shift_minutes + SLACK_MINUTES - self.arrays.travel[site, 0]
        return self.is_in_time(site, self.arrays.travel[0, site], leave_by)

    def is_reachable(self, site: int) -> bool:
        is_direct = self.arrays.travel[0, site] + self.arrays.travel[site, 0] < np.inf
        return bool(is_direct or self.quickest[0][site] + self.quickest[1][site] < np.inf)

    @cached_property
    def quickest(self) -> tuple[Floats, Floats]:
        return quickest_from_depot(self.arrays.travel), quickest_from_depot(self.arrays.travel.T)


def quickest_from_depot(travel: Floats) -> Floats:
    """The minutes to each site by way of any others (Bellman and Ford, from those that changed)."""
    minutes: Floats = travel[0].copy()
    minutes[0] = 0.0
    changed = np.flatnonzero(minutes < np.inf)
    while len(changed):
        before = minutes.copy()
        for site in changed[np.argsort(minutes[changed])]:
            np.minimum(minutes, minutes[site] + travel[site], out=minutes)
        changed = np.flatnonzero(minutes < before - SLACK_MINUTES / len(minutes))
    return minutes
