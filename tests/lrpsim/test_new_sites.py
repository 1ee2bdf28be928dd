"""New sites, as a user meets them."""

import json
import math
import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import lrpsim
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.headers import DEPOTS

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

TRIANGLE = {"id": ["a", "b", "c"], "x": [0, 60, 30], "y": [0, 0, 30 * math.sqrt(3)], "demand": [1, 1, 1]}
ANYWHERE = {"new_depots": "anywhere", "new_depot_cost": 200}
QUICK = {"iterations": 20, "workers": 1, "replications": 50}


def scattered(count, seed=0):
    x, y = np.random.default_rng(seed).integers(0, 100, (2, count)).tolist()
    return {"id": [f"c{k}" for k in range(count)], "x": x, "y": y, "demand": [1] * count}


def total(scenario, design):
    return lrpsim.simulate(scenario, design, 50, workers=1).summary.total


def test_one_depot_for_a_triangle_lies_at_its_centre():
    solution = lrpsim.solve(lrpsim.load(TRIANGLE, capacity=1, **ANYWHERE), **QUICK)
    (site,) = solution.design.sites
    assert (site.x, site.y) == pytest.approx((30, 10 * math.sqrt(3)), abs=0.01)
    assert solution.summary.total == pytest.approx(200 + 6 * 60 / math.sqrt(3))
    assert site.id in ("near-a", "near-b", "near-c")


def test_with_only_a_matrix_the_best_customers_are_chosen(tmp_path):
    matrix = np.random.default_rng(3).integers(10, 20, (7, 7)) * (1 - np.eye(7))
    customers = {"id": list("abcdefg"), "demand": [1] * 7}
    scenario = lrpsim.load(customers, distances=matrix, capacity=1, new_depots="customers", new_depot_cost=27)
    trips = matrix + matrix.T
    best = min(27 * k + trips[list(one)].min(axis=0).sum() for k in range(1, 8) for one in combinations(range(7), k))
    design = lrpsim.solve(scenario, **QUICK).design
    assert total(scenario, design) == pytest.approx(best)
    for name in ("design.json", "routes.csv"):
        lrpsim.save_design(design, tmp_path / name, scenario)
        assert lrpsim.load_design(tmp_path / name, scenario) == design


def test_a_customer_outside_the_first_candidates_is_found(monkeypatch):
    monkeypatch.setattr("scenarios.transforms.site_candidates._USUAL_COUNT", 3)
    customers = scattered(25)
    scenario = lrpsim.load(customers, capacity=1, new_depots="customers", new_depot_cost=0, max_depots=2)
    points = np.column_stack([customers["x"], customers["y"]])
    trips = 2 * np.linalg.norm(points[:, None] - points, axis=2)
    pair = min(combinations(range(25), 2), key=lambda one: trips[list(one)].min(axis=0).sum())
    assert not {f"new-c{k}" for k in pair} <= set(scenario.offers)
    assert {site.customer for site in lrpsim.solve(scenario, **QUICK).design.sites} == {f"c{k}" for k in pair}


@pytest.mark.parametrize("cost", [30, 3000])
def test_new_sites_never_cost_more_than_the_given_depots_alone(cost):
    depots = {"id": ["D1", "D2"], "x": [0, 90], "y": [0, 80], "cost": [30, 30]}
    given = lrpsim.load(scattered(14), depots, capacity=4)
    alone = lrpsim.solve(given, **QUICK).summary.total
    solution = lrpsim.solve(lrpsim.load(given, new_depots="anywhere", new_depot_cost=cost), **QUICK)
    assert solution.summary.total <= alone + 1e-9
    assert bool(solution.design.sites) == (cost == 30)


def test_a_depot_stays_and_no_id_clashes():
    depots = {"id": ["near-a", "NEAR-B", "near-c"], "x": [900, 901, 902], "y": [0, 0, 0], "cost": [5, 5, 5]}
    scenario = lrpsim.load(TRIANGLE, depots, capacity=1, force_open=["near-a"], **ANYWHERE)
    solution = lrpsim.solve(scenario, **QUICK)
    assert solution.summary.total == pytest.approx(205 + 6 * 60 / math.sqrt(3))
    assert solution.design.sites[0].id in ("near-a-2", "near-b-2", "near-c-2")


