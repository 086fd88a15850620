"""Shifts and their plans."""

from typing import Any

from lockroute.core.plan import Plan, Route, Undelivered
from lockroute.files.codecs.fields import build_plan, fields_of
from lockroute.shift.instance import Shift


def write_instance(shift: Shift) -> dict[str, Any]:
    estimate = ("speed_kmh", "detour_factor") if shift.travel_minutes is None else ()
    fields = fields_of(shift, always={"id", "depot", "unload_minutes", *estimate})
    return {name: value for name, value in fields.items() if value is not None}


def read_plan(fields: dict[str, Any]) -> Plan:
    return build_plan(Plan, fields, {"routes": Route, "undelivered": Undelivered}, ["routes"])


def write_plan(plan: Plan) -> dict[str, Any]:
    return fields_of(plan, always={"routes", "parcels", "undelivered", "reason", "loading_optimal"})
