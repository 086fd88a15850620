"""What a general solver is given, and what it gives back. Imports nothing of lockroute's."""

from importlib import import_module
from typing import NamedTuple

import numpy as np


class Job(NamedTuple):
    """Parcels that go to one site together, or not at all."""

    site: int
    load: list[int]
    """Entry `k` counts the parcels of size `k` and larger."""
    service: int
    prize: int | None
    """None if it is required."""


class Vehicle(NamedTuple):
    count: int
    room: list[int]
    fixed_cost: int
    unit_cost: int
    shift: int | None
    """None if it can never bind."""


class Trip(NamedTuple):
    vehicle: int
    jobs: list[int]


class Routing(NamedTuple):
    """Times and costs are whole numbers, as both solvers need. Site 0 is the depot."""

    travel: np.ndarray
    vehicles: list[Vehicle]
    jobs: list[Job]
    choices: list[list[int]]
    """Sets of jobs, of which at most one is done."""
    start: list[Trip] | None = None


def call(solver: str, routing: Routing | None, seconds: float, seed: int) -> list[Trip]:
    """Without a routing, it only imports the solver."""
    route = import_module(f"peer.with_{solver}").route
    return [] if routing is None else route(routing, seconds, seed)
