"""The depot and the lockers from shift to shift."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from lockroute.core.errors import InputError
from lockroute.core.fields import MAX_NUMBER
from lockroute.core.plan import Plan
from lockroute.shift.instance import LIMITS, Parcel, Shift
from lockroute.shift.simulation.demand import Cohort, Demand
from lockroute.shift.simulation.scenario import Scenario


class Sent(NamedTuple):
    """What stays the same about a parcel while it waits."""

    shift: int
    position: int
    """Within the cohort of that shift."""
    num_accepted: int
    depot: str | None


class Held(NamedTuple):
    parcel: str
    locker: str
    compartment: str


@dataclass(frozen=True, kw_only=True)
class Turn:
    """One shift: what there was to plan, the plan, and what was collected before the next."""

    number: int
    shift: Shift
    plan: Plan
    offered: list[Sent]
    delivered: list[Sent]
    collected: list[Held]


def operate(
    network: Shift, scenario: Scenario, demand: Demand, planner: Callable[[Shift, int], Plan]
) -> Iterator[Turn]:
    """Starts with empty lockers and an empty depot. `planner` is given a shift and a seed."""
    world = _World(network, scenario, demand)
    for number in range(1, scenario.shifts + 1):
        world.receive(number)
        shift, offered = world.to_plan(number), list(world.waiting.values())
        plan = planner(shift, demand.planning_seed(number))
        delivered = world.deliver(plan, number)
        yield Turn(
            number=number,
            shift=shift,
            plan=plan,
            offered=offered,
            delivered=delivered,
            collected=world.collect(number),
        )


class _World:
    def __init__(self, network: Shift, scenario: Scenario, demand: Demand) -> None:
        self.network, self.scenario, self.demand = network, scenario, demand
        self.cohorts: dict[int, Cohort] = {}
        self.waiting: dict[str, Sent] = {}
        self.free = {locker.id: Counter(locker.free) for locker in network.lockers}
        self.collected_after: defaultdict[int, list[Held]] = defaultdict(list)

    def receive(self, number: int) -> None:
        self.cohorts = {x.shift: self.cohorts[x.shift] for x in self.waiting.values()}
        self.cohorts[number] = cohort = self.demand.cohort(number)
        traits = zip(cohort.num_accepted.tolist(), self.demand.depots(cohort), strict=True)
        for position, (num_accepted, depot) in enumerate(traits):
            self.waiting[f"{number}-{position + 1}"] = Sent(number, position, num_accepted, depot)
        if len(self.waiting) > LIMITS["parcels"]:
            raise InputError(
                f"{len(self.waiting):,} parcels wait before shift {number}, and the limit is "
                f"{LIMITS['parcels']:,}: simulate fewer shifts or fewer arrivals"
            )

    def to_plan(self, number: int) -> Shift:
        """Every recipient chooses anew, and the penalty has grown with each shift of waiting."""
        names, sizes = [locker.id for locker in self.network.lockers], self.network.sizes
        choices = {x: self.demand.choices(each, number) for x, each in self.cohorts.items()}
        first, growth = self.scenario.first_penalty or 0, self.scenario.penalty_growth or 0
        parcels = [
            Parcel(
                name,
                sizes[self.cohorts[shift].size[position]],
                [names[index] for index in choices[shift][position, :num_accepted].tolist()],
                min(first + growth * (number - shift), MAX_NUMBER),
                depot=depot,
            )
            for name, (shift, position, num_accepted, depot) in self.waiting.items()
        ]
        lockers = [replace(x, free=dict(self.free[x.id])) for x in self.network.lockers]
        return replace(self.network, lockers=lockers, parcels=parcels)

    def deliver(self, plan: Plan, number: int) -> list[Sent]:
        """A parcel holds the compartment that the plan gives it, which may be of a larger size."""
        delivered = []
        for stop in (stop for route in plan.routes for stop in route.visits):
            for name, compartment in zip(stop.parcels, stop.compartments, strict=True):
                delivered.append(sent := self.waiting.pop(name))
                self.free[stop.locker][compartment] -= 1
                last = number + int(self.cohorts[sent.shift].stay[sent.position])
                self.collected_after[last].append(Held(name, stop.locker, compartment))
        return delivered

    def collect(self, number: int) -> list[Held]:
        collected = self.collected_after.pop(number, [])
        for held in collected:
            self.free[held.locker][held.compartment] += 1
        return collected
