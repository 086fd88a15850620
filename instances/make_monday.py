"""Writes instances/monday: a day in Alderwick, a town that does not exist.

Usage: python instances/make_monday.py [FOLDER]
"""

import csv
import math
import random
import sys
from pathlib import Path

CENTRE = 52.62, -0.93
KM_PER_DEGREE = 111.2
SIZES = {"small": 0.55, "medium": 0.32, "large": 0.13}
NUM_PARCELS = 1000

# Name, km east and north of the centre, radius in km, and lockers.
DISTRICTS = [
    ("Old Town", 0.0, 0.0, 1.2, 9),
    ("Northgate", -0.6, 3.3, 1.3, 7),
    ("Fernhill", 3.4, 3.6, 1.2, 6),
    ("Eastbrook", 5.6, 0.6, 1.4, 7),
    ("Millbank", 3.0, -2.6, 1.1, 6),
    ("Southfield", -1.2, -3.5, 1.2, 6),
    ("Weavers", -3.6, -0.6, 1.2, 7),
    ("Kingsmead", -5.0, 2.9, 1.2, 6),
    ("Ashcombe", -6.6, -2.9, 0.8, 4),
]
HOSTS = {
    "Station": None,
    "Supermarket": ("7:00", "22:00"),
    "Fuel": None,
    "Library": ("9:00", "17:00"),
    "Square": None,
    "Pharmacy": ("8:30", "18:00"),
    "Sports Centre": None,
    "Car Park": None,
    "Market Hall": ("7:00", "11:00"),
}
CELLS = [f"cells_{size}" for size in SIZES]
FREE = [f"free_{size}" for size in SIZES]
VANS = [
    ["id", "count", *CELLS, "fixed_cost", "cost_per_minute", "shift_minutes"],
    ["van", 4, 110, 70, 30, 70, 0.9, 420],
    ["city-ev", 3, 60, 40, 15, 35, 0.5, 300],
]
SETTINGS = [
    ["setting", "value"],
    ["name", "Monday in Alderwick"],
    ["starts_at", "7:30"],
    ["unload_minutes", 0.6],
    ["speed_kmh", 26],
]


def make_sites(rng):
    """Each district's lockers lie on a loose spiral, so that none hides another on a map."""
    sites = []
    for district, east, north, radius, count in DISTRICTS:
        turn = rng.uniform(0, math.tau)
        for index, host in enumerate(rng.sample(list(HOSTS), count)):
            reach = radius * math.sqrt((index + 0.4) / count) * rng.uniform(1.0, 1.25)
            angle = turn + 2.4 * index + rng.uniform(-0.25, 0.25)
            spot = east + 1.15 * reach * math.cos(angle), north + reach * math.sin(angle)
            sites.append((f"{district} {host}", spot, HOSTS[host], rng.uniform(0.6, 1.5)))
    return sites


def degrees(east, north):
    lat = CENTRE[0] + north / KM_PER_DEGREE
    return f"{lat:.5f}", f"{CENTRE[1] + east / KM_PER_DEGREE / math.cos(math.radians(lat)):.5f}"


def draw_parcels(rng, sites, ids, count):
    """Rows of size, lockers and penalty, and how many of each size want each locker first."""
    parcels, demand = [], {name: dict.fromkeys(SIZES, 0) for name in ids}
    for _ in range(count):
        home = rng.choices(range(len(sites)), [site[3] for site in sites])[0]
        near = sorted(range(len(sites)), key=lambda i: math.dist(sites[i][1], sites[home][1]))
        size = rng.choices(list(SIZES), list(SIZES.values()))[0]
        accepted = [ids[i] for i in near[: rng.choices([1, 2, 3], [5, 3, 2])[0]]]
        parcels.append([size, "|".join(accepted), rng.choices([8, 15, 40], [3, 6, 1])[0]])
        demand[ids[home]][size] += 1
    return parcels, demand


def numbered(parcels):
    return [[f"P{number:04}", *parcel] for number, parcel in enumerate(parcels, 1)]


def write(day, tables):
    """Into the folder on the command line, or else into the day's own."""
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / day
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def make_tables():
    rng = random.Random(4)
    sites = make_sites(rng)
    ids = [f"A{number:02}" for number in range(1, len(sites) + 1)]
    parcels, demand = draw_parcels(rng, sites, ids, NUM_PARCELS - 6)

    lockers = [["depot", "Canal Road Depot", *degrees(1.0, -1.9), "", "", "", "", "", ""]]
    for name, (title, spot, hours, _) in zip(ids, sites, strict=True):
        free = [max(1, count + rng.randint(-2, 4)) for count in demand[name].values()]
        lockers.append([name, title, *degrees(*spot), *free, rng.choice([2, 3, 4])])
        lockers[-1] += hours or ("", "")

    # A far hamlet with two cheap parcels, and a kiosk without a large compartment.
    lockers.append(["A59", "Thorn End Post Office", *degrees(10.2, 5.6), 4, 3, 1, 4, "", ""])
    lockers.append(["A60", "Canal Kiosk", *degrees(2.4, 0.9), 6, 3, 0, 2, "", ""])
    parcels += [["small", "A59", 4]] * 2 + [["small", "A60", 15]] * 3 + [["large", "A60", 15]]
    rng.shuffle(parcels)

    return {
        "lockers": [
            ["id", "name", "lat", "lon", *FREE, "stop_minutes", "opens", "closes"],
            *lockers,
        ],
        "parcels": [["id", "size", "lockers", "penalty"], *numbered(parcels)],
        "vans": VANS,
        "settings": SETTINGS,
    }


if __name__ == "__main__":
    write("monday", make_tables())
