"""The state that kernels work on: routes, their trips and loading, and the means to undo a change.

A *visit* has the parcels for one stop. A *trip* runs from a depot past some visits, and owns the
load. A *route* is one van's trips in order, and owns the times and the cost.

Trip 0 and route 0 are `NOWHERE`. A visit that is taken off its trip keeps its parcels there, so
that moving it costs nothing until a van turns out to be too full.
"""

from typing import ClassVar, NamedTuple

import numpy as np

from lockroute.core.heap import new_heap
from lockroute.core.records import Index, Indices, Real, Row, Rows, Stamp, layout, record, records
from lockroute.core.types import Bools, Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.fleet import Nested, padded
from lockroute.shift.route.schedule import new_scheduler
from lockroute.shift.route.timetable import network_of

NOWHERE = 0
NONE = -1
WORK_A_SECOND = 50_000_000  # Roughly; see `TALLY`.

VISIT = layout(
    trip=Row,
    position=Index,
    load=Nested,
    room=Nested,  # Of its locker, less what the other visits bring.
    first_option=Index,
    end_option=Index,
    num_waiting=Index,  # Its options whose group has a parcel waiting; see `State.waiting`.
    twin=Row,  # The next visit to its locker, in a ring. Mostly itself.
    place=Row,
    zone=Row,
    num_spans=Index,
    pin=Index,  # The route that it must be on, if any.
    billed_route=Index,  # The route that its parcels' move costs are counted for.
    worth=Real,  # Of its load, taking each parcel at its group's mean.
    stop_minutes=Real,
    opens=Real,  # Of the span that it uses.
    closes=Real,  # No later than `due`.
    span=Index,
    picked=Nested,  # Its returns, which are not in `load`, and have added to `room`.
    kg=Real,
    picked_kg=Real,
    ready=Real,  # The latest of its parcels.
    due=Real,
)
TRIP = layout(
    route=Row,
    rank=Index,
    depot=Index,
    length=Index,
    load=Nested,
    room=Nested,
    is_stale=Index,  # Whether the next four are out of date.
    is_barred=Index,
    driving=Real,  # In minutes of the matrix.
    km=Real,
    stop_minutes=Real,
    touched_in=Stamp,
    former_depot=Index,
    former_length=Index,
    num_returns=Index,
    is_profiled=Index,  # See `cargo.py`.
    kg=Real,  # When it leaves, as is `load`.
    max_kg=Real,
    ready=Real,  # As last timed.
)
ROUTE = layout(
    van=Row,
    num_trips=Index,
    is_used=Index,
    load=Index,  # Parcels and returns.
    room=Index,  # Those that its shift has time for; negative if it breaks a rule even empty.
    is_timed=Index,  # Whether `overrun`, `idle` and its segments are up to date; see `timing.py`.
    has_choices=Index,  # Of spans, or of a leg for the break.
    cost=Real,
    km=Real,
    spare_minutes=Real,  # Of the shift, after driving, stops and reloads but before unloading.
    idle=Real,  # Waiting and the break.
    waiting=Real,  # As its segments have it.
    overrun=Real,
    touched_in=Stamp,
    former_van=Index,
    former_num_trips=Index,
    former_spare=Index,  # Room for how many more parcels it had.
    former_idle=Real,
    overweight=Real,
)
GROUP = layout(
    cheapest=Real,  # The worth of its last parcel delivered.
    mean_worth=Real,
    hope=Real,  # While it is queued: the worth of its waiting parcels, as last counted.
    first_choice=Index,
    end_choice=Index,
    first=Index,  # Its parcels are `first:end`, of which `next:end` wait.
    next=Index,
    end=Index,
    depot=Index,
    home=Index,  # The route that its parcels were on in an earlier plan, if any.
    is_queued=Index,
    is_return=Index,
    kg=Real,
    ready=Real,
    due=Real,
)
OPTION = layout(
    group=Row,
    visit=Row,
    size=np.int16,
    rank=np.uint16,  # Its row of `shares`: the last if it counts for none.
    waiting_at=Index,
)
SHARE = layout(  # See `prices.py`.
    promised=Index,
    served=Index,
    price=Real,  # For a parcel more, while the promise is kept.
    credit=Real,  # For a parcel of this rank.
)
CHOICE = layout(option=Row, node=Row)
PARCEL = layout(worth=Real, rest=Real)  # `rest`: of this parcel and all after it in its group.
CHANGE = layout(option=Row, amount=Index)
NODE = layout(  # The parcels of one size on one visit; see `chains.py`.
    reached_in=Stamp,
    priced_in=Stamp,
    floor=Real,
    spent=Real,  # On the chain up to here.
    lack=Real,  # The kg that a parcel must have to make way.
    first_option=Index,
    end_option=Index,
    parent=Index,
    leaving=Index,
    entering=Index,
    locker_level=np.int8,
    trip_level=np.int8,
    is_route_full=np.int8,
    stage=np.int8,
    first_leg=np.int16,  # This and the next are those on which the van is too full.
    last_leg=np.int16,
)
TALLY = layout(
    transport=Real,
    penalty=Real,  # With choice costs and move costs.
    share_price=Real,  # For each parcel of `shortfall`.
    overweight=Real,  # Over all trips. There is none unless the search gives `kg_leeway`.
    kg_price=Real,
    former_transport=Real,
    former_penalty=Real,
    hope=Real,  # The worth of the queued parcels: no more than this can be gained.
    floor=Real,  # No chain costs less; see `chains.py`.
    held_until=Real,
    held_due=Real,
    change=Stamp,  # Counters that stamp records, so that marks never need clearing.
    sweep=Stamp,
    search=Stamp,
    work=Stamp,  # A measure of time that is the same in every run.
    num_touched_trips=Index,
    num_touched_routes=Index,
    num_logged=Index,
    num_reached=Index,
    num_routes=Index,
    num_trips=Index,
    shortfall=Index,
    held_trip=Index,  # See `waves.py`.
)
RULES = layout(  # A day pays only for the rules that its flags name.
    unload_minutes=Real,
    no_road=Real,
    move_cost=Real,
    least_worth=Real,
    dearest_choice=Real,
    share_bonus=Real,
    usual_kg=Real,
    kg_leeway=Real,
    patience=Stamp,  # The work for cheaper choices and other waves, in loading a whole solution.
    num_named=Index,  # Routes 1 to this one are the vans of an earlier plan.
    num_sizes=Index,
    num_lockers=Index,
    has_timing=Index,  # Opening hours, breaks or dates: the order of stops matters to their times.
    has_wages=Index,
    has_km=Index,
    has_zones=Index,
    has_reloads=Index,
    has_parcel_depots=Index,
    has_returns=Index,
    has_weights=Index,
    has_cargo=Index,  # Returns or weights.
    has_dates=Index,
    has_prices=Index,
)


