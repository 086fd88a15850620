"""First routes for the search, by the savings of Clarke and Wright (1964) on guessed loads.

Nothing is loaded on the way, so this takes a fraction of a second in the largest city. Lockers
that it leaves out, for want of a van or a road, are left to the search.
"""

from dataclasses import dataclass

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.construct.packing import Packer
from lockroute.shift.construct.single_trips import single_trips
from lockroute.shift.improve.anneal.guesses import Guesses, guessed
from lockroute.shift.improve.anneal.survey import Survey
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour

_NUM_NEIGHBOURS = 32
_MOST_TYPES = 64  # Of van, that are tried for a path.
_OVERBOOKING = 0.4  # In lockers: about what a van would be left short of, taking only whole ones.
# Of the guessed parcels, the share that a van must have time for: the search shortens routes.
_PACKED_SHARE = 0.9


@dataclass(eq=False)
class _Path:
    visits: list[int]
    load: list[float]
    """As in `Guesses`."""
    minutes: float
    """From the depot and back, with all stops but no waiting."""


def sketched(day: ShiftArrays, survey: Survey) -> list[Tour]:
    """Tours that are valid when empty, and keep to the van counts."""
    view = single_trips(day)
    arrays, stretch = view.arrays, _OVERBOOKING * survey.typical_load * (1 - survey.rigid_share)
    room = arrays.van_room * (1 + stretch / np.maximum(arrays.van_room[:, :1], 1))
    room, vans = np.column_stack([room, arrays.vans.max_kg]), _home_vans(arrays)
    guesses = guessed(arrays, vans)
    paths = []
    for van in np.unique(vans[1:]).tolist():
        lockers = np.flatnonzero((vans == van) & (guesses.handled > 0))
        paths += _joined(arrays, survey, van, lockers, guesses, room[van].tolist())
    tours = _with_vans(arrays, paths, room)
    if not day.has_reloads:
        return tours
    packer = Packer(view, Budget(0.0), guesses.dates)
    return packer.pack(tours, _PACKED_SHARE * guesses.handled, guesses.loads)


def _home_vans(arrays: ShiftArrays) -> Ints:
    """For each locker, the largest type of van that may call there; of those, the nearest."""
    vans, places = arrays.vans, arrays.visit_place
    best, cells, minutes = np.zeros_like(places), np.full(len(places), -2), np.zeros(len(places))
    for van in np.flatnonzero(arrays.van_count).tolist():
        own = np.where(arrays.is_barred[arrays.visit_zone, van], -1, arrays.van_room[van, 0])
        away = arrays.travel[vans.start[van], places] + arrays.travel[places, vans.end[van]]
        is_better = (own > cells) | ((own == cells) & (away < minutes))
        best[is_better], cells[is_better], minutes[is_better] = van, own[is_better], away[is_better]
    return best


def _joined(
    arrays: ShiftArrays,
    survey: Survey,
    van: int,
    lockers: Ints,
    guesses: Guesses,
    room: list[float],
) -> list[_Path]:
    """Joins the ends of two paths wherever the van can drive both, the greatest saving first."""
    row, (loads, handled, dates) = arrays.vans[van], guesses
    alone = totals(arrays, [Tour(van, (x,)) for x in lockers.tolist()], handled).work
    longest = row.shift_minutes - (row.break_minutes if row.break_until < row.shift_minutes else 0)
    path_of = {
        visit: _Path([visit], loads[visit].tolist(), minutes)
        for visit, minutes in zip(lockers.tolist(), alone.tolist(), strict=True)
        if minutes < longest
    }
    is_symmetric = np.may_share_memory(arrays.travel, survey.travel_to) and row.start == row.end
    has_times = arrays.has_hours or arrays.has_dates
    may_turn, is_checked = is_symmetric and not has_times, has_times or row.max_km < np.inf
    counts = handled.round()
    for last, first, saving in _savings(arrays, survey, van, lockers, may_turn):
        head, tail = path_of.get(last), path_of.get(first)
        if head is tail or head is None or tail is None:
            continue
        before = head.visits[::-1] if may_turn and head.visits[0] == last else head.visits
        after = tail.visits[::-1] if may_turn and tail.visits[-1] == first else tail.visits
        if before[-1] != last or after[0] != first:
            continue
        load = [one + other for one, other in zip(head.load, tail.load, strict=True)]
        joint = _Path(before + after, load, head.minutes + tail.minutes - saving)
        if joint.minutes > longest or any(map(float.__gt__, load, room)):
            continue
        if (
            is_checked
            and not totals(arrays, [Tour(van, tuple(joint.visits))], counts, dates)["is_valid"][0]
        ):
            continue
        del path_of[last], path_of[first]  # Only a path's ends are listed.
        path_of[joint.visits[0]] = path_of[joint.visits[-1]] = joint
    return list(dict.fromkeys(path_of.values()))


def _savings(
    arrays: ShiftArrays, survey: Survey, van: int, lockers: Ints, may_turn: bool
) -> list[tuple[int, int, float]]:
    """Two neighbours, and the minutes saved by driving from one straight to the other."""
    travel, near, row = (
        arrays.travel,
        survey.neighbours[lockers, 1:_NUM_NEIGHBOURS],
        arrays.vans[van],
    )
    pairs = np.array([np.repeat(lockers, near.shape[1]), near.ravel()])
    pairs = np.sort(pairs, axis=0) if may_turn else np.hstack([pairs, pairs[::-1]])
    last, first = np.divmod(np.unique(pairs[0] * arrays.num_visits + pairs[1]), arrays.num_visits)
    here, there = arrays.visit_place[last], arrays.visit_place[first]
    with np.errstate(invalid="ignore"):
        saving = row.time_factor * (
            travel[here, row.end] + travel[row.start, there] - travel[here, there]
        )
    order = np.argsort(-saving, kind="stable")
    order = order[np.isfinite(saving[order])]
    return list(zip(*(each[order].tolist() for each in (last, first, saving)), strict=True))


def _with_vans(arrays: ShiftArrays, paths: list[_Path], room: Floats) -> list[Tour]:
    """The fullest path first, each with the van that takes most of it, or else costs least."""
    num_free, tours = arrays.van_count.copy(), []
    for path in sorted(paths, key=lambda path: -path.load[0])[: arrays.most_trips]:
        vans = np.flatnonzero(num_free)
        excess = (path.load - room[vans]).max(axis=1).clip(min=0)
        vans = vans[np.argsort(excess, kind="stable")[:_MOST_TYPES]]
        found = totals(arrays, [Tour(van, tuple(path.visits)) for van in vans.tolist()])
        order = np.lexsort((found.cost, np.sort(excess)[:_MOST_TYPES]))
        for van in vans[order[found.is_valid[order]]][:1].tolist():
            num_free[van] -= 1
            tours.append(Tour(van, tuple(path.visits)))
    return tours
