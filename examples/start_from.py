"""Replans after a locker breaks down, starting from the plan that the drivers already have."""

from dataclasses import replace
from pathlib import Path

import lockroute

shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")
morning = lockroute.solve(shift, "petal", seconds=10).plan

broken = morning.routes[0].visits[0].locker
lockers = [replace(x, free={}) if x.id == broken else x for x in shift.lockers]
noon = lockroute.solve(replace(shift, lockers=lockers), "tabu", start_from=morning, iterations=5)

print(f"Cost {morning.cost:g} before {broken} broke down, and {noon.cost:g} after")
for route in noon.plan.routes:
    print(route.name, *(stop.locker for stop in route.visits))
