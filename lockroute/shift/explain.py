"""Why each parcel is left behind, and what would change that."""

from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lockroute.core.plan import Undelivered
from lockroute.core.types import Bools, Floats, Ints
from lockroute.core.words import number, some_of
from lockroute.shift.arrays import arrays_of
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.instance import Parcel, Shift
from lockroute.shift.openings import Hosts, Openings, quickest_ways
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, locker_loads


class Reason(StrEnum):
    """A parcel's reason is the first of those of its lockers, in this order."""

    SEARCH_ENDED = "search_ended"
    NOT_WORTH_TIME = "not_worth_time"
    NOT_WORTH_TRIP = "not_worth_trip"
    NO_VISIT_LEFT = "no_visit_left"
    VANS_FULL = "vans_full"
    NO_TIME = "no_time"
    LOCKERS_FULL = "lockers_full"
    TOO_FAR = "too_far"
    WRONG_DEPOT = "wrong_depot"
    VAN_BARRED = "van_barred"
    FITS_NO_COMPARTMENT = "fits_no_compartment"
    LOCKERS_UNREACHABLE = "lockers_unreachable"
    FITS_NO_VAN = "fits_no_van"


class _Obstacle(NamedTuple):
    reason: Reason
    remedy: str
    wage: float = 0.0
    """What unloading the parcel would cost, where there is room and time for it."""


class _Request(NamedTuple):
    """One more parcel for a locker."""

    locker: int
    size: int
    depot: int


_RANK = {reason: rank for rank, reason in enumerate(Reason)}
_SEARCH_LONGER = _Obstacle(Reason.SEARCH_ENDED, "give the search more time")


def _rank(obstacle: _Obstacle) -> tuple[int, float]:
    return _RANK[obstacle.reason], obstacle.wage


def explain(shift: Shift, solution: Solution) -> tuple[Undelivered, ...]:
    """The parcels that a valid solution leaves behind, in the order of the shift's list."""
    arrays, obstacles = arrays_of(shift), _Obstacles(shift, solution)
    left = []
    known: dict[object, _Obstacle] = {}
    for index in np.sort(arrays.parcel_order[arrays.is_waiting(solution.placed)]).tolist():
        parcel = shift.parcels[index]
        kind = parcel.size, parcel.lockers, parcel.required, parcel.depot
        reason, remedy, wage = known[kind] = known.get(kind) or obstacles.of_parcel(parcel)
        if wage and wage >= parcel.penalty and not parcel.required:
            reason = Reason.NOT_WORTH_TIME
            remedy = f"unloading it costs {number(wage)} in paid time: raise its penalty above that"
        left.append(Undelivered(parcel.id, reason.value, remedy=remedy, required=parcel.required))
    return tuple(left)


