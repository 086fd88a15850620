"""Networks of lockers with couriers who turn up at random, and their value tables."""

from typing import Any

from lockroute.crowd.online.instance import Network
from lockroute.crowd.online.table import ValueTable
from lockroute.files.codecs.fields import build_instance, build_plan, fields_of

_SPELLING = {"origin": "from", "destination": "to"}


def read_instance(fields: dict[str, Any]) -> Network:
    return build_instance(Network, fields)


def write_instance(network: Network) -> dict[str, Any]:
    estimate = ("speed_kmh", "detour_factor") if network.travel_minutes is None else ()
    always = {"capacity", "flows", "stop_reward", "courier_capacity", *estimate}
    fields = fields_of(network, always)
    flows = [{_SPELLING.get(key, key): flow[key] for key in flow} for flow in fields["flows"]]
    return fields | {"flows": flows}


def read_plan(fields: dict[str, Any]) -> ValueTable:
    return build_plan(ValueTable, fields, {}, ["values"])


def write_plan(table: ValueTable) -> dict[str, Any]:
    return fields_of(table, always={"values"})
