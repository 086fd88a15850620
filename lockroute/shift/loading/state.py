"""The state that kernels work on: routes, their loading, and the means to undo a change.

Route 0 is `NOWHERE`. A site that is taken off its route keeps its parcels there, so that
moving a locker costs nothing until a van turns out to be too full.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lockroute.core.heap import new_heap
from lockroute.core.records import layout, record, records
from lockroute.core.types import Floats, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.instance import MAX_SIZES

NOWHERE = 0
NONE = -1

Index, Stamp, Real = np.int32, np.int64, np.float64
Nested = (np.int32, MAX_SIZES)
Indices = NDArray[np.int32]

SITE = layout(
    route=Index,
    position=Index,
    load=Nested,
    room=Nested,
    first_option=Index,
    end_option=Index,
    num_waiting=Index,  # Its options whose group has a parcel waiting; see `State.waiting`.
    pin=Index,  # The route that it must be on, if any.
    billed_route=Index,  # The route that its parcels' move costs are counted for.
    worth=Real,  # Of its load, taking each parcel at its group's mean.
    stop_minutes=Real,
    opens=Real,
    closes=Real,
    departure=Real,  # The earliest, with opening hours only.
    deadline=Real,  # The latest start that keeps the rest of the route on time; likewise.
)
ROUTE = layout(
    van=Index,
    length=Index,
    load=Nested,
    room=Nested,  # Entry 0 also counts the time left for unloading; negative if there is none.
    cost=Real,
    stop_minutes=Real,
    spare_minutes=Real,  # Of the shift, after driving and stops but before unloading.
    touched_in=Stamp,
    former_van=Index,
    former_length=Index,
    former_spare=Index,  # Room for how many more parcels it had.
)
VAN = layout(room=Nested, fixed_cost=Real, cost_per_minute=Real, shift_minutes=Real, num_free=Index)
GROUP = layout(
    cheapest=Real,  # The worth of its last parcel delivered.
    mean_worth=Real,
    hope=Real,  # While it is queued: the worth of its waiting parcels, as last counted.
    first_choice=Index,
    end_choice=Index,
    first=Index,  # Its parcels are `first:end`, of which `next:end` wait.
    next=Index,
    end=Index,
    home=Index,  # The route that its parcels were on in an earlier plan, if any.
    is_queued=Index,
)
OPTION = layout(group=Index, site=Index, size=Index, waiting_at=Index)
CHOICE = layout(option=Index, node=Index)
PARCEL = layout(worth=Real, rest=Real)  # `rest`: of this parcel and all after it in its group.
CHANGE = layout(option=Index, amount=Index)
NODE = layout(  # The parcels of one size at one site; see `chains.py`.
    reached_in=Stamp,
    priced_in=Stamp,
    floor=Real,
    first_option=Index,
    end_option=Index,
    parent=Index,
    leaving=Index,
    entering=Index,
    van_level=Index,
)
TALLY = layout(
    transport=Real,
    penalty=Real,
    former_transport=Real,
    former_penalty=Real,
    hope=Real,  # The worth of the queued parcels: no more than this can be gained.
    floor=Real,  # No chain costs less; see `chains.py`.
    change=Stamp,  # Counters that stamp records, so that marks never need clearing.
    sweep=Stamp,
    search=Stamp,
    work=Stamp,  # A measure of time that is the same in every run.
    num_touched=Index,
    num_logged=Index,
    num_reached=Index,
    num_routes=Index,
)
RULES = layout(
    unload_minutes=Real,
    no_road=Real,  # Longer than any shift: lets a search pass through routes that lack a road.
    move_cost=Real,
    least_worth=Real,
    num_named=Index,  # Routes 1 to this one are the vans of an earlier plan.
    num_sizes=Index,
    has_hours=Index,
)


class State(NamedTuple):
    rules: Record
    tally: Record
    travel: Floats
    sites: Records
    routes: Records
    stops: Indices
    """`stops[r, :length]` are the sites of route `r`, and a 0 follows them."""
    legs: Floats
    """The minutes to each of `stops` from the one before, the last 0 included."""
    former_stops: Indices
    touched: Indices
    vans: Records
    groups: Records
    parcels: Records
    options: Records
    placed: Indices
    choices: Records
    """Options in the order of their groups."""
    waiting: Indices
    """From each site's `first_option` on: its options whose group has a parcel waiting."""
    log: Records
    """The changes to `placed` since the last commit: one entry for each option."""
    logged_at: Indices
    nodes: Records
    reached: Indices
    heap: Records


