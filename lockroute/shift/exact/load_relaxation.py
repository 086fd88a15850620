"""Relaxes what vans carry to the parcels of a classic shift, which only take cells and lockers.

Service levels get Lagrange multipliers, most returns only leave their room behind, and weight takes
the place of cells where it binds more. Dates are dropped.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays, with_groups, with_options
from lockroute.shift.fleet import padded
from lockroute.shift.solution import Solution, nested, visit_loads

_SPARE_KG = 1e-5  # Well above the checker's tolerance, so no plan it accepts is cut off.
_MAX_UNITS_IN_A_VAN = 256  # Walks take longer with each further one.
_MAX_UNITS = 200_000


class Relaxation(NamedTuple):
    """No plan's objective is below `constant` plus the optimum of `arrays`."""

    arrays: ShiftArrays
    constant: float
    known: Solution
    """What has become of the best plan known."""


def with_priced_shares(day: ShiftArrays, known: Solution) -> Relaxation:
    """The multiplier of a share is `share_bonus` if the known plan misses it, and otherwise 0.

    So that plan keeps its objective. A parcel pays for each missed share that it does not count in.
    """
    is_parcel, size = ~day.group_is_return, len(day.promised)
    by_rank = np.bincount(day.option_rank, known.placed * is_parcel[day.option_group], size)
    prices = day.share_bonus * (by_rank[:size].cumsum() < day.promised)
    missed = np.append(0, prices.cumsum())
    arrays = replace(
        day,
        worth=day.worth + missed[-1] * is_parcel[day.parcel_group],
        option_cost=day.option_cost + missed[day.option_rank.clip(max=size)],
        promised=day.promised[:0],
        share_bonus=0.0,
    )
    excused = float(prices @ (day.group_count[is_parcel].sum() - day.promised))
    return Relaxation(arrays, -excused * (1 + 1e-12), known)


def with_plain_loads(trips: Relaxation) -> Relaxation:
    """For a `trip_relaxation`, whose `visit_locker` still tells which visits share a locker."""
    arrays, constant, known = trips
    in_use, counts = arrays.van_count > 0, arrays.group_count
    payload, cells = most_kg(arrays)[in_use].max(), arrays.van_room[in_use, 0].max()
    is_light = arrays.group_kg <= payload  # The others stay, but lose their options.
    freed = visit_loads(arrays, counts[arrays.option_group], of_returns=True)
    arrays = replace(arrays, visit_room=arrays.visit_room + freed)

    pieces = (is_light & _is_kept(arrays)).astype(np.int64)
    total_kg = float((counts * pieces) @ arrays.group_kg)
    if total_kg / payload > max(1, counts @ pieces / max(1, cells)):
        unit = max(payload / _MAX_UNITS_IN_A_VAN, total_kg / _MAX_UNITS)
        arrays, pieces = _by_weight(arrays, arrays.group_kg * pieces, unit)
        if not (arrays.is_waiting(known.placed) & arrays.is_required).any():
            # Nor does the optimum leave any, so each piece may be as dear to leave as the whole.
            factors = np.where(arrays.is_required, pieces[arrays.parcel_group], 1)
            arrays = replace(arrays, worth=arrays.worth * factors)
    options = np.flatnonzero(pieces[arrays.option_group])
    placed = (known.placed * pieces[arrays.option_group])[options]
    arrays = with_options(_with_room_for_returns(arrays, pieces), options)
    arrays = _in_pieces(arrays, np.where(is_light, pieces, 1))
    return Relaxation(arrays, constant, Solution(known.tours, placed))


def least_worth_left(day: ShiftArrays, kg: Floats) -> Floats:
    """By the weight that all trips together can take, as a fractional knapsack (Dantzig, 1957)."""
    left = np.zeros(len(kg))
    for are_returns in False, True:  # They may use the same room, one after the other.
        is_counted = ((day.group_is_return == are_returns) & (day.group_kg > 0))[day.parcel_group]
        each, worth = day.group_kg[day.parcel_group][is_counted], day.worth[is_counted]
        order = np.argsort(worth / each)
        weights, worths = (np.append(0, x[order].cumsum()) for x in (each, worth))
        excess = weights[-1] * (1 - 1e-9) - kg
        one_parcel = np.where(excess > 0, worth.min(initial=np.inf), 0.0)
        left += np.maximum(np.interp(excess, weights, worths), one_parcel)
    return left


