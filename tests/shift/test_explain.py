from dataclasses import replace

import pytest

import lockroute
from lockroute import Depot, Locker, Parcel, Plan
from tests.shifts import random_day, random_shift, tiny, van

A = Locker("A", {"small": 2})
CHEAP = [Parcel("P1", "small", ["A"], 50), Parcel("P2", "large", ["B"], 1)]
FOR_A = [CHEAP[0], Parcel("P2", "small", ["A"], 40)]
FROM_BOTH = [replace(FOR_A[0], depot="depot"), replace(FOR_A[1], depot="hub")]
KM = [[0, 1, 3], [1, 0, 2], [3, 2, 0]]
HUB = {
    "depots": [Depot("depot"), Depot("hub")],
    "travel_minutes": [[0, 5, 10, 12], [5, 0, 10, 12], [10, 10, 0, 3], [12, 12, 3, 0]],
    "parcels": [CHEAP[0], Parcel("P2", "large", ["B"], 50, depot="hub")],
}


@pytest.mark.parametrize(
    ("changes", "reason", "remedy"),
    [
        ({"vans": [van(cells={"small": 5})]}, "fits_no_van", "cell of size large"),
        (
            {"lockers": [A, Locker("B", {"small": 5})]},
            "fits_no_compartment",
            "large or larger at B",
        ),
        ({"lockers": [A, Locker("B", {})]}, "lockers_full", "at B"),
        (
            {"travel_minutes": [[0, 10, 12], [10, 0, 3], [None, None, 0]]},
            "lockers_unreachable",
            "no road leads to B",
        ),
        ({"vans": [van(cells={"large": 1}, count=1)]}, "vans_full", "add a van"),
        ({"vans": [van(shift_minutes=22)]}, "no_time", "24 minutes there and back"),
        ({"vans": [van(shift_minutes=26, count=1)]}, "no_time", "add a van"),
        ({"lockers": [A, Locker("B", {"large": 1}, open=(0, 5))]}, "no_time", "hours of B"),
        ({"parcels": CHEAP}, "not_worth_trip", "raise its penalty"),
        ({"parcels": [CHEAP[0], Parcel("P2", "small", [], 9)]}, "lockers_unreachable", "no locker"),
        ({"lockers": [A, Locker("B", {"large": 1}, vans=[])]}, "van_barred", "add van to its vans"),
        ({"vans": [van(max_km=4)], "distance_km": KM}, "too_far", "alone is 6 km"),
        (HUB | {"vans": [van()]}, "wrong_depot", "no van for B loads at hub"),
        (
            HUB | {"vans": [van(), van("other", start="hub")], "parcels": FROM_BOTH},
            "wrong_depot",
            "A is served from depot",
        ),
        ({"vans": [van(cells={"small": 1})], "parcels": FOR_A}, "no_visit_left", "max_visits"),
        (
            {
                "vans": [van(cost_per_paid_minute=0.5)],
                "parcels": [CHEAP[0], replace(FOR_A[1], penalty=0.4)],
            },
            "not_worth_time",
            "costs 0.5 in paid time",
        ),
        (
            {"vans": [van(cells={"large": 1}, count=1, trips=2, shift_minutes=40)]},
            "no_time",
            "lengthen",
        ),
    ],
)
def test_each_obstacle_has_its_reason_and_remedy(changes, reason, remedy):
    (left,) = lockroute.solve(tiny(**changes), iterations=300).plan.undelivered
    assert (left.parcel, left.reason) == ("P2", reason)
    assert remedy in left.remedy


def test_a_parcel_crowded_out_of_its_locker_finds_it_full():
    parcels = [Parcel(f"P{penalty}", "small", ["A"], penalty) for penalty in (30, 20, 40)]
    (left,) = lockroute.solve(tiny(parcels=parcels), iterations=100).plan.undelivered
    assert (left.parcel, left.reason) == ("P20", "lockers_full")


def test_a_required_parcel_is_never_called_not_worth_the_trip():
    shift = tiny(parcels=[Parcel("P", "small", ["A"], 0, required=True)])
    (left,) = lockroute.shift.load(shift, Plan()).undelivered
    assert (left.reason, left.required) == ("search_ended", True)


@pytest.mark.parametrize("seed", range(75))
def test_a_reason_says_whether_marking_the_parcel_required_helps(seed):
    shift = random_day(seed) if seed % 3 else random_shift(seed // 3, hours=seed % 2)
    shift = replace(shift, parcels=[replace(x, required=False) for x in shift.parcels])
    for left in lockroute.solve(shift, iterations=1500).plan.undelivered:
        assert left.reason != "search_ended"
        if left.reason.startswith(("not_worth", "fits_no", "lockers_unreachable", "van_barred")):
            parcels = [replace(x, required=x.id == left.parcel) for x in shift.parcels]
            again = lockroute.solve(replace(shift, parcels=parcels), iterations=1500)
            assert (not again.missing) == left.reason.startswith("not_worth")
