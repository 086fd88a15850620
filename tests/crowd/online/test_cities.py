import pytest

import lockroute
from lockroute.crowd.online import Journey, Point, estimate_journeys, generate, read_city
from tests.crowd.online.networks import line

STATIONS = {
    "home": "52.00,13.0",
    "mid": "52.01,13.001",
    "near": "52.0101,13.001",
    "job": "52.02,13.0",
}


@pytest.fixture
def log(tmp_path):
    trips = [("01 08", "home", "job")] * 3 + [("02 17", "job", "home"), ("02 18", "mid", "job")]
    trips += [("02 19", "mid", "near")]
    rows = [f"2024-05-{at}:00,{a},{b},{STATIONS[a]},{STATIONS[b]}" for at, a, b in trips]
    header = "started_at,start_station_id,end_station_id,start_lat,start_lng,end_lat,end_lng"
    (tmp_path / "log.csv").write_text("\n".join([header, *rows, "2024-05-02 20:00,home,,52,13,,"]))
    return tmp_path / "log.csv"


def test_a_city_has_its_rates_and_sends_most_parcels_from_work():
    city = generate(points=20, couriers=500, parcels=900, seed=3)
    assert sum(x.per_day for x in city.journeys) == pytest.approx(500, rel=1e-4)
    assert sum(x.per_day for x in city.flows) == pytest.approx(900, rel=1e-4)
    assert sum(x.per_day for x in city.flows if x.origin[0] == "W") == pytest.approx(540, rel=1e-4)
    assert None not in {value for row in lockroute.solve(city).plan.values for value in row}
    assert city == generate(points=20, couriers=500, parcels=900, seed=3)


def test_two_points_are_the_smallest_city():
    assert len(generate(points=2).journeys) == 2
    with pytest.raises(lockroute.InputError, match="points"):
        generate(points=1)


def test_trips_pass_the_points_near_their_line_in_order():
    trips = [(-5, 0.2, 40, 0.2), (0, 0, 36, 0), (36, 0, 10, 0), (0, 1, 36, 1), (0, 0, 0, 0)]
    journeys = estimate_journeys(line().points, trips, days=4, share=0.5)
    assert journeys == (Journey(("A", "B", "C"), 0.25), Journey(("C", "B"), 0.125))
    with pytest.raises(lockroute.InputError, match="trips, 0"):
        estimate_journeys(line().points, [(0, 0, 1)])


def test_a_log_gives_lockers_journeys_and_work_zones(log):
    with pytest.warns(lockroute.InputWarning, match="skipped 1 row"):
        city = read_city(log, parcels=11)
    assert [point.id for point in city.points] == ["job", "home", "mid"]
    assert {journey.points: journey.per_day for journey in city.journeys} == {
        ("home", "mid", "job"): 1.5,
        ("job", "mid", "home"): 0.5,
        ("mid", "job"): 0.5,
    }
    assert {flow.origin: flow.per_day for flow in city.flows} == {"job": 3.5, "home": 1, "mid": 1}


@pytest.mark.filterwarnings("ignore::lockroute.InputWarning")
def test_a_log_gives_the_journeys_past_ones_own_lockers(log):
    own = [Point("south", lat=52.002, lon=13), Point("north", lat=52.008, lon=13)]
    assert read_city(log, points=own, share=2).journeys[0] == Journey(("south", "north"), 3)
    with pytest.raises(lockroute.InputError, match="no trip passes"):
        read_city(log, points=[Point("a", lat=1, lon=1), Point("b", lat=2, lon=2)])
