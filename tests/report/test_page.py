import math
import re
from dataclasses import replace
from itertools import combinations

import pytest

from lockroute import Depot, Locker, Parcel
from lockroute.core.travel import great_circle_km
from lockroute.report.network import Network, Place, Trip
from lockroute.report.outputs import view_of
from lockroute.report.routemap import route_map
from lockroute.report.text import TimeOfDay, percent
from lockroute.report.timeline import Lane, Span, Timeline
from lockroute.shift.explain import Reason
from tests.report.days import solved, town, unplaced
from tests.shifts import tiny


@pytest.fixture
def html(tmp_path):
    def written(result):
        result.write_report(tmp_path / "r.html")
        return (tmp_path / "r.html").read_text(encoding="utf-8")

    return written


def network(sites, trips=()):
    places = [Place(site, "", {}) for site in sites]
    return Network(places, [Trip("van", stops, "", {}) for stops in trips], "locker")


@pytest.mark.parametrize("lon", [24.7, 179.95])
def test_the_map_is_to_scale_with_north_at_the_top(lon):
    east = (lon + 0.1 + 180) % 360 - 180
    sites = [Depot(lat=59.4, lon=lon), Depot(lat=59.45, lon=lon), Depot(lat=59.4, lon=east)]
    drawn = route_map(network(sites))
    depot, north, eastern = pins = [drawn.depot, *drawn.unvisited]
    assert north.y < depot.y
    assert eastern.x > depot.x
    assert all(0 < pin.x < drawn.width and 0 < pin.y < drawn.height for pin in pins)
    for (a, p), (b, q) in combinations(zip(sites, pins, strict=True), 2):
        km = math.dist(p[:2], q[:2]) * drawn.km_per_unit
        assert km == pytest.approx(great_circle_km(a.lat, a.lon, b.lat, b.lon), rel=0.01)


def test_sites_in_one_spot_are_drawn_in_the_middle():
    drawn = route_map(network([Depot(x=3, y=3)] * 2, [[1]]))
    assert drawn.depot[:2] == drawn.lines[0].pins[0][:2] == (drawn.width / 2, drawn.height / 2)


def test_a_colour_is_used_again_only_far_away():
    xs = [*range(12), 0.1, 11.1]
    sites = [Depot(x=0, y=0), *(Depot(x=x, y=1) for x in xs)]
    colours = network(sites, [[stop] for stop in range(1, 15)]).colours
    assert len(set(colours)) == 12
    assert colours[12:] == [colours[11], colours[0]]


@pytest.mark.parametrize("ids", [["A"], ["depot"], ["A", "B"]])
def test_sites_without_coordinates_are_counted(html, ids):
    page = html(solved(unplaced(*ids)))
    assert f"Not shown for lack of coordinates: {len(ids)} site" in page
    assert page.count('<g class="pin') == 4 - len(ids)


@pytest.mark.parametrize(
    "changes",
    [{"parcels": []}, {"vans": []}, {"lockers": [], "parcels": [], "travel_minutes": None}],
)
def test_a_plan_without_routes_has_every_output(html, tmp_path, changes):
    result = solved(town(**changes))
    assert "Driver sheets" not in html(result)
    assert "Monday" in result._repr_html_()
    result.write_manifest(tmp_path / "m.xlsx")
    result.write_geojson(tmp_path / "m.geojson")
    assert len(list(tmp_path.iterdir())) == 3


def test_an_unknown_start_is_said(html, monday):
    note = "Times are hours and minutes from the start"
    assert note in html(solved(town(starts_at=None)))
    assert note not in html(monday)


def test_required_parcels_left_behind_and_an_interrupt_are_flagged(html):
    shift = tiny(
        lockers=[Locker("A", {}), Locker("B", {})],
        parcels=[Parcel("P9", "small", ["A"], 1, required=True)],
    )
    page = html(replace(solved(shift), is_interrupted=True))
    first, second = re.findall(r'role="alert">(.*)</p>', page)
    assert first == "Required, but not delivered: P9."
    assert "interrupted" in second


def test_a_bound_becomes_a_figure(monday):
    bounded = replace(monday, plan=replace(monday.plan, lower_bound=33.3))
    assert view_of(bounded).figures[-1] == ("Gap", "10.0%", "no plan costs under 33.30")


def test_every_reason_has_words(monday):
    assert all(view_of(monday).in_words(reason) != reason for reason in Reason)


def test_a_share_is_never_rounded_to_all_or_nothing():
    shares = [percent(part, 20_000) for part in (0, 1, 19_999, 20_000)]
    assert shares == ["0%", "0.1%", "99.9%", "100%"]


def test_ticks_fall_on_round_times_and_stay_few():
    def ticks(minutes):
        lane = Lane("van", "", [Span("drive", 0, minutes, "")], 0, 0)
        timeline = Timeline([lane], TimeOfDay(7 * 60 + 40))
        return [timeline.time(tick) for tick in timeline.ticks]

    assert ticks(300) == ["08:00", "09:00", "10:00", "11:00", "12:00"]
    assert all(1 <= len(ticks(minutes)) <= 10 for minutes in (0, 0.3, 45, 5000, 1e12))


def test_the_notebook_view_is_an_inert_fragment(hostile):
    fragment = hostile._repr_html_()
    assert "<svg" in fragment
    assert "&lt;/script&gt;" in fragment
    assert not re.search("<(script|img|html|body)|[\x00\x07\u202e]", fragment)
    selectors = re.findall(r"^(\S.*?) \{", fragment.split("</style>")[0], re.MULTILINE)
    assert selectors
    assert all(re.match(r"\.lockroute-|\.route-map|(dl|p)\.headline", each) for each in selectors)
