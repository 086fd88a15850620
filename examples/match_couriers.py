"""Matches parcels to commuters, and shows what hubs and planning ahead gain."""

from dataclasses import replace

import lockroute
from lockroute.crowd import matching

day = matching.generate(places=40, couriers=150, parcels=90, hubs=5, compartments=4)
result = lockroute.solve(day)
print(result)

relayed = max(result.plan.paths, key=lambda path: len(path.legs))
print(f"\nParcel {relayed.parcel}:")
for leg in relayed.legs:
    print(f"  minute {leg.departure:.0f}: {leg.courier} from {leg.origin} to {leg.destination}")

print(f"\nWithout hubs: {lockroute.solve(replace(day, hubs=())).profit:.2f}")
print(f"Without planning ahead: {lockroute.solve(day, 'myopic').profit:.2f}")
result.write_report("matching.html")
