import json

import pytest

import lockroute
from lockroute import InputError, Locker
from tests.shifts import CASES, random_shift, tiny

TEXT = (CASES / "no-road.json").read_text()


@pytest.mark.parametrize("seed", range(6))
def test_shifts_and_plans_come_back_as_written(tmp_path, seed):
    shift = random_shift(seed, 6, 20, hours=True)
    for item in (
        shift,
        lockroute.solve(shift, iterations=50).plan,
        lockroute.shift.generate(lockers=3),
    ):
        lockroute.write(item, tmp_path / "item.json")
        assert lockroute.read(tmp_path / "item.json") == item


def test_any_text_survives_in_a_name(tmp_path):
    shift = tiny(lockers=[Locker("A", {}, name='Łódź "東" \\ \n'), Locker("B", {})])
    lockroute.write(shift, tmp_path / "shift.json")
    assert lockroute.read(tmp_path / "shift.json") == shift


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_unicode_in_any_form_is_read(tmp_path, encoding):
    (tmp_path / "shift.json").write_text(TEXT, encoding)
    assert lockroute.read(tmp_path / "shift.json") == lockroute.read(CASES / "no-road.json")


def test_routes_alone_make_a_plan(tmp_path):
    routes = [{"van": "van", "stops": [{"locker": "A", "parcels": ["P1"]}]}]
    (tmp_path / "plan.json").write_text(
        json.dumps({"format": "lockroute.plan/1", "routes": routes})
    )
    assert lockroute.check(tiny(), lockroute.read(tmp_path / "plan.json")).cost == 75


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (TEXT[:200], "may be truncated"),
        ("[" * 100_000, "nests too deeply"),
        ("3", "should hold a JSON object"),
        ("{}", "format: is missing"),
        (TEXT.replace("shift/1", "shift/2"), "upgrade lockroute"),
        (TEXT.replace("shift/1", "shfit/1"), "did you mean 'lockroute.shift/1'"),
        (TEXT.replace("unload_minutes", "unload_minute"), "did you mean 'unload_minutes'"),
        (TEXT.replace('"penalty": 7', '"penality": 7'), r"\(id 'P2'\), penality: unknown field"),
        (TEXT.replace('"penalty": 7', '"penalty": NaN'), "should be a finite number"),
        (TEXT.replace('"penalty": 7', '"penalty": 7, "penalty": 8'), "'penalty' is given twice"),
        (TEXT.replace("12]", "Infinity]"), "not inf"),
        (TEXT.replace('"vans"', '"trucks"'), "vans: is missing"),
        (
            '{"format": "lockroute.plan/1", "routes": [{"van": "v", "stops": [{}]}]}',
            "locker: is missing",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match=message) as caught:
        lockroute.read(tmp_path / "bad.json")
    assert str(caught.value).startswith(str(tmp_path / "bad.json"))
