import csv
import json

import pytest

import lockroute
from lockroute import simulate
from lockroute.crowd.online import experiment, generate


def test_a_table_is_solved_checked_and_simulated_with(cli, six, six_path, tmp_path):
    table, out, rows, plots = (tmp_path / x for x in ("t.json", "s.json", "d.csv", "p.svg"))
    assert cli("solve", six_path, "--out", table).exit_code == 0
    assert cli("check", six_path, table).exit_code == 0
    files = "--table", table, "--out", out, "--rows", rows, "--plots", plots
    result = cli("simulate", six_path, "--days", 8, "--policy", "greedy", "--seed", 2, *files)
    assert result.exit_code == 0
    summary, outcome = json.loads(out.read_text()), simulate(six, days=8, policy="greedy", seed=2)
    assert result.stdout == f"{outcome}\n"
    assert summary["arrived"] == sum(summary[x] for x in ("delivered", "rejected", "in_transit"))
    assert summary["cost_per_parcel"] == outcome.cost_per_parcel
    assert summary["delivery_hours"] == outcome.delivery_hours
    assert outcome.measures.items() <= summary.items()
    days = list(csv.DictReader(rows.read_text().splitlines()))
    assert [int(day["delivered"]) for day in days] == outcome.daily["delivered"]
    assert "delivered within three days" in plots.read_text()


def test_several_levels_make_an_experiment(cli, six, six_path, tmp_path):
    levels = (
        "--set",
        "policy=greedy,guarded",
        "--set",
        "compartments=5,unlimited",
        "--set",
        "price=2",
    )
    result = cli("simulate", six_path, "--days", 4, *levels, "--out", tmp_path / "runs.json")
    assert result.exit_code == 0
    runs = json.loads((tmp_path / "runs.json").read_text())["runs"]
    assert [(x["policy"], x["compartments"], x["rejected"] > 0) for x in runs] == [
        ("greedy", 5, True),
        ("greedy", None, False),
        ("guarded", 5, True),
        ("guarded", None, False),
    ]


def test_an_experiment_scales_rates_and_resumes(six, tmp_path):
    factors, store = {"parcels": [0, 500], "couriers": 900}, tmp_path / "runs.jsonl"
    runs = experiment(six, factors, days=4, store=store)
    assert runs.column("arrived") == [0, pytest.approx(2000, rel=0.1)]
    stored = store.read_text()
    assert experiment(six, factors, days=4, store=store) == runs
    assert store.read_text() == stored


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "curiers=5"], "did you mean 'couriers'"),
        (["--set", "couriers"], "NAME=LEVEL"),
        (["--set", "couriers=5,-5"], "couriers: should be greater"),
        (["--set", "policy=guarded,best"], "unknown policy 'best'"),
        (["--set", "price=2"], "guarded policy only"),
        (["--inflation", "0.5"], "inflation"),
        (["--retry"], "is for experiments"),
    ],
)
def test_bad_options_exit_with_2(cli, six_path, options, message):
    result = cli("simulate", six_path, *options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_city_is_generated(cli, tmp_path):
    assert (
        cli(
            "generate", "online", "--points", 8, "--seed", 1, "--out", tmp_path / "city.json"
        ).exit_code
        == 0
    )
    assert lockroute.read(tmp_path / "city.json") == generate(points=8, seed=1)
    assert "--share needs --trips" in cli("generate", "online", "--share", 2).stderr
