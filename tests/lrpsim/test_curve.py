"""The cost by number of depots."""

import json
import math
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from lrpsim.jobs.curve import pacing
from lrpsim.jobs.curve.reach import round_distances
from lrpsim.jobs.curve.searching import visits

CUSTOMERS = {"a": (0, 0), "b": (0, 6), "c": (20, 0), "d": (20, 8), "e": (50, 3), "f": (47, 0)}
DEPOTS = {"West": (0, 3), "Middle": (20, 4), "East": (47, 3), "Far": (90, 90)}
QUICK = {"iterations": 10, "workers": 1}


def one_stop_routes(folder, rent=30, size=1000, **settings):
    """Each customer fills a vehicle, so a network costs its rents and the round trips from the nearest depots."""
    customers = [f"{id_},{x},{y},10" for id_, (x, y) in CUSTOMERS.items()]
    depots = [f"{id_},{x},{y},{size},{rent}" for id_, (x, y) in DEPOTS.items()]
    (folder / "customers.csv").write_text("\n".join(["id,x,y,demand", *customers]))
    (folder / "depots.csv").write_text("\n".join(["id,x,y,capacity,cost", *depots]))
    return lrpsim.load(folder / "customers.csv", depots=folder / "depots.csv", capacity=10, **settings)


def optimum(count, places=DEPOTS):
    sets = combinations(places.values(), count)
    trips = (sum(min(math.dist(at, site) for site in sites) for at in CUSTOMERS.values()) for sites in sets)
    return count * 30 + 2 * min(trips)


def test_each_point_is_the_optimum_for_exactly_its_number(tmp_path):
    steps = []
    curve = lrpsim.curve(one_stop_routes(tmp_path), within=[5, 3], progress=steps.append, **QUICK)
    points = json.loads(json.dumps(curve.to_dict(), allow_nan=False))["points"]
    assert {one["depots"]: one["total"] for one in points} == pytest.approx({k: optimum(k) for k in (1, 2, 3, 4)})
    assert (curve.best, curve.ties, curve.open_ends) == (3, [], [])
    assert [one["idle_depots"] for one in points] == [[], [], [], ["Far"]]
    assert curve.networks[3].within == pytest.approx({3: 4 / 6, 5: 1})
    assert curve.networks[3].mean_distance == pytest.approx(20 / 6)
    assert "each cost is exact for its design" in str(curve)
    done = [step.done for step in steps]
    assert done == sorted(done)
    assert 0.8 < done[-1] <= 1


def test_a_free_depot_that_serves_nobody_ties_and_is_not_the_best(tmp_path):
    curve = lrpsim.curve(one_stop_routes(tmp_path, rent=0, min_depots=2), **QUICK)
    assert (curve.best, curve.ties) == (3, [4])
    assert "4 depots cannot be told apart from 3 depots" in str(curve)


def test_a_best_number_at_the_end_of_the_range_is_pointed_out(tmp_path):
    curve = lrpsim.curve(one_stop_routes(tmp_path, max_depots=2), **QUICK)
    assert (curve.best, curve.open_ends) == (2, ["max_depots"])
    assert "more depots may cost less" in str(curve)


def test_impossible_numbers_have_their_reasons(tmp_path):
    scenario = one_stop_routes(tmp_path, size=20, force_open=["Far", "West"], min_depots=1, max_depots=5)
    one, two, three, _, five = lrpsim.curve(scenario, **QUICK).points
    assert "must be open" in one.error
    assert "too little depot capacity" in two.error
    assert {"Far", "West"} < dict(three.design.depots).keys()
    assert (five.total, five.error) == (None, "Only 4 depots can open.")


def test_fewer_depots_are_not_suggested_if_they_cannot_hold_the_demand(tmp_path):
    curve = lrpsim.curve(one_stop_routes(tmp_path, size=20, min_depots=3), **QUICK)
    assert (curve.best, curve.open_ends) == (3, [])


def test_a_network_that_misses_time_windows_is_not_the_best(tmp_path):
    one_stop_routes(tmp_path, rent=500)
    rows = [f"{id_},{x},{y},10,25" for id_, (x, y) in CUSTOMERS.items()]
    (tmp_path / "customers.csv").write_text("\n".join(["id,x,y,demand,latest", *rows]))
    scenario = lrpsim.load(tmp_path / "customers.csv", depots=tmp_path / "depots.csv", capacity=10, max_depots=2)
    with pytest.warns(lrpsim.InputWarning, match="With 1 depot: .* after their time windows"):
        curve = lrpsim.curve(scenario, **QUICK)  # no depot is within 25 of both a and e
    assert curve.networks[1].summary.total < curve.networks[2].summary.total
    assert curve.best == 2


def test_the_command_prints_the_points(tmp_path, cli):
    one_stop_routes(tmp_path)
    command = ["curve", tmp_path / "customers.csv", "--depots", tmp_path / "depots.csv", "--capacity", 10]
    command += ["--iterations", 10, "--workers", 1, "--set", "max_depots=2"]
    points = json.loads(cli(*command, "--within", "4,10", "--json").stdout)["points"]
    assert [point["total"] for point in points] == pytest.approx([optimum(1), optimum(2)])
    assert [one["distance"] for one in points[0]["within"]] == [4, 10]


