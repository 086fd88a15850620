"""The arrays that the kernels work on. All that changes lies in one block, which one copy saves.

Routes are linked lists of visits. Route `r` runs from visit `2r` to visit `2r + 1`, both at the
depot, so that 0 can end the list of a hub's visits and that of the unused ones.
"""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.draws import Stream, new_stream
from lockroute.core.records import layout, record, records
from lockroute.core.types import Bools, Floats, Ints, Record, Records
from lockroute.mobile.arrays import EPSILON, Arrays
from lockroute.mobile.draft import Draft, hub_demands, hub_windows
from lockroute.mobile.instance import MAX_STOPS

_NUM_NEAREST = 100

_RULES = layout(
    capacity=int,
    unload=float,
    shift=float,
    minute_cost=float,
    locker_cost=float,
    may_wait=bool,
)
# `first` and `last` bound a point's neighbours. `outward` and `homeward` are as in `Arrays`.
_POINT = layout(
    demand=int, opens=float, closes=float, outward=float, homeward=float, first=int, last=int
)
# All but `hub` describe the group of a site that is one. `owed` parcels are on no visit yet.
_SITE = layout(hub=int, demand=int, owed=int, opens=float, closes=float, visit=int)
# `leg` is the drive to the visit, and `sibling` the next visit to the same hub.
_VISIT = layout(site=int, load=int, route=int, before=int, after=int, sibling=int, leg=float)
_ROUTE = layout(length=int, minutes=float, late=float, idle=float)
_TALLY = layout(num_routes=int, unused=int, num_unused=int)
_STRETCH = np.dtype((float, 5))
# A load for the existing `visit`, or for a new one after it.
_OFFER = layout(visit=int, load=int, is_new=bool)
_DIALS = layout(
    late_price=float,  # For a minute.
    idle_price=float,
    temperature=float,
    mean_removed=float,
    blink=float,  # The chance of overlooking a place or a hub.
    greed=float,  # How much of what it could take, beyond what it must, a new visit takes.
    split_chance=float,  # Of one visit more than the parcels need.
    reach=int,  # How many places near a hub are tried for a new visit, or 0 for all.
    patience=float,  # From 0 to 1: how far the price of idling is waived while stops are to come.
    stamp=int,
    num_offered=int,
    num_pooled=int,
    num_late=int,  # Iterations that ended so.
    num_idle=int,
    best_cost=float,
    best_fault=float,
)


class State(NamedTuple):
    rules: Record
    points: Records
    travel: Floats
    inbound: Floats
    """The transpose of `travel`, so that the drives to one site lie together in memory."""
    may_cover: Bools
    neighbours: Ints
    nearest: Ints
    """For each site, the closest others by road."""

    memory: Ints
    """Holds the six arrays that follow."""
    sites: Records
    visits: Records
    heads: Floats
    """The stretch from the depot up to and including each visit."""
    tails: Floats
    routes: Records
    tally: Record
    saved: Ints
    best: Ints

    dials: Record
    stream: Stream
    stamps: Ints
    """A route is ruled out for the task in hand if it bears the current stamp."""
    offers: Records
    """Two rows: the best offer so far, and the one being made."""
    pool: Ints
    """The sites that wait for a hub or for visits."""
    keys: Floats
    gaps: Ints
    """Scratch space, like `keys`."""


def new_state(arrays: Arrays, rng: np.random.Generator, num_routes: int, num_stops: int) -> State:
    """A state without hubs, with room for so many routes (if the fleet has them) and stops."""
    district, fleet, size = arrays.district, arrays.district.fleet, len(arrays.demand)
    num_routes = num_routes if fleet.count is None else min(fleet.count, num_routes)
    num_visits = 2 * num_routes + num_stops
    memory, (sites, visits, heads, tails, routes, tally) = _block(
        (_SITE, size),
        (_VISIT, num_visits),
        (_STRETCH, num_visits),
        (_STRETCH, num_visits),
        (_ROUTE, num_routes),
        (_TALLY, 1),
    )
    # A leg that outlasts the shift is as impossible as one without a road.
    too_long = 2 * fleet.shift_minutes + 1
    travel = np.minimum(district.travel, too_long, order="C")
    travel[0, 0] = 0
    nearest = _nearest(travel)
    if district.stay_parked:
        travel[1:, 1:] = too_long
    bounds = np.concatenate([[0], arrays.may_cover.sum(axis=1).cumsum()])
    state = State(
        rules=record(
            _RULES,
            capacity=fleet.capacity,
            unload=district.unload_minutes,
            shift=fleet.shift_minutes,
            minute_cost=fleet.cost_per_minute,
            locker_cost=arrays.locker_cost,
            may_wait=district.allow_waiting,
        ),
        points=records(
            _POINT,
            size,
            demand=arrays.demand,
            opens=arrays.windows[:, 0],
            closes=np.minimum(arrays.windows[:, 1], too_long),
            outward=np.minimum(arrays.outward, too_long),
            homeward=np.minimum(arrays.homeward, too_long),
            first=bounds[:-1],
            last=bounds[1:],
        ),
        travel=travel,
        inbound=travel.T.copy(),
        may_cover=arrays.may_cover,
        neighbours=np.nonzero(arrays.may_cover)[1].copy(),
        nearest=nearest,
        memory=memory,
        sites=sites,
        visits=visits,
        heads=heads,
        tails=tails,
        routes=routes,
        tally=tally[0],
        saved=memory.copy(),
        best=memory.copy(),
        dials=record(_DIALS, greed=1, best_fault=math.inf),
        stream=new_stream(rng),
        stamps=np.zeros(num_routes, dtype=np.int64),
        offers=records(_OFFER, 2 * num_routes).reshape(2, -1),
        pool=np.zeros(2 * size, dtype=np.int64),
        keys=np.zeros(2 * size),
        gaps=np.zeros(2 * num_visits, dtype=np.int64),
    )
    put(state, arrays, Draft(np.zeros(size, dtype=np.int64), []))
    return state


