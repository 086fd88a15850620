"""The field's benchmarks of delivery options: the default method against the best known costs.

    python benchmarks/options.py DATA

`DATA/to_shift.py` translates each case. A gap leaves out the weight that puts vans first.
"""

import argparse
import csv
import re
from pathlib import Path
from statistics import mean

from bounds import read

import lockroute

SECONDS = {"home-or-locker": 10, "options": 30}


def table(folder, cases, seconds, seeds):
    yield "| Case | Parcels | Best known | `auto` | Gap | Best known vans | Vans |"
    yield "|---|" + "--:|" * 6
    gaps = []
    for case, best_known, van_weight, _ in cases:
        shift, target = read(folder / "published", case), float(best_known) - float(van_weight)
        weight = shift.vans[0].fixed_cost if float(van_weight) else 0
        results = [lockroute.solve(shift, seconds=seconds, seed=x, jobs=1) for x in range(seeds)]
        assert not any(each.missing or each.shortfalls for each in results), case
        cost = mean(each.cost - weight * len(each.plan.routes) for each in results)
        fewest = round(float(van_weight) / weight) if weight else ""
        vans = max(len(each.plan.routes) for each in results)
        gaps.append(cost / target - 1)
        yield (
            f"| {Path(case).stem} | {len(shift.parcels)} | {target:.2f} | {cost:.2f} "
            f"| {gaps[-1]:+.2%} | {fewest} | {vans} |"
        )
    yield f"| Mean | | | | {mean(gaps):+.2%} | | |\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with published/ and to_shift.py")
    parser.add_argument("--only", default="", help="a pattern for the names")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    with (args.folder / "published" / "values.csv").open() as file:
        rows = [row for row in csv.reader(file) if re.search(args.only, row[0])]
    lockroute.solve(lockroute.shift.generate(lockers=5, rules=["homes"]), iterations=1)
    for name, seconds in SECONDS.items():
        cases = [row for row in rows if row[0].startswith(f"{name}/")]
        for line in table(args.folder, cases, seconds, args.seeds) if cases else ():
            print(line, flush=True)


if __name__ == "__main__":
    main()