class State(NamedTuple):
    rules: Record
    tally: Record
    travel: Floats
    km: Floats
    spans: Floats
    is_barred: Bools
    reload_minutes: Floats
    reload_depots: Ints
    vans: Records
    num_free: Ints
    """Of each type of van."""

    visits: Records
    trips: Records
    routes: Records
    stops: Rows
    """`stops[t, :length]` are the visits of trip `t`."""
    path: Rows
    """Its places: the depot, one for each visit, and where it ends."""
    legs: Floats
    """The minutes of the matrix from each of `path` to the next."""
    lineups: Rows
    """`lineups[r, :num_trips]` are the trips of route `r`."""
    former_stops: Rows
    former_lineups: Rows
    touched_trips: Rows
    touched_routes: Rows

    heads: Floats
    """The segment from leaving to the end of each visit, then to the start of each trip."""
    tails: Floats
    """The segment from the arrival at each visit, then at each trip's end, to being back."""
    steps: Records
    """This and the next two make a `Scheduler`."""
    labels: Records
    segments: Floats
    listed: Rows
    """Scratch space for the visits of a route."""

    spare: Floats
    """See `cargo.py`."""
    free: Ints
    """The nested room of each visit's locker."""
    taken: Ints
    shares: Records

    groups: Records
    parcels: Records
    options: Records
    choice_costs: Floats
    """Of each option. Apart from `options`, so that four of those fit a line of the cache."""
    placed: Indices
    choices: Records
    """Options in the order of their groups, the cheapest first."""
    waiting: Rows
    """From each visit's `first_option` on: its options whose group has a parcel waiting."""
    log: Records
    """The changes to `placed` since the last commit: one entry for each option."""
    logged_at: Indices
    nodes: Records
    reached: Rows
    heap: Records


