"""Standing costs: what a design pays for the vehicles that it keeps, and how many of them `solve` keeps."""

import csv
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from des.model import Model
from lrpsim import Design, Route
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.files.stored.snapshot import write_snapshot
from scenarios.model.design import OpenDepot, Vehicles

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
CASE = Path(__file__).parents[1] / "cases" / "leased-truck-free-at-home"
DEPOTS = (OpenDepot("D", 100),)
ONE_OWN = Design(DEPOTS, (Route("D", ("A",), "Own"), Route("D", ("B",), "Hired")))
TWO_OWN = Design(DEPOTS, (Route("D", ("A",), "Own"), Route("D", ("B",), "Own")))
PLACES = ((10, 0), (0, 10), (-10, 0), (7, 7))


def leased(**changes):
    """A orders every day and B on Fridays. An own truck costs 100 on every day, and a hired one 200 when it drives."""
    return lrpsim.load(CASE / "scenario.toml", **{"vehicles": CASE / "own_and_hired.csv"} | changes)


def with_chances(chances, standing_cost, capacity=10, **changes):
    """Each customer orders 10 units with its chance, and otherwise nothing. Hiring costs 200."""
    customers = [
        {"id": f"c{k}", "x": x, "y": y, "observed": "0;10", "probabilities": f"{1 - chance:g};{chance:g}"}
        for k, (chance, (x, y)) in enumerate(zip(chances, PLACES, strict=False))
    ]
    vehicles = [
        {"id": "Own", "capacity": capacity, "cost": 10, "standing_cost": standing_cost},
        {"id": "Hired", "capacity": capacity, "cost": 200, "standing_cost": 0},
    ]
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 100, "cost": 0}]
    return lrpsim.load(customers, depots, vehicles=vehicles, size_range=0, **changes)


def best_design(scenario):
    return optimize(Model(scenario), SearchSettings(iterations=10, elite=1), 1).designs[0]


@pytest.mark.parametrize("routes", ["fixed", "daily"])
@pytest.mark.parametrize(("design", "cost"), [(ONE_OWN, 100 + 200 / 5), (TWO_OWN, 200)])
def test_a_backtest_pays_for_a_leased_truck_on_every_day(routes, design, cost):
    assert lrpsim.backtest(leased(routes=routes), design).summary.vehicles == pytest.approx(cost)


def test_solve_keeps_one_truck_and_hires_on_fridays():
    solution = lrpsim.solve(leased(), replications=4000, workers=1)
    assert set(solution.design.routes) == set(ONE_OWN.routes)
    assert solution.summary.vehicles == pytest.approx(140, abs=4)
    assert solution.history[-1][1] == pytest.approx(solution.summary.total, rel=0.05)
    use = solution.to_dict()["fleet_use"]
    assert use["kept"] == [{"depot": "D", "vehicle": "Own", "number": 1, "cost": 100}]
    assert use["hire_days"] == pytest.approx(0.2, abs=0.02)
    assert "keeps 1 own vehicle (1 × Own at D)" in " ".join(solution.sections()[0].text)


@pytest.mark.parametrize(
    ("columns", "costs"),
    [
        ({"fixed cost per year": 24_000}, (0, 100)),
        ({"cost per month": 2000}, (0, 100)),
        ({"standing_cost": 100, "cost": 30}, (30, 100)),
        ({"lease per month": 2000, "cost": 30}, (30, 100)),
        ({"cost per day": 30, "cost per year": 24_000}, (30, 100)),
        ({"cost per year": 24_000, "standing cost": 5}, (0, 105)),
        ({"cost per day": 30}, (30, 0)),
    ],
)
def test_a_cost_for_a_longer_period_is_a_standing_cost(columns, costs):
    table = [{"id": "Van", "capacity": 10, "count": 2} | columns]
    (pool,) = leased(vehicles=table, days_per_year=240).instance.fleet
    assert (pool.cost, pool.standing_cost) == pytest.approx(costs)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(1, 300), st.integers(0, 2), st.sampled_from(["compiled", "simpy"]))
def test_each_day_pays_for_the_kept_vehicles_and_for_those_that_drive(standing_cost, spare, engine):
    scenario = with_chances((0.5, 0.3), standing_cost, skip_without_order=True)
    routes = (Route("D", ("c0",), "Own"), Route("D", ("c1",), "Hired"))
    design = Design(DEPOTS, routes, fleet=(Vehicles("D", 1 + spare, "Own"),))
    assert lrpsim.violations(scenario, design) == []
    days = lrpsim.simulate(scenario, design, 60, engine=engine, workers=1).days
    assert set(days.columns["vehicles"] - (1 + spare) * standing_cost) == {0, 10, 200, 210}
    assert days.total == pytest.approx(days.columns["vehicles"] + days.columns["routing"])


