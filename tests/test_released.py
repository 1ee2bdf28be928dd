"""A seed keeps its days, and no public name, key or flag goes. Each file in tests/released comes from that release."""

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


def test_no_name_key_or_flag_is_gone(released, today):
    for what, names in released["lists"].items():
        assert set(names) - set(today[what]) == set(), what


@pytest.mark.parametrize("engine", ["auto", "simpy"])
def test_a_seeds_days_cost_what_they_did(released, engine):
    for name, day in released["days"].items():
        for measure, values in release_record.figures(name, engine).items():
            if (name, measure) not in CORRECTED:
                assert values == pytest.approx(day["figures"][measure], rel=1e-10, abs=1e-9), (name, measure)


def test_a_seeds_days_have_the_events_that_they_had(released):
    for name, day in released["days"].items():
        for line, new in zip(day["events"], release_record.events(name), strict=True):
            recorded = dict(zip(released["event_fields"], json.loads(line), strict=True))
            today = dict(zip(lrpsim.Event._fields, json.loads(new), strict=True))
            assert {field: today[field] for field in recorded} == pytest.approx(recorded, abs=1e-9), name
