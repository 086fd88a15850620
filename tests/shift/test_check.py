from dataclasses import replace

import pytest

import lockroute
from lockroute import Locker, Parcel, Plan, Route, Stop, Undelivered
from tests.shifts import tiny, van

A, B = Stop("A", ["P1"]), Stop("B", ["P2"])
BEST = Plan([Route("van", [A, B])])
TWO_VANS = Plan([Route("van", [A]), Route("van", [B])])


def rules(plan, **changes):
    return [broken.rule for broken in lockroute.check(tiny(**changes), plan).violations]


@pytest.mark.parametrize(
    ("plan", "cost"),
    [(BEST, 30), (TWO_VANS, 54), (Plan(), 100), (Plan([Route("van", [])]), 105)],
)
def test_the_cost_is_recomputed(plan, cost):
    verdict = lockroute.check(tiny(), plan)
    assert verdict
    assert verdict.cost == cost


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ([A, Stop("Z")], ["unknown_locker"]),
        ([Stop("A", ["P9"])], ["unknown_parcel"]),
        ([Stop("A", ["P1", "P1"])], ["parcel_repeated"]),
        ([Stop("B", ["P1"])], ["wrong_locker"]),
        ([A, B, Stop("A")], ["locker_revisited"]),
        ([Stop("B", ["P2"], compartments=["small"])], ["wrong_compartment"]),
        ([Stop("A", ["P1"], compartments=["large"])], ["wrong_compartment"]),
    ],
)
def test_a_faulty_stop_breaks_its_rule(stops, expected):
    assert rules(Plan([Route("van", stops)])) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"vans": [van("lorry")]}, ["unknown_van"]),
        ({"vans": [van(count=0)]}, ["too_many_vans"]),
        ({"vans": [van(cells={"small": 9})]}, ["van_overfull"]),
        ({"vans": [van(cells={"large": 1})]}, ["van_overfull"]),
        ({"vans": [van(cells={"large": 2})]}, []),
        ({"vans": [van(shift_minutes=27)]}, []),
        ({"vans": [van(shift_minutes=26.99)]}, ["shift_exceeded"]),
        ({"lockers": [Locker("A", {"large": 1}), Locker("B", {"small": 5})]}, ["locker_overfull"]),
        ({"travel_minutes": [[0, 1, 1], [1, 0, None], [1, 1, 0]]}, ["no_road"]),
    ],
)
def test_limits_hold_to_the_last_slot_and_minute(changes, expected):
    assert rules(BEST, **changes) == expected


@pytest.mark.parametrize(
    ("hours", "expected"),
    [((0, 13), []), ((0, 12.5), ["locker_closed"]), ((81, 99), []), ((82, 99), ["shift_exceeded"])],
)
def test_a_van_waits_for_opening_and_must_be_done_by_closing(hours, expected):
    lockers = [Locker("A", {"small": 1}, stop_minutes=2, open=hours), Locker("B", {"large": 1})]
    assert rules(BEST, lockers=lockers) == expected


def test_every_broken_rule_is_listed():
    parcels = [*tiny().parcels, Parcel("P3", "small", ["A"], 0, required=True)]
    routes = [replace(route, name="Ann") for route in TWO_VANS.routes]
    plan = Plan(routes, cost=1, undelivered=[Undelivered("P1")])
    assert sorted(rules(plan, parcels=parcels, vans=[van(count=1, shift_minutes=22)])) == [
        "parcel_repeated",
        "required_missing",
        "shift_exceeded",
        "too_many_vans",
        "van_repeated",
        "wrong_cost",
    ]
