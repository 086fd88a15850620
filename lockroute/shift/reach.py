"""When a van with nothing else to do could serve a locker. No plan does better."""

from functools import cache
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.route.segments import SLACK, availability, joined, overrun, stay_within


class Chance(NamedTuple):
    """Of one type of van, in one span of a locker's hours, for a visit with one parcel."""

    earliest_end: float
    latest_departure: float
    """Of the trip."""
    minutes: float
    """From that departure to the end of the visit."""


class Reach:
    """Vans take the quickest ways between any depots, through the parcel's, with no break."""

    def __init__(self, arrays: ShiftArrays, num_real_depots: int) -> None:
        self._arrays, self._ways = arrays, cache(self._find_ways)
        self._open_end = num_real_depots if arrays.num_depots > num_real_depots else -1

    def has_roads(self, locker: int) -> bool:
        travel, vans, place = self._arrays.travel, self._arrays.vans, self._place(locker)
        direct = travel[vans["start"], place] + travel[place, vans["end"]]
        return bool((direct < np.inf).any() or self._ways(ANY_DEPOT)[place].sum() < np.inf)

    def round_trip(self, locker: int, depot: int, vans: Ints) -> float:
        """The minutes that the quickest of these types drives."""
        there, _, back = self._ways(depot)[self._place(locker)]
        return float((there + back) * self._arrays.vans["time_factor"][vans].min())

    def chances(self, locker: int, depot: int, vans: Ints) -> list[Chance]:
        arrays = self._arrays
        spans = arrays.spans[locker, : arrays.num_spans[locker]]
        stay = arrays.stop_minutes[locker] + arrays.unload_minutes
        found = np.empty((len(vans) * len(spans), len(Chance._fields)))
        ways = self._ways(depot)[self._place(locker)]
        count = _chances(arrays.vans, vans, ways, stay, spans, found)
        return [Chance(*row) for row in found[:count].tolist()]

    def _place(self, locker: int) -> int:
        return int(self._arrays.visit_place[locker])

    def _find_ways(self, depot: int) -> Floats:
        """For each place, the minutes from where vans start, from where they load, and home."""
        arrays, vans = self._arrays, self._arrays.vans
        if depot != ANY_DEPOT:
            there, _, back = self._ways(ANY_DEPOT).T
            haul = self._quickest(arrays.travel, np.array([depot]))
            return np.column_stack([there[depot] + haul, haul, back])
        there = haul = self._quickest(arrays.travel, vans["start"])
        if len(others := np.setdiff1d(arrays.reload_depots, vans["start"])):
            haul = np.minimum(there, self._quickest(arrays.travel, others))
        return np.column_stack([there, haul, self._quickest(arrays.travel.T, vans["end"])])

    def _quickest(self, travel: Floats, sources: Ints) -> Floats:
        """After Bellman and Ford. No way leads through the end of an open route."""
        minutes: Floats = np.full(len(travel), np.inf)
        minutes[sources], changed = 0.0, np.unique(sources)
        while len(changed):
            before = minutes.copy()
            for place in changed[np.argsort(minutes[changed])]:
                np.minimum(minutes, minutes[place] + travel[place], out=minutes)
            changed = np.flatnonzero(minutes < before - SLACK / len(minutes))
            changed = changed[changed != self._open_end]
        return minutes


@entry
def _chances(
    fleet: Records, vans: Ints, ways: Floats, stay: float, spans: Floats, found: Floats
) -> int:
    count = 0
    for van_type in vans:
        van = fleet[van_type]
        day, pace = availability(van), van.time_factor
        there, haul, back = pace * ways[0], pace * ways[1], pace * ways[2]
        for span in range(len(spans)):
            visit = stay_within(stay, spans[span, 0], spans[span, 1])
            rest = joined(visit, back, day)
            if overrun(joined(day, there, rest), van.shift_minutes) <= SLACK:
                found[count, 0] = joined(day, there, visit).earliest_end
                found[count, 1], found[count, 2] = rest.latest_start - haul, haul + stay
                count += 1
    return count
