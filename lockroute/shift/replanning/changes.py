"""What differs between an earlier plan and a new one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lockroute.core.plan import Break, Plan, Reload, Route, Stop
from lockroute.core.result import Result
from lockroute.core.words import counted, some_of
from lockroute.shift.instance import Parcel, Return, Shift


class Place(NamedTuple):
    van: str
    locker: str
    trip: int
    depot: str | None
    """Of that trip, unless it is the first."""


@dataclass(frozen=True, kw_only=True)
class Changes:
    """Parcels and returns by id, and vans by name. Printing it gives a summary."""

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
    relocated: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Parcels that go from one locker to another, on any van."""
    returns_moved: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    returns_added: tuple[str, ...] = ()
    returns_dropped: tuple[str, ...] = ()
    returns_cancelled: tuple[str, ...] = ()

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
        lists: dict[str, Sequence[str]] = {
            "newly loaded": self.added,
            "now left behind": self.dropped,
            "no longer in the shift": self.cancelled,
            "to another locker": [f"{x} ({a} to {b})" for x, (a, b) in self.relocated.items()],
            "on another trip of the same van": [
                x for x in self.redirected if x not in self.relocated
            ],
            "to collect now": self.returns_added,
            "to collect with another van": list(self.returns_moved),
            "no longer collected": self.returns_dropped,
            "no longer there to collect": self.returns_cancelled,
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
    (before, returns_before), (after, returns_after) = whereabouts(earlier), whereabouts(later)
    both = {x: (before[x], after[x]) for x in before if x in after}
    kept = [x for x, (was, now) in both.items() if was.van == now.van]
    returns = _differences(shift.returns, returns_before, returns_after)
    old, new = ({str(x.name): places_of(x) for x in plan.routes} for plan in (earlier, later))
    return Changes(
        kept=tuple(kept),
        redirected=tuple(parcel for parcel in kept if before[parcel] != after[parcel]),
        relocated={x: (a.locker, b.locker) for x, (a, b) in both.items() if a.locker != b.locker},
        **_differences(shift.parcels, before, after),
        **{f"returns_{name}": value for name, value in returns.items()},
        vans_added=tuple(name for name in new if name not in old),
        vans_removed=tuple(name for name in old if name not in new),
        vans_rerouted=tuple(name for name in new if old.get(name, new[name]) != new[name]),
        vans_retimed=_delays(shift, earlier, later),
    )


def places_of(route: Route) -> list[str]:
    """The lockers and the depots of its reloads, in order."""
    steps = (step for step in route.stops if not isinstance(step, Break))
    return [step.locker if isinstance(step, Stop) else step.depot for step in steps]


def handled_by(routes: Sequence[Route]) -> tuple[set[str], set[str]]:
    """The parcels that they deliver, and the returns that they collect."""
    stops = [stop for route in routes for stop in route.visits]
    return {x for y in stops for x in y.parcels}, {x for y in stops for x in y.returns}


def whereabouts(plan: Plan) -> tuple[dict[str, Place], dict[str, Place]]:
    """Of the parcels that are delivered, and of the returns that are collected."""
    parcels, returns = dict[str, Place](), dict[str, Place]()
    for route in plan.routes:
        depots = [None, *(step.depot for step in route.stops if isinstance(step, Reload))]
        for trip, (depot, stops) in enumerate(zip(depots, route.trips, strict=True)):
            for stop in stops:
                place = Place(str(route.name), stop.locker, trip, depot)
                parcels |= dict.fromkeys(stop.parcels, place)
                returns |= dict.fromkeys(stop.returns, place)
    return parcels, returns


def _differences(
    items: Sequence[Parcel | Return], before: Mapping[str, Place], after: Mapping[str, Place]
) -> dict[str, Any]:
    """The fields of `Changes` that parcels and returns both have."""
    current = {each.id for each in items}
    vans = {x: (before[x].van, after[x].van) for x in before if x in after}
    return {
        "moved": {x: (old, new) for x, (old, new) in vans.items() if old != new},
        "added": tuple(x for x in after if x not in before),
        "dropped": tuple(x for x in before if x not in after and x in current),
        "cancelled": tuple(x for x in before if x not in current),
    }


def _delays(shift: Shift, earlier: Plan, later: Plan) -> dict[str, float]:
    earliest = {van.id: van.available[0] for van in shift.vans if van.available}
    old, new = (
        {str(x.name): earliest.get(x.van, 0.0) if x.start is None else x.start for x in plan.routes}
        for plan in (earlier, later)
    )
    return {x: new[x] - old[x] for x in new if x in old and abs(new[x] - old[x]) >= 1}
