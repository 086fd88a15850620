"""Two drivers who never meet relay a parcel through a locker."""

import lockroute
from lockroute.crowd.relay import Driver, Node, Parcel, Relay, Road

day = Relay(
    nodes=[Node("Farm", x=0, y=0), Node("Station", lockers=1, x=4, y=1), Node("Town", x=7, y=0)],
    roads=[Road("Farm", "Station", km=4, periods=1), Road("Station", "Town", km=3, periods=1)],
    drivers=[
        Driver("Ada", "Farm", "Station", earliest=0, latest=2),
        Driver("Ben", "Station", "Town", earliest=6, latest=8),
    ],
    parcels=[Parcel("eggs", "Farm", "Town", earliest=0, latest=10, fallback_cost=60)],
)
result = lockroute.solve(day)
print(result)
print(f"\nWithout transfers: {lockroute.solve(day, 'greedy').cost:.0f}")
result.write_report("relay.html")
