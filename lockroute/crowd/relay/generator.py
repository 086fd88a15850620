"""Random relays on a grid, by the recipe in section 5.1 of Ariyarit (2019)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lockroute.core.fields import Amount, Count
from lockroute.core.types import Ints
from lockroute.crowd.records import checked_recipe, count_between
from lockroute.crowd.relay.instance import (
    MAX_DRIVERS,
    MAX_NODES,
    MAX_PARCELS,
    MAX_PERIOD,
    Driver,
    Node,
    Parcel,
    Relay,
    Road,
)
from lockroute.crowd.relay.network import Network

_KINDS = {
    "nodes": count_between(4, MAX_NODES),
    "drivers": count_between(0, MAX_DRIVERS),
    "parcels": count_between(0, MAX_PARCELS),
    "periods": count_between(4, MAX_PERIOD),
    "lockers": Count,
    "max_detour": Amount,
    "seed": Count,
}
_LOCKER_SHARE = 0.8
_CAPACITY = 5
_BLOCK_KM = 2.0  # The mean length of a road, for drawing.


def generate(
    *,
    nodes: int = 25,
    drivers: int = 15,
    parcels: int = 15,
    periods: int = 48,
    lockers: int = 5,
    max_detour: float = 0.1,
    seed: int = 0,
) -> Relay:
    """A grid of two-way roads of 1 to 3 km, each kilometre a period, with the costs of Table 5.1.

    Four nodes in five have `lockers` compartments, and parcels travel between those. A window is
    one to three times as long as its trip. With one seed, `lockers` changes nothing else.
    """
    nodes, drivers, parcels, periods, lockers, max_detour, seed = checked_recipe(
        _KINDS,
        nodes=nodes,
        drivers=drivers,
        parcels=parcels,
        periods=periods,
        lockers=lockers,
        max_detour=max_detour,
        seed=seed,
    )
    of_grid, of_drivers, of_parcels = np.random.default_rng(seed).spawn(3)
    width, names = math.ceil(math.sqrt(nodes)), [f"N{n + 1}" for n in range(nodes)]
    equipped = of_grid.permutation(nodes)[: math.ceil(_LOCKER_SHARE * nodes)]
    streets = [(n, n + 1) for n in range(nodes - 1) if (n + 1) % width]
    streets += [(n, n + width) for n in range(nodes - width)]
    lengths = of_grid.integers(1, 4, len(streets)).tolist()
    grid = Relay(
        name=f"relay-{nodes}-{drivers}-{parcels}",
        max_detour=max_detour,
        nodes=[
            Node(
                x, lockers * (n in equipped), x=_BLOCK_KM * (n % width), y=_BLOCK_KM * (n // width)
            )
            for n, x in enumerate(names)
        ],
        roads=[
            Road(names[a], names[b], km=km, periods=km)
            for street, km in zip(streets, lengths, strict=True)
            for a, b in (street, street[::-1])
        ],
        drivers=(),
        parcels=(),
    )
    network = Network(grid)
    driven = _trips(network, np.arange(nodes), drivers, periods, of_drivers)
    sent = _trips(network, equipped, parcels, periods, of_parcels)
    return replace(
        grid,
        drivers=[
            Driver(f"D{n}", names[a], names[b], earliest=start, latest=end, capacity=_CAPACITY)
            for n, (a, b, start, end) in enumerate(driven, 1)
        ],
        parcels=[
            Parcel(
                f"P{n}",
                names[a],
                names[b],
                earliest=start,
                latest=end,
                fallback_cost=100 + 4 * float(network.km[a, b]),
            )
            for n, (a, b, start, end) in enumerate(sent, 1)
        ],
    )


def _trips(
    network: Network, among: Ints, count: int, periods: int, rng: np.random.Generator
) -> Iterator[tuple[int, int, int, int]]:
    """Between nodes that the day is long enough for."""
    times = network.periods[np.ix_(among, among)]
    for row, column in rng.choice(np.argwhere((times > 0) & (times < periods)), count):
        time = int(times[row, column])
        earliest = int(rng.integers(1, periods - time + 1))
        latest = int(rng.integers(earliest + time, min(periods, earliest + 3 * time) + 1))
        yield int(among[row]), int(among[column]), earliest, latest
