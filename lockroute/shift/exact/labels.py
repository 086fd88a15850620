"""The dynamic programme over walks. A label is the cheapest walk with a load, site and memory."""

from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import entry, inlined, kernel
from lockroute.core.types import Floats, Ints

_DEPOT = -1


class Network(NamedTuple):
    road_costs: Floats
    stop_costs: Floats
    """By site and number of parcels unloaded. They never rise with that number."""
    least_unloaded: Ints
    """With fewer a stop does not pay, and a walk that has another stop is better without it."""
    most_unloaded: Ints
    memory_after: Ints


class Labels(NamedTuple):
    cost: Floats
    """By load, site and memory, on leaving the site."""
    parent: Ints
    """The flat index of the label at the stop before."""
    arrival_cost: Floats
    """By site and memory, for the load at hand."""
    arrival_parent: Ints
    to_beat: Floats
    """On leaving and on arriving: the least cost with no more load and no more memory."""
    home_cost: Floats
    """By load and last site, back at the depot."""
    home_memory: Ints


def new_labels(num_loads: int, num_sites: int, num_memories: int) -> Labels:
    shape = num_loads, num_sites, num_memories
    return Labels(
        cost=np.empty(shape),
        parent=np.empty(shape, dtype=np.int32),
        arrival_cost=np.empty(shape[1:]),
        arrival_parent=np.empty(shape[1:], dtype=np.int32),
        to_beat=np.empty((2, *shape[1:])),
        home_cost=np.empty(shape[:2]),
        home_memory=np.empty(shape[:2], dtype=np.int32),
    )


def trace(labels: Labels, load: int, site: int) -> Ints:
    """The sites of the walk at `home_cost[load, site]`, last first."""
    _, num_sites, num_memories = labels.cost.shape
    label, sites = (
        int((load * num_sites + site) * num_memories + labels.home_memory[load, site]),
        [],
    )
    while label != _DEPOT:
        sites.append(label // num_memories % num_sites)
        label = labels.parent.item(label)
    return np.array(sites)


@entry
def extend(labels: Labels, network: Network, first: int, end: int, most: int) -> None:
    """Extends the walks with loads `first:end`, up to a load of `most`. Load 0 starts afresh."""
    for load in range(first, end):
        if load == 0:
            _start(labels, network, most)
        else:
            _drive(labels, network, load)
            _unload(labels, network, load, most)


@kernel
def _start(labels: Labels, network: Network, most: int) -> None:
    labels.cost.fill(np.inf)
    labels.arrival_cost.fill(np.inf)
    labels.to_beat.fill(np.inf)
    labels.home_cost.fill(np.inf)
    for site in range(1, len(network.road_costs)):
        for load in range(1, min(network.most_unloaded[site], most) + 1):
            labels.cost[load, site, 0] = (
                network.road_costs[0, site] + network.stop_costs[site, load]
            )
            labels.parent[load, site, 0] = _DEPOT


@kernel
def _drive(labels: Labels, network: Network, load: int) -> None:
    _, num_sites, num_memories = labels.cost.shape
    for site in range(1, num_sites):
        for memory in range(num_memories):
            cost = labels.cost[load, site, memory]
            if not _beats(labels.to_beat, 0, site, memory, cost):
                continue
            if cost + network.road_costs[site, 0] < labels.home_cost[load, site]:
                labels.home_cost[load, site] = cost + network.road_costs[site, 0]
                labels.home_memory[load, site] = memory
            label = (load * num_sites + site) * num_memories + memory
            for there in range(1, num_sites):
                after = network.memory_after[site, memory, there]
                arrival = cost + network.road_costs[site, there]
                if after >= 0 and arrival < labels.arrival_cost[there, after]:
                    labels.arrival_cost[there, after] = arrival
                    labels.arrival_parent[there, after] = label


@kernel
def _unload(labels: Labels, network: Network, load: int, most: int) -> None:
    _, num_sites, num_memories = labels.cost.shape
    for site in range(1, num_sites):
        largest = min(network.most_unloaded[site], most - load)
        for memory in range(num_memories):
            arrival = labels.arrival_cost[site, memory]
            if not _beats(labels.to_beat, 1, site, memory, arrival):
                continue
            for count in range(network.least_unloaded[site], largest + 1):
                cost = arrival + network.stop_costs[site, count]
                if cost < labels.cost[load + count, site, memory]:
                    labels.cost[load + count, site, memory] = cost
                    labels.parent[load + count, site, memory] = labels.arrival_parent[site, memory]


@inlined
def _beats(to_beat: Floats, side: int, site: int, memory: int, cost: float) -> bool:
    """Whether no label dominates this one, which then sets the mark for all larger memories."""
    if cost >= to_beat[side, site, memory]:
        return False
    larger = memory
    while larger < to_beat.shape[2]:
        to_beat[side, site, larger] = min(to_beat[side, site, larger], cost)
        larger = (larger + 1) | memory
    return True
