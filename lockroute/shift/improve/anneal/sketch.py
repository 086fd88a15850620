"""First routes for the search, by the savings of Clarke and Wright (1964) on guessed loads.

Nothing is loaded on the way, so this takes a fraction of a second in the largest city. Lockers
that it leaves out, for want of a van or a road, are left to the search.
"""

from dataclasses import dataclass

import numpy as np

from lockroute.core.types import Floats
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.survey import Survey
from lockroute.shift.solution import Tour, driving_minutes, nested, timetable

_NUM_NEIGHBOURS = 32
_MAX_TURNS = 8  # Of asking lockers for room.
_OVERBOOKING = 0.4  # In lockers: about what a van would be left short of, taking only whole ones.


@dataclass(eq=False)
class _Path:
    sites: list[int]
    load: list[float]
    """Nested."""
    minutes: float
    """From the depot and back, with all stops but no waiting."""


def sketched(arrays: ShiftArrays, survey: Survey) -> list[Tour]:
    """Tours that are on time when empty, and keep to the van counts."""
    stretch = _OVERBOOKING * survey.typical_load * (1 - survey.rigid_share)
    usable = np.flatnonzero(arrays.van_count)
    largest = int(usable[arrays.van_room[usable, 0].argmax()])
    room = arrays.van_room * (1 + stretch / np.maximum(arrays.van_room[:, :1], 1))
    return _with_vans(arrays, _joined(arrays, survey, largest, room[largest].tolist()), room)


def _joined(arrays: ShiftArrays, survey: Survey, van: int, room: list[float]) -> list[_Path]:
    """Joins the ends of two paths wherever a van can drive both, the greatest saving first."""
    loads, shift_minutes = _guessed_loads(arrays, survey, van), arrays.shift_minutes[van]
    alone = survey.round_trip + arrays.stop_minutes + arrays.unload_minutes * loads[:, 0]
    path_of = {
        site: _Path([site], loads[site].tolist(), float(alone[site]))
        for site in np.flatnonzero((loads[:, 0] > 0) & (alone < shift_minutes)).tolist()
    }
    is_symmetric = np.may_share_memory(arrays.travel, survey.travel_to)
    may_turn = is_symmetric and not arrays.has_hours
    for last, first, saving in _savings(arrays, survey, may_turn):
        head, tail = path_of.get(last), path_of.get(first)
        if head is tail or head is None or tail is None:
            continue
        before = head.sites[::-1] if may_turn and head.sites[0] == last else head.sites
        after = tail.sites[::-1] if may_turn and tail.sites[-1] == first else tail.sites
        if before[-1] != last or after[0] != first:
            continue
        load = [one + other for one, other in zip(head.load, tail.load, strict=True)]
        joint = _Path(before + after, load, head.minutes + tail.minutes - saving)
        if joint.minutes > shift_minutes or any(map(float.__gt__, load, room)):
            continue
        if arrays.has_hours:
            counts = loads[joint.sites, 0].astype(int).tolist()
            if not timetable(arrays, Tour(van, tuple(joint.sites)), counts).is_on_time:
                continue
        del path_of[last], path_of[first]  # Only a path's ends are listed.
        path_of[joint.sites[0]] = path_of[joint.sites[-1]] = joint
    return list(dict.fromkeys(path_of.values()))


def _savings(arrays: ShiftArrays, survey: Survey, may_turn: bool) -> list[tuple[int, int, float]]:
    """Two neighbours, and the minutes saved by driving from one straight to the other."""
    travel, near = arrays.travel, survey.neighbours[1:, 1:_NUM_NEIGHBOURS]
    one, other = np.repeat(np.arange(1, arrays.num_sites), near.shape[1]), near.ravel()
    pairs = np.array([one, other])
    pairs = np.sort(pairs, axis=0) if may_turn else np.hstack([pairs, pairs[::-1]])
    last, first = np.divmod(np.unique(pairs[0] * arrays.num_sites + pairs[1]), arrays.num_sites)
    with np.errstate(invalid="ignore"):
        saving = travel[last, 0] + travel[0, first] - travel[last, first]
    order = np.argsort(-saving, kind="stable")
    order = order[np.isfinite(saving[order])]
    return list(zip(*(each[order].tolist() for each in (last, first, saving)), strict=True))


def _guessed_loads(arrays: ShiftArrays, survey: Survey, van: int) -> Floats:
    """The nested load of each site, if parcels go where a van's cell is cheapest, if it pays.

    Parcels with one locker are served first. Then all others ask their cheapest locker, then
    their second, and so on. One that is asked for too much gives to each in proportion.
    """
    trip_cost = arrays.fixed_cost[van] + arrays.cost_per_minute[van] * survey.round_trip
    price = trip_cost / max(1, arrays.van_room[van, 0])
    options = np.lexsort((price[arrays.option_site], arrays.option_group))
    sites, groups = arrays.option_site[options], arrays.option_group[options]
    rank = np.arange(len(groups)) - np.searchsorted(groups, groups)
    turns = rank + (np.bincount(groups)[groups] > 1)
    least_price = np.full(len(arrays.group_size), np.inf)
    least_price[groups[rank == 0]] = price[sites[rank == 0]]
    does_pay = arrays.worth >= least_price[arrays.parcel_group]
    num_cells = int(arrays.van_count @ arrays.van_room[:, 0])
    if num_cells < does_pay.sum():  # Too few vans: only the dearest parcels go.
        does_pay = does_pay & (arrays.worth >= np.sort(arrays.worth)[-num_cells])
    left, loads = np.bincount(arrays.parcel_group, does_pay), np.zeros(arrays.site_room.shape)
    for turn in range(min(turns.max() + 1, _MAX_TURNS)):
        site, group = sites[turns == turn], groups[turns == turn]
        size, asked = arrays.group_size[group], np.zeros_like(loads)
        np.add.at(asked, (site, size), left[group])
        fits = (arrays.site_room - loads) / np.maximum(nested(asked), 1e-9)
        given = np.minimum.accumulate(fits.clip(0, 1), axis=1)
        loads += nested(given * asked)
        left[group] *= 1 - given[site, size]
    return loads


def _with_vans(arrays: ShiftArrays, paths: list[_Path], room: Floats) -> list[Tour]:
    """The fullest path first, each with the van that takes most of it, or else costs least."""
    num_free, tours = arrays.van_count.copy(), []
    for path in sorted(paths, key=lambda path: -path.load[0]):
        excess = (path.load - room).max(axis=1).clip(min=0)
        cost = arrays.fixed_cost + arrays.cost_per_minute * driving_minutes(arrays, path.sites)
        for van in np.lexsort((cost, excess)).tolist():
            tour = Tour(van, tuple(path.sites))
            if num_free[van] and timetable(arrays, tour).is_on_time:
                num_free[van] -= 1
                tours.append(tour)
                break
    return tours
