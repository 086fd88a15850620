"""Proves a small shift's plan optimal, and bounds how far a larger one's can be from the best."""

import lockroute
from lockroute.shift import generate

small = generate(lockers=12, parcels=250)
result = lockroute.solve(small, "exact", seconds=60)
print(f"12 lockers: cost {result.cost:.1f}, and no plan costs less than {result.lower_bound:.1f}")

larger = generate(lockers=30, parcels=400)
result = lockroute.solve(larger, seconds=5, bound=True)
print(f"30 lockers: cost {result.cost:.1f}, of which a better plan saves at most {result.gap:.1%}")
