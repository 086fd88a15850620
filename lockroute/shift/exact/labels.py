"""The dynamic programme over walks. A label is a walk that no other beats in every respect.

Labels are made in *cells*, one after another: by load, then leaving before arriving, then by site.
Time is counted in whole ticks, all of which are zero if it is not being watched.
"""

from typing import NamedTuple

import numpy as np

from lockroute.core.heap import is_empty, new_heap, pop, push
from lockroute.core.kernel import entry, inlined, kernel
from lockroute.core.records import layout, records
from lockroute.core.types import Floats, Ints, Records

_LABEL = layout(
    cost=np.float64, parent=np.int32, load=np.int32, ticks=np.int32, memory=np.int16, site=np.int16
)
_LEAVING, _ARRIVING = 0, 1
_WORK_PER_CALL = 2_000_000
FULL = -1


class Network(NamedTuple):
    road_costs: Floats
    road_ticks: Ints
    """With the stop at the road's end."""
    unload_ticks: Ints
    """By number of parcels."""
    stop_costs: Floats
    """By site and number of parcels. They never rise with that number."""
    least_unloaded: Ints
    """With fewer a stop does not pay, and a walk that has another stop is better without it."""
    most_unloaded: Ints
    memory_after: Ints


class Labels(NamedTuple):
    pool: Records
    starts: Ints
    """Where in the pool each cell's labels start. Within a cell, their costs rise."""
    to_beat: Floats
    """By side, site, memory and ticks: the least cost with no more of either, or of load."""
    waiting_cost: Floats
    """By memory and ticks: the best candidate for the cell at hand."""
    waiting_parent: Ints
    waiting: Ints
    """How many such entries are set, and then their flat indices."""
    heap: Records
    home_cost: Floats
    """By last site, of the cheapest walk back at the depot."""
    home_label: Ints

    @property
    def num_cells(self) -> int:
        return len(self.starts) - 1


def new_pool(size: int) -> Records:
    """Its memory is only touched as labels are made."""
    return records(_LABEL, size)


def new_labels(pool: Records, most: int, num_sites: int, num_memories: int, ticks: int) -> Labels:
    """For walks of up to `most` parcels and `ticks`. Cell 0 has the empty one at the depot."""
    shape = num_memories, ticks + 1
    return Labels(
        pool=pool,
        starts=np.append(0, np.ones((2 * most + 1) * num_sites, dtype=np.int64)),
        to_beat=np.full((2, num_sites, *shape), np.inf),
        waiting_cost=np.full(shape, np.inf),
        waiting_parent=np.empty(shape, dtype=np.int64),
        waiting=np.zeros(shape[0] * shape[1] + 1, dtype=np.int64),
        heap=new_heap(shape[0] * shape[1]),
        home_cost=np.full(num_sites, np.inf),
        home_label=np.zeros(num_sites, dtype=np.int64),
    )


def trace(labels: Labels, last: int) -> tuple[Ints, Ints]:
    """The sites of the cheapest walk that ends at a site, and the parcels unloaded at each."""
    pool, label, stops = np.asarray(labels.pool), labels.home_label[last], []
    parent = pool["parent"]
    while label:
        stops.append(label)
        label = parent[parent[label]]
    leaving = pool[stops[::-1]]
    return leaving["site"].astype(np.int64), np.diff(leaving["load"], prepend=0)


