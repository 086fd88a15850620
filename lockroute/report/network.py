"""Places and the trips between them: what maps, plots and GeoJSON are drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lockroute.core.sites import Site
from lockroute.core.travel import EARTH_RADIUS_KM
from lockroute.core.types import Floats

# Each is dark enough to carry white digits.
COLOURS = (
    *("#2563c9", "#d9591a", "#12876a", "#b5338a", "#7048c6", "#a87a00"),
    *("#0e8fb0", "#c92f3f", "#5c8a16", "#85542f", "#27407a", "#d1608c"),
)


@dataclass(frozen=True)
class Place:
    """A site, a line about it for people, and facts about it for programs."""

    site: Site
    caption: str
    facts: Mapping[str, Any]


@dataclass(frozen=True)
class Trip:
    """From the depot, by way of `stops` (indices of places), and back."""

    name: str
    stops: Sequence[int]
    caption: str
    facts: Mapping[str, Any]


@dataclass(frozen=True)
class Network:
    """The first place is the depot. `noun` is what the others are called.

    `walks` pairs a place with the one that its customers walk to. Unless `is_planar_km`, the unit
    of `x` and `y` is not known.
    """

    places: Sequence[Place]
    trips: Sequence[Trip]
    noun: str
    walks: Sequence[tuple[int, int]] = ()
    is_planar_km: bool = True

    @property
    def is_in_km(self) -> bool:
        return self.is_planar_km or all(place.site.lat is not None for place in self.places)

    @cached_property
    def points(self) -> dict[int, Floats]:
        """Kilometres east and north, by the kind of coordinates that most places have.

        Places without them are left out. Empty if too few are left for a map.
        """
        sites = [place.site for place in self.places]
        degrees = np.array([(site.lon, site.lat) for site in sites], dtype=float)
        planar = np.array([(site.x, site.y) for site in sites], dtype=float)
        rows = min(degrees, planar, key=lambda rows: np.isnan(rows).sum())
        known = np.flatnonzero(~np.isnan(rows[:, 0])).tolist()
        if len(known) < min(2, len(sites)):
            return {}
        km = _flattened(rows[known]) if rows is degrees else rows[known]
        return dict(zip(known, km, strict=True))

    def course(self, trip: Trip) -> Floats:
        """A row for each of the trip's stops that can be drawn."""
        return self.points_of(trip.stops)

    def points_of(self, places: Sequence[int]) -> Floats:
        return np.array([self.points[x] for x in places if x in self.points]).reshape(-1, 2)

    @cached_property
    def unvisited(self) -> list[int]:
        visited = {stop for trip in self.trips for stop in trip.stops}
        visited |= {place for place, _ in self.walks}
        return [place for place in range(1, len(self.places)) if place not in visited]

    @cached_property
    def colours(self) -> list[str]:
        """One for each trip. Once all are taken, the one that is used farthest away."""
        courses = [self.course(trip) for trip in self.trips]
        centres = np.array([x.mean(axis=0) if len(x) else (np.nan, np.nan) for x in courses])
        chosen = np.arange(len(self.trips)) % len(COLOURS)
        for index in range(len(COLOURS), len(self.trips)):
            if len(courses[index]):
                nearest = np.full(len(COLOURS), np.inf)
                np.fmin.at(nearest, chosen[:index], np.hypot(*(centres[:index] - centres[index]).T))
                chosen[index] = nearest.argmax()
        return [COLOURS[colour] for colour in chosen]


def _flattened(lon_lat: Floats) -> Floats:
    """An equirectangular projection around the first point, unbroken at the 180th meridian."""
    east, north = (lon_lat - lon_lat[0]).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(np.median(lon_lat[:, 1])))
    return np.asarray(EARTH_RADIUS_KM * np.radians(np.column_stack([east, north])))