def most_kg(day: ShiftArrays) -> Floats:
    """On one trip of each type of van."""
    return np.asarray(day.vans.max_kg + _SPARE_KG)


def _is_kept(arrays: ShiftArrays) -> Bools:
    """By group: all parcels, and the returns at lockers that no parcel is bound to.

    Those call for a visit of their own. The others would only add room that parcels could take.
    """
    groups, is_return = arrays.option_group, arrays.option_is_return
    lockers = arrays.visit_locker[arrays.option_visit]
    is_bound = np.bincount(groups, lockers == arrays.option_visit)[groups] == 1
    is_dropped = is_return & np.isin(lockers, lockers[is_bound & ~is_return])
    return np.asarray(np.bincount(groups, is_dropped, len(arrays.group_size)) == 0)


def _by_weight(arrays: ShiftArrays, kg: Floats, unit: float) -> tuple[ShiftArrays, Ints]:
    """With one size of cell, which holds a unit of weight, and `kg` in whole units."""
    unit = math.ceil(unit) if (kg % 1 == 0).all() else unit
    pieces, heaviest = (kg / unit).astype(np.int64), np.zeros(arrays.num_visits, np.int64)
    np.maximum.at(heaviest, arrays.option_visit, pieces[arrays.option_group])
    vans, units = arrays.vans.copy(), most_kg(arrays) / unit * (1 + 1e-9)
    vans["room"] = padded(units.clip(max=_MAX_UNITS_IN_A_VAN).astype(np.int64)[:, None])
    room = arrays.visit_room[:, :1] * heaviest[:, None]
    return replace(arrays, vans=vans, visit_room=room, group_size=0 * pieces), pieces


def _with_room_for_returns(arrays: ShiftArrays, pieces: Ints) -> ShiftArrays:
    """As parcels they take room in the lockers, and may fill a van once more."""
    amounts, sizes = arrays.group_count * pieces, arrays.num_sizes
    kinds = ~arrays.group_is_return, arrays.group_is_return
    totals = nested(np.array([np.bincount(arrays.group_size, amounts * x, sizes) for x in kinds]))
    vans = arrays.vans.copy()
    vans["room"] = padded(np.minimum(arrays.van_room[:, None], totals).sum(axis=1).astype(np.int64))
    vans["max_kg"] = np.inf
    taken = visit_loads(arrays, amounts[arrays.option_group], of_returns=True)
    return replace(arrays, vans=vans, visit_room=arrays.visit_room + taken)


def _in_pieces(arrays: ShiftArrays, pieces: Ints) -> ShiftArrays:
    """Cuts each parcel of a group into so many plain ones, which share its worth and its costs."""
    groups, most = np.flatnonzero(pieces), int(pieces.max(initial=1))
    option_cost = arrays.option_cost / pieces[arrays.option_group]
    arrays = with_groups(arrays, groups)
    each, zeros = pieces[groups][arrays.parcel_group], np.zeros(len(groups))
    return replace(
        arrays,
        unload_minutes=arrays.unload_minutes / most,
        visit_locker=np.arange(arrays.num_visits),
        parcel_order=np.arange(each.sum()),
        worth=np.repeat(arrays.worth / each, each),
        is_required=np.repeat(arrays.is_required, each),
        required_bonus=arrays.required_bonus / most,
        group_start=np.append(0, each.cumsum())[arrays.group_start],
        group_kg=zeros,
        group_ready=zeros,
        group_due=zeros + np.inf,
        group_is_return=zeros > 0,
        option_group=np.searchsorted(groups, arrays.option_group),
        option_cost=option_cost,
    )
