"""Method objects take parameters, and can share one cache of tours over many calls."""

from pathlib import Path

import lockroute
from lockroute.shift import Savings, Tabu, TspCache

shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")
cache = TspCache(megabytes=16)

for tenure in 2, 5, 10:
    chain = lockroute.Chain(Savings(cache=cache), Tabu(tenure=tenure, cache=cache))
    result = lockroute.solve(shift, chain, iterations=20)
    print(f"{result.plan.method:24} cost {result.cost:g}  {cache}")
