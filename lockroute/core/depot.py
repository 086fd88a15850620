"""The depot of a shift or a district."""

from dataclasses import KW_ONLY, dataclass

from lockroute.core.fields import Checked, Id, Latitude, Longitude, Number


@dataclass(frozen=True, slots=True)
class Depot(Checked):
    """Where routes start and end. `x` and `y` are in the instance's unit: km in a shift."""

    id: Id = "depot"
    _: KW_ONLY
    name: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Number | None = None
    y: Number | None = None
