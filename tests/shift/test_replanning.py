import pickle
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import (
    Break,
    BreakRule,
    Depot,
    InputError,
    Locker,
    Parcel,
    Plan,
    Reload,
    Return,
    Route,
    Stop,
)
from lockroute.shift import carry_over, replan
from lockroute.shift.check import EXCUSED_RULES
from lockroute.shift.choices import shortfalls
from tests.shifts import RULES, random_day, random_shift, tiny, tiny_days, van

SEEDS = 18


@pytest.fixture(scope="module")
def day():
    return lockroute.shift.generate(lockers=30, parcels=600, alternatives="neighbouring", seed=3)


@pytest.fixture(scope="module")
def plan(day):
    return lockroute.solve(day, iterations=1500).plan


def with_more_parcels(shift, count):
    more = [replace(x, id=f"new{x.id}", penalty=30) for x in shift.parcels[:count]]
    return replace(shift, parcels=[*shift.parcels, *more])


def van_of(plan):
    return {x: route.name for route in plan.routes for stop in route.visits for x in stop.parcels}


def visitor_of(plan):
    return {stop.locker: route.name for route in plan.routes for stop in route.visits}


def test_new_parcels_leave_the_old_ones_on_their_vans(day, plan):
    result = lockroute.solve(with_more_parcels(day, 25), start_from=plan, iterations=3000)
    before, after = van_of(plan), van_of(result.plan)
    kept = [parcel for parcel in before if after.get(parcel) == before[parcel]]
    assert len(kept) >= 0.95 * len(before)
    assert sorted(result.changes.kept) == sorted(kept)
    assert set(result.changes.added) == set(after) - set(before)
    assert sum(parcel.startswith("new") for parcel in after) >= 20
    assert "kept their van" in str(pickle.loads(pickle.dumps(result)))


def test_an_unchanged_shift_is_only_improved_and_vans_keep_their_names(day, plan):
    renamed = Plan([replace(x, name=f"Driver {i}") for i, x in enumerate(plan.routes)])
    result = lockroute.solve(day, start_from=renamed, iterations=0)
    assert result.cost <= plan.cost
    assert visitor_of(result.plan) == visitor_of(renamed)


@pytest.mark.parametrize(("move_cost", "cost", "moved"), [(23, 30, 1), (25, 54, 0)])
def test_a_parcel_moves_only_if_that_saves_more_than_the_move_cost(move_cost, cost, moved):
    two_vans = Plan([Route("van", [Stop("A", ["P1"])]), Route("van", [Stop("B", ["P2"])])])
    result = replan(tiny(), two_vans, move_cost=move_cost, iterations=500)
    assert (result.cost, len(result.changes.moved)) == (cost, moved)


def test_a_frozen_route_stays_exactly_and_its_lockers_take_no_more(day, plan):
    frozen = plan.routes[1]
    late = Parcel("late", "small", [frozen.stops[0].locker], 1000)
    changed = replace(day, parcels=[*day.parcels, late])
    result = replan(changed, plan, frozen=[frozen.name], move_cost=0, iterations=1000)
    assert frozen in result.plan.routes
    assert {x.parcel: x.reason for x in result.plan.undelivered}["late"] == "route_frozen"
    assert lockroute.check(changed, result.plan)


def test_the_parcels_of_a_van_that_is_down_go_to_the_others(day, plan):
    fleet = replace(day, vans=[replace(day.vans[0], count=len(plan.routes))])
    result = replan(fleet, plan, unavailable="van-2", iterations=2000)
    assert len(result.plan.routes) == len(plan.routes) - 1
    assert result.changes.vans_removed == ("van-2",)
    assert "van-2" in {origin for origin, _ in result.changes.moved.values()}


def test_a_replacement_van_does_not_take_the_name_of_the_one_that_is_down(day, plan):
    result = replan(day, plan, unavailable=["van-2"], iterations=2000)
    assert result.changes.vans_added
    assert "van-2" not in visitor_of(result.plan).values()


def test_a_pin_holds_though_the_stop_has_nothing_to_deliver():
    shift = tiny(parcels=[Parcel("P1", "small", ["A"], 50)])
    result = replan(shift, Plan([Route("van", [Stop("A")])]), pins={"B": "van-7"}, iterations=300)
    assert visitor_of(result.plan) == {"A": "van-7", "B": "van-7"}


