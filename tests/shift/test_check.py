import json
import random
import runpy
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest

import lockroute
from lockroute import (
    Break,
    BreakRule,
    Depot,
    Locker,
    Parcel,
    Plan,
    Reload,
    Return,
    Route,
    Stop,
    Undelivered,
)
from lockroute.shift.check import EXCUSED_RULES, broken_rules
from tests.conftest import ROOT
from tests.shifts import FLEET_RULES, PARCEL_RULES, RULES, random_day, tiny, tiny_days, van

A, B = Stop("A", ["P1"]), Stop("B", ["P2"])
BEST = Plan([Route("van", [A, B])])
TWO_VANS = Plan([Route("van", [A]), Route("van", [B])])
HOME, HUB, REST = Reload("depot"), Reload("hub"), Break(5)
RESTS = BreakRule(5, (12, 14))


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


def day(a=(), p1=(), **fields):
    """`tiny` with a hub, km, and these fields for locker A, parcel P1 and the van."""
    base = tiny()
    return tiny(
        depots=[Depot(reload_minutes=4), Depot("hub", reload_minutes=2)],
        lockers=[replace(base.lockers[0], **dict(a)), base.lockers[1]],
        parcels=[replace(base.parcels[0], **dict(p1)), base.parcels[1]],
        vans=[van(**fields), van("bike")],
        travel_minutes=[[9, 7, 10, 12], [7, 9, 4, 5], [10, 4, 9, 3], [12, 5, 3, 9]],
        distance_km=[[9, 3, 5, 6], [3, 9, 2, 2], [5, 2, 9, 1], [6, 2, 1, 9]],
    )


def one_route(*steps, start=None):
    return Plan([Route("van", steps, start=start)])


@pytest.mark.parametrize(
    ("fields", "plan", "cost"),
    [
        ({"start": "hub"}, BEST, 5 + 4 + 3 + 5),
        ({"end": "hub"}, BEST, 5 + 10 + 3 + 5),
        ({"open_end": True}, BEST, 5 + 10 + 3),
        ({"cost_per_km": 1, "cost_per_paid_minute": 1}, one_route(), 5 + 100),
        ({"end": "hub"}, one_route(), 5 + 7 + 100),
        ({"trips": 2, "cells": {"large": 1}}, one_route(A, HOME, B), 5 + 20 + 24),
        ({"trips": 3}, one_route(HOME, A, B, HOME), 30),
        ({"trips": 2, "reload_at": ["hub"], "p1": {"depot": "hub"}}, one_route(HUB, A, B), 31),
        ({"cost_per_km": 2, "max_km": 12}, BEST, 30 + 2 * 12),
        ({"time_factor": 1.5}, BEST, 5 + 1.5 * 25),
        ({"a": {"vans": ["van"]}}, BEST, 30),
        ({"a": {"max_visits": 2}, "max_km": 12}, one_route(Stop("A"), A, B), 30),
    ],
)
def test_each_rule_of_the_fleet_has_its_cost(fields, plan, cost):
    verdict = lockroute.check(day(**fields), plan)
    assert (verdict.violations, verdict.cost) == ((), cost)


@pytest.mark.parametrize(
    ("fields", "plan", "duty"),
    [
        ({}, BEST, 27),
        ({"a": {"open": (30, 40)}}, BEST, 47),
        ({"a": {"open": (30, 40)}}, one_route(A, B, start=20), 27),
        ({"a": {"open": (30, 40)}, "available": (15, 47), "shift_minutes": 32}, BEST, 32),
        ({"a": {"open": [(30, 40), (0, 11)]}}, BEST, 27),
        ({"a": {"open": [(50, 60), (0, 10.5), (30, 40)]}}, BEST, 47),
        ({"trips": 2}, one_route(A, HOME, B), 21 + 4 + 25),
        ({"break_": BreakRule(5, (0, 27))}, BEST, 27),
        ({"break_": RESTS}, one_route(A, REST, B), 32),
        ({"break_": RESTS}, one_route(REST, A, B), 34),
        ({"break_": RESTS, "a": {"open": (30, 40)}}, one_route(REST, A, B), 47),
        ({"break_": BreakRule(5, (20, 30)), "open_end": True}, one_route(A, B, REST), 25),
    ],
)
def test_paid_time_runs_from_leaving_to_being_back(fields, plan, duty):
    shift = day(fixed_cost=0, cost_per_minute=0, cost_per_paid_minute=2, **fields)
    verdict = lockroute.check(shift, plan)
    assert (verdict.violations, verdict.cost) == ((), 2 * duty)


