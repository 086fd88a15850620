"""How long the exact method takes to prove the 20-site grid cases optimal.

python benchmarks/exact.py DATA/suite

With the defaults this takes about half a minute on one core.
"""

import argparse
import csv
import re
from pathlib import Path

import lockroute
from lockroute.shift.exact.method import Exact


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with the cases and reference.csv")
    parser.add_argument("--only", default="^grid-20", help="a pattern that names must contain")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--formulation", default="routes")
    args = parser.parse_args()
    with (args.folder / "reference.csv").open() as file:
        best_known = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    names = list(filter(re.compile(args.only).search, best_known))

    print("| Case | Best known | Cost | Lower bound | Seconds |\n|---|--:|--:|--:|--:|")
    proven = 0
    for name in names:
        shift = lockroute.read(args.folder / f"{name}.json")
        result = lockroute.solve(shift, Exact(formulation=args.formulation), seconds=args.seconds)
        proven += result.lower_bound == result.cost
        figures = " | ".join(f"{x:g}" for x in (best_known[name], result.cost, result.lower_bound))
        print(f"| `{name}` | {figures} | {result.seconds:.1f} |", flush=True)
    print(f"\n{proven} of {len(names)} proven optimal.")


if __name__ == "__main__":
    main()
