"""The exact loading of fixed routes: how a hub's parcels are split over its visits, and when."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from lockroute.core.arguments import checked_options
from lockroute.core.budget import Budget
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount
from lockroute.core.milp import Model, solve_mip_with_bound
from lockroute.core.plan import Plan
from lockroute.mobile.arrays import Arrays, arrays_of
from lockroute.mobile.check import check, cover_of, distribution_points
from lockroute.mobile.draft import Draft, hub_demands, hub_windows, to_plan
from lockroute.mobile.instance import District
from lockroute.mobile.obstacles import NoPlanError

_RULES_OF_LOADING = {
    *("wrong_load", "wrong_total", "locker_overfull", "wrong_cost", "early_start"),
    *("wrong_arrival", "idle", "outside_window", "shift_exceeded"),
}


@checked_options
def load(district: District, plan: Plan, *, seconds: Amount | None = None) -> Plan:
    """The plan's cover and routes, with loads and times that keep every rule.

    Whatever loads and times the plan has are ignored. Loads are as even as the rules allow.

    Raises:
        NoPlanError: No loading exists, or none was found within `seconds`.
        InputError: The cover or the routes break a rule that no loading can mend.
    """
    return loaded(district, plan, Budget(seconds))


def loaded(district: District, plan: Plan, budget: Budget) -> Plan:
    if broken := [x for x in check(district, plan).violations if x.rule not in _RULES_OF_LOADING]:
        raise InputError(map(str, broken))
    visits = Counter(stop.point for route in plan.routes for stop in route.visits)
    if short := [
        f"no loading exists: {name!r} has {hub.demand} parcels for {hub.num_lockers} "
        f"or more lockers, and is on {visits[name]} of the routes"
        for name, hub in distribution_points(district, plan).items()
        if visits[name] < hub.num_lockers
    ]:
        raise NoPlanError(short, is_proven=True)

    arrays, given = arrays_of(district), cover_of(plan)
    index = {site.id: number for number, site in enumerate(district.sites)}
    cover = np.array([index[given[name]] if name in given else 0 for name in index])
    cover[cover[cover > 0]] = cover[cover > 0]
    routes = [route for route in plan.routes if route.visits]
    tours = [[(index[stop.point], 0) for stop in route.visits] for route in routes]
    if tours:
        loads = iter(_loads(arrays, Draft(cover, tours), budget))
        tours = [[(hub, next(loads)) for hub, _ in tour] for tour in tours]
    found = to_plan(arrays, Draft(cover, tours))
    if not any(route.name for route in routes):
        return found
    named = (replace(new, name=old.name) for new, old in zip(found.routes, routes, strict=True))
    return replace(found, routes=tuple(named))


def _loads(arrays: Arrays, draft: Draft, budget: Budget) -> list[int]:
    """Minimises the sum of each hub's largest load, over whole loads and real arrival times."""
    district, fleet = arrays.district, arrays.district.fleet
    hubs = np.array([hub for tour in draft.tours for hub, _ in tour])
    lasts = np.cumsum([len(tour) for tour in draft.tours]) - 1
    firsts, inner = np.append(0, lasts[:-1] + 1), np.delete(np.arange(len(hubs)), lasts)
    opens, closes = hub_windows(arrays, draft.cover)[hubs].T
    used, group = np.unique(hubs, return_inverse=True)
    demands, model = hub_demands(arrays, draft.cover)[used], Model()

    loads = model.add_variables(np.zeros(len(hubs)), upper=fleet.capacity)
    arrivals = model.add_variables(np.zeros(len(hubs)), lower=opens, upper=closes, integer=False)
    largest = model.add_variables(np.ones(len(used)), upper=fleet.capacity)
    model.add_terms(model.add_rows(lower=demands, upper=demands)[group], loads)
    peaks = model.add_rows(upper=np.zeros(len(hubs)))
    model.add_terms(peaks, [loads, largest[group]], [[1], [-1]])

    model.add_terms(model.add_rows(lower=district.travel[0, hubs[firsts]]), arrivals[firsts])
    legs = district.travel[hubs[inner], hubs[inner + 1]]
    onward = model.add_rows(lower=legs, upper=math.inf if district.allow_waiting else legs)
    terms = [arrivals[inner + 1], arrivals[inner], loads[inner]]
    model.add_terms(onward, terms, [[1.0], [-1.0], [-district.unload_minutes]])
    home = model.add_rows(upper=fleet.shift_minutes - district.travel[hubs[lasts], 0])
    model.add_terms(home, [arrivals[lasts], loads[lasts]], [[1.0], [district.unload_minutes]])

    answer = solve_mip_with_bound(model, budget)
    if answer.is_infeasible:
        cause = "however the parcels are split, some route misses a window or the end of the shift"
        raise NoPlanError(f"no loading exists: {cause}", is_proven=True)
    if answer.values is None:
        raise NoPlanError("no loading was found in time, though one may exist")
    return [round(value) for value in answer.values[loads]]
