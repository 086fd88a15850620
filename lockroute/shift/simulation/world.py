"""The depot and the lockers from shift to shift."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from lockroute.core.errors import InputError
from lockroute.core.fields import MAX_NUMBER
from lockroute.core.plan import Plan
from lockroute.shift.instance import LIMITS, Parcel, Return, Shift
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
    compartment: str | None
    """None where there is no limit to the room."""


class Lodged(NamedTuple):
    """A return that waits for a van since `shift`."""

    shift: int
    record: Return
    compartment: str | None


@dataclass(frozen=True, kw_only=True)
class Turn:
    """One shift: what there was to plan, the plan, and what was collected before the next."""

    number: int
    shift: Shift
    plan: Plan
    offered: list[Sent]
    delivered: list[Sent]
    collected: list[Held]
    num_turned_away: int
    """The new returns that found no free compartment."""
    waiting_returns: list[Lodged]
    """As the shift begins."""
    picked_up: list[Lodged]


def operate(
    network: Shift, scenario: Scenario, demand: Demand, planner: Callable[[Shift, int], Plan]
) -> Iterator[Turn]:
    """Starts with empty lockers and an empty depot. `planner` is given a shift and a seed."""
    world = _World(network, scenario, demand)
    for number in range(1, scenario.shifts + 1):
        world.receive(number)
        num_turned_away, waiting_returns = world.lodge(number), list(world.lodged.values())
        shift, offered = world.to_plan(number), list(world.waiting.values())
        plan = planner(shift, demand.planning_seed(number))
        picked_up = world.pick_up(plan)
        delivered = world.deliver(plan, number)
        yield Turn(
            number=number,
            shift=shift,
            plan=plan,
            offered=offered,
            delivered=delivered,
            collected=world.collect(number),
            num_turned_away=num_turned_away,
            waiting_returns=waiting_returns,
            picked_up=picked_up,
        )


class _World:
    def __init__(self, network: Shift, scenario: Scenario, demand: Demand) -> None:
        self.network, self.scenario, self.demand = network, scenario, demand
        self.cohorts: dict[int, Cohort] = {}
        self.waiting: dict[str, Sent] = {}
        self.lodged: dict[str, Lodged] = {}
        self.free = {x.id: Counter(x.free) for x in network.lockers if x.free is not None}
        self.homes = {x.id for x in network.lockers if x.kind == "home"}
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

    def lodge(self, number: int) -> int:
        """Puts the new returns into their lockers, and counts those for which there is no room."""
        num_turned_away = 0
        for each in self.demand.returns(number):
            compartment = self._take(each.locker, each.size)
            if compartment is None and each.locker in self.free:
                num_turned_away += 1
            else:
                self.lodged[each.id] = Lodged(number, each, compartment)
        return num_turned_away

    def to_plan(self, number: int) -> Shift:
        """Every recipient chooses anew, and the penalty has grown with each shift of waiting."""
        first, growth = self.scenario.first_penalty or 0, self.scenario.penalty_growth or 0

        def penalty(since: int) -> float:
            return min(first + growth * (number - since), MAX_NUMBER)

        choices = {x: self.demand.choices(each, number) for x, each in self.cohorts.items()}
        parcels = []
        for name, (shift, position, _, depot) in self.waiting.items():
            model = self.cohorts[shift].model[position]
            accepted = self.demand.lockers(self.cohorts[shift], position, choices[shift])
            parcels.append(
                Parcel(
                    name,
                    model.size,
                    accepted,
                    penalty(shift),
                    depot=depot,
                    kg=model.kg,
                    ready=model.ready if shift == number else 0,
                    due=model.due,
                    choice_costs=model.choice_costs,
                )
            )
        returns = [replace(x.record, penalty=penalty(x.shift)) for x in self.lodged.values()]
        lockers = [
            replace(x, free=dict(self.free[x.id])) if x.id in self.free else x
            for x in self.network.lockers
        ]
        return replace(self.network, lockers=lockers, parcels=parcels, returns=returns)

    def pick_up(self, plan: Plan) -> list[Lodged]:
        stops = (stop for route in plan.routes for stop in route.visits)
        picked_up = [self.lodged.pop(name) for stop in stops for name in stop.returns]
        for each in picked_up:
            self._release(each.record.locker, each.compartment)
        return picked_up

    def deliver(self, plan: Plan, number: int) -> list[Sent]:
        """A parcel holds the compartment that the plan gives it, which may be of a larger size.

        It is larger still where a return has freed a larger one than the plan counts on.
        """
        delivered = []
        for stop in (stop for route in plan.routes for stop in route.visits):
            planned = dict(zip(stop.parcels, stop.compartments, strict=stop.locker in self.free))
            for name in stop.parcels:
                delivered.append(sent := self.waiting.pop(name))
                held = Held(name, stop.locker, self._take(stop.locker, planned.get(name)))
                stay = int(self.cohorts[sent.shift].stay[sent.position])
                self.collected_after[number + stay * (stop.locker not in self.homes)].append(held)
        return delivered

    def collect(self, number: int) -> list[Held]:
        collected = self.collected_after.pop(number, [])
        for held in collected:
            self._release(held.locker, held.compartment)
        return collected

    def _take(self, locker: str, size: str | None) -> str | None:
        """The smallest free compartment that is large enough, if the locker has one."""
        if locker in self.free:
            for compartment in self.network.sizes[self.network.sizes.index(size) :]:
                if self.free[locker][compartment]:
                    self.free[locker][compartment] -= 1
                    return compartment
        return None

    def _release(self, locker: str, compartment: str | None) -> None:
        if compartment is not None:
            self.free[locker][compartment] += 1
