"""What does each further percent of first choices cost? Prints it, and plots first-choices.png.

Needs the extra `plots`.
"""

from dataclasses import replace
from itertools import pairwise

from matplotlib import pyplot

import lockroute

day = lockroute.shift.generate(lockers=30, parcels=450, alternatives="neighbouring")
first_choice = {parcel.id: parcel.lockers[0] for parcel in day.parcels}


def percent_at_first_choice(plan):
    stops = (stop for route in plan.routes for stop in route.visits)
    served = sum(first_choice[name] == stop.locker for stop in stops for name in stop.parcels)
    return 100 * served / len(day.parcels)


cheapest = lockroute.solve(day, seconds=1)
curve = [(percent_at_first_choice(cheapest.plan), cheapest.cost)]
print(
    f"The cheapest plan costs {cheapest.cost:.0f}, and gives {curve[0][0]:.1f}% their first choice."
)
for percent in range(int(curve[0][0]) + 3, 101, 3):
    result = lockroute.solve(replace(day, min_choice_shares=[percent / 100]), seconds=1)
    curve.append((percent_at_first_choice(result.plan), result.cost))
    if result.shortfalls:
        print(f"No plan was found for {percent}%: the most is {curve[-1][0]:.1f}%.")
        break

# A plan that serves more for no more money is the better answer to a lower promise too.
frontier = [(x, y) for x, y in sorted(set(curve)) if not any(a > x and b <= y for a, b in curve)]
for (before, old), (percent, cost) in pairwise(frontier):
    each = (cost - old) / (percent - before)
    print(f"Up to {percent:.1f}%, at a cost of {cost:.0f}: {each:.1f} for each further percent.")

figure, axes = pyplot.subplots(layout="constrained")
axes.plot(*zip(*frontier, strict=True), marker="o")
axes.set(
    title="The price of first choices",
    xlabel="Parcels at their first choice (%)",
    ylabel="Cost of the day",
)
axes.grid(alpha=0.3)
figure.savefig("first-choices.png", dpi=150)
