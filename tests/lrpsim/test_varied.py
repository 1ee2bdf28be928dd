"""The ranking of stresses, and settings that vary together, against costs that are known in closed form."""

import json
from pathlib import Path

import numpy as np
import pytest
from builders import design_of, rows, scenario_of
from closed_forms import CASES, grid_distance, one_customer, true_indices

import lrpsim
from des.model import Model
from lrpsim.jobs.laying_out import laid_out
from lrpsim.jobs.varied_world import varied_world
from scenarios.model.design import Vehicles

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


@pytest.fixture
def few_points(monkeypatch):
    """These costs are so smooth that a few points give their indices."""
    monkeypatch.setattr("lrpsim.jobs.sensitivity._BATCHES", 4)
    monkeypatch.setattr("lrpsim.jobs.sensitivity._SIZE", 8)
    monkeypatch.setattr("lrpsim.jobs.sensitivity._USUAL_WORK", 1)
    monkeypatch.setattr("des.experiments.nearest._RESTARTS", 0)
    monkeypatch.setattr("des.experiments.nearest._PROBES_PER_FACTOR", 2)


def varied(problem, vary, **options):
    return lrpsim.stress(*problem, sweeps={"growth": [1]}, vary=vary, workers=1, **options)


def test_stresses_are_ranked_by_their_extra_cost():
    scenario = scenario_of([(3, 4, 4), (3, -4, 4)], [(0, 0, 100, 1), (-9, 0, 100, 1)], unit_cost=1)
    sweeps = {"distance_cost": [0.5, 1, 1.1], "growth": [0.9, 1.1, 1.2], "depot_loss": ["D1", "D2"]}
    found = lrpsim.stress(scenario, design_of(scenario, "1 2"), sweeps=sweeps)
    assert [(harm.description, harm.extra.value) for harm in found.ranking] == [
        ("Depot D1 is lost", pytest.approx(2 * np.hypot(12, 4) - 10)),
        ("Cost per distance is 10% higher", pytest.approx(1.8)),
        ("Demand is 20% higher", pytest.approx(1.6)),
        ("Depot D2 is lost", 0),
    ]
    assert str(found).startswith("The stresses in order of harm")
    widths = [bar.get_width() for bar in lrpsim.plots.tornado(found).patches]
    assert widths == pytest.approx([2 * np.hypot(12, 4) - 10, -9, 1.8, -0.8, 1.6, 0])


def test_a_slower_day_leaves_as_planned_and_ranks_by_its_lateness():
    """The vehicle leaves at 95 to arrive as the time window opens. At 70% of the speed it is too late."""
    scenario = scenario_of([(3, 4, 4, 100, 101)], plan_departures=True)
    found = lrpsim.stress(scenario, design_of(scenario, "1"), replications=2)
    lost, *others = found.ranking
    slow = next(harm for harm in others if not harm.extra.value)
    assert (lost.description, lost.extra, lost.on_time) == ("Depot D1 is lost, and no depot is left", None, 0)
    assert (slow.description, slow.extra.value, slow.on_time) == ("Speed of all vehicles is 30% lower", 0, 0)
    assert "no order is delivered" in [text.get_text() for text in lrpsim.plots.tornado(found).texts]


@pytest.mark.parametrize(
    "name", [name if name == "a product" else pytest.param(name, marks=pytest.mark.slow) for name in list(CASES)[:3]]
)
def test_indices_and_breaking_points_agree_with_closed_forms(name, few_points):
    case = CASES[name]
    found = varied(one_customer(**case.settings), case.vary, budget=case.budget)
    truth = true_indices(case, 60)
    for effect in found.sensitivity:
        assert (effect.first_order.value, effect.total_order.value) == pytest.approx(truth[effect.factor], abs=0.03)
    assert found.nearest.distance == pytest.approx(grid_distance(case, 201), rel=0.02)
    assert found.nearest.total > case.budget
    assert found.nearest.total == pytest.approx(case.cost(*found.nearest.factors.values()), rel=0.01)
    if name == "a product":
        assert found.interactions[0].share.value == pytest.approx(np.diff(truth["growth"]), abs=0.01)
        assert "strong interaction between demand and cost of shipping a unit" in str(found)


