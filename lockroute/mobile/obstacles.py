"""Proofs that a district has no plan, each of which names its cause."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.types import Bools, Floats, Ints
from lockroute.core.words import counted, number, some_of
from lockroute.mobile.arrays import EPSILON, Arrays

_MOST_SITES_TO_PAIR = 400  # Comparing all pairs takes cubic time.
_NUM_CLIQUE_SEEDS = 50


class NoPlanError(InputError):
    """There is no plan to return. If `is_proven`, none exists; else none was found in time."""

    def __init__(
        self, faults: str | Iterable[str], source: str | None = None, is_proven: bool = False
    ) -> None:
        super().__init__(faults, source)
        self.is_proven = is_proven


def refuse_impossible(arrays: Arrays, *, is_thorough: bool = False) -> None:
    """Raises NoPlanError if a point or the fleet is shown to stand in the way of every plan."""
    causes = list(_unservable(arrays))
    if not causes and (count := arrays.district.fleet.count) is not None:
        bounds = [_by_capacity(arrays), _by_time(arrays)]
        if is_thorough and len(arrays.demand) <= _MOST_SITES_TO_PAIR:
            bounds.append(_by_conflicts(arrays))
        needed, why = max(bounds, key=lambda bound: bound[0])
        if needed > count:
            lockers = counted(needed, "mobile locker")
            causes = [f"the fleet of {count} is too small, as it takes at least {lockers}: {why}"]
    if causes:
        raise NoPlanError([f"no plan exists: {cause}" for cause in causes], is_proven=True)


def _unservable(arrays: Arrays) -> Iterator[str]:
    district, fleet = arrays.district, arrays.district.fleet
    for site in np.flatnonzero(arrays.demand).tolist():
        hubs, (opens, closes) = np.flatnonzero(arrays.may_cover[site]), arrays.windows[site]
        name = f"point {district.sites[site].id!r}"
        if not len(hubs):
            yield f"the window of {name} opens and closes at minute {number(opens)}"
            continue
        name += " and every place within a walk of it" if len(hubs) > 1 else ""
        hubs = hubs[np.isfinite(arrays.outward[hubs] + arrays.homeward[hubs])]
        if not len(hubs):
            yield f"there is no road between the depot and {name}, in one direction or both"
            continue
        arrival = np.maximum(arrays.outward[hubs], np.maximum(opens, arrays.windows[hubs, 0]))
        is_in_time = arrival <= np.minimum(closes, arrays.windows[hubs, 1]) + EPSILON
        # One of the lockers has at least an equal share of the parcels.
        load = -(-int(arrays.demand[site]) // fleet.count) if fleet.count else 1
        back = arrival + district.unload_minutes * load + arrays.homeward[hubs]
        if not is_in_time.any():
            yield (
                f"{name} cannot be reached in time: the window closes at minute "
                f"{number(closes)}, and the drive takes {number(arrays.outward[hubs].min())}"
            )
        elif (end := back[is_in_time].min()) > fleet.shift_minutes + EPSILON:
            yield (
                f"{name} cannot be served within the shift: a locker that takes "
                f"{counted(load, 'parcel')} there is back at minute {number(end)} at the earliest, "
                f"and the shift ends at {number(fleet.shift_minutes)}"
            )


def _by_capacity(arrays: Arrays) -> tuple[int, str]:
    district, capacity = arrays.district, arrays.district.fleet.capacity
    site = int(arrays.demand.argmax())
    parcels, whose = int(arrays.demand[site]), f"point {district.sites[site].id!r} has"
    if district.stay_parked:
        parcels, whose = int(arrays.demand.sum()), "the lockers stay parked, there are"
    return -(-parcels // capacity), f"{whose} {parcels} parcels, and a locker holds {capacity}"


def _by_time(arrays: Arrays) -> tuple[int, str]:
    """Between two times, a locker can only start on so many parcels."""
    fleet, unload = arrays.district.fleet, arrays.district.unload_minutes
    sites, best = np.flatnonzero(arrays.demand), (0, "")
    if not unload:
        return best
    sites = sites[arrays.windows[sites, 1].argsort()]
    opens, closes = arrays.windows[sites].T
    for first in np.unique(opens):
        parcels = np.cumsum(arrays.demand[sites] * (opens >= first))
        # The last stop may run past the end of its window, but not past the end of the shift.
        minutes = np.minimum(closes + unload * fleet.capacity, fleet.shift_minutes) - first
        lockers = np.ceil(unload * parcels / np.maximum(minutes, unload) - EPSILON)
        if lockers.max() > best[0]:
            last = lockers.argmax()
            until = min(closes[last], fleet.shift_minutes)
            span = f"between minutes {number(first)} and {number(until)}"
            work = f"take {number(unload * parcels[last])} minutes to load"
            best = int(lockers[last]), f"the {parcels[last]} parcels that are due {span} {work}"
    return best


def _by_conflicts(arrays: Arrays) -> tuple[int, str]:
    """Points of which no two can have a locker in common each need lockers of their own."""
    needs = -(-arrays.demand // arrays.district.fleet.capacity)
    is_apart = _conflicts(arrays) & np.outer(needs > 0, needs > 0)
    seeds = np.argsort(-(is_apart @ needs + needs), kind="stable")[:_NUM_CLIQUE_SEEDS]
    clique = max((_clique(is_apart, needs, seed) for seed in seeds), key=lambda x: needs[x].sum())
    names = some_of([repr(arrays.district.sites[site].id) for site in sorted(clique)])
    return int(needs[clique].sum()), f"no locker can serve two of the points {names} in time"


def _clique(is_apart: Bools, needs: Ints, seed: int) -> list[int]:
    clique, is_open = [seed], is_apart[seed].copy()
    while is_open.any():
        clique.append(int(np.where(is_open, is_apart @ (needs * is_open) + needs, -1).argmax()))
        is_open &= is_apart[clique[-1]]
    return clique


def _conflicts(arrays: Arrays) -> Bools:
    (opens, closes), may_cover = arrays.windows.T, arrays.may_cover
    may_share = may_cover.astype(float) @ may_cover > 0
    may_share &= np.maximum.outer(opens, opens) < np.minimum.outer(closes, closes)
    if not arrays.district.stay_parked:
        minutes = np.array(arrays.district.travel)
        np.fill_diagonal(minutes, math.inf)
        for site in range(1, len(minutes)):
            np.minimum(minutes, minutes[:, site, None] + minutes[site], out=minutes)
        between = _from_nearest_hub(_from_nearest_hub(minutes, may_cover).T, may_cover).T
        first = np.maximum(opens, _from_nearest_hub(arrays.outward[:, None], may_cover)[:, 0])
        leaves = first + arrays.district.unload_minutes
        may_share |= leaves[:, None] + between <= closes + EPSILON
    return np.asarray(~(may_share | may_share.T))


def _from_nearest_hub(minutes: Floats, may_cover: Bools) -> Floats:
    """For each site, the least of the rows of its possible hubs."""
    return np.array([minutes[hubs].min(axis=0, initial=math.inf) for hubs in may_cover])
