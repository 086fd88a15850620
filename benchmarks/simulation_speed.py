"""Times forty shifts at 40 lockers and 800 arrivals a shift, with the default method and time."""

import argparse
import time
from dataclasses import replace

import lockroute

PAPERS_COMPARTMENTS = {"small": 24, "medium": 24, "large": 12}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shifts", type=int, default=40)
    shifts = parser.parse_args().shifts
    cramped = lockroute.shift.generate(lockers=40)
    roomy = replace(
        cramped, lockers=[replace(x, free=PAPERS_COMPARTMENTS) for x in cramped.lockers]
    )
    lockroute.solve(cramped, iterations=1)  # Compiles, if need be.

    print("| Lockers | Seconds | CPU seconds | Left at the depot |\n|---|--:|--:|--:|")
    for name, network in ("As in the paper", roomy), ("Too small for the demand", cramped):
        began, worked = time.perf_counter(), time.process_time()
        result = lockroute.simulate(network, shifts=shifts, arrivals=800, flexibility="high")
        seconds, cpu = time.perf_counter() - began, time.process_time() - worked
        print(f"| {name} | {seconds:.1f} | {cpu:.1f} | {result.measures['waiting']:,} |")


if __name__ == "__main__":
    main()
