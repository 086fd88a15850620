"""Runs the starts, keeps the best plan, and has it finished and checked."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lockroute.core.budget import Budget, interruptible
from lockroute.core.clock import CLOCK
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Count, Faults, PositiveCount
from lockroute.core.method import Construction, Method, Progress
from lockroute.core.parallel import num_cores, run_tasks
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.recipe import Recipe, describe, resolve
from lockroute.core.result import Result
from lockroute.core.start import Outcome, Start, run_start
from lockroute.core.version import __version__

_SEARCH_SHARE_WITH_BOUND = 0.2
_SECONDS_WORTH_A_PROCESS = 4.0  # A worker takes over a second to start and load the kernels.
_SECONDS_WORTH_A_THREAD = 2.0
_MOST_DEFAULT_JOBS = 4  # Each further start gains less, and takes as much memory.


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `lockroute.solve`, which documents them."""

    method: Recipe = "auto"
    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    starts: int | None = None
    jobs: int | None = None
    start_from: Plan | None = None
    bound: bool = False
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        faults = Faults()
        kinds = {"seconds": Amount, "iterations": Count, "starts": PositiveCount, "seed": Count}
        if self.jobs == -1:
            object.__setattr__(self, "jobs", num_cores())
        for name, kind in (kinds | {"jobs": PositiveCount}).items():
            if (value := getattr(self, name)) is not None or name == "seed":
                object.__setattr__(self, name, faults.value(kind, value, name))
        if self.start_from is not None and not isinstance(self.start_from, Plan):
            faults.add("start_from", f"should be a Plan, not {type(self.start_from).__name__}")
        faults.raise_any()


def solve(
    problem: Problem, instance: Any, request: Request, started: float | None = None
) -> Result:
    """`started` is the time on `CLOCK` from which the budget counts, if that is before now."""
    started = CLOCK.now() if started is None else started
    chains = _chains(problem, request)
    seconds = request.seconds
    if seconds is None and request.iterations is None:
        wishes = [getattr(method, "_default_seconds", 0.0) for chain in chains for method in chain]
        seconds = max(problem.default_seconds(instance) * (5 if request.bound else 1), *wishes)
    is_worth_threads = seconds is None or seconds >= _seconds_worth_threads(problem, instance)
    starts, jobs = _starts_and_jobs(request, chains, is_worth_threads)
    request = replace(request, starts=starts, jobs=jobs)
    total = None if seconds is None else seconds * math.ceil(starts / jobs)
    budget = Budget(total, request.iterations, started=started)
    chains = [chains[index % len(chains)] for index in range(starts)]
    monitor = _Monitor(budget, starts, request.progress)

    with interruptible(budget):
        reserve = 0.0 if total is None else problem.seconds_to_finish(instance, total)
        plan = None if request.start_from is None else problem.adopt(instance, request.start_from)
        search = budget.part(_SEARCH_SHARE_WITH_BOUND if request.bound else 1.0, keeping=reserve)
        outcomes = _run_starts(problem, instance, plan, chains, request, search, monitor)
        winner = min(range(starts), key=lambda index: outcomes[index].objective)
        plan = outcomes[winner].plan
        assert plan is not None
        bounds = [each.lower_bound for each in outcomes if each.lower_bound is not None]
        if request.bound and not (bounds and max(bounds) >= (plan.cost or 0)):
            limit = 5 * problem.default_seconds(instance)
            rest = (
                budget.part(keeping=reserve)
                if total is not None
                else Budget(limit, None, budget.interrupt)
            )
            plan = problem.bound(instance, plan, rest)
            bounds += [] if plan.lower_bound is None else [plan.lower_bound]
        plan = problem.finish(instance, plan, budget)
        cost = checked_cost(problem, instance, plan)
        plan = replace(
            plan,
            lower_bound=min(max(bounds), cost) if bounds else None,
            method=describe(chains[winner], problem),
            seed=request.seed,
            version=__version__,
        )
    iterations = sum(each.iterations for each in outcomes)
    last = Progress(seconds=budget.elapsed, iterations=iterations, share=1.0, cost=cost)
    if request.progress is not None:
        request.progress(last)
    return Result(
        instance=instance,
        plan=plan,
        cost=cost,
        seconds=last.seconds,
        iterations=iterations,
        is_interrupted=budget.interrupt.is_set(),
        convergence=(*_merged_convergence(outcomes, budget, cost), last),
        _problem=problem,
    )


def _chains(problem: Problem, request: Request) -> list[list[Method]]:
    """Each begins with a construction, unless there is a plan to start from."""
    chains = resolve(request.method, problem)
    for chain in chains:
        if request.start_from is None and not isinstance(chain[0], Construction):
            chain[:0] = resolve(problem.first_method, problem)[0]
    return chains


