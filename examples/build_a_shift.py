"""Builds a shift in Python, plans it, and checks a plan written by hand."""

import lockroute
from lockroute import Depot, Locker, Parcel, Route, Shift, Stop, Van

shift = Shift(
    sizes=["small", "large"],
    depot=Depot(x=0, y=0),
    lockers=[
        Locker("station", {"small": 2, "large": 1}, x=4, y=1, stop_minutes=3),
        Locker("market", {"small": 1}, x=5, y=3, stop_minutes=3, open=(30, 240)),
        Locker("harbour", {"small": 4, "large": 2}, x=-9, y=6, stop_minutes=3),
    ],
    vans=[
        Van("van", {"small": 6, "large": 2}, fixed_cost=20, cost_per_minute=1, shift_minutes=240)
    ],
    parcels=[
        Parcel("books", "small", ["station", "market"], penalty=25),
        Parcel("shoes", "small", ["station"], penalty=25),
        Parcel("medicine", "small", ["station"], penalty=0, required=True),
        Parcel("lamp", "large", ["station", "harbour"], penalty=30),
        Parcel("socks", "small", ["harbour"], penalty=5),
    ],
    unload_minutes=1,
)

result = lockroute.solve(shift, iterations=2000)
print(result)

# The best loading of routes of one's own, and what the checker says of it.
mine = lockroute.shift.load(shift, [Route("van", [Stop("harbour"), Stop("station")])])
print(lockroute.check(shift, mine))