@pytest.mark.parametrize("seed", range(25))
def test_pins_and_frozen_routes_hold_in_random_shifts(seed):
    shift, rng = random_shift(seed, 15, 80, hours=seed % 2), np.random.default_rng(seed)
    earlier = lockroute.solve(shift, iterations=20).plan
    pins = {x: name for x, name in visitor_of(earlier).items() if rng.random() < 0.4}
    frozen = [route for route in earlier.routes if rng.random() < 0.2]
    result = replan(
        with_more_parcels(shift, 10),
        earlier,
        pins=list(pins),
        frozen=[route.name for route in frozen],
        move_cost=[0, 2, None][seed % 3],
        iterations=600,
    )
    assert pins.items() <= visitor_of(result.plan).items()
    assert all(route in result.plan.routes for route in frozen)
    assert lockroute.check(result.instance, result.plan).cost == pytest.approx(result.cost)


def calls(plan):
    return {(stop.locker, route.name) for route in plan.routes for stop in route.visits}


def drawn_day(seed):
    shift = random_day(seed, 8, 30, RULES if seed % 2 else None)
    return shift, lockroute.solve(shift, iterations=30).plan, np.random.default_rng(seed)


def standing(shift, plan):
    missing = sum(x.required for x in (*plan.undelivered, *plan.uncollected))
    return missing, sum(x.promised - x.served for x in shortfalls(shift, plan)), round(plan.cost, 7)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_wishes_hold_under_every_rule(seed):
    shift, earlier, rng = drawn_day(seed)
    fates = rng.choice(["frozen", "down", "free"], len(earlier.routes), p=[0.3, 0.15, 0.55])
    frozen, down, free = (
        [route for route, fate in zip(earlier.routes, fates, strict=True) if fate == each]
        for each in ("frozen", "down", "free")
    )
    pins = {x.locker: y.name for y in free + frozen for x in y.visits if rng.random() < 0.4}
    safe = van_of(Plan(frozen))
    parcels = [x for x in shift.parcels if x.id in safe or rng.random() < 0.8]
    changed = with_more_parcels(replace(shift, parcels=parcels), 8)
    result = replan(
        changed,
        earlier,
        pins=pins,
        frozen=[route.name for route in frozen],
        unavailable=[route.name for route in down],
        move_cost=[0, 2, None][seed % 3],
        iterations=300,
    )
    verdict = lockroute.check(changed, result.plan)
    assert {x.rule for x in verdict.violations} <= EXCUSED_RULES
    assert verdict.cost == pytest.approx(result.cost)
    assert pins.items() <= calls(result.plan)
    assert all(route in result.plan.routes for route in frozen)
    assert not {x.name for x in down} & {x.name for x in result.plan.routes}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_pin_to_another_van_holds_or_is_refused(seed):
    shift, earlier, rng = drawn_day(seed)
    names = [*(route.name for route in earlier.routes), "van-9"]
    pins = {f"L{index}": str(rng.choice(names)) for index in rng.integers(8, size=2)}
    with suppress(InputError):
        assert pins.items() <= calls(replan(shift, earlier, pins=pins, iterations=200).plan)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_plan_that_still_fits_is_never_made_worse(seed):
    shift, earlier, rng = drawn_day(seed)
    frozen = [route.name for route in earlier.routes if rng.random() < 0.3]
    limit = [{"seconds": 0}, {"iterations": 0}, {"iterations": 100}][seed % 3]
    result = replan(shift, earlier, frozen=frozen, **limit)
    assert standing(shift, result.plan) <= standing(shift, earlier)
    if standing(shift, result.plan) == standing(shift, earlier) and not result.iterations:
        assert result.plan.routes == earlier.routes


def test_a_loading_that_only_the_mip_finds_is_kept_with_no_time_to_find_it_again():
    shift = random_day(42, 8, 30)
    earlier = lockroute.solve(shift, iterations=5, seed=1)
    result = replan(shift, earlier.plan, seconds=0)
    assert standing(shift, result.plan) <= standing(shift, earlier.plan)


