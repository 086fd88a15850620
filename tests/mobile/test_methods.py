import math
import random
from dataclasses import replace

import pytest

import lockroute
from lockroute import InputError, mobile
from tests.mobile.districts import district, optimum, tiny

QUICK_GA = "ga(population=6, inner_population=4, inner_generations=2)"


@pytest.mark.parametrize("seed", range(30))
def test_auto_equals_brute_force(seed):
    try:
        cost = lockroute.solve(tiny(seed), iterations=4000).cost
    except mobile.NoPlanError:
        cost = math.inf
    assert cost == pytest.approx(optimum(tiny(seed)))


@pytest.mark.parametrize(("walk_limit", "target"), [(400, 84.83), (0, 121.87)])
def test_auto_reaches_the_known_costs_of_the_example(paper, walk_limit, target):
    case = replace(paper, walk_limit=walk_limit)
    assert lockroute.solve(case, iterations=30_000).cost <= target


def test_ga_beats_the_paper_and_leaves_the_global_random_state_alone(paper):
    before = random.getstate()
    assert lockroute.solve(paper, QUICK_GA, iterations=60).cost < 192.27
    assert random.getstate() == before


def test_ga_is_the_same_whether_or_not_starts_run_in_threads(paper, monkeypatch):
    monkeypatch.setattr(mobile.Genetic, "_is_compiled", True, raising=False)
    plans = [lockroute.solve(paper, QUICK_GA, iterations=18, starts=2, jobs=x).plan for x in (1, 2)]
    assert plans[0] == plans[1]


@pytest.mark.parametrize("method", ["auto", QUICK_GA])
def test_variants(method):
    def solved(case):
        return lockroute.solve(case, method, iterations=300 if method == "auto" else 12)

    case = district((10, 4, (10, 20)), (20, 4, (100, 110)))
    assert solved(case).cost == 160
    assert solved(replace(case, allow_waiting=True)).cost == 90
    assert solved(replace(case, allow_waiting=True, stay_parked=True)).cost == 160
    assert solved(replace(case, stay_parked=True, walk_limit=10)).cost == 70
    fixed = [replace(point, fixed_capacity=9) for point in case.points]
    assert solved(replace(case, points=[case.points[0], fixed[1]])).plan.cover == {"a": "a"}
    assert solved(replace(case, points=fixed)).cost == 0
    assert solved(replace(case, points=[])).cost == 0


def test_a_generated_district_has_a_plan_with_no_time_at_all():
    assert lockroute.solve(mobile.generate(points=60), seconds=0).plan.routes


def test_the_end_of_the_shift_can_call_for_more_lockers_than_the_capacity_does():
    result = lockroute.solve(district((10, 9, None), shift_minutes=23), iterations=100)
    assert [route.num_parcels for route in result.plan.routes] == [3, 3, 3]


def test_starts_from_a_plan_even_if_the_district_has_changed(paper, table_5):
    assert lockroute.solve(paper, start_from=table_5, iterations=0).cost < 192.28
    changed = replace(paper, points=paper.points[:-3], walk_limit=200)
    assert lockroute.check(
        changed, lockroute.solve(changed, start_from=table_5, iterations=2000).plan
    )


def test_sizes_the_fleet_at_a_quantile():
    case, history = district((10, 1, None), count=1), {"a": [5, 25, 15, 90]}
    sized = mobile.for_fleet_sizing(case, history, quantile=0.75, purchase_cost=7)
    plan = lockroute.solve(sized, iterations=100).plan
    assert plan.cost_parts == {"lockers": 150, "driving": 60, "purchase": 21}
    with pytest.raises(InputError, match="'z': there is no such point"):
        mobile.for_fleet_sizing(case, {"z": [1]})


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (district((50, 1, (0, 40))), "point 'a' cannot be reached in time"),
        (district((50, 1, (60, 60))), "window of point 'a' opens and closes"),
        (district((50, 1, (160, 170))), "point 'a' cannot be served within the shift"),
        (district((5, 1, None), travel_minutes=[[0, 1], [None, 0]]), "no road .* point 'a'"),
        (district((5, 25, None), count=2), "at least 3 mobile lockers: point 'a' has 25"),
        (district(*[(1, 9, (0, 5))] * 3, count=1), "2 mobile lockers: the 18 parcels that are due"),
        (district((20, 1, (20, 30)), (-20, 1, (20, 30)), count=1), "two of the points 'a', 'b'"),
    ],
)
def test_proves_that_no_plan_exists(case, cause):
    with pytest.raises(mobile.NoPlanError, match=f"no plan exists: .*{cause}") as raised:
        lockroute.solve(case, iterations=20)
    assert raised.value.is_proven


def test_claims_no_proof_that_it_does_not_have():
    with pytest.raises(mobile.NoPlanError, match="was found in time") as raised:
        lockroute.solve(district((10, 4, (10, 20)), (20, 4, (100, 110)), count=1), iterations=20)
    assert not raised.value.is_proven
