"""Depot days with reloads: the default method against PyVRP, and the paper's methods against it.

    python benchmarks/days.py DATA

Each day gets the seconds that PyVRP had for the cost in `days/reference.csv`. Then two days of
single trips are planned again with reloads.
"""

import argparse
import csv
import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import mean

import lockroute

MONDAY = Path(__file__).parent.parent / "instances" / "monday"


def solved(shift, method, seconds, seed=0):
    return lockroute.solve(shift, method, seconds=seconds, seed=seed, jobs=1)


def fleet(result):
    routes = result.plan.routes
    return f"{len(routes)} | {sum(len(route.trips) for route in routes)}"


def against_pyvrp(folder, pattern, seeds):
    yield "| Day | Seconds | PyVRP | `auto` | Against PyVRP | Vans | Trips | `savings+tabu` |"
    yield "|---|" + "--:|" * 7
    with (folder / "reference.csv").open() as file:
        rows, gains = [x for x in csv.DictReader(file) if re.search(pattern, x["case"])], []
    for row in sorted(rows, key=lambda row: float(row["seconds"])):
        shift, seconds = lockroute.read(folder / f"{row['case']}.json"), float(row["seconds"])
        results = [solved(shift, "auto", seconds, seed) for seed in range(seeds)]
        cost, tabu = mean(result.cost for result in results), ""
        gains.append(cost / float(row["pyvrp"]) - 1)
        if len(shift.lockers) < 100:
            tabu = f"{solved(shift, 'savings+tabu', seconds).cost / cost - 1:+.1%}"
        yield (
            f"| {row['case']} | {seconds:g} | {float(row['pyvrp']):g} | {cost:.1f} "
            f"| {gains[-1]:+.2%} | {fleet(results[0])} | {tabu} |"
        )
    yield f"| Mean | | | | {mean(gains):+.2%} | | | |"


def with_reloads(paths):
    yield "| Day | Single trips | Vans | Trips | With reloads | Vans | Trips |"
    yield "|---|" + "--:|" * 6
    for path in paths:
        shift = lockroute.read(path)
        vans = [replace(van, trips=5) for van in shift.vans]
        day = replace(shift, vans=vans, depot=replace(shift.depot, reload_minutes=20))
        results = (solved(each, "auto", 10) for each in (shift, day))
        yield f"| {path.name} | " + " | ".join(f"{x.cost:.1f} | {fleet(x)}" for x in results) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with days/ and cases/")
    parser.add_argument("--only", default="", help="a pattern for the names")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    for method, rules in product(("auto", "savings+tabu"), ([], ["ready"])):  # Loads the kernels.
        lockroute.solve(lockroute.shift.generate(trips=2, rules=rules), method, iterations=1)
    for line in against_pyvrp(args.folder / "days", args.only, args.seeds):
        print(line, flush=True)
    print("", *with_reloads([args.folder / "cases" / "tallinn", MONDAY]), sep="\n")


if __name__ == "__main__":
    main()