@entry
def extend(labels: Labels, network: Network, cell: int) -> int:
    """Fills cells from `cell` on for a while. Returns the next one, or FULL if the pool is."""
    num_sites, work = len(labels.home_cost), 0
    while cell + 1 < len(labels.starts) and work < _WORK_PER_CALL:
        if labels.starts[cell] + len(labels.waiting) > len(labels.pool):
            return FULL
        layer, site = divmod(cell, num_sites)
        if site and layer % 2 == _ARRIVING:
            work += _drive(labels, network, layer // 2, site)
        elif site:
            work += _unload(labels, network, layer // 2, site)
        work += _admit(labels, network, cell)
        cell += 1
    return cell


@kernel
def _drive(labels: Labels, network: Network, load: int, there: int) -> int:
    """Proposes the walks that leave any site with this load. Returns the work."""
    num_sites = len(labels.home_cost)
    first = 2 * load * num_sites
    spare, work = labels.to_beat.shape[3] - 1 - network.road_ticks[there, 0], num_sites
    for site in range(num_sites):
        bar = _bar(labels, _ARRIVING, there)
        for index in range(labels.starts[first + site], labels.starts[first + site + 1]):
            label = labels.pool[index]
            cost = label.cost + network.road_costs[site, there]
            if cost >= bar:
                break
            memory = network.memory_after[there, site, label.memory]
            ticks = label.ticks + network.road_ticks[site, there]
            if (
                memory >= 0
                and ticks <= spare
                and cost < labels.to_beat[_ARRIVING, there, memory, ticks]
            ):
                _propose(labels, cost, memory, ticks, index)
            work += 1
    return int(work)


@kernel
def _unload(labels: Labels, network: Network, load: int, site: int) -> int:
    """Proposes the walks that reach this load by unloading at the site. Returns the work."""
    num_sites, work = len(labels.home_cost), 0
    spare = labels.to_beat.shape[3] - 1 - network.road_ticks[site, 0]
    for count in range(1, min(network.most_unloaded[site], load) + 1):
        if count < network.least_unloaded[site] and count < load:
            continue
        cell = (2 * (load - count) + _ARRIVING) * num_sites + site
        bar = _bar(labels, _LEAVING, site)
        for index in range(labels.starts[cell], labels.starts[cell + 1]):
            label = labels.pool[index]
            cost = label.cost + network.stop_costs[site, count]
            if cost >= bar:
                break
            ticks = label.ticks + network.unload_ticks[count]
            if ticks <= spare and cost < labels.to_beat[_LEAVING, site, label.memory, ticks]:
                _propose(labels, cost, label.memory, ticks, index)
            work += 1
    return work


@inlined
def _bar(labels: Labels, side: int, site: int) -> float:
    """The cost of a walk that has no memory and takes no ticks, and so beats every dearer one."""
    return float(min(labels.to_beat[side, site, 0, 0], labels.waiting_cost[0, 0]))


@inlined
def _propose(labels: Labels, cost: float, memory: int, ticks: int, parent: int) -> None:
    if labels.waiting_cost[memory, ticks] == np.inf:
        labels.waiting[0] += 1
        labels.waiting[labels.waiting[0]] = memory * labels.waiting_cost.shape[1] + ticks
    if cost < labels.waiting_cost[memory, ticks]:
        labels.waiting_cost[memory, ticks], labels.waiting_parent[memory, ticks] = cost, parent


@kernel
def _admit(labels: Labels, network: Network, cell: int) -> int:
    """Makes labels of the candidates that are not beaten, the cheapest first. Returns the work."""
    _, num_sites, _, num_ticks = labels.to_beat.shape
    layer, site = divmod(cell, num_sites)
    side, end, work = layer % 2, labels.starts[cell], 20 * labels.waiting[0] + 5
    for position in range(1, labels.waiting[0] + 1):
        flat = labels.waiting[position]
        push(labels.heap, labels.waiting_cost[flat // num_ticks, flat % num_ticks], flat)
    labels.waiting[0] = 0
    while not is_empty(labels.heap):
        memory, ticks = divmod(pop(labels.heap), num_ticks)
        cost, labels.waiting_cost[memory, ticks] = labels.waiting_cost[memory, ticks], np.inf
        if cost >= labels.to_beat[side, site, memory, ticks]:
            continue
        work += _set_mark(labels.to_beat, side, site, memory, ticks, cost)
        label = labels.pool[end]
        label.cost, label.parent = cost, labels.waiting_parent[memory, ticks]
        label.load, label.ticks, label.memory, label.site = layer // 2, ticks, memory, site
        if side == _LEAVING and cost + network.road_costs[site, 0] < labels.home_cost[site]:
            labels.home_cost[site], labels.home_label[site] = (
                cost + network.road_costs[site, 0],
                end,
            )
        end += 1
    labels.starts[cell + 1] = end
    return int(work)


@inlined
def _set_mark(to_beat: Floats, side: int, site: int, memory: int, ticks: int, cost: float) -> int:
    """Walks that remember as much, and are as late, must now cost less. Returns the work."""
    larger, work = memory, 0
    while larger < to_beat.shape[2]:
        later = ticks
        while later < to_beat.shape[3] and cost < to_beat[side, site, larger, later]:
            to_beat[side, site, larger, later] = cost
            later += 1
        larger, work = (larger + 1) | memory, work + 1 + later - ticks
    return work
