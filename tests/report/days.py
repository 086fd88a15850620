"""Results whose every figure can be worked out by hand."""

from dataclasses import replace

import lockroute
from lockroute import Depot, Locker, Parcel
from tests.shifts import tiny, van

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    '"><img src=x onerror="window.hacked=1">',
    "</title></svg></style><!--",
    "' onmouseover='window.hacked=1",
    "{{ 7 * 7 }} &amp; $\\nonsense{$",
    '=HYPERLINK("x")',
    "+1",
    " -1",
    "@SUM(A1)",
    "a;=1+1",
    "#N/A",
    "_x0041_",
    "007",
    "1e5",
    "nul\x00bell\x07\r\n=1",
    "\u202eשנה",
    "W" * 40_000,
]


def solved(shift):
    return lockroute.solve(shift, iterations=30)


def town(**changes):
    """van-1 is at A from 10 to 12, at B at 15, waits until 20, leaves at 21 and is back at 33.

    It costs 5 + 25. No compartment at C is free, so parcel 004 stays behind, for 7.
    """
    fields = {
        "name": "Monday",
        "starts_at": 8 * 60,
        "depot": Depot(lat=59.40, lon=24.70),
        "lockers": [
            Locker("A", {"small": 1, "large": 2}, name="Põhja", lat=59.45, lon=24.70),
            Locker("B", {"large": 1}, lat=59.45, lon=24.80, open=(20, 90)),
            Locker("C", {}, lat=59.42, lon=24.60),
        ],
        "parcels": [
            Parcel("001", "small", ["A"], 50),
            Parcel("002", "small", ["A"], 50),
            Parcel("003", "large", ["B"], 50),
            Parcel("004", "small", ["C"], 7),
        ],
        "travel_minutes": [[0, 10, 12, 9], [11, 0, 3, 9], [12, 3, 0, 9], [9, 9, 9, 0]],
    }
    return tiny(**fields | changes)


def unplaced(*ids):
    """The town, with the coordinates of these sites taken away."""
    depot, *lockers = (replace(x, lat=None, lon=None) if x.id in ids else x for x in town().sites)
    return town(depot=depot, lockers=lockers)


def one_van_each(names, size="small"):
    """Each name is that of a van, a locker and a parcel. A second parcel for each stays behind."""
    return tiny(
        name=names[0],
        sizes=[size],
        travel_source=names[0],
        depot=Depot(name=names[0], lat=59, lon=24),
        lockers=[
            Locker(name, {size: 1}, name=name, lat=59 + i % 6 / 99, lon=24.01 + i // 6 / 99)
            for i, name in enumerate(names)
        ],
        vans=[van(name, {size: 1}, count=1) for name in names],
        parcels=[
            *(Parcel(name, size, [name], 900) for name in names),
            *(Parcel(f"{name}!", size, [name], 1) for name in names),
        ],
        travel_minutes=[[1] * (len(names) + 1)] * (len(names) + 1),
    )