class PlainState(State):
    """That of a day without the parcels' rules, for which kernels compile far sooner.

    Prices are not among these, since higher choices win ties on any day.
    """

    always_zero: ClassVar = {
        *("has_cargo", "has_weights", "has_returns", "is_return", "has_dates", "share_bonus"),
        *("by_parcel", "is_by_parcel", "kg_leeway"),
    }


def new_state(arrays: ShiftArrays) -> State:
    """No routes, and every parcel waiting."""
    num_visits, num_sizes, network = arrays.num_visits, arrays.num_sizes, network_of(arrays)
    num_options, num_groups = len(arrays.option_visit), len(arrays.group_size)
    num_routes = 1 + len(arrays.named) + min(num_visits - 1, int(arrays.van_count.sum()))
    num_trips, width = 1 + arrays.most_trips, arrays.longest_trip
    longest_lineup = min(num_trips, int(arrays.vans.trips.max(initial=1)))
    has_choices = arrays.has_breaks or arrays.num_spans.max() > 1
    option_node = arrays.option_visit * num_sizes + arrays.option_size
    node_start = np.searchsorted(option_node, np.arange(num_visits * num_sizes + 1))
    ranks = np.where(arrays.option_is_return, len(arrays.promised), arrays.option_rank)
    lockers = arrays.visit_locker[arrays.option_visit]
    by_group = np.lexsort((lockers, ranks, arrays.option_cost, arrays.option_group))
    choice_start = np.searchsorted(arrays.option_group[by_group], np.arange(num_groups + 1))
    state = (State if arrays.has_parcel_rules or arrays.has_homes else PlainState)(
        rules=_rules(arrays),
        tally=record(
            TALLY,
            penalty=arrays.worth.sum(),
            share_price=arrays.share_bonus,
            shortfall=arrays.promised.sum(),
            change=1,
        ),
        travel=network.travel,
        km=network.km,
        spans=network.spans,
        is_barred=network.is_barred,
        reload_minutes=network.reload_minutes,
        reload_depots=network.reload_depots,
        vans=arrays.vans.copy(),
        num_free=arrays.van_count.copy(),
        visits=_visits(arrays, node_start[::num_sizes]),
        trips=records(TRIP, num_trips),
        routes=records(ROUTE, num_routes),
        stops=np.zeros((num_trips, width), Row),
        path=np.zeros((num_trips, width + 2), Row),
        legs=np.zeros((num_trips, width + 1)),
        lineups=np.zeros((num_routes, longest_lineup), Row),
        former_stops=np.zeros((num_trips, width), Row),
        former_lineups=np.zeros((num_routes, longest_lineup), Row),
        touched_trips=np.zeros(num_trips, Row),
        touched_routes=np.zeros(num_routes, Row),
        heads=np.zeros((num_visits + num_trips, 4)),
        tails=np.zeros((num_visits + num_trips, 4)),
        **new_scheduler((num_visits + longest_lineup) * has_choices)._asdict(),
        listed=np.zeros(num_visits, Row),
        spare=np.zeros(((num_visits + num_trips) * arrays.has_returns, 3, num_sizes + 1)),
        free=np.array(arrays.visit_room, np.int64, order="C"),
        taken=np.zeros(num_sizes, np.int64),
        shares=records(SHARE, len(arrays.promised) + 1, promised=np.append(arrays.promised, 0)),
        groups=records(
            GROUP,
            num_groups,
            mean_worth=arrays.group_mean_worth,
            first_choice=choice_start[:-1],
            end_choice=choice_start[1:],
            first=arrays.group_start[:-1],
            next=arrays.group_start[:-1],
            end=arrays.group_start[1:],
            depot=arrays.group_depot,
            home=arrays.group_home + 1,
            is_return=arrays.group_is_return,
            kg=_weights(arrays),
            ready=arrays.group_ready,
            due=arrays.group_due,
        ),
        parcels=records(PARCEL, len(arrays.worth), worth=arrays.worth, rest=_rests(arrays)),
        options=records(
            OPTION,
            num_options,
            group=arrays.option_group,
            visit=arrays.option_visit,
            size=arrays.option_size,
            rank=ranks.clip(max=len(arrays.promised)),
            waiting_at=np.arange(num_options),
        ),
        choice_costs=np.zeros(num_options),
        placed=np.zeros(num_options, Index),
        choices=records(CHOICE, num_options, option=by_group, node=option_node[by_group]),
        waiting=np.arange(num_options, dtype=Row),
        log=records(CHANGE, num_options),
        logged_at=np.full(num_options, NONE, Index),
        nodes=records(
            NODE, num_visits * num_sizes, first_option=node_start[:-1], end_option=node_start[1:]
        ),
        reached=np.zeros(num_visits * num_sizes, Row),
        heap=new_heap(num_options + num_visits),
    )
    set_choice_costs(state, arrays.option_cost)
    return state


