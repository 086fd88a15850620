"""Fills one van after another by insertion, judging each locker by its fair share of parcels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Bools, Floats
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.shares import Shares, fair_shares
from lockroute.shift.changes.trips import Router, Trip
from lockroute.shift.route.insertions import insertions
from lockroute.shift.route.timetable import no_road
from lockroute.shift.route.tour import Tour

_LEAST_FIT = 0.3  # A locker is visited once, so it waits for a van that takes this much of it.
_PULL = 0.3  # Of the way to the seed and back, added to a detour to keep routes compact.
_NUM_CANDIDATES = 100  # The open lockers nearest to the seed.
_GRACE_SECONDS = 0.05
_TINY = 1e-9


class _Filled(NamedTuple):
    trip: Trip
    saved: float


def first_trips(router: Router, budget: Budget) -> list[Trip]:
    """Gets a moment even if set-up has taken all the time, lest the plan be empty."""
    if budget.seconds_left < _GRACE_SECONDS:
        budget = Budget(_GRACE_SECONDS, interrupt=budget.interrupt)
    return filled(router, [], budget)


def filled(router: Router, trips: Sequence[Trip], budget: Budget) -> list[Trip]:
    """`trips`, and further ones for the lockers that they leave out."""
    arrays, trips = router.arrays, list(trips)
    shares = fair_shares(arrays)
    is_open = shares.worth > 0
    is_open[[site for trip in trips for site in trip.sites]] = False
    for seed in _seeds(arrays, shares):
        if not (vans := router.spare_vans(trips)) or budget.is_spent():
            break
        if not is_open[seed]:
            continue
        tried = [_fill(router, shares, van, seed, is_open) for van in vans if not budget.is_spent()]
        paying = [each for each in tried if each and each.saved > each.trip.cost]
        if best := min(paying, key=lambda each: each.trip.cost / each.saved, default=None):
            trips.append(best.trip)
            is_open[list(best.trip.sites)] = False
    return trips


def _seeds(arrays: ShiftArrays, shares: Shares) -> list[int]:
    """Remote lockers first, lest they be left over. If vans are short, the most rewarding."""
    round_trip = np.minimum(arrays.round_trips, no_road(arrays) / 2)
    if arrays.van_count @ arrays.van_room[:, 0] < shares.load[:, 0].sum():
        return list(np.argsort(-shares.worth / (round_trip + _TINY), kind="stable"))
    return list(np.argsort(-round_trip, kind="stable"))


def _fill(router: Router, shares: Shares, van: int, seed: int, is_open: Bools) -> _Filled | None:
    """Inserts the locker that saves most for each cell and minute that it takes, while one pays.

    A remote locker counts for more, since it would cost a later van more.
    """
    arrays, demand = router.arrays, np.column_stack([shares.load, shares.kg])
    room = np.append(arrays.van_room[van], arrays.vans.max_kg[van])
    sites, counts, saved = list[int](), np.zeros(arrays.num_visits), 0.0
    candidates, others = np.array([seed]), np.flatnonzero(is_open)
    remoteness = _both_ways(arrays, arrays.vans.start[van]) + _TINY
    from_seed = _both_ways(arrays, arrays.visit_place[seed])
    others = others[np.argsort(from_seed[others], kind="stable")]
    while len(candidates):
        detour, cost, spare = insertions(arrays, Tour(van, tuple(sites)), counts, candidates)
        load, count = demand[candidates], shares.handled[candidates]
        fit = np.divide(room, load, out=np.ones_like(load), where=load > 0).min(axis=1).clip(0, 1)
        if arrays.unload_minutes:
            fit = np.minimum(fit, spare.clip(min=0) / (arrays.unload_minutes * count))
        gain = np.where(spare >= 0, fit, 0) * shares.worth[candidates]
        detour = np.where(spare >= 0, detour, 0)
        if sites:
            gain *= (fit >= _LEAST_FIT) & (gain > cost)
        minutes = np.maximum(detour + _PULL * from_seed[candidates], _TINY)
        merit = gain / load[:, 0] * remoteness[candidates] / minutes
        place, index = np.unravel_index(merit.argmax(), merit.shape)
        if merit[place, index] <= 0:
            break
        taken = np.broadcast_to(fit, merit.shape)[place, index]
        sites.insert(place, int(candidates[index]))
        counts[candidates[index]] = taken * count[index]
        room, saved = room - taken * load[index], saved + gain[place, index]
        others = others[others != candidates[index]]
        candidates = others[:_NUM_CANDIDATES]
    trip = router.in_order(van, tuple(sites)) if sites else None
    return _Filled(trip, saved) if trip else None


def _both_ways(arrays: ShiftArrays, place: int) -> Floats:
    """Minutes to each site and back, capped at the longest shift where roads are missing."""
    minutes = (arrays.travel[place] + arrays.travel[:, place])[arrays.visit_place]
    return np.asarray(np.minimum(minutes, no_road(arrays) / 2))
