"""Brings frozen routes up to date with the shift, and keeps all that they state and may keep."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from lockroute.core.errors import InputError
from lockroute.core.plan import Break, Plan, Route, Step, Stop
from lockroute.shift.check import broken_rules, check
from lockroute.shift.instance import Shift
from lockroute.shift.plans import rewritten
from lockroute.shift.replanning.changes import places_of


def refreshed(shift: Shift, routes: Sequence[Route]) -> list[Route]:
    """The routes less what is cancelled, with all times and compartments. They must be possible."""
    if not (routes := [route for route in routes if route.visits]):
        return []
    current = {x.id for x in shift.parcels}, {x.id for x in shift.returns}
    stated = [replace(x, stops=[_less_cancelled(y, *current) for y in x.stops]) for x in routes]
    fresh = _written_anew(shift, [_with_compartments(route) for route in stated])
    timed = [_timed_as_stated(shift, old, new) for old, new in zip(stated, fresh, strict=True)]
    kept = [_with_compartments(new, old, new) for old, new in zip(stated, timed, strict=True)]
    return timed if broken_rules(shift, kept) else kept


def _less_cancelled(step: Step, parcels: Collection[str], returns: Collection[str]) -> Step:
    if not isinstance(step, Stop):
        return step
    sizes = [y for x, y in zip(step.parcels, step.compartments, strict=False) if x in parcels]
    brought = tuple(x for x in step.parcels if x in parcels)
    taken = tuple(x for x in step.returns if x in returns)
    return Stop(step.locker, brought, returns=taken, compartments=tuple(sizes))


def _with_compartments(route: Route, *sources: Route) -> Route:
    """Each stop gets those of the first source that states any for it."""
    stated = zip(*([stop.compartments for stop in x.visits] for x in sources), strict=True)
    sizes = (next(filter(None, each), ()) for each in stated)
    steps = [
        replace(step, compartments=next(sizes, ())) if isinstance(step, Stop) else step
        for step in route.stops
    ]
    return replace(route, stops=tuple(steps))


def _written_anew(shift: Shift, routes: Sequence[Route]) -> list[Route]:
    """With starts, breaks and compartments chosen anew. Raises InputError if none will do."""
    fresh = list(routes)
    if all(x.rule != "locker_overfull" for x in check(shift, Plan(routes)).violations):
        found = rewritten(shift, routes)
        fresh = found if [*map(places_of, found)] == [*map(places_of, routes)] else fresh
    if faults := broken_rules(shift, fresh):
        pairs = zip(routes, fresh, strict=True)
        own = [x for old, new in pairs if broken_rules(shift, [new]) for x in _faults(shift, old)]
        raise InputError(own or [f"the frozen routes are no longer possible: {x}" for x in faults])
    return fresh


def _faults(shift: Shift, route: Route) -> Iterator[str]:
    """At the times that the route states, which are those that the planner knows."""
    for fault in broken_rules(shift, [route]):
        cause = fault.replace(f"route 1 ({route.name})", "the route")
        yield f"{route.name}'s frozen route is no longer possible: {cause}"


def _timed_as_stated(shift: Shift, stated: Route, fresh: Route) -> Route:
    """The fresh route, but with the stated start and break if those are still valid."""
    calls = (step for step in fresh.stops if not isinstance(step, Break))
    steps = [step if isinstance(step, Break) else next(calls) for step in stated.stops]
    route = replace(fresh, stops=steps, start=stated.start)
    if (stated.start is None and Break not in map(type, steps)) or broken_rules(shift, [route]):
        return fresh
    return _with_compartments(rewritten(shift, [route], as_stated=True)[0], fresh)
