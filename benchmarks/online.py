"""Measures online crowd-shipping on generated cities, and prints the tables of docs/online.md.

    python benchmarks/online.py [speed] [prediction] [policies] [gridlock] [--days N] [--plot FILE]

It needs no data. Times are CPU time on one core, once the kernels are compiled.
"""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import lockroute
from lockroute.crowd import online
from lockroute.crowd.online import Greedy, Guarded, Local
from lockroute.crowd.online.outcome import LABELS, spelt
from lockroute.report.study_plots import write_picture

POLICIES = {
    "greedy": Greedy(inflation=1.5),
    "local": Local(inflation=1.5),
    "guarded": Guarded(inflation=1.5),
}
# Table 4.2 of Tenzer (2018), in the order of LABELS.
THESIS = {
    "local": [3.28, 0.9945, 1, 1.11, 0.0104, 1.94, 0.3261, 11.81, 2.35, 19, 7.37],
    "greedy": [2.84, 0.9933, 1, 1.6, 0.0121, 1.98, 0.5943, 6.62, 2.24, 12, 5.28],
}


def print_table(header, rows):
    for cells in header, ["---"] * len(header), *rows:
        print("|", " | ".join(map(str, cells)), "|")
    print(flush=True)


def timed(function, *args, **options):
    started = time.process_time()
    function(*args, **options)
    return time.process_time() - started


def decision_times(city, policy, journeys, rng):
    """300 parcels wait, up to a day old, and the lockers ahead have little room."""
    dispatcher, ids, seconds = online.Dispatcher(city, policy=policy), list(city.index), []
    for journey in journeys:
        facts = zip(rng.choice(ids, 300).tolist(), rng.uniform(0, 24, 300).tolist(), strict=True)
        waiting = [online.Waiting(str(n), *fact) for n, fact in enumerate(facts)]
        free = {point: int(rng.integers(0, 60)) for point in journey}
        seconds.append(timed(dispatcher.offer, journey, waiting, free))
    return f"{1000 * statistics.median(seconds):.2f} ms, at most {1000 * max(seconds):.1f} ms"


def speed(options):
    city, rng = online.generate(), np.random.default_rng(0)
    ids = list(city.index)

    def random_journeys(count, fewest, most):
        return [
            rng.permutation(ids)[: rng.integers(fewest, most + 1)].tolist() for _ in range(count)
        ]

    many = replace(city, journeys=[online.Journey(x, 1.6) for x in random_journeys(5000, 2, 8)])
    rows = [("Solve and check: 50 points, 5,000 journeys", f"{timed(lockroute.solve, many):.2f} s")]
    usual = [journey.points for journey in city.journeys]
    for name, policy in POLICIES.items():
        rows.append((f"Offer, {name}", decision_times(city, policy, usual, rng)))
    for size in 10, 20, 40:
        times = decision_times(city, POLICIES["local"], random_journeys(20, size, size), rng)
        rows.append((f"Offer, local, a journey of {size} points", times))
    lockroute.simulate(city, days=1)
    for name, policy in POLICIES.items():
        seconds = timed(lockroute.simulate, city, days=options.days, policy=policy)
        rows.append((f"{options.days} days, {name}", f"{seconds:.1f} s"))
    print_table(["Task", "CPU time"], rows)


def prediction(options):
    six = lockroute.read(Path(__file__).parents[1] / "instances" / "online-6.json")
    free = {"stop_reward": 0, "stop_minutes": 0, "handling_minutes": 0, "courier_capacity": None}
    rows = []
    for network, days in (six, 100 * options.days), (online.generate(), options.days):
        points = [replace(point, capacity=None) for point in network.points]
        outcome = lockroute.simulate(replace(network, points=points, **free), days=days)
        simulated = f"{outcome.cost_with_delay:.4f} ± {outcome.cost_margin:.4f}"
        rows.append((network.name, days, f"{outcome.predicted_cost:.4f}", simulated))
    print_table(["Network", "Days", "Predicted", "Simulated"], rows)


def policies(options):
    city, columns = online.generate(), {}
    for name, policy in (POLICIES | {"local, inflation 100": Local(inflation=100)}).items():
        outcome = lockroute.simulate(city, days=options.days, policy=policy)
        columns[name] = [getattr(outcome, figure) for figure in LABELS]
        if name in THESIS:
            columns[f"{name}, thesis"] = THESIS[name]
    rows = [
        [label, *(spelt(figure, column[row]) for column in columns.values())]
        for row, (figure, label) in enumerate(LABELS.items())
    ]
    print_table(["", *(name.capitalize() for name in columns)], rows)


def gridlock(options):
    rows, outcomes = [], {}
    for couriers in 4000, 2000, 1000:
        city = online.generate(couriers=couriers)
        for name, policy in POLICIES.items():
            outcomes[name] = outcome = lockroute.simulate(city, days=options.days, policy=policy)
            figures = (spelt(x, getattr(outcome, x)) for x in ("rejected_share", "cost_per_parcel"))
            state = "stable" if outcome.is_stable else "not stable"
            state = "gridlock" if outcome.is_gridlocked else state
            last = f"{statistics.fmean(outcome.daily['delivered'][-10:]):,.0f}"
            rows.append([f"{couriers:,}", name, last, *figures, state])
    header = ["Couriers a day", "Policy", "Delivered a day, last 10 days", "Rejected"]
    print_table([*header, "Rewards a parcel", "State"], rows)

    def panel(series):
        return lambda ax: [x.plot(series, ax=ax, label=name) for name, x in outcomes.items()]

    if options.plot:
        write_picture(options.plot, panel("delivered"), panel("rejected_share"))


PARTS = {part.__name__: part for part in (speed, prediction, policies, gridlock)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--days", type=int, default=50)
    parser.add_argument("--plot", type=Path, help="where to draw the gridlock")
    arguments = parser.parse_args()
    for name in arguments.parts or PARTS:
        PARTS[name](arguments)
