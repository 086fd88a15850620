"""What a plan costs."""

import math
from collections.abc import Iterator

from lockroute.core.verdict import Violation
from lockroute.shift.check.replay import Day, DrivenRoute

COST_TOLERANCE = 1e-6  # relative


def total_cost(day: Day) -> float:
    """Leaves out what cannot be known: missing roads, and unknown places and vans."""
    parts = [part for route in day.known_routes for part in _route_costs(route)]
    return math.fsum(parts + [parcel.penalty for parcel in day.left])


def stated_cost(day: Day, cost: float) -> Iterator[Violation]:
    stated = day.plan.cost
    is_wrong = stated is not None and abs(stated - cost) > COST_TOLERANCE * max(1.0, cost)
    if is_wrong and all(_is_costed(day, route) for route in day.routes):
        yield Violation("wrong_cost", f"the plan states {stated:.12g}, but costs {cost:.12g}")


def _route_costs(route: DrivenRoute) -> Iterator[float]:
    van = route.van
    yield van.fixed_cost
    yield van.cost_per_minute * route.driving
    yield van.cost_per_km * route.km
    yield van.cost_per_paid_minute * route.duty


def _is_costed(day: Day, route: DrivenRoute) -> bool:
    return (
        route.van.id in day.vans
        and not route.missing_roads
        and all(stop.locker in day.lockers for stop in route.stops)
        and all(trip.depot in day.depots for trip in route.trips)
    )
