"""What the search keeps besides the state: its dials, its scratch space, and the best plan."""

from typing import NamedTuple

import numpy as np

from lockroute.core.draws import Stream, new_stream, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import Index, Real, Row, Rows, Stamp, layout, record, records
from lockroute.core.types import Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.survey import Survey
from lockroute.shift.loading.snapshots import Snapshot, to_snapshot
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.solution import unloaded

NUM_FEATURES, NUM_CLASSES = 4, 13  # See `odds.py`.
_BY_PARCEL = 0.9  # Where all sites are small.
_MOST_LOOSE, _MOST_ABSENT = 100, 16
_FURTHER_VISIT = 0.1  # The chance of looking at a further visit to a locker that has one.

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
    least_wage=Real,
    required_worth=Real,
    by_parcel=Real,  # The chance of a move that goes parcel by parcel.
    kg_leeway=Real,
    share_price=Real,  # The search turns this dial and the next itself.
    kg_price=Real,
    fewest_routes=Index,
)
MOVE = layout(  # Drawn anew for each iteration.
    overflow_rate=Real,  # The guess at what each parcel too many for a van will cost.
    flexible_share=Real,  # The guess at the worth that a parcel loses with one of its lockers.
    thrift=Real,  # The share of a locker's worth that counts: its room in a van has other uses.
    forced_load=Real,  # The share of a further van to fill, whatever that costs; or 0.
    undating=Real,  # The chance that a visit gives up the parcels that are ready last or due first.
    number=Stamp,
    seed=Row,
    skipped=Index,  # A pooled locker that is not inserted again, or 0.
    is_eager=Index,  # Visits lockers even if they do not pay one by one.
    is_bold=Index,  # Lets routes run late on the way, in case a later stop mends them.
    is_by_parcel=Index,
    may_open=Index,
    is_reshaped=Index,  # Whether routes changed by more than the pool's visits.
    num_pooled=Index,
    num_loose=Index,
    num_absent=Index,
    num_nearby=Index,
    num_hosts=Index,
    until_blink=Stamp,  # The places still to be seen before one is overlooked.
)
OPENING = layout(  # A further trip, at a rank in a route.
    cost=Real,
    route=Index,  # NOWHERE for a further van, which at rank 1 first drives empty to the depot.
    van=Index,
    rank=Index,
    depot=Index,  # At rank 0, for the trip that was the first.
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
TRAITS = layout(
    captive_worth=Real,
    round_trip=Real,
    least_trip_cost=Real,  # A further trip is tried only if its detour elsewhere costs more.
    least_van_cost=Real,  # Likewise a further van.
    pooled_in=Stamp,
    locker=Row,
)
POOLED = layout(key=Real, visit=Row, former_trip=Row)
LOOSE = layout(key=Real, group=Row)
MARKS = layout(nearby_in=Stamp, cut_in=Stamp)


class Search(NamedTuple):
    dials: Record
    move: Record
    opening: Record
    odds: Record
    stream: Stream
    travel_to: Floats
    neighbours: Rows
    minute_costs: Floats
    traits: Records
    """Of each visit."""
    marks: Records
    """On each trip."""
    depot_worth: Floats
    """Of the parcels that a visit has from each depot, and last from all of them."""
    pool: Records
    """The visits to insert."""
    loose: Records
    """The parcels to insert; see `parcel_moves.py`."""
    absent: Rows
    """Some groups of which a required parcel waits."""
    nearby: Rows
    """The trips to insert them into."""
    hosts: Rows
    """The routes that may get a further trip."""
    host_marks: Ints
    best: Snapshot


def new_search(
    arrays: ShiftArrays, survey: Survey, state: State, rng: np.random.Generator
) -> Search:
    # The odds start from the plain truths that a margin helps, and that parcels too many do not.
    weights = np.outer([0.5, -0.2, -0.5, -0.5], np.arange(NUM_CLASSES) - NUM_CLASSES // 2)
    # A locker with more options is more work to load. Small shifts hardly ever use it all.
    num_options = len(arrays.option_visit) / arrays.num_visits
    allowance = (90 + 4.5 * num_options) * (1 + 300 / (1 + arrays.num_lockers))
    usable = arrays.van_count > 0
    least_rate = arrays.minute_costs[usable].min()
    least_driving = (arrays.vans.time_factor * arrays.vans.cost_per_minute)[usable].min()
    least_wage = arrays.vans.cost_per_paid_minute[usable].min()
    least_reload = min(arrays.reload_minutes[arrays.reload_depots], default=0.0)
    return Search(
        dials=record(
            DIALS,
            tolerance=1e-9 * survey.hop_cost,
            hop_cost=survey.hop_cost,
            overflow_unit=survey.hop_cost / survey.typical_load,
            least_wage=least_wage,
            required_worth=arrays.required_bonus or np.inf,
            by_parcel=_BY_PARCEL * survey.small_share,
            share_price=min(3 * survey.hop_cost, arrays.share_bonus),
            strictness=0.1 + 0.8 * survey.rigid_share,
            boldness=0.3 if survey.has_gaps else 0.1 if arrays.num_spans.max() > 1 else 0.02,
        ),
        move=record(MOVE),
        opening=record(OPENING),
        odds=record(ODDS, weights=weights, recent_work=1, allowance=allowance),
        stream=new_stream(rng),
        travel_to=survey.travel_to,
        neighbours=survey.neighbours,
        minute_costs=arrays.minute_costs,
        traits=records(
            TRAITS,
            arrays.num_visits,
            captive_worth=survey.captive_worth,
            round_trip=survey.round_trip,
            least_trip_cost=survey.round_trip * least_rate / 2 + least_wage * least_reload,
            least_van_cost=arrays.vans.fixed_cost[usable].min() + survey.round_trip * least_driving,
            locker=arrays.visit_locker,
        ),
        marks=records(MARKS, len(state.trips)),
        depot_worth=np.zeros(arrays.num_depots + 1),
        pool=records(POOLED, arrays.num_visits),
        loose=records(LOOSE, _MOST_LOOSE),
        absent=np.zeros(_MOST_ABSENT, Row),
        nearby=np.zeros(len(state.trips), Row),
        hosts=np.zeros(len(state.routes), Row),
        host_marks=np.zeros(len(state.routes), Stamp),
        best=to_snapshot(state, unloaded(arrays)),
    )


def list_absent(search: Search, arrays: ShiftArrays, placed: Ints) -> None:
    groups = arrays.parcel_group[arrays.is_waiting(placed) & arrays.is_required]
    absent = np.intersect1d(groups, arrays.option_group)[:_MOST_ABSENT] if len(groups) else groups
    search.absent[: len(absent)], search.move.num_absent = absent, len(absent)


@inlined
def add_nearby(search: Search, index: int) -> None:
    move = search.move
    if index != NOWHERE and search.marks[index].nearby_in != move.number:
        search.marks[index].nearby_in = move.number
        search.nearby[move.num_nearby] = index
        move.num_nearby += 1


@inlined
def add_host(search: Search, index: int) -> None:
    if index != NOWHERE and search.host_marks[index] != search.move.number:
        search.host_marks[index], search.hosts[search.move.num_hosts] = search.move.number, index
        search.move.num_hosts += 1


@inlined
def note_trip(state: State, search: Search, index: int) -> None:
    """Makes a trip that is driven a place for visits, and its van one for further trips."""
    if state.trips[index].route != NOWHERE:
        add_nearby(search, index)
        if state.rules.has_reloads:
            add_host(search, state.trips[index].route)


@inlined
def add_to_pool(state: State, search: Search, visit: int) -> None:
    pooled = search.pool[search.move.num_pooled]
    pooled.visit, pooled.former_trip = visit, state.visits[visit].trip
    state.visits[visit].trip, search.traits[visit].pooled_in = NOWHERE, search.move.number
    search.move.num_pooled += 1


@inlined
def some_visit(state: State, search: Search, locker: int) -> int:
    """One of the visits to a locker, at random: mostly one that is made, if any is."""
    return locker if state.visits[locker].twin == locker else _some_twin(state, search, locker)


@kernel
def _some_twin(state: State, search: Search, locker: int) -> int:
    made, spare, num_made, twin = 0, 0, 0, locker
    while twin != locker or not (made or spare):
        if (
            state.visits[twin].trip != NOWHERE
            or search.traits[twin].pooled_in == search.move.number
        ):
            num_made += 1
            made = twin if uniform(search.stream) * num_made < 1 else made
        elif not spare:
            spare = twin
        twin = state.visits[twin].twin
    return spare if spare and (not made or uniform(search.stream) < _FURTHER_VISIT) else made
