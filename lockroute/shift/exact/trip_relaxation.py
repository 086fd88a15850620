"""Relaxes any day to a classic shift, in which each trip is a route from one merged depot.

The trips of any plan are a plan of that shift. They cost no more there, with `constant`, than the
plan does when it pays only the share of its fixed costs that the trips were given to bear.
Hours, access, limits on km and parcels' depots are dropped, and each visit has its locker's room.
What the trips carry is relaxed by `load_relaxation`.
"""

from dataclasses import replace
from inspect import unwrap
from typing import NamedTuple

import numpy as np

from lockroute.core.records import records
from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.arrays import ShiftArrays, with_options, with_visits
from lockroute.shift.exact.load_relaxation import Relaxation, with_plain_loads, with_priced_shares
from lockroute.shift.fleet import VAN
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.route.cost import cost_parts
from lockroute.shift.route.schedule import most_work
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, unloaded

_SPARE_MINUTES = 1e-5  # Well above the checker's tolerance, so no plan it accepts is cut off.


class Shares(NamedTuple):
    """The multiples of its fixed cost that a van bears when its minutes, or its trips, are used up.

    They are Lagrange multipliers of those two limits, so any that are not negative are sound.
    """

    by_time: float
    by_trips: float


class _Rates(NamedTuple):
    """By van type, what a trip costs: in itself, and for each unit of what it uses."""

    trip: Floats
    travel: Floats
    km: Floats
    standing: Floats


def trip_relaxation(
    day: ShiftArrays, known: Solution, shares: Shares, num_sites: int
) -> Relaxation:
    """On the day's first `num_sites` visits. It needs a van whose count is not 0.

    The known plan is carried over only if those are all. Otherwise it becomes the empty one.
    """
    day, constant, _ = with_priced_shares(day, known)
    rates, in_use, sites = _rates(day, shares), day.van_count > 0, np.arange(num_sites)
    travel, stop_minutes, cost_per_minute = _roads(day, rates, sites)
    unloading = rates.standing[in_use].min() * day.unload_minutes
    worth = day.worth - day.move_cost * (day.group_home[day.parcel_group] >= 0)
    is_kept = day.option_visit < num_sites
    arrays = replace(
        with_options(with_visits(day, sites), np.flatnonzero(is_kept)),
        travel=travel,
        km=day.km[:0, :0],
        reload_minutes=np.zeros(1),
        visit_place=sites,
        visit_locker=day.visit_locker[sites],
        stop_minutes=stop_minutes,
        spans=np.tile([0.0, np.inf], (num_sites, 1, 1)),
        num_spans=np.ones_like(sites),
        visit_zone=np.zeros_like(sites),
        vans=_classic_vans(day, rates.trip, cost_per_minute),
        van_count=np.minimum(day.van_count * day.vans.trips, num_sites - 1),
        worth=(worth - unloading).clip(min=0),
        required_bonus=max(0.0, day.required_bonus - unloading),
        group_depot=np.full_like(day.group_depot, ANY_DEPOT),
        group_home=np.full_like(day.group_home, -1),
        named=(),
        visit_pin=np.full(num_sites, -1),
        move_cost=0.0,
    )
    constant += float(worth.clip(max=unloading).sum())  # Paid whether handled or left behind.
    trips = _as_trips(known) if num_sites == day.num_visits else unloaded(arrays)
    return with_plain_loads(Relaxation(arrays, constant, trips))


def _as_trips(solution: Solution) -> Solution:
    trips = ((x.van, visits) for x in solution.tours for _, visits in x.trips(0))
    return Solution([Tour(van, tuple(visits)) for van, visits in trips if visits], solution.placed)


def fixed_costs(day: ShiftArrays) -> Floats:
    """Less the wages for one reload: every trip is charged for one, but the first has none."""
    wages = _running_costs(day.vans, duty=_reload_minutes(day))
    return np.asarray(day.vans.fixed_cost - wages).clip(min=0)


def _reload_minutes(day: ShiftArrays) -> Floats:
    """The least of each van, cut to what its fixed cost can pay the wages for."""
    vans, wage = day.vans, _running_costs(day.vans, duty=1.0)
    least = [min(day.reload_minutes[day.reloads_of(x)], default=0.0) for x in range(len(vans))]
    paid_for = np.divide(vans.fixed_cost, wage, out=np.full(len(vans), np.inf), where=wage > 0)
    return np.asarray(np.minimum(least, paid_for))


