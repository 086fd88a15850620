"""Lays a network out for `templates/map.html`, in the units of an SVG view box."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats
from lockroute.report.network import Network, Trip

WIDTH = 1000
_HEIGHTS = 520, 820
_MARGIN = 44
# Above this many trips, the legs to and from the depot would hide everything else.
_MAX_TRIPS_IN_FULL = 24


class Pin(NamedTuple):
    x: float
    y: float
    caption: str
    number: int = 0


class Line(NamedTuple):
    """A trip, with SVG path data for the way between its stops and for its legs to the depot."""

    trip: Trip
    colour: str
    between: str
    depot_legs: str
    pins: list[Pin]


@dataclass(frozen=True)
class RouteMap:
    width: int
    height: int
    km_per_unit: float
    spacing: float
    """The usual distance between two stops, which says when there is room to number them."""
    depot: Pin | None
    lines: list[Line]
    unvisited: list[Pin]
    walkers: list[Pin]
    walks: str
    """SVG path data, from each of the `walkers` to where they collect."""
    has_scale: bool
    num_unplaced: int
    noun: str

    @property
    def is_crowded(self) -> bool:
        return len(self.lines) > _MAX_TRIPS_IN_FULL


def route_map(network: Network) -> RouteMap | None:
    """None without coordinates."""
    if not network.points:
        return None
    points, height, km_per_unit = _fitted(np.array(list(network.points.values())))
    pins = {
        place: Pin(x, y, network.places[place].caption)
        for place, (x, y) in zip(network.points, points.round(2).tolist(), strict=True)
    }
    lines = [_line(*each, pins) for each in zip(network.trips, network.colours, strict=True)]
    legs = [np.hypot(a.x - b.x, a.y - b.y) for line in lines for a, b in pairwise(line.pins)]
    walks = [(pins[a], pins[b]) for a, b in network.walks if a in pins and b in pins]
    return RouteMap(
        width=WIDTH,
        height=height,
        km_per_unit=km_per_unit,
        spacing=float(np.median(legs or [WIDTH])),
        depot=pins.get(0),
        lines=lines,
        unvisited=[pins[place] for place in network.unvisited if place in pins],
        walkers=[start for start, _ in walks],
        walks="".join(map(_path, walks)),
        has_scale=network.is_in_km,
        num_unplaced=len(network.places) - len(pins),
        noun=network.noun,
    )


def _fitted(km: Floats) -> tuple[Floats, int, float]:
    """The points centred in a box with north at the top, its height, and the km in a unit."""
    low, high = km.min(axis=0), km.max(axis=0)
    room = np.array([WIDTH, _HEIGHTS[1]]) - 2 * _MARGIN
    km_per_unit = float(((high - low) / room).max()) or 1 / WIDTH
    height = max(_HEIGHTS[0], round((high - low)[1] / km_per_unit) + 2 * _MARGIN)
    points = (km - (low + high) / 2) / km_per_unit * (1, -1) + (WIDTH / 2, height / 2)
    return points, height, km_per_unit


def _line(trip: Trip, colour: str, pins: dict[int, Pin]) -> Line:
    stops = [pins[x]._replace(number=n) for n, x in enumerate(trip.stops, 1) if x in pins]
    depot_legs = _path([stops[0], pins[0], stops[-1]]) if stops and 0 in pins else ""
    return Line(trip, colour, _path(stops), depot_legs, stops)


def _path(pins: Iterable[Pin]) -> str:
    return "".join(f"{'L' if index else 'M'}{p.x:g} {p.y:g}" for index, p in enumerate(pins))
