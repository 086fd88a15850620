"""Tunes the default method on generated shifts of mixed sizes, flexibility and alternatives.

The shifts that judge the result come from the same mix, with other seeds.
"""

import argparse
import itertools
import sys

import lockroute
from lockroute import studies

PARCELS_PER_LOCKER = 10, 20, 30
FLEXIBILITY = "none", "low", "high"
ALTERNATIVES = "scattered", "neighbouring"


def shifts(sizes, first_seed):
    """Each size with each flexibility. Loads and alternatives take turns over those."""
    pairs = itertools.product(enumerate(sizes), enumerate(FLEXIBILITY))
    return [
        lockroute.shift.generate(
            lockers=lockers,
            parcels=lockers * PARCELS_PER_LOCKER[(row + column + first_seed) % 3],
            flexibility=flexibility,
            alternatives=ALTERNATIVES[(row + column + first_seed) % 2],
            seed=seed,
        )
        for seed, ((row, lockers), (column, flexibility)) in enumerate(pairs, first_seed)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, help="no trial begins after this time")
    parser.add_argument("--trials", type=int, help="40, unless --minutes is given")
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--seconds", type=float, default=0.5, help="for each run")
    limit.add_argument("--iterations", type=int, help="for each run, in place of time")
    parser.add_argument("--lockers", type=int, nargs="+", default=[25, 40, 60, 100])
    parser.add_argument("--method", default="auto", help="the values to beat: 'auto(blink=0.02)'")
    parser.add_argument("--ranges", nargs="+", help="the parameters to tune; by default all")
    parser.add_argument("--seeds", type=int, default=1, help="runs on each shift")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--store", help="a file to resume from; delete it after editing the search")
    parser.add_argument("--out", help="where to write the parameter file")
    options = vars(parser.parse_args())
    sizes, out = options.pop("lockers"), options.pop("out")
    if options["iterations"] is not None:
        options["seconds"] = None

    result = studies.tune(
        shifts(sizes, 1000), holdout=shifts(sizes, 2000), progress=sys.stderr.isatty(), **options
    )
    if out:
        result.write(out)
    complete = [row for row in result.trials if row["state"] == "complete"]
    print("| Trial |", " | ".join(result.best), "| Cost against the defaults |")
    print("|--:" * (len(result.best) + 2) + "|")
    for row in sorted(complete, key=lambda row: row["difference"])[:10]:
        values = " | ".join(str(row[name]) for name in result.best)
        print(f"| {row['trial']} | {values} | {row['difference']:+.2%} |")
    print(f"\n```\n{result}\n```")


if __name__ == "__main__":
    main()
