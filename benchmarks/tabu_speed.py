"""Neighbours a second in tabu search: the default engines against the MIP and python-tsp.

python benchmarks/tabu_speed.py instances/grid-50-1000-high.json

Each row makes the same number of iterations from the same plan, with an empty cache. A neighbour
counts once it is routed, and loaded or ruled out.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import lockroute
from lockroute.core.budget import Budget
from lockroute.shift import Tabu, TspCache
from lockroute.shift.arrays import arrays_of
from lockroute.shift.improve.tabu import _first_draft
from lockroute.shift.plans import to_solution


def measure(shift, plan, tabu, iterations):
    tabu, arrays, budget = (
        replace(tabu, cache=TspCache()),
        arrays_of(shift),
        Budget(None, iterations),
    )
    router, chooser = tabu._router(arrays, budget), tabu._chooser(arrays, budget)
    run = lockroute.Run(budget=budget, rng=np.random.default_rng(0))
    draft = _first_draft(to_solution(shift, plan), router, chooser)
    began = time.perf_counter()  # The MIP runs in a child process, which CPU time would miss.
    for _ in tabu._walk(draft, router, chooser, run):
        run.report(iterations=1)
    return chooser.considered, time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instance", type=Path)
    parser.add_argument("--iterations", type=int, default=15)
    args = parser.parse_args()
    shift = lockroute.read(args.instance)
    plan = lockroute.solve(shift, "savings", iterations=1).plan
    measure(shift, plan, Tabu(), 1)  # Loads the kernels.
    print("| Loading | TSP | Neighbours | Seconds | A second | Ratio |\n|---|---|--:|--:|--:|--:|")
    slowest = None
    for tabu in Tabu(loading="mip", tsp="python-tsp"), Tabu():
        count, seconds = measure(shift, plan, tabu, args.iterations)
        rate = count / seconds
        slowest = slowest or rate
        cells = (
            tabu.loading,
            tabu.tsp,
            count,
            f"{seconds:.2f}",
            f"{rate:.0f}",
            f"{rate / slowest:.0f}",
        )
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
