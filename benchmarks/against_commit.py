"""Iterations a second and costs of the default method, side by side with another commit.

    python benchmarks/against_commit.py COMMIT FILE...

The two take turns, each in a process of its own, so that a drift of the machine hits both.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, mean

ROOT = Path(__file__).parent.parent
WORKER = """
import sys, lockroute
lockroute.solve(lockroute.shift.generate(lockers=5), iterations=1)
for line in sys.stdin:
    seconds, seed, path = line.rstrip("\\n").split(" ", 2)
    result = lockroute.solve(lockroute.read(path), seconds=float(seconds), seed=int(seed), jobs=1)
    print(result.iterations / result.seconds, result.cost, flush=True)
"""


def worker(folder):
    return subprocess.Popen(
        [sys.executable, "-c", WORKER],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process, seconds, seed, path):
    print(seconds, seed, path.resolve(), file=process.stdin, flush=True)
    return tuple(map(float, process.stdout.readline().split()))


def rows(then, now, args):
    yield "| Case | Iterations a second, then | Now | Ratio | Cost, then | Now |"
    yield "|---|" + "--:|" * 5
    for process in then, now:  # Waits until both have their kernels.
        ask(process, 0.1, 0, args.files[0])
    ratios, costs = [], []
    for path in args.files:
        runs = [
            [ask(x, args.seconds, seed, path) for x in (then, now)] for seed in range(args.seeds)
        ]
        (old, old_cost), (new, new_cost) = (
            map(mean, zip(*x, strict=True)) for x in zip(*runs, strict=True)
        )
        ratios.append(new / old)
        costs.append(new_cost / old_cost)
        speeds = f"{old:,.0f} | {new:,.0f} | {new / old:.2f}"
        yield f"| {path.stem} | {speeds} | {old_cost:.1f} | {new_cost:.1f} |"
    yield f"| Mean | | | {geometric_mean(ratios):.2f} | | {geometric_mean(costs) - 1:+.2%} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", "--shared", ROOT, folder], check=True)
        subprocess.run(["git", "-C", folder, "checkout", "--quiet", args.commit], check=True)
        with worker(folder) as then, worker(ROOT.resolve()) as now:
            for line in rows(then, now, args):
                print(line, flush=True)


if __name__ == "__main__":
    main()
