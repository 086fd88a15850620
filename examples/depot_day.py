"""Builds a day with two depots, reloads and a break, plans it, and prints each van's steps."""

import lockroute
from lockroute import BreakRule, Depot, Locker, Parcel, Reload, Shift, Stop, Van

SITES = {"mill": (-4, 3), "school": (-2, -5), "park": (5, 4), "quay": (14, 3), "mall": (13, -4)}
day = Shift(
    sizes=["small"],
    depots=[
        Depot("west", x=0, y=0, reload_minutes=15),
        Depot("east", x=10, y=0, reload_minutes=10),
    ],
    lockers=[
        Locker(name, {"small": 20}, x=x, y=y, stop_minutes=4) for name, (x, y) in SITES.items()
    ],
    vans=[
        Van(
            "van",
            {"small": 30},
            fixed_cost=80,
            cost_per_minute=0.3,
            cost_per_paid_minute=0.4,
            shift_minutes=420,
            start="west",
            trips=3,
            reload_at=["west", "east"],
            break_=BreakRule(30, between=(90, 180)),
        )
    ],
    parcels=[
        Parcel(f"{name}-{number}", "small", [name], penalty=12, depot="east" if x > 8 else "west")
        for name, (x, _) in SITES.items()
        for number in range(15)
    ],
    unload_minutes=1,
)

for route in lockroute.solve(day, iterations=2000).plan.routes:
    print(f"{route.name} leaves at minute {route.start:.0f} and is back at {route.end:.0f}")
    for step in route.stops:
        if isinstance(step, Stop):
            print(f"{step.arrival:5.0f}  {len(step.parcels)} parcels to {step.locker}")
        elif isinstance(step, Reload):
            print(f"{step.arrival:5.0f}  reload at {step.depot}")
        else:
            print(f"{step.start:5.0f}  break of {step.minutes:g} minutes")