@pytest.mark.parametrize(
    ("fields", "plan", "rule", "words"),
    [
        ({"trips": 2}, one_route(A, Reload("B"), B), "unknown_depot", "'B', which is no depot"),
        ({"trips": 2}, one_route(A, HUB, B), "reload_not_allowed", "reload at only 'depot'"),
        ({"trips": 2, "reload_at": []}, one_route(HOME), "reload_not_allowed", "at no depot"),
        ({}, one_route(A, B, HOME), "too_many_trips", "makes 2 trips, but van 'van' may make 1"),
        ({"p1": {"depot": "hub"}}, BEST, "wrong_depot", "'P1' at 'depot', but it is at 'hub'"),
        ({"trips": 2, "cells": {"small": 1}}, one_route(A, HOME, B), "van_overfull", "trip 2 of"),
        ({"available": (5, 99)}, one_route(A, start=4), "leaves_too_early", "available from 5"),
        ({"available": (5, 31)}, BEST, "back_too_late", "32, but van 'van' is available until 31"),
        ({"available": (5, 99), "shift_minutes": 26}, BEST, "duty_too_long", "27 minutes, 1 past"),
        ({}, one_route(A, B, start=74), "shift_exceeded", "ends at minute 101, 1 past its 100"),
        ({"max_km": 11.5}, BEST, "too_many_km", "drives 12 km, 0.5 past its 11.5"),
        ({"a": {"vans": ["bike"]}}, BEST, "van_barred", "to 'A', which admits only 'bike'"),
        ({"a": {"vans": []}}, BEST, "van_barred", "admits no van"),
        ({"a": {"open": [(0, 5), (8, 10.5)]}}, BEST, "locker_closed", "11, but it closes at 10.5"),
        ({"a": {"max_visits": 2}}, one_route(*[Stop("A")] * 3), "too_many_visits", "gets 3 visits"),
        ({"break_": RESTS}, BEST, "no_break", "27 minutes with no break, but one is owed after 14"),
        ({"break_": RESTS}, one_route(A, B, REST), "break_too_late", "15 minutes after leaving"),
        ({"break_": RESTS}, one_route(REST, A, REST), "too_many_breaks", "takes 2 breaks"),
        ({}, one_route(A, REST), "break_not_allowed", "takes 1 break, but van 'van' has none"),
        ({"break_": RESTS}, one_route(A, Break(4)), "wrong_break_minutes", "a break of 4 minutes"),
    ],
)
def test_each_rule_of_the_fleet_has_its_violation(fields, plan, rule, words):
    [violation] = lockroute.check(day(**fields), plan).violations
    assert violation.rule == rule
    assert words in violation.message


@pytest.mark.parametrize(
    ("free", "stated", "expected"),
    [
        ({"small": 1, "large": 1}, (["small"], ["large"]), []),
        ({"small": 1, "large": 1}, (["small"], []), []),
        ({"large": 1}, ([], []), ["locker_overfull"]),
        ({"small": 1, "large": 1}, (["large"], ["large"]), ["wrong_compartment"]),
        ({"small": 1, "large": 1}, (["large"], []), ["wrong_compartment"]),
        ({"small": 1, "large": 1}, (["small", "small"], []), ["wrong_compartment"]),
    ],
)
def test_visits_share_the_compartments(free, stated, expected):
    stops = [Stop("B", [x], compartments=y) for x, y in zip(["P1", "P2"], stated, strict=True)]
    plan = Plan([Route("van", [stop]) for stop in stops])
    parcels = [replace(parcel, lockers=["B"]) for parcel in tiny().parcels]
    lockers = [Locker("A", {}), Locker("B", free)]
    assert rules(plan, lockers=lockers, parcels=parcels, max_visits=2) == expected


FETCH_A, FETCH_B = replace(A, returns=["R"]), replace(B, returns=["R"])
FETCHES = one_route(FETCH_A, B)
PAID = {"trips": 2, "cost_per_paid_minute": 1}


def parcel_day(r=(), shift=(), **fields):
    """`day` with a small return R at locker A, and these fields for it and for the shift."""
    item = replace(Return("R", "small", "A", 7), **dict(r))
    return replace(day(**fields), returns=[item], **dict(shift))


def at_second(**fields):
    return {"lockers": ["B", "A"], **fields}