def _running_costs(
    vans: Records, driving: Floats | float = 0.0, km: float = 0.0, duty: Floats | float = 0.0
) -> Floats:
    parts = cost_parts(vans, np.asarray(driving), np.asarray(km), np.asarray(duty))
    return np.asarray(sum(part for name, part in parts.items() if name != "vans"))


def _work_limits(day: ShiftArrays) -> Floats:
    limits = list(map(unwrap(most_work), day.vans))  # Python cannot call the compiled form.
    return np.asarray(np.array(limits) * (1 + 1e-12) + _SPARE_MINUTES)


def _rates(day: ShiftArrays, shares: Shares) -> _Rates:
    """A van's trips, with one reload each, take at most its working time and one reload."""
    vans, fixed, reload = day.vans, fixed_costs(day), _reload_minutes(day)
    by_time = np.where(vans.trips > 1, shares.by_time, 0.0)  # A single trip can bear it all.
    rent = by_time * fixed / (_work_limits(day) + reload).clip(min=1)
    standing, pace = _running_costs(vans, duty=1.0) + rent, vans.time_factor
    return _Rates(
        trip=(sum(shares) - by_time) * fixed / vans.trips + standing * reload,
        travel=_running_costs(vans, driving=pace) + standing * pace,
        km=_running_costs(vans, km=1.0),
        standing=standing,
    )


def _roads(day: ShiftArrays, rates: _Rates, sites: Ints) -> tuple[Floats, Floats, Floats]:
    """Travel times, stop times, and each van's cost of a minute's travel.

    A classic shift has one matrix for time and cost. So a road's length here follows its cost, with
    the stop at its end, on a scale at which the two never take longer than they really do.
    """
    in_use, stops = day.van_count > 0, day.stop_minutes[sites]
    weight = rates.travel + rates.km + rates.standing
    pays = in_use & (weight > 0)
    per_minute, per_km, per_stop = (min(x[pays] / weight[pays], default=0.0) for x in rates[1:])
    minutes = _from_merged_depot(day, day.travel, sites)
    is_road = np.isfinite(minutes) & ~np.eye(len(sites), dtype=bool)
    minutes[~is_road] = 0.0
    length = per_minute * minutes + per_stop * stops
    if per_km:
        length += per_km * _from_merged_depot(day, day.km, sites)
    minutes *= day.vans.time_factor[in_use].min()
    minutes += stops
    is_timed = is_road & (minutes > 0)
    scale = np.divide(length, minutes, out=np.zeros_like(length), where=is_timed).max() or 1.0
    length /= scale
    np.minimum(length, minutes, out=length)
    minutes -= length
    rest = np.minimum(stops, minutes.min(axis=0, where=is_road, initial=np.inf))
    length[~is_road] = np.inf
    np.fill_diagonal(length, 0.0)
    length.setflags(write=False)  # As in any shift, or Numba would compile anew.
    return length, rest, weight * scale


def _from_merged_depot(day: ShiftArrays, matrix: Floats, sites: Ints) -> Floats:
    """Site 0 is as near as any depot at which a trip may start, or end."""
    in_use, places = day.van_count > 0, day.visit_place[sites]
    origins = np.flatnonzero(day.loads_at[in_use].any(axis=0))
    ends = np.union1d(day.vans.end[in_use], day.reload_depots)
    merged = matrix[np.ix_(places, places)]
    merged[0] = matrix[np.ix_(origins, places)].min(axis=0)
    merged[:, 0] = matrix[np.ix_(places, ends)].min(axis=1)
    return merged


def _classic_vans(day: ShiftArrays, fixed_cost: Floats, cost_per_minute: Floats) -> Records:
    minutes = _work_limits(day)
    return records(
        VAN,
        len(day.vans),
        room=day.vans.room,
        max_kg=day.vans.max_kg,
        fixed_cost=fixed_cost,
        cost_per_minute=cost_per_minute,
        shift_minutes=minutes,
        available_until=minutes,
        **dict.fromkeys(["time_factor", "trips"], 1),
        **dict.fromkeys(["max_km", "break_from", "break_until"], np.inf),
    )
