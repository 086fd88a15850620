"""Matching instances. Their plans are those of `crowd`."""

from typing import Any

from lockroute.crowd.matching.instance import Matching
from lockroute.files.codecs.crowd import file_fields
from lockroute.files.codecs.crowd import read_plan as read_plan
from lockroute.files.codecs.crowd import write_plan as write_plan


def write_instance(instance: Matching) -> dict[str, Any]:
    rates = "per_parcel", "per_detour_km", "per_carried_km"
    always = {"speed_kmh", "pay", "hubs", "capacity", "ready", "min_wait", *rates}
    return file_fields(instance, always)
