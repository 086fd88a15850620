"""Route selection for users: the best plan that can be made of routes from anywhere."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from lockroute.core.budget import Budget, interruptible
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Faults, is_list
from lockroute.core.plan import Break, Plan, Reload, Route, Stop
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.changes.choice import Chooser
from lockroute.shift.changes.trips import Router
from lockroute.shift.check import broken_rules
from lockroute.shift.construct.recombination import Recombination
from lockroute.shift.construct.selection import Selection
from lockroute.shift.instance import Shift
from lockroute.shift.loading.exact import perfected
from lockroute.shift.loading.final import finalised, written_up
from lockroute.shift.loading.loader import Loader, loaded
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution, objective, unloaded
from lockroute.shift.tsp.cache import Tsp, TspCache

_SELECTION_SHARE = 0.9  # Of the time. The rest proves the loading.


def select_routes(
    shift: Shift, pool: Iterable[Plan | Route], *, seconds: float | None = None
) -> Plan:
    """The cheapest plan found whose routes all come from a pool of routes and of whole plans.

    Stops and reloads keep their order. Parcels, starts and breaks are chosen anew. It is never
    dearer than a valid plan in the pool. It is proven cheapest unless `seconds` run out, Ctrl-C is
    pressed, or the shift has breaks or opening hours in several spans. With reloads, second visits,
    parcels' depots, paid time, choice costs or shares, returns, weight or dates, there is no proof:
    a local search adds, drops and swaps whole routes, and a stop stays even if it gets no parcel.
    Raises InputError if a route breaks a rule even when empty.
    """
    faults = Faults()
    budget = Budget(faults.value(Amount | None, seconds, "seconds"))
    if not is_list(pool):
        faults.add("pool", f"should be a list of plans and routes, not {type(pool).__name__}")
    faults.raise_any()
    arrays, entries, plans = arrays_of(shift), _Entries(shift), []
    for position, item in enumerate(pool, 1):
        where = f"pool, item {position}"
        routes = faults.records(Route, item.routes if isinstance(item, Plan) else [item], where)
        for route in routes:
            entries.add(route, where, faults)
        plans += [Plan(routes)] if isinstance(item, Plan) else []
    faults.raise_any()

    with interruptible(budget):
        select = _by_model if _suits_model(arrays) else _by_local_search
        solution = select(arrays, entries.tours, entries.best_of(plans), budget)
    owners = {tour.name: tour for tour in reversed(solution.tours)}  # Two may have had the same.
    tours = [x if owners[x.name] is x else x._replace(name=None) for x in solution.tours]
    solution = replace(solution, tours=tours)
    return written_up(shift, solution, 0.0)


def _suits_model(arrays: ShiftArrays) -> bool:
    """Whether a route is one trip with a cost and lockers of its own, loaded as in the paper."""
    has_second_visits = arrays.num_visits > arrays.num_lockers + 1
    has_wages = arrays.vans.cost_per_paid_minute.any()
    has_trip_rules = arrays.has_reloads or has_second_visits or arrays.has_parcel_depots
    return not (has_trip_rules or has_wages or arrays.has_parcel_rules)


def _by_model(arrays: ShiftArrays, pool: list[Tour], start: Solution, budget: Budget) -> Solution:
    router = Router(arrays, Tsp(arrays.travel, "compiled", TspCache(), budget))
    trips = [trip for tour in pool if (trip := router.in_order(tour.van, tour.steps))]
    index_of = {(tour.van, tour.steps): index for index, tour in enumerate(pool)}
    selection = Selection(trips, Chooser(arrays, "fast", budget.part(_SELECTION_SHARE)))
    selection.consider([index_of[tour.van, tour.steps] for tour in start.tours], start.placed)
    best = selection.solve().solution({index: tour.name for index, tour in enumerate(pool)})
    return finalised(arrays, min(best, start, key=lambda x: objective(arrays, x)), budget)


def _by_local_search(
    arrays: ShiftArrays, pool: list[Tour], start: Solution, budget: Budget
) -> Solution:
    best = Recombination(arrays, pool, budget.part(_SELECTION_SHARE)).improved(start)
    return loaded(arrays, perfected(arrays, best, budget))


class _Entries:
    """The distinct routes of a pool, with the name under which each came first."""

    def __init__(self, shift: Shift) -> None:
        self._shift, self._arrays = shift, arrays_of(shift)
        self._van_of = {van.id: index for index, van in enumerate(shift.vans)}
        self._visit_of = {locker.id: visit for visit, locker in enumerate(shift.lockers, 1)}
        self._reload_of = {x.id: reload_at(index) for index, x in enumerate(shift.all_depots)}
        self._names: dict[Tour, str | None] = {}

    @property
    def tours(self) -> list[Tour]:
        """Each locker stands as its first visit."""
        return [tour._replace(name=name) for tour, name in self._names.items()]

    def add(self, route: Route, where: str, faults: Faults) -> None:
        try:
            if route.visits:
                self._names.setdefault(self._tour(route), route.name)
        except InputError as error:
            faults.add(where, str(error))

    def best_of(self, plans: Sequence[Plan]) -> Solution:
        """The cheapest of those whose routes fit together, if it beats sending no van."""
        arrays, loader = self._arrays, Loader(self._arrays)
        found = [unloaded(arrays)]
        for plan in plans:
            solution = to_solution(self._shift, plan)
            given = [len(self._steps(route)) for route in plan.routes if route.visits]
            if [len(tour.steps) for tour in solution.tours] == given:
                found += [] if broken_rules(self._shift, plan.routes) else [solution]
                found.append(loader.mended(solution))
        return min(found, key=lambda solution: objective(arrays, solution))

    def _tour(self, route: Route) -> Tour:
        if route.van not in self._van_of:
            raise InputError(f"unknown van {route.van!r}")
        tour = Tour(self._van_of[route.van], self._steps(route))
        for visit, count in Counter(tour.visits).items():
            locker = self._shift.lockers[visit - 1]
            if count > (most := locker.max_visits or self._shift.max_visits):
                times = "once" if most == 1 else f"{most} times"
                raise InputError(f"a route visits locker {locker.id!r} more than {times}")
        if fault := _fault(self._arrays, tour):
            raise InputError(f"the route from {route.visits[0].locker!r} {fault}")
        return tour

    def _steps(self, route: Route) -> tuple[int, ...]:
        calls = [step for step in route.stops if not isinstance(step, Break)]
        for step in calls:
            if isinstance(step, Stop) and step.locker not in self._visit_of:
                raise InputError(f"unknown locker {step.locker!r}")
            if isinstance(step, Reload) and step.depot not in self._reload_of:
                raise InputError(f"unknown depot {step.depot!r}")
        return tuple(
            self._visit_of[x.locker] if isinstance(x, Stop) else self._reload_of[x.depot]
            for x in calls
        )


def _fault(arrays: ShiftArrays, tour: Tour) -> str | None:
    if any(len(visits) > arrays.longest_trip for _, visits in tour.trips(0)):
        return "has a trip that is too long to plan"
    if (found := totals(arrays, [tour])[0]).is_valid:
        return None
    if found.lateness > 0:
        return "lacks a road, or is late even when empty"
    if found.excess_km > 0:
        return "is longer than its van's max_km"
    return "has a stop or a reload that its van may not make"
