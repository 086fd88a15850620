"""By 7:30 a van is down and 40 more parcels have come. Then the rest waits for the next shift."""

from dataclasses import replace
from pathlib import Path

import lockroute
from lockroute.shift import carry_over, replan

day = lockroute.read(Path(__file__).parents[1] / "instances" / "monday")
morning = lockroute.solve(day, iterations=20_000).plan
gone, down, loading = morning.routes[:3]

late = [replace(parcel, id=f"late-{parcel.id}") for parcel in day.parcels[:40]]
day = replace(day, parcels=[*day.parcels, *late])
result = replan(
    day,
    morning,
    frozen=[gone.name],
    unavailable=[down.name],
    pins=[loading.visits[0].locker],
    iterations=20_000,
)
print(result.changes)

tomorrow = carry_over(day, result.plan, factor=2)
print(f"{len(tomorrow)} parcels wait for the next shift, at twice their penalty.")
