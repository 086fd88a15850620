import csv
import json
import pickle
from dataclasses import replace

import pytest
from click.testing import CliRunner

import lockroute
from lockroute import InputError, mobile
from lockroute.cli.generate_mobile import generate_mobile
from tests.mobile.districts import district


def test_generates_solves_checks_and_reports_from_the_command_line(cli, tmp_path):
    case, plan, page, table = (tmp_path / x for x in ("in.json", "p.json", "r.html", "m.csv"))
    assert (
        CliRunner().invoke(generate_mobile, ["--points", "12", "--out", str(case)]).exit_code == 0
    )
    assert lockroute.read(case) == mobile.generate(points=12)
    outputs = "--out", plan, "--report", page, "--manifest", table
    assert "distribution points" in cli("solve", case, "--iterations", 300, *outputs).stdout
    assert cli("check", case, plan).exit_code == 0

    written = json.loads(plan.read_text())
    stops = [stop for route in written["routes"] for stop in route["stops"]]
    assert set(stops[0]) == {"point", "arrival", "departure", "load"}
    rows = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert [(x["point"], int(x["load"])) for x in rows] == [(x["point"], x["load"]) for x in stops]
    walkers = sum(point != hub for point, hub in written["cover"].items())
    assert page.read_text().count('class="pin walker"') == walkers > 0

    written["routes"][0]["stops"][0]["load"] += 1
    plan.write_text(json.dumps(written))
    assert cli("check", case, plan).exit_code == 1


def test_degrees_mean_metres_and_give_geojson_with_walks(tmp_path):
    points = [mobile.Point(x, 2, lat=52 + i / 1000, lon=21, name="<b>") for i, x in enumerate("ab")]
    case = replace(district(), depot=lockroute.Depot(lat=51.99, lon=21), points=points, speed=200)
    assert lockroute.solve(replace(case, walk_limit=111), iterations=200).plan.cover["b"] == "b"
    result = lockroute.solve(replace(case, walk_limit=112), iterations=200)
    result.write_geojson(tmp_path / "plan.geojson")
    result.write_manifest(tmp_path / "plan.xlsx")
    result.write_report(tmp_path / "plan.html")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert {"kind": "walk", "from": "b", "to": "a"} in [each["properties"] for each in features]
    assert "<bdi>&lt;b&gt;</bdi>" in (tmp_path / "plan.html").read_text()
    assert pickle.loads(pickle.dumps(result)).plan == result.plan
    lockroute.write(result, tmp_path / "plan.json")
    assert lockroute.read(tmp_path / "plan.json") == result.plan


def test_the_plan_of_a_shift_cannot_have_the_fields_of_a_mobile_one(tmp_path):
    route = {"stops": [{"locker": "a", "load": 1}]}
    document = {"format": "lockroute.plan/1", "routes": [{"van": "van", **route}]}
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="is for plans of mobile lockers"):
        lockroute.read(tmp_path / "plan.json")


def test_lists_every_fault_of_a_district():
    points = [{"id": "a", "demand": -1}, {"id": "a", "demand": 1, "window": [9, 2]}]
    with pytest.raises(InputError) as raised:
        replace(district(), points=points, speed=None)
    assert all(word in str(raised.value) for word in ("demand", "window", "duplicate", "speed"))


def test_reads_a_folder_of_tables(tmp_path):
    tables = {
        "points": "id;x;y;demand;opens;closes\ndepot;0;0;;;\na;10;0;4;8:10;8:30\nb;12,5;0;3;;\n",
        "fleet": "capacity,fixed_cost,cost_per_minute,shift_minutes\n10,50,1,200\n",
        "settings": "setting,value\nwalk limit,5\nspeed,1\nunload_minutes,1\nstarts_at,8:00\n",
    }
    for name, content in tables.items():
        (tmp_path / f"{name}.csv").write_text(content)
    expected = district((10, 4, (10, 30)), (12.5, 3, None), walk_limit=5, starts_at=480)
    assert lockroute.read(tmp_path) == replace(expected, name=tmp_path.name)
    (tmp_path / "points.csv").write_text(tables["points"].replace(";4;", ";many;"))
    with pytest.raises(InputError, match=r"points\.csv.*demand.*should be a number"):
        lockroute.read(tmp_path)


def test_reads_tables_from_python():
    points = [{"id": "depot", "demand": 0}, {"id": "a", "demand": 4, "window": (10, 20)}]
    fleet = [{"capacity": 10, "fixed_cost": 50, "cost_per_minute": 1, "shift_minutes": 200}]
    case = mobile.from_tables(points, fleet, [[0, 3], [4, 0]], allow_waiting=True)
    assert case.points[0].window == (10, 20)
    assert lockroute.solve(case, iterations=10).cost == 57