@pytest.mark.parametrize(("opens", "start", "arrival"), [(0, 7, 17), (9, 9, 19)])
def test_a_frozen_route_keeps_its_start_and_break_while_they_are_valid(opens, start, arrival):
    shift = tiny(vans=[van(trips=2, available=(opens, 100), break_=BreakRule(5, (10, 45)))])
    steps = [Stop("A", ["P1", "old"]), Reload("depot"), Break(5), Stop("B", ["P2"])]
    result = replan(shift, Plan([Route("van", steps, start=7)]), frozen="van-1", iterations=10)
    (route,) = result.plan.routes
    assert (route.start, route.stops[0].arrival, route.end) == (start, arrival, start + 51)
    assert [[x.parcels for x in trip] for trip in route.trips] == [[("P1",)], [("P2",)]]
    assert opens or route.stops[2] == Break(5, start=28, end=33)
    assert result.changes.vans_retimed == ({"van-1": 2} if opens else {})


def test_a_frozen_route_leaves_its_lockers_other_visits_and_compartments():
    parcels = [Parcel(f"P{index}", "small", ["B"], 50) for index in range(3)]
    earlier = Plan([Route("van", [Stop("B", ["P0"], compartments=["large"])])])
    result = replan(tiny(parcels=parcels, max_visits=2), earlier, frozen="van-1", iterations=100)
    assert [x.visits[0].compartments for x in result.plan.routes] == [("large",), ("small",)]
    assert [x.reason for x in result.plan.undelivered] == ["lockers_full"]


def test_a_locker_whose_large_compartment_a_frozen_route_takes_is_full():
    parcels = [Parcel(name, "large", ["B"], 50) for name in ("P1", "P2")]
    earlier = Plan([Route("van", [Stop("B", ["P1"])])])
    result = replan(tiny(parcels=parcels, max_visits=2), earlier, frozen="van-1", iterations=10)
    assert [x.reason for x in result.plan.undelivered] == ["lockers_full"]


def test_one_frozen_route_of_an_optimal_plan_is_completed_to_the_optimum():
    days = [(shift, best) for shift, best in tiny_days() if len(best.routes) > 1]
    assert len(days) > 5
    for shift, best in days[:8]:
        frozen = replace(best.routes[0], name="Ada")
        result = replan(shift, Plan([frozen]), frozen="Ada", move_cost=0, iterations=500)
        assert result.cost == pytest.approx(lockroute.check(shift, best).cost)


@pytest.mark.parametrize(("others", "compartment"), [(0, "small"), (1, "large")])
def test_a_frozen_stop_uses_what_its_return_frees_if_another_van_needs_the_room(
    others, compartment
):
    parcels = [Parcel(f"P{index}", "small", ["A"], 50) for index in range(1 + others)]
    lockers = [Locker("A", {"small": 1}, max_visits=2), Locker("B", None)]
    shift = tiny(lockers=lockers, parcels=parcels, returns=[Return("P0", "large", "A", 9)])
    stop = Stop("A", ["P0"], returns=["P0", "gone"], compartments=["small"])
    result = replan(shift, Plan([Route("van", [stop])]), frozen="van-1", iterations=100)
    (stop,) = result.plan.routes[0].visits
    assert (stop.returns, stop.compartments) == (("P0",), (compartment,))
    assert (result.cost, result.changes.returns_cancelled) == (25 + 25 * others, ("gone",))


@pytest.mark.parametrize(("shares", "cost"), [((0.5, 0.5), 25 + 29), ((0.6, 0.6), 25 + 29 + 7)])
def test_frozen_parcels_count_towards_the_shares_and_later_choices_keep_their_rank(shares, cost):
    parcels = [
        Parcel("first", "small", ["A"], 50),
        Parcel("second", "small", ["B", "A"], 50),
        Parcel("P3", "small", ["B"], 50),
        Parcel("P4", "small", ["A", "B"], 0, choice_costs=[0, 1]),
        Parcel("P5", "small", ["B"], 0, choice_costs=[7]),
        Parcel("P6", "small", ["B"], 0, choice_costs=[0]),
    ]
    shift = tiny(
        lockers=[Locker("A", None), Locker("B", None)],
        parcels=parcels,
        returns=[Return("R", "small", "A", 3)],
        min_choice_shares=shares,
    )
    earlier = Plan([Route("van", [Stop("A", ["first", "second"])])])
    plan = replan(shift, earlier, frozen="van-1", iterations=100).plan
    assert plan.cost == cost + 3
    assert {x.parcel: x.reason for x in plan.undelivered}["P4"] == "not_worth_choice"
    assert [(x.parcel, x.reason) for x in plan.uncollected] == [("R", "route_frozen")]


