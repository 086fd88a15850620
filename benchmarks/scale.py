"""How the default method grows with the city: time for a first plan and an iteration, and memory.

    python benchmarks/scale.py

Each size runs in a process of its own, which has loaded the kernels. Needs Linux.
"""

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import lockroute

SIZES = (100, 2_000), (1_000, 20_000), (3_000, 100_000)


def row(lockers, parcels, alternatives, trips, seconds, jobs):
    lockroute.solve(lockroute.shift.generate(lockers=5), iterations=1)
    shift = lockroute.shift.generate(
        lockers=lockers, parcels=parcels, alternatives=alternatives, trips=trips, seed=2026
    )
    moments, began = [], time.perf_counter()
    first = lockroute.solve(shift, seconds=0)
    between = time.perf_counter()
    result = lockroute.solve(shift, seconds=seconds, jobs=jobs, progress=moments.append)
    ended = time.perf_counter()
    done = next(each for each in moments if each.iterations == result.iterations)
    searched = done.seconds - moments[0].seconds
    assert lockroute.check(shift, first.plan)
    assert lockroute.check(shift, result.plan)
    return (
        f"| {lockers:,} | {parcels:,} | {alternatives} | {trips} "
        f"| {between - began:.2f} s | {first.cost / result.cost - 1:+.1%} "
        f"| {ended - between:.2f} s | {result.cost:.0f} "
        f"| {1e6 * jobs * searched / result.iterations:.1f} µs "
        f"| {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10:.0f} MB |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    print(
        "| Lockers | Parcels | Alternatives | Trips | First plan | Its excess | Whole call | Cost",
        end=" ",
    )
    print("| An iteration | Peak memory |\n|--:|--:|---|" + "--:|" * 7)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as one:
        for kind in ("neighbouring", 1), ("scattered", 1), ("neighbouring", 4):
            for size in SIZES:
                line = one.submit(row, *size, *kind, args.seconds, args.jobs).result()
                print(line, flush=True)


if __name__ == "__main__":
    main()