def new_state(arrays: ShiftArrays) -> State:
    """No routes, and every parcel waiting."""
    num_sites, num_sizes = arrays.num_sites, arrays.num_sizes
    num_options, num_groups = len(arrays.option_site), len(arrays.group_size)
    num_routes = 1 + len(arrays.named) + min(num_sites - 1, int(arrays.van_count.sum()))
    option_node = arrays.option_site * num_sizes + arrays.option_size
    node_start = np.searchsorted(option_node, np.arange(num_sites * num_sizes + 1))
    site_start = node_start[::num_sizes]
    by_group = np.argsort(arrays.option_group, kind="stable")
    choice_start = np.searchsorted(arrays.option_group[by_group], np.arange(num_groups + 1))
    travel = arrays.travel.view()
    travel.setflags(write=False)  # Numba compiles anew for arrays that differ in this.
    return State(
        rules=record(
            RULES,
            unload_minutes=arrays.unload_minutes,
            no_road=2 * arrays.shift_minutes.max(initial=0) + 1,
            move_cost=arrays.move_cost,
            least_worth=arrays.worth.min(initial=np.inf),
            num_named=len(arrays.named),
            num_sizes=num_sizes,
            has_hours=arrays.has_hours,
        ),
        tally=record(TALLY, penalty=arrays.worth.sum(), change=1),
        travel=travel,
        sites=records(
            SITE,
            num_sites,
            room=_padded(arrays.site_room),
            first_option=site_start[:-1],
            end_option=site_start[1:],
            num_waiting=np.diff(site_start),
            pin=arrays.site_pin + 1,
            stop_minutes=arrays.stop_minutes,
            opens=arrays.opens,
            closes=arrays.closes,
        ),
        routes=records(ROUTE, num_routes),
        stops=np.zeros((num_routes, num_sites + 1), Index),
        legs=np.zeros((num_routes, num_sites + 1)),
        former_stops=np.zeros((num_routes, num_sites + 1), Index),
        touched=np.zeros(num_routes, Index),
        vans=records(
            VAN,
            len(arrays.van_count),
            room=_padded(arrays.van_room),
            fixed_cost=arrays.fixed_cost,
            cost_per_minute=arrays.cost_per_minute,
            shift_minutes=arrays.shift_minutes,
            num_free=arrays.van_count,
        ),
        groups=records(
            GROUP,
            num_groups,
            mean_worth=arrays.group_mean_worth,
            first_choice=choice_start[:-1],
            end_choice=choice_start[1:],
            first=arrays.group_start[:-1],
            next=arrays.group_start[:-1],
            end=arrays.group_start[1:],
            home=arrays.group_home + 1,
        ),
        parcels=records(PARCEL, len(arrays.worth), worth=arrays.worth, rest=_rests(arrays)),
        options=records(
            OPTION,
            num_options,
            group=arrays.option_group,
            site=arrays.option_site,
            size=arrays.option_size,
            waiting_at=np.arange(num_options),
        ),
        placed=np.zeros(num_options, Index),
        choices=records(CHOICE, num_options, option=by_group, node=option_node[by_group]),
        waiting=np.arange(num_options, dtype=Index),
        log=records(CHANGE, num_options),
        logged_at=np.full(num_options, NONE, Index),
        nodes=records(
            NODE, num_sites * num_sizes, first_option=node_start[:-1], end_option=node_start[1:]
        ),
        reached=np.zeros(num_sites * num_sizes, Index),
        heap=new_heap(num_options + num_sites),
    )


def _padded(room: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.pad(room, ((0, 0), (0, MAX_SIZES - room.shape[1])))


def _rests(arrays: ShiftArrays) -> Floats:
    after = np.append(np.cumsum(arrays.worth[::-1], dtype=np.longdouble)[::-1], 0)
    return np.asarray(after[:-1] - after[arrays.group_start[1:]][arrays.parcel_group], dtype=float)
