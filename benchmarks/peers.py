"""lockroute against PyVRP and OR-Tools, in turn, each on one core and with the same wall time.

    python benchmarks/peers.py DATA
    python benchmarks/peers.py DATA --groups grid --only 50-1000 --seeds 1 --seconds 2

Needs the extra `peers`, and Linux. Every plan is scored by `lockroute.check`. Each run is logged
to standard error, and the tables go to standard output.
"""

import argparse
import multiprocessing
import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from peer.cases import groups
from peer.contenders import CONTENDERS
from peer.tables import Score, tables

import lockroute


def take_a_core(cores):
    os.sched_setaffinity(0, {cores.get()})


def run(case, contender, seconds, seed):
    shift = case.make()
    plan, taken = CONTENDERS[contender](shift, seconds, seed)
    verdict = None if plan is None else lockroute.check(shift, plan)
    assert verdict is None or verdict, verdict
    score = Score(case.name, contender, seed, None if verdict is None else verdict.cost, taken)
    print(*score, sep="\t", file=sys.stderr, flush=True)
    return score


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="with suite/ and data/")
    parser.add_argument("--groups", nargs="+", choices=["cities", "more-cities", "grid", "classic"])
    parser.add_argument("--only", default="", help="a pattern for the cases' names")
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, help="not the group's own")
    parser.add_argument("--seconds", type=float, help="likewise")
    parser.add_argument("--seeds", type=int, help="likewise")
    parser.add_argument("--cores", type=int, default=1, help="runs at once, on a core each")
    return parser.parse_args()


def main():
    args, context = arguments(), multiprocessing.get_context("spawn")
    changes = {x: vars(args)[x] for x in ("contenders", "seconds", "seeds") if vars(args)[x]}
    free = sorted(os.sched_getaffinity(0))[: args.cores]
    cores = context.SimpleQueue()
    for core in free:
        cores.put(core)
    with ProcessPoolExecutor(len(free), context, take_a_core, (cores,)) as pool:
        for title, usual in groups(args.folder).items():
            cases = [case for case in usual.cases if re.search(args.only, case.name)]
            if not cases or title not in (args.groups or [title]):
                continue
            group = usual._replace(cases=cases, **changes)
            runs = [
                pool.submit(run, case, contender, group.seconds, seed)
                for case in cases
                for seed in range(group.seeds)
                for contender in group.contenders
            ]
            lines = tables(group, [each.result() for each in runs])
            print(f"\n{title}: {group.seconds:g} s, {group.seeds} seeds\n", *lines, sep="\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
