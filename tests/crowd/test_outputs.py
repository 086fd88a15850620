import csv
import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import lockroute
from lockroute.cli.generate_matching import generate_matching
from lockroute.cli.generate_relay import generate_relay
from lockroute.crowd.matching import Place
from tests.conftest import ROOT
from tests.crowd.matching.tiny import courier, line, parcel

BUNDLED = {name: ROOT / "instances" / f"{name}-small.json" for name in ("matching", "relay")}
both = pytest.mark.parametrize("name", BUNDLED)


@both
def test_instances_and_plans_survive_a_file(name, tmp_path):
    day = lockroute.read(BUNDLED[name])
    for item in day, lockroute.solve(day, iterations=20).plan:
        lockroute.write(item, tmp_path / "item.json")
        assert lockroute.read(tmp_path / "item.json") == item
        assert '"origin"' not in (tmp_path / "item.json").read_text()


@pytest.mark.parametrize(("name", "worth"), [("matching", "profit"), ("relay", "cost")])
def test_the_command_line_solves_reports_and_checks(name, worth, cli, tmp_path):
    out, report, manifest = (tmp_path / x for x in ("plan.json", "plan.html", "plan.csv"))
    outputs = "--out", out, "--report", report, "--manifest", manifest
    assert cli("solve", BUNDLED[name], "--iterations", 20, *outputs).exit_code == 0
    plan = json.loads(out.read_text())
    assert all(x in report.read_text() for x in ("route-map", "parcels' day", "Locker occupancy"))
    rows = list(csv.DictReader(manifest.read_text("utf-8-sig").splitlines()))
    assert len(rows) == sum(len(x["legs"]) for x in plan["paths"]) + len(plan["undelivered"])

    bare = {key: plan[key] for key in ("format", worth, "paths", "drivers") if key in plan}
    for path in bare["paths"]:
        path["legs"] = [{key: x[key] for key in ("courier", "from", "to")} for x in path["legs"]]
    for change, exit_code in (0, 0), (1, 1):
        out.write_text(json.dumps(bare | {worth: plan[worth] + change}))
        assert cli("check", BUNDLED[name], out).exit_code == exit_code


@both
def test_a_plan_that_carries_nothing_has_a_report(name, tmp_path):
    day = replace(lockroute.read(BUNDLED[name]), parcels=())
    lockroute.solve(day).write_report(tmp_path / "plan.html")
    assert "0 parcels" in (tmp_path / "plan.html").read_text()


def test_names_stay_text_and_geojson_follows_the_parcel(tmp_path):
    name = '<script>"x"</script>'
    day = line([courier(name, "AB", 0), courier("b", "BD", 20)], [parcel(name, "AD")])
    places = [Place(x, name=name, lat=50, lon=n / 100) for n, x in enumerate("ABCD")]
    result = lockroute.solve(replace(day, places=places))
    result.write_report(tmp_path / "plan.html")
    assert (tmp_path / "plan.html").read_text().count("<script>") == 1
    assert "<script>" not in result._repr_html_()
    result.write_geojson(tmp_path / "plan.geojson")
    course = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]
    assert course["geometry"]["coordinates"] == [[0, 50], [0.01, 50], [0.03, 50]]


@pytest.mark.parametrize(
    ("name", "command", "options"),
    [
        (
            "matching",
            generate_matching,
            "--places 30 --couriers 100 --parcels 60 --hubs 4 --compartments 3",
        ),
        (
            "relay",
            generate_relay,
            "--nodes 16 --drivers 30 --parcels 15 --periods 16 --compartments 1",
        ),
    ],
)
def test_the_bundled_instances_are_the_generators(name, command, options):
    assert CliRunner().invoke(command, options).stdout == BUNDLED[name].read_text()


@pytest.mark.parametrize(
    ("name", "recipe"),
    [("matching", {"places": 5}), ("matching", {"couriers": -1}), ("relay", {"nodes": 1})],
)
def test_generators_refuse_what_they_cannot_make(name, recipe):
    from lockroute import crowd

    with pytest.raises(lockroute.InputError, match=next(iter(recipe))):
        getattr(crowd, name).generate(**recipe)
