from dataclasses import replace

import pytest

import lockroute
from lockroute.crowd import Call, CrowdPlan, Drive, Leg, ParcelPath
from lockroute.crowd.relay import Road
from tests.crowd.relay.tiny import driver, line, parcel

DRIVERS = [driver("a", "AC", 0, 9, capacity=2), driver("b", "BD", 0, 9, capacity=2)]
DAY = line(DRIVERS, [parcel("P", "AD", 0, 8), parcel("Q", "AD", 0, 8)], lockers=1)


def plan(a="A00 B11 C22", b="B33 C44 D55", cost=None, **paths):
    """A stop is written as node, arrival and departure, and a leg as driver and two nodes."""
    routes = {name: text for name, text in {"a": a, "b": b}.items() if text}
    return CrowdPlan(
        drivers=[
            Drive(name, [Call(x[0], int(x[1]), int(x[2])) for x in text.split()])
            for name, text in routes.items()
        ],
        paths=[ParcelPath(name, [Leg(*x) for x in text.split()]) for name, text in paths.items()],
        cost=cost,
    )


def test_parcels_need_no_compartment_while_either_driver_is_there():
    given = plan(a="A00 B13 C44", P="aAB bBD", Q="aAB bBD")
    verdict = lockroute.check(line(DRIVERS, DAY.parcels), given)
    assert (verdict.is_valid, verdict.cost) == (True, 2 * (12 + 8) + 5)


def test_only_the_excess_over_the_free_detour_is_paid():
    day = replace(DAY, roads=[*DAY.roads, Road("A", "C", km=3, periods=1)], parcels=())
    assert lockroute.check(day, plan()).cost == pytest.approx(700)
    assert lockroute.check(day, plan(a="A00 C11")).cost == 0


@pytest.mark.parametrize(
    ("rule", "changes", "given"),
    [
        ("driver_missing", {}, plan(b="")),
        ("unknown_driver", {"drivers": DRIVERS[:1]}, plan()),
        ("route_ends", {}, plan(a="A00 B11")),
        ("no_road", {}, plan(a="A00 C22")),
        ("wrong_time", {}, plan(a="A00 B22 C33")),
        ("wrong_time", {}, plan(a="A00 B11 C24")),
        ("window", {"drivers": [driver("a", "AC", 1, 9), DRIVERS[1]]}, plan()),
        ("window", {}, plan(b="B77 C88 D99", P="aAB bBD")),
        ("not_on_route", {}, plan(P="aAD")),
        ("path_broken", {}, plan(P="aAB bCD")),
        ("missed_transfer", {}, plan(b="B00 C11 D22", P="aAB bBD")),
        ("locker_overfull", {}, plan(P="aAB bBD", Q="aAB bBD")),
        (
            "driver_overfull",
            {"drivers": [driver("a", "AC", 0, 9, 0), DRIVERS[1]]},
            plan(P="aAB bBD"),
        ),
        ("wrong_cost", {}, plan(cost=199)),
    ],
)
def test_each_broken_rule_is_named(rule, changes, given):
    verdict = lockroute.check(replace(DAY, **changes), given)
    assert [broken.rule for broken in verdict.violations] == [rule]


def test_no_one_passes_a_node_twice():
    verdict = lockroute.check(DAY, plan(a="A00 B11 A22 B33 C44"))
    assert {broken.rule for broken in verdict.violations} == {"node_repeated"}


@pytest.mark.parametrize("given", [lockroute.Plan(), CrowdPlan()])
def test_a_plan_of_another_problem_is_refused(given):
    with pytest.raises(lockroute.InputError, match="relay"):
        lockroute.check(DAY, given)


def test_a_road_may_be_listed_twice_but_not_in_two_lengths():
    assert lockroute.check(replace(DAY, roads=[*DAY.roads, DAY.roads[0]]), plan())
    with pytest.raises(lockroute.InputError, match="two different ones lead from 'A' to 'B'"):
        replace(DAY, roads=[*DAY.roads, Road("A", "B", km=1, periods=1)])
