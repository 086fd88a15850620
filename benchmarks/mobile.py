"""Mobile lockers: the paper's example by both methods, and 300 points in a short and a long run."""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

import lockroute
from lockroute import mobile

PARTS = "auto", "ga", "large"


def row(label, district, method, seconds, seeds):
    results = [
        lockroute.solve(district, method, seconds=seconds, seed=x, jobs=1) for x in range(seeds)
    ]
    plan = min(results, key=lambda result: result.cost).plan
    cells = [
        *(label, method, f"{seconds:g}", ", ".join(f"{result.cost:.2f}" for result in results)),
        *(len(plan.routes), len(set(plan.cover.values()))),
        f"{mean(route.end - route.start for route in plan.routes):.0f}",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return [result.cost for result in results]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has mobile-32.json, as instances/ does")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    args = parser.parse_args()
    example = lockroute.read(args.folder / "mobile-32.json")
    print("| District | Method | Seconds | Cost by seed | Lockers | Places | Minutes out |")
    print("|---|---|---|---|---|---|---|")
    if "auto" in args.only:
        row("Aggregated", example, "auto", 10 * args.scale, 5)
        row("Not aggregated", replace(example, walk_limit=0), "auto", 10 * args.scale, 5)
    if "ga" in args.only:
        row("Aggregated", example, "ga", 30 * args.scale, 5)
    if "large" in args.only:
        large = mobile.generate(points=300)
        short = row("300 points", large, "auto", 10 * args.scale, 3)
        (long,) = row("300 points", large, "auto", 300 * args.scale, 1)
        print("\nShort runs above the long one:", ", ".join(f"{x / long - 1:.1%}" for x in short))


if __name__ == "__main__":
    main()
