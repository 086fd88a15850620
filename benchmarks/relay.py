"""The relay methods on generated grids, against the optimum where `time-space` proves it.

python benchmarks/relay.py
"""

import argparse
from dataclasses import replace
from statistics import mean

import lockroute
from lockroute.crowd import relay

# The recipe, and whether the models are tried on it.
SIZES = {
    "thesis": ({"nodes": 25, "drivers": 15, "parcels": 15}, True),
    "busy": ({"nodes": 25, "drivers": 35, "parcels": 20, "periods": 24, "lockers": 1}, True),
    "large": ({"nodes": 100, "drivers": 100, "parcels": 50}, False),
}


def runs(day, has_models, seconds):
    yield "greedy", lockroute.solve(day, "greedy")
    yield "auto", lockroute.solve(day)
    if has_models:
        for method in "rolling", "arc", "time-space":
            yield method, lockroute.solve(day, method, seconds=seconds)
    bare = replace(day, nodes=[replace(node, lockers=0) for node in day.nodes])
    method, limit = ("time-space", seconds) if has_models else ("auto", None)
    yield f"{method}, no lockers", lockroute.solve(bare, method, seconds=limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=15, help="for each model")
    args = parser.parse_args()

    print("| Size | Method | Mean cost | Carried | Above optimum | Proven | Longest, s |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for size in args.sizes:
        recipe, has_models = SIZES[size]
        days = (relay.generate(**recipe, seed=seed) for seed in range(args.seeds))
        found = [dict(runs(day, has_models, args.seconds)) for day in days]
        proven = [x for x in found if has_models and x["time-space"].gap == 0]
        for method in found[0]:
            results = [x[method] for x in found]
            above = [x[method].cost / x["time-space"].cost - 1 for x in proven]
            print(
                f"| {size} | {method} | {mean(x.cost for x in results):.1f} "
                f"| {mean(len(x.plan.paths) for x in results):.1f} "
                f"| {f'{mean(above):.2%}' if above else ''} "
                f"| {sum(x.gap == 0 for x in results)} of {len(results)} "
                f"| {max(x.seconds for x in results):.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
