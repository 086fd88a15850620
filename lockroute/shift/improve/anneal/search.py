"""What the search keeps besides the state: its dials, its scratch space, and the best plan."""

from typing import NamedTuple

import numpy as np

from lockroute.core.draws import Stream, new_stream
from lockroute.core.kernel import inlined
from lockroute.core.records import layout, record, records
from lockroute.core.types import Floats, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.survey import Survey
from lockroute.shift.loading.snapshots import Snapshot, to_snapshot
from lockroute.shift.loading.state import NOWHERE, Index, Indices, Real, Stamp, State
from lockroute.shift.solution import unloaded

NUM_FEATURES, NUM_CLASSES = 4, 13  # See `odds.py`.

DIALS = layout(  # Set from Python, between batches of iterations.
    temperature=Real,
    van_rebate=Real,  # Taken off the cost of each van, for acceptance only.
    best_cost=Real,
    tolerance=Real,
    hop_cost=Real,
    overflow_unit=Real,  # The lowest guess at `overflow_rate`.
    mean_removed=Real,
    longest_string=Real,
    blink=Real,
    boldness=Real,  # The chance of a bold move.
    strictness=Real,  # The chance of one that overfills no van.
    fewest_routes=Index,
)
MOVE = layout(  # Drawn anew for each iteration.
    overflow_rate=Real,  # The guess at what each parcel too many for a van will cost.
    flexible_share=Real,  # The guess at the worth that a parcel loses with one of its lockers.
    thrift=Real,  # The share of a locker's worth that counts: its room in a van has other uses.
    forced_load=Real,  # The share of a further van to fill, whatever that costs; or 0.
    number=Stamp,
    seed=Index,
    skipped=Index,  # A pooled locker that is not inserted again, or 0.
    is_eager=Index,  # Visits lockers even if they do not pay one by one.
    is_bold=Index,  # Lets routes run late on the way, in case a later stop mends them.
    may_open=Index,
    is_reshaped=Index,  # Whether routes changed by more than the pool's sites.
    num_pooled=Index,
    num_nearby=Index,
    until_blink=Stamp,  # The places still to be seen before one is overlooked.
)
ODDS = layout(
    weights=(Real, (NUM_FEATURES, NUM_CLASSES)),
    usual_work=(Real, NUM_CLASSES),  # Of a loading, by its overflow.
    recent_work=Real,
    recent_accepted=Real,
    allowance=Real,  # The work for loading that each iteration brings.
    debt=Real,
    prediction=Real,  # This and `classes` describe the change at hand.
    classes=(Index, NUM_FEATURES),
    began_at=Stamp,  # The work done when the last loading began, and when it ended.
    ended_at=Stamp,
)
TRAITS = layout(captive_worth=Real, round_trip=Real, pooled_in=Stamp)
POOLED = layout(key=Real, site=Index, former_route=Index)
MARKS = layout(nearby_in=Stamp, cut_in=Stamp)


class Search(NamedTuple):
    dials: Record
    move: Record
    odds: Record
    stream: Stream
    travel_to: Floats
    neighbours: Indices
    traits: Records
    """Of each site."""
    marks: Records
    """On each route."""
    pool: Records
    """The sites to insert."""
    nearby: Indices
    """The routes to insert them into."""
    best: Snapshot


def new_search(
    arrays: ShiftArrays, survey: Survey, state: State, rng: np.random.Generator
) -> Search:
    # The odds start from the plain truths that a margin helps, and that parcels too many do not.
    weights = np.outer([0.5, -0.2, -0.5, -0.5], np.arange(NUM_CLASSES) - NUM_CLASSES // 2)
    # A locker with more options is more work to load. Small shifts hardly ever use it all.
    num_sites = arrays.num_sites
    allowance = (90 + 4.5 * len(arrays.option_site) / num_sites) * (1 + 300 / num_sites)
    return Search(
        dials=record(
            DIALS,
            tolerance=1e-9 * survey.hop_cost,
            hop_cost=survey.hop_cost,
            overflow_unit=survey.hop_cost / survey.typical_load,
            strictness=0.1 + 0.8 * survey.rigid_share,
            boldness=0.3 if survey.has_gaps else 0.02,
        ),
        move=record(MOVE),
        odds=record(ODDS, weights=weights, recent_work=1, allowance=allowance),
        stream=new_stream(rng),
        travel_to=survey.travel_to,
        neighbours=survey.neighbours,
        traits=records(
            TRAITS,
            arrays.num_sites,
            captive_worth=survey.captive_worth,
            round_trip=survey.round_trip,
        ),
        marks=records(MARKS, len(state.routes)),
        pool=records(POOLED, arrays.num_sites),
        nearby=np.zeros(len(state.routes), Index),
        best=to_snapshot(state, unloaded(arrays)),
    )


@inlined
def add_nearby(search: Search, index: int) -> None:
    move = search.move
    if index != NOWHERE and search.marks[index].nearby_in != move.number:
        search.marks[index].nearby_in = move.number
        search.nearby[move.num_nearby] = index
        move.num_nearby += 1


@inlined
def add_to_pool(state: State, search: Search, site: int) -> None:
    pooled = search.pool[search.move.num_pooled]
    pooled.site, pooled.former_route = site, state.sites[site].route
    state.sites[site].route, search.traits[site].pooled_in = NOWHERE, search.move.number
    search.move.num_pooled += 1
