"""The call that an operator's service makes whenever a courier nears a locker."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from lockroute.core.errors import InputError
from lockroute.core.fields import MAX_NUMBER, Count, Faults, Ids
from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints, Records
from lockroute.crowd.online.desk import Desk, begin, commit, consider, new_desk
from lockroute.crowd.online.instance import MAX_JOURNEY_POINTS, Network
from lockroute.crowd.online.loading import NOWHERE, choose
from lockroute.crowd.online.policies import Policy, policy_of
from lockroute.crowd.online.table import ValueTable
from lockroute.crowd.online.terms import terms_of

# Unlike `Id` and `Amount`, these call no Python for each parcel, which would outlast the decision.
_Text = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
_PARCELS = list[tuple[_Text, _Text, Annotated[float, Field(ge=0, le=MAX_NUMBER)]]]


class Waiting(NamedTuple):
    """A parcel in a locker: its id, its destination, and the hours since it was sent."""

    id: str
    destination: str
    hours: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Offer:
    """What to ask of a courier. False if she should pick up nothing."""

    drops: Mapping[str, tuple[str, ...]]
    """The parcels to pick up, by the point to drop them at, in the order of the journey."""
    reward: float
    """What this adds to her pay: for the parcels, and for the stops that she would not make."""
    gain: float
    """What the policy expects to save. The greedy policy leaves stop rewards out of it."""
    is_optimal: bool
    """False if the search over the stops of a very long journey was cut short."""

    def __bool__(self) -> bool:
        return bool(self.drops)


class Dispatcher:
    """Makes offers by one policy. It keeps no state between calls, so threads may share it.

    Args:
        network: Gives the points, rewards and capacities.
        policy: `"greedy"`, `"local"`, `"guarded"`, or a policy object.
        table: A saved value table. By default it is computed from the network.
    """

    def __init__(
        self, network: Network, *, policy: str | Policy = "local", table: ValueTable | None = None
    ) -> None:
        self._terms = terms_of(network, policy_of(policy), table)
        self._network = network
        first = network.points[0].id
        self.offer([first], [], {first: 0})  # So that no courier waits for the compiler.

    def offer(
        self,
        journey: Sequence[str],
        waiting: Iterable[Waiting],
        free: Mapping[str, int],
        *,
        aboard: Sequence[str] = (),
        capacity: int | None = None,
    ) -> Offer:
        """What a courier should pick up at the first point of her journey.

        Args:
            journey: The point that she is about to pass, then those after it. Any order of known
                points will do, whether or not the network lists it.
            waiting: The parcels at that point.
            free: Compartments that are empty and not reserved, for each point of the journey
                that has a capacity. Reserve one for each parcel of an offer that is accepted.
            aboard: For each parcel that she already carries, the point at which she drops it.
            capacity: How many parcels her vehicle holds, if not the network's `courier_capacity`.

        Raises:
            InputError: With every fault in the arguments.
        """
        faults = Faults()
        journey, aboard = faults.value(Ids, journey, "journey"), faults.value(Ids, aboard, "aboard")
        capacity = faults.value(Count | None, capacity, "capacity")
        parcels = faults.value(_PARCELS, waiting, "waiting")
        faults.raise_any()
        ids, destinations, hours = zip(*parcels, strict=True) if parcels else ((), (), ())
        if len(set(ids)) < len(ids):
            faults.unique(ids, "waiting")
        if not 1 <= len(journey) <= MAX_JOURNEY_POINTS:
            faults.add("journey", f"has {len(journey)} points, not 1 to {MAX_JOURNEY_POINTS}")
        for point in sorted(set(aboard) - set(journey)):
            faults.add("aboard", f"{point!r} is not on the journey")
        points = self._rows(journey, "journey", faults)
        bound_for = self._rows(destinations, "waiting", faults)
        faults.raise_any()

        desk = new_desk(self._terms, self._lockers(journey, free), len(points), len(ids))
        space = self._terms.courier_capacity if capacity is None else capacity
        space -= len(aboard) - aboard.count(journey[0])
        days = np.array(hours, dtype=float) / 24
        order = np.lexsort((-days, bound_for))
        promised = self._rows(aboard, "aboard", faults)
        gain = _decide(desk, points, promised, max(space, 0), order, bound_for, days)
        return self._offer_on(desk, gain, ids, aboard)

    def admits(self, origin: str, destination: str, free: Mapping[str, int]) -> bool:
        """Whether to accept a new parcel: it has a way, and the policy has room for it."""
        faults = Faults()
        ends = faults.value(Ids, [origin, destination], "points")
        rows = self._rows(ends or (), "points", faults)
        faults.raise_any()
        locker = self._lockers(ends[:1], free)[rows[0]]
        return bool(self._terms.has_way[rows[0], rows[1]] and locker.free > 2 * locker.reserve)

    def _rows(self, points: Sequence[str], where: str, faults: Faults) -> Ints:
        index = self._network.index
        for point in sorted(set(points) - index.keys()):
            faults.add(where, f"unknown point {point!r}")
        return np.array([index.get(point, 0) for point in points], dtype=np.int64)

    def _lockers(self, points: Sequence[str], free: Mapping[str, int]) -> Records:
        if not isinstance(free, Mapping):
            raise InputError(f"free: should map points to counts, not {reprlib.repr(free)}")
        faults, lockers = Faults(), self._terms.empty_lockers.copy()
        counts = lockers["free"]
        for point in dict.fromkeys(points):
            row, where = self._network.index[point], f"free, {point}"
            capacity = self._network.points[row].capacity
            if point not in free:
                if capacity is not None:
                    faults.add(where, "is missing")
            elif (count := faults.value(Count, free[point], where)) is not None:
                counts[row] = count
                if capacity is None:
                    lockers["capacity"][row] = count
                elif count > capacity:
                    faults.add(where, f"is {count}, but the locker has {capacity} compartments")
        faults.raise_any()
        return lockers

    def _offer_on(
        self, desk: Desk, gain: float, ids: Sequence[str], aboard: Sequence[str]
    ) -> Offer:
        network, here = self._network, desk.call["here"]
        chosen = np.asarray(desk.candidates)[: desk.call["num_candidates"]]
        drops: dict[str, tuple[str, ...]] = {}
        reward = 0.0
        for bay in sorted(set(chosen["bay"].tolist()) - {NOWHERE}):
            row, parcels = desk.bays["point"][bay], chosen["parcel"][chosen["bay"] == bay].tolist()
            point = network.points[row].id
            drops[point] = (*drops.get(point, ()), *(ids[parcel] for parcel in parcels))
            reward += len(parcels) * network.rewards[here, row]
        if drops:
            reward += network.stop_reward * len({network.points[here].id, *drops} - set(aboard))
        is_optimal = bool(desk.call["is_optimal"])
        return Offer(drops=drops, reward=float(reward), gain=gain, is_optimal=is_optimal)


@entry
def _decide(
    desk: Desk, points: Ints, promised: Ints, space: int, order: Ints, bound_for: Ints, days: Floats
) -> float:
    begin(desk, points, 0, len(points), space)
    for point in promised:
        commit(desk, point)
    for parcel in order:
        if bound_for[parcel] != points[0]:
            consider(desk, parcel, bound_for[parcel], days[parcel])
    return choose(desk)
