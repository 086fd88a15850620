import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import Depot, InputError, Locker, Parcel, Return
from tests.shifts import tiny, van


def faults_of(**changes):
    with pytest.raises(InputError) as caught:
        tiny(**changes)
    return caught.value.faults


def test_records_may_be_dicts_and_numbers_may_come_from_numpy():
    parcels = [
        {"id": "P1", "size": "small", "lockers": ["A"], "penalty": np.float32(50)},
        {"id": "P2", "size": "large", "lockers": np.array(["B"]), "penalty": np.int64(50)},
    ]
    matrix = np.array([[0, 10, 12], [10, 0, 3], [12, 3, 0]])
    assert tiny(parcels=iter(parcels), travel_minutes=matrix) == tiny()


def test_whole_numbers_as_ids_become_text_and_leading_zeros_stay():
    shift = tiny(lockers=[Locker(7, {}), Locker("007", {})], parcels=[Parcel(1, "small", [7], 1)])
    assert [locker.id for locker in shift.lockers] == ["7", "007"]
    assert shift.parcels == (Parcel("1", "small", ("7",), 1),)


def test_a_shift_does_not_follow_later_changes_to_its_inputs():
    free, matrix = {"small": 2}, np.ones((3, 3))
    shift = tiny(lockers=[Locker("A", free), Locker("B", {})], travel_minutes=matrix)
    free["small"] = matrix[0, 1] = 9
    assert (shift.lockers[0].free["small"], shift.travel[0, 1]) == (2, 1)


def test_a_missing_road_survives_replace_and_pickle():
    shift = tiny(travel_minutes=[[0, None, 1], [1, 0, 1], [1, 1, 0]])
    assert pickle.loads(pickle.dumps(replace(shift))) == shift
    assert shift.travel[0, 1] == math.inf


def test_travel_is_estimated_from_kilometres():
    lockers = [Locker("A", {}, x=3, y=4), Locker("B", {}, x=0, y=0)]
    shift = tiny(depot=Depot(x=0, y=0), lockers=lockers, travel_minutes=None, speed_kmh=30)
    assert shift.travel[0].tolist() == pytest.approx([0, 5 * 1.3 * 2, 0])


def test_a_degree_of_latitude_is_111_kilometres():
    lockers = [Locker("A", {}, lat=60, lon=24), Locker("B", {}, lat=59, lon=24.01)]
    changes = {"travel_minutes": None, "speed_kmh": 60, "detour_factor": 1}
    shift = tiny(depot=Depot(lat=59, lon=24), lockers=lockers, **changes)
    assert shift.travel[0, 1:].tolist() == pytest.approx([111.195, 0.5727], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"lockers": [Locker("A", {}), Locker("A", {})]}, "lockers: duplicate id 'A'"),
        ({"depot": Depot("B")}, "lockers: duplicate id 'B'"),
        ({"vans": [van(), van()]}, "vans: duplicate id 'van'"),
        ({"parcels": [Parcel("P", "small", ["C"], 1)]}, "parcel 'P', lockers: unknown locker 'C'"),
        ({"parcels": [Parcel("P", "smal", ["A"], 1)]}, "did you mean 'small'"),
        ({"parcels": [Parcel("P", "small", "A", 1)]}, "(id 'P'), lockers: should be a list"),
        ({"parcels": [Parcel("P", "small", ["A"], -1)]}, "(id 'P'), penalty: should be greater"),
        ({"parcels": [Parcel("P", "small", ["A"], math.nan)]}, "penalty: should be a finite"),
        ({"parcels": [Parcel("P", "small", ["A"], True)]}, "penalty: should be a number"),
        ({"parcels": [{"id": "P", "size": "small", "lockers": []}]}, "penalty: is missing"),
        ({"parcels": [3]}, "parcels[0]: should be an object"),
        ({"parcels": None}, "parcels: should be a list"),
        ({"vans": [van(cells={"small": 1.5})]}, "cells.small: should be a valid integer"),
        ({"vans": [van(shift_minutes=math.inf)]}, "shift_minutes: should be a finite"),
        (
            {"lockers": [Locker("A", {}, open=(9, 8)), Locker("B", {})]},
            "open: should be [from, to]",
        ),
        ({"lockers": [Locker("A", {}, lat=5), Locker("B", {})]}, "give both lat and lon"),
        ({"sizes": list("abcdefghi")}, "there must be 1 to 8"),
        ({"travel_minutes": None}, "no coordinates to estimate it from"),
        ({"travel_minutes": [[0, 1], [1, 0]]}, "has 2 rows, but needs 3"),
        ({"travel_minutes": [[0, 1, 1], [1, 0], [1, 1, 0]]}, "(from 'A'): has 2 entries"),
        ({"travel_minutes": [[0, 1, 1], [1, 0, -1], [1, 1, 0]]}, "(from 'A' to 'B')"),
        ({"travel_minutes": [[0, 1, 1], [1, 0, "1"], [1, 1, 0]]}, "not '1'"),
        ({"travel_minutes": [[0, 1, 1], [1, 0, math.inf], [1, 1, 0]]}, "null for no road, not inf"),
        ({"travel_minutes": [[0, 1, 1], [1, 0, 10**400], [1, 1, 0]]}, "(from 'A' to 'B')"),
        ({"parcels": [None] * 200_001}, "there are 200,001, and the limit is 200,000"),
    ],
)
def test_a_fault_is_named_with_its_field_and_id(changes, fault):
    assert any(fault in each for each in faults_of(**changes))