def set_choice_costs(state: State, costs: Floats) -> None:
    """Of each option. The tally holds again once a solution has been restored."""
    rules, state.choice_costs[:] = state.rules, costs
    rules.dearest_choice = np.ptp(np.append(costs, 0.0))
    rules.has_prices = bool(rules.dearest_choice or rules.share_bonus)


def _rules(arrays: ShiftArrays) -> Record:
    weights = _weights(arrays)[arrays.parcel_group]
    return record(
        RULES,
        unload_minutes=arrays.unload_minutes,
        no_road=network_of(arrays).no_road,
        move_cost=arrays.move_cost,
        least_worth=arrays.worth.min(initial=np.inf),
        share_bonus=arrays.share_bonus,
        patience=200_000 + 100 * len(arrays.option_visit),
        usual_kg=weights.mean(where=weights > 0) if arrays.has_weights else 1.0,
        num_named=len(arrays.named),
        num_sizes=arrays.num_sizes,
        num_lockers=arrays.num_lockers,
        has_timing=arrays.has_hours or arrays.has_breaks or arrays.has_dates,
        has_wages=arrays.vans.cost_per_paid_minute.any(),
        has_km=arrays.km.size > 0,
        has_zones=arrays.is_barred.any(),
        has_reloads=arrays.has_reloads,
        has_parcel_depots=arrays.has_parcel_depots,
        has_returns=arrays.has_returns,
        has_weights=arrays.has_weights,
        has_cargo=arrays.has_returns or arrays.has_weights,
        has_dates=arrays.has_dates,
    )


def _weights(arrays: ShiftArrays) -> Floats:
    """Capped above every van's limit, so that no absurd weight costs a running sum its digits."""
    limits = arrays.vans.max_kg
    return arrays.group_kg.clip(max=2 * limits.max(where=np.isfinite(limits), initial=0.0) + 1)


def _visits(arrays: ShiftArrays, option_start: Ints) -> Records:
    by_locker = np.argsort(arrays.visit_locker, kind="stable")
    lockers, twins = arrays.visit_locker[by_locker], np.empty_like(by_locker)
    twins[by_locker] = np.where(np.roll(lockers, -1) == lockers, np.roll(by_locker, -1), lockers)
    return records(
        VISIT,
        arrays.num_visits,
        room=padded(arrays.visit_room),
        first_option=option_start[:-1],
        end_option=option_start[1:],
        num_waiting=np.diff(option_start),
        twin=twins,
        place=arrays.visit_place,
        zone=arrays.visit_zone,
        num_spans=arrays.num_spans,
        pin=arrays.visit_pin + 1,
        stop_minutes=arrays.stop_minutes,
        opens=arrays.opens,
        closes=arrays.closes,
        span=arrays.num_spans - 1,
        due=np.inf,
    )


def _rests(arrays: ShiftArrays) -> Floats:
    after = np.append(np.cumsum(arrays.worth[::-1], dtype=np.longdouble)[::-1], 0)
    return np.asarray(after[:-1] - after[arrays.group_start[1:]][arrays.parcel_group], dtype=float)
