"""How frozen routes and new ones share a locker's visits and compartments."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lockroute.core.plan import Plan, Route, Step, Stop
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.compartments import compartments
from lockroute.shift.instance import Locker, Shift
from lockroute.shift.solution import locker_loads


def closed_by(shift: Shift, frozen: Sequence[Route]) -> dict[str, str]:
    """The lockers that the frozen routes leave no visit to, each with one of its vans."""
    van_at = {stop.locker: str(route.name) for route in frozen for stop in route.visits}
    stops_at = _stops_at(frozen)
    return {x.id: van_at[x.id] for x in shift.lockers if not _visits_left(shift, x, stops_at[x.id])}


def lockers_left(shift: Shift, frozen: Sequence[Route]) -> list[Locker]:
    """Less the visits and the very compartments that the frozen routes take.

    Where they collect returns, they take only what they lack once those are out. A locker with
    no visit left is barred to all, since to remove it would change the ranks of later choices.
    """
    stops_at, lockers = _stops_at(frozen), list(shift.lockers)
    has_returns = any(stop.returns for route in frozen for stop in route.visits)
    beyond_lack = _room_beyond_lack(shift, frozen) if has_returns else []
    for index, locker in enumerate(shift.lockers):
        if not (stops := stops_at[locker.id]):
            continue
        if not (visits := _visits_left(shift, locker, stops)):
            lockers[index] = replace(locker, free={}, vans=(), max_visits=1)
            continue
        free = locker.free
        if free is not None:
            is_collected = any(stop.returns for stop in stops)
            free = beyond_lack[index] if is_collected else _unused(free, stops, {})
        lockers[index] = replace(locker, free=free, max_visits=visits)
    return lockers


def joined(shift: Shift, frozen: Sequence[Route], others: Sequence[Route]) -> list[Route]:
    """All routes, with compartments that do not clash where frozen ones collect returns.

    The frozen stops keep theirs, unless the others fit only if they use those that returns free.
    """
    parcels, returns = ({x.id: x.size for x in items} for items in (shift.parcels, shift.returns))
    held, new, dealt = _stops_at(frozen), _stops_at(others), dict[Step, Step]()
    for locker in shift.lockers:
        if locker.free is None or not any(stop.returns for stop in held[locker.id]):
            continue
        for free, stops in (
            (_unused(locker.free, held[locker.id], returns), new[locker.id]),
            (locker.free, held[locker.id] + new[locker.id]),
        ):
            brought = [[parcels[x] for x in stop.parcels] for stop in stops]
            freed = [[returns[x] for x in stop.returns] for stop in stops]
            chosen = compartments(shift.sizes, free, brought, freed)
            if list(map(len, chosen)) == list(map(len, brought)):
                dealt |= {x: replace(x, compartments=y) for x, y in zip(stops, chosen, strict=True)}
                break
    return [replace(x, stops=tuple(map(dealt.get, x.stops, x.stops))) for x in (*frozen, *others)]


def _stops_at(routes: Sequence[Route]) -> defaultdict[str, list[Stop]]:
    stops_at = defaultdict(list)
    for stop in (stop for route in routes for stop in route.visits):
        stops_at[stop.locker].append(stop)
    return stops_at


def _visits_left(shift: Shift, locker: Locker, stops: Sequence[Stop]) -> int:
    return (locker.max_visits or shift.max_visits) - len(stops)


def _unused(
    free: Mapping[str, int], stops: Iterable[Stop], return_sizes: Mapping[str, str]
) -> dict[str, int]:
    """The free compartments that the stops do not state."""
    left = Counter(free)
    for stop in stops:
        left -= Counter(stop.compartments) - Counter(return_sizes[x] for x in stop.returns)
    return dict(left)


def _room_beyond_lack(shift: Shift, routes: Sequence[Route]) -> list[dict[str, int]]:
    """For each locker, what is free when the routes take as few and as small as they can."""
    arrays = arrays_of(shift)
    room = arrays.visit_room - locker_loads(arrays, to_solution(shift, Plan(routes)).placed)
    nested = np.minimum.accumulate(room[1 : len(shift.lockers) + 1], axis=1)
    counts = -np.diff(nested, append=0)
    return [dict(zip(shift.sizes, row, strict=True)) for row in counts.tolist()]
