"""Shifts for tests: one tiny one in many variants, known cases, and random ones."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import lockroute
from lockroute import (
    BreakRule,
    Depot,
    Locker,
    Parcel,
    Plan,
    Reload,
    Return,
    Route,
    Shift,
    Stop,
    Van,
)
from lockroute.files.documents import from_document
from lockroute.shift.adoption import to_solution

CASES = Path(__file__).parent / "data" / "cases"
OPTIMA = {
    "shared-locker": 25,
    "last-compartment": 65,
    "make-room": 30,
    "pays-only-together": 30,
    "not-worth-it": 7,
    "fractions": 1.2,
    "no-road": 36,
    "huge-penalties": 400000025,
    "short-shift": 65,
}
FLEET_RULES = (
    *("trips", "depots", "parcel_depots", "open_end", "available", "paid"),
    *("km", "time_factor", "access", "break", "spans", "visits"),
)
PARCEL_RULES = ("choices", "shares", "homes", "returns", "kg", "ready", "due")
RULES = (*FLEET_RULES, *PARCEL_RULES)


def case(name):
    return lockroute.read(CASES / f"{name}.json")


def tiny_days():
    """Days under all the rules, each with an optimal plan."""
    lines = (CASES.parent / "tiny-days.jsonl").read_text(encoding="utf-8").splitlines()
    return [(from_document(x["shift"]), from_document(x["plan"])) for x in map(json.loads, lines)]


def van(name="van", cells=None, **changes):
    fields = {"fixed_cost": 5, "cost_per_minute": 1, "shift_minutes": 100} | changes
    return Van(name, {"small": 2, "large": 2} if cells is None else cells, **fields)


def tiny(**changes):
    """The best plan drives depot, A, B, depot with both parcels, and costs 30."""
    fields = {
        "sizes": ["small", "large"],
        "lockers": [Locker("A", {"small": 2}), Locker("B", {"small": 1, "large": 1})],
        "vans": [van()],
        "parcels": [Parcel("P1", "small", ["A"], 50), Parcel("P2", "large", ["B"], 50)],
        "unload_minutes": 1,
        "travel_minutes": [[0, 10, 12], [10, 0, 3], [12, 3, 0]],
    }
    return Shift(**fields | changes)


def random_shift(seed, num_lockers=4, num_parcels=6, *, hours=False, required=True):
    """Every rule binds in some of these: mixed fleets, missing roads, no triangle inequality."""
    rng = np.random.default_rng(seed)
    sizes = ["small", "medium", "large"][: rng.integers(1, 4)]
    scale = max(1, round(num_parcels / num_lockers / 1.5))

    def room(most):
        return {size: int(rng.integers(0, most * scale + 1)) for size in sizes}

    def window():
        opens = int(rng.integers(0, 40))
        return (opens, opens + int(rng.integers(2, 40))) if hours and rng.random() < 0.7 else None

    names = [f"L{index}" for index in range(num_lockers)]
    travel = rng.uniform(1, 20, (num_lockers + 1,) * 2).round(rng.integers(0, 3))
    travel[rng.random(travel.shape) < rng.choice([0, 0, 0.25])] = np.inf
    np.fill_diagonal(travel, 0)
    share_required = rng.choice([0, 0, 0.4]) * required
    return Shift(
        sizes=sizes,
        lockers=[Locker(x, room(2), stop_minutes=rng.integers(0, 4), open=window()) for x in names],
        vans=[
            Van(
                f"type{index}",
                room(3),
                fixed_cost=rng.integers(0, 25),
                cost_per_minute=rng.choice([0.5, 1, 2]),
                shift_minutes=rng.integers(25, 90),
                count=[None, 1, 2][rng.integers(3)],
            )
            for index in range(rng.integers(1, 3))
        ],
        parcels=[
            Parcel(
                f"P{index}",
                sizes[rng.integers(len(sizes))],
                rng.choice(names, min(rng.integers(1, 4), num_lockers), replace=False).tolist(),
                rng.integers(0, 50),
                required=bool(rng.random() < share_required),
            )
            for index in range(num_parcels)
        ],
        unload_minutes=rng.choice([0, 1, 2.5]),
        travel_minutes=travel,
    )


def random_day(seed, num_lockers=3, num_parcels=4, rules=None, *, among=RULES):
    """A day under `rules`, or else some of `among` drawn by the seed. Times are in half minutes.

    The rules take their figures from one day with all of them, so days of the same seed differ
    only in the rules named. "parcel_depots" brings a second depot with it. So that they bind,
    "returns" takes room from lockers and "homes" and "shares" give parcels more choices.
    """
    rng, parcel_rng = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    chances = [*rng.random(len(FLEET_RULES)), *parcel_rng.random(len(PARCEL_RULES))]
    is_drawn = np.array(chances) < rng.choice([0.25, 0.5, 0.75])
    rules = {*np.array(RULES)[is_drawn]} & {*among} if rules is None else {*rules}
    assert rules <= {*RULES}, f"unknown rules: {rules - {*RULES}}"
    draw = _DayDraw(rng, rules, num_lockers, num_parcels)
    travel, km = draw.matrices()
    day = Shift(
        sizes=draw.sizes,
        depots=draw.depots(),
        vans=[draw.van(name) for name in draw.van_ids],
        lockers=[draw.locker(name) for name in draw.locker_ids],
        parcels=[draw.parcel(f"P{index}") for index in range(num_parcels)],
        max_visits=2 if rng.random() < 0.3 and "visits" in rules else 1,
        unload_minutes=draw.pick(0, 1, 2.5),
        travel_minutes=travel,
        distance_km=km if "km" in rules else None,
    )
    draw.rng = parcel_rng
    return draw.with_parcel_rules(day) if rules & {*PARCEL_RULES} else day


class _DayDraw:
    """Draws the parts of a `random_day`. It uses up the same random numbers under any rules."""

    def __init__(self, rng, rules, num_lockers, num_parcels):
        self.rng, self.rules = rng, rules
        self.sizes = ["small", "medium", "large"][: self.whole(1, 3)]
        self.depot_ids = ["depot", "hub"][: 2 if rules & {"depots", "parcel_depots"} else 1]
        self.van_ids = ["van", "bike"][: self.pick(1, 2, 2)]
        self.locker_ids = [f"L{index}" for index in range(num_lockers)]
        self.crowding = max(1, round(num_parcels / num_lockers / 1.5))
        self.stretch = max(1, round((num_parcels / 4) ** 0.4))  # Larger days last longer.
        self.share_required = self.pick(0, 0, 0.4)
        self.share_popular = self.pick(0, 0.4, 0.7)  # Their lockers are worth a second visit.

    def whole(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def minutes(self, least, most):
        return self.whole(least * self.stretch, most * self.stretch)

    def span(self, opens, lasts):
        begin = self.minutes(*opens)
        return begin, begin + self.minutes(*lasts)

    def depot(self):
        return self.pick(self.depot_ids[0], self.depot_ids[-1])

    def room(self, least, most):
        """So many slots, times the parcels to a locker. One is of the largest size."""
        sizes = [self.pick(*self.sizes) for _ in range(self.whole(least, most) * self.crowding - 1)]
        return {size: [*sizes, self.sizes[-1]].count(size) for size in self.sizes}

    def in_force(self, fields_by_rule):
        chosen = [fields for rule, fields in fields_by_rule.items() if rule in self.rules]
        return {name: value for fields in chosen for name, value in fields.items()}

    def matrices(self):
        size = 2 + len(self.locker_ids)
        travel, km = self.rng.integers(1, 13, (2, size, size)).astype(float)
        travel[self.rng.random(travel.shape) < self.pick(0, 0, 0.2)] = np.inf
        for matrix in travel, km:
            np.fill_diagonal(matrix, self.pick(0, 0, 3))  # No van pays it.
        rows = [*range(len(self.depot_ids)), *range(2, size)]
        return travel[np.ix_(rows, rows)], km[np.ix_(rows, rows)]

    def depots(self):
        stays = self.whole(0, 3), self.whole(0, 3)
        return [Depot(x, reload_minutes=y) for x, y in zip(self.depot_ids, stays, strict=False)]

    def van(self, name):
        is_open = self.rng.random() < 0.7 and "open_end" in self.rules
        start, end = self.depot(), self.pick(None, self.depot())
        reload_at = self.pick(None, [self.depot()], self.depot_ids)
        limit = self.pick(None, self.minutes(10, 25))
        by_rule = {
            "trips": {"trips": self.pick(2, 2, 3)},
            "depots": {"start": start, "end": None if is_open else end, "reload_at": reload_at},
            "parcel_depots": {"start": start, "reload_at": reload_at},
            "available": {"available": self.span((0, 20), (10, 45))},
            "paid": {"cost_per_paid_minute": self.pick(0.25, 0.5, 1)},
            "km": {"cost_per_km": self.pick(0, 0.5, 1), "max_km": limit},
            "time_factor": {"time_factor": self.pick(0.5, 1.5, 2)},
            "break": {"break_": BreakRule(self.minutes(5, 20), self.span((2, 8), (0, 6)))},
        }
        return Van(
            name,
            self.room(1, 3),
            fixed_cost=self.whole(0, 20),
            cost_per_minute=self.pick(0.5, 1),
            shift_minutes=self.minutes(22, 48),
            count=self.pick(None, self.stretch, self.stretch, 2 * self.stretch),
            open_end=is_open,
            **self.in_force(by_rule),
        )

    def locker(self, name):
        early, late = self.span((0, 8), (2, 8)), self.span((17, 30), (3, 15))
        by_rule = {
            "spans": {"open": self.pick(None, late, [early, late], [late, early])},
            "access": {"vans": self.pick(None, None, None, [], *[[self.pick(*self.van_ids)]] * 4)},
            "visits": {"max_visits": self.pick(None, 1, 2, 2)},
        }
        return Locker(
            name, self.room(1, 6), stop_minutes=self.whole(0, 3), **self.in_force(by_rule)
        )

    def parcel(self, name):
        choices = self.rng.permutation(self.locker_ids)[: self.pick(1, 1, 2, 3)].tolist()
        if self.rng.random() < self.share_popular:
            choices = [self.pick(*self.locker_ids[::3])]
        return Parcel(
            name,
            self.pick(*self.sizes),
            choices,
            self.whole(10, 60),
            required=bool(self.rng.random() < self.share_required),
            **self.in_force({"parcel_depots": {"depot": self.pick(None, *[self.depot()] * 2)}}),
        )

    def with_parcel_rules(self, day):
        shares = sorted(
            self.pick(0.1, 0.2, 0.25, 0.25, 0.4, 0.5, 0.5, 1) for _ in range(self.pick(1, 1, 2, 3))
        )
        count = self.whole(1, max(1, round(0.7 * len(day.parcels))))
        by_rule = {
            "choices": {"choice_costs": self.pick((), *[self.choice_costs()] * 3)},
            "shares": {"min_choice_shares": shares},
            "returns": {
                "returns": [self.a_return(f"{self.pick(*'RRP')}{x}") for x in range(count)]
            },
        }
        return replace(
            day,
            lockers=[self.with_room(locker) for locker in day.lockers],
            vans=[self.with_payload(van) for van in day.vans],
            parcels=[self.with_terms(parcel) for parcel in day.parcels],
            **self.in_force(by_rule),
        )

    def choice_costs(self):
        """Mostly rising from 0. 70 is above every penalty."""
        costs = [self.pick(0, 0, 0, 4)] + [self.pick(0, 1.5, 5, 12, 70) for _ in range(2)]
        return self.pick(sorted, sorted, list)(costs)[: self.pick(1, 2, 2, 3, 3)]

    def kg(self):
        return self.pick(0, 1, 2.5, 4, 7, 12)

    def a_return(self, name):
        return Return(
            name,
            self.pick(*self.sizes),
            self.pick(*self.locker_ids, *self.locker_ids[::3]),
            self.pick(0, *[self.whole(5, 40)] * 2),
            required=bool(self.rng.random() < self.share_required),
            **self.in_force({"kg": {"kg": self.kg()}}),
        )

    def with_room(self, locker):
        home = {"free": None, "kind": self.pick("home", "shop")}
        home["open"] = locker.open or self.pick(None, self.span((0, 15), (5, 20)))
        by_rule = {
            "returns": {"free": self.pick(locker.free, locker.free, {}, self.room(1, 1))},
            "homes": self.pick({}, home),
        }
        return replace(locker, **self.in_force(by_rule))

    def with_payload(self, van):
        limit = self.pick(None, *[self.whole(5, 14) * self.crowding] * 4)
        return replace(van, **self.in_force({"kg": {"max_kg": limit}}))

    def with_terms(self, parcel):
        other = self.pick(*self.locker_ids)
        by_rule = {
            "choices": {"choice_costs": self.pick((), (), self.choice_costs())},
            "homes": {"lockers": [*dict.fromkeys([*parcel.lockers, other])]},
            "shares": self.pick({}, {"lockers": [*dict.fromkeys([other, *parcel.lockers])]}),
            "kg": {"kg": self.kg()},
            "ready": {"ready": self.pick(0, self.minutes(1, 20))},
            "due": {"due": self.pick(None, self.minutes(5, 35))},
        }
        return replace(parcel, **self.in_force(by_rule))


def random_tours(shift, seed):
    """Tours that keep to the van counts, and are valid when empty."""
    rng = np.random.default_rng(seed)
    stops = [Stop(x.id) for x in shift.lockers for _ in range(x.max_visits or shift.max_visits)]
    if any(van.trips > 1 for van in shift.vans):
        stops += [Reload(depot.id) for depot in shift.all_depots] * (1 + len(stops) // 6)
    stops = [stops[index] for index in rng.permutation(len(stops))]
    cuts = [0, *np.flatnonzero(rng.random(len(stops)) < 0.35), len(stops)]
    vans = [shift.vans[index].id for index in rng.integers(len(shift.vans), size=len(cuts))]
    routes = [Route(name, stops[a:b]) for name, a, b in zip(vans, cuts, cuts[1:], strict=False)]
    return to_solution(shift, Plan(routes)).tours
