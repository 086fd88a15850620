"""What transfers, capacity and planning ahead gain on matching cases, and how fast they are solved.

python benchmarks/matching.py DATA/cases
"""

import argparse
import resource
from dataclasses import replace
from pathlib import Path

import lockroute


def with_capacities(day):
    couriers = [replace(x, capacity=1 + n % 3) for n, x in enumerate(day.couriers)]
    return replace(day, couriers=couriers)


def with_small_hubs(day):
    return replace(day, hubs=[replace(hub, capacity=3) for hub in day.hubs])


VARIANTS = {
    "given": (lambda day: day, "auto"),
    "no-hubs": (lambda day: replace(day, hubs=()), "auto"),
    "myopic": (lambda day: day, "myopic"),
    "hub-capacity-3": (with_small_hubs, "auto"),
    "capacities-1-to-3": (with_capacities, "auto"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", default="matching-*", help="a pattern of file names")
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--seconds", type=float, default=60)
    args = parser.parse_args()

    print("| Case | Variant | Profit | Less stranded pay | Delivered | Gap | Seconds | Peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for path in sorted(args.folder.glob(f"{args.cases}.json")):
        for name in args.variants:
            change, method = VARIANTS[name]
            result = lockroute.solve(change(lockroute.read(path)), method, seconds=args.seconds)
            gap = "" if result.gap is None else f"{result.gap:.2%}"
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # So far, on Linux.
            print(
                f"| {path.stem} | {name} | {result.profit:.2f} "
                f"| {result.profit - result.plan.stranded_pay:.2f} | {len(result.plan.paths)} "
                f"| {gap} | {result.seconds:.1f} | {peak:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
