"""The default method on the shift suite, against its best known and PyVRP costs.

    python benchmarks/shift_suite.py DATA

Every plan is scored by DATA/score_plan.py, which has none of this package's code.
"""

import argparse
import csv
import json
import re
import runpy
import tempfile
from pathlib import Path
from statistics import mean

import lockroute


def scored(folder, path, result):
    with tempfile.TemporaryDirectory() as scratch:
        lockroute.write(result.plan, Path(scratch, "plan.json"))
        plan = json.loads(Path(scratch, "plan.json").read_text())
    return runpy.run_path(folder / "score_plan.py")["score"](json.loads(path.read_text()), plan)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with suite/ and score_plan.py")
    parser.add_argument("--only", default="^(grid|radom)", help="a pattern for the names")
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    with (args.folder / "suite" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if re.search(args.only, row["instance"])]
    lockroute.solve(lockroute.shift.generate(lockers=5), iterations=1)  # Loads the kernels.

    print("| Case | Best known | PyVRP |", *(f"{seconds:g} s |" for seconds in args.seconds))
    print("|---|--:|--:|" + "--:|" * len(args.seconds))
    runs = {seconds: [] for seconds in args.seconds}
    for row in rows:
        path = args.folder / "suite" / f"{row['instance']}.json"
        for seconds, results in runs.items():
            result = lockroute.solve(lockroute.read(path), seconds=seconds, seed=args.seed, jobs=1)
            results.append((scored(args.folder, path, result), result, row))
        costs = (f"{results[-1][0]:g} |" for results in runs.values())
        print(f"| {row['instance']} | {row['best_known']} | {row['pyvrp']} |", *costs, flush=True)

    print("\n| Budget | Mean gap | Worst gap | Below best known | Mean against PyVRP |", end=" ")
    print("Above PyVRP | Loading proven | Longest call |\n|---|" + "--:|" * 7)
    for seconds, results in runs.items():
        gaps = [cost / float(row["best_known"]) - 1 for cost, _, row in results]
        leads = [cost / float(row["pyvrp"]) - 1 for cost, _, row in results]
        print(
            f"| {seconds:g} s | {mean(gaps):.2%} | {max(gaps):.2%} | {sum(x < 0 for x in gaps)} "
            f"| {mean(leads):.1%} | {sum(x > 0 for x in leads)} "
            f"| {sum(result.loading_optimal for _, result, _ in results)} of {len(results)} "
            f"| {max(result.seconds for _, result, _ in results):.2f} s |"
        )


if __name__ == "__main__":
    main()
