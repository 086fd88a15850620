"""How close `--bound` comes to the best plan, and that it never passes it, also when cut short.

python benchmarks/bounds.py DATA/suite
python benchmarks/bounds.py DATA/days --only radom --seconds 5 60
python benchmarks/bounds.py DATA/published --only 'options|home-or-locker' --seconds 30

Each case is solved at every time limit. The search takes a fifth of that, and the bound stops
when it can rise no more, so the defaults take about nine minutes on one core. Exits with 1 if a
bound is above a known plan. Published cases are converted by `DATA/to_shift.py`.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from statistics import mean

import lockroute
from lockroute.files.documents import from_document

# For each name that the column of cases may have, the column of their costs.
COLUMNS = {"case": "pyvrp", "instance": "best_known", "file": "best_known"}
PUBLISHED_ROUNDING = 0.005


def known_costs(folder):
    table = folder / ("values.csv" if is_published(folder) else "reference.csv")
    with table.open() as file:
        rows = csv.DictReader(file)
        case = next(name for name in COLUMNS if name in rows.fieldnames)
        return {row[case]: float(row[COLUMNS[case]]) for row in rows}


def is_published(folder):
    return (folder / "values.csv").exists()


def read(folder, name):
    if not is_published(folder):
        return lockroute.read(folder / f"{name}.json")
    command = sys.executable, folder.resolve().parent / "to_shift.py", folder / name
    return from_document(json.loads(subprocess.check_output(command)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with the cases, and reference.csv or values.csv")
    parser.add_argument("--only", default="^grid", help="a pattern that names must contain")
    parser.add_argument("--seconds", type=float, nargs="+", default=[0.2, 1, 60])
    args = parser.parse_args()
    best_known = known_costs(args.folder)

    limits = " | ".join(f"Gap at {seconds:g} s" for seconds in args.seconds)
    print(f"| Case | Best plan | Best bound | {limits} | Seconds used |")
    print("|---|" + "--:|" * (len(args.seconds) + 3))
    gaps, unsound = [], []
    for name in filter(re.compile(args.only).search, best_known):
        shift = read(args.folder, name)
        results = [lockroute.solve(shift, seconds=x, bound=True, jobs=1) for x in args.seconds]
        costs = [x.cost for x in results if lockroute.check(shift, x.plan)]  # All promises kept.
        best, bounds = min([best_known[name], *costs]), [x.lower_bound or 0 for x in results]
        gaps.append([1 - bound / best for bound in bounds])
        if max(bounds) > best + PUBLISHED_ROUNDING * is_published(args.folder):
            unsound.append(name)
        cells, used = " | ".join(f"{x:.2%}" for x in gaps[-1]), results[-1].seconds
        print(f"| `{name}` | {best:g} | {max(bounds):g} | {cells} | {used:.1f} |", flush=True)
    print("| Mean | | |", " | ".join(f"{mean(x):.2%}" for x in zip(*gaps, strict=True)), "| |")
    if unsound:
        sys.exit(f"A bound is above a known plan: {', '.join(unsound)}.")


if __name__ == "__main__":
    main()
