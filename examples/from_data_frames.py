"""Plans a day from tables in Python. Each may be a data frame or a list of dicts."""

import lockroute

lockers = [
    {"id": "depot", "lat": 52.481, "lon": 5.492},
    {"id": "001", "lat": 52.508, "lon": 5.473, "free_small": 4, "free_large": 1},
    {"id": "002", "lat": 52.512, "lon": 5.481, "free_small": 2, "open": "9:00-18:00"},
]
parcels = [
    {"id": "A1", "size": "small", "lockers": ["001", "002"]},
    {"id": "A2", "size": "large", "lockers": ["001"], "required": True},
    {"id": "A3", "size": "small", "lat": 52.514, "lon": 5.483, "walk_metres": 500},
]
vans = [
    {
        "id": "van",
        "cells_small": 40,
        "cells_large": 10,
        "fixed_cost": 30,
        "cost_per_minute": 0.8,
        "shift_minutes": 480,
    }
]

try:
    import pandas as pd
except ImportError:
    pass
else:
    lockers, parcels, vans = map(pd.DataFrame, (lockers, parcels, vans))

day = lockroute.from_tables(lockers, parcels, vans, starts_at="8:00", penalty=25)
print(lockroute.solve(day, seconds=1))