@pytest.mark.parametrize(
    ("fields", "plan", "cost"),
    [
        ({}, BEST, 30 + 7),
        ({"cost_per_paid_minute": 1}, FETCHES, 30 + 28),
        ({"a": {"free": None}}, BEST, 37),
        ({"a": {"free": {}}, "cells": {"small": 1, "large": 1}}, FETCHES, 30),
        ({"r": {"id": "P1"}}, one_route(replace(A, returns=["P1"]), B), 30),
        ({"r": {"kg": 0.3}, "p1": {"kg": 0.3}, "max_kg": 0.3}, FETCHES, 30),
        ({"trips": 2, "cells": {"large": 1}}, one_route(FETCH_A, HOME, B), 49),
        ({"p1": {"ready": 5, "due": 16}}, one_route(A, B, start=5), 37),
        ({"p1": {"ready": 28}, **PAID}, one_route(B, HOME, A), 56 + 25 + 4 + 21),
        ({"p1": {"ready": 40}, **PAID}, one_route(B, HOME, A), 56 + 40 + 21),
        ({"p1": at_second(), "shift": {"choice_costs": [1, 4, 9]}}, FETCHES, 30 + 1 + 4),
        ({"p1": at_second(choice_costs=[2]), "shift": {"choice_costs": [1, 4]}}, FETCHES, 33),
        ({"p1": at_second(), "shift": {"min_choice_shares": [0.5, 1]}}, FETCHES, 30),
    ],
)
def test_each_rule_of_parcels_and_returns_has_its_cost(fields, plan, cost):
    verdict = lockroute.check(parcel_day(**fields), plan)
    assert (verdict.violations, verdict.cost) == ((), cost)


@pytest.mark.parametrize(
    ("fields", "plan", "rule", "words"),
    [
        ({}, one_route(Stop("A", returns=["P1"])), "unknown_return", "'P1', which is no return"),
        ({}, Plan(uncollected=[Undelivered("P1")]), "unknown_return", "'P1' is listed"),
        ({}, one_route(Stop("A", returns=["R", "R"])), "return_repeated", "'R' is collected more"),
        (
            {},
            replace(FETCHES, uncollected=[Undelivered("R")]),
            "return_repeated",
            "and uncollected",
        ),
        ({}, one_route(FETCH_B), "wrong_locker", "return 'R' at 'B', but it is at 'A'"),
        ({"r": {"required": True}}, BEST, "required_missing", "return 'R' is not collected"),
        (
            {"r": {"size": "large"}, "cells": {"small": 1, "large": 1}},
            FETCHES,
            "van_overfull",
            "after 'A', route 1 carries 2",
        ),
        ({"p1": {"kg": 9}, "max_kg": 8}, BEST, "van_too_heavy", "carries 9 kg, 1 past its 8"),
        ({"r": {"kg": 1}, "max_kg": 0}, FETCHES, "van_too_heavy", "after 'A', route 1 carries 1"),
        ({"p1": {"ready": 5}}, BEST, "parcel_not_ready", "0, but parcel 'P1' is ready at 5"),
        ({"p1": {"due": 11}}, FETCHES, "parcel_late", "12, but parcel 'P1' is due by 11"),
        (
            {"p1": at_second(), "shift": {"min_choice_shares": [0.6]}},
            BEST,
            "choice_share",
            "1 of 2 parcels get their first choice, but min_choice_shares[0] asks for 2 (60%)",
        ),
        ({"shift": {"min_choice_shares": [0, 1]}}, one_route(A), "choice_share", "first 2 choices"),
        (
            {"shift": {"choice_costs": [1]}},
            Plan([Route("van", [Stop("B", ["P1"])])], cost=1),
            "wrong_locker",
            "'P1'",
        ),
    ],
)
def test_each_rule_of_parcels_and_returns_has_its_violation(fields, plan, rule, words):
    [violation] = lockroute.check(parcel_day(**fields), plan).violations
    assert violation.rule == rule
    assert words in violation.message


@pytest.mark.parametrize(
    ("free", "freed", "stated", "expected"),
    [
        ({"large": 1}, "small", ([], []), []),
        ({"large": 1}, "small", (["small"], ["large"]), []),
        ({"large": 1}, "large", (["large"], ["large"]), []),
        ({"large": 1}, "large", ([], ["large"]), []),
        ({"large": 1}, "large", (["small"], ["large"]), ["wrong_compartment"]),
        ({"large": 1}, "small", (["large"], []), ["wrong_compartment"]),
        ({"small": 1}, "large", ([], []), ["locker_overfull"]),
        ({"small": 1}, "large", (["small"], ["large"]), ["locker_overfull", "wrong_compartment"]),
        (None, "small", ([], []), []),
    ],
)
def test_a_return_frees_its_compartment_for_its_own_visit_only(free, freed, stated, expected):
    first = Stop("B", ["P1"], returns=["R"], compartments=stated[0])
    plan = one_route(first, Stop("B", ["P2"], compartments=stated[1]))
    fields = {
        "parcels": [replace(parcel, lockers=["B"]) for parcel in tiny().parcels],
        "lockers": [Locker("A", {}), Locker("B", free, max_visits=2)],
        "returns": [Return("R", freed, "B", 0)],
    }
    assert rules(plan, **fields) == expected


def test_an_odd_plan_has_all_its_faults_listed_and_no_cost_to_dispute():
    steps = [REST, Reload("moon"), Stop("hub", ["P9", "P1"]), REST]
    routes = [Route("van", steps), Route("lorry", [HUB, REST, Stop("A", ["P2"])])]
    verdict = lockroute.check(day(max_km=0), Plan(routes, cost=1))
    assert Counter(broken.rule for broken in verdict.violations) == Counter(
        ["unknown_depot", "unknown_locker", "unknown_parcel", "unknown_van", "too_many_trips"]
    ) + Counter(wrong_locker=2, break_not_allowed=1, locker_overfull=1)


