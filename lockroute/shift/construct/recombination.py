"""Local search over whole routes, for the days that the selection model does not describe.

A move drops a route, or takes in one from the pool and ejects those in its way. The lockers that
this leaves out are then offered to the pool's other routes. Each move is judged by its loading.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from lockroute.core.budget import Budget
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.loader import Loader
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, objective


class Recombination:
    """The tours of its pool are valid when empty, and name each locker by its first visit."""

    def __init__(self, arrays: ShiftArrays, pool: Sequence[Tour], budget: Budget) -> None:
        self._arrays, self._pool, self._budget = arrays, pool, budget
        self._loader, self._locker_of = Loader(arrays), arrays.visit_locker.tolist()
        self._visits_to = defaultdict[int, list[int]](list)
        for visit, locker in enumerate(self._locker_of):
            self._visits_to[locker].append(visit)

    def improved(self, best: Solution) -> Solution:
        """A local optimum that is no dearer than a valid solution, or the best when time ends."""
        start = None
        while start is not best:
            start = best
            for new in None, *self._pool:
                for tours in self._moves(best.tours, new):
                    if self._budget.is_spent():
                        return best
                    best = self._cheaper(best, self._refilled(tours, best))
        return best

    def _moves(self, tours: Sequence[Tour], new: Tour | None) -> Iterator[list[Tour]]:
        """With the new tour, if any, in addition or in place of each one."""
        for out in range(len(tours) + bool(new)):
            kept = [*tours[:out], *tours[out + 1 :]]
            while new and kept and not self._fitted(kept, new):
                kept.remove(self._most_in_the_way(kept, new))
            fitted = self._fitted(kept, new) if new else None
            yield [*kept, fitted] if fitted else kept

    def _most_in_the_way(self, tours: Sequence[Tour], new: Tour) -> Tour:
        """The one with most lockers that the new tour lacks a visit to, or else with its van."""
        made = Counter(self._locker_of[x] for tour in (*tours, new) for x in tour.visits)
        short = {x for x in new.visits if made[x] > len(self._visits_to[x])}
        return max(tours, key=lambda x: (len(short & self._lockers([x])), x.van == new.van))

    def _refilled(self, tours: list[Tour], former: Solution) -> Solution:
        """Loaded, and with further tours to the lockers that are lost, while those pay."""
        found = self._loader.mended(Solution(tours, former.placed))
        while lost := self._lockers(former.tours) - self._lockers(found.tours):
            start = found
            for tour in self._pool:
                if self._budget.is_spent():
                    return found
                if not lost.isdisjoint(tour.steps) and (new := self._fitted(start.tours, tour)):
                    fuller = self._loader.mended(Solution([*start.tours, new], start.placed))
                    found = self._cheaper(found, fuller)
            if found is start:
                break
        return found

    def _fitted(self, tours: Sequence[Tour], new: Tour) -> Tour | None:
        """On visits that the others leave free. None if they leave too few, or no van or trip."""
        arrays, steps, together = self._arrays, [], (*tours, new)
        if sum(tour.van == new.van for tour in together) > arrays.van_count[new.van]:
            return None
        taken = {step for tour in tours for step in tour.steps}
        for step in new.steps:
            free = [x for x in self._visits_to[step] if x not in taken] if step > 0 else [step]
            if not free:
                return None
            steps.append(free[0])
            taken.add(free[0])
        num_trips = sum(1 + len(tour.steps) - len(tour.visits) for tour in together)
        return new._replace(steps=tuple(steps)) if num_trips <= arrays.most_trips else None

    def _lockers(self, tours: Sequence[Tour]) -> set[int]:
        return {self._locker_of[visit] for tour in tours for visit in tour.visits}

    def _cheaper(self, old: Solution, new: Solution) -> Solution:
        is_cheaper = objective(self._arrays, new) < objective(self._arrays, old) * (1 - 1e-12)
        return new if is_cheaper else old
