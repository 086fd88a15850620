"""Table 4 of Orenstein, Raviv and Sadan (2019), on a generated network, beside the paper's.

An iteration limit makes the figures the same on any machine.
"""

import argparse
import sys
import time
from dataclasses import replace

import lockroute

SCENARIOS = [(400, "none"), (400, "high"), (800, "none"), (800, "high")]
COMPARTMENTS_FOR_400 = {"small": 12, "medium": 12, "large": 6}
# For each measure: its title, its format, and the paper's value in each scenario.
MEASURES = {
    "first_shift_share": ("First-shift delivery", ".1%", [0.841, 0.954, 0.912, 0.982]),
    "second_shift_share": ("Second-shift delivery", ".1%", [0.953, 0.995, 0.983, 0.997]),
    "delivered_share_3": ("Delivery proportion, 3 lockers", ".2%", [None, 0.995, None, 0.9998]),
    "delivered_share_2": ("Delivery proportion, 2 lockers", ".1%", [None, 0.98, None, 0.998]),
    "delivered_share_1": ("Delivery proportion, 1 locker", ".1%", [0.802, 0.87, 0.901, 0.939]),
    "shifts_to_deliver": ("Mean wait in shifts", ".3f", [0.25, 0.055, 0.107, 0.024]),
    "driving_minutes": ("Driving minutes", ",.0f", [32092, 23801, 41745, 31769]),
    "van_shifts": ("Van shifts", ".0f", [133, 121, 245, 224]),
    "cost_per_parcel": ("Cost per parcel", ".2f", [2.52, 1.95, 1.76, 1.41]),
}


def network(arrivals, region_km):
    """Forty sites with the depot, and the paper's compartments for this many arrivals."""
    shift = lockroute.shift.generate(lockers=39, parcels=0, region_km=region_km)
    free = {size: count * arrivals // 400 for size, count in COMPARTMENTS_FOR_400.items()}
    return replace(shift, lockers=[replace(locker, free=free) for locker in shift.lockers])


def cell(result, measure, style, published):
    if published is None:
        return "-"
    mean, interval = result.measures[measure], result.intervals.get(measure)
    margin = "" if interval is None else f" ± {mean - interval[0]:{style}}".rstrip("%")
    return f"{'-' if mean is None else format(mean, style)}{margin} ({published:{style}})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shifts", type=int, default=40)
    parser.add_argument("--iterations", type=int, default=2000, help="for each shift")
    parser.add_argument("--replications", type=int, default=5)
    parser.add_argument("--first-penalty", type=float, default=10)
    parser.add_argument("--penalty-growth", type=float, default=10)
    parser.add_argument("--region-km", type=float, default=50)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--store", help="a file to resume from")
    parser.add_argument("--figures", help="where to draw Figures 1 to 3, such as figures.png")
    options = vars(parser.parse_args())
    figures, region_km = options.pop("figures"), options.pop("region_km")
    began = time.perf_counter()
    results = [
        lockroute.simulate(
            network(arrivals, region_km),
            arrivals=arrivals,
            flexibility=flexibility,
            progress=sys.stderr.isatty(),
            **options,
        )
        for arrivals, flexibility in SCENARIOS
    ]

    print("| Ours (the paper's) |", " | ".join(f"{x}, {y}" for x, y in SCENARIOS), "|")
    print("|---" + "|--:" * len(SCENARIOS) + "|")
    for measure, (title, style, published) in MEASURES.items():
        cells = (cell(x, measure, style, y) for x, y in zip(results, published, strict=True))
        print(f"| {title} |", " | ".join(cells), "|")
    print(f"\n{time.perf_counter() - began:.0f} s in all.")
    if figures:
        draw(*results[2:], figures)


def draw(rigid, flexible, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 3.6), layout="constrained")
    depot, left, right = figure.subplots(1, 3)
    right.sharey(left)
    for result, ax, title in (rigid, left, "no flexibility"), (flexible, right, "high flexibility"):
        result.plot_depot(depot, label=title)
        result.plot_service(ax).set_title(title)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main()