@pytest.mark.slow
def test_every_way_to_a_design_gives_its_cost(tmp_path, cli):
    rows = zip(*scattered(8).values(), strict=True)
    lines = (f"{id_},{50.013 + y / 311:.5f},{8.017 + x / 311:.5f},{4 + x % 3}" for id_, x, y, _ in rows)
    (tmp_path / "c.csv").write_text("\n".join(["id,lat,lon,demand", *lines]))
    source = ["c.csv", "--capacity", 11, "--demand", "poisson", "--set", "new_depots=anywhere"]
    source += ["--set", "new_depot_cost=25", "--set", "new_depot_capacity=40"]
    days = ["--replications", 50, "--workers", 1, "--json"]
    solved = json.loads(cli("solve", *source, "--iterations", 20, "--out", "run", *days).stdout)
    shutil.move(tmp_path / "run", tmp_path / "moved")
    depots = json.loads((tmp_path / "moved/design.json").read_text())["depots"]
    assert all(50 < depot["lat"] < 50.4 and 8 < depot["lon"] < 8.4 for depot in depots)
    for arguments in (["moved"], [*source, "moved/design.json"], [*source, "moved/routes.csv"]):
        assert json.loads(cli("simulate", *arguments, *days).stdout)["total"] == pytest.approx(solved["total"])
    sheet = [row for _, row in open_grid(f"{tmp_path}/moved/results.xlsx#Depots", DEPOTS, len, None).rows]
    assert [depots[0]["lat"], depots[0]["lon"]] in [list(row[-2:]) for row in sheet]
    assert not (tmp_path / "moved/steps.json").exists()


def one_depot(x, y):
    routes = tuple(lrpsim.Route("near-a", (id_,)) for id_ in "abc")
    return lrpsim.Design((lrpsim.OpenDepot("near-a", 1e12),), routes, sites=(lrpsim.NewSite("near-a", x, y),))


def test_designs_that_use_one_id_for_two_places_keep_their_costs():
    orders = {"date": ["2024-01-01"] * 3 + ["2024-01-02"] * 3, "customer": list("abcabc"), "quantity": [1] * 6}
    scenario = lrpsim.load(TRIANGLE, capacity=1, orders=orders, demand="deterministic", **ANYWHERE)
    designs = {"corner": one_depot(0, 0), "side": one_depot(30, 0)}
    costs = {"corner": 200 + 240, "side": 200 + 120 + 60 * math.sqrt(3)}
    compared = lrpsim.compare(scenario, designs, replications=5, workers=1)
    assert {name: summary.total for name, summary in compared.summaries.items()} == pytest.approx(costs)
    side = designs["side"]
    assert lrpsim.backtest(scenario, side, workers=1).summary.total == pytest.approx(costs["side"])
    assert lrpsim.replay(scenario, side).total == pytest.approx(costs["side"])
    assert lrpsim.plan(scenario, side, orders, date="2024-01-02").total == pytest.approx(costs["side"])
    assert lrpsim.violations(scenario, side) == []


def test_a_killed_search_goes_on_from_its_finished_steps(tmp_path):
    scenario = lrpsim.load(scattered(12), capacity=3, new_depots="anywhere", new_depot_cost=40)
    stages = []

    def kill(progress):
        if "step 3" in progress.stage:
            raise SystemExit

    with pytest.raises(SystemExit):
        lrpsim.solve(scenario, resume_in=tmp_path, progress=kill, **QUICK)
    resumed = lrpsim.solve(scenario, resume_in=tmp_path, progress=lambda one: stages.append(one.stage), **QUICK)
    assert "step 3" in stages[0]
    assert resumed.design == lrpsim.solve(scenario, **QUICK).design
    stages.clear()
    lrpsim.solve(replace(scenario, seed=1), resume_in=tmp_path, progress=lambda one: stages.append(one.stage), **QUICK)
    assert "step 1" in stages[0]


