"""The loading MIP under the rules about parcels, against brute force and cases worked by hand."""

import pytest

import lockroute
from lockroute import Locker, Parcel, Plan, Return, Route, Stop
from lockroute.core.budget import Budget
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.choices import ranks_of, shortfalls
from lockroute.shift.loading.exact import best_loading, perfected, with_higher_choices
from lockroute.shift.loading.final import with_least_duty
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import Solution, objective, parcel_visits, placed_at, unloaded
from tests import brute_force_day
from tests.shifts import PARCEL_RULES, random_day, random_tours, tiny, van

A_THEN_B = [Route("van", [Stop("A"), Stop("B")])]


def solution_of(shift, *stops, ranked=False):
    solution = to_solution(shift, Plan([Route("van", stops)]))
    visits = parcel_visits(arrays_of(shift), solution.placed)
    return Solution(solution.tours, placed_at(arrays_of(shift, ranked=ranked), visits))


def handled(plan):
    return [(*stop.parcels, *stop.returns) for route in plan.routes for stop in route.visits]


@pytest.mark.parametrize("rule", [*PARCEL_RULES, "all"])
def test_the_mip_equals_brute_force(rule):
    rules = [*(PARCEL_RULES if rule == "all" else [rule]), "trips", "visits"]
    for seed in range(6):
        shift = random_day(seed, 3, 4, [*rules, *["paid", "spans", "break"] * (seed % 2)])
        routes = to_plan(shift, unloaded(arrays_of(shift), random_tours(shift, seed))).routes
        plan, best = (
            lockroute.shift.load(shift, routes),
            brute_force_day.best_loading(shift, routes),
        )
        missing = sum(left.required for left in (*plan.undelivered, *plan.uncollected))
        short = sum(each.promised - each.served for each in shortfalls(shift, plan))
        firsts = [*ranks_of(shift, plan).values()].count(0)
        assert (missing, short, firsts) == (best.missing, best.shortfall, best.first_choices)
        assert (plan.cost, plan.loading_optimal) == (pytest.approx(best.cost), True)
        broken = {each.rule for each in lockroute.check(shift, plan).violations}
        assert broken <= {"required_missing", "choice_share"}


def test_a_return_frees_its_compartment_for_its_own_visit_only():
    shift = tiny(
        lockers=[Locker("A", {}, max_visits=2), Locker("B", {})],
        vans=[van(cells={"large": 1}, max_kg=1), van("lorry", cells={"small": 1})],
        parcels=[Parcel("P", "large", ["A"], 50)],
        returns=[Return("R", "large", "A", 9, kg=2), Return("S", "small", "A", 5)],
    )
    plan = lockroute.shift.load(shift, [Route("van", [Stop("A")]), Route("lorry", [Stop("A")])])
    assert [left.parcel for left in plan.undelivered] == ["P"]
    assert [left.parcel for left in plan.uncollected] == ["R"]


def test_bonuses_do_not_drown_small_differences_in_cost():
    parcels = [Parcel(f"P{x}", "small", ["A", "B"], 1e6 + x / 1000) for x in range(300)]
    parcels.append(Parcel("must", "large", ["B"], 0, required=True))
    shift = tiny(parcels=parcels, min_choice_shares=[1, 1], choice_costs=[0, 0.001])
    plan = lockroute.shift.load(shift, A_THEN_B)
    assert (handled(plan)[1][-1], plan.loading_optimal) == ("must", True)
    assert {x for stop in handled(plan) for x in stop} == {"P297", "P298", "P299", "must"}


@pytest.mark.parametrize("excess", [1e-5, 1e-6, 3e-7])
def test_the_solvers_tolerance_lets_no_van_be_too_heavy(excess):
    parcels = [Parcel(x, "small", ["A"], 50, kg=500 + excess / 2) for x in "PQ"]
    shift = tiny(parcels=parcels, vans=[van(max_kg=1000)])
    solution = best_loading(arrays_of(shift), solution_of(shift, Stop("A")).tours, Budget())
    assert solution.placed.sum() == 1 or not (solution.placed.any() or solution.is_loading_optimal)


def gain_by_perfecting(shift, *stops):
    arrays, given = arrays_of(shift), solution_of(shift, *stops)
    found = perfected(arrays, given, Budget())
    assert found.is_loading_optimal
    return objective(arrays, given) - objective(arrays, found)


def test_a_loading_that_leaves_nothing_may_still_break_a_promise():
    shift = tiny(parcels=[Parcel("P", "small", ["B", "A"], 50)], min_choice_shares=[1])
    gain = gain_by_perfecting(shift, Stop("A", ["P"]), Stop("B"))
    assert gain == pytest.approx(arrays_of(shift).share_bonus)


def test_a_parcel_is_left_if_its_due_time_causes_a_wait_that_costs_more():
    shift = tiny(
        lockers=[Locker("A", {"small": 1}), Locker("B", {}, open=(33, 90))],
        parcels=[Parcel("P", "small", ["A"], 5, due=10)],
        vans=[van(cost_per_paid_minute=1)],
        unload_minutes=0,
    )
    assert gain_by_perfecting(shift, Stop("A", ["P"]), Stop("B")) == pytest.approx(20 - 5)


def test_higher_choices_push_out_no_parcel_without_a_penalty():
    lockers = [Locker(name, {"small": 1}) for name in "AB"]
    parcels = [Parcel("P", "small", ["A", "B"], 50), Parcel("free", "small", ["X", "A"], 0)]
    travel = [[0, 1, 1, 1]] * 4
    shift = tiny(lockers=[*lockers, Locker("X", {})], parcels=parcels, travel_minutes=travel)
    given = solution_of(shift, Stop("A", ["free"]), Stop("B", ["P"]), ranked=True)
    found = with_higher_choices(arrays_of(shift, ranked=True), given, Budget())
    assert handled(to_plan(shift, found, ranked=True)) == [("free",), ("P",)]


@pytest.mark.parametrize(
    ("due", "returns", "is_turned"),
    [(None, [], True), (40, [], False), (None, [Return("R", "small", "B", 9)], False)],
)
def test_a_trip_is_turned_round_only_if_its_dates_and_load_allow(due, returns, is_turned):
    shift = tiny(
        lockers=[
            Locker("A", {"small": 1}, open=[(0, 12), (62, 90)]),
            Locker("B", {}, open=(50, 60)),
        ],
        parcels=[Parcel("P", "small", ["A"], 50, due=due)],
        vans=[van(cells={"small": 1})],
        returns=returns,
    )
    given = solution_of(shift, Stop("A", ["P"]), Stop("B", returns=[x.id for x in returns]))
    (tour,) = with_least_duty(arrays_of(shift), given, Budget()).tours
    assert tour.steps == ((2, 1) if is_turned else (1, 2))
