"""Plans a day, and writes its report, manifest, GeoJSON and plots into the current folder.

Needs the extra `plots`.
"""

from matplotlib import pyplot

import lockroute
from lockroute import Depot, Locker, Parcel, Shift, Van

SITES = {
    "Harbour": (53.546, 9.966),
    "Station": (53.553, 10.007),
    "University": (53.567, 9.984),
    "Park": (53.594, 10.020),
    "Market": (53.572, 10.068),
    "Stadium": (53.587, 9.899),
}
day = Shift(
    name="Monday",
    starts_at=8 * 60,
    sizes=["small", "large"],
    depot=Depot(lat=53.53, lon=10.04),
    lockers=[
        Locker(name, {"small": 6, "large": 3}, lat=lat, lon=lon, stop_minutes=3)
        for name, (lat, lon) in SITES.items()
    ],
    vans=[
        Van("van", {"small": 20, "large": 10}, fixed_cost=40, cost_per_minute=1, shift_minutes=240)
    ],
    parcels=[
        Parcel(f"{number:04}", "small" if number % 5 else "large", [locker], penalty=15)
        for number, locker in enumerate(list(SITES) * 10, 1)
    ],
    unload_minutes=1,
)
result = lockroute.solve(day, iterations=2000)
print(result)

result.write_report("report.html")
result.write_manifest("manifest.xlsx")
result.write_geojson("routes.geojson")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(12, 4), layout="constrained")
result.plot_routes(left)
result.plot_convergence(right)
figure.savefig("plots.png")
