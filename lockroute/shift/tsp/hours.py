"""Reorders a tour that opening hours make late, or leave too little time to unload."""

from typing import NamedTuple

from lockroute.core.kernel import entry, kernel
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import SLACK_MINUTES

# In minutes of driving: what a minute late weighs when empty, and with the expected parcels.
_EMPTY_WEIGHT = 1e6
_LOADED_WEIGHT = 10.0
_MOST_STEPS = 2_000_000  # Stops timed for one tour: some milliseconds.


class Hours(NamedTuple):
    """By site. `unload_minutes` is for the parcels that a locker can expect."""

    travel: Floats
    opens: Floats
    closes: Floats
    stop_minutes: Floats
    unload_minutes: Floats


@entry
def make_punctual(hours: Hours, sites: Ints, shift_minutes: float) -> None:
    """Moves one stop at a time to its best place, for as long as that helps."""
    if _timed(hours, sites, shift_minutes, 1.0)[0] == 0:
        return
    size, steps = len(sites), 0
    best, is_better = _badness(hours, sites, shift_minutes), True
    while is_better:
        is_better = False
        for origin in range(size):
            steps += 2 * size * size
            if steps > _MOST_STEPS:
                return
            chosen = here = origin
            for place in range(size):
                _move(sites, here, place)
                here, badness = place, _badness(hours, sites, shift_minutes)
                if badness < best * (1 - 1e-12):
                    best, chosen, is_better = badness, place, True
            _move(sites, here, chosen)


@kernel
def _move(sites: Ints, origin: int, place: int) -> None:
    step = 1 if place > origin else -1
    while origin != place:
        sites[origin], sites[origin + step] = sites[origin + step], sites[origin]
        origin += step


@kernel
def _badness(hours: Hours, sites: Ints, shift_minutes: float) -> float:
    late, driving = _timed(hours, sites, shift_minutes, 0.0)
    late_if_loaded = _timed(hours, sites, shift_minutes, 1.0)[0]
    return driving + _EMPTY_WEIGHT * late + _LOADED_WEIGHT * late_if_loaded


@kernel
def _timed(hours: Hours, sites: Ints, shift_minutes: float, load: float) -> tuple[float, float]:
    """Minutes late and minutes driven. A late stop sets the clock back, so as to count once."""
    no_road = 2 * shift_minutes + 1
    here, clock, late, driving = 0, 0.0, 0.0, 0.0
    for position in range(len(sites)):
        site = sites[position]
        road = min(hours.travel[here, site], no_road)
        clock = max(clock + road, hours.opens[site]) + hours.stop_minutes[site]
        clock += load * hours.unload_minutes[site]
        over = max(0.0, clock - hours.closes[site] - SLACK_MINUTES)
        here, clock, late, driving = site, clock - over, late + over, driving + road
    road = min(hours.travel[here, 0], no_road)
    return late + max(0.0, clock + road - shift_minutes - SLACK_MINUTES), driving + road
