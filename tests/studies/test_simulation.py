import importlib
import json
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import click
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lockroute
from lockroute import Break, InputError, Locker, Parcel, Plan, Reload, Return, Route, Stop
from lockroute.shift.simulation.demand import Demand
from lockroute.shift.simulation.measures import Ledger
from lockroute.shift.simulation.scenario import Scenario
from lockroute.shift.simulation.world import operate
from lockroute.studies import simulation
from tests.shifts import random_shift, tiny, van


def turns(network, seed=0, **options):
    def planner(shift, seed):
        return lockroute.solve(shift, iterations=10, seed=seed).plan

    scenario = Scenario(**options).completed(network)
    return list(operate(network, scenario, Demand(network, scenario, seed, 1), planner))


def drops(plan):
    stops = [stop for route in plan.routes for stop in route.visits]
    return {
        parcel: (stop.locker, compartment)
        for stop in stops
        for parcel, compartment in zip(stop.parcels, stop.compartments, strict=True)
    }


@pytest.mark.parametrize("seed", range(20))
def test_no_parcel_is_lost_or_doubled_and_no_compartment_is_double_booked(seed):
    network = random_shift(seed, num_lockers=1 + seed % 5, hours=seed % 2)
    rank = {size: index for index, size in enumerate(network.sizes)}
    flexibility, alternatives = ["none", "low", "high", None], ["scattered", "neighbouring"]
    options = {"flexibility": flexibility[seed % 4], "alternatives": alternatives[seed % 3 % 2]}
    seen, depot, held, since = set(), {}, {}, {}

    for turn in turns(network, seed, shifts=7, arrivals=1 + seed % 6, first_penalty=30, **options):
        parcels = {parcel.id: parcel for parcel in turn.shift.parcels}
        assert parcels.keys() & seen == depot.keys()
        for name, parcel in parcels.items():
            assert len(set(parcel.lockers)) == len(parcel.lockers)
            before = depot.get(name, replace(parcel, penalty=0))
            assert (parcel.size, len(parcel.lockers)) == (before.size, len(before.lockers))
            assert parcel.penalty == before.penalty + 30
        taken = Counter(held.values())
        for now, empty in zip(turn.shift.lockers, network.lockers, strict=True):
            assert now.free == {x: count - taken[now.id, x] for x, count in empty.free.items()}

        assert lockroute.check(turn.shift, turn.plan)
        for name, (locker, compartment) in drops(turn.plan).items():
            assert rank[parcels.pop(name).size] <= rank[compartment]
            held[name], since[name] = (locker, compartment), turn.number
        room = {(x.id, size): count for x in network.lockers for size, count in x.free.items()}
        assert Counter(held.values()) <= Counter(room)
        for gone in turn.collected:
            assert held.pop(gone.parcel) == (gone.locker, gone.compartment)
        assert all(turn.number - since[name] < 3 for name in held)
        seen, depot = seen | parcels.keys() | since.keys(), parcels


def test_the_measures_equal_a_count_parcel_by_parcel():
    network = lockroute.shift.generate(lockers=5, parcels=0)
    options = {"shifts": 10, "arrivals": 60, "first_penalty": 4}
    born, done, offered, driving, vans = {}, {}, [], 0, 0
    for turn in turns(network, **options):
        born = dict.fromkeys((x.id for x in turn.shift.parcels), turn.number) | born
        done |= dict.fromkeys(drops(turn.plan), turn.number)
        offered += [(len(x.lockers), x.id in done) for x in turn.shift.parcels]
        driving += sum(route.driving_minutes for route in turn.plan.routes)
        vans += len(turn.plan.routes)
    wait = {name: done.get(name, np.inf) - shift for name, shift in born.items()}
    cut = min(shift for name, shift in born.items() if name not in done)
    expected = {
        "arrived": len(born),
        "delivered": len(done),
        "waiting": len(born) - len(done),
        "first_shift_share": np.mean([x == 0 for x in wait.values()]),
        "second_shift_share": np.mean([wait[x] <= 1 for x in born if born[x] < 10]),
        **{f"delivered_share_{n}": np.mean([y for x, y in offered if x == n]) for n in (1, 2, 3)},
        "shifts_to_deliver": np.mean([wait[x] for x in born if born[x] < cut]),
        "driving_minutes": driving,
        "van_shifts": vans,
        "cost_per_parcel": (driving + 60 * vans) / len(done),
    }

    measures = lockroute.simulate(network, iterations=10, **options).measures

    assert 0 < expected["first_shift_share"] < expected["second_shift_share"] < 1
    assert {name: measures[name] for name in expected} == pytest.approx(expected)
    assert measures["collected"] + measures["in_lockers"] == len(done)


