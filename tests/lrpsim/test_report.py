"""The route sheets, the assumptions and the headline of a comparison, without a browser."""

from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from builders import design_of, scenario_of
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from des.results import statistics
from lrpsim import plots
from lrpsim.jobs.assumptions import assumptions
from lrpsim.output.names import design_names
from lrpsim.views.tables.route_sheets import route_sheets

DEPOT = {"id": ["D"], "x": [0], "y": [0], "capacity": [99], "cost": [1]}
CUSTOMERS = {"id": ["A", "B"], "name": ["Anchor", "Bell"], "x": [30, 30], "y": [0, 40], "demand": [4, 6]}


def sheet_of(scenario, **route):
    design = lrpsim.Design((lrpsim.OpenDepot("D", 99),), (lrpsim.Route("D", ("A", "B"), start=0, **route),))
    (sheet,) = route_sheets(scenario, design, 100)
    return [{k: v for k, v in zip(sheet.header, row, strict=True) if v} for row in sheet.formatted_rows]


def test_a_sheet_has_each_trips_load_and_what_comes_back():
    """A is 30 from the depot and B is 50."""
    scenario = lrpsim.load(CUSTOMERS | {"pickup": [2, 3]}, DEPOT, capacity=6, trips=2)
    assert sheet_of(scenario, reloads=(1,)) == [
        {"stop": "Start", "place": "D", "arrival": "0", "load": "4"},
        {"stop": "1", "place": "Anchor (A)", "arrival": "30", "deliver": "4", "collect": "2"},
        {"stop": "Reload", "place": "D", "arrival": "60", "load": "6", "unload": "2"},
        {"stop": "2", "place": "Bell (B)", "arrival": "110", "deliver": "6", "collect": "3"},
        {"stop": "Return", "place": "D", "arrival": "160", "unload": "3"},
    ]


def test_a_sheet_has_the_volumes():
    """A unit takes up 0.5 at A and 2 at B."""
    scenario = lrpsim.load(CUSTOMERS | {"pickup": [2, 3], "volume": [2, 12]}, DEPOT, capacity=10, max_volume=20)
    volumes = [(line.get("volume"), line.get("pickup volume")) for line in sheet_of(scenario)]
    assert volumes == [("14", None), ("2", "1"), ("12", "6"), (None, "7")]


def test_a_vehicle_only_collects_where_nothing_is_ordered():
    scenario = lrpsim.load(CUSTOMERS | {"demand": [4, 0], "pickup": [0, 3]}, DEPOT, capacity=10)
    day = lrpsim.replay(scenario, lrpsim.Design((lrpsim.OpenDepot("D", 99),), (lrpsim.Route("D", ("A", "B")),)))
    text = " ".join(map(day.sentence, day.events))
    assert "only collects at customer B" in text
    assert "delivers nothing" not in text


def test_a_sheet_has_breaks_several_time_windows_and_an_open_end():
    """The break is due 20 after A, and B is 40 after A."""
    scenario = lrpsim.load(CUSTOMERS, DEPOT, capacity=10, return_to_depot=False, break_after=50, break_duration=15)
    first, second = scenario.instance.customers
    customers = first, replace(second, time_windows=((0, 10), (90, 120)))
    scenario = replace(scenario, instance=replace(scenario.instance, customers=customers))
    *_, rest, stop, end = sheet_of(scenario)
    assert rest == {"stop": "Break", "place": "Rest for 15.", "arrival": "50"}
    assert (stop["arrival"], stop["time window"], stop["note"]) == ("85", "0 to 10 or 90 to 120", "wait until 90")
    assert (end["stop"], end["arrival"]) == ("End", "90")


def test_the_sheets_of_a_large_network_are_limited():
    scenario = scenario_of([(k, 1, 1) for k in range(6)])
    assert len(route_sheets(scenario, design_of(scenario, "1 2", "3 4", "5 6"), 4)) == 2


def assumed(scenario):
    return {row[0]: row[1] for section in assumptions(scenario, {}) for row in section.formatted_rows}


