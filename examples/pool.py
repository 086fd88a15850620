"""Selects the best routes from the plans of several short searches."""

from pathlib import Path

import lockroute
from lockroute.shift import select_routes

shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")

methods = "greedy", "savings", "petal"
plans = [lockroute.solve(shift, method, seconds=10).plan for method in methods]
print("Costs of the searches:", [plan.cost for plan in plans])
print("Cost of the selection:", select_routes(shift, plans, seconds=5).cost)
