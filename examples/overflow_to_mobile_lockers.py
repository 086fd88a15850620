"""Plans a shift, and sends mobile lockers for the parcels that found their lockers full."""

from collections import Counter

import lockroute
from lockroute import mobile

shift = lockroute.shift.generate(lockers=25, parcels=1200, flexibility="low", region_km=4)
vans = lockroute.solve(shift, seconds=1)

# Each parcel that is left for lack of room counts as demand at its first choice of locker.
first_choice = {parcel.id: parcel.lockers[0] for parcel in shift.parcels}
overflow = Counter(
    first_choice[left.parcel] for left in vans.plan.undelivered if left.reason == "lockers_full"
)
print(f"{overflow.total()} parcels were left behind at {len(overflow)} full lockers.\n")

district = mobile.District(
    name="Overflow",
    depot=lockroute.Depot(x=shift.depot.x, y=shift.depot.y),
    points=[mobile.Point(x.id, overflow[x.id], (60, 480), x=x.x, y=x.y) for x in shift.lockers],
    fleet=mobile.Fleet(capacity=64, fixed_cost=16.5, cost_per_minute=0.35, shift_minutes=600),
    walk_limit=0.5,  # A shift's coordinates are kilometres, and so are these two.
    speed=0.25,
    unload_minutes=1,
)
print(lockroute.solve(district, seconds=1))
