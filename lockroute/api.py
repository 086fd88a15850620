"""`solve` and `check`, which choose the problem by the type of the instance."""

from collections.abc import Callable
from typing import Any

from lockroute.core import solver
from lockroute.core.errors import InputError
from lockroute.core.method import Progress
from lockroute.core.plan import Plan
from lockroute.core.recipe import Recipe
from lockroute.core.result import Result
from lockroute.core.verdict import Verdict
from lockroute.kinds import problem_of


def solve(
    instance: Any,
    method: Recipe = "auto",
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    starts: int | None = None,
    jobs: int | None = None,
    start_from: Plan | None = None,
    bound: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plans an instance. Prints nothing. Ctrl-C ends the search and returns the best plan so far.

    Args:
        instance: What `read` returns, or a `Shift` built in Python.
        method: A name, a chain such as `"savings+tabu"`, a method object, a `Chain`, or a list
            of these to spread over the starts.
        seconds: The time for each start, set-up included. With neither this nor `iterations`,
            it follows from the size of the instance.
        iterations: A limit for each method in place of time. The plan then depends only on
            `seed` and `starts`, and not on `jobs` or the speed of the machine.
        seed: The source of every random choice.
        starts: The number of independent searches, of which the best is kept. By default one
            for each job, or just one with `iterations`.
        jobs: How many starts run at once; -1 for one on each core. By default up to four cores
            for the default method of shifts and mobile lockers, if time is long enough to gain.
        start_from: A plan to improve on. If a shift has changed since, parcels are kept on
            their vans as `lockroute.shift.replan` describes.
        bound: Whether to spend most of the time on proving a lower bound.
        progress: Called many times a second, from any thread but never from two at once.

    Raises:
        InputError: An argument cannot be used.
    """
    request = solver.Request(
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        starts=starts,
        jobs=jobs,
        start_from=start_from,
        bound=bound,
        progress=progress,
    )
    problem = problem_of(instance)
    if start_from is not None:
        return problem.solve_from(instance, request)
    return solver.solve(problem, instance, request)


def check(instance: Any, plan: Plan) -> Verdict:
    """Recomputes the cost of any plan and lists every rule that it breaks. True if none."""
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan to check, not {type(plan).__name__}")
    return problem_of(instance).check(instance, plan)
