"""Travel times: given as a matrix, or estimated from coordinates. Infinity means no road."""

import math
import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from lockroute.core.fields import MAX_NUMBER, Faults, is_list
from lockroute.core.sites import Site
from lockroute.core.types import Floats
from lockroute.core.words import some_of

EARTH_RADIUS_KM = 6371.0088
_MAX_BAD_CELLS = 100


def great_circle_km(lat: Any, lon: Any, other_lat: Any, other_lon: Any) -> Floats:
    """The haversine distance between points in degrees. Arrays broadcast."""
    lat, other_lat = np.radians(lat), np.radians(other_lat)
    across = np.sin(np.radians(other_lon - lon) / 2) ** 2 * np.cos(lat) * np.cos(other_lat)
    chord = np.sqrt(np.minimum(np.sin((other_lat - lat) / 2) ** 2 + across, 1.0))
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(chord))


def degrees(sites: Sequence[Site]) -> Floats | None:
    """A row of latitude and longitude for each site, if all have them."""
    rows = np.array([(site.lat, site.lon) for site in sites], dtype=float)
    return None if np.isnan(rows).any() else rows


def planar(sites: Sequence[Site]) -> Floats | None:
    """A row of x and y for each site, if all have them."""
    rows = np.array([(site.x, site.y) for site in sites], dtype=float)
    return None if np.isnan(rows).any() else rows


def straight_km(sites: Sequence[Site]) -> Floats:
    """Distances as the crow flies. Filled by rows, so that it needs no more room than it takes."""
    km = np.zeros((len(sites), len(sites)))
    if len(sites) < 2:  # A site on its own needs no coordinates.
        return km
    if (points := degrees(sites)) is not None:
        lat, lon = np.radians(points.T)
        axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        for index, row in enumerate(km):
            chord = np.sqrt(sum((axis - axis[index]) ** 2 for axis in axes))
            row[:] = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1.0))
    else:
        points = planar(sites)
        assert points is not None
        x, y = points.T.copy()
        for index, row in enumerate(km):
            row[:] = np.sqrt((x - x[index]) ** 2 + (y - y[index]) ** 2)
    return km


def check_coordinates(
    sites: Sequence[Site], faults: Faults, *, are_needed: bool, matrix: str = "travel_minutes"
) -> None:
    """Coordinates come in pairs, and estimating needs one kind of pair at every site."""
    for site in sites:
        for first, second in ("lat", "lon"), ("x", "y"):
            if (getattr(site, first) is None) != (getattr(site, second) is None):
                faults.add(f"site {site.id!r}", f"give both {first} and {second}, or neither")
    if not are_needed or len(sites) < 2:
        return
    no_degrees = [site for site in sites if site.lat is None and site.lon is None]
    no_planar = [site for site in sites if site.x is None and site.y is None]
    lacking, pair = min((no_degrees, "lat, lon"), (no_planar, "x, y"), key=lambda x: len(x[0]))
    if len(lacking) == len(sites):
        faults.add(matrix, "is missing, and there are no coordinates to estimate it from")
        return
    for site in lacking:
        faults.add(f"site {site.id!r}", f"has no {pair}, which is needed without {matrix}")


def checked_matrix(
    rows: Any, ids: Sequence[str | None], faults: Faults, name: str = "travel_minutes"
) -> Floats | None:
    """A read-only square matrix over `ids`. No road is None in lists, and infinity in arrays."""
    if hasattr(rows, "__array__") and np.asarray(rows).dtype.kind in "iuf":
        rows = np.asarray(rows)
    if not _is_square(rows, ids, faults, name):
        return None
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf":
        matrix = np.array(rows, dtype=float, order="C")
    else:
        matrix = np.array([_as_minutes(row) for row in rows])
    is_bad = ~(matrix >= 0) | ((matrix > MAX_NUMBER) & (matrix < math.inf))
    for i, j in np.argwhere(is_bad)[:_MAX_BAD_CELLS]:
        given = rows[i][j].item() if isinstance(rows[i][j], np.generic) else rows[i][j]
        faults.add(
            f"{name}[{i}][{j}] (from {ids[i]!r} to {ids[j]!r})",
            f"should be a finite number from 0 up, or null for no road, not {reprlib.repr(given)}",
        )
    matrix.setflags(write=False)
    return matrix


def _is_square(rows: Any, ids: Sequence[str | None], faults: Faults, name: str) -> bool:
    size, known = len(ids), len(faults.found)
    if _length(rows) != size:
        found = "is no list of rows" if _length(rows) is None else f"has {len(rows)} rows"
        faults.add(
            name, f"{found}, but needs {size}: one each for {some_of(list(map(str, ids)), 3)}"
        )
        return False
    for index, row in enumerate(rows):
        if _length(row) != size:
            found = "is no list" if _length(row) is None else f"has {len(row)} entries"
            faults.add(f"{name}[{index}] (from {ids[index]!r})", f"{found}, but needs {size}")
    return len(faults.found) == known


def _length(value: Any) -> int | None:
    is_sized = isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0
    return len(value) if is_list(value) and is_sized else None


def _as_minutes(row: Sequence[Any]) -> Floats:
    """A row as floats: infinity for None, and NaN for what is no usable number."""
    if set(map(type, row)) <= {int, float} and max(row) <= MAX_NUMBER >= -min(row):
        return np.array(row, dtype=float)

    def convert(cell: Any) -> float:
        if cell is None:
            return math.inf
        is_number = isinstance(cell, Real) and not isinstance(cell, bool)
        return float(cell) if is_number and abs(cell) <= MAX_NUMBER else math.nan

    return np.array([convert(cell) for cell in row])


def check_depot_id(
    depot: Site | None, ids: Sequence[str | None], where: str, faults: Faults
) -> None:
    if depot is not None and depot.id in ids:
        faults.add(where, f"duplicate id {depot.id!r}, which is also the depot's")
