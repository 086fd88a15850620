"""A shift's result, as the parts of a report and `templates/shift` ask for it."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from lockroute.core.words import counted, some_of
from lockroute.report.network import Network
from lockroute.report.sheets import Sheet
from lockroute.report.shift import manifest
from lockroute.report.shift.day import Day, Fill, Round
from lockroute.report.shift.network import network
from lockroute.report.text import clipped, duration, percent
from lockroute.report.timeline import Lane, Span, Timeline
from lockroute.report.view import Figure, View
from lockroute.shift.explain import Reason
from lockroute.shift.replanning.changes import Replanned
from lockroute.shift.summary import travel_source

_REASONS: dict[str, str] = {
    Reason.SEARCH_ENDED: "The search ended before it found them a place",
    Reason.NOT_WORTH_TRIP: "The trip costs more than it saves",
    Reason.VANS_FULL: "The vans are full",
    Reason.NO_TIME: "There is no time left in the shift",
    Reason.LOCKERS_FULL: "Their lockers are full",
    Reason.FITS_NO_COMPARTMENT: "No free compartment is large enough",
    Reason.LOCKERS_UNREACHABLE: "Their lockers cannot be reached",
    Reason.FITS_NO_VAN: "No van can carry them",
}
_BANDS = "Not visited", "Under 50%", "50 to 74%", "75 to 99%", "Full"


class ShiftView(View):
    template = "shift/report.html"

    @cached_property
    def day(self) -> Day:
        return Day(self.result.instance, self.result.plan)

    @cached_property
    def network(self) -> Network:
        return network(self.day)

    def manifest_table(self) -> Sheet:
        return manifest.table(self.day)

    def manifest_sheets(self) -> list[Sheet]:
        return manifest.sheets(self.day)

    @property
    def title(self) -> str:
        return self.day.shift.name or "Delivery plan"

    @property
    def travel_source(self) -> str:
        return travel_source(self.day.shift)

    @property
    def alerts(self) -> list[str]:
        alerts = []
        if missing := [clipped(name, 40) for name in self.result.missing]:
            alerts.append(f"Required, but not delivered: {some_of(missing, 20)}.")
        if isinstance(self.result, Replanned):
            changes = self.result.changes
            touched = [*changes.vans_rerouted, *changes.vans_added, *changes.vans_removed]
            vans = some_of([clipped(name, 40) for name in touched], 20)
            alerts.append(
                f"Replanned: {changes.kept_share:.1%} of the parcels keep their van. "
                f"Newly loaded: {len(changes.added)}. Routes that change: {vans or 'none'}."
            )
        return alerts + super().alerts

    @property
    def figures(self) -> list[Figure]:
        day, rounds = self.day, self.day.rounds
        delivered, parcels = sum(each.num_parcels for each in rounds), len(day.shift.parcels)
        cells, stops = sum(x.num_cells for x in rounds), sum(len(x.visits) for x in rounds)
        driving = duration(sum(each.driving_minutes for each in rounds))
        end = day.time(max(each.end for each in rounds)) if rounds else "none"
        return [
            Figure("Delivered", f"{delivered:,}", f"{percent(delivered, parcels)} of {parcels:,}"),
            Figure("Left behind", f"{len(day.left_behind):,}", "for a later shift"),
            Figure("Vans", f"{len(rounds):,}", f"{percent(delivered, cells)} of their cells used"),
            Figure("Lockers visited", f"{stops:,}", f"of {len(day.fills):,}"),
            Figure(
                "Last van back" + ("" if day.time.is_known else " after"), end, f"{driving} driven"
            ),
            self._cost(),
            *self._gap(),
        ]

    @property
    def timeline(self) -> Timeline:
        lanes = [
            Lane(each.name, colour, list(self._spans(each)), each.num_parcels, each.num_cells)
            for each, colour in zip(self.day.rounds, self.network.colours, strict=True)
        ]
        return Timeline(lanes, self.day.time)

    @property
    def fullest_first(self) -> list[Fill]:
        return sorted(self.day.fills, key=lambda fill: (-fill.share, -fill.num_left_behind))

    @property
    def lockers_by_band(self) -> dict[str, int]:
        counts = Counter(
            1 + sum(fill.share >= least for least in (0.5, 0.75, 1)) if fill.visit else 0
            for fill in self.day.fills
        )
        return {name: counts[band] for band, name in enumerate(_BANDS)}

    @staticmethod
    def in_words(reason: str) -> str:
        return _REASONS.get(reason, reason)

    def _spans(self, each: Round) -> Iterator[Span]:
        time = self.day.time
        yield Span("drive", 0, each.end, f"{duration(each.driving_minutes)} of driving")
        for visit in each.visits:
            name = clipped(visit.locker.name or visit.locker.id)
            if visit.start > visit.arrival:
                caption = f"Waits until {name} opens at {time(visit.start)}"
                yield Span("wait", visit.arrival, visit.start, caption)
            hours = f"{time(visit.start)} to {time(visit.departure)}"
            caption = f"{hours}, {counted(len(visit.drops), 'parcel')}: {name}"
            yield Span("stop", visit.start, visit.departure, caption)
