"""The parcels and returns that arrive, and what their recipients do.

Each draw has a stream of its own, named by the shift of arrival and never by what has been
delivered. So scenarios with one seed see the same parcels, choices and collection times.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.generator import NUM_ACCEPTED, NUM_NEIGHBOURS
from lockroute.shift.instance import Parcel, Return, Shift
from lockroute.shift.simulation.scenario import Scenario

MOST_ACCEPTED = 3
_ARRIVALS, _CHOICES, _PLANNING, _DEPOTS, _MODELS, _RETURNS = range(6)

T = TypeVar("T")


class Cohort(NamedTuple):
    """The parcels that arrive before one shift, with an entry for each in each array."""

    shift: int
    size: Ints
    num_accepted: Ints
    stay: Ints
    """How many further shifts it stays in its compartment."""
    model: list[Parcel]
    """A parcel of the sample with its size, whose weight, times, choice costs and home it has."""


class Demand:
    def __init__(self, network: Shift, scenario: Scenario, seed: int, replication: int) -> None:
        self._scenario, self._seed, self._replication = scenario, seed, replication
        self._network, self._sizes = network, _size_weights(network)
        self._homes = {x.id for x in network.lockers if x.kind == "home"}
        self._public = [x.id for x in network.lockers if x.kind != "home"]
        self._models = [
            [x for x in network.parcels if x.size == size] or [Parcel("", size, (), 0)]
            for size in network.sizes
        ]
        firsts = [
            next((x for x in p.lockers if x not in self._homes), None) for p in network.parcels
        ]
        self._accepted = _accepted_weights(network, scenario)
        self._popularity = _locker_weights(self._public, firsts, scenario)
        is_near = scenario.alternatives == "neighbouring"
        self._neighbours = _neighbours(network) if is_near else None
        self._depots = _depot_samples(network, self._public, firsts)

    def cohort(self, shift: int) -> Cohort:
        rng = self._rng(_ARRIVALS, shift)
        draws = rng.random((3, rng.poisson(self._scenario.arrivals or 0)))
        size, accepted = _picked(self._sizes, draws[0]), 1 + _picked(self._accepted, draws[1])
        models = _one_of_each([self._models[x] for x in size], self._rng(_MODELS, shift))
        has_home = np.array([not self._homes.isdisjoint(x.lockers) for x in models], dtype=bool)
        if self._scenario.flexibility is None:
            accepted[has_home] = [
                min(len(x.lockers), MOST_ACCEPTED) for x in compress(models, has_home)
            ]
        return Cohort(
            shift,
            size=size,
            num_accepted=np.clip(len(self._public) + has_home, 1, accepted),
            stay=_picked(self._scenario.collection, draws[2]),
            model=models,
        )

    def lockers(self, cohort: Cohort, position: int, choices: Ints) -> list[str]:
        """What a recipient accepts, of the cohort's `choices`. A home keeps its rank if it can."""
        count, named = cohort.num_accepted[position], cohort.model[position].lockers
        names = [self._public[index] for index in choices[position].tolist()]
        if home := next((name for name in named if name in self._homes), None):
            names.insert(min(named.index(home), count - 1), home)
        return names[:count]

    def choices(self, cohort: Cohort, shift: int) -> Ints:
        """Each recipient's lockers for this shift, counted among the sites that are not homes."""
        if not self._public:
            return np.empty((len(cohort.size), 0), dtype=np.int64)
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
        if not self._public:
            return [model.depot for model in cohort.model]
        samples = [self._depots[first] for first in self.choices(cohort, cohort.shift)[:, 0]]
        return _one_of_each(samples, self._rng(_DEPOTS, cohort.shift))

    def returns(self, shift: int) -> list[Return]:
        """Those brought before a shift, each like one of the sample's, or else like a parcel."""
        rng, network = self._rng(_RETURNS, shift), self._network
        count = rng.poisson(self._scenario.new_returns or 0)
        if network.returns:
            models = _one_of_each([network.returns] * count, rng)
        else:
            samples = [self._models[size] for size in _picked(self._sizes, rng.random(count))]
            models = [Return("", x.size, "", 0, kg=x.kg) for x in _one_of_each(samples, rng)]
        places = _picked(self._popularity, rng.random(count)) if self._public else [0] * count
        is_observed = bool(network.returns) and self._scenario.popularity == "observed"
        return [
            replace(
                model,
                id=f"R{shift}-{number}",
                locker=model.locker
                if is_observed or model.locker in self._homes
                else self._public[place],
                required=False,
            )
            for number, (model, place) in enumerate(zip(models, places, strict=True), 1)
        ]

    def planning_seed(self, shift: int) -> int:
        return int(self._rng(_PLANNING, shift).integers(2**32))

    def _rng(self, *stream: int) -> np.random.Generator:
        key = (self._replication, *stream)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))


def _picked(weights: Sequence[float], draws: Floats) -> Ints:
    """For each uniform draw an index, with chances in proportion to `weights`."""
    totals = np.cumsum(weights, dtype=float)
    return np.searchsorted(totals / totals[-1], draws, side="right")


def _one_of_each(samples: Sequence[Sequence[T]], rng: np.random.Generator) -> list[T]:
    draws = rng.random(len(samples))
    return [each[int(draw * len(each))] for each, draw in zip(samples, draws, strict=True)]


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
        homes = {x.id for x in network.lockers if x.kind == "home"}
        sample = [x for x in network.parcels if homes.isdisjoint(x.lockers)] or network.parcels
        given = (len(set(parcel.lockers)) for parcel in sample)
        counts = Counter(min(max(number, 1), MOST_ACCEPTED) for number in given)
    return [counts[number] for number in range(1, MOST_ACCEPTED + 1)]


def _locker_weights(names: list[str], firsts: list[str | None], scenario: Scenario) -> list[int]:
    counts = Counter(names if scenario.popularity == "uniform" else firsts)
    return [counts[name] for name in names]


def _depot_samples(
    network: Shift, names: list[str], firsts: list[str | None]
) -> list[list[str | None]]:
    """For each locker, the depots of the parcels that name it first, or else of all parcels."""
    seen = defaultdict(list)
    for parcel, first in zip(network.parcels, firsts, strict=True):
        seen[first].append(parcel.depot)
    overall = [parcel.depot for parcel in network.parcels] or [None]
    return [seen.get(name, overall) for name in names]


def _neighbours(network: Shift) -> Ints:
    """Each locker's nearest others, without the homes."""
    rows = len(network.all_depots) + np.flatnonzero([x.kind != "home" for x in network.lockers])
    apart = network.travel[np.ix_(rows, rows)]
    np.fill_diagonal(apart, -1)
    return np.argsort(apart, axis=1, kind="stable")[:, 1 : 1 + NUM_NEIGHBOURS]
