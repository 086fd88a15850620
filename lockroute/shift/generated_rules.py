"""The further rules of a random shift. Each draws from a stream of its own, so they combine."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.sites import Depot
from lockroute.shift.instance import LIMITS, BreakRule, Locker, Return, Shift, Van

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
    "choice_costs",
    "due",
    "homes",
    "kg",
    "min_choice_shares",
    "ready",
    "returns",
]

RELOAD_MINUTES = 20
_OF_EVERY_VAN: dict[str, dict[str, Any]] = {
    "available": {"available": (0, 600)},
    "break": {"break_": BreakRule(30, (180, 300))},
    "cost_per_km": {"cost_per_km": 0.3},
    "cost_per_paid_minute": {"cost_per_paid_minute": 0.4},
    "open_end": {"open_end": True},
    "kg": {"max_kg": 500},
}
_SMALL_VAN_HOURS = 120, 480
_SMALL_VAN_TIME_FACTOR = 1.5
_RANGE_IN_SIDES = 3  # Enough for any one locker: from the middle to a corner and back is 1.84.
_SHARE_OF_SHOPS, _SHARE_CLOSED_TO_VANS, _SHARE_AT_A_DEPOT = 0.3, 0.2, 0.5
_CHOICE_COSTS, _MIN_CHOICE_SHARES = (0, 1, 2), (0.7, 0.8)
_SHARE_LATE, _SECOND_WAVE = 0.25, 180
_SHARE_EXPRESS, _MINUTES_TO_DELIVER = 0.1, 240
_SHARE_AT_HOME, _HOME_WINDOWS, _HOME_STOP_MINUTES = 0.05, ((0, 240), (120, 360), (240, 480)), 3
_HOME_REACH_IN_SIDES = 0.03
_RETURNS_PER_PARCEL = 0.15
_MEDIAN_KG, _KG_SPREAD, _MOST_KG = {"small": 1, "medium": 3.5, "large": 9}, 0.5, 25


def with_rules(
    shift: Shift, region_km: float, num_depots: int, trips: int, rules: Collection[Rule], seed: int
) -> Shift:
    if {"end", "open_end"} <= {*rules}:
        raise InputError("rules: give end or open_end, not both")
    if num_depots == 1 and (idle := sorted({"depot", "end"} & {*rules})):
        raise InputError(f"rules: {name} needs two depots or more" for name in idle)

    def chosen(rule: Rule, count: int, share: float) -> list[bool]:
        return list((_rng(seed, rule).random(count) < share) & (rule in rules))

    depots = _depots(region_km, num_depots, RELOAD_MINUTES if trips > 1 else 0)
    vans, small = _vans(shift.vans[0], depots, region_km, trips, rules)
    are_shops = chosen("open", len(shift.lockers), _SHARE_OF_SHOPS)
    are_closed = chosen("vans", len(shift.lockers), _SHARE_CLOSED_TO_VANS)
    nearest = {locker.id: _nearest(depots, locker) for locker in shift.lockers}
    are_placed = chosen("depot", len(shift.parcels), _SHARE_AT_A_DEPOT)
    are_late = chosen("ready", len(shift.parcels), _SHARE_LATE)
    are_express = chosen("due", len(shift.parcels), _SHARE_EXPRESS)
    shift = replace(
        shift,
        choice_costs=_CHOICE_COSTS if "choice_costs" in rules else (),
        min_choice_shares=_MIN_CHOICE_SHARES if "min_choice_shares" in rules else (),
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
            replace(
                parcel,
                depot=nearest[parcel.lockers[0]] if is_placed else None,
                ready=_SECOND_WAVE * is_late,
                due=_SECOND_WAVE * is_late + _MINUTES_TO_DELIVER if is_express else None,
            )
            for parcel, is_placed, is_late, is_express in zip(
                shift.parcels, are_placed, are_late, are_express, strict=True
            )
        ],
    )
    if "returns" in rules:
        shift = replace(shift, returns=_returns(shift, _rng(seed, "returns")))
    if "kg" in rules:
        shift = _with_weights(shift, _rng(seed, "kg"))
    return _with_homes(shift, region_km, _rng(seed, "homes")) if "homes" in rules else shift


def _rng(seed: int, rule: Rule) -> np.random.Generator:
    stream = np.random.SeedSequence(seed, spawn_key=[get_args(Rule).index(rule)])
    return np.random.default_rng(stream)


def _returns(shift: Shift, rng: np.random.Generator) -> list[Return]:
    """Each has the size, the first locker and the penalty of some parcel."""
    count = math.ceil(_RETURNS_PER_PARCEL * len(shift.parcels))
    models = (shift.parcels[index] for index in rng.permutation(len(shift.parcels))[:count])
    return [
        Return(f"R{number:0{len(str(count))}}", model.size, model.lockers[0], model.penalty)
        for number, model in enumerate(models, 1)
    ]


def _with_weights(shift: Shift, rng: np.random.Generator) -> Shift:
    def kg(size: str) -> float:
        return round(min(_MEDIAN_KG[size] * rng.lognormal(0, _KG_SPREAD), _MOST_KG), 1)

    parcels = [replace(x, kg=kg(x.size)) for x in shift.parcels]
    returns = [replace(x, kg=kg(x.size)) for x in shift.returns]
    return replace(shift, parcels=parcels, returns=returns)


def _with_homes(shift: Shift, region_km: float, rng: np.random.Generator) -> Shift:
    """A home lies near its parcel's first locker, and becomes the first choice."""
    sites, parcels = {locker.id: locker for locker in shift.lockers}, list(shift.parcels)
    count = min(math.ceil(_SHARE_AT_HOME * len(parcels)), LIMITS["lockers"] - len(sites))
    for index in sorted(rng.permutation(len(parcels))[:count]):
        parcel, near = parcels[index], sites[parcels[index].lockers[0]]
        step = rng.uniform(-1, 1, 2) * _HOME_REACH_IN_SIDES * region_km
        x, y = np.clip(np.add([near.x or 0, near.y or 0], step), 0, region_km).round(3).tolist()
        name, window = f"home-{parcel.id}", _HOME_WINDOWS[rng.integers(len(_HOME_WINDOWS))]
        sites[name] = Locker(
            name, None, x=x, y=y, kind="home", open=window, stop_minutes=_HOME_STOP_MINUTES
        )
        parcels[index] = replace(parcel, lockers=[name, *parcel.lockers])
    return replace(shift, lockers=list(sites.values()), parcels=parcels)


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
        max_kg=van.max_kg and van.max_kg / 2,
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
