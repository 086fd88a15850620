"""Routes with PyVRP's iterated local search, at its default settings."""

import time
import warnings

import pyvrp

from peer.routing import Routing, Trip


def route(routing: Routing, seconds: float, seed: int) -> list[Trip]:
    deadline = time.perf_counter() + seconds
    warnings.simplefilter("ignore")
    data, start = _data(routing), None
    if routing.start is not None:
        trips = [pyvrp.Route(data, x.jobs, x.vehicle) for x in routing.start if x.jobs]
        start = pyvrp.Solution(data, trips)
    result = pyvrp.solve(
        data,
        lambda _: time.perf_counter() > deadline,
        seed,
        collect_stats=False,
        initial_solution=start,
    )
    return [
        Trip(each.vehicle_type(), [visit.idx for visit in each if visit.is_client()])
        for each in result.best.routes()
    ]


def _data(routing: Routing) -> pyvrp.ProblemData:
    choice_of = {job: index for index, jobs in enumerate(routing.choices) for job in jobs}
    is_timed = any(vehicle.shift is not None for vehicle in routing.vehicles)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in routing.travel],
        clients=[
            pyvrp.Client(
                job.site,
                delivery=job.load,
                service_duration=job.service,
                prize=job.prize or 0,
                required=job.prize is None and index not in choice_of,
                group=choice_of.get(index),
            )
            for index, job in enumerate(routing.jobs)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                vehicle.count,
                vehicle.room,
                fixed_cost=vehicle.fixed_cost,
                unit_distance_cost=vehicle.unit_cost,
                **({} if vehicle.shift is None else {"shift_duration": vehicle.shift}),
            )
            for vehicle in routing.vehicles
        ],
        distance_matrices=[routing.travel],
        duration_matrices=[routing.travel * is_timed],
        groups=[
            pyvrp.ClientGroup(jobs, required=routing.jobs[jobs[0]].prize is None)
            for jobs in routing.choices
        ],
    )
