"""Routes with OR-Tools' guided local search. Costs are given as arrays, so no Python is called."""

import time

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from peer.routing import Routing, Trip


def route(routing: Routing, seconds: float, seed: int) -> list[Trip]:
    """The search takes no seed, so the seed shuffles the jobs."""
    deadline = time.perf_counter() + seconds
    order = np.random.default_rng(seed).permutation(len(routing.jobs)).tolist()
    kinds = [kind for kind, each in enumerate(routing.vehicles) for _ in range(each.count)]
    nodes = pywrapcp.RoutingIndexManager(1 + len(order), len(kinds), 0)
    model = _model(routing, order, kinds, nodes)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(max(1, int(1000 * (deadline - time.perf_counter()))))
    solution = model.SolveWithParameters(settings)

    trips = []
    for vehicle, kind in enumerate(kinds if solution else []):
        jobs, index = [], model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            jobs.append(order[nodes.IndexToNode(index) - 1])
        trips.append(Trip(kind, jobs))
    return trips


def _model(
    routing: Routing, order: list[int], kinds: list[int], nodes: pywrapcp.RoutingIndexManager
) -> pywrapcp.RoutingModel:
    model, jobs = pywrapcp.RoutingModel(nodes), [routing.jobs[job] for job in order]
    vehicles = [routing.vehicles[kind] for kind in kinds]
    sites = [0, *(job.site for job in jobs)]
    travel = routing.travel[np.ix_(sites, sites)]
    costs = [model.RegisterTransitMatrix((x.unit_cost * travel).tolist()) for x in routing.vehicles]
    for vehicle, kind in enumerate(kinds):
        model.SetArcCostEvaluatorOfVehicle(costs[kind], vehicle)
        model.SetFixedCostOfVehicle(vehicles[vehicle].fixed_cost, vehicle)
    for size in range(len(vehicles[0].room)):
        loads = model.RegisterUnaryTransitVector([0, *(job.load[size] for job in jobs)])
        room = [vehicle.room[size] for vehicle in vehicles]
        model.AddDimensionWithVehicleCapacity(loads, 0, room, True, f"size {size}")
    if any(vehicle.shift is not None for vehicle in vehicles):
        service = np.array([0, *(job.service for job in jobs)])
        times = model.RegisterTransitMatrix((travel + service[:, None]).tolist())
        shifts = [2**40 if vehicle.shift is None else vehicle.shift for vehicle in vehicles]
        model.AddDimensionWithVehicleCapacity(times, 0, shifts, True, "time")

    index_of = {job: nodes.NodeToIndex(node) for node, job in enumerate(order, 1)}
    alone = set(order).difference(*routing.choices)
    for choice in [*routing.choices, *([job] for job in sorted(alone))]:
        prize = routing.jobs[choice[0]].prize
        model.AddDisjunction([index_of[job] for job in choice], -1 if prize is None else prize)
    return model