def parcel(**fields):
    return {"parcels": [Parcel("P", "small", ["A"], 1, **fields)]}


def returns(**fields):
    return {"returns": [replace(Return("R", "small", "A", 1), **fields)]}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (parcel(kg=-1), "(id 'P'), kg: should be greater"),
        (parcel(kg=math.nan), "(id 'P'), kg: should be a finite"),
        (parcel(ready=-1), "(id 'P'), ready: should be greater"),
        (parcel(due="noon"), "(id 'P'), due: should be"),
        (parcel(choice_costs=[0, -1]), "(id 'P'), choice_costs.1: should be greater"),
        (parcel(choice_costs=3), "(id 'P'), choice_costs: should be a list"),
        (returns(kg=-1), "(id 'R'), kg: should be greater"),
        (returns(penalty=-1), "(id 'R'), penalty: should be greater"),
        (returns(locker="C"), "return 'R', locker: unknown locker 'C'"),
        (returns(locker="depot"), "return 'R', locker: unknown locker 'depot'"),
        (returns(size="smal"), "return 'R', size: unknown size 'smal' (did you mean 'small'"),
        ({"returns": [Return("R", "small", "A", 1)] * 2}, "returns: duplicate id 'R'"),
        ({"returns": [{"id": "R", "size": "small", "penalty": 1}]}, "(id 'R'), locker: is missing"),
        ({"vans": [van(max_kg=-1)]}, "(id 'van'), max_kg: should be greater"),
        ({"lockers": [Locker("A", None, kind="flat"), Locker("B", {})]}, "(id 'A'), kind: should"),
        ({"lockers": [{"id": "A"}, Locker("B", {})]}, "(id 'A'), free: is missing"),
        ({"choice_costs": [0, math.inf]}, "choice_costs, 1: should be a finite"),
        ({"min_choice_shares": [0.5, 80]}, "min_choice_shares, 1: should be less"),
        ({"min_choice_shares": [-0.1]}, "min_choice_shares, 0: should be greater"),
        ({"min_choice_shares": [0.8, 0.5]}, "min_choice_shares[1]: 0.5 follows 0.8"),
        ({"min_choice_shares": 0.8}, "min_choice_shares: should be a list"),
    ],
)
def test_a_fault_in_the_rules_of_parcels_is_named_once(changes, fault):
    [found] = faults_of(**changes)
    assert fault in found


def test_faults_of_all_kinds_come_at_once_and_none_follows_from_another():
    lockers = [{"id": "A", "free": {"small": -1}}, Locker("B", {})]
    parcels = [Parcel("P", "small", ["A"], 1), Parcel("P", "small", ["Z"], 1)]
    assert len(faults_of(lockers=lockers, parcels=parcels, unload_minutes=-1)) == 4


@pytest.mark.parametrize("alternatives", ["scattered", "neighbouring"])
def test_generated_shifts_follow_the_recipe(alternatives):
    none, low, high = (
        lockroute.shift.generate(parcels=3000, flexibility=level, alternatives=alternatives)
        for level in ("none", "low", "high")
    )
    counts = [np.bincount([len(set(x.lockers)) for x in s.parcels])[1:] for s in (none, low, high)]
    assert [each.tolist() for each in counts] == [[3000], [2000, 1000], [1000, 1000, 1000]]
    assert none.parcels == tuple(replace(x, lockers=x.lockers[:1]) for x in high.parcels)
    assert np.mean([x.penalty for x in high.parcels]) == pytest.approx(10, rel=0.1)
    assert np.mean([x.size == "large" for x in high.parcels]) == pytest.approx(0.2, abs=0.03)
    row = {site.id: index for index, site in enumerate(high.sites)}
    ranks = high.travel[1:, 1:].argsort().argsort()
    farthest = max(ranks[row[x.lockers[0]] - 1, row[x.lockers[-1]] - 1] for x in high.parcels)
    assert farthest == (5 if alternatives == "neighbouring" else 48)


@pytest.mark.parametrize("lockers", [1, 2, 3])
@pytest.mark.parametrize("alternatives", ["scattered", "neighbouring"])
def test_few_lockers_limit_the_alternatives(lockers, alternatives):
    shift = lockroute.shift.generate(lockers=lockers, alternatives=alternatives)
    assert max(len(set(parcel.lockers)) for parcel in shift.parcels) == lockers