@pytest.mark.slow
def test_the_command_saves_a_breaking_point_that_replays_with_the_planned_departure(cli, few_points):
    """It leaves at 95 and is 5 / speed - 6 late. At 2 a minute, half the speed raises the cost from 17 to 25."""
    Path("c.csv").write_text("id,x,y,demand,earliest,latest\nA,3,4,4,100,101\n")
    Path("d.csv").write_text("id,x,y,capacity,cost\nD,0,0,1000,7\n")
    rules = "--set", "operations.late_cost=2", "--set", "plan_departures=true"
    scenario = lrpsim.load("c.csv", "d.csv", capacity=10)
    lrpsim.save_design(one_customer()[1], "p.json", scenario)
    problem = "c.csv", "p.json", "--depots", "d.csv", "--capacity", 10, *rules, "--replications", 2, "--workers", 1
    ranges = "--vary", "speed=0.25..1.25", "--vary", "loading_time=0..1e-9"
    found = json.loads(cli("stress", *problem, *ranges, "--budget", 25, "--json", "--out", "out").stdout)
    assert found["nearest"]["factors"] == {"speed": pytest.approx(0.5, abs=0.005), "loading_time": 0}
    assert found["nearest"]["distance"] == pytest.approx(0.5, abs=0.005)
    assert found["sensitivity"][0]["factor"] == rows("out/sensitivity.csv")[0]["factor"] == "speed"
    day = json.loads(cli("replay", "out/breaking-point", "--json").stdout)
    assert day["total"] == pytest.approx(found["nearest"]["total"]) and day["total"] > 25
    page = Path("out/stress.html").read_text("utf-8")
    assert "Stress test: c" in page and "is speed \N{MINUS SIGN}50" in page and str(Path.cwd()) not in page


def test_a_cost_that_only_reaches_the_budget_does_not_break_it(few_points):
    found = varied(one_customer(), {"vehicle_cost": (0, 3), "speed": (1, 2)}, budget=20)
    assert found.to_dict()["nearest"] is None and "Nothing within the ranges breaks the budget of 20.00" in str(found)
    assert [(effect.factor, effect.total_order[:3]) for effect in found.sensitivity] == [
        ("vehicle_cost", (1, 1, 1)),
        ("speed", (0, 0, 0)),
    ]


def test_a_constant_cost_and_a_design_that_is_over_budget_as_planned(few_points):
    found = varied(one_customer(), "speed=2..3", budget=16)
    assert (found.nearest.distance, found.nearest.factors, found.nearest.total) == (0, {"speed": 1}, 17)
    assert "None of these settings changes the average cost" in str(found)
    assert "nearest" not in varied(one_customer(), "speed=2..3").to_dict()


@pytest.mark.parametrize(("ends", "budget", "value"), [((2, 4), 20, 2), ((2, 4), 37, 3), ((0.5, 2.5), 17, 1)])
def test_the_distance_counts_from_the_scenarios_value_wherever_the_range_lies(ends, budget, value, few_points):
    nearest = varied(one_customer(), {"distance_cost": ends}, budget=budget).nearest
    assert nearest.total > budget and nearest.distance == pytest.approx((value - 1) / 2, abs=0.003)


def test_a_service_level_has_a_breaking_point_without_a_budget(few_points):
    scenario = scenario_of([(3, 4, 4, 0, 10)], service_level=0.9)
    nearest = varied((scenario, design_of(scenario, "1")), {"speed": (0.2, 1.2)}).nearest
    assert nearest.factors["speed"] == pytest.approx(0.5, abs=0.003)
    assert (nearest.reasons, nearest.on_time) == (("the service level is missed",), 0)