def test_searches_share_what_is_left_of_a_time_limit(monkeypatch):
    now = 0.0
    monkeypatch.setattr(pacing.time, "perf_counter", lambda: now)
    pacer = pacing.Pacer(100, None, None)
    pacer.reserved = 40
    pacer.waiting = 6
    for _ in range(6):
        with pacer.searching(1) as seconds:
            now += seconds + 3  # each search needs 3 seconds to get ready
    assert now == pytest.approx(60)
    assert not pacer.can_afford(1)


def test_new_sites_need_no_candidates(tmp_path):
    one_stop_routes(tmp_path)
    new = {"new_depots": "customers", "new_depot_cost": 30, "max_depots": 3}
    curve = lrpsim.curve(lrpsim.load(tmp_path / "customers.csv", capacity=10, **new), **QUICK)
    expected = [optimum(count, CUSTOMERS) for count in (1, 2, 3)]
    assert [point.total for point in curve.points] == pytest.approx(expected)
    assert curve.open_ends == ["max_depots"]


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({"max_depots": 500}, {}, "has 500 points"),
        ({"min_depots": 2, "max_depots": 2}, {}, "at least two numbers"),
        ({"force_closed": ["Far", "West", "East"]}, {}, "Add candidate depots"),
        ({"size": 10, "max_depots": 3}, {}, "too little depot capacity"),
        ({"search": {"method": "paper"}}, {}, "needs the method ils"),
        ({}, {"within": [0]}, "within"),
        ({}, {"within": "10"}, "list of distances"),
        ({}, {"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_input_is_refused_before_any_search(tmp_path, settings, arguments, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.curve(one_stop_routes(tmp_path, **settings), progress=pytest.fail, **arguments)


@pytest.mark.slow
def test_a_stopped_curve_resumes_and_its_points_are_run_folders(tmp_path):
    scenario = one_stop_routes(tmp_path, min_depots=2, max_depots=3, demand="stochastic", variability=0.1)
    out = tmp_path / "out"

    def stop(step):
        if step.stage.startswith("simulating"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lrpsim.curve(scenario, out, replications=200, progress=stop, **QUICK)
    curve = lrpsim.curve(scenario, out, replications=200, **QUICK)
    assert 0 < curve.reused < curve.runs
    for depots, network in curve.networks.items():
        folder = out / f"{depots}-depots"
        stored = lrpsim.load(folder)
        again = lrpsim.simulate(stored, lrpsim.load_design(folder, stored), 200)
        assert again.summary.total == pytest.approx(network.summary.total)
    assert str(tmp_path) not in (out / "report.html").read_text()
    assert (out / "results.xlsx").exists()
    repeated = lrpsim.curve(scenario, out, replications=200, **QUICK)
    assert repeated.reused == repeated.runs


@pytest.mark.slow
def test_daily_routes_are_measured_by_the_depots_that_delivered(tmp_path):
    uncertain = {"demand": "stochastic", "variability": 0.01, "routes": "daily", "daily_effort": 20}
    curve = lrpsim.curve(one_stop_routes(tmp_path, min_depots=2, max_depots=3, **uncertain), replications=20, **QUICK)
    assert dict(curve.networks[3].design.depots).keys() == {"West", "Middle", "East"}
    assert curve.networks[3].mean_distance == pytest.approx(20 / 6, rel=0.01)


@given(st.sets(st.integers(1, 12), min_size=2), st.integers(1, 14))
def test_each_number_is_searched_from_its_neighbours(found, best):
    numbers = sorted(found)
    way_down, way_back = visits(numbers, best)
    steps = {(visit.source, visit.depots) for visit in (*way_down, *way_back)}
    for low, high in pairwise(numbers):
        assert {(low, high), (high, low)} <= steps
    assert numbers[0] not in [visit.depots for visit in way_back]
    last_visits = {visit.depots: visit for visit in (*way_down, *way_back)}
    assert all(visit.source == depots and not visit.saves_vehicles for depots, visit in last_visits.items())


@pytest.mark.parametrize(("typical", "expected"), [(89, (50, 100, 200)), (1, (0.5, 1, 2)), (0.04, (0.02, 0.05, 0.1))])
def test_default_distances_are_round(typical, expected):
    assert round_distances(typical) == expected


def test_a_present_depot_stays_and_a_point_says_where_it_came_from(tmp_path, cli):
    one_stop_routes(tmp_path)
    tables = ("customers.csv", "--depots", "depots.csv", "--capacity", 10, "--iterations", 10, "--workers", 1)
    sites = ("--set", "new_depots=customers", "--set", "new_depot_cost=1", "--set", "max_depots=2")
    shown = " ".join(cli("curve", *tables, *sites, "--force-open", "Far", "--out", "out").stdout.split())
    assert "are unused: 'Far'." in shown
    assert "The depot new-c is a new site at customer c, at x = 20 and y = 0." in shown
    page = (tmp_path / "out" / "2-depots" / "report.html").read_text()
    assert "This is the best network with exactly 2 depots that the curve found." in page
    assert "was given" not in page
    assert "Given network" not in page
    with pytest.raises(lrpsim.InputError, match="is a run folder"):
        lrpsim.curve(one_stop_routes(tmp_path), tmp_path / "out" / "2-depots", **QUICK)
