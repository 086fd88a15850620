"""Saves a city's value table, makes one courier an offer, and compares the policies."""

import lockroute
from lockroute.crowd import online
from lockroute.crowd.online import Waiting

city = online.generate(points=20, couriers=1500, parcels=3000)
result = lockroute.solve(city)
print(result, end="\n\n")
lockroute.write(result, "values.json")

# A service loads the table once, and asks for an offer whenever a courier nears a locker.
table = lockroute.read("values.json")
dispatcher = online.Dispatcher(city, policy=online.Local(inflation=1.5), table=table)
offer = dispatcher.offer(
    journey=["W01", "H13", "H16", "H20"],
    waiting=[Waiting(f"{n:03}", destination=("H16", "H20")[n % 2], hours=18) for n in range(24)],
    free={"W01": 120, "H13": 200, "H16": 10, "H20": 60},
)
for point, parcels in offer.drops.items():
    print(f"Take {', '.join(parcels)} to {point}")
print(f"for a reward of {offer.reward:.2f}.\n")

factors = {"couriers": [1500, 100], "policy": ["greedy", "local", "guarded"], "inflation": 1.5}
for run in online.experiment(city, factors, days=30):
    delivered = f"{run['daily']['delivered'][-1]:5} parcels delivered on the last day"
    print(f"{run['couriers']:5} couriers a day, {run['policy']:8}{delivered}")
