"""Warnings of what a rule makes useless. On the tiny shift, A is 10 from the depot and B is 12."""

import warnings
from dataclasses import replace

import pytest

from lockroute import BreakRule, Depot, Locker, Parcel
from lockroute.files.idle_rules import warn_of_idle_rules
from tests.shifts import tiny, van

KM = [[0, 10, 12], [10, 0, 3], [12, 3, 0]]


def heard(shift):
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_idle_rules(shift)
    return [str(each.message) for each in caught]


def assert_heard(shift, start):
    assert [text[: len(start)] for text in heard(shift)] == [start] * bool(start)


@pytest.mark.parametrize(
    ("rules", "start"),
    [
        ({"max_km": 19}, "van 'van': max_km"),
        ({"max_km": 20}, ""),
        ({"max_km": 10, "open_end": True}, ""),
        ({"available": (50, 69)}, "van 'van': available"),
        ({"available": (50, 70)}, ""),
        ({"available": (50, 70), "time_factor": 1.5}, "van 'van': available"),
        ({"trips": 2, "reload_at": []}, "van 'van': trips"),
        ({"reload_at": ["depot"]}, "van 'van': reload_at"),
        ({"break_": BreakRule(50, (60, 80))}, "van 'van': its hours leave no room for its break"),
        ({"break_": BreakRule(40, (60, 80))}, ""),
        ({"break_": BreakRule(50, (60, 100))}, ""),
    ],
)
def test_a_van_is_named_just_when_a_rule_stops_it(rules, start):
    assert_heard(tiny(vans=[van(**rules)], distance_km=KM), start)


@pytest.mark.parametrize(
    ("rules", "start"),
    [
        ({"vans": []}, "locker 'A': vans"),
        ({"vans": ["none-left"]}, "locker 'A': vans"),
        ({"open": [(0, 4), (20, 24)], "stop_minutes": 5}, "locker 'A': every span of open"),
        ({"open": [(0, 4), (20, 25)], "stop_minutes": 5}, ""),
        ({"open": (150, 200), "vans": ["van"]}, "locker 'A': open"),
        ({"open": (150, 200)}, ""),
        ({"open": (0, 0)}, ""),
    ],
)
def test_a_locker_is_named_just_when_a_rule_stops_it(rules, start):
    fleet = [van(), van("late", available=(100, 200)), van("none-left", count=0)]
    assert_heard(tiny(vans=fleet, lockers=[Locker("A", {}, **rules), Locker("B", {})]), start)


def test_a_van_that_every_locker_bars_is_named():
    lockers = [replace(locker, vans=["van"]) for locker in tiny().lockers]
    assert_heard(tiny(vans=[van(), van("lorry")], lockers=lockers), "van 'lorry': may call nowhere")


def test_a_way_round_through_another_locker_counts():
    one_way = [[0, 1, 50], [50, 0, 1], [1, 50, 0]]
    assert_heard(tiny(vans=[van(max_km=3)], distance_km=one_way), "")


@pytest.mark.parametrize(
    ("rules", "start"),
    [
        ({}, "parcel 'P': depot is 'far'"),
        ({"end": "far", "trips": 2}, "parcel 'P': depot is 'far'"),
        ({"trips": 2, "reload_at": ["far"]}, ""),
        ({"start": "far", "max_km": 24}, "van 'van': max_km"),
        ({"start": "far", "max_km": 24, "end": "near"}, ""),
    ],
)
def test_each_van_is_judged_from_its_own_depots(rules, start):
    shift = tiny(
        depots=[Depot("near", x=0, y=0), Depot("far", x=11, y=0)],
        lockers=[Locker("A", {"small": 1}, x=1, y=0)],
        parcels=[Parcel("P", "small", ["A"], 1, depot="far")],
        vans=[van(**rules)],
        travel_minutes=None,
    )
    assert_heard(shift, start)


@pytest.mark.parametrize(
    ("parcel", "limits", "start"),
    [
        ({"kg": 5}, [None], "kg: has no effect"),
        ({}, [5], "van '0': max_kg has no effect"),
        ({"kg": 6}, [4, 5], "parcel 'P': kg is more than any van carries"),
        ({"kg": 5}, [4, 5], ""),
        ({"kg": 6}, [4, None], ""),
        ({"ready": 101}, [None], "parcel 'P': ready is after"),
        ({"ready": 50, "due": 49}, [None], "parcel 'P': due is before ready"),
        ({"ready": 50, "due": 70}, [None], ""),
        ({"choice_costs": [0, 2]}, [None], "choice_costs: have no effect"),
        ({"choice_costs": [1, 2]}, [None], ""),
    ],
)
def test_a_parcels_rule_is_named_just_when_it_is_idle_or_stops_it(parcel, limits, start):
    fleet = [van(str(number), max_kg=kg) for number, kg in enumerate(limits)]
    assert_heard(tiny(vans=fleet, parcels=[Parcel("P", "small", ["A"], 1, **parcel)]), start)