def test_parcels_that_are_alike_stay_in_their_lockers_when_others_come():
    parcels = [Parcel(name, "small", ["A", "B"], 50) for name in ("P1", "P2", "new")]
    earlier = Plan([Route("van", [Stop("A", ["P2"]), Stop("B", ["P1"])])])
    lockers = [Locker("A", {"small": 1}), Locker("B", {"small": 2})]
    shift = tiny(lockers=lockers, parcels=parcels)
    changes = replan(shift, earlier, move_cost=0, iterations=50).changes
    assert (changes.added, changes.relocated) == (("new",), {})


def test_changes_name_returns_and_parcels_that_go_to_another_locker():
    stops = [Stop("A", ["P1"], returns=["moved", "heavy"])], [Stop("B", ["P2"])]
    earlier = Plan([Route("van", stops[0]), Route("van", stops[1])])
    shift = tiny(
        vans=[van(max_kg=10)],
        parcels=[Parcel("P1", "small", ["B"], 50), Parcel("P2", "large", ["B"], 50)],
        returns=[
            Return("moved", "small", "A", 9),
            Return("heavy", "small", "A", 9, kg=11),
            Return("new", "small", "B", 9),
        ],
    )
    changes = replan(shift, earlier, unavailable="van-1", iterations=200).changes
    assert changes.returns_moved == {"moved": ("van-1", "van-2")}
    assert (changes.returns_added, changes.returns_dropped) == (("new",), ("heavy",))
    assert "to another locker: P1 (A to B)" in str(changes)


def test_a_pin_may_take_a_further_trip():
    travel = [[0, 10, 12], [10, 0, None], [12, None, 0]]
    shift = tiny(vans=[van(trips=2)], travel_minutes=travel)
    result = replan(shift, Plan(), pins={"A": "van-1", "B": "van-1"}, iterations=50)
    assert [len(route.trips) for route in result.plan.routes] == [2]


def test_a_pinned_locker_with_several_vans_stays_with_the_first():
    earlier = Plan([Route("van", [Stop("A")], name=name) for name in ("Ada", "Bo")])
    result = replan(tiny(max_visits=2), earlier, pins=["A"], iterations=200)
    assert ("A", "Ada") in calls(result.plan)


def test_changes_tell_of_another_depot_and_leaving_time():
    def day(depot, opens):
        vans = [van(cells={"large": 1}, count=1, trips=2, reload_at=[depot], available=(opens, 99))]
        parcels = [Parcel("P1", "small", ["A"], 50, depot="a"), Parcel("P2", "small", ["A"], 50)]
        return tiny(
            depots=[Depot("a"), Depot("b")],
            lockers=[Locker("A", {"small": 2}, max_visits=2)],
            vans=vans,
            parcels=parcels,
        )

    steps = [Stop("A", ["P1"]), Reload("a"), Stop("A", ["P2"])]
    changes = replan(day("b", 20), Plan([Route("van", steps, start=5)]), iterations=500).changes
    assert (changes.redirected, changes.vans_rerouted) == (("P2",), ("van-1",))
    assert "van-1 leaves 15 minutes later." in str(changes)


def test_lockers_vans_and_parcels_that_are_gone_are_left_out():
    stops = [Stop("A", ["P1", "old"]), Stop("closed", ["P2"]), Stop("A")]
    result = lockroute.solve(
        tiny(), start_from=Plan([Route("sold", []), Route("van", stops)]), iterations=200
    )
    assert (result.cost, result.changes.cancelled) == (30, ("old",))


