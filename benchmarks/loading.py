"""How often the incremental loading equals the exact one, on the routes of short searches.

python benchmarks/loading.py
"""

from dataclasses import replace
from itertools import product
from statistics import mean

import numpy as np

import lockroute
from lockroute.core.budget import Budget
from lockroute.shift import generate
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.check import broken_rules
from lockroute.shift.loading.exact import perfected
from lockroute.shift.loading.loader import Loader
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import objective, plain_cost, shortfall

SECONDS = 2  # For each solve of the MIP.
RULES = "choice_costs", "min_choice_shares", "homes", "returns", "kg", "ready", "due"


def with_hours(shift):
    rng = np.random.default_rng(0)
    windows = [(opens, opens + 90) for opens in rng.uniform(0, 300, len(shift.lockers))]
    lockers = [replace(x, open=hours) for x, hours in zip(shift.lockers, windows, strict=True)]
    return replace(shift, lockers=lockers)


def excesses(shift):
    """Each loading starts from that of the routes before, as in a search.

    Where the MIP is not proven in time, its best loading counts, and the second figure is false.
    """
    arrays, loader = arrays_of(shift), Loader(arrays_of(shift))
    for seed in range(5):
        plan = lockroute.solve(shift, iterations=300, seconds=1, seed=seed).plan
        quick = loader.load(to_solution(shift, plan).tours)
        exact = perfected(arrays, quick, Budget(SECONDS))
        assert not broken_rules(shift, to_plan(shift, quick).routes)
        if shortfall(arrays, quick.placed) > shortfall(arrays, exact.placed):
            yield None, exact.is_loading_optimal
        else:
            cost, least = (plain_cost(arrays, objective(arrays, x)) for x in (quick, exact))
            yield cost / least - 1, exact.is_loading_optimal


def shifts():
    """The name of each row, and its shifts."""
    grid = list(product((500, 1000, 1500), ("scattered", "neighbouring"), (0, 1)))

    def generated(cases, **options):
        return [generate(parcels=a, alternatives=b, seed=c, **options) for a, b, c in cases]

    for level in "none", "low", "high":
        yield f"Flexibility {level}", generated(grid, flexibility=level)
    yield "Flexibility high, with opening hours", map(with_hours, generated(grid))
    for rule in RULES:
        yield f"With `{rule}`", generated(grid[:8:2], trips=2, region_km=20, rules=[rule])
    yield "With all of these", generated(grid[:8:2], trips=2, region_km=20, rules=RULES)


def main():
    print("| Shifts | Loadings | Proven | Equal to the MIP | Mean excess | Worst | Miss a share |")
    print("|---|" + "--:|" * 6)
    for name, days in shifts():
        found, proofs = zip(*(x for shift in days for x in excesses(shift)), strict=True)
        kept = [excess for excess in found if excess is not None]
        equal = sum(excess < 1e-9 for excess in kept) / len(found)
        figures = f"{equal:.0%} | {mean(kept):.3%} | {max(kept):.2%} | {len(found) - len(kept)}"
        print(f"| {name} | {len(found)} | {sum(proofs)} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