def test_demand_follows_the_papers_distributions():
    network = lockroute.shift.generate(lockers=6, parcels=0)
    network = replace(
        network, lockers=[replace(x, free={"small": 3, "large": 1}) for x in network.lockers]
    )
    demand = Demand(network, Scenario(arrivals=50).completed(network), 0, 1)
    cohorts = [demand.cohort(shift) for shift in range(400)]
    choices = np.vstack([demand.choices(cohort, cohort.shift) for cohort in cohorts])

    def shares(name):
        values = np.concatenate([getattr(cohort, name) for cohort in cohorts])
        return pytest.approx(np.bincount(values) / len(values), abs=0.015)

    counts = [len(cohort.size) for cohort in cohorts]
    assert (np.mean(counts), np.var(counts)) == (pytest.approx(50, 0.03), pytest.approx(50, 0.2))
    assert shares("stay") == [0.2, 0.4, 0.2, 0.2]
    assert shares("size") == [0.75, 0, 0.25]
    assert shares("num_accepted") == [0, 1 / 3, 1 / 3, 1 / 3]
    triples = Counter(map(tuple, choices))
    assert len(triples) == 6 * 5 * 4
    assert stats.chisquare(list(triples.values())).pvalue > 0.001


def test_scenarios_with_one_seed_see_the_same_parcels_and_waiting_ones_choose_anew():
    network = lockroute.shift.generate(lockers=8)

    def offers(**options):
        return {
            (turn.number, parcel.id): (parcel.size, parcel.lockers[0])
            for turn in turns(network, shifts=3, arrivals=30, **options)
            for parcel in turn.shift.parcels
        }

    idle, busy = offers(flexibility="none", first_penalty=0), offers(flexibility="high")

    assert busy.items() < idle.items()
    assert {name for _, name in busy} == {name for _, name in idle}
    assert any(idle[2, name] != offer for (shift, name), offer in idle.items() if shift == 1)
    assert offers(seed=1, flexibility="high") != busy


def test_every_shift_has_the_networks_rules_and_parcels_stay_at_their_depots():
    rules = ["break", "depot", "max_visits", "open", "vans"]
    network = lockroute.shift.generate(lockers=8, depots=2, trips=2, rules=rules)
    scenario = Scenario(shifts=2, alternatives="neighbouring").completed(network)
    demand = Demand(network, scenario, 0, 1)
    first, second = (x.shift for x in operate(network, scenario, demand, lambda *_: Plan()))
    assert replace(second, parcels=network.parcels) == network
    seen = {(x.lockers[0], x.depot) for x in network.parcels}
    assert {(x.lockers[0], x.depot) for x in first.parcels} <= seen
    assert {x.depot for x in first.parcels} == {None, "D1", "D2"}
    assert all(a.depot == b.depot for a, b in zip(first.parcels, second.parcels, strict=False))


def test_visits_share_compartments_and_trips_km_and_hours_are_counted():
    def planner(shift, _):
        one, other = (Stop("A", [x.id], compartments=["small"]) for x in shift.parcels[:2])
        steps = [one, Break(5), Reload("depot"), other]
        costs = {"vans": 1, "driving": 2, "km": 4, "paid_time": 8, "penalties": 16}
        return Plan([Route("van", steps, start=30, end=120, km=7)], cost_parts=costs)

    network = tiny(vans=[van(trips=2)], max_visits=2, distance_km=tiny().travel)
    scenario = Scenario(shifts=2, arrivals=20, collection=(0, 0, 1)).completed(network)
    ledger = Ledger(network)
    for turn in operate(network, scenario, Demand(network, scenario, 0, 1), planner):
        ledger.enter(turn, {})
    assert turn.shift.lockers[0].free == {"small": 0}
    assert list(ledger.rows()[0].items())[-3:] == [("trips", 2), ("km", 7), ("duty_hours", 1.5)]
    totals = ledger.measures()
    assert [totals[x] for x in ("transport_cost", "trips", "km", "duty_hours")] == [30, 4, 14, 3]


