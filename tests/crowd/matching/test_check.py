from dataclasses import replace

import pytest

import lockroute
from lockroute.crowd import CrowdPlan, Leg, ParcelPath
from lockroute.crowd.matching import Hub
from tests.crowd.matching.tiny import courier, line, parcel

DAY = line(
    [courier("a", "AB", 0, capacity=2), courier("b", "BD", 20, capacity=2), courier("c", "AD", 9)],
    [parcel("P", "AD"), parcel("Q", "AD")],
)


def plan(cost=None, **paths):
    """A leg is written as its courier and its two places."""
    legs = {name: [Leg(*leg) for leg in text.split()] for name, text in paths.items()}
    return CrowdPlan(paths=[ParcelPath(*each) for each in legs.items()], cost=cost)


def test_a_valid_plan_gets_its_profit():
    verdict = lockroute.check(DAY, plan(P="aAB bBD", Q="cAD"))
    assert (verdict.profit, str(verdict)) == (11, "The plan is valid and makes a profit of 11.")


@pytest.mark.parametrize(
    ("rule", "changes", "given"),
    [
        ("unknown_parcel", {}, plan(X="cAD")),
        ("unknown_courier", {}, plan(P="xAD")),
        ("path_broken", {}, plan(P="aAB")),
        ("path_broken", {}, plan(P="")),
        ("detour", {}, plan(P="aAD")),
        ("courier_overfull", {}, plan(P="cAD", Q="cAD")),
        ("several_segments", {}, plan(P="cAD", Q="cAB bBD")),
        ("wrong_profit", {}, plan(cost=-7, P="cAD")),
        ("wrong_time", {}, CrowdPlan(paths=[ParcelPath("P", [Leg("c", "A", "D", departure=8)])])),
        ("not_a_hub", {"hubs": ()}, plan(P="aAB bBD")),
        ("wait_too_short", {"hubs": [Hub("B", min_wait=16)]}, plan(P="aAB bBD")),
        ("wait_too_long", {"hubs": [Hub("B", max_wait=14)]}, plan(P="aAB bBD")),
        ("hub_overfull", {"hubs": [Hub("B", capacity=1)]}, plan(P="aAB bBD", Q="aAB bBD")),
        ("not_ready", {"parcels": [parcel("P", "AD", ready=10)]}, plan(P="cAD")),
        ("window", {"parcels": [parcel("P", "AD", window=(25, 30))]}, plan(P="cAD")),
    ],
)
def test_each_broken_rule_is_named(rule, changes, given):
    verdict = lockroute.check(replace(DAY, **changes), given)
    assert [broken.rule for broken in verdict.violations] == [rule]


@pytest.mark.parametrize("given", [lockroute.Plan(), CrowdPlan(drivers=())])
def test_a_plan_of_another_problem_is_refused(given):
    with pytest.raises(lockroute.InputError, match="matching"):
        lockroute.check(DAY, given)


def test_all_faults_of_an_instance_are_listed_in_the_files_words():
    with pytest.raises(lockroute.InputError) as caught:
        line(
            [{"id": "C", "to": "B", "depart": 0, "max_detour_km": 0}],
            [parcel("P", "AX"), parcel("Q", "AA")],
            [Hub("B", min_wait=2, max_wait=1)],
            distance_km=[[0]],
        )
    assert caught.value.faults == (
        "couriers[0] (id 'C'), from: is missing",
        "parcel 'P', to: unknown place 'X'",
        "parcel 'Q': from and to are both 'A'",
        "hub 'B': max_wait is less than min_wait",
        "distance_km: has 1 rows, but needs 4: one each for A, B, C and 1 more",
    )
