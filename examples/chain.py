"""Chains: each method starts from the best plan of those before it."""

from pathlib import Path

import lockroute

shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")

for method in "greedy", "savings", "savings+tabu", "petal+tabu(tenure=6)":
    result = lockroute.solve(shift, method, iterations=30)
    print(f"{method:22} cost {result.cost:g}")
