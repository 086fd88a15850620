"""The parcels that arrive, and what their recipients do.

Each draw has a stream of its own, named by the shift of arrival and never by what has been
delivered. So scenarios with one seed see the same parcels, choices and collection times.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.generator import NUM_ACCEPTED, NUM_NEIGHBOURS
from lockroute.shift.instance import Shift
from lockroute.shift.simulation.scenario import Scenario

MOST_ACCEPTED = 3
_ARRIVALS, _CHOICES, _PLANNING, _DEPOTS = range(4)


class Cohort(NamedTuple):
    """The parcels that arrive before one shift, with an entry for each in each array."""

    shift: int
    size: Ints
    num_accepted: Ints
    stay: Ints
    """How many further shifts it stays in its compartment."""


class Demand:
    def __init__(self, network: Shift, scenario: Scenario, seed: int, replication: int) -> None:
        self._scenario, self._seed, self._replication = scenario, seed, replication
        self._sizes = _size_weights(network)
        self._accepted = _accepted_weights(network, scenario)
        self._popularity = _locker_weights(network, scenario)
        is_near = scenario.alternatives == "neighbouring"
        self._neighbours = _neighbours(network) if is_near else None
        self._depots = _depot_samples(network)

    def cohort(self, shift: int) -> Cohort:
        rng = self._rng(_ARRIVALS, shift)
        draws = rng.random((3, rng.poisson(self._scenario.arrivals or 0)))
        accepted = 1 + _picked(self._accepted, draws[1])
        return Cohort(
            shift,
            size=_picked(self._sizes, draws[0]),
            num_accepted=np.minimum(accepted, len(self._popularity)),
            stay=_picked(self._scenario.collection, draws[2]),
        )

    def choices(self, cohort: Cohort, shift: int) -> Ints:
        """Each recipient's lockers for this shift, of which the first `num_accepted` count."""
        draws = self._rng(_CHOICES, cohort.shift, shift).random((3, len(cohort.size)))
        first, near = _picked(self._popularity, draws[0]), self._neighbours
        num_others = len(self._popularity) - 1 if near is None else near.shape[1]
        second = (draws[1] * num_others).astype(np.int64)
        third = (draws[2] * (num_others - 1)).astype(np.int64)
        ranks = np.column_stack([second, third + (third >= second)])[:, :num_others]
        others = ranks + (ranks >= first[:, None]) if near is None else near[first[:, None], ranks]
        return np.column_stack([first, others])

    def depots(self, cohort: Cohort) -> list[str | None]:
        """Where each parcel lies: as one of the sample's parcels with the same first locker."""
        draws = self._rng(_DEPOTS, cohort.shift).random(len(cohort.size))
        samples = (self._depots[first] for first in self.choices(cohort, cohort.shift)[:, 0])
        return [each[int(draw * len(each))] for each, draw in zip(samples, draws, strict=True)]

    def planning_seed(self, shift: int) -> int:
        return int(self._rng(_PLANNING, shift).integers(2**32))

    def _rng(self, *stream: int) -> np.random.Generator:
        key = (self._replication, *stream)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))


def _picked(weights: Sequence[float], draws: Floats) -> Ints:
    """For each uniform draw an index, with chances in proportion to `weights`."""
    totals = np.cumsum(weights, dtype=float)
    return np.searchsorted(totals / totals[-1], draws, side="right")


def _size_weights(network: Shift) -> list[int]:
    """As the network's parcels, or else as its compartments."""
    seen = Counter(parcel.size for parcel in network.parcels)
    built = sum((Counter(locker.free) for locker in network.lockers), Counter())
    counts = seen or built or Counter(network.sizes)
    return [counts[size] for size in network.sizes]


def _accepted_weights(network: Shift, scenario: Scenario) -> list[int]:
    if scenario.flexibility is not None:
        counts = Counter(NUM_ACCEPTED[scenario.flexibility])
    else:
        given = (len(set(parcel.lockers)) for parcel in network.parcels)
        counts = Counter(min(max(number, 1), MOST_ACCEPTED) for number in given)
    return [counts[number] for number in range(1, MOST_ACCEPTED + 1)]


def _locker_weights(network: Shift, scenario: Scenario) -> list[int]:
    if scenario.popularity == "uniform":
        return [1] * len(network.lockers)
    counts = Counter(parcel.lockers[0] for parcel in network.parcels if parcel.lockers)
    return [counts[locker.id] for locker in network.lockers]


def _depot_samples(network: Shift) -> list[list[str | None]]:
    """For each locker, the depots of the parcels that name it first, or else of all parcels."""
    seen = defaultdict(list)
    for parcel in network.parcels:
        seen[next(iter(parcel.lockers), None)].append(parcel.depot)
    overall = [parcel.depot for parcel in network.parcels] or [None]
    return [seen.get(locker.id, overall) for locker in network.lockers]


def _neighbours(network: Shift) -> Ints:
    """Each locker's nearest others."""
    first = len(network.all_depots)
    apart = network.travel[first:, first:].copy()
    np.fill_diagonal(apart, -1)
    return np.argsort(apart, axis=1, kind="stable")[:, 1 : 1 + NUM_NEIGHBOURS]
