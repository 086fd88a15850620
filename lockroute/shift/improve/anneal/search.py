"""What the search keeps besides the state: its dials, its scratch space, and the best plan."""

from typing import NamedTuple

import numpy as np

from lockroute.core.draws import Stream, new_stream
from lockroute.core.records import layout, record, records
from lockroute.core.types import Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.odds import new_odds
from lockroute.shift.loading.state import Index, Indices, Real, Snapshot, Stamp, State, to_snapshot
from lockroute.shift.solution import unloaded

NUM_NEIGHBOURS = 64

DIALS = layout(
    temperature=Real,
    best_cost=Real,
    hop_cost=Real,  # Of driving from one locker to a neighbour: the scale of all other dials.
    overflow_unit=Real,  # A hop, for each parcel of a typical locker.
    mean_removed=Real,
    longest_string=Real,
    blink=Real,
    fewest_routes=Index,
    most_routes=Index,
    has_gaps=Index,  # Whether some road is missing.
    x=(Real, 24),
)
MOVE = layout(  # What is drawn anew for each iteration.
    overflow_rate=Real,  # The guess at what each parcel too many for a van will cost.
    flexible_share=Real,  # The guess at the worth that a parcel loses with one of its lockers.
    number=Stamp,
    seed=Index,
    is_eager=Index,  # Visits lockers even if they do not pay one by one.
    is_bold=Index,  # Lets routes run late on the way, in case a later stop mends them.
    forced_load=Real,  # The share of a further van to fill, whatever that costs; or 0.
    may_open=Index,
    is_reshaped=Index,  # Whether routes changed by more than the pool's sites.
    num_pooled=Index,
    num_nearby=Index,
)
POOLED = layout(key=Real, site=Index, former_route=Index)
TRAITS = layout(
    captive_worth=Real,  # Of the parcels that fit this locker and accept no other.
    round_trip=Real,
)


class Search(NamedTuple):
    dials: Record
    move: Record
    stream: Stream
    neighbours: Indices
    """For each locker: itself, then the nearest others."""
    traits: Records
    pool: Records
    """The sites to insert."""
    nearby: Indices
    """The routes to insert them into."""
    nearby_in: "np.ndarray[tuple[int], np.dtype[np.int64]]"
    odds: Records
    best: Snapshot


def new_search(arrays: ShiftArrays, state: State, rng: np.random.Generator) -> Search:
    no_road = float(state.rules.no_road)
    neighbours, hop_minutes = _neighbours(arrays, no_road)
    hop_cost = _hop_cost(arrays, hop_minutes)
    typical_load = max(1.0, len(arrays.worth) / len(np.unique(arrays.option_site)))
    round_trip = np.minimum(arrays.travel[0] + arrays.travel[:, 0], no_road)
    return Search(
        dials=record(
            DIALS,
            hop_cost=hop_cost,
            overflow_unit=hop_cost / typical_load,
            has_gaps=arrays.travel.max() > no_road / 2,
        ),
        move=record(MOVE),
        stream=new_stream(rng),
        neighbours=neighbours,
        traits=records(
            TRAITS, arrays.num_sites, captive_worth=_captive_worth(arrays), round_trip=round_trip
        ),
        pool=records(POOLED, arrays.num_sites),
        nearby=np.zeros(len(state.routes), Index),
        nearby_in=np.zeros(len(state.routes), Stamp),
        odds=new_odds(),
        best=to_snapshot(state, unloaded(arrays)),
    )


def _neighbours(arrays: ShiftArrays, no_road: float) -> tuple[Indices, float]:
    """Each locker's nearest ones, and the usual minutes to one of the first few."""
    width = min(NUM_NEIGHBOURS, arrays.num_sites - 1)
    neighbours = np.zeros((arrays.num_sites, width), Index)
    hops = []
    for first in range(1, arrays.num_sites, 256):  # In blocks, to need little memory.
        block = slice(first, min(first + 256, arrays.num_sites))
        apart = np.minimum(arrays.travel[block, 1:], no_road)
        apart += np.minimum(arrays.travel[1:, block], no_road).T
        np.fill_diagonal(apart[:, first - 1 :], -1)
        nearest = np.sort(np.argpartition(apart, width - 1)[:, :width])
        apart = np.take_along_axis(apart, nearest, axis=1)
        neighbours[block] = 1 + np.take_along_axis(nearest, apart.argsort(kind="stable"), axis=1)
        hops.append(np.sort(apart)[:, 1:6].ravel() / 2)
    minutes = np.concatenate(hops)
    minutes = minutes[(minutes > 0) & (minutes < no_road / 2)]
    return neighbours, float(minutes.mean()) if len(minutes) else 0.0


def _hop_cost(arrays: ShiftArrays, hop_minutes: float) -> float:
    """Where driving is free, or nearly, the other costs set the scale."""
    usable = arrays.van_count > 0
    driving = hop_minutes * float(arrays.cost_per_minute[usable].mean())
    penalties = arrays.worth[
        (arrays.worth > 0) & (arrays.worth < (arrays.required_bonus or np.inf))
    ]
    others = [float(arrays.fixed_cost[usable].mean()) / 20]
    others += [float(np.median(penalties))] if len(penalties) else []
    fallback = min((cost for cost in others if cost > 0), default=1.0)
    return driving if driving > 1e-3 * fallback or (driving > 0 and not any(others)) else fallback


def _captive_worth(arrays: ShiftArrays) -> "np.ndarray[tuple[int], np.dtype[np.float64]]":
    groups = arrays.option_group
    is_captive = np.bincount(groups)[groups] == 1
    fitting = np.minimum(
        arrays.group_count[groups], arrays.site_room[arrays.option_site, arrays.option_size]
    )
    count = np.bincount(arrays.option_site, fitting * is_captive, arrays.num_sites)
    mean = np.add.reduceat(arrays.worth, arrays.group_start[:-1]) / arrays.group_count
    worth = np.bincount(arrays.option_site, fitting * is_captive * mean[groups], arrays.num_sites)
    return np.asarray(worth * np.minimum(1, arrays.site_room[:, 0] / np.maximum(count, 1)))
