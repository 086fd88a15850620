"""How often the incremental loading equals the exact one, on the routes of short searches.

python benchmarks/loading.py
"""

from dataclasses import replace
from itertools import product
from statistics import mean

import numpy as np

import lockroute
from lockroute.core.budget import Budget
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.loading.exact import perfected
from lockroute.shift.loading.loader import Loader
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import objective


def with_hours(shift):
    rng = np.random.default_rng(0)
    windows = [(opens, opens + 90) for opens in rng.uniform(0, 300, len(shift.lockers))]
    lockers = [replace(x, open=hours) for x, hours in zip(shift.lockers, windows, strict=True)]
    return replace(shift, lockers=lockers)


def excesses(shift):
    """Each loading starts from that of the routes before, as in a search."""
    arrays, loader = arrays_of(shift), Loader(arrays_of(shift))
    for seed in range(5):
        plan = lockroute.solve(shift, iterations=300, seed=seed).plan
        quick = loader.load(to_solution(shift, plan).tours)
        exact = perfected(arrays, quick, Budget())
        assert exact.is_loading_optimal
        assert lockroute.check(shift, to_plan(shift, quick))
        yield objective(arrays, quick) / objective(arrays, exact) - 1


def main():
    print("| Shifts | Loadings | Equal to the MIP | Mean excess cost | Worst |")
    print("|---|--:|--:|--:|--:|")
    cases = [(level, False) for level in ("none", "low", "high")] + [("high", True)]
    for level, has_hours in cases:
        found = []
        for parcels, kind, seed in product(
            (500, 1000, 1500), ("scattered", "neighbouring"), (0, 1)
        ):
            shift = lockroute.shift.generate(
                parcels=parcels, flexibility=level, alternatives=kind, seed=seed
            )
            found += excesses(with_hours(shift) if has_hours else shift)
        name = f"Flexibility {level}" + ", with opening hours" * has_hours
        equal = mean(excess < 1e-12 for excess in found)
        print(f"| {name} | {len(found)} | {equal:.0%} | {mean(found):.3%} | {max(found):.2%} |")


if __name__ == "__main__":
    main()
