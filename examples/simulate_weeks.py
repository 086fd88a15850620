"""What is flexibility worth? Simulates a week of three shifts a day, without it and with it.

Needs the extra `plots`.
"""

from matplotlib import pyplot

import lockroute

network = lockroute.shift.generate(lockers=20)
figure, (depot, *service) = pyplot.subplots(1, 3, figsize=(14, 4), layout="constrained")

for flexibility, ax in zip(["none", "high"], service, strict=True):
    # With one seed, both scenarios see the same parcels.
    week = lockroute.simulate(
        network, shifts=21, arrivals=240, flexibility=flexibility, iterations=300, replications=3
    )
    print(week, end="\n\n")
    week.plot_depot(depot, label=f"flexibility {flexibility}")
    week.plot_service(ax).set_title(f"flexibility {flexibility}")

figure.savefig("simulation.png")
