"""The fleet's rules for a random shift. Each draws from a stream of its own, so they combine."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.sites import Depot
from lockroute.shift.instance import BreakRule, Locker, Shift, Van

# A rule's place here names its stream, so a new one goes last.
Rule = Literal[
    "available",
    "break",
    "cost_per_km",
    "cost_per_paid_minute",
    "depot",
    "end",
    "max_km",
    "max_visits",
    "open",
    "open_end",
    "time_factor",
    "vans",
]

RELOAD_MINUTES = 20
_OF_EVERY_VAN: dict[str, dict[str, Any]] = {
    "available": {"available": (0, 600)},
    "break": {"break_": BreakRule(30, (180, 300))},
    "cost_per_km": {"cost_per_km": 0.3},
    "cost_per_paid_minute": {"cost_per_paid_minute": 0.4},
    "open_end": {"open_end": True},
}
_SMALL_VAN_HOURS = 120, 480
_SMALL_VAN_TIME_FACTOR = 1.5
_RANGE_IN_SIDES = 3  # Enough for any one locker: from the middle to a corner and back is 1.84.
_SHARE_OF_SHOPS, _SHARE_CLOSED_TO_VANS, _SHARE_AT_A_DEPOT = 0.3, 0.2, 0.5


def with_rules(
    shift: Shift, region_km: float, num_depots: int, trips: int, rules: Collection[Rule], seed: int
) -> Shift:
    if {"end", "open_end"} <= {*rules}:
        raise InputError("rules: give end or open_end, not both")
    if num_depots == 1 and (idle := sorted({"depot", "end"} & {*rules})):
        raise InputError(f"rules: {name} needs two depots or more" for name in idle)

    def chosen(rule: Rule, count: int, share: float) -> list[bool]:
        stream = np.random.SeedSequence(seed, spawn_key=[get_args(Rule).index(rule)])
        return list((np.random.default_rng(stream).random(count) < share) & (rule in rules))

    depots = _depots(region_km, num_depots, RELOAD_MINUTES if trips > 1 else 0)
    vans, small = _vans(shift.vans[0], depots, region_km, trips, rules)
    are_shops = chosen("open", len(shift.lockers), _SHARE_OF_SHOPS)
    are_closed = chosen("vans", len(shift.lockers), _SHARE_CLOSED_TO_VANS)
    nearest = {locker.id: _nearest(depots, locker) for locker in shift.lockers}
    are_placed = chosen("depot", len(shift.parcels), _SHARE_AT_A_DEPOT)
    return replace(
        shift,
        depot=depots[0] if num_depots == 1 else None,
        depots=depots if num_depots > 1 else (),
        max_visits=2 if "max_visits" in rules else 1,
        vans=[*vans, *small],
        lockers=[
            replace(
                locker,
                open=((0, 240), (330, 600)) if is_shop else None,
                vans=[van.id for van in small] if is_closed else None,
            )
            for locker, is_shop, is_closed in zip(shift.lockers, are_shops, are_closed, strict=True)
        ],
        parcels=[
            replace(parcel, depot=nearest[parcel.lockers[0]]) if is_placed else parcel
            for parcel, is_placed in zip(shift.parcels, are_placed, strict=True)
        ],
    )


def _depots(region_km: float, count: int, reload_minutes: float) -> list[Depot]:
    """One is in the middle. Several are spread over a circle, halfway to the edge."""
    radius, angles = region_km / 4 * (count > 1), np.arange(count) * math.tau / count
    points = (region_km / 2 + radius * np.column_stack([np.cos(angles), np.sin(angles)])).round(3)
    names = [f"D{number}" for number in range(1, count + 1)] if count > 1 else ["depot"]
    return [
        Depot(name, x=x, y=y, reload_minutes=reload_minutes)
        for name, (x, y) in zip(names, points.tolist(), strict=True)
    ]


def _vans(
    van: Van, depots: list[Depot], region_km: float, trips: int, rules: Collection[Rule]
) -> tuple[list[Van], list[Van]]:
    """A type for each depot, and a smaller one too if a rule is about how types differ."""
    ids = [depot.id for depot in depots]
    for rule in rules:
        van = replace(van, **_OF_EVERY_VAN.get(rule, {}))
    van = replace(van, trips=trips)
    if "max_km" in rules:
        van = replace(van, max_km=_RANGE_IN_SIDES * region_km)
    small = replace(
        van,
        id="small",
        cells={size: count // 2 for size, count in van.cells.items()},
        fixed_cost=van.fixed_cost / 3,
        cost_per_minute=van.cost_per_minute / 2,
        available=van.available and _SMALL_VAN_HOURS,
        time_factor=_SMALL_VAN_TIME_FACTOR if "time_factor" in rules else 1,
    )

    def at_each_depot(kind: Van) -> list[Van]:
        if len(ids) == 1:
            return [kind]
        kind = replace(kind, reload_at=ids if trips > 1 else None)
        ends = [*ids[1:], ids[0]] if "end" in rules else [None] * len(ids)
        pairs = zip(ids, ends, strict=True)
        return [replace(kind, id=f"{kind.id}-{at}", start=at, end=end) for at, end in pairs]

    has_small = not {"available", "time_factor", "vans"}.isdisjoint(rules)
    return at_each_depot(van), at_each_depot(small) if has_small else []


def _nearest(depots: list[Depot], locker: Locker) -> str:
    def apart(depot: Depot) -> float:
        return math.hypot((depot.x or 0) - (locker.x or 0), (depot.y or 0) - (locker.y or 0))

    return min(depots, key=apart).id
