"""A result says what a reader needs to understand its numbers."""

from dataclasses import replace
from pathlib import Path

import pytest
from builders import design_of, scenario_of

import lrpsim
from lrpsim.views.event_sentences import change_text
from lrpsim.views.tables.overview import cost_overview
from scenarios.demand.distributions import Observed

TABLES = ("c.csv", "--depots", "d.csv", "--capacity", 10)
QUICK = ("--iterations", 5, "--replications", 20, "--workers", 1)


def words(text):
    return " ".join(str(text).split())


@pytest.fixture
def shop(cli):
    """The shop is 11 km from the depot, and opens at 09:00."""
    Path("c.csv").write_text("id,lat,lon,demand,earliest,latest\nA,52.1,5,4,09:00,12:00\n")
    Path("d.csv").write_text("id,lat,lon,capacity,cost\nD,52,5,10,7\n")
    Path("plan.csv").write_text("depot,route,order,customer\nD,1,1,A\n")
    return cli


def test_solve_names_the_default_price_of_driving_and_the_unit_of_time(shop):
    solve = ("solve", *TABLES, *QUICK, "--set", "speed=60 km/h")
    screen = words(shop(*solve, "--details").stdout)
    assert "the default of 1 per km" in screen
    assert "length of the day (min)" in screen
    assert "the default of" not in words(shop(*solve, "--set", "distance_cost=0.4").stdout)


@pytest.mark.parametrize(("start", "is_moved"), [("08:30", True), ("15:00", False)])
def test_simulate_says_when_an_outage_moves_a_start(shop, start, is_moved):
    outage = f'operations.outages=[{{depot="D", start="{start}", duration=60}}]'
    result = shop("simulate", "c.csv", "plan.csv", *TABLES[1:], "--set", "speed=60 km/h", "--set", outage)
    assert ("moved the start of 1 vehicle" in words(result.output)) == is_moved


def test_a_forecast_above_a_bad_day_is_explained(shop):
    """Nine days in ten cost 27, and the tenth costs 47."""
    scenario = scenario_of([(10, 0, Observed((5,) * 9 + (15,)))])
    summary = lrpsim.simulate(scenario, design_of(scenario, "1"), 2000).summary
    Path("o.csv").write_text("date,customer,quantity\n" + "".join(f"2026-01-0{day},A,{day}\n" for day in (5, 6, 7)))
    past = lrpsim.load("c.csv", depots="d.csv", capacity=10, orders="o.csv", speed="60 km/h")
    forecast = lrpsim.simulate(past, lrpsim.load_design("plan.csv", past), 20).forecast
    for value, is_explained in [(46, False), (48, True)]:
        changed = replace(forecast, value=value)
        assert ("higher than that" in " ".join(cost_overview(summary, changed).text)) == is_explained


@pytest.mark.filterwarnings("ignore:The design breaks a limit")
def test_a_tie_in_cost_names_the_design_with_worse_service():
    """Both directions are 12 long. Customer 1 closes at time 4, and is reached at 3 or at 9."""
    scenario = scenario_of([(3, 0, 4, 0, 4), (0, 4, 4)])
    designs = {"punctual": design_of(scenario, "1 2"), "late": design_of(scenario, "2 1")}
    for order in (designs, dict(reversed(designs.items()))):
        text = words(lrpsim.compare(scenario, order, replications=100))
        assert "late is worse than punctual: it has a service failure on 100" in text
        assert "punctual is worse" not in text


def test_stress_explains_an_overload_and_a_lost_depot():
    """The route carries 8 of 10 as planned, and 10.4 after growth."""
    scenario = scenario_of([(3, 4, 4), (3, -4, 4)], [(0, 0, 100, 1), (6, 0, 100, 1)])
    ours = design_of(scenario, "1 2")
    rival = replace(design_of(scenario, "D2 1 2"), depots=ours.depots[1:])
    sweeps = {"growth": [1.2, 1.3], "depot_loss": ["D1"]}
    text = words(lrpsim.stress(scenario, replace(ours, depots=ours.depots[:1]), {"B": rival}, sweeps=sweeps, budget=50))
    assert "may carry in these cases: demand (1 = normal) at 1.3. This is acceptable, because refills" in text
    assert "Without D1, B is the cheapest design that still has a depot." in text


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("outage.Gouda=360+360", "outage.Gouda=06:00-12:00"),
        ("outage.Gouda=0", "outage.Gouda=all"),
        ("start.2=450", "start.2=07:30"),
        ("start.2=450.5", "start.2=450.5"),
        ("demand.A=360", "demand.A=360"),
    ],
)
def test_a_change_is_shown_with_clock_times(stored, typed):
    assert change_text(stored, clock=True) == typed
    assert change_text(stored, clock=False) == stored


@pytest.mark.parametrize("job", [lrpsim.solve, lrpsim.fixed_or_daily])
def test_a_path_in_place_of_a_scenario(job):
    with pytest.raises(TypeError, match=r"Read your input with lrpsim\.load"):
        job("customers.csv")
