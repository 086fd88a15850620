"""Districts and their plans, whose files name a stop's place `point` and have no van types."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lockroute.core.fields import Amount, Checked, Count, Id, Number
from lockroute.core.plan import Plan, Route, Stop, Total
from lockroute.files.codecs.fields import build_plan, fields_of
from lockroute.mobile.instance import VEHICLE, District


@dataclass(frozen=True)
class _Stop(Checked):
    point: Id
    arrival: Number | None = None
    departure: Number | None = None
    load: Count | None = None


@dataclass(frozen=True, kw_only=True)
class _Route(Checked):
    name: Id | None = None
    start: Number | None = None
    end: Number | None = None
    driving_minutes: Amount | None = None
    stops: tuple[_Stop, ...]


@dataclass(frozen=True, kw_only=True)
class _Plan:
    cost: Total | None = None
    cost_parts: Mapping[str, Total] = field(default_factory=dict)
    lower_bound: Total | None = None
    method: str | None = None
    seed: Count | None = None
    version: str | None = None
    cover: Mapping[Id, Id]
    routes: tuple[_Route, ...]


def write_instance(district: District) -> dict[str, Any]:
    return fields_of(district, always={"id", "walk_limit", "unload_minutes", "allow_waiting"})


def read_plan(fields: dict[str, Any]) -> Plan:
    stored = build_plan(_Plan, fields, {"routes": _Route}, ["cover", "routes"])
    routes = tuple(
        _recast(route, Route, van=VEHICLE, stops=tuple(map(_read_stop, route.stops)))
        for route in stored.routes
    )
    plan: Plan = _recast(stored, Plan, routes=routes)
    return plan


def write_plan(plan: Plan) -> dict[str, Any]:
    routes = [
        _recast(route, _Route, stops=[_recast(stop, _Stop) for stop in route.visits])
        for route in plan.routes
    ]
    return fields_of(_recast(plan, _Plan, routes=routes))


def _read_stop(stop: _Stop) -> Stop:
    return Stop(stop.point, arrival=stop.arrival, departure=stop.departure, load=stop.load)


def _recast(item: object, kind: Any, **changes: object) -> Any:
    """A dataclass of another `kind`, with the fields that `item` has too."""
    shared = {x: getattr(item, x) for x in kind.__dataclass_fields__ if hasattr(item, x)}
    return kind(**shared | changes)