@pytest.mark.parametrize(
    ("changes", "wishes", "message"),
    [
        ({}, {"pins": ["C"]}, "unknown locker 'C'"),
        ({}, {"pins": ["B"]}, "no van visits 'B'"),
        ({}, {"pins": {"B": "lorry"}}, "unknown van 'lorry'"),
        ({}, {"frozen": ["van-9"]}, "no van 'van-9'"),
        ({}, {"frozen": ["van-1"], "unavailable": ["van-1"]}, "both frozen and unavailable"),
        ({}, {"frozen": ["van-1"], "pins": {"B": "van-1"}}, "frozen or unavailable"),
        ({}, {"move_cost": -1}, "move_cost"),
        ({"vans": [van(count=1)]}, {"pins": {"A": "van-1", "B": "van-2"}}, "no van of type"),
        ({"vans": [van(shift_minutes=22)]}, {"pins": {"B": "van-1"}}, "no way for van-1"),
        ({"vans": [van(available=(5, 27))]}, {"pins": {"B": "van-1"}}, "working hours"),
        (
            {"lockers": [Locker("A", {}), Locker("B", {}, open=(0, 5))]},
            {"pins": {"B": "van-1"}},
            "opening hours of B",
        ),
        (
            {"lockers": [Locker("A", {}), Locker("B", {}, vans=[])]},
            {"pins": {"B": "van-1"}},
            "van-1 is barred from 'B'",
        ),
        (
            {"vans": [van(max_km=5)], "distance_km": [[0, 1, 4], [1, 0, 4], [4, 4, 0]]},
            {"pins": {"B": "van-1"}},
            "max_km of 5: it takes 8 km",
        ),
        (
            {"travel_minutes": [[0, 1, None], [1, 0, None], [1, 1, 0]]},
            {"pins": {"B": "van-1"}},
            "a road is missing",
        ),
        (
            {"vans": [van(max_kg=5)], "parcels": [Parcel("P1", "small", ["A"], 50, kg=6)]},
            {"frozen": ["van-1"]},
            "van-1's frozen route is no longer possible: the route carries 6 kg",
        ),
        ({"parcels": [Parcel("P1", "small", ["A"], 50, due=9)]}, {"frozen": "van-1"}, "due by 9"),
        ({"parcels": [Parcel("P1", "small", ["A"], 50, ready=90)]}, {"frozen": "van-1"}, "ready"),
        ({"parcels": [Parcel("P1", "small", ["B"], 50)]}, {"frozen": "van-1"}, "van-1.* not go"),
        ({}, {"frozen": ["van-1"], "pins": {"A": "van-2"}}, "on the frozen route of van-1"),
        ({"vans": [van(shift_minutes=15)]}, {"frozen": ["van-1"]}, "no longer possible: .* past"),
        (
            {"lockers": [Locker("A", {}), Locker("B", {})]},
            {"frozen": ["van-1"]},
            "frozen route is no longer possible: locker 'A' gets",
        ),
    ],
)
def test_wishes_that_cannot_hold_are_refused(changes, wishes, message):
    with pytest.raises(InputError, match=message):
        replan(tiny(**changes), Plan([Route("van", [Stop("A", ["P1"])])]), iterations=10, **wishes)


def test_a_method_that_cannot_honour_pins_refuses_them_by_name():
    class Mine:
        def improve(self, shift, plan, run):
            return plan

    with pytest.raises(InputError, match="Mine cannot honour pins"):
        replan(tiny(), Plan([Route("van", [Stop("A")])]), pins=["A"], method=Mine())


def test_carry_over_raises_the_penalties_of_what_waits():
    waiting = carry_over(tiny(), Plan([Route("van", [Stop("A", ["P1"])])]), factor=1.5, increase=2)
    assert waiting == (Parcel("P2", "large", ("B",), 77),)


def test_carry_over_makes_parcels_ready_and_gives_returns_on_request():
    returns = [Return("P1", "small", "A", 4), Return("R2", "small", "A", 4)]
    shift = tiny(parcels=[Parcel("P1", "small", ["A"], 5, ready=30, due=60)], returns=returns)
    plan = Plan([Route("van", [Stop("A", returns=["P1"])])])
    assert carry_over(shift, plan) == (Parcel("P1", "small", ("A",), 10, due=60),)
    assert carry_over(shift, plan, returns=True) == (Return("R2", "small", "A", 8),)


def test_the_report_says_what_changed(tmp_path):
    result = replan(tiny(), Plan([Route("van", [Stop("A", ["P1"])])]), iterations=200)
    result.write_report(tmp_path / "report.html")
    assert "Newly loaded: 1. Routes that change: van-1." in (tmp_path / "report.html").read_text()
