"""A plan of parcel paths, as the parts of a report and `templates/crowd` ask for it."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, NamedTuple

from lockroute.core.plan import Undelivered
from lockroute.core.sites import Site
from lockroute.core.summary import (
    by_reason,
)
from lockroute.core.text import TimeOfDay, clipped, percent
from lockroute.core.words import counted
from lockroute.crowd.plan import CrowdPlan, Leg
from lockroute.report.crowd.charts import Axis, Occupancy
from lockroute.report.network import Network, Place, Tour, Trip
from lockroute.report.routemap import Line, route_map
from lockroute.report.sheets import Row, Sheet
from lockroute.report.view import Figure, View

_LEG_COLUMNS = "parcel", "leg", "courier", "from", "to", "departure", "arrival"
_LEFT_COLUMNS = "parcel", "reason", "remedy"


class Ride(NamedTuple):
    """A leg in minutes, with every place that it passes.

    Its carrier is at the first place from `present_from`, and at the last until `present_until`.
    """

    leg: Leg
    places: Sequence[str]
    departure: float
    arrival: float
    present_from: float
    present_until: float


class CrowdView(View):
    template = "crowd/report.html"
    carrier: ClassVar[str]
    left_title: ClassVar[str]
    time: ClassVar[TimeOfDay]

    @abstractmethod
    def ride(self, leg: Leg) -> Ride: ...

    @property
    @abstractmethod
    def capacities(self) -> Mapping[str, int | None]:
        """Of the places where parcels may change hands."""

    @property
    @abstractmethod
    def sources(self) -> str: ...

    @property
    def roads(self) -> list[tuple[str, str]]:
        return []

    @property
    def plan(self) -> CrowdPlan:
        assert isinstance(self.result.plan, CrowdPlan)
        return self.result.plan

    @property
    def title(self) -> str:
        return self.result.instance.name or "Crowd-shipping plan"

    @cached_property
    def journeys(self) -> dict[str, list[Ride]]:
        """By parcel, in order of departure."""
        found = {path.parcel: list(map(self.ride, path.legs)) for path in self.plan.paths}
        return dict(sorted(found.items(), key=lambda item: item[1][0].departure))

    @cached_property
    def axis(self) -> Axis:
        rides = [ride for journey in self.journeys.values() for ride in journey]
        return Axis(min(ride.departure for ride in rides), max(ride.arrival for ride in rides))

    @cached_property
    def occupancies(self) -> list[Occupancy]:
        """Of the places with a transfer, the fullest first."""
        gaps = defaultdict(list)
        for before, after in (pair for x in self.journeys.values() for pair in pairwise(x)):
            gaps[after.leg.origin].append((before.present_until, after.present_from))
        found = [
            Occupancy(
                self.name(x), self.capacities[x], len(all_), [(a, b) for a, b in all_ if a < b]
            )
            for x, all_ in gaps.items()
        ]
        return sorted(found, key=lambda each: (-each.peak, -each.num_transfers))

    @property
    def left_by_reason(self) -> list[tuple[str, list[Undelivered]]]:
        groups = by_reason(self.plan.undelivered)
        return [(reason.replace("_", " ").capitalize(), left) for reason, left in groups]

    @cached_property
    def network(self) -> Network:
        """A tour for each course that parcels take, those with the most transfers first.

        There is no depot, so the first place stands for the day, and has no coordinates.
        """
        courses = defaultdict(list)
        for parcel, rides in self.journeys.items():
            places = (rides[0].places[0], *(x for ride in rides for x in ride.places[1:]))
            courses[tuple(ride.leg.origin for ride in rides[1:]), places].append(parcel)
        tours = []
        for (hubs, places), parcels in sorted(
            courses.items(), key=lambda x: (-len(x[0][0]), -len(x[1]))
        ):
            name = " → ".join(self.name(x) for x in (places[0], *hubs, places[-1]))
            caption = counted(len(parcels), "parcel")
            caption += f", {counted(len(hubs), 'transfer')}" if hubs else ", direct"
            facts = {"kind": "path", "parcels": parcels, "transfers_at": list(hubs)}
            tours.append(Tour(name, [self._trip(places)], caption, facts))
        day = Place(Site("day"), "", {"kind": "day", "name": self.title})
        sites = [
            Place(x, clipped(x.name or x.id), {"kind": "place", "id": x.id, "name": x.name})
            for x in self.result.instance.sites
        ]
        return Network([day, *sites], tours, "place")

    @cached_property
    def backdrop(self) -> list[Line]:
        """In the map's units: a line through the places with a transfer, then one for each road."""
        hubs = dict.fromkeys(x.leg.origin for rides in self.journeys.values() for x in rides[1:])
        tours = [Tour("", [self._trip(each)], "", {}) for each in (hubs, *self.roads)]
        laid_out = route_map(Network(self.network.places, tours, ""))
        return [] if laid_out is None else laid_out.lines

    def name(self, place: str) -> str:
        return clipped(self.result.instance.sites[self._rows[place] - 1].name or place, 40)

    def manifest_table(self) -> Sheet:
        columns = (*_LEG_COLUMNS, *_LEFT_COLUMNS[1:])
        return Sheet("Manifest", columns, [*self._leg_rows(), *self._left_rows()])

    def manifest_sheets(self) -> list[Sheet]:
        return [
            Sheet("Legs", _LEG_COLUMNS, list(self._leg_rows())),
            Sheet(self.left_title, _LEFT_COLUMNS, list(self._left_rows())),
        ]

    def _counts(self, num_carriers: int) -> list[Figure]:
        paths, parcels = self.plan.paths, len(self.result.instance.parcels)
        relayed = sum(len(path.legs) > 1 for path in paths)
        transfers = counted(sum(len(path.legs) - 1 for path in paths), "transfer")
        busy = len({leg.courier for path in paths for leg in path.legs})
        return [
            Figure("Carried", f"{len(paths):,}", f"{percent(len(paths), parcels)} of {parcels:,}"),
            Figure("Handed on", f"{relayed:,}", f"in {transfers}"),
            Figure(f"{self.carrier.capitalize()}s", f"{busy:,}", f"of {num_carriers:,}"),
        ]

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {site.id: row for row, site in enumerate(self.result.instance.sites, 1)}

    def _trip(self, places: Iterable[str]) -> Trip:
        return Trip([self._rows[x] for x in places])

    def _leg_rows(self) -> Iterator[Row]:
        for parcel, rides in self.journeys.items():
            for number, (leg, _, departure, arrival, *_) in enumerate(rides, 1):
                cells = parcel, number, leg.courier, leg.origin, leg.destination
                times = self.time(departure), self.time(arrival)
                yield dict(zip(_LEG_COLUMNS, (*cells, *times), strict=True))

    def _left_rows(self) -> Iterator[Row]:
        for left in self.plan.undelivered:
            yield {"parcel": left.parcel, "reason": left.reason, "remedy": left.remedy}
