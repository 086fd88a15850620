"""Matching instances. Their plans are those of `crowd`."""

from typing import Any

from lockroute.crowd.matching.instance import Matching
from lockroute.files.codecs.crowd import file_fields
from lockroute.files.codecs.crowd import read_plan as read_plan
from lockroute.files.codecs.crowd import write_plan as write_plan
from lockroute.files.codecs.fields import build_instance


def read_instance(fields: dict[str, Any]) -> Matching:
    return build_instance(Matching, fields)


def write_instance(instance: Matching) -> dict[str, Any]:
    return file_fields(
        instance,
        {
            "speed_kmh",
            "pay",
            "hubs",
            "capacity",
            "ready",
            "per_parcel",
            "per_detour_km",
            "per_carried_km",
            "min_wait",
        },
    )
