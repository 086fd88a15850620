"""The result for a district, as the parts of a report and `templates/mobile` ask for it."""

from collections.abc import Iterator
from functools import cached_property

from lockroute.core.text import amount, clipped, duration, percent
from lockroute.core.words import counted
from lockroute.report.mobile import manifest
from lockroute.report.mobile.day import Day, Round
from lockroute.report.mobile.network import network
from lockroute.report.network import Network
from lockroute.report.sheets import Sheet
from lockroute.report.timeline import Lane, Span, Timeline
from lockroute.report.view import Figure, View

_SHORTEST_WAIT_SHOWN = 0.01  # Minutes.


class MobileView(View):
    template = "mobile/report.html"

    @cached_property
    def day(self) -> Day:
        return Day(self.result.instance, self.result.plan)

    @property
    def title(self) -> str:
        return self.day.district.name or "Mobile lockers"

    @property
    def figures(self) -> list[Figure]:
        day, district, rounds = self.day, self.day.district, self.day.rounds
        parcels = sum(each.num_parcels for each in rounds)
        fixed = sum(point.demand for point in district.points) - parcels
        walked = sum(day.points[name].mobile_demand for name in day.walks)
        count, longest = district.fleet.count, max(day.walks.values(), default=0.0)
        driving = duration(sum(each.driving_minutes for each in rounds))
        return [
            Figure("Parcels", f"{parcels:,}", f"and {fixed:,} in fixed lockers" if fixed else ""),
            Figure(
                "Mobile lockers",
                f"{len(rounds):,}",
                f"{'' if count is None else f'of {count:,}, '}{driving} driven",
            ),
            Figure("Distribution points", f"{len(day.hubs):,}", f"of {len(day.points):,} points"),
            Figure(
                "Longest walk",
                amount(round(longest) if longest >= 100 else longest),
                f"{percent(walked, parcels)} of the parcels need a walk",
            ),
            self._cost(),
        ]

    @cached_property
    def network(self) -> Network:
        return network(self.day)

    @property
    def timeline(self) -> Timeline:
        """A lane's capacity is that of all its stops together."""
        capacity = self.day.district.fleet.capacity
        lanes = [
            Lane(x.name, colour, list(self._spans(x)), [(x.num_parcels, capacity * len(x.visits))])
            for x, colour in zip(self.day.rounds, self.network.colours, strict=True)
        ]
        return Timeline(lanes, self.day.time)

    def manifest_table(self) -> Sheet:
        return manifest.table(self.day)

    def manifest_sheets(self) -> list[Sheet]:
        return manifest.sheets(self.day)

    def _spans(self, each: Round) -> Iterator[Span]:
        time = self.day.time
        yield Span("drive", each.start, each.end, f"Leaves at {time(each.start)}")
        for visit in each.visits:
            name = clipped(visit.point.name or visit.point.id)
            if visit.arrival > visit.reached + _SHORTEST_WAIT_SHOWN:
                yield Span("wait", visit.reached, visit.arrival, f"Waits for the window of {name}")
            when = f"{time(visit.arrival)} to {time(visit.departure)}"
            caption = f"{name}: {counted(visit.load, 'parcel')}, {when}"
            yield Span("stop", visit.arrival, visit.departure, caption)
