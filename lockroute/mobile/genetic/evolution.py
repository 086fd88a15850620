"""What both layers share: individuals, and DEAP's operators on a random source of their own."""

import random
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import Any, Self

from deap import algorithms, base, tools


class _Fitness(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


class Individual(list[int]):
    """Genes, with their `cost`. A plain class, where DEAP's `creator` would make a global one."""

    def __init__(self, genes: Iterable[int]) -> None:
        super().__init__(genes)
        self.fitness, self.cost = _Fitness(), float("inf")

    def rate(self, cost: float) -> None:
        """The roulette wheel needs a fitness that is positive and grows as the cost falls."""
        self.cost, self.fitness.values = cost, (1 / cost if cost else 1.0,)

    def clone(self) -> Self:
        twin = type(self)(self)
        twin.cost, twin.fitness.wvalues = self.cost, self.fitness.wvalues
        return twin


class Breeder:
    """Makes one generation from the last. `toolbox` needs a `mate` and a `mutate`."""

    def __init__(self, seed: int, crossover_rate: float, mutation_rate: float) -> None:
        self.random, self.rates = random.Random(seed), (crossover_rate, mutation_rate)
        self.toolbox = base.Toolbox()
        self.toolbox.register("clone", Individual.clone)
        self.roulette, self._vary = self.own(tools.selRoulette), self.own(algorithms.varAnd)

    def own(self, operator: Any) -> Callable[..., Any]:
        """A copy of a DEAP operator that draws from this breeder, and not from the global `random`.

        Seeding and restoring the global state would not do: other starts, or the caller's own
        threads, may draw from it at the same time.
        """
        scope = operator.__globals__ | {"random": self.random}
        return FunctionType(operator.__code__, scope, argdefs=operator.__defaults__)

    def offspring(self, parents: list[Individual]) -> list[Individual]:
        """Those that crossover or mutation has changed have no valid fitness."""
        return list(self._vary(parents, self.toolbox, *self.rates))


def best_of(individuals: Iterable[Individual]) -> Individual:
    return min(individuals, key=lambda individual: individual.cost)
