"""How many parcels keep their van when more arrive, and what that costs against a free hand.

python benchmarks/replanning.py DATA/cases/tallinn
"""

import argparse
from dataclasses import replace

import numpy as np

import lockroute
from lockroute.shift import replan


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shift")
    parser.add_argument("--parcels", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=1)
    args = parser.parse_args()
    shift = lockroute.read(args.shift)
    plan = lockroute.solve(shift, jobs=1).plan
    pins = {route.visits[0].locker: route.name for route in plan.routes}

    print("| Seed | Kept their van | Pins held | Cost | Kept with `move_cost=0` | Cost then |")
    print("|---|--:|--:|--:|--:|--:|")
    for seed in range(5):
        copied = np.random.default_rng(seed).choice(len(shift.parcels), args.parcels, replace=False)
        late = [replace(shift.parcels[index], id=f"late-{index}") for index in copied]
        changed = replace(shift, parcels=[*shift.parcels, *late])
        steady, free = (
            replan(
                changed, plan, pins=pins, move_cost=cost, seconds=args.seconds, seed=seed, jobs=1
            )
            for cost in (None, 0)
        )
        visits = {(x.locker, route.name) for route in steady.plan.routes for x in route.visits}
        held = len(pins.items() & visits)
        print(
            f"| {seed} | {steady.changes.kept_share:.1%} | {held} of {len(pins)} "
            f"| {steady.cost:.0f} | {free.changes.kept_share:.1%} | {free.cost:.0f} |"
        )


if __name__ == "__main__":
    main()