def test_a_trace_has_the_standing_cost(tmp_path):
    days = lrpsim.simulate(leased(), TWO_OWN, 10, trace=tmp_path / "days.csv").days
    assert set(days.columns["vehicles"]) == {200}
    with (tmp_path / "days.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["cost_kind"] == "vehicles"]
    assert sum(float(row["cost"]) for row in rows) == 10 * 200


def test_a_plan_pays_for_the_whole_fleet():
    design = Design(DEPOTS, (), fleet=(Vehicles("D", 2, "Own"),))
    assert lrpsim.plan(leased(routes="daily"), design, [{"customer": "A", "quantity": 10}]).total == pytest.approx(
        200 + 20
    )


def test_a_design_must_say_which_vehicles_it_keeps():
    network = Design(DEPOTS, ())
    assert lrpsim.backtest(leased(routes="daily"), network).summary.vehicles == 200  # the table has two own trucks
    with pytest.raises(lrpsim.InputError, match="does not say how many it keeps"):
        lrpsim.simulate(with_chances((0.5,), 100, routes="daily"), network, 10)


def test_daily_routes_need_no_count_of_own_vehicles_if_the_design_has_a_fleet():
    design = Design(DEPOTS, (), fleet=(Vehicles("D", 1, "Own"),))
    days = lrpsim.simulate(with_chances((0.5,), 100, routes="daily"), design, 20, workers=2).days
    assert set(days.columns["vehicles"]) == {100, 110}


def test_a_design_may_hire_all_its_vehicles():
    design = Design(DEPOTS, (), fleet=())
    assert lrpsim.backtest(leased(routes="daily"), design).summary.vehicles == pytest.approx(200 + 200 / 5)


def test_the_setting_is_refused_if_every_type_has_its_own():
    with pytest.raises(lrpsim.InputError, match="standing_cost has no effect"):
        lrpsim.load(CASE / "scenario.toml", standing_cost=50)


def test_the_bound_includes_standing_costs():
    customers = [{"id": "A", "x": 10, "y": 0, "demand": 10}, {"id": "B", "x": 0, "y": 10, "demand": 10}]
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 100, "cost": 0}]
    scenario = lrpsim.load(customers, depots, capacity=10, vehicle_cost=5, standing_cost=100)
    solution = lrpsim.solve(scenario, method="exact", workers=1, replications=10)
    assert (solution.bound, solution.summary.total) == pytest.approx((250, 250))


def _route_cost(chances, stops, standing_cost):
    """Return the expected cost of a route that skips customers without an order, in the cheaper type of vehicle."""
    distance = 0.0
    for orders in product((False, True), repeat=len(stops)):
        chance = np.prod([chances[k] if has else 1 - chances[k] for k, has in zip(stops, orders, strict=True)])
        path = np.array([(0, 0), *(PLACES[k] for k, has in zip(stops, orders, strict=True) if has), (0, 0)])
        distance += chance * np.hypot(*np.diff(path, axis=0).T).sum()
    driven = 1 - np.prod([1 - chances[k] for k in stops])
    return distance + min(standing_cost + 10 * driven, 200 * driven)


@pytest.mark.parametrize("chances", [(0.9, 0.1, 0.1), (0.1, 0.1, 0.2, 0.1), (0.5, 0.4, 0.9, 0.05)])
@pytest.mark.parametrize("standing_cost", [30, 120])
def test_fixed_routes_with_idle_days_are_as_cheap_as_by_enumeration(chances, standing_cost):
    count = len(chances)
    least = min(
        sum(_route_cost(chances, part.tolist(), standing_cost) for part in np.split(order, np.flatnonzero(cuts) + 1))
        for order in map(np.array, permutations(range(count)))
        for cuts in product((0, 1), repeat=count - 1)
    )
    scenario = with_chances(chances, standing_cost, capacity=50, skip_without_order=True)
    assert lrpsim.simulate(scenario, best_design(scenario), 50_000).summary.total == pytest.approx(least, rel=0.015)


@pytest.mark.parametrize(
    "standing_cost", [60, *(pytest.param(cost, marks=pytest.mark.slow) for cost in (10, 130, 185))]
)
def test_the_fleet_for_daily_routes_is_the_best_by_enumeration(standing_cost):
    chances = (0.5, 0.5, 0.5)
    needs = [sum(orders) for orders in product((0, 1), repeat=len(chances))]  # each order fills a vehicle
    costs = [
        np.mean([n * standing_cost + 10 * min(n, need) + 200 * max(0, need - n) for need in needs]) for n in range(4)
    ]
    design = best_design(with_chances(chances, standing_cost, routes="daily"))
    assert sum(row.number for row in design.fleet) == np.argmin(costs)


def test_a_stored_run_keeps_its_fleet_and_its_costs(tmp_path):
    scenario = with_chances((0.5, 0.5), 70, routes="daily")
    design = Design(DEPOTS, (), fleet=(Vehicles("D", 1, "Own"),))
    write_snapshot(scenario, tmp_path)
    lrpsim.save_design(design, tmp_path / "design.json", scenario)
    stored = lrpsim.load(tmp_path / "scenario.json")
    assert stored.instance.fleet == scenario.instance.fleet
    assert lrpsim.load_design(tmp_path / "design.json", stored).fleet == design.fleet
