"""Pins: lockers that a given van must visit."""

from collections.abc import Iterable, Mapping, Sequence

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Faults
from lockroute.core.plan import Plan, Route, Stop
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.commitments import CommittedShift
from lockroute.shift.instance import Shift
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import driving_minutes, timetable

Pins = Mapping[str, str | None] | Iterable[str]


def resolved(shift: Shift, earlier: Plan, pins: Pins, faults: Faults) -> dict[str, str]:
    """The name of each pinned locker's van. With none given, that is the van it was on."""
    lockers = {locker.id for locker in shift.lockers}
    was_on = {stop.locker: route.name for route in earlier.routes for stop in route.stops}
    names = [str(route.name) for route in earlier.routes]
    pins = [pins] if isinstance(pins, str) else pins
    result = {}
    for locker, van in (pins if isinstance(pins, Mapping) else dict.fromkeys(pins)).items():
        name = van or was_on.get(locker)
        if locker not in lockers:
            faults.add("pins", f"unknown locker {locker!r}")
        elif name is None:
            faults.add("pins", f"no van visits {locker!r} in the earlier plan, so name one for it")
        elif van_type(shift, earlier, name) is None:
            further = ", ".join(f"{each.id}-N" for each in shift.vans)
            faults.add("pins", f"unknown van {name!r} {suggest(name, names)}, or a new {further}")
        else:
            result[locker] = name
    return result


def van_type(shift: Shift, earlier: Plan, name: str) -> str | None:
    """Of a van in the earlier plan, or of a further one with a name such as `van-7`."""
    stem, _, number = name.rpartition("-")
    found = next((x.van for x in earlier.routes if x.name == name), number.isdigit() and stem)
    return next((van.id for van in shift.vans if van.id == found), None)


def with_pins_held(shift: CommittedShift, routes: Sequence[Route]) -> Plan:
    """A plan to start from, in which each pinned locker is on its van."""
    pins, vans = shift.commitments.pins, shift.commitments.vans
    known = {locker.id for locker in shift.lockers}
    stop_at = {x.locker: x for route in routes for x in route.stops if x.locker in known}
    orders = {route.name: [x.locker for x in route.stops if x.locker in known] for route in routes}
    held = []
    for name in dict.fromkeys([*pins.values(), *vans]):  # Pinned vans get the first claim.
        order = [locker for locker in orders.get(name, []) if pins.get(locker, name) == name]
        if name in pins.values():
            order = _including_pins(shift, name, order)
        held.append(Route(vans[name], [stop_at.get(x, Stop(x)) for x in order], name=name))
    running = {tour.name for tour in to_solution(shift, Plan(held)).tours}
    if lacking := [name for name in dict.fromkeys(pins.values()) if name not in running]:
        raise InputError(f"pins: no van of type {vans[x]!r} is left to be {x}" for x in lacking)
    return Plan(held)


def _including_pins(shift: CommittedShift, name: str, order: list[str]) -> list[str]:
    """Inserts the van's pinned lockers, giving up its other stops if time is too short."""
    arrays, commitments = arrays_of(shift), shift.commitments
    site_of = {locker.id: site for site, locker in enumerate(shift.lockers, 1)}
    pinned = [locker for locker, van in commitments.pins.items() if van == name]
    empty = Tour(dict(arrays.named)[name], ())
    by_closing = sorted(pinned, key=lambda locker: arrays.closes[site_of[locker]])
    for kept in order, [locker for locker in order if locker in pinned], []:
        sites = tuple(site_of[locker] for locker in kept)
        for new in (site_of[locker] for locker in by_closing if locker not in kept):
            sites = min(
                ((*sites[:position], new, *sites[position:]) for position in range(len(sites) + 1)),
                key=lambda x: (
                    not timetable(arrays, empty._replace(sites=x)).is_on_time,
                    driving_minutes(arrays, x),
                ),
            )
        if timetable(arrays, empty._replace(sites=sites)).is_on_time:
            return [shift.lockers[site - 1].id for site in sites]
    raise InputError(f"pins: found no way for {name} to visit {', '.join(pinned)} in time")