def test_a_return_holds_a_compartment_until_a_van_takes_it_and_its_wait_is_measured():
    seen = []

    def planner(shift, _):
        """Calls in the third shift only, and puts a parcel where a return was."""
        seen.append(shift)
        names = [x.id for x in shift.returns]
        stop = Stop("A", [shift.parcels[0].id], returns=names, compartments=["small"])
        return Plan([Route("van", [stop])] * (len(seen) == 3), cost_parts={"penalties": 0})

    network = tiny(
        lockers=[Locker("A", {"large": 2}), Locker("B", {})],
        parcels=[Parcel("P", "small", ["A"], 5)],
        returns=[Return("R", "small", "A", 1, kg=3)],
    )
    options = {"arrivals": 9, "new_returns": 30, "popularity": "observed", "collection": (0, 1)}
    scenario = Scenario(shifts=4, **options).completed(network)
    demand, ledger = Demand(network, scenario, 0, 1), Ledger(network, has_returns=True)
    for turn in operate(network, scenario, demand, planner):
        ledger.enter(turn, {})

    assert [x.lockers[0].free for x in seen] == [{"large": 0}] * 4
    assert [[x.penalty for x in day.returns] for day in seen] == [[5, 5], [10, 10], [15, 15], [5]]
    assert {(x.size, x.kg) for day in seen for x in day.returns} == {("small", 3)}
    brought = sum(len(demand.returns(shift)) for shift in range(1, 5))
    assert {x: value for x, value in ledger.measures().items() if "return" in x} == {
        "returns_lodged": 3,
        "returns_turned_away": brought - 3,
        "returns_collected": 2,
        "returns_waiting": 1,
        "return_wait": 2,
    }


def test_new_parcels_take_after_the_sample_and_homes_are_their_own():
    rules = ["due", "homes", "kg", "ready", "returns"]
    network = lockroute.shift.generate(lockers=6, rules=rules)
    scenario = Scenario(shifts=2, arrivals=300, alternatives="neighbouring").completed(network)
    demand = Demand(network, scenario, 0, 1)
    first, second = (x.shift for x in operate(network, scenario, demand, lambda *_: Plan()))

    def traits(parcels):
        homes = ([(i, x) for i, x in enumerate(each.lockers) if "home" in x] for each in parcels)
        return [(x.size, x.kg, x.ready, x.due, *at) for x, at in zip(parcels, homes, strict=True)]

    assert set(traits(first.parcels)) <= set(traits(network.parcels))
    assert {len(each) for each in traits(first.parcels)} == {4, 5}
    waited = second.parcels[: len(first.parcels)]
    assert traits(waited) == traits([replace(x, ready=0) for x in first.parcels])
    assert {x.locker[0] for x in second.returns} == {"L"}


def test_under_all_rules_of_parcels_no_locker_overflows_and_choices_and_returns_are_counted():
    rules = ["choice_costs", "due", "homes", "kg", "min_choice_shares", "ready", "returns"]
    network = lockroute.shift.generate(lockers=3, parcels=40, rules=rules, region_km=10)
    room = {"small": 4, "large": 12}
    network = replace(network, lockers=[replace(x, free=x.free and room) for x in network.lockers])
    held, firsts, num_returns, transport = Counter(), [], 0, 0
    for turn in turns(network, shifts=4):
        assert {x.rule for x in lockroute.check(turn.shift, turn.plan).violations} <= {
            "choice_share"
        }
        lodged = Counter(x.locker for x in turn.shift.returns)
        for locker in turn.shift.lockers[:3]:
            assert sum(locker.free.values()) == 16 - held[locker.id] - lodged[locker.id]
        first = {x.id: x.lockers[0] for x in turn.shift.parcels}
        for route in turn.plan.routes:
            transport += 60 + route.driving_minutes
            for stop in route.visits:
                held[stop.locker] += len(stop.parcels)
                firsts += [first[name] == stop.locker for name in stop.parcels]
                num_returns += len(stop.returns)
        held -= Counter(x.locker for x in turn.collected)
        assert not any("home" in name for name in held)

    measures = lockroute.simulate(network, shifts=4, iterations=10).measures

    assert measures["first_choice_share"] == pytest.approx(np.mean(firsts))
    assert measures["transport_cost"] == pytest.approx(transport)
    assert measures["returns_collected"] == num_returns > 0 < measures["promises_missed"]


def test_observed_popularity_sends_parcels_where_the_sample_goes():
    (turn,) = turns(tiny(parcels=tiny().parcels[:1]), shifts=1, arrivals=20, popularity="observed")
    assert {(x.size, x.lockers, x.penalty) for x in turn.shift.parcels} == {("small", ("A",), 50)}


@pytest.mark.parametrize(("collection", "served"), [([1], [1] * 4), ([0, 0, 1], [1, 0, 0, 1])])
def test_a_compartment_is_held_until_collection(collection, served):
    lockers = [Locker("A", {"small": 1}), Locker("B", {})]
    network = tiny(lockers=lockers, parcels=tiny().parcels[:1], vans=[van()])
    result = lockroute.simulate(network, shifts=4, arrivals=20, collection=collection, iterations=5)
    assert result.shifts.column("delivered") == served
    assert "cannot keep up" in str(result)


