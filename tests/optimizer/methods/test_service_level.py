"""A service level as a constraint of the search."""

from functools import partial
from pathlib import Path

import pytest
from builders import design_of, scenario_of
from tiny_scenarios import every_design, find, tiny

import lrpsim
from scenarios.demand.distributions import Observed

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
# On a fifth of the days the first asks for 8, and a round trip makes the second late. A route for each costs 160.
CUSTOMERS = [(30, 0, Observed((3, 8), (4, 1)), 0, 35), (30, 40, 4, 0, 80)]


def figures(scenario, days, design):
    summary = lrpsim.simulate(scenario, design, days, workers=1).summary
    return summary.total, summary.service["on_time"].value


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "kind", "level"), [(1, "stock", 0.995), (4, "traffic", 0.88), (3, "outages", 0.8)])
def test_the_cheapest_of_all_designs_that_keep_the_level_is_found(seed, kind, level):
    scenario = tiny(seed, kind, service_level=level)
    scenario = lrpsim.load(
        scenario, operations={"lost_sale_cost": 0.5} | ({"late_cost": 0.01} if kind == "traffic" else {})
    )
    rough = sorted((figures(scenario, 600, design), k, design) for k, design in enumerate(every_design(scenario)))
    close = [design for (_, served), _, design in rough if served >= level - 0.02][:12]
    price = partial(figures, scenario, 40_000)
    total, served = price(find(scenario).designs[0])
    assert rough[0][0][1] < level <= served
    assert total <= 1.002 * min(cost for cost, served in map(price, close) if served >= level + 0.002)


def test_the_solution_says_what_the_level_costs():
    solution = lrpsim.solve(scenario_of(CUSTOMERS, [(0, 0, 99, 0)], service_level=0.95), iterations=40)
    found = solution.service_level
    assert (solution.summary.total, found.is_met, found.reached.value) == (160, True, 1)
    assert (found.unconstrained, found.costs.value) == pytest.approx((0.9, 160 - 120 - 0.2 * 40), rel=0.01)
    assert "a day more than the best design without a service level" in str(solution)
    assert solution.to_dict()["service_level"]["level"] == 0.95


def test_a_level_that_cannot_be_reached_gives_the_best_one():
    vehicles = [{"id": "Van", "capacity": 10, "count": 1}]
    with pytest.warns(lrpsim.InputWarning, match=r"only (89|90)\.\d% of orders"):
        solution = lrpsim.solve(scenario_of(CUSTOMERS, vehicles=vehicles, service_level=0.95), iterations=40)
    assert not solution.service_level.is_met and "No design was found that meets" in str(solution)


def test_a_study_draws_cost_against_service(tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y,observed,latest\na,30,0,3 3 3 3 8,35\nb,30,40,4,80\n")
    (tmp_path / "d.csv").write_text("id,x,y\nD,0,0\n")
    (tmp_path / "s.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 10\n')
    (tmp_path / "study.toml").write_text('inputs = ["s.toml"]\niterations = 40\n[grid]\nservice_level = [0.5, 0.99]')
    study = lrpsim.study(tmp_path / "study.toml", tmp_path / "out", workers=1)
    points = lrpsim.plots.service_curve(study).lines[0].get_xydata()
    assert points.ravel() == pytest.approx([0.9, 128, 1, 160], rel=0.01)
    assert "Cost against service" in Path(tmp_path / "out/report.html").read_text("utf-8")


def test_a_level_calls_for_a_further_whole_load():
    """With two loads, a round trip makes it late whenever it asks for 24."""
    customers = [(30, 0, Observed((18, 24), (4, 1)), 0, 35), (30, 10, 3), (35, 5, 3)]
    solution = lrpsim.solve(scenario_of(customers, service_level=0.99), iterations=60)
    assert solution.service_level.is_met
    assert sum(route.customers.count("1") for route in solution.design.routes) == 3


def test_compare_and_stress_name_a_missed_level():
    scenario = scenario_of(CUSTOMERS, service_level=0.98)
    designs = {"one": design_of(scenario, "1 2"), "two": design_of(scenario, "1", "2")}
    comparison = lrpsim.compare(scenario, designs, replications=2000)
    assert comparison.best is None and "service_level is 98.0%" in comparison.differences[0].verdict
    (point,) = lrpsim.stress(scenario, designs["one"], sweeps={"growth": [1]}, replications=2000).points
    assert not point.acceptable and "service_level" in point.breaks[0]
