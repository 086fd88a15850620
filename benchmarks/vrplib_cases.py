"""The default method on public routing benchmarks, against their published costs.

python benchmarks/vrplib_cases.py DATA/data
python benchmarks/vrplib_cases.py DATA/data --only ORTEC --most-nodes 203 --seconds 30
"""

import argparse
import re
from pathlib import Path
from statistics import mean

from peer.cases import published

import lockroute


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with cvrplib/, gvrp/ and roads/")
    parser.add_argument("--only", default="", help="a pattern for the names")
    parser.add_argument("--most-nodes", type=int, default=151)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    lockroute.solve(lockroute.shift.generate(lockers=5), iterations=1)  # Loads the kernels.

    print("| Case | Published | Ours | Gap |\n|---|--:|--:|--:|")
    gaps = []
    for path in sorted([*args.folder.glob("*/*.vrp"), *args.folder.glob("roads/ORTEC*.txt")]):
        nodes = int(re.search(r"DIMENSION\W+(\d+)", path.read_text())[1])
        if nodes <= args.most_nodes and re.search(args.only, path.name):
            shift = lockroute.read(path)
            result = lockroute.solve(shift, seconds=args.seconds, seed=args.seed, jobs=1)
            assert lockroute.check(shift, result.plan)
            gaps.append(round(result.cost, 2) / published(path) - 1)
            print(
                f"| {path.stem} | {published(path):g} | {result.cost:g} | {gaps[-1]:.2%} |",
                flush=True,
            )
    print(f"| Mean | | | {mean(gaps):.2%} |")


if __name__ == "__main__":
    main()
