"""The selection model for users: the best plan that can be made of routes from anywhere."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from lockroute.core.budget import Budget, interruptible
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Faults, is_list
from lockroute.core.plan import Plan, Route
from lockroute.shift.arrays import arrays_of
from lockroute.shift.changes.choice import Chooser
from lockroute.shift.changes.trips import Router, Trip
from lockroute.shift.construct.selection import Selection
from lockroute.shift.explain import explain
from lockroute.shift.instance import Shift
from lockroute.shift.loading.final import finalised
from lockroute.shift.plans import to_plan
from lockroute.shift.tsp.cache import Tsp, TspCache

_SELECTION_SHARE = 0.9  # Of the time. The rest proves the loading.


def select_routes(
    shift: Shift, pool: Iterable[Plan | Route], *, seconds: float | None = None
) -> Plan:
    """The cheapest plan whose routes all come from a pool of routes and of whole plans.

    Stops keep their order, and parcels are loaded anew. If `seconds` run out, or on Ctrl-C, it is
    the best plan found, and the pool's own plans are among those tried.
    Raises InputError if a route breaks a rule even when empty.
    """
    faults = Faults()
    budget = Budget(faults.value(Amount | None, seconds, "seconds"))
    if not is_list(pool):
        faults.add("pool", f"should be a list of plans and routes, not {type(pool).__name__}")
    faults.raise_any()
    arrays = arrays_of(shift)
    entries = _Entries(shift, Router(arrays, Tsp(arrays.travel, "compiled", TspCache(), budget)))
    plans = []
    for position, item in enumerate(pool, 1):
        where = f"pool, item {position}"
        routes = faults.records(Route, item.routes if isinstance(item, Plan) else [item], where)
        choice = [entries.add(route, where, faults) for route in routes if route.stops]
        plans += [choice] if isinstance(item, Plan) else []
    faults.raise_any()

    with interruptible(budget):
        selection = Selection(entries.trips, Chooser(arrays, "fast", budget.part(_SELECTION_SHARE)))
        for choice in filter(entries.fit_together, plans):
            selection.consider(choice)
        best = selection.solve()
        owners = {entries.names[index]: index for index in reversed(list(best.trips))}
        names = {index: name for name, index in owners.items()}  # Two may have had the same.
        solution = finalised(arrays, best.solution(names), budget)
    return replace(to_plan(shift, solution), undelivered=explain(shift, solution))


class _Entries:
    """The distinct routes of a pool as trips, with the name under which each came first."""

    def __init__(self, shift: Shift, router: Router) -> None:
        self.trips: list[Trip] = []
        self.names: list[str | None] = []
        self._router = router
        self._van_of = {van.id: index for index, van in enumerate(shift.vans)}
        self._site_of = {locker.id: site for site, locker in enumerate(shift.lockers, 1)}
        self._index_of: dict[tuple[int, bytes], int] = {}

    def add(self, route: Route, where: str, faults: Faults) -> int:
        """The index of the route's trip, which means nothing if it adds a fault."""
        try:
            trip = self._trip(route)
        except InputError as error:
            faults.add(where, str(error))
            return -1
        if (key := (trip.van, trip.cycle)) not in self._index_of:
            self._index_of[key] = len(self.trips)
            self.trips.append(trip)
            self.names.append(route.name)
        return self._index_of[key]

    def fit_together(self, choice: list[int]) -> bool:
        sites = [site for index in choice for site in self.trips[index].sites]
        used, count = Counter(self.trips[x].van for x in choice), self._router.arrays.van_count
        return len(set(sites)) == len(sites) and all(used[van] <= count[van] for van in used)

    def _trip(self, route: Route) -> Trip:
        lockers = [stop.locker for stop in route.stops]
        if route.van not in self._van_of:
            raise InputError(f"unknown van {route.van!r}")
        for locker, visits in Counter(lockers).items():
            if locker not in self._site_of:
                raise InputError(f"unknown locker {locker!r}")
            if visits > 1:
                raise InputError(f"a route visits locker {locker!r} more than once")
        sites = tuple(self._site_of[locker] for locker in lockers)
        if trip := self._router.in_order(self._van_of[route.van], sites):
            return trip
        raise InputError(f"the route from {lockers[0]!r} lacks a road, or is late even when empty")
