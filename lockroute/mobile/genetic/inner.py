"""The inner layer: routes for one cover, with each hub's parcels split evenly over its lockers."""

import math
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from deap import tools

from lockroute.core.budget import Budget
from lockroute.core.types import Ints
from lockroute.mobile.anneal.state import State, new_state, put, taken, unit_costs
from lockroute.mobile.arrays import Arrays, arrays_of
from lockroute.mobile.draft import Draft, hub_demands
from lockroute.mobile.genetic.evolution import Breeder, Individual, best_of
from lockroute.mobile.genetic.repair import repair
from lockroute.mobile.instance import District

_PENALTY = 1e7  # For a minute of fault, in minutes of a locker's day.


class Routing(NamedTuple):
    """The best routes for a cover. The `cost` of faulty ones is above that of any sound ones."""

    cost: float
    is_sound: bool
    draft: Draft


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """Covers to route, each with its seed and any routes that are known for it."""

    district: District
    covers: list[tuple[Draft, int]]
    population: int
    generations: int
    crossover_rate: float
    mutation_rate: float
    deadline: float
    """On the wall clock, so that it holds in other processes too."""


def route_covers(task: Assignment, interrupt: threading.Event) -> list[Routing]:
    """Stops when time is up, though never before the first cover has routes."""
    left = task.deadline - time.time()
    budget = Budget(None if left == math.inf else max(0.0, left), None, interrupt)
    arrays, found = arrays_of(task.district), list[Routing]()
    most = int((-(-arrays.demand // task.district.fleet.capacity)).sum())
    state = new_state(arrays, np.random.default_rng(0), most, most + 1)
    state.dials.late_price = _PENALTY * unit_costs(state).minute
    state.dials.idle_price = 0 if task.district.allow_waiting else state.dials.late_price
    for draft, seed in task.covers:
        if found and budget.is_spent():
            break
        found.append(_Layer(arrays, state, draft, task, seed).evolve(budget))
    return found


class _Layer:
    """A chromosome lists visits and returns to the depot.

    Of the visits to one hub, the first in a chromosome always has the lowest number, the second
    the next, and so on. The partially mapped crossover thus maps a hub only where it already
    appears as often as it must, and every child has each visit once.
    """

    def __init__(
        self, arrays: Arrays, state: State, draft: Draft, task: Assignment, seed: int
    ) -> None:
        self.state, self.task, self.known = state, task, draft.tours
        put(state, arrays, Draft(draft.cover, []))
        demands = hub_demands(arrays, draft.cover)
        counts = -(-demands // arrays.district.fleet.capacity)
        self.hubs = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(self.hubs)) - np.searchsorted(self.hubs, self.hubs)
        self.loads = (demands[self.hubs] + rank) // counts[self.hubs]
        self.size = len(self.hubs) + min(len(state.routes), len(self.hubs)) - 1
        rules, dearest_leg = state.rules, state.travel.max()
        # Above the cost of any sound plan, for this cover or another.
        self.surcharge = len(state.visits) * (rules.locker_cost + rules.minute_cost * dearest_leg)

        self.breeder = Breeder(seed, task.crossover_rate, task.mutation_rate)
        self.breeder.toolbox.register("mate", self.breeder.own(tools.cxPartialyMatched))
        self.breeder.toolbox.register("mutate", self.swap_firsts)

    def evolve(self, budget: Budget) -> Routing:
        population = [self.rated(self.encoded())] if self.known else []
        visits, returns = range(len(self.hubs)), range(len(self.hubs), self.size)
        while len(population) < self.task.population and not (population and budget.is_spent()):
            order = self.breeder.random.sample(visits, len(visits))
            population.append(self.rated(Individual([*order, *returns])))
        for _ in range(self.task.generations if self.size > 1 else 0):
            if budget.is_spent():
                break
            children = self.breeder.offspring(
                self.breeder.roulette(population, len(population) - 1)
            )
            population = [best_of(population)]
            population += [x if x.fitness.valid else self.rated(x) for x in children]
        cost, fault = repair(self.state, np.array(best_of(population)), self.hubs, self.loads)
        return Routing(self.penalised(cost, fault), not fault, taken(self.state))

    def swap_firsts(self, individual: Individual) -> tuple[Individual]:
        """The heuristic swap mutation: hubs that appear for a second time stay where they are."""
        _, places = np.unique(np.append(self.hubs, 0).take(individual, mode="clip"), True)
        if len(places) > 1:
            one, other = self.breeder.random.sample(places.tolist(), 2)
            individual[one], individual[other] = individual[other], individual[one]
        return (individual,)

    def rated(self, individual: Individual) -> Individual:
        """Repairs the individual in place."""
        genes = np.array(individual)
        cost, fault = repair(self.state, genes, self.hubs, self.loads)
        individual[:] = self.numbered(genes)
        individual.rate(self.penalised(cost, fault))
        return individual

    def penalised(self, cost: float, fault: float) -> float:
        return float(cost + (self.surcharge + self.state.dials.late_price * fault if fault else 0))

    def encoded(self) -> Individual:
        sites = [site for tour in self.known for site in (*(hub for hub, _ in tour), 0)]
        return Individual(self.numbered(np.array([*sites, *[0] * self.size][: self.size])))

    def numbered(self, sites: Ints) -> list[int]:
        """The genes for a row of hubs, with 0 for the depot."""
        genes = np.empty(self.size, dtype=np.int64)
        genes[np.where(sites, sites, len(self.state.sites)).argsort(kind="stable")] = range(
            self.size
        )
        return list(genes.tolist())
