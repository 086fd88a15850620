"""Days to match, after section 5.1 of Stokkink et al. (2024), with made-up or given trips."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import SkipValidation

from lockroute.core.arguments import between, checked, checked_options
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Count, PositiveCount
from lockroute.core.travel import straight_km
from lockroute.crowd.matching.instance import (
    MAX_COURIERS,
    MAX_PARCELS,
    MAX_PLACES,
    Courier,
    Hub,
    Matching,
    Parcel,
    Place,
)

_SPREAD_KM = 1.6  # Of places around the centre, which gives rides of a few kilometres.
_PEAKS = 8.25 * 60, 17.5 * 60


@checked_options
def generate(
    *,
    places: SkipValidation[int | Sequence[Place]] = 100,
    couriers: SkipValidation[int | Sequence[Courier]] = 500,
    parcels: Annotated[Count, between(0, MAX_PARCELS)] = 300,
    origins: PositiveCount = 2,
    hubs: Count = 8,
    compartments: Count | None = None,
    max_capacity: PositiveCount = 1,
    max_detour_km: Amount = 0.5,
    seed: Count = 0,
) -> Matching:
    """A town whose commuters ride in to work and out again, or else the given places and couriers.

    Parcels start at the `origins` busiest places, and the next busiest are hubs, each with
    `compartments`. Pay, revenue and waits are those of the paper's Table 1. Made-up couriers have
    room for 1 to `max_capacity` parcels. With one seed, room and detours change nothing else.
    """
    of_town, of_trips, rng = np.random.default_rng(seed).spawn(3)
    if not isinstance(places, Sequence):
        count = checked(Annotated[Count, between(2, MAX_PLACES)], places, "places")
        points = of_town.normal(0, _SPREAD_KM, (count, 2))
        places = [Place(f"S{n}", x=x, y=y) for n, (x, y) in enumerate(points.round(3).tolist(), 1)]
    places = Matching(places=places, couriers=(), parcels=()).places
    if origins + hubs > len(places) or len(places) < 2:
        raise InputError(f"{len(places)} places are too few for {origins} origins and {hubs} hubs")
    km = straight_km(places)
    if not isinstance(couriers, Sequence):
        count = checked(Annotated[Count, between(0, MAX_COURIERS)], couriers, "couriers")
        couriers = _commuters(places, count, max_detour_km, max_capacity, of_trips)
    traffic = Counter(end for x in couriers for end in (x.origin, x.destination))
    busiest = sorted(range(len(places)), key=lambda place: -traffic[places[place].id])
    starts = rng.choice(busiest[:origins], parcels)
    ends = (starts + rng.integers(1, len(places), parcels)) % len(places)
    revenues = np.minimum(15, 10 + 2 * km[starts, ends]).round(2).tolist()
    return Matching(
        name=f"matching-{len(couriers)}-{parcels}",
        places=places,
        hubs=[
            Hub(places[place].id, capacity=compartments, min_wait=1, max_wait=600)
            for place in busiest[origins : origins + hubs]
        ],
        couriers=couriers,
        parcels=[
            Parcel(f"P{n}", places[a].id, places[b].id, revenue=revenue)
            for n, (a, b, revenue) in enumerate(zip(starts, ends, revenues, strict=True), 1)
        ],
    )


def _commuters(
    places: Sequence[Place], count: int, detour_km: float, most: int, rng: np.random.Generator
) -> list[Courier]:
    """They live anywhere, and mostly work near the centre. Half ride in, and half ride home."""
    km = straight_km(places)
    pull = np.exp(-km[km.sum(axis=1).argmin()])
    work = rng.choice(len(places), count, p=pull / pull.sum())
    home = (work + rng.integers(1, len(places), count)) % len(places)
    is_morning = rng.random(count) < 0.5
    trips = zip(
        np.where(is_morning, home, work),
        np.where(is_morning, work, home),
        rng.normal(np.where(is_morning, *_PEAKS), 75).clip(0, 1439).round().tolist(),
        rng.integers(1, most + 1, count).tolist(),
        strict=True,
    )
    return [
        Courier(f"C{n}", places[a].id, places[b].id, depart=t, max_detour_km=detour_km, capacity=q)
        for n, (a, b, t, q) in enumerate(trips, 1)
    ]