class _Obstacles:
    """What keeps one more parcel from a locker, given the plan."""

    def __init__(self, shift: Shift, solution: Solution) -> None:
        self.shift, self.arrays = shift, arrays_of(shift)
        self.locker_of = {locker.id: index for index, locker in enumerate(shift.lockers, 1)}
        self.depot_of = {
            x.id: i for i, x in enumerate(shift.all_depots) if len(shift.all_depots) > 1
        }
        self.known: dict[_Request, _Obstacle] = {}
        self.loads, self.openings = (
            locker_loads(self.arrays, solution.placed),
            Openings(self.arrays, solution),
        )
        self.can_carry: Bools = (self.arrays.van_room > 0) & (self.arrays.van_count > 0)[:, None]

    def of_parcel(self, parcel: Parcel) -> _Obstacle:
        size, depot = (
            self.shift.sizes.index(parcel.size),
            self.depot_of.get(parcel.depot or "", ANY_DEPOT),
        )
        if not self.can_carry[:, size].any():
            return _Obstacle(
                Reason.FITS_NO_VAN, f"add a van with a cell of size {parcel.size} or larger"
            )
        if not parcel.lockers:
            return _Obstacle(
                Reason.LOCKERS_UNREACHABLE, "it accepts no locker: ask the recipient for one"
            )
        requests = [_Request(self.locker_of[name], size, depot) for name in parcel.lockers]
        for request in requests:
            if request not in self.known:
                self.known[request] = self.of_request(request)
        obstacles = {name: self.known[x] for name, x in zip(parcel.lockers, requests, strict=True)}
        first = min(obstacles.values(), key=_rank)
        if first.reason == Reason.NOT_WORTH_TRIP and parcel.required:
            return _SEARCH_LONGER
        alike = [name for name, each in obstacles.items() if each.remedy == first.remedy]
        return first._replace(remedy=first.remedy.replace("{all}", some_of(alike), 1))

    def of_request(self, request: _Request) -> _Obstacle:
        made, has_visit_left = self.openings.visits_to(request.locker)
        if obstacle := self._in_any_plan(request, bool(made)):
            return obstacle
        obstacles = [self._on_visit(request, visit, has_visit_left) for visit in made]
        obstacles += [self._on_further_visit(request)] if has_visit_left else []
        return min(obstacles, key=_rank)

    def _in_any_plan(self, request: _Request, is_visited: bool) -> _Obstacle | None:
        """No road, no compartment, or no van that may bring it."""
        arrays, (locker, size, depot) = self.arrays, request
        name, fits = self._name(request), slice(size + 1)
        if not is_visited and not self._is_reachable(locker):
            return _Obstacle(
                Reason.LOCKERS_UNREACHABLE,
                "no road leads to {all} and back: check the travel times",
            )
        if not self._vans_for(request._replace(depot=ANY_DEPOT)).any():
            van = self.shift.vans[int(self.can_carry[:, size].argmax())].id
            return _Obstacle(
                Reason.VAN_BARRED,
                f"no van that can carry it may call at {name}: add {van} to its vans",
            )
        if not self._vans_for(request).any():
            at = self.shift.all_depots[depot].id
            remedy = f"no van for {name} loads at {at}: let one start or reload there, or move it"
            return _Obstacle(Reason.WRONG_DEPOT, remedy)
        if (self.loads[locker, fits] >= arrays.visit_room[locker, fits]).any():
            is_too_large = arrays.visit_room[locker, 0] and not arrays.visit_room[locker, size]
            return _Obstacle(
                Reason.FITS_NO_COMPARTMENT if is_too_large else Reason.LOCKERS_FULL,
                f"free a compartment of size {self.shift.sizes[size]} or larger at {{all}}, "
                "or ask the recipient for another locker",
            )
        return None

    def _on_visit(self, request: _Request, visit: int, has_visit_left: bool) -> _Obstacle:
        openings, name = self.openings, self._name(request)
        trip = openings.trips.of_visit[visit]
        more_visits = f"allow {name} a further visit (max_visits)"
        if request.depot not in (ANY_DEPOT, origin := openings.trips.depot[trip]):
            at = self.shift.all_depots[origin].id
            remedy = f"{name} is served from {at}: move the parcel there"
            return _Obstacle(
                Reason.WRONG_DEPOT, remedy + f", or {more_visits}" * (not has_visit_left)
            )
        if openings.cells[trip, : request.size + 1].min() <= 0:
            if openings.is_alone(visit) and not has_visit_left:
                return _Obstacle(
                    Reason.NO_VISIT_LEFT,
                    f"the van is full with parcels for {name}: add cells, or {more_visits}",
                )
            return self._vans_full(request)
        wage = openings.cost_of_one_more(visit)
        if wage is None:
            return _Obstacle(
                Reason.NO_TIME,
                f"{self._longer(request)}, add a van, or raise its penalty{self._or_pay(request)}",
            )
        return _SEARCH_LONGER._replace(wage=wage)

    def _on_further_visit(self, request: _Request) -> _Obstacle:
        hosts, name = self.openings.hosts, self._name(request)
        has_room = self._hosts_with_room(request)
        if (has_room & hosts.has_time[:, request.locker]).any():
            remedy = (
                f"a stop at {name} costs more than it saves: raise its penalty or mark it required"
            )
            return _Obstacle(Reason.NOT_WORTH_TRIP, remedy)
        vans = np.flatnonzero(self._vans_for(request))
        if obstacle := self._out_of_range(request, vans):
            return obstacle
        if not has_room.any():
            return self._vans_full(request)
        if np.isfinite(self.arrays.vans["max_km"][hosts.van[has_room]]).any():
            return _Obstacle(
                Reason.NO_TIME,
                f"{self._longer(request)}, raise max_km, add a van, or raise its penalty",
            )
        return _Obstacle(
            Reason.NO_TIME, f"{self._longer(request)}, add a van, or raise its penalty"
        )

    def _out_of_range(self, request: _Request, vans: Ints) -> _Obstacle | None:
        """If no van could serve the locker even with nothing else to do."""
        arrays, locker = self.arrays, request.locker
        alone = totals(arrays, [Tour(van, (locker,)) for van in vans.tolist()])
        if (alone["excess_km"] > 0).all():
            km = number(alone["km"].min())
            return _Obstacle(
                Reason.TOO_FAR, f"raise max_km: a route to {self._name(request)} alone is {km} km"
            )
        fleet, place = arrays.vans[vans], arrays.visit_place[locker]
        there, back = (fleet["time_factor"] * minutes[place] for minutes in self.quickest)
        stay = arrays.stop_minutes[locker] + arrays.unload_minutes
        opens, closes = arrays.spans[locker].T[:, :, None]
        done = np.maximum(fleet["available_from"] + there, opens) + stay
        is_in_time = done <= np.minimum(closes, fleet["available_until"] - back) + 1e-7
        if (is_in_time & (there + stay + back <= fleet["shift_minutes"] + 1e-7)).any():
            return None
        minutes = number((there + back).min())
        return _Obstacle(
            Reason.NO_TIME, f"{self._longer(request)}: it is {minutes} minutes there and back"
        )

    def _vans_full(self, request: _Request) -> _Obstacle:
        more = "a van, a trip" if self.arrays.has_reloads else "a van"
        return _Obstacle(
            Reason.VANS_FULL, f"add {more} or cells, or raise its penalty{self._or_pay(request)}"
        )

    def _or_pay(self, request: _Request) -> str:
        hosts = self.openings.spare_vans
        could_go_alone = (
            self._hosts_with_room(request, hosts) & hosts.has_time[:, request.locker]
        ).any()
        return ", or mark it required to send a further van" if could_go_alone else ""

    def _longer(self, request: _Request) -> str:
        is_open_all_day = self.shift.lockers[request.locker - 1].open is None
        return "lengthen the shift" + (
            "" if is_open_all_day else f" or the hours of {self._name(request)}"
        )

    def _name(self, request: _Request) -> str:
        return self.shift.lockers[request.locker - 1].id

    def _hosts_with_room(self, request: _Request, hosts: Hosts | None = None) -> Bools:
        hosts = hosts or self.openings.hosts
        is_at_depot = (hosts.depot == request.depot) | (request.depot == ANY_DEPOT)
        is_barred = self.arrays.is_barred[self.arrays.visit_zone[request.locker], hosts.van]
        return np.asarray(
            is_at_depot & ~is_barred & (hosts.cells[:, : request.size + 1] > 0).all(axis=1)
        )

    def _vans_for(self, request: _Request) -> Bools:
        """The types that can carry the parcel, may call at the locker, and load at its depot."""
        vans: Bools = (
            self.can_carry[:, request.size]
            & ~self.arrays.is_barred[self.arrays.visit_zone[request.locker]]
        )
        return vans if request.depot == ANY_DEPOT else vans & self.arrays.loads_at[:, request.depot]

    def _is_reachable(self, locker: int) -> bool:
        arrays, place = self.arrays, self.arrays.visit_place[locker]
        direct = (
            arrays.travel[arrays.vans["start"], place] + arrays.travel[place, arrays.vans["end"]]
        )
        return bool(
            (direct < np.inf).any() or self.quickest[0][place] + self.quickest[1][place] < np.inf
        )

    @cached_property
    def quickest(self) -> tuple[Floats, Floats]:
        """The minutes to each place from where any van starts, and on to where any ends."""
        travel, vans = self.arrays.travel, self.arrays.vans
        return quickest_ways(travel, vans["start"]), quickest_ways(travel.T, vans["end"])
