"""The outer layer, which chooses the distribution points, and the method `ga` as a whole."""

import time
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from deap import tools
from pydantic import Field

from lockroute.core.fields import Count, PositiveCount, Share
from lockroute.core.method import Run
from lockroute.core.parallel import run_tasks
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.mobile.arrays import Arrays, arrays_of
from lockroute.mobile.draft import Draft, Group, to_plan
from lockroute.mobile.genetic.evolution import Breeder, Individual, best_of
from lockroute.mobile.genetic.inner import Assignment, Routing, route_covers
from lockroute.mobile.instance import District
from lockroute.mobile.obstacles import refuse_impossible

Population = Annotated[Count, Field(ge=2, le=10_000)]


@dataclass(frozen=True, kw_only=True)
class Genetic(Params):
    """The embedded genetic algorithm of Wang, Bi and Chen (2020).

    The outer layer evolves a `population` of covers. Each new cover is routed by the inner layer,
    in `inner_generations` of an `inner_population`, on one of `jobs` processes. An iteration is one
    individual of the outer layer. With a limit on iterations, the plan does not depend on `jobs`.
    """

    population: Population = tunable(30, 10, 100)
    inner_population: Population = tunable(16, 6, 100)
    inner_generations: Count = tunable(8, 2, 50)
    crossover_rate: Share = tunable(0.8, 0.4, 1.0)
    mutation_rate: Share = tunable(0.5, 0.05, 0.9)
    jobs: PositiveCount = 1

    def construct(self, district: District, run: Run, /) -> Plan:
        arrays = arrays_of(district)
        refuse_impossible(arrays)
        if not arrays.demand.any():
            return to_plan(arrays, Draft(np.zeros_like(arrays.demand), []))
        return to_plan(arrays, _Layer(arrays, self, run).evolve())


class _Layer:
    """Gene `i` is the hub of site `i`: the column of the one 1 in row `i` of the paper's matrix."""

    def __init__(self, arrays: Arrays, params: Genetic, run: Run) -> None:
        self.arrays, self.params, self.run = arrays, params, run
        self.wanting: list[int] = np.flatnonzero(arrays.demand).tolist()
        self.near: list[list[int]] = [np.flatnonzero(row).tolist() for row in arrays.may_cover]
        self.cache: dict[bytes, Routing] = {}
        seed = int(run.rng.integers(2**63))
        self.breeder = Breeder(seed, params.crossover_rate, params.mutation_rate)
        self.breeder.toolbox.register("mate", self.breeder.own(tools.cxOnePoint))
        self.breeder.toolbox.register("mutate", self.mutate)

    def evolve(self) -> Draft:
        population = self.rated([self.random_cover() for _ in range(self.params.population)])
        while not self.run.is_over:
            pairs = (self.breeder.roulette(population, 2) for _ in population[1:])
            children = self.breeder.offspring([best_of(pair) for pair in pairs])
            population = self.rated([best_of(population), *children])
        return min(self.cache.values(), key=lambda routing: routing.cost).draft

    def random_cover(self) -> Individual:
        """Some share of the points are hubs, and the others wish for one near them."""
        random, genes = self.breeder.random, Individual([0] * len(self.near))
        share = random.random()
        for site in self.wanting:
            genes[site] = site if random.random() < share else random.choice(self.near[site])
        return genes

    def mutate(self, genes: Individual) -> tuple[Individual]:
        """Sends a point to some place near it. That becomes a hub if it was none."""
        site = self.breeder.random.choice(self.wanting)
        hub = self.breeder.random.choice(self.near[site])
        genes[site] = genes[hub] = hub
        return (genes,)

    def repair(self, genes: Individual) -> None:
        """Meets constraints 5 to 9: a point that its hub cannot take joins another, or is one."""
        groups = {x: Group(self.arrays, x) for x, hub in enumerate(genes) if x and hub == x}
        strays = [
            site
            for site in self.wanting
            if site not in groups
            and not (genes[site] in groups and groups[genes[site]].admit(site))
        ]
        self.breeder.random.shuffle(strays)
        for site in strays:
            hubs = (hub for hub in self.near[site] if hub in groups and groups[hub].admit(site))
            genes[site] = next(hubs, site)
            if genes[site] == site:
                groups[site] = Group(self.arrays, site)
        used = {genes[site] for site in self.wanting}
        genes[:] = [hub if hub in used else 0 for hub in genes]

    def rated(self, population: list[Individual]) -> list[Individual]:
        """Routes the covers that are new, and the first one anew from its best routes so far.

        Returns those that have routes when the budget ends.
        """
        if (limit := self.run.budget.iterations) is not None:
            population = population[: max(1, limit - self.run.iterations)]
        for individual in population:
            self.repair(individual)
        covers = [np.array(individual) for individual in population]
        drafts = {x.tobytes(): Draft(x, []) for x in covers if x.tobytes() not in self.cache}
        if (elite := covers[0].tobytes()) in self.cache:
            drafts[elite] = self.cache[elite].draft
        for routing in self.routed(list(drafts.values())):
            key = routing.draft.cover.tobytes()
            self.cache[key] = min(self.cache.get(key, routing), routing, key=lambda x: x.cost)
        routings = [self.cache.get(cover.tobytes()) for cover in covers]
        for individual, known in zip(population, routings, strict=True):
            if known:
                individual.rate(known.cost)
        sound = (routing.cost for routing in routings if routing and routing.is_sound)
        self.run.report(min(sound, default=float("inf")), len(population))
        return [each for each, known in zip(population, routings, strict=True) if known]

    def routed(self, drafts: list[Draft]) -> list[Routing]:
        params, budget = self.params, self.run.budget
        seeded = [(draft, self.breeder.random.getrandbits(63)) for draft in drafts]
        tasks = [
            Assignment(
                district=self.arrays.district,
                covers=seeded[job :: params.jobs],
                population=params.inner_population,
                generations=params.inner_generations,
                crossover_rate=params.crossover_rate,
                mutation_rate=params.mutation_rate,
                deadline=time.time() + budget.seconds_left,
            )
            for job in range(min(params.jobs, len(seeded)))
        ]
        ended = run_tasks(route_covers, tasks, jobs=params.jobs, interrupt=budget.interrupt)
        return [routing for _, routings in ended for routing in routings]
