"""Fleets that are worth a round of their own. A fleet counts the vans of each type."""

from itertools import combinations_with_replacement

import numpy as np

from lockroute.core.types import Bools
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.construct.single_trips import usual_trips
from lockroute.shift.route.segments import SLACK
from lockroute.shift.solution import Solution, loaded_totals, loading_cost, visit_counts

Fleet = tuple[int, ...]

_TIGHT = 0.98
_MOST_SAVED = 0.5  # Of the running costs, by dearer vans.
_MAX_TYPES = 6  # Of those to add and to take away, where every van is a type of its own.


def fleet_of(arrays: ShiftArrays, solution: Solution) -> Fleet:
    vans = [tour.van for tour in solution.tours]
    return tuple(np.bincount(vans, minlength=len(arrays.van_count)).tolist())


def nearby_fleets(arrays: ShiftArrays, solution: Solution) -> list[Fleet]:
    """Up to two vans taken away and up to two added, three in all; the most promising first."""
    now = np.array(fleet_of(arrays, solution))
    cells = arrays.van_room[:, 0] * usual_trips(arrays)  # Over its day.
    most_cells = arrays.van_room[:, 0] * arrays.vans.trips
    by_price = np.argsort(arrays.vans.fixed_cost / np.maximum(cells, 1), kind="stable")
    spare = by_price[(now < arrays.van_count)[by_price]][:_MAX_TYPES]
    in_use = by_price[::-1][(now > 0)[by_price[::-1]]][:_MAX_TYPES]
    has_waiting = arrays.is_waiting(solution.placed).any()
    most_kg = arrays.vans.max_kg.clip(max=1e30) * arrays.vans.trips
    is_needed = arrays.is_required & ~arrays.group_is_return[arrays.parcel_group]
    needed_kg = arrays.group_kg[arrays.parcel_group[is_needed]].sum()
    running = loaded_totals(arrays, solution).cost.sum() - now @ arrays.vans.fixed_cost
    most_saved = _MOST_SAVED * running + loading_cost(arrays, solution)
    fleets = set()
    for num_out, num_in in (1, 0), (0, 1), (1, 1), (1, 2), (2, 1):
        for out in combinations_with_replacement(in_use, num_out):
            for added in combinations_with_replacement(spare, num_in):
                fleet = now - np.bincount(out, minlength=len(now))
                fleet += np.bincount(added, minlength=len(now))
                is_possible = ((fleet >= 0) & (fleet <= arrays.van_count)).all()
                is_enough = fleet @ most_cells >= max(1, is_needed.sum())
                is_enough &= fleet @ most_kg >= needed_kg - SLACK
                may_pay = (fleet - now) @ arrays.vans.fixed_cost <= most_saved
                if is_possible and is_enough and may_pay and (out or has_waiting):
                    fleets.add(tuple(fleet.tolist()))

    driving = loaded_totals(arrays, solution).driving @ (
        1 / arrays.vans.time_factor[[x.van for x in solution.tours]]
    )
    beyond = np.append(np.sort(arrays.worth).cumsum()[::-1], 0)  # If so many are delivered.

    def guess(fleet: Fleet) -> float:
        """The same driving, shared by the vans' cells, and the cheapest parcels left behind."""
        room = np.array(fleet) * cells
        per_minute = room @ arrays.minute_costs / room.sum()
        penalties = beyond[min(int(room.sum()), len(arrays.worth))]
        return float(fleet @ arrays.vans.fixed_cost + driving * per_minute + penalties)

    usable = (fleet for fleet in fleets if sum(fleet) < arrays.num_visits)
    return sorted(usable, key=lambda fleet: (guess(fleet), fleet))


def is_tight(arrays: ShiftArrays, solution: Solution, fleet: Fleet | None = None) -> bool:
    """Whether its own vans, or `fleet`, reload and need nearly all their time for its work."""
    if not arrays.has_reloads or arrays.named or not solution.tours:
        return False
    minutes = np.array(fleet or fleet_of(arrays, solution)) @ arrays.vans.shift_minutes
    found, vans = loaded_totals(arrays, solution), [tour.van for tour in solution.tours]
    idle = (found.start - arrays.vans.available_from[vans]) * waits_for_parcels(arrays)[vans]
    return bool((found.duty + idle).sum() >= _TIGHT * minutes)


def waits_for_parcels(arrays: ShiftArrays) -> Bools:
    """For each type of van, whether only the part of its day after the last wave is scarce."""
    vans = arrays.vans
    is_fixed = vans.available_until - vans.available_from <= vans.shift_minutes
    return np.asarray(is_fixed & (vans.available_from < arrays.group_ready.max(initial=0.0)))


def cut_down(arrays: ShiftArrays, solution: Solution, fleet: Fleet) -> Solution:
    """Without the emptiest tours of each type that the fleet has too few vans for."""
    loads, left, tours = visit_counts(arrays, solution.placed), list(fleet), []
    for tour in sorted(solution.tours, key=lambda tour: -loads[tour.visits].sum()):
        left[tour.van] -= 1
        if left[tour.van] >= 0:
            tours.append(tour)
    return Solution(tours, solution.placed)
