"""The loading that users get: of a search's best routes, or of their own."""

from dataclasses import replace

from lockroute.core.budget import Budget, interruptible
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Faults
from lockroute.core.plan import Plan, Route, Stop
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.check import broken_rules
from lockroute.shift.explain import explain
from lockroute.shift.instance import Shift
from lockroute.shift.loading.exact import best_loading, perfected
from lockroute.shift.loading.loader import loaded
from lockroute.shift.plans import to_plan, to_solution
from lockroute.shift.solution import Solution, site_loads, timetable, tour_cost


def load(shift: Shift, routes: "Plan | list[Route]", *, seconds: float | None = None) -> Plan:
    """The best loading of the given routes, by the exact MIP. Parcels on them are ignored.

    If `seconds` run out first, the loading is the best found, and `loading_optimal` is false.
    Raises InputError if the routes break a rule even when empty.
    """
    faults = Faults()
    budget = Budget(faults.value(Amount | None, seconds, "seconds"))
    given = faults.records(Route, routes.routes if isinstance(routes, Plan) else routes, "routes")
    faults.raise_any()
    empty = Plan([replace(x, stops=[Stop(stop.locker) for stop in x.stops]) for x in given])
    if broken := broken_rules(shift, empty.routes):
        raise InputError(broken)
    arrays = arrays_of(shift)
    with interruptible(budget):
        solution = best_loading(arrays, to_solution(shift, empty).tours, budget)
    if not solution.is_loading_optimal or not arrays.worth.all():
        solution = loaded(arrays, solution)
    return replace(to_plan(shift, solution), undelivered=explain(shift, solution))


def finalised(arrays: ShiftArrays, solution: Solution, budget: Budget) -> Solution:
    """Loads exactly, then drops the stops that this leaves without a purpose."""
    while True:
        solution = perfected(arrays, solution, budget)
        if not arrays.worth.all():  # The MIP sees no reason to deliver what has no penalty.
            solution = loaded(arrays, solution)
        trimmed = _without_idle_stops(arrays, solution)
        if trimmed.tours == solution.tours:
            return solution
        solution = loaded(arrays, trimmed)


def _without_idle_stops(arrays: ShiftArrays, solution: Solution) -> Solution:
    """Keeps those that are on the quickest way, or on the only one."""
    counts, tours = site_loads(arrays, solution.placed)[:, 0].tolist(), []
    for tour in solution.tours:
        for idle in [site for site in tour.sites if not counts[site] and arrays.site_pin[site] < 0]:
            shorter = tour._replace(sites=tuple(site for site in tour.sites if site != idle))
            is_on_time = timetable(arrays, shorter, [counts[x] for x in shorter.sites]).is_on_time
            if is_on_time and tour_cost(arrays, shorter) <= tour_cost(arrays, tour):
                tour = shorter
        if any(counts[site] or arrays.site_pin[site] >= 0 for site in tour.sites):
            tours.append(tour)
    return Solution(tours, solution.placed)
