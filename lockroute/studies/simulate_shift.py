"""Replications of the simulation of shifts."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial

from lockroute.api import solve
from lockroute.core.arguments import checked
from lockroute.core.errors import InputError
from lockroute.core.fields import PositiveCount
from lockroute.core.listening import Listener, ProgressOption, listening
from lockroute.core.plan import Plan
from lockroute.core.recipe import Chain, Recipe, describe, resolve
from lockroute.core.solver import Request
from lockroute.files.disk import PathLike
from lockroute.kinds import problem_of
from lockroute.shift.generator import Alternatives, Flexibility
from lockroute.shift.instance import Shift
from lockroute.shift.simulation.demand import Demand
from lockroute.shift.simulation.measures import Ledger
from lockroute.shift.simulation.scenario import COLLECTION, Popularity, Scenario
from lockroute.shift.simulation.world import operate
from lockroute.shift.tsp.cache import TspCache
from lockroute.studies.runner import Runner
from lockroute.studies.shift_simulation import ShiftSimulation
from lockroute.studies.task import Row, Task

_SHARE_OF_A_SOLVE = 0.25  # Of its default time: 0.6 s a shift for 40 lockers.


def simulate(
    network: Shift,
    *,
    shifts: int = 40,
    arrivals: float | None = None,
    flexibility: Flexibility | None = None,
    alternatives: Alternatives = "scattered",
    popularity: Popularity = "uniform",
    first_penalty: float | None = None,
    penalty_growth: float | None = None,
    collection: Sequence[float] = COLLECTION,
    new_returns: float | None = None,
    method: Recipe = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    replications: int = 1,
    store: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: ProgressOption = None,
) -> ShiftSimulation:
    """Parcels arrive, are planned and delivered shift by shift, and are collected.

    Args:
        network: Its `free` counts are the sizes of the empty lockers. Its parcels and
            returns are not planned: they are the sample for new ones, and for the defaults below.
        shifts: How many.
        arrivals: The mean number of new parcels before each. By default, as in the sample.
        flexibility: How many lockers recipients accept. By default, as in the sample.
        alternatives: Whether further lockers are anywhere, or among the five nearest to the first.
        popularity: Whether first lockers are all equally likely, or as likely as in the sample.
        first_penalty: For leaving a new parcel behind. By default the sample's mean.
        penalty_growth: Added for each shift that it has waited. By default `first_penalty`.
        collection: The chances that a parcel is collected 0, 1, 2, ... shifts after delivery.
        new_returns: The mean number of returns before each shift. By default, as in the sample.
        method, seconds, iterations: For each shift, as for `solve`. The default time is a
            quarter of that of `solve`.
        seed: Scenarios with one seed see the same parcels.
        replications: Independent runs, from two of which on there are confidence intervals.
        store, jobs, scheduler, retry, progress: As for `run`. A run is one replication.
    """
    scenario = Scenario(
        shifts=shifts,
        arrivals=arrivals,
        flexibility=flexibility,
        alternatives=alternatives,
        popularity=popularity,
        first_penalty=first_penalty,
        penalty_growth=penalty_growth,
        collection=collection,  # type: ignore[arg-type]
        new_returns=new_returns,
    ).completed(network)
    replications = checked(PositiveCount, replications, "replications")
    problem = problem_of(network)
    if seconds is None and iterations is None:
        seconds = _SHARE_OF_A_SOLVE * problem.default_seconds(network)
    asked = Request(seconds=seconds, iterations=iterations, seed=seed)
    chains = resolve(method, problem)
    planner = _Planner([Chain(*chain) for chain in chains], asked.seconds, asked.iterations)

    runner = Runner(store=store, jobs=jobs, scheduler=scheduler, retry=retry)
    with runner, listening(progress, "shifts") as listener:
        tally = _Tally(listener, scenario.shifts)
        on_shift = tally.on_shift if runner.is_here else None
        make = partial(_Replication, network, scenario, planner, asked.seed, on_shift=on_shift)
        tasks = [
            Task(_Replication.run, {"self": make(number)}, {"replication": number})
            for number in range(1, replications + 1)
        ]
        rows = runner.run(tasks, tally.on_replication)
    if all("error" in row for row in rows):
        raise InputError(f"the simulation failed: {rows[0]['error']}")
    settings = asdict(scenario) | {
        "method": ",".join(describe(chain, problem) for chain in chains),
        "seconds": asked.seconds,
        "iterations": asked.iterations,
        "seed": asked.seed,
    }
    return ShiftSimulation(network.name, settings, rows)


@dataclass(frozen=True)
class _Planner:
    chains: list[Chain]
    seconds: float | None
    iterations: int | None

    def __call__(self, shift: Shift, seed: int) -> Plan:
        return solve(
            shift, self.chains, seconds=self.seconds, iterations=self.iterations, seed=seed, jobs=1
        ).plan

    def tours_since_last_asked(self) -> Row:
        """Nothing for methods that have no cache of tours. Resets the counts of the others."""
        methods = (method for chain in self.chains for method in chain.methods)
        held = (getattr(method, "cache", None) for method in methods)
        counts = Counter[str]()
        for cache in (each for each in held if isinstance(each, TspCache)):
            counts.update(tours_solved=cache.misses, tours_reused=cache.hits)
            cache.misses = cache.hits = 0
        return dict(counts)


@dataclass(frozen=True)
class _Replication:
    network: Shift
    scenario: Scenario
    planner: _Planner
    seed: int
    number: int
    on_shift: Callable[[int], None] | None = field(default=None, compare=False)

    def run(self) -> Row:
        """One copy of the methods plans all shifts, and so keeps its tours between them."""
        demand = Demand(self.network, self.scenario, self.seed, self.number)
        planner = copy.deepcopy(self.planner)
        ledger = Ledger(self.network, has_returns=bool(self.scenario.new_returns))
        for turn in operate(self.network, self.scenario, demand, planner):
            ledger.enter(turn, planner.tours_since_last_asked())
            if self.on_shift is not None:
                self.on_shift(turn.number)
        return ledger.measures() | {"per_shift": ledger.rows()}


@dataclass
class _Tally:
    """Counts progress in shifts, of which only those run in this process are heard one by one."""

    listener: Listener
    shifts: int
    done: int = 0
    total: int = 0

    def on_replication(self, done: int, total: int) -> None:
        self.done, self.total = done * self.shifts, total * self.shifts
        self.listener(self.done, self.total)

    def on_shift(self, number: int) -> None:
        self.listener(self.done + number, self.total)
