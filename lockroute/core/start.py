"""One start: a chain of methods from one seed, and the record of how it went."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.clock import CLOCK
from lockroute.core.errors import InputError
from lockroute.core.method import Construction, Improvement, Method, Progress, Run
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Start:
    problem: Problem
    instance: Any
    chain: Sequence[Method]
    plan: Plan | None
    seed: np.random.SeedSequence
    seconds: float | None
    iterations: int | None
    deadline: float
    """Of all starts together, on the wall clock, so that it holds in other processes too."""
    compiled_before: float = field(default_factory=lambda: CLOCK.lost)
    is_needed: bool = False
    """Whether it runs even with no time left, so that there is a plan."""
    listener: Callable[[Progress], None] | None = None


@dataclass(kw_only=True)
class Outcome:
    plan: Plan | None
    objective: float = math.inf
    lower_bound: float | None = None
    iterations: int = 0
    began: float = field(default_factory=time.time)
    convergence: list[Progress] = field(default_factory=list)


def run_start(start: Start, interrupt: threading.Event) -> Outcome:
    """Runs the chain. Each method gets an equal share of the time that those before it left."""
    seconds = start.seconds
    if seconds is not None:
        left = start.deadline + max(0.0, CLOCK.lost - start.compiled_before) - time.time()
        seconds = max(0.0, min(seconds, left))
    budget = Budget(seconds, start.iterations, interrupt)
    if budget.is_spent() and not start.is_needed:
        return Outcome(plan=None)
    outcome, rng = Outcome(plan=start.plan), np.random.default_rng(start.seed)
    if start.plan is not None:
        outcome.objective = start.problem.objective(start.instance, start.plan)

    def listen(run: Run, cost: float) -> None:
        history = outcome.convergence
        last = history[-1].cost if history else math.inf
        moment = Progress(
            seconds=budget.elapsed,
            iterations=outcome.iterations + run.iterations,
            share=budget.used() if seconds else (step + run.budget.used(run.iterations)) / steps,
            cost=min(cost, last),
        )
        if moment.cost < last:
            history.append(moment)
        if start.listener is not None:
            start.listener(moment)

    steps = len(start.chain)
    for step, method in enumerate(start.chain):
        if outcome.plan is not None and budget.is_spent():
            break
        run = Run(budget=budget.part(1 / (steps - step)), rng=rng, _listener=listen)
        plan = _apply(method, start, outcome.plan, run)
        objective = start.problem.objective(start.instance, plan)
        if objective <= outcome.objective:
            outcome.plan, outcome.objective = plan, objective
            run.report(math.inf if plan.cost is None else plan.cost)
        if run.lower_bound is not None:
            outcome.lower_bound = max(
                x for x in (run.lower_bound, outcome.lower_bound) if x is not None
            )
        outcome.iterations += run.iterations
    return outcome


def _apply(method: Method, start: Start, plan: Plan | None, run: Run) -> Plan:
    if plan is not None and isinstance(method, Improvement):
        found = method.improve(start.instance, plan, run)
    else:
        assert isinstance(method, Construction)
        found = method.construct(start.instance, run)
    if not isinstance(found, Plan):
        raise InputError(f"the method {type(method).__name__} returned {found!r}, which is no Plan")
    if type(method).__module__.startswith("lockroute."):
        return found
    return start.problem.adopt(start.instance, replace(found, loading_optimal=False))