def test_a_range_may_start_at_a_zero_that_would_switch_a_needed_rule_off():
    scenario, design = one_customer(**CASES["outages"].settings)
    world = varied_world(laid_out(Model(scenario), design), {"outage_probability": "0..0.1"})
    assert lrpsim.simulate(world.scenario_at(world.lows), world.design, 50).summary.total == 17


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("trips=1..3", "trips cannot be varied"),
        ("capacity=5..9", "capacity cannot be varied"),
        ("grwth=1..2", "did you mean 'growth'"),
        ("growth=2..1", "from a lower to a higher value"),
        ("growth=1", "needs a lowest and a highest value"),
        ("growth=1...2", "needs a lowest and a highest value"),
        ("growth=a..2", "must be a number|where a number is needed"),
        ("growth=1..inf", "where a number is needed"),
        ("speed=0..2", "speed must be above 0"),
        ("variability=1..2", "variability has no effect"),
        ("outage_probability=0..2", "at most 1"),
        (["travel_variation=0..1", "operations.travel_variation=0..2"], "two ranges"),
        ("stock=0.5..1", "operations.stock has none"),
    ],
)
def test_a_wrong_range_is_refused(vary, message):
    with pytest.raises(lrpsim.InputError, match=message):
        varied(one_customer(), vary, budget=20)


@pytest.mark.slow
def test_daily_routes_get_what_the_time_allows_and_say_so():
    scenario, design = one_customer(routes="daily", demand="poisson", unit_cost=1)
    found = varied((scenario, design), {"growth": (1, 2), "unit_cost": (1, 2)}, budget=22, time_limit=1e-3)
    assert found.sampling.combinations == 4 * 2 * 4 and not found.breaking_search.is_complete
    assert any("The time ran out" in str(warning) for warning in found.diagnostics)


def test_noise_neither_picks_a_value_nor_passes_for_harm():
    """The cost is linear in the demand, so its variance has no effect on the average."""
    scenario, design = one_customer(demand="poisson", unit_cost=1, capacity=1000)
    found = lrpsim.stress(scenario, design, sweeps={"variance_factor": [0.5, 2, 8], "growth": [2]}, replications=200)
    assert [(harm.value, harm.may_be_chance) for harm in found.ranking] == [(2, False), (8, True)]
    assert "may be due to chance: Variance of demand is 8 times as high." in " ".join(str(found).split())


def test_a_limit_on_failures_is_judged_exactly_if_all_days_are_alike(few_points):
    found = varied(one_customer(), {"growth": (0.9, 1.1)}, max_failure=0.1)
    assert found.nearest is None and found.breaking_search.point.is_clear
    said = " ".join(str(found).split())
    assert "none comes nearer to that limit" in said and "and 0.0% of days have a refill or a service failure" in said


def test_a_change_from_zero_and_a_range_beyond_the_plan_are_put_in_words(few_points):
    said = " ".join(str(varied(one_customer(), {"vehicle_cost": (5, 9)}, budget=18)).split())
    assert "is cost of a vehicle 5 instead of 0. Only values within the ranges were tried." in said


def test_the_labels_of_a_tornado_stay_inside_it():
    problem = one_customer(currency="dollars", distance_cost=1000)
    ax = lrpsim.plots.tornado(lrpsim.stress(*problem, sweeps={"distance_cost": [912.25, 9000]}, replications=2))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 2 and all(ax.bbox.x0 < box.x0 and box.x1 < ax.bbox.x1 for box in boxes)


def test_the_vehicles_that_are_lost_with_a_depot_are_still_paid_for():
    """The far depot only has a spare van, so its loss changes nothing that is driven."""
    customers = [{"id": "A", "x": 3, "y": 4, "demand": 4}]
    depots = [{"id": name, "x": x, "y": 0, "capacity": 100, "cost": 7} for name, x in (("Near", 0), ("Far", 90))]
    vans = [{"id": f"{d} van", "capacity": 10, "count": 1, "depot": d, "standing_cost": 50} for d in ("Near", "Far")]
    design = lrpsim.Design(
        (lrpsim.OpenDepot("Near", 100), lrpsim.OpenDepot("Far", 100)),
        (lrpsim.Route("Near", ("A",), "Near van"),),
        fleet=(Vehicles("Far", 1, "Far van"), Vehicles("Near", 1, "Near van")),
    )
    found = lrpsim.stress(lrpsim.load(customers, depots, vehicles=vans), design, sweeps={"depot_loss": ["Far"]})
    assert found.total == found.points[0].total.value == 2 * 7 + 2 * 50 + 10
