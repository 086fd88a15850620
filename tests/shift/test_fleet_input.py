"""Bad input for the rules of a day, and random shifts that have the fleet's."""

import json
from dataclasses import replace
from typing import get_args

import pytest

import lockroute
from lockroute import InputError
from lockroute.files.documents import to_document
from lockroute.shift import generate
from lockroute.shift.generated_rules import Rule
from tests.files.days import read
from tests.shifts import tiny

RULES = get_args(Rule)
LOST = {"id": "R1", "size": "small", "locker": "Z", "penalty": 1}


@pytest.mark.parametrize(
    ("records", "fields", "words"),
    [
        ("vans", {"start": "port"}, ["'van'", "start", "unknown depot 'port'"]),
        ("vans", {"reload_at": ["port"]}, ["'van'", "reload_at", "unknown depot 'port'"]),
        ("vans", {"end": "depot", "open_end": True}, ["'van'", "end", "open_end"]),
        ("vans", {"available": [9, 1]}, ["'van'", "available", "no later than"]),
        ("vans", {"break": {"minutes": 1, "between": [9, 1]}}, ["'van'", "break.between"]),
        ("vans", {"cost_per_km": 1}, ["'van'", "cost_per_km", "needs distances"]),
        ("vans", {"max_km": 9}, ["'van'", "max_km", "needs distances"]),
        ("vans", {"trips": 1001}, ["'van'", "trips", "1000"]),
        ("vans", {"time_factor": 0}, ["'van'", "time_factor"]),
        ("lockers", {"vans": ["lorry"]}, ["'A'", "vans", "unknown van type 'lorry'"]),
        ("lockers", {"open": [[0, 5], [9, 8]]}, ["'A'", "open", "no later than"]),
        ("lockers", {"open": [[0, 5]] * 9}, ["'A'", "open", "at most 8 spans"]),
        ("lockers", {"max_visits": 101}, ["'A'", "max_visits", "100"]),
        ("parcels", {"depot": "port"}, ["'P1'", "depot", "unknown depot 'port'"]),
        ("parcels", {"kg": -1}, ["'P1'", "kg"]),
        (None, {"returns": [LOST]}, ["'R1'", "unknown locker 'Z'"]),
        (None, {"min_choice_shares": [1.5]}, ["min_choice_shares", "not 1.5"]),
        (None, {"min_choice_shares": [0.9, 0.8]}, ["min_choice_shares[1]", "0.8 follows 0.9"]),
        (None, {"depots": [{"id": "hub"}]}, ["depots", "together with depot"]),
        (None, {"distance_km": [[0]]}, ["distance_km", "needs 3"]),
    ],
)
def test_bad_input_exits_with_2_and_names_field_and_id(cli, tmp_path, records, fields, words):
    document = to_document(tiny())
    (document[records][0] if records else document).update(fields)
    (tmp_path / "day.json").write_text(json.dumps(document))
    ran = cli("solve", tmp_path / "day.json")
    assert ran.exit_code == 2
    assert [word for word in words if word not in ran.stderr] == []


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_fills_in_its_field_and_keeps_the_day(rule, tmp_path):
    plain, shift = (generate(depots=2, trips=2, rules=rules) for rules in ([], [rule]))
    first, second = (json.dumps(to_document(x)).count(f'"{rule}"') for x in (plain, shift))
    assert first < second
    assert [replace(x, depot=None) for x in shift.parcels] == list(generate().parcels)
    assert [replace(x, open=None, vans=None) for x in shift.lockers] == list(generate().lockers)
    lockroute.write(shift, tmp_path / "day.json")
    assert read(tmp_path / "day.json") == shift


def test_each_depot_has_vans_that_reload_anywhere():
    shift = generate(lockers=3, depots=2, trips=3)
    assert [(x.start, x.trips, x.reload_at) for x in shift.vans] == [
        (start, 3, ("D1", "D2")) for start in ("D1", "D2")
    ]
    assert generate(lockers=3, trips=2).depot.reload_minutes == 20


def test_the_command_knows_every_rule(cli, tmp_path):
    rules, out = [rule for rule in RULES if rule != "end"], tmp_path / "day.json"
    cli("generate", "shift", "--depots", 3, "--trips", 2, "--rules", ",".join(rules), "--out", out)
    assert read(out) == generate(depots=3, trips=2, rules=rules[::-1])
    assert ", ".join(RULES) in " ".join(cli("generate", "shift", "--help").stdout.split())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rules": ["lunch"]}, "'break'"),
        ({"rules": ["depot"]}, "depot needs two depots"),
        ({"rules": ["end", "open_end"], "depots": 2}, "not both"),
        ({"trips": 0}, "trips"),
    ],
)
def test_rules_that_cannot_be_drawn_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        generate(**options)
