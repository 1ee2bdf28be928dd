"""Programs written against a release keep working. Each file in tests/released was written by that release."""

import json
from pathlib import Path

import pytest
import release_record

import lrpsim

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
CORRECTED = {("stock and outages", "shipping"), ("stock and outages", "total")}  # goods cost what their depot charges


@pytest.fixture(params=sorted((Path(__file__).parent / "released").glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


@pytest.fixture(scope="module")
def today():
    return release_record.offered()


def test_no_name_member_key_or_flag_is_gone(released, today):
    for what, names in released["lists"].items():
        assert set(names) - set(today["lists"][what]) == set(), what


def test_every_call_still_binds(released, today):
    for name, old in released["signatures"].items():
        new = today["signatures"][name]
        positional = [parameter for parameter in old if "POSITIONAL" in parameter]
        assert new[: len(positional)] == positional, name
        assert set(old) <= set(new), name
        assert [parameter for parameter in set(new) - set(old) if parameter.endswith("required")] == [], name


def test_tuples_grow_only_at_the_end_and_pairs_stay_pairs(released, today):
    for name, fields in released["tuples"].items():
        assert today["tuples"][name][: len(fields)] == fields, name
    assert [len(lrpsim.Route("D", ("1",))), len(lrpsim.OpenDepot("D", 1))] == [2, 2]


@pytest.mark.parametrize("engine", ["auto", "simpy"])
def test_a_seeds_days_cost_what_they_did(released, engine):
    for name, day in released["days"].items():
        for measure, values in release_record.figures(name, engine).items():
            if (name, measure) not in CORRECTED:
                assert values == pytest.approx(day["figures"][measure], rel=1e-10, abs=1e-9), (name, measure)


def test_a_seeds_days_have_the_events_that_they_had(released):
    for name, day in released["days"].items():
        for old, new in zip(day["events"], release_record.events(name), strict=True):
            fields = [
                pytest.approx(value, abs=1e-9) if isinstance(value, float) else value for value in json.loads(old)
            ]
            assert json.loads(new)[: len(fields)] == fields, name
