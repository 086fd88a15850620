"""Every heuristic on the grid cases, and what flexibility saves.

python benchmarks/methods.py DATA/suite

With the defaults this takes about eleven minutes on one core. The flexibility table uses the
best plan that any of the methods found for each case.
"""

import argparse
import csv
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import mean

import lockroute

METHODS = "greedy", "savings", "petal", "savings+tabu", "petal+tabu", "auto"
PAPER = {"low": 0.093, "high": 0.152}


def method_table(results, best_known):
    yield "| Method | Mean gap | Worst gap | At or below best known | Mean seconds |"
    yield "|---|--:|--:|--:|--:|"
    for method, by_case in results.items():
        gaps = [result.cost / best_known[name] - 1 for name, result in by_case.items()]
        reached = sum(gap < 1e-9 for gap in gaps)
        seconds = mean(result.seconds for result in by_case.values())
        yield (
            f"| `{method}` | {mean(gaps):.2%} | {max(gaps):.2%} | {reached} of {len(gaps)} "
            f"| {seconds:.2f} |"
        )


def flexibility_table(results, names):
    cost = {name: min(by_case[name].cost for by_case in results.values()) for name in names}
    yield "| Flexibility | Mean saving | Least | Most | The paper's mean |"
    yield "|---|--:|--:|--:|--:|"
    for level, published in PAPER.items():
        pairs = [(x, x.replace(level, "none")) for x in names if x.endswith(level)]
        if saved := [1 - cost[name] / cost[rigid] for name, rigid in pairs if rigid in cost]:
            cells = " | ".join(f"{x:.1%}" for x in (mean(saved), min(saved), max(saved), published))
            yield f"| {level} | {cells} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with the cases and reference.csv")
    parser.add_argument("--only", default="^grid", help="a pattern that names must contain")
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--auto-seconds", type=float, default=2)
    args = parser.parse_args()
    with (args.folder / "reference.csv").open() as file:
        best_known = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    names = list(filter(re.compile(args.only).search, best_known))

    results = defaultdict(dict)
    for name in names:
        shift = lockroute.read(args.folder / f"{name}.json")
        for method in args.methods:
            if name == names[0]:
                lockroute.solve(shift, method, iterations=1)  # Loads the kernels.
            seconds = args.auto_seconds if method == "auto" else args.seconds
            results[method][name] = result = lockroute.solve(shift, method, seconds=seconds, jobs=1)
            print(name, method, result.cost, file=sys.stderr)
    print(*method_table(results, best_known), "", *flexibility_table(results, names), sep="\n")


if __name__ == "__main__":
    main()
