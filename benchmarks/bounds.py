"""How close `--bound` comes to the best plan, and that it never passes it, also when cut short.

python benchmarks/bounds.py DATA/suite
python benchmarks/bounds.py DATA/days --only 'reloads|wages|depots' --seconds 5 60

Each case is solved at every time limit. The search takes a fifth of that, and the bound stops
when it can rise no more, so the defaults take about nine minutes on one core. Exits with 1 if a
bound is above a known plan.
"""

import argparse
import csv
import re
import sys
from pathlib import Path
from statistics import mean

import lockroute


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with the cases and reference.csv")
    parser.add_argument("--only", default="^grid", help="a pattern that names must contain")
    parser.add_argument("--seconds", type=float, nargs="+", default=[0.2, 1, 60])
    args = parser.parse_args()
    with (args.folder / "reference.csv").open() as file:
        rows = csv.DictReader(file)
        case, cost = ("case", "pyvrp") if "case" in rows.fieldnames else ("instance", "best_known")
        best_known = {row[case]: float(row[cost]) for row in rows}

    limits = " | ".join(f"Gap at {seconds:g} s" for seconds in args.seconds)
    print(f"| Case | Best plan | Best bound | {limits} | Seconds used |")
    print("|---|" + "--:|" * (len(args.seconds) + 3))
    gaps = []
    for name in filter(re.compile(args.only).search, best_known):
        shift = lockroute.read(args.folder / f"{name}.json")
        results = [lockroute.solve(shift, seconds=x, bound=True, jobs=1) for x in args.seconds]
        best = min(best_known[name], *(result.cost for result in results))
        gaps.append([1 - result.lower_bound / best for result in results])
        bound, cells = max(x.lower_bound for x in results), " | ".join(f"{x:.2%}" for x in gaps[-1])
        print(
            f"| `{name}` | {best:g} | {bound:g} | {cells} | {results[-1].seconds:.1f} |", flush=True
        )
    print("| Mean | | |", " | ".join(f"{mean(x):.2%}" for x in zip(*gaps, strict=True)), "| |")
    if min(map(min, gaps)) < 0:
        sys.exit("A bound is above a known plan.")


if __name__ == "__main__":
    main()