@pytest.mark.slow
def test_named_scenarios_price_each_others_new_sites(tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y,demand\na,0,0,1\nb,60,0,1\nc,30,52,1\n")
    (tmp_path / "d.csv").write_text("id,x,y,cost\nfar,30,-500,5\n")
    (tmp_path / "base.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 1\n')
    options = "[scenarios.today]\n[scenarios.new]\nnew_depots = 'anywhere'\nnew_depot_cost = 200\n"
    (tmp_path / "options.toml").write_text(f'base = "base.toml"\n{options}')
    today, new = lrpsim.scenarios(tmp_path / "options.toml", **QUICK).networks
    best = 200 + 2 * (52 + 30 * math.sqrt(3))  # at the point from which the corners lie 120 degrees apart
    assert [price.total.value for price in new.prices.values()] == pytest.approx([best, best])
    assert today.prices["new"].total.value == pytest.approx(5 + 2 * 552 + 4 * math.hypot(30, 500))


def test_a_cost_for_a_month_becomes_a_daily_one():
    scenario = lrpsim.load(TRIANGLE, capacity=1, new_depots="customers", new_depot_cost="500/month", days_per_year=240)
    assert scenario.offers["new-a"][0].cost == pytest.approx(25)
    assert lrpsim.load(scenario, new_depot_cost="480 per year").offers["new-a"][0].cost == pytest.approx(2)


def test_a_plain_cost_beside_monthly_rents_is_asked_about():
    depots = {"id": ["D"], "x": [0], "y": [0], "rent per month": [4000]}
    settings = {"capacity": 1, "days_per_year": 240, "new_depots": "customers", "new_depot_cost": 5000}
    with pytest.raises(lrpsim.InputError, match="new_depot_cost states no period") as asked:
        lrpsim.load(TRIANGLE, depots, **settings)
    answers = (choice.settings for choice in asked.value.diagnostics[0].choices)
    assert [lrpsim.load(TRIANGLE, depots, **settings | one).new_depot_cost for one in answers] == [250, 5000]


def test_candidates_raise_no_warning_about_the_input():
    scenario = lrpsim.load(TRIANGLE, {"x": [0], "y": [0]}, capacity=1, **ANYWHERE)
    assert lrpsim.check(scenario).suspicions == ()


def test_coordinates_in_an_earlier_design_make_no_new_site(tmp_path):
    scenario = lrpsim.load(TRIANGLE, {"id": ["near-a"], "x": [5], "y": [5]}, capacity=1, **ANYWHERE)
    routes = [{"depot": "near-a", "customers": [id_]} for id_ in "abc"]
    document = {"depots": [{"id": "near-a", "size": 1e12, "x": "east", "y": 7}], "routes": routes}
    (tmp_path / "design.json").write_text(json.dumps(document | {"version": 3}))
    assert lrpsim.load_design(tmp_path / "design.json", scenario).sites == ()
    (tmp_path / "design.json").write_text(json.dumps(document | {"version": 4}))
    with pytest.raises(lrpsim.InputError, match="must be a number"):
        lrpsim.load_design(tmp_path / "design.json", scenario)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"new_depots": "anywhere"}, "needs new_depot_cost"),
        (ANYWHERE | {"new_depots": "everywhere"}, "anywhere"),
        (ANYWHERE | {"new_depot_cost": -1}, "new_depot_cost"),
        (ANYWHERE | {"new_depot_cost": "900/month"}, "days_per_year"),
        (ANYWHERE | {"new_depot_capacity": 0}, "new_depot_capacity"),
        (ANYWHERE | {"distances": 60 * (1 - np.eye(3))}, "cannot be used with a matrix"),
        ({"depots": {"x": [0], "y": [0]}, "new_depot_cost": 5}, "no effect"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.load(TRIANGLE, capacity=1, **settings)


def test_what_knows_no_new_sites_says_so(tmp_path):
    scenario = lrpsim.load(TRIANGLE, capacity=1, **ANYWHERE)
    for method in ("paper", "exact"):
        with pytest.raises(lrpsim.InputError, match=f"{method}.*new_depots"):
            lrpsim.solve(scenario, method=method)
    with pytest.raises(lrpsim.InputError, match=r"bound.*new_depots"):
        lrpsim.bound(scenario)
    with pytest.raises(lrpsim.InputError, match="cannot hold a design with new sites"):
        lrpsim.save_design(one_depot(1, 1), tmp_path / "design.sol", scenario)
    with pytest.raises(lrpsim.InputError, match="does not say what they cost"):
        lrpsim.simulate(lrpsim.load(TRIANGLE, {"x": [0], "y": [0]}, capacity=1), one_depot(1, 1))


# With a reach of 6, no customer's place serves all four. The least driving within that reach is from x = 4.
ON_A_LINE = {"id": list("abcd"), "x": [0, 1, 2, 10], "y": [0] * 4, "demand": [1] * 4}
FAR_DEPOT = {"id": ["Far"], "x": [50], "y": [0], "cost": [500], "radius": [6]}


@pytest.mark.parametrize(
    "limit", [{"max_distance": 12}, {"max_duration": 12, "max_depots": 1}, {"depots": FAR_DEPOT}], ids=str
)
def test_a_site_lies_where_it_reaches_every_customer(limit):
    solution = lrpsim.solve(lrpsim.load(ON_A_LINE, capacity=1, **ANYWHERE, **limit), **QUICK)
    (site,) = solution.design.sites
    assert (site.x, site.y) == pytest.approx((4, 0), abs=0.02)
    assert solution.summary.total == pytest.approx(200 + 2 * (4 + 3 + 2 + 6), abs=0.1)


def test_a_site_across_the_date_line_reaches_every_customer():
    customers = {"id": list("abcd"), "lat": [0.0] * 4, "lon": [179.7, 179.8, 179.9, -179.3], "demand": [1] * 4}
    limit = 1.2 * 111.195  # km, there and back over 0.6 degrees of the equator
    scenario = lrpsim.load(customers, capacity=1, max_distance=limit, max_depots=1, **ANYWHERE)
    (site,) = lrpsim.solve(scenario, **QUICK).design.sites
    assert (site.x, site.y) == pytest.approx((-179.9, 0), abs=0.003)


def test_a_forced_depot_without_routes_is_named():
    depots = {"id": ["Old"], "x": [300], "y": [0], "cost": [1]}
    scenario = lrpsim.load(TRIANGLE, depots, capacity=1, force_open=["Old"], **ANYWHERE)
    assert "No route leaves from 'Old'" in str(lrpsim.solve(scenario, **QUICK))


@pytest.mark.parametrize("cost", ["9,000/month", "9000 EUR per month"])
def test_a_cost_per_period_that_cannot_be_read_shows_the_right_form(cost):
    with pytest.raises(lrpsim.InputError, match='as in "9000/month"'):
        lrpsim.load(TRIANGLE, capacity=1, new_depots="anywhere", new_depot_cost=cost, days_per_year=240)
