"""The state of a simulation, as arrays. Times are days from the start."""

from typing import NamedTuple

import numpy as np

from lockroute.core.heap import new_heap
from lockroute.core.records import layout, record, records
from lockroute.core.types import Bools, Floats, Ints, Record, Records
from lockroute.crowd.online.instance import MINUTES_PER_DAY, Network
from lockroute.crowd.online.terms import Terms

NONE = -1
# The states of a parcel. Only UNUSED and ANNOUNCED hold no compartment.
UNUSED, ANNOUNCED, WAITING, ABOARD, DELIVERED = range(5)

_PARCEL = layout(
    state=np.int64,
    point=np.int64,  # Where it is, or where its courier will drop it.
    destination=np.int64,
    sent=np.float64,
    collection=np.float64,  # How long its recipient takes.
    detour=np.float64,  # Time aboard that does not count as delay.
    legs=np.int64,
    previous=np.int64,  # Its neighbours in its queue, or in its courier's cargo.
    next=np.int64,
)
_COURIER = layout(
    position=np.int64,  # In `World.passed`. The record is unused once this reaches `end`.
    end=np.int64,
    cargo=np.int64,
    load=np.int64,
    driven=np.float64,
    parcels=np.int64,
    stops=np.int64,
    pay=np.float64,
)
# The parcels at one point for one destination, oldest first.
_QUEUE = layout(first=np.int64, last=np.int64)
_SETTINGS = layout(
    courier_capacity=np.int64,
    stop_time=np.float64,
    handling_time=np.float64,
    counts_detours=np.bool_,
)
_TALLY = layout(
    **dict.fromkeys(["arrived", "rejected", "delivered", "in_transit", "legs"], np.int64),
    **dict.fromkeys(["within_one_day", "within_three_days"], np.int64),  # By the day of sending.
    **dict.fromkeys(["couriers", "active", "carried", "stops", "full_lockers"], np.int64),
    **dict.fromkeys(["delivery_days", "rewards", "pay"], np.float64),
)


class World(NamedTuple):
    settings: Record
    travel: Floats
    rewards: Floats
    has_way: Bools
    passed: Ints
    """The points of all journeys, one journey after the other."""
    lockers: Records
    queues: Records
    """At `point * number of points + destination`."""
    parcels: Records
    couriers: Records
    events: Records
    """A heap by time. Parcel p's next event is item p, and courier c's is item ~c."""
    tallies: Records
    """A row for each day."""


def new_world(network: Network, terms: Terms, days: int, counts_detours: bool) -> World:
    travel = network.travel / MINUTES_PER_DAY
    np.fill_diagonal(travel, 0)
    passed = [network.index[point] for journey in network.journeys for point in journey.points]
    return World(
        settings=record(
            _SETTINGS,
            courier_capacity=terms.courier_capacity,
            stop_time=network.stop_minutes / MINUTES_PER_DAY,
            handling_time=network.handling_minutes / MINUTES_PER_DAY,
            counts_detours=counts_detours,
        ),
        travel=travel,
        rewards=network.rewards.copy(),
        has_way=terms.has_way,
        passed=np.array(passed, dtype=np.int64),
        lockers=terms.empty_lockers.copy(),
        queues=records(_QUEUE, travel.size, first=NONE, last=NONE),
        parcels=records(_PARCEL, 0),
        couriers=records(_COURIER, 0),
        events=new_heap(0),
        tallies=records(_TALLY, days),
    )


class Arrivals:
    """Draws each day's parcels and couriers. They depend on the seed, and not on the policy."""

    def __init__(self, network: Network, seed: int) -> None:
        self.parcel_rng, self.courier_rng = np.random.default_rng(seed).spawn(2)
        self.flow_rates = np.array([flow.per_day for flow in network.flows])
        self.origins = np.array([network.index[flow.origin] for flow in network.flows])
        self.destinations = np.array([network.index[flow.destination] for flow in network.flows])
        self.collection_days = network.collection_hours / 24
        self.journey_rates = np.array([journey.per_day for journey in network.journeys])
        self.starts = np.cumsum([0, *(len(journey.points) for journey in network.journeys)])

    def add_day(self, world: World, day: int) -> tuple[World, Floats, Ints]:
        """The world with the day's records, grown if need be, and their first events."""
        flows, sent = _poisson(self.flow_rates, day, self.parcel_rng)
        parcels, parcel_rows = _place(
            world.parcels,
            world.parcels.state == UNUSED,
            state=np.full(len(flows), ANNOUNCED),
            point=self.origins[flows],
            destination=self.destinations[flows],
            sent=sent,
            collection=self.parcel_rng.exponential(self.collection_days, len(flows)),
        )
        journeys, departures = _poisson(self.journey_rates, day, self.courier_rng)
        couriers, courier_rows = _place(
            world.couriers,
            world.couriers.position == world.couriers.end,
            position=self.starts[journeys],
            end=self.starts[journeys + 1],
            cargo=np.full(len(journeys), NONE),
        )
        events = _grown(world.events, 1 + len(parcels) + len(couriers))
        world = world._replace(parcels=parcels, couriers=couriers, events=events)
        return world, np.append(sent, departures), np.append(parcel_rows, ~courier_rows)


def _poisson(rates: Floats, day: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """One day of independent Poisson processes: whose each arrival is, and when."""
    owners = np.repeat(np.arange(len(rates)), rng.poisson(rates))
    return owners, day + rng.random(len(owners))


def _place(pool: Records, is_unused: Bools, **columns: Ints | Floats) -> tuple[Records, Ints]:
    """Puts new records in the place of unused ones, or else at the end. Returns their rows."""
    count = len(next(iter(columns.values())))
    rows = np.append(np.flatnonzero(is_unused), len(pool) + np.arange(count))[:count]
    pool = _grown(pool, rows.max(initial=-1) + 1)
    pool[rows] = records(pool.dtype, count, **columns)
    return pool, rows


def _grown(pool: Records, length: int) -> Records:
    if length <= len(pool):
        return pool
    larger = records(pool.dtype, length + length // 4)
    larger[: len(pool)] = pool
    return larger
