"""A construction of your own. It need only give routes: `solve` loads and checks them."""

import math
from dataclasses import dataclass
from pathlib import Path

import lockroute
from lockroute import Plan, Route, Run, Shift, Stop


@dataclass(frozen=True)
class Sweep:
    """Gives each van one sector around the depot."""

    vans: int

    def construct(self, shift: Shift, run: Run) -> Plan:
        depot = shift.all_depots[0]
        lockers = sorted(shift.lockers, key=lambda x: math.atan2(x.y - depot.y, x.x - depot.x))
        stops, size = [Stop(locker.id) for locker in lockers], math.ceil(len(lockers) / self.vans)
        sectors = [stops[first : first + size] for first in range(0, len(stops), size)]
        return Plan([Route(shift.vans[0].id, sector) for sector in sectors])


shift = lockroute.read(Path(__file__).parents[1] / "instances" / "grid-20-200-high.json")

print("Sweep:     cost", lockroute.solve(shift, Sweep(vans=2)).cost)
print(
    "With tabu: cost", lockroute.solve(shift, lockroute.Chain(Sweep(2), "tabu"), iterations=20).cost
)
