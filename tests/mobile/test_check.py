from dataclasses import replace

import pytest

import lockroute
from lockroute import InputError, Plan, Route, Stop, mobile
from tests.mobile.districts import district

LINE = district((10, 4, (10, 30)), (12, 3, (20, 40)), (30, 5, (50, 60)), count=1, walk_limit=5)
COVER = {"a": "a", "b": "a", "c": "c"}


def plan(*stops, start=15, cover=COVER, **fields):
    stops = [Stop(point, load=load, arrival=arrival) for point, load, arrival in stops]
    return Plan([Route("mobile", stops, start=start)], cover=cover, **fields)


A, C = ("a", 7, None), ("c", 5, None)


def test_accepts_the_plan_of_the_paper_and_derives_its_table_4(paper, table_5):
    verdict = lockroute.check(paper, replace(mobile.load(paper, table_5), cost=192.27))
    hubs = mobile.distribution_points(paper, table_5).values()
    assert verdict.is_valid
    assert [hub.demand for hub in hubs] == [1, 182, 123, 56, 238, 166, 30]
    assert [hub.num_lockers for hub in hubs] == [1, 3, 2, 1, 4, 3, 1]
    assert [hub.window[0] for hub in hubs] == [320, 160, 80, 180, 260, 350, 390]
    assert [hub.window[1] for hub in hubs] == [550, 300, 120, 240, 420, 480, 600]


@pytest.mark.parametrize("start", [15, None])
def test_costs_a_valid_plan(start):
    verdict = lockroute.check(LINE, plan(A, C, start=start))
    assert (verdict.is_valid, verdict.cost) == (True, 110)


@pytest.mark.parametrize(
    ("rule", "broken", "changes"),
    [
        ("not_covered", plan(A, C, cover={"a": "a", "c": "c"}), {}),
        ("not_self_covered", plan(A, C, cover=COVER | {"a": "b"}), {}),
        ("unknown_point", plan(A, C, ("z", 0, None)), {}),
        ("walk_too_far", plan(A, C), {"walk_limit": 1.9}),
        ("no_common_window", plan(A, cover=dict.fromkeys("abc", "a")), {"walk_limit": 50}),
        ("no_distribution_point", plan(A, ("b", 0, None), C), {}),
        ("point_revisited", plan(("a", 3, None), ("a", 4, None), C), {}),
        ("locker_overfull", plan(("a", 11, None), C), {}),
        ("wrong_load", plan(("a", 6.5, None), C), {}),
        ("wrong_total", plan(("a", 6, None), C), {}),
        ("outside_window", plan(A, C, start=10), {}),
        ("outside_window", plan(A, C, start=21), {"allow_waiting": True}),
        ("early_start", plan(A, C, start=-1), {}),
        ("idle", plan(A, ("c", 5, 55)), {}),
        ("wrong_arrival", plan(A, ("c", 5, 51)), {}),
        ("shift_exceeded", plan(A, C), {"fleet": replace(LINE.fleet, shift_minutes=86)}),
        ("too_many_lockers", plan(A, C), {"fleet": replace(LINE.fleet, count=0)}),
        ("not_parked", plan(A, C), {"stay_parked": True}),
        ("no_road", plan(A, C), {"travel_minutes": [[0, None, 1, 1]] * 4}),
        ("wrong_cost", plan(A, C, cost=110.01), {}),
    ],
)
def test_names_each_broken_rule(rule, broken, changes):
    assert rule in {x.rule for x in lockroute.check(replace(LINE, **changes), broken).violations}


def test_waiting_is_an_option():
    assert lockroute.check(replace(LINE, allow_waiting=True), plan(A, ("c", 5, 55), start=0))


def test_refuses_the_plan_of_a_shift():
    with pytest.raises(InputError, match="no plan for mobile lockers"):
        lockroute.check(LINE, Plan())


def test_an_uneven_split_saves_routes_that_the_even_one_loses():
    case = district((10, 12, (10, 11)), (20, 1, (20, 23)))
    stops = [Stop("a", load=6), Stop("b", load=1)]
    even = Plan([Route("mobile", stops), Route("mobile", stops[:1])], cover={"a": "a", "b": "b"})
    loaded = mobile.load(case, even)
    assert not lockroute.check(case, even)
    assert lockroute.check(case, loaded)
    assert [route.stops[0].load for route in loaded.routes] == [3, 9]
    with pytest.raises(mobile.NoPlanError, match="however the parcels are split"):
        mobile.load(replace(case, unload_minutes=2), even)
    with pytest.raises(mobile.NoPlanError, match="'a' has 12 parcels for 2 or more"):
        mobile.load(case, replace(even, routes=even.routes[:1]))
