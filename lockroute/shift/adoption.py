"""From plans to solutions. A plan may come from anywhere, so what the shift forbids is left out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from lockroute.core.plan import Plan, Reload, Route, Stop
from lockroute.core.types import Ints
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.instance import Shift
from lockroute.shift.route.timetable import timetables
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution, locker_loads, placed_at, trips_of, usable_options


def to_solution(shift: Shift, plan: Plan, *, ranked: bool = False) -> Solution:
    """All of a plan that this shift allows: for a valid plan, all of it.

    Unknown, barred, surplus and late stops are left out, and so are surplus vans and trips, and
    parcels that a locker cannot take. Vans may be left overfull or late, which loading mends.
    Departures and breaks are chosen anew. `ranked` is as for `arrays_of`.
    """
    tours, stops = tours_of(shift, plan.routes)
    return Solution(tours, _placed(shift, tours, stops, ranked), plan.loading_optimal)


def tours_of(shift: Shift, routes: Sequence[Route]) -> tuple[list[Tour], dict[int, Stop]]:
    """Tours that are valid when empty, and the stop that each of their visits stands for."""
    reader, tours = _Reader(shift), list[Tour]()
    van_of = {van.id: index for index, van in enumerate(shift.vans)}
    spare, trips_left = reader.arrays.van_count.tolist(), reader.arrays.most_trips
    names: set[str | None] = set()
    for route in routes:
        van = van_of.get(route.van)
        if van is None or not spare[van] or not trips_left:
            continue
        tour = reader.tour(route, van, None if route.name in names else route.name, trips_left)
        if tour.visits:
            spare[van] -= 1
            trips_left -= 1 + len(tour.steps) - len(tour.visits)
            names.add(tour.name)
            tours.append(tour)
    return tours, reader.stops


class _Reader:
    """Gives each stop one of the visits to its locker, while they last."""

    def __init__(self, shift: Shift) -> None:
        self.arrays, self.stops = arrays_of(shift), dict[int, Stop]()
        self.depots = {depot.id: index for index, depot in enumerate(shift.all_depots)}
        self.pins, self.zones = self.arrays.visit_pin.tolist(), self.arrays.visit_zone.tolist()
        self.visits_to = defaultdict[str, list[int]](list)
        for visit, first in enumerate(self.arrays.visit_locker[1:].tolist(), 1):
            self.visits_to[shift.lockers[first - 1].id].append(visit)

    def tour(self, route: Route, van: int, name: str | None, most_trips: int) -> Tour:
        arrays, steps, length = self.arrays, list[int](), 0
        reloads, allowed = min(arrays.vans["trips"][van], most_trips) - 1, arrays.reloads_of(van)
        for step in route.stops:
            if isinstance(step, Reload) and reloads and self.depots.get(step.depot) in allowed:
                steps.append(reload_at(self.depots[step.depot]))
                reloads, length = reloads - 1, 0
            elif isinstance(step, Stop) and length < arrays.longest_trip:
                visit = self._free_visit(step.locker, name)
                if visit and not arrays.is_barred[self.zones[visit], van]:
                    self.stops[visit], length = step, length + 1
                    steps.append(visit)
        tour = made_valid(arrays, Tour(van, tuple(steps), name))
        for visit in {*steps} - {*tour.steps}:
            self.stops.pop(visit, None)
        return tour

    def _free_visit(self, locker: str, name: str | None) -> int:
        """A pin holds a locker's first visit, so other vans get that one last."""
        free = [visit for visit in self.visits_to.get(locker, ()) if visit not in self.stops]
        is_held = (
            free and self.pins[free[0]] >= 0 and self.arrays.named[self.pins[free[0]]].name != name
        )
        return free[-1 if is_held else 0] if free else 0


def made_valid(arrays: ShiftArrays, tour: Tour) -> Tour:
    """Drops the first step that is late, or else the last, until the empty tour is valid."""
    while tour.visits:
        found, times = timetables(arrays, [tour])
        if found["is_valid"][0]:
            break
        is_late = times["is_late"][:-1]
        late = int(is_late.argmax()) if is_late.any() else len(tour.steps) - 1
        tour = tour.spliced(late, late + 1)
    return tour


def _placed(shift: Shift, tours: Sequence[Tour], stops: Mapping[int, Stop], ranked: bool) -> Ints:
    arrays = arrays_of(shift, ranked=ranked)
    brought = {name: visit for visit, stop in stops.items() for name in stop.parcels}
    taken = {name: visit for visit, stop in stops.items() for name in stop.returns}
    visits = [brought.get(x.id, 0) for x in shift.parcels]
    visits += [taken.get(x.id, 0) for x in shift.returns]
    options = usable_options(arrays, trips_of(arrays, tours))
    placed = np.zeros(len(arrays.option_visit), np.int64)
    placed[options] = placed_at(arrays, np.array(visits, dtype=np.int64))[options]
    is_overfull = (locker_loads(arrays, placed) > arrays.visit_room).any(axis=1)
    for locker in np.unique(arrays.visit_locker[is_overfull]):
        room = arrays.visit_room[locker].copy()
        is_there = arrays.visit_locker[arrays.option_visit] == locker
        for option in np.flatnonzero(is_there & ~arrays.option_is_return):
            levels = slice(arrays.option_size[option] + 1)
            placed[option] = min(placed[option], room[levels].min())
            room[levels] -= placed[option]
    return placed