def test_exactly_the_changed_settings_with_an_effect_are_assumed():
    changed = {"growth": 1.2, "correlation": 0.3, "force_open": "D", "demand": "stochastic", "policy": "reactive"}
    scenario = lrpsim.load(CUSTOMERS, DEPOT, capacity=10, operations={"outages": [{"depot": "D"}]}, **changed)
    expected = {name: str(value) for name, value in changed.items()}
    expected |= {"capacity": "10", "operations.outages": "(depot = D, start = 0)"}
    assert assumed(replace(scenario, threshold=0.9, daily_effort=5, history_model="independent")) == expected
    assert "correlation" not in assumed(replace(scenario, demand="deterministic"))


def test_the_assumptions_have_the_historys_dates_and_no_cell_by_which_rows_were_left_out():
    orders = {"date": [f"2026-03-0{day}" for day in (2, 3, 4, 5)], "customer": ["A"] * 4, "quantity": [3, 4, 5, 4]}
    customers = CUSTOMERS | {"remark": ["fine", "bad payer"]}
    leave_out = {"customers": {"remark": ["bad payer"]}}
    found = assumed(
        lrpsim.load(customers, DEPOT, orders=orders, capacity=10, history_from="2026-03-03", leave_out=leave_out)
    )
    assert found["history_from"] == "2026-03-03"
    assert found["order history"] == "3 recorded days, from 2026-03-03 to 2026-03-05"
    assert found["leave_out"] == "customers = rows chosen by remark"


def test_the_map_tells_long_names_apart_and_names_the_sites_that_were_not_chosen():
    ids = [f"Distribution centre {side} of the industrial estate" for side in ("North", "South")]
    depots = {"id": ids, "x": [0, 0], "y": [0, 40], "capacity": [99, 99], "cost": [1, 1]}
    design = lrpsim.Design((lrpsim.OpenDepot(ids[0], 99),), (lrpsim.Route(ids[0], ("A", "B")),))
    ax = plots.route_map(lrpsim.load(CUSTOMERS, depots, capacity=10), design)
    texts = " ".join(text.get_text() for text in ax.texts)
    assert all(word in texts for word in ("North", "South", "Anchor", "Bell"))


@given(st.lists(st.sampled_from([0.0, 0.0, 0.0, 1.0, 500.0]), min_size=2, max_size=40))
def test_the_interval_of_a_cost_is_never_negative(costs):
    for estimate in (statistics.mean_amount(np.array(costs)), statistics.cvar(np.sort(costs), 0.95)):
        assert 0 <= estimate.low <= estimate.value <= estimate.high


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["mine/today.csv", "/a/b/new.json under optimal", "24/7"], ["today", "new under optimal", "24/7"]),
        (["/x/a/plan.csv", "/x/b/plan.csv"], ["a/plan.csv", "b/plan.csv"]),
        (["plan", "plan.csv"], ["plan", "plan.csv"]),
    ],
)
def test_designs_are_called_by_plain_names_that_differ(names, shown):
    assert list(design_names(names).values()) == shown


def test_a_comparison_sets_each_design_against_the_first(tmp_path):
    """With the depot's 7, the designs cost 7 + 60 + 100 + 80, 7 + 120 + 80 and 7 + 140."""
    scenario = scenario_of([(30, 0, 1), (30, 40, 1), (0, 40, 1)])
    routes = {"/home/me/today.csv": ("1", "2", "3"), "pairs.json": ("1 2", "3"), "one": ("1 2 3",)}
    designs = {name: design_of(scenario, *stops) for name, stops in routes.items()}
    lrpsim.compare(scenario, designs, replications=5, workers=1).write_html(tmp_path / "page.html")
    page = unescape((tmp_path / "page.html").read_text("utf-8"))
    assert "pairs is better than today: it costs 40.00 (16.2%) less a day" in page
    assert "one is better than today: it costs 100.00 (40.5%) less a day" in page
    assert "Smallest saving with one" in page and "saving with today" not in page
    assert "/home/me" not in page and "today.csv" not in page
