from dataclasses import replace

import pytest

import lockroute
from lockroute import BreakRule, Depot, InputError, Locker, Parcel, Return
from lockroute.shift import generate
from lockroute.shift.exact.method import Exact
from tests.brute_force import optimum
from tests.brute_force_day import day_optimum
from tests.shifts import OPTIMA, case, random_day, random_shift, tiny, van

each_formulation = pytest.mark.parametrize("formulation", ["routes", "flow", "paper"])


def proven(shift, formulation="routes"):
    """With no warm-up, the plan too comes from the proof."""
    result = lockroute.solve(shift, Exact(formulation=formulation, warm_up=0), iterations=10_000)
    assert result.lower_bound == result.cost
    return result


@each_formulation
@pytest.mark.parametrize("name", OPTIMA)
def test_known_cases_are_proven(name, formulation):
    assert proven(case(name), formulation).cost == pytest.approx(OPTIMA[name], rel=1e-12)


@pytest.mark.parametrize("hours", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_every_formulation_equals_brute_force(seed, hours):
    shift = random_shift(seed, hours=hours)
    expected = pytest.approx(optimum(shift))
    for formulation in "routes", "flow", "paper":
        result = proven(shift, formulation)
        assert (len(result.missing), result.cost) == expected


@pytest.mark.parametrize("seed", range(6))
def test_choice_costs_and_homes_are_proven(seed):
    shift = random_day(seed, rules=["choices", "homes"])
    result = proven(shift, ["routes", "flow", "paper"][seed % 3])
    assert (len(result.missing), result.cost) == day_optimum(shift)


@pytest.mark.parametrize("seed", range(4))
def test_routes_and_the_mip_agree_beyond_brute_force(seed):
    shift = random_shift(seed, 6, 18)
    assert proven(shift).cost == pytest.approx(proven(shift, "flow").cost)


def test_a_grid_case_is_proven(grid):
    result = lockroute.solve(grid, "exact", iterations=2000)
    assert (result.cost, result.lower_bound) == (511, 511)


@each_formulation
def test_a_locker_is_passed_through_as_a_short_cut(formulation):
    roads = [[0, 1, 90], [90, 0, 1], [1, 90, 0]]
    shift = tiny(parcels=[Parcel("P", "large", ["B"], 50)], travel_minutes=roads)
    (route,) = proven(shift, formulation).plan.routes
    assert [(stop.locker, stop.parcels) for stop in route.stops] == [("A", ()), ("B", ("P",))]


def test_hours_can_call_for_the_longer_way_round():
    lockers = [Locker("A", {"small": 2}, open=(40, 70)), Locker("B", {"large": 1}, open=(0, 20))]
    roads = [[0, 5, 12], [10, 0, 3], [5, 3, 0]]
    assert proven(tiny(lockers=lockers, travel_minutes=roads)).cost == 30


def test_vans_that_differ_only_in_name_each_keep_to_their_count():
    vans = [van(name, {"large": 1}, count=1) for name in ("first", "second")]
    assert {route.van for route in proven(tiny(vans=vans)).plan.routes} == {"first", "second"}


@each_formulation
@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"parcels": []}, 0),
        ({"parcels": [], "lockers": [], "travel_minutes": None}, 0),
        ({"vans": [van(count=0)]}, 100),
        ({"vans": [van(shift_minutes=0)]}, 100),
        ({"vans": [van(shift_minutes=1e15)]}, 30),
        ({"travel_minutes": [[0, None, None], [None, 0, 1], [None, 1, 0]]}, 100),
        ({"travel_minutes": [[0] * 3] * 3, "vans": [van(fixed_cost=0)], "unload_minutes": 0}, 0),
    ],
)
def test_odd_shifts_are_proven(changes, cost, formulation):
    assert proven(tiny(**changes), formulation).cost == cost


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_scaling_all_costs_scales_the_optimum(factor):
    shift = generate(lockers=5, parcels=40)
    scaled = replace(
        shift,
        vans=[replace(x, fixed_cost=60 * factor, cost_per_minute=factor) for x in shift.vans],
        parcels=[replace(x, penalty=x.penalty * factor) for x in shift.parcels],
    )
    assert proven(scaled).cost == pytest.approx(proven(shift).cost * factor, rel=1e-9)


