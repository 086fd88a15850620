"""Records that lead from one site to another, and how they are validated."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AliasChoices, Field

from lockroute.core.fields import Faults, Id

# Files say `from` and `to`, of which Python reserves one.
Origin = Annotated[Id, Field(validation_alias=AliasChoices("from", "origin"))]
Destination = Annotated[Id, Field(validation_alias=AliasChoices("to", "destination"))]
# A plan's times are also read as `arrive` and `depart`.
ARRIVAL = Field(validation_alias=AliasChoices("arrival", "arrive"))
DEPARTURE = Field(validation_alias=AliasChoices("departure", "depart"))
FILE_NAMES = {"origin": "from", "destination": "to"}


def check_ends(
    records: Iterable[Any], noun: str, site: str, known: Iterable[str | None], faults: Faults
) -> None:
    """Each record leads from one known site to another. Only people may end where they began."""
    known = set(known)
    for index, record in enumerate(records):
        label = f"{noun} {record.id!r}" if hasattr(record, "id") else f"{noun}s[{index}]"
        for field, word in FILE_NAMES.items():
            if getattr(record, field) not in known:
                faults.add(f"{label}, {word}", f"unknown {site} {getattr(record, field)!r}")
        if noun in ("parcel", "road") and record.origin == record.destination:
            faults.add(label, f"from and to are both {record.origin!r}")
