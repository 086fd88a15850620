"""An improvement of your own. It reports its progress, and stops when the run is over."""

from pathlib import Path

import lockroute
from lockroute import Plan, Route, Run, Shift


class ReverseStretches:
    """Reverses a random stretch of a route, and keeps that if the plan is valid and cheaper."""

    def improve(self, shift: Shift, plan: Plan, run: Run) -> Plan:
        cost = lockroute.check(shift, plan).cost
        while plan.routes and not run.is_over:
            routes = list(plan.routes)
            index = run.rng.integers(len(routes))
            stops = list(
                routes[index].stops
            )  # With any reloads and break: the checker judges those.
            first, end = sorted(run.rng.choice(len(stops) + 1, 2, replace=False))
            stops[first:end] = reversed(stops[first:end])
            routes[index] = Route(routes[index].van, stops, name=routes[index].name)
            verdict = lockroute.check(shift, Plan(routes))
            if verdict and verdict.cost < cost:
                plan, cost = Plan(routes), verdict.cost
            run.report(cost, iterations=1)
        return plan


shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")
in_file_order = Plan(
    [
        Route(shift.vans[0].id, [lockroute.Stop(locker.id) for locker in shift.lockers[first::3]])
        for first in range(3)
    ]
)

for iterations in 0, 150:
    result = lockroute.solve(
        shift, ReverseStretches(), start_from=in_file_order, iterations=iterations
    )
    print(f"After {iterations:3} iterations: cost {result.cost:g}")