def test_an_iteration_limit_ends_a_shift_that_is_too_large_the_same_way_each_time():
    shift = generate(lockers=35, parcels=200)
    first, second = (lockroute.solve(shift, "exact", iterations=6) for _ in range(2))
    assert first.plan == second.plan
    assert 0 < first.lower_bound < first.cost


@each_formulation
def test_no_time_gives_a_valid_plan_and_a_true_bound(grid, formulation):
    result = lockroute.solve(grid, Exact(formulation=formulation), seconds=0)
    assert result.lower_bound <= 511 <= result.cost


def test_the_papers_model_is_refused_for_a_large_shift():
    with pytest.raises(InputError, match="'paper' is for tiny shifts"):
        lockroute.solve(generate(lockers=30), Exact(formulation="paper"))


def test_an_unknown_formulation_is_refused_with_the_choices():
    with pytest.raises(InputError, match="routes"):
        Exact(formulation="arcs")


def with_locker(**changes):
    return {"lockers": [tiny().lockers[0], replace(tiny().lockers[1], **changes)]}


def with_parcel(**changes):
    return {"parcels": [tiny().parcels[0], replace(tiny().parcels[1], **changes)]}


TWO_DEPOTS = {"depots": [Depot("main"), Depot("hub")], "travel_minutes": [[1] * 4] * 4}
VAN_RULES = {
    "trips": 2,
    "open_end": True,
    "available": (10, 60),
    "cost_per_km": 1,
    "max_km": 2,
    "cost_per_paid_minute": 1,
    "time_factor": 0.5,
    "break_": BreakRule(5, (10, 20)),
}


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        *(({"vans": [van(**{x: y})]}, f"van 'van', {x.strip('_')}") for x, y in VAN_RULES.items()),
        (with_locker(max_visits=2), "locker 'B', max_visits"),
        (with_locker(vans=[]), "locker 'B', vans"),
        (with_locker(open=[(0, 20), (20, 40)]), "locker 'B', open"),
        (with_parcel(kg=2) | {"vans": [van(max_kg=1)]}, "van 'van', max_kg"),
        (with_parcel(ready=5), "parcel 'P2', ready"),
        (with_parcel(due=50), "parcel 'P2', due"),
        ({"returns": [Return("R", "small", "A", 0)]}, "return 'R', returns"),
        ({"min_choice_shares": [0, 0.5]}, r"min_choice_shares\[1\]"),
        (
            TWO_DEPOTS | {"parcels": [Parcel("P", "small", ["A"], 1, depot="hub")]},
            "depot 'hub', depots; parcel 'P', depot",
        ),
    ],
)
def test_a_further_rule_is_refused_by_name(changes, named):
    km = changes.get("travel_minutes", tiny().travel)
    with pytest.raises(InputError, match=f"rules: {named}\\. .*--bound"):
        lockroute.solve(tiny(distance_km=km, **changes), "exact")


def test_fields_that_change_nothing_are_no_rules():
    idle = {"available": (0, 100), "trips": 1, "break_": BreakRule(30, (50, 100)), "end": "main"}
    shift = tiny(
        depots=[Depot("main", reload_minutes=9)],
        vans=[van(**idle, max_kg=9), van("spare", count=0, trips=3, max_kg=1, shift_minutes=200)],
        parcels=[
            replace(x, depot="main", kg=4, due=y)
            for x, y in zip(tiny().parcels, (100, 90), strict=True)
        ],
        min_choice_shares=[0],
        **with_locker(vans=["van"], max_visits=1, open=[(0, 90), (10, 20)]),
    )
    assert proven(shift).cost == 30
