"""Relay instances. Their plans are those of `crowd`."""

from typing import Any

from lockroute.crowd.relay.instance import Relay
from lockroute.files.codecs.crowd import file_fields
from lockroute.files.codecs.crowd import read_plan as read_plan
from lockroute.files.codecs.crowd import write_plan as write_plan


def write_instance(instance: Relay) -> dict[str, Any]:
    rates = "per_carried_km", "per_transfer", "per_waiting_hour", "per_excess_km"
    always = {"period_minutes", "max_detour", "costs", "lockers", "capacity", *rates}
    return file_fields(instance, always)
