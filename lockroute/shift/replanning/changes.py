"""What differs between an earlier plan and a new one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from lockroute.core.plan import Break, Plan, Reload, Route, Stop
from lockroute.core.result import Result
from lockroute.core.words import counted, some_of
from lockroute.shift.instance import Shift


@dataclass(frozen=True, kw_only=True)
class Changes:
    """Parcels by id and vans by name. Printing it gives a summary."""

    kept: tuple[str, ...]
    """Parcels that stay on their van."""
    redirected: tuple[str, ...]
    """Those of them that go to another locker, on another trip, or from another depot."""
    moved: Mapping[str, tuple[str, str]]
    """Parcels that go from one van to another."""
    added: tuple[str, ...]
    """Parcels that were on no van, and now are."""
    dropped: tuple[str, ...]
    """Parcels that were on a van, and now wait."""
    cancelled: tuple[str, ...]
    """Parcels that were on a van, and are no longer in the shift."""
    vans_added: tuple[str, ...]
    vans_removed: tuple[str, ...]
    vans_rerouted: tuple[str, ...]
    """Vans in both plans whose stops or reloads, or their order, differ."""
    vans_retimed: Mapping[str, float] = field(default_factory=dict)
    """Vans that leave a minute or more later, by how many minutes. Negative for earlier."""

    @property
    def kept_share(self) -> float:
        """Of the parcels that were on a van and are still in the shift."""
        total = len(self.kept) + len(self.moved) + len(self.dropped)
        return len(self.kept) / total if total else 1.0

    def __str__(self) -> str:
        kept = f"{counted(len(self.kept), 'parcel')} ({self.kept_share:.1%})"
        lines = [f"Against the earlier plan, {kept} kept their van."]
        for (origin, target), count in Counter(self.moved.values()).most_common():
            lines.append(f"{count:7}  moved from {origin} to {target}")
        lists = {
            "newly loaded": self.added,
            "now left behind": self.dropped,
            "no longer in the shift": self.cancelled,
            "to another locker or trip on the same van": self.redirected,
            "more in use": self.vans_added,
            "no longer in use": self.vans_removed,
            "with other stops": self.vans_rerouted,
        }
        lines += [f"{len(ids):7}  {what}: {some_of(ids, 5)}" for what, ids in lists.items() if ids]
        for name, minutes in self.vans_retimed.items():
            when = "later" if minutes > 0 else "earlier"
            lines.append(f"{name} leaves {counted(round(abs(minutes)), 'minute')} {when}.")
        return "\n".join(lines)


@dataclass(frozen=True, kw_only=True, repr=False)
class Replanned(Result):
    """The result of a search that started from a plan."""

    changes: Changes

    def __str__(self) -> str:
        return f"{super().__str__()}\n\n{self.changes}"


def changes_between(shift: Shift, earlier: Plan, later: Plan) -> Changes:
    """Both plans' routes must have names."""
    before, after = _whereabouts(earlier), _whereabouts(later)
    current = {parcel.id for parcel in shift.parcels}
    both = [parcel for parcel in before if parcel in after]
    kept = [parcel for parcel in both if before[parcel][0] == after[parcel][0]]
    old, new = ({str(x.name): places_of(x) for x in plan.routes} for plan in (earlier, later))
    return Changes(
        kept=tuple(kept),
        redirected=tuple(parcel for parcel in kept if before[parcel] != after[parcel]),
        moved={x: (before[x][0], after[x][0]) for x in both if before[x][0] != after[x][0]},
        added=tuple(parcel for parcel in after if parcel not in before),
        dropped=tuple(parcel for parcel in before if parcel not in after and parcel in current),
        cancelled=tuple(parcel for parcel in before if parcel not in current),
        vans_added=tuple(name for name in new if name not in old),
        vans_removed=tuple(name for name in old if name not in new),
        vans_rerouted=tuple(name for name in new if old.get(name, new[name]) != new[name]),
        vans_retimed=_delays(shift, earlier, later),
    )


def places_of(route: Route) -> list[str]:
    """The lockers and the depots of its reloads, in order."""
    steps = (step for step in route.stops if not isinstance(step, Break))
    return [step.locker if isinstance(step, Stop) else step.depot for step in steps]


def _whereabouts(plan: Plan) -> dict[str, tuple[str, str, int, str | None]]:
    """Each parcel's van, locker and trip, and the depot of that trip unless it is the first."""
    found: dict[str, tuple[str, str, int, str | None]] = {}
    for route in plan.routes:
        depots = [None, *(step.depot for step in route.stops if isinstance(step, Reload))]
        for trip, (depot, stops) in enumerate(zip(depots, route.trips, strict=True)):
            found |= {x: (str(route.name), y.locker, trip, depot) for y in stops for x in y.parcels}
    return found


def _delays(shift: Shift, earlier: Plan, later: Plan) -> dict[str, float]:
    earliest = {van.id: van.available[0] for van in shift.vans if van.available}
    old, new = (
        {str(x.name): earliest.get(x.van, 0.0) if x.start is None else x.start for x in plan.routes}
        for plan in (earlier, later)
    )
    return {x: new[x] - old[x] for x in new if x in old and abs(new[x] - old[x]) >= 1}
