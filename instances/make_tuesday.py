"""Writes instances/tuesday: Monday's town with two depots, reloads, breaks and a closed old town.

Usage: python instances/make_tuesday.py [FOLDER]
"""

import random

from make_monday import CELLS, FREE, degrees, draw_parcels, make_sites, numbered, write

NUM_PARCELS = 1400
CLOSED_TO_VANS = "Old Town"
SORTED_AT_THE_HUB = "Northgate", "Kingsmead"

DEPOTS = [
    ["id", "name", "lat", "lon", "reload_minutes"],
    ["canal", "Canal Road Depot", *degrees(1.0, -1.9), 20],
    ["north", "North Hub", *degrees(-1.9, 1.7), 15],
]
# Name, km east and north of the centre, opening hours and popularity.
SHOPS = [
    ("Thorn Road Post Office", (7.0, 3.0), "9:00-12:30; 13:30-17:30", 0.7),
    ("Canal Kiosk", (2.4, 0.9), "7:00-12:00; 14:00-18:00", 0.7),
    ("Mill Lane Bakery", (0.9, -4.3), "7:00-12:00; 13:00-16:00", 0.7),
    ("Heath Newsagent", (1.4, 4.4), "8:00-12:00; 14:00-18:00", 0.7),
    ("Ashcombe Road Florist", (-4.3, -3.0), "9:00-13:00; 14:00-17:00", 0.7),
]
VANS = [
    ["id", "count", *CELLS, "fixed_cost", "cost_per_minute", "cost_per_paid_minute", "cost_per_km",
     "max_km", "shift_minutes", "available", "start", "trips", "reload_at", "time_factor",
     "break_minutes", "break_between"],
    ["van", 3, 100, 60, 25, 70, 0, 0.35, 0.3, "", 510, "7:30-17:30", "canal", 3, "canal|north", "",
     30, "180-300"],
    ["city-ev", 1, 70, 40, 18, 40, 0, 0.35, 0.12, 110, 510, "7:30-17:30", "north", 3, "canal|north",
     "", 30, "180-300"],
    ["cargo-bike", 1, 45, 27, 12, 15, 0, 0.3, 0.02, 45, 420, "8:00-16:00", "north", 3, "", 1.6,
     30, "180-300"],
]  # fmt: skip
SETTINGS = [
    ["setting", "value"],
    ["name", "Tuesday in Alderwick"],
    ["starts_at", "7:30"],
    ["unload_minutes", 0.6],
    ["speed_kmh", 26],
]


def make_tables():
    sites = make_sites(random.Random(4))
    sites = [(name, spot, "-".join(hours or ()), share) for name, spot, hours, share in sites]
    sites += SHOPS
    rng = random.Random(2)
    ids = [f"A{number:02}" for number in range(1, len(sites) + 1)]
    parcels, demand = draw_parcels(rng, sites, ids, NUM_PARCELS)

    lockers = [["id", "name", "lat", "lon", *FREE, "stop_minutes", "open", "max_visits", "vans"]]
    for name, (title, spot, hours, _) in zip(ids, sites, strict=True):
        free = [max(1, count + rng.randint(-1, 4)) for count in demand[name].values()]
        access = [2, "cargo-bike"] if title.startswith(CLOSED_TO_VANS) else ["", ""]
        lockers.append([name, title, *degrees(*spot), *free, rng.choice([2, 3, 4]), hours, *access])

    northern = {row[0] for row in lockers if row[1].startswith(SORTED_AT_THE_HUB)}
    for parcel in parcels:
        parcel.append("north" if parcel[1].split("|")[0] in northern else "")
    return {
        "depots": DEPOTS,
        "lockers": lockers,
        "parcels": [["id", "size", "lockers", "penalty", "depot"], *numbered(parcels)],
        "vans": VANS,
        "settings": SETTINGS,
    }


if __name__ == "__main__":
    write("tuesday", make_tables())