def test_one_method_object_plans_all_shifts_of_a_replication():
    class EverySecondTime:
        def __init__(self):
            self.calls = 0

        def construct(self, shift, run):
            self.calls += 1
            return Plan() if self.calls % 2 else lockroute.solve(shift, iterations=5).plan

    result = lockroute.simulate(
        tiny(), method=EverySecondTime(), shifts=3, arrivals=5, replications=2
    )
    assert result.shifts.column("vans") == [0, 1, 0] * 2


def test_tours_and_petals_are_kept_from_shift_to_shift():
    network = lockroute.shift.generate(lockers=5)
    result = lockroute.simulate(network, method="petal+tabu", shifts=3, arrivals=40, iterations=2)
    first, *later = result.shifts.column("tours_solved")
    assert sum(later) < first / 2
    assert all(result.shifts.column("tours_reused"))


def test_replications_give_intervals_and_are_stored(tmp_path):
    heard = []
    options = {"shifts": 2, "arrivals": 4, "iterations": 5, "store": tmp_path / "runs"}
    lockroute.simulate(tiny(), replications=2, **options)
    result = lockroute.simulate(
        tiny(), replications=4, progress=lambda *x: heard.append(x), **options
    )

    expected = stats.ttest_1samp(result.replications.column("arrived"), 0).confidence_interval()
    assert result.intervals["arrived"] == pytest.approx(expected)
    assert sorted(set(heard)) == [(done, 8) for done in range(4, 9)]
    (line,) = result.plot_depot(Figure().add_subplot()).lines
    assert line.get_ydata()[0] == np.mean(result.shifts.column("at_depot")[::2])


def test_the_command_writes_a_summary_rows_and_plots(cli, tmp_path):
    day, out, rows, plots = (tmp_path / x for x in ["day.json", "out.json", "rows.csv", "p.svg"])
    lockroute.write(tiny(), day)
    options = ["--arrivals", 3, "--flexibility", "high", "--iterations", 5, "--collection", ".5,.5"]

    cli("simulate", "--shifts", 4, day, *options, "--out", out, "--rows", rows, "--plots", plots)

    summary = json.loads(out.read_text())
    assert summary["arrived"] == summary["delivered"] + summary["waiting"] > 0
    assert 0 < summary["first_shift_share"] <= 1 < summary["cost_per_parcel"]
    assert len(rows.read_text().splitlines()) == 1 + 4
    assert "by the second shift" in plots.read_text()
    assert "overwrite" in cli("simulate", day, "--out", day).stderr


def test_without_arrivals_the_shares_have_no_value():
    result = lockroute.simulate(tiny(), shifts=2, arrivals=0, iterations=1)
    assert (result.measures["arrived"], result.measures["cost_per_parcel"]) == (0, None)
    assert "Parcels arrived" in str(result)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shifts": 0}, "shifts"),
        ({"arrivals": -1}, "arrivals"),
        ({"arrivals": 1e12}, "at most"),
        ({"flexibility": "some"}, "flexibility"),
        ({"collection": [0.5, 0.4]}, "add up to 0.9"),
        ({"replications": 0}, "replications"),
        ({"method": "atuo"}, "unknown method"),
        ({"shfits": 3}, "did you mean 'shifts'"),
    ],
)
def test_a_faulty_scenario_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        lockroute.simulate(tiny(), **options)


def test_an_option_of_another_kind_is_refused_by_name(cli, tmp_path, monkeypatch):
    command_line = importlib.import_module("lockroute.cli.simulate")
    other = click.Command("other", params=[click.Option(["--moons"]), click.Option(["--seed"])])
    commands = command_line._commands() | {"lunar": other}
    monkeypatch.setattr(command_line, "_commands", lambda: commands)
    modules = simulation.simulations("lockroute.studies")
    modules["lunar"] = SimpleNamespace(simulate=lambda instance, moons: None)
    monkeypatch.setattr(simulation, "simulations", lambda _: modules)
    lockroute.write(tiny(), tmp_path / "day.json")

    outcome = cli("simulate", "--moons", 2, tmp_path / "day.json", "--seed", 1)

    assert outcome.exit_code == 2
    assert outcome.stderr == "Error: --moons is for lunar instances, not for shift ones\n"
    with pytest.raises(InputError, match="moons is for lunar"):
        lockroute.simulate(tiny(), moons=2)
    with pytest.raises(InputError, match="cannot simulate a Plan"):
        lockroute.simulate(Plan())
