"""Networks of lockers with couriers who turn up at random, and their value tables."""

from typing import Any

from lockroute.crowd.online.instance import Network
from lockroute.crowd.online.table import ValueTable
from lockroute.files.codecs.crowd import file_fields
from lockroute.files.codecs.fields import build_plan, fields_of


def write_instance(network: Network) -> dict[str, Any]:
    estimate = ("speed_kmh", "detour_factor") if network.travel_minutes is None else ()
    return file_fields(network, {"capacity", "flows", "stop_reward", "courier_capacity", *estimate})


def read_plan(fields: dict[str, Any]) -> ValueTable:
    return build_plan(ValueTable, fields, {}, ["values"])


def write_plan(table: ValueTable) -> dict[str, Any]:
    return fields_of(table, always={"values"})
