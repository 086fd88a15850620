"""The selection model, (27)-(37) of Orenstein, Raviv and Sadan (2019): routes and loading at once.

The z of a group's parcels are summed for each option, as in the loading model. The y count the
parcels of each size at each stop of each route. That is far fewer variables than one for each
parcel and route, and lets a locker's room be tied to the route that visits it.
"""

from collections.abc import Sequence

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.trips import Trip
from lockroute.shift.loading.exact import add_nested, add_parcels
from lockroute.shift.loading.time_rows import stretches
from lockroute.shift.route.timetable import timetables


class PackingModel(Model):
    """Chooses trips at their cost, with no locker twice (32) and no more vans than there are."""

    def __init__(self, arrays: ShiftArrays, pool: Sequence[Trip]) -> None:
        super().__init__()
        self.vans = np.array([trip.van for trip in pool])
        self.stop_site = np.array([site for trip in pool for site in trip.sites])
        self.stop_trip = np.repeat(np.arange(len(pool)), [len(trip.sites) for trip in pool])
        self.chosen = self.add_variables([trip.cost for trip in pool])
        once = self.add_rows(upper=np.ones(arrays.num_visits))
        self.add_terms(once[self.stop_site], self.chosen[self.stop_trip])
        self.add_terms(self.add_rows(upper=arrays.van_count)[self.vans], self.chosen)

    def choice(self, values: Floats) -> list[int]:
        return list(np.flatnonzero(values[self.chosen] > 0.5).tolist())


class SelectionModel(PackingModel):
    """Minimises the cost of the trips minus the worth delivered."""

    def __init__(self, arrays: ShiftArrays, pool: Sequence[Trip]) -> None:
        super().__init__(arrays, pool)
        self._arrays = arrays
        self._options = np.flatnonzero(np.isin(arrays.option_visit, self.stop_site))
        self._placed = add_parcels(self, arrays, self._options)  # (27), (34)
        room = arrays.visit_room[self.stop_site]
        carried = self.add_variables(np.zeros(room.shape), upper=room, integer=False)
        self._link(carried)

        van_room = arrays.van_room[self.vans]
        van_room[:, 0] = [trip.room for trip in pool]  # (31)
        stops, sizes = np.indices(room.shape).reshape(2, -1)
        limits = (
            (van_room, self.chosen, self.stop_trip[stops]),
            (room, self.chosen[self.stop_trip], stops),
        )
        for most, is_used, holder in limits:  # (28), (29)
            rows = self.add_rows(upper=np.zeros(most.shape))
            self.add_terms(rows, is_used[:, None], -most)
            add_nested(self, rows[holder], carried.ravel(), sizes)
        if arrays.has_hours and arrays.unload_minutes:
            for index, trip in enumerate(pool):
                self._limit_stretches(trip, self.chosen[index], carried[self.stop_trip == index])

    def loading(self, values: Floats) -> Ints:
        placed = np.zeros(len(self._arrays.option_visit), np.int64)
        placed[self._options] = values[self._placed].round()
        return placed

    def _link(self, carried: Ints) -> None:
        """(30): what a locker gets is carried there. It gets nothing of a group unless visited."""
        arrays, options = self._arrays, self._options
        sites = arrays.option_visit[options]
        balance = self.add_rows(lower=np.zeros(arrays.visit_room.shape), upper=0)
        self.add_terms(balance[self.stop_site], carried)
        self.add_terms(balance[sites, arrays.option_size[options]], self._placed, -1)

        is_visited = self.add_variables(np.zeros(arrays.num_visits), integer=False)
        visits = self.add_rows(lower=np.zeros(arrays.num_visits), upper=0)
        self.add_terms(visits, is_visited, -1)
        self.add_terms(visits[self.stop_site], self.chosen[self.stop_trip])
        only_if = self.add_rows(upper=np.zeros(len(options)))
        self.add_terms(only_if, self._placed)
        self.add_terms(
            only_if, is_visited[sites], -arrays.group_count[arrays.option_group[options]]
        )

    def _limit_stretches(self, trip: Trip, is_chosen: int, carried: Ints) -> None:
        """From any stop's opening time to any later stop's deadline, only so many are unloaded."""
        limits = stretches(self._arrays, trip.tour(), timetables(self._arrays, [trip.tour()])[1])
        for first, last, most in zip(*limits, strict=True):
            if most < trip.room:
                row = self.add_rows(upper=0)
                self.add_terms(row, carried[first : last + 1])
                self.add_terms(row, is_chosen, -most)
