"""The plans of `matching` and `relay`, and the spelling of `from` and `to`."""

from dataclasses import replace
from typing import Any

from lockroute.core.fields import Faults
from lockroute.core.plan import Total, Undelivered
from lockroute.crowd.plan import CrowdPlan, Drive, ParcelPath
from lockroute.crowd.records import FILE_NAMES
from lockroute.files.codecs.fields import build_plan, fields_of

_LISTS = {"paths": ParcelPath, "stranded": ParcelPath, "drivers": Drive, "undelivered": Undelivered}
# A matching's file speaks of profit, which is minus the cost that `solve` minimises.
_NEGATED = {"cost": "profit", "lower_bound": "upper_bound", "cost_parts": "profit_parts"}


def read_plan(fields: dict[str, Any]) -> CrowdPlan:
    faults, costs = Faults(), {}
    for cost, profit in _NEGATED.items():
        if fields.get(profit) is not None:
            kind = dict[str, Total] if cost == "cost_parts" else Total
            costs[cost] = faults.value(kind, fields[profit], profit)
    faults.raise_any()
    rest = {name: value for name, value in fields.items() if name not in _NEGATED.values()}
    plan = build_plan(CrowdPlan, rest, _LISTS, ["paths"])
    return replace(plan, **{name: _negated(value) for name, value in costs.items()})


def write_plan(plan: CrowdPlan) -> dict[str, Any]:
    fields = file_fields(plan, {"paths", "undelivered", "reason"})
    if plan.drivers is not None:
        return fields
    return {_NEGATED.get(x, x): _negated(v) if x in _NEGATED else v for x, v in fields.items()}


def file_fields(item: object, always: set[str]) -> dict[str, Any]:
    return {name: _respelt(value) for name, value in fields_of(item, always).items()}


def _respelt(value: Any) -> Any:
    if isinstance(value, dict):
        return {FILE_NAMES.get(name, name): _respelt(each) for name, each in value.items()}
    is_table = isinstance(value, list) and value and isinstance(value[0], dict)
    return [_respelt(each) for each in value] if is_table else value


def _negated(value: Any) -> Any:
    return {name: 0 - x for name, x in value.items()} if isinstance(value, dict) else 0 - value
