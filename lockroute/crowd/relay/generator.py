"""Random relays on a grid, by the recipe in section 5.1 of Ariyarit (2019)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from lockroute.core.arguments import between, checked_options
from lockroute.core.fields import Amount, Count
from lockroute.core.types import Ints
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

_LOCKER_SHARE = 0.8
_CAPACITY = 5
_BLOCK_KM = 2.0  # The mean length of a road, for drawing.


@checked_options
def generate(
    *,
    nodes: Annotated[Count, between(4, MAX_NODES)] = 25,
    drivers: Annotated[Count, between(0, MAX_DRIVERS)] = 15,
    parcels: Annotated[Count, between(0, MAX_PARCELS)] = 15,
    periods: Annotated[Count, between(4, MAX_PERIOD)] = 48,
    compartments: Count = 5,
    max_detour: Amount = 0.1,
    seed: Count = 0,
) -> Relay:
    """A grid of two-way roads of 1 to 3 km, each kilometre a period, with the costs of Table 5.1.

    Four nodes in five have `compartments` each, and parcels travel between those. A window is
    one to three times as long as its trip. With one seed, `compartments` changes nothing else.
    """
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
                x,
                compartments * (n in equipped),
                x=_BLOCK_KM * (n % width),
                y=_BLOCK_KM * (n // width),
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