def put(state: State, arrays: Arrays, draft: Draft) -> None:
    """Replaces what the state holds. The routes are left for `retime` to time."""
    state.memory[:] = 0
    sites, visits, num_ends = state.sites, state.visits, 2 * len(state.routes)
    sites.hub, sites.demand = draft.cover, hub_demands(arrays, draft.cover)
    opens, closes = hub_windows(arrays, draft.cover).T
    sites.owed, sites.opens = sites.demand, opens
    sites.closes = np.minimum(closes, state.points.closes)
    ends = np.arange(num_ends)
    visits.route[ends], visits.before[ends], visits.after[ends] = ends // 2, ends ^ 1, ends ^ 1
    state.heads[ends, 1] = state.tails[ends, 1] = state.rules.shift
    visits.sibling[num_ends:-1] = np.arange(num_ends + 1, len(visits))
    new = num_ends
    for route, tour in enumerate(draft.tours):
        before, end = 2 * route, 2 * route + 1
        for hub, load in tour:
            visits[new] = hub, load, route, before, end, sites.visit[hub], 0.0
            visits.after[before] = visits.before[end] = sites.visit[hub] = new
            sites.owed[hub] -= load
            before, new = new, new + 1
        state.routes.length[route] = len(tour)
    tally = state.tally
    tally.num_routes, tally.unused, tally.num_unused = len(draft.tours), new, len(visits) - new


def taken(state: State) -> Draft:
    visits, tours = state.visits, []
    hubs, loads, following = visits.site.tolist(), visits.load.tolist(), visits.after.tolist()
    for route in np.flatnonzero(state.routes.length).tolist():
        tour, visit = [], following[2 * route]
        while hubs[visit]:
            tour.append((hubs[visit], loads[visit]))
            visit = following[visit]
        tours.append(tour)
    return Draft(np.array(state.sites.hub), tours)


class Units(NamedTuple):
    """Costs that temperatures and penalties are multiples of, so that cents and euros agree."""

    hop: float
    """Of the drive from a point to one of its neighbours."""
    minute: float
    """Of a minute of a locker's day."""


def unit_costs(state: State) -> Units:
    rules = state.rules
    minute = float(rules.minute_cost + rules.locker_cost / max(rules.shift, 1.0)) or 1.0
    hops = np.take_along_axis(state.travel, state.nearest[:, :8], axis=1)
    hops = hops[(hops > 0) & (hops <= rules.shift)]
    hop = float(np.median(hops)) if len(hops) else 1.0
    return Units(max(minute * hop, rules.locker_cost / 20), minute)


def stops_without_walking(arrays: Arrays) -> int:
    """The stops that visit every point itself. The end of the shift may cap a load."""
    district, fleet = arrays.district, arrays.district.fleet
    loads = np.full(len(arrays.demand), float(fleet.capacity))
    if district.unload_minutes:
        spare = fleet.shift_minutes - arrays.homeward
        spare -= np.maximum(arrays.outward, arrays.windows[:, 0])
        in_time = np.floor((spare + EPSILON) / district.unload_minutes)
        loads = np.where(in_time >= 1, np.minimum(loads, in_time), loads)
    return int(min(np.ceil(arrays.demand / loads).sum(), 2 * MAX_STOPS))


def _nearest(travel: Floats) -> Ints:
    apart = (travel + travel.T)[:, 1:]
    np.fill_diagonal(apart[1:], -1)
    count = min(_NUM_NEAREST, apart.shape[1])
    some = np.argpartition(apart, count - 1, axis=1)[:, :count]
    order = np.take_along_axis(apart, some, axis=1).argsort(axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(some, order, axis=1) + 1)


def _block(*parts: tuple[np.dtype[np.void], int]) -> tuple[Ints, list[Records]]:
    """A block of memory, and arrays of the given types and lengths that lie in it."""
    ends = np.cumsum([kind.itemsize * length // 8 for kind, length in parts])
    memory = np.zeros(ends[-1], dtype=np.int64)
    pieces = zip(np.split(memory, ends[:-1]), parts, strict=True)
    views = [np.frombuffer(piece, kind) for piece, (kind, _) in pieces]
    return memory, [view.view(np.recarray) if view.dtype.names else view for view in views]