def test_broken_rules_lets_routes_leave_required_parcels_and_miss_shares():
    shift = replace(day(p1={"required": True}, max_km=11), min_choice_shares=[1])
    assert broken_rules(shift, [Route("van", [B])]) == ["route 1 drives 12 km, 1 past its 11"]


def test_km_come_from_coordinates_without_the_whole_matrix():
    lockers = [replace(each, x=3, y=y) for each, y in zip(tiny().lockers, (0, 4), strict=True)]
    shift = tiny(depot=Depot(x=0, y=0), lockers=lockers, vans=[van(cost_per_km=1)])
    assert lockroute.check(shift, BEST).cost == pytest.approx(30 + 1.3 * 12)
    assert "km" not in vars(shift)


@pytest.mark.parametrize(("shift", "plan"), tiny_days())
def test_known_optimal_plans_are_valid_at_their_cost(shift, plan):
    verdict = lockroute.check(shift, plan)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(plan.cost))


def random_step(shift, vehicle, rng):
    kind = rng.random()
    if kind < 0.2:
        return Break(vehicle.break_.minutes if vehicle.break_ else 5)
    if kind < 0.4:
        return Reload(rng.choice(shift.all_depots).id)
    locker = rng.choice(shift.lockers).id
    chances = ((x.id, 0.4 if locker in x.lockers else 0.02) for x in shift.parcels)
    parcels = [name for name, chance in chances if rng.random() < chance]
    chances = ((x.id, 0.6 if locker == x.locker else 0.02) for x in shift.returns)
    return Stop(
        locker, parcels, returns=[name for name, chance in chances if rng.random() < chance]
    )


def mutated(shift, plan, rng):
    """With one route added or changed: in its van, its leaving time, or a step or two."""
    routes, vehicle = list(plan.routes), rng.choice(shift.vans)
    index = rng.randrange(len(routes) + (len(routes) < 2))
    route = routes.pop(index) if index < len(routes) else Route(vehicle.id, [])
    if rng.random() < 0.8:
        vehicle = next(each for each in shift.vans if each.id == route.van)
    steps, at = list(route.stops), rng.randint(0, len(route.stops))
    added = [random_step(shift, vehicle, rng) for _ in range(rng.choice([0, 1, 1, 2]))]
    steps[at : at + (rng.random() < 0.3)] = added
    start = rng.choice([route.start, route.start, None, rng.randrange(60) / 2])
    return Plan([*routes, Route(vehicle.id, steps, start=start)])


def test_random_and_mutated_plans_are_judged_as_by_the_reference_scorer(reference, tmp_path):
    score = runpy.run_path(str(reference / "score_plan.py"))["score"]

    def as_json(item):
        lockroute.write(item, tmp_path / "item.json")
        return json.loads((tmp_path / "item.json").read_bytes())

    rng, seen = random.Random(0), Counter()
    draws = (FLEET_RULES, PARCEL_RULES, RULES)
    days = [(random_day(seed, among=draws[seed % 3]), Plan()) for seed in range(100)]
    for shift, plan in [*tiny_days()[::4], *days]:
        document = as_json(shift)
        for _ in range(40):
            candidate = mutated(shift, plan, rng)
            verdict = lockroute.check(shift, candidate)
            # The scorer does not read the minutes that a break states.
            broken = {each.rule for each in verdict.violations} - {"wrong_break_minutes"}
            seen.update(broken if len(broken) == 1 else [] if broken else ["valid"])
            if broken:
                with pytest.raises(ValueError):  # noqa: PT011  Its wording is its own.
                    score(document, as_json(candidate))
            else:
                assert verdict.cost == pytest.approx(score(document, as_json(candidate)))
            plan = candidate if broken <= EXCUSED_RULES else plan
    assert seen["valid"] > 500
    assert seen.keys() >= {
        *("reload_not_allowed", "too_many_trips", "wrong_depot", "too_many_km", "van_barred"),
        *("leaves_too_early", "back_too_late", "duty_too_long", "shift_exceeded", "locker_closed"),
        *("no_break", "break_too_late", "too_many_breaks", "break_not_allowed", "too_many_visits"),
        *("van_too_heavy", "parcel_not_ready", "parcel_late", "choice_share"),
    }


def test_checking_needs_none_of_the_compiled_code():
    program = (
        "import sys, lockroute; day = lockroute.read('instances/tuesday');"
        "print(lockroute.check(day, lockroute.Plan()).cost > 0, 'numba' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert printed.split() == ["True", "False"]