def _seconds_worth_threads(problem: Problem, instance: Any) -> float:
    """Only compiled code runs side by side, so each start delays the others by its set-up."""
    return max(_SECONDS_WORTH_A_THREAD, problem.default_seconds(instance) / 10)


def _starts_and_jobs(
    request: Request, chains: list[list[Method]], is_worth_threads: bool
) -> tuple[int, int]:
    # With a limit on iterations the plan must not depend on the cores, so neither may the starts.
    starts = request.starts or (None if request.iterations is None else len(chains))
    if starts is not None and starts < len(chains):
        raise InputError(f"starts: a portfolio of {len(chains)} needs as many, not {starts}")
    jobs = request.jobs or 1
    if request.jobs is None and starts != 1 and is_worth_threads and _are_compiled(chains):
        jobs = min(num_cores(), _MOST_DEFAULT_JOBS)
    return starts or max(len(chains), jobs), jobs


def _are_compiled(chains: Sequence[Sequence[Method]]) -> bool:
    return all(getattr(method, "_is_compiled", False) for chain in chains for method in chain)


class _Monitor:
    """Sums up the starts' reports for the caller's callback."""

    def __init__(
        self, budget: Budget, starts: int, callback: Callable[[Progress], None] | None
    ) -> None:
        self.budget, self.callback, self.lock = budget, callback, threading.Lock()
        self.latest = [Progress(seconds=0, iterations=0, share=0, cost=math.inf)] * starts

    def listener(self, index: int) -> Callable[[Progress], None]:
        def listen(moment: Progress) -> None:
            self.latest[index] = moment
            self.tell()

        return listen

    def tell(self) -> None:
        if self.callback is None:
            return
        with self.lock:
            done = sum(each.share for each in self.latest) / len(self.latest)
            moment = Progress(
                seconds=self.budget.elapsed,
                iterations=sum(each.iterations for each in self.latest),
                share=done if self.budget.seconds is None else self.budget.used(),
                cost=min(each.cost for each in self.latest),
            )
            self.callback(moment)


def _run_starts(
    problem: Problem,
    instance: Any,
    plan: Plan | None,
    chains: Sequence[Sequence[Method]],
    request: Request,
    budget: Budget,
    monitor: _Monitor,
) -> list[Outcome]:
    jobs = min(request.jobs or 1, len(chains))
    is_here = jobs == 1 or _are_compiled(chains) or budget.seconds_left < _SECONDS_WORTH_A_PROCESS
    seconds = None if budget.seconds is None else budget.seconds / math.ceil(len(chains) / jobs)
    starts = [
        Start(
            problem=problem,
            instance=instance,
            chain=chain,
            plan=plan,
            seed=np.random.SeedSequence(request.seed, spawn_key=(index,)),
            seconds=seconds,
            iterations=request.iterations,
            deadline=time.time() + (budget.seconds or 0),
            is_needed=index == 0,
            listener=monitor.listener(index) if is_here else None,
        )
        for index, chain in enumerate(chains)
    ]
    outcomes = {}
    for index, outcome in run_tasks(
        run_start,
        starts,
        jobs=jobs,
        interrupt=budget.interrupt,
        in_threads=is_here,
        on_wait=monitor.tell,
    ):
        outcomes[index] = outcome
        if outcome.convergence:
            last = replace(outcome.convergence[-1], iterations=outcome.iterations, share=1.0)
            monitor.listener(index)(last)
    return [outcomes[index] for index in range(len(starts))]


def checked_cost(problem: Problem, instance: Any, plan: Plan) -> float:
    verdict = problem.check(instance, plan)
    if any(broken.rule not in problem.excused_rules for broken in verdict.violations):
        raise RuntimeError(f"lockroute made a faulty plan; please report this. {verdict}")
    return verdict.cost if plan.cost is None else plan.cost


def _merged_convergence(outcomes: list[Outcome], budget: Budget, final: float) -> list[Progress]:
    """The best cost over all starts, in seconds since the call began.

    A plan that cost less than the final one lacked required parcels, and is left out.
    """
    began = time.time() - budget.elapsed
    moments = [
        replace(moment, seconds=min(max(0.0, each.began - began) + moment.seconds, budget.elapsed))
        for each in outcomes
        for moment in each.convergence
        if moment.cost >= final - 1e-9 * abs(final)
    ]
    merged: list[Progress] = []
    for moment in sorted(moments, key=lambda moment: moment.seconds):
        if not merged or moment.cost < merged[-1].cost:
            merged.append(moment)
    return merged
