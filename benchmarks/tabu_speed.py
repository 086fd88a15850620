"""Neighbours a second in tabu search: the default engines against the MIP and python-tsp.

python benchmarks/tabu_speed.py instances/grid-50-1000-high.json

Each search starts from the same plan with an empty cache, and gets the same time. A neighbour
counts once it is routed, and loaded or ruled out by its bound. The second pair of rows rules out
none, so that every neighbour is loaded.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import lockroute
from lockroute.core.budget import Budget
from lockroute.shift import Tabu, TspCache
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.construct.single_trips import single_trips
from lockroute.shift.improve.tabu import _first_draft

SETTINGS = {"pruned": Tabu(), "all loaded": Tabu(prune=False, shortlist=10**6)}


def measure(shift, plan, tabu, seconds):
    """Neighbours and seconds of whole iterations, until `seconds` have passed."""
    view = single_trips(arrays_of(shift))
    tabu, arrays, budget = replace(tabu, cache=TspCache()), view.arrays, Budget()
    router, chooser = tabu._router(arrays, budget), tabu._chooser(arrays, budget)
    run = lockroute.Run(budget=budget, rng=np.random.default_rng(0))
    draft = _first_draft(view.split(to_solution(shift, plan)), router, chooser)
    began = time.perf_counter()  # The MIP runs in a child process, which CPU time would miss.
    for _ in tabu._walk(draft, router, chooser, run):
        if time.perf_counter() - began >= seconds:
            break
    return chooser.considered, time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--settings", nargs="+", choices=SETTINGS, default=SETTINGS)
    args = parser.parse_args()
    shift = lockroute.read(args.instance)
    plan = lockroute.solve(shift, "savings+tabu", iterations=1).plan  # Also loads the kernels.
    print("| Neighbours | Loading | TSP | Counted | Seconds | A second | Ratio |")
    print("|---|---|---|--:|--:|--:|--:|")
    for name in args.settings:
        rates = []
        for tabu in replace(SETTINGS[name], loading="mip", tsp="python-tsp"), SETTINGS[name]:
            count, seconds = measure(shift, plan, tabu, args.seconds)
            rates.append(count / seconds)
            figures = f"{count} | {seconds:.1f} | {rates[-1]:.0f} | {rates[-1] / rates[0]:.0f}"
            print(f"| {name} | {tabu.loading} | {tabu.tsp} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
