"""Pickups, open routes, several windows, shifts and speeds, in everything around the search and the engines.

Most cases have a depot at (0, 0), a customer at (30, 0) and one at (30, 40). The figures are worked out by hand.
"""

import itertools
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from builders import changed, design_of, random_instance, rows, scenario_of, with_customers
from matplotlib.collections import LineCollection

import lrpsim
from des.results.causes import causes_of
from lrpsim import plots
from lrpsim.views.cause_sentences import story
from lrpsim.views.event_sentences import narrate
from lrpsim.views.pages.player import player_data
from lrpsim.views.tables.what_if import experiment_sections
from optimizer.bounding.claims import plan_cost
from scenarios.demand.distributions import Observed
from scenarios.model.fleet import VehicleType
from scenarios.model.travel import Travel
from scenarios.transforms.mornings import with_orders
from scenarios.transforms.simplifying import simplified

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

CASES = Path(__file__).parents[1] / "cases/reading"
QUICK = ("--iterations", 20, "--replications", 20, "--workers", 1, "--json")


def pair(first=4, second=4, **settings):
    return scenario_of([(30, 0, first), (30, 40, second)], [(0, 0, 100, 0)], **settings)


def with_pickups(scenario, *pickups):
    own = [None if isinstance(one, int | float) else one for one in pickups]
    nominal = [one.nominal if one else pickup for one, pickup in zip(own, pickups, strict=True)]
    return with_customers(scenario, pickup=nominal, pickup_distribution=own)


RULES = {
    "pickups": lambda s: with_pickups(s, *(1.2 * s.nominal[::-1]).tolist()),
    "return_to_depot = false": lambda s: changed(s, return_to_depot=False),
    "several time windows": lambda s: with_customers(s, time_windows=[((0, 9), (40, 900))] * len(s.nominal)),
    "vehicles' hours": lambda s: changed(s, vehicles=(VehicleType("van", earliest=10, latest=400),)),
    "speed_profile": lambda s: replace(s, speed_profile=((5, 3.0), (30, 0.5))),
}


@pytest.mark.parametrize(
    ("case", "arguments", "total"),
    [
        ("vehicle-shifts", ("--vehicles", "v.csv"), 120),
        ("pickups-as-deliveries", ("--capacity", 10), 40),
    ],
)
def test_a_case_has_its_right_total(cli, case, arguments, total):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    result = cli("solve", "c.csv", "--depots", "d.csv", *arguments, *QUICK)
    assert json.loads(result.stdout)["total"] == pytest.approx(total)


@pytest.mark.parametrize("method", ["paper", "exact"])
@pytest.mark.parametrize("name", RULES)
def test_the_simpler_methods_refuse_a_rule_by_name(name, method):
    with pytest.raises(lrpsim.InputError, match=f"does not support .*{name}"):
        lrpsim.solve(RULES[name](pair(time_cost=1)), method=method, workers=1)


@pytest.mark.parametrize(
    ("settings", "is_possible"),
    [
        ({"max_distance": 50}, False),
        ({"max_distance": 50, "return_to_depot": False}, True),
        ({"max_distance": 49, "return_to_depot": False}, False),
        ({"max_duration": 50, "speed_profile": [[100, 2]]}, True),
        ({"max_duration": 49, "speed_profile": [[100, 2]]}, False),
        ({"vehicles": [{"id": "van", "capacity": 9, "earliest": 100, "latest": 200}]}, True),
        ({"vehicles": [{"id": "van", "capacity": 9, "earliest": 100, "latest": 199}]}, False),
    ],
)
def test_a_customer_is_out_of_reach_only_if_it_really_is(settings, is_possible):
    assert (not lrpsim.check(pair(**settings)).obstacles) == is_possible


def test_a_fleet_that_is_too_small_for_the_pickups_is_named():
    scenario = changed(with_pickups(pair(), 6, 6), vehicles=(VehicleType("van", count=1),))
    assert "The pickups add up to 12" in lrpsim.check(scenario).obstacles[0]


def feasible_designs(scenario):
    ids = list(scenario.instance.customer_nodes)
    for order, cuts in itertools.product(itertools.permutations(ids), itertools.product(" ,", repeat=len(ids) - 1)):
        routes = "".join(map("".join, zip(order, (*cuts, ""), strict=True))).split(",")
        if routes == sorted(routes) and not lrpsim.violations(scenario, design := design_of(scenario, *routes)):
            yield design


@pytest.mark.parametrize(("seed", "name"), list(enumerate(RULES)))
def test_the_bound_is_not_above_any_design(seed, name):
    instance = random_instance(seed, 3, 1)
    roomy = tuple(replace(depot, sizes=(depot.sizes[0]._replace(capacity=999),)) for depot in instance.depots)
    scenario = RULES[name](lrpsim.load(replace(instance, depots=roomy), time_cost=0.5, unit_cost=0.25))
    best = min(plan_cost(scenario, design) for design in feasible_designs(scenario))
    proof = lrpsim.bound(scenario)
    assert proof.value <= best + 1e-6
    assert proof.value == pytest.approx(best) or len(proof.relaxed) > 1


@pytest.mark.parametrize("name", RULES)
def test_simplifying_keeps_what_a_rule_does(name):
    scenario = RULES[name](changed(pair(time_cost=1, max_duration=1e9), vehicles=(VehicleType("van"),)))
    plain = simplified(scenario)
    totals = [lrpsim.simulate(one, design_of(one, "1 2"), 2).summary.total for one in (scenario, plain)]
    assert plain.traits.route_rules == (name,) and totals[0] == pytest.approx(totals[1])


def test_a_morning_knows_the_deliveries_but_not_the_pickups():
    scenario = with_pickups(pair(growth=2), Observed((1, 3)), 0)
    today = with_orders(scenario, np.array([5.0, 6.0])).ordering
    assert today.nominal.tolist() == [5, 6] and today.pickups[0].outcomes()[0].tolist() == [2, 6]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"speed_profile": [[60, 1]]}, "all its factors are 1"),
        ({"speed_profile": [["07:00-09:00", 0.5]]}, "must be pairs of a time and a factor"),
        ({"speed_profile": [["07:00", "50%"]]}, "must be pairs of a time and a factor"),
        ({"operations": {"stock": 0.5}}, "only pickups"),
        ({"return_to_depot": False, "vehicles": [{"id": "V", "capacity": 9, "return_to_depot": "yes"}]}, "own value"),
    ],
)
def test_a_wrong_setting_or_one_without_effect_is_an_error(settings, cause):
    with pytest.raises(lrpsim.InputError, match=cause):
        lrpsim.load(with_pickups(pair(0, 0), 1, 1), **settings)


@pytest.mark.parametrize(
    ("returns", "ways_home", "times"),
    [(True, ["30.0", "50.0"], ["60.0", "160.0"]), (False, ["30.0", "0.0"], ["60.0", ""])],
)
def test_the_table_of_stops_has_each_way_home_and_reads_back(tmp_path, returns, ways_home, times):
    scenario = pair(trips=2, return_to_depot=returns)
    design = design_of(scenario, "1 | 2")
    lrpsim.save_design(design, tmp_path / "routes.csv", scenario)
    stops = rows(tmp_path / "routes.csv")
    assert [stop["distance_home"] for stop in stops] == ways_home
    assert [stop["back_at_depot"] for stop in stops] == times
    assert lrpsim.load_design(tmp_path / "routes.csv", scenario).routes == design.routes


def test_the_table_of_stops_has_the_pickups(tmp_path):
    scenario = with_pickups(pair(5, 2), 1, 7)
    lrpsim.save_design(design_of(scenario, "1 2"), tmp_path / "routes.csv", scenario)
    columns = ("load_after", "pickup", "collected_after")
    assert [[float(stop[name]) for name in columns] for stop in rows(tmp_path / "routes.csv")] == [[2, 1, 1], [0, 7, 8]]


def test_an_open_route_is_drawn_without_a_way_home(tmp_path):
    scenario = changed(pair(return_to_depot=False), travel=Travel(geographic=True))
    design = design_of(scenario, "1 2")
    lrpsim.save_design(design, tmp_path / "map.geojson", scenario)
    shapes = [feature["geometry"] for feature in json.loads((tmp_path / "map.geojson").read_text())["features"]]
    assert [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"] == [[[0, 0], [30, 0], [30, 40]]]
    lines = [one for one in plots.route_map(scenario, design).collections if isinstance(one, LineCollection)]
    assert len(lines[-1].get_segments()[0]) == 3
    assert player_data([lrpsim.replay(scenario, design).record])["isOpen"] == [True]


def test_a_replay_tells_why_a_vehicle_unloads():
    scenario = with_pickups(pair(0, 0, policy="reactive"), 4, Observed((3, 9)))
    day = lrpsim.replay(scenario, design_of(scenario, "1 2"), "worst", replications=20)
    text = " ".join(map(narrate, day.events))
    assert "collects 6 from customer 2, and now has 0 to deliver and 10 collected" in text
    assert "has no room for another 3 from customer 2, and makes a ROUND TRIP to unload" in text
    assert "customer 2 handed over 9 instead of the usual 6" in " ".join(
        part.text for part in story(day.events, scenario)
    )


def test_optimal_says_that_it_is_approximate_only_with_deliveries_and_pickups():
    for demand, is_approximate in ((0, False), (2, True)):
        scenario = with_pickups(pair(demand, demand, policy="optimal"), 4, Observed((3, 9)))
        assert ("only approximate" in str(lrpsim.simulate(scenario, design_of(scenario, "1 2"), 20))) == is_approximate


def test_pickups_need_as_large_a_depot_on_busy_days_as_deliveries():
    uncertain = Observed((1, 5))
    for size, is_enough in ((9, False), (10, True)):
        deliveries = scenario_of([(30, 0, uncertain), (30, 40, uncertain)], [(0, 0, size, 0)])
        pickups = with_pickups(scenario_of([(30, 0, 0), (30, 40, 0)], [(0, 0, size, 0)]), uncertain, uncertain)
        for scenario in (deliveries, pickups):
            assert (not lrpsim.violations(scenario, design_of(scenario, "1 2"))) == is_enough


@pytest.mark.parametrize(("first_closes", "is_to_blame"), [(75, True), (65, False)])
def test_a_delay_that_misses_a_time_window_is_blamed_for_the_wait(first_closes, is_to_blame):
    """The vehicle would reach the second customer at 70. After its repair it waits there from 80 to 300."""
    scenario = with_customers(pair(), time_windows=[(), ((0, first_closes), (300, 400))])
    rules = {"breakdowns": [{"vehicle": 1, "start": 5, "duration": 10}], "shift_length": 120, "overtime_cost": 1}
    scenario = lrpsim.load(scenario, operations=rules, plan_departures=False)
    events = lrpsim.replay(scenario, design_of(scenario, "1 2")).events
    assert [event.amount for event in events if event.event == "wait"] == [80 - first_closes]
    costs = {cause.kind: cause.cost for cause in causes_of(events, scenario)}
    assert costs == pytest.approx({"breakdown" if is_to_blame else "pace": 350 - 120})


def test_a_day_without_its_detour_is_not_said_to_have_smaller_orders():
    scenario = with_pickups(pair(2, 7), 7, 1)
    day = lrpsim.replay(scenario, design_of(scenario, "1 2"))
    [section] = experiment_sections(day.experiments, day.total)
    assert [experiment.total for experiment in day.experiments] == [120 + 2 * 50]
    assert "drives on instead of making a detour" in " ".join(section.text)
    assert "is cut to" not in " ".join(section.text)


@pytest.mark.parametrize(("latest", "is_missed"), [(79, True), (80, False)])
def test_check_names_a_customer_whom_the_rush_hour_makes_late(latest, is_missed):
    """The first 20 of the 50 units take 20, and the other 30 take 60."""
    scenario = with_customers(pair(speed_profile=[[20, 0.5]]), latest=[None, latest])
    found = [text for text in lrpsim.check(scenario).suspicions if "last time window closes: '2'." in text]
    assert bool(found) == is_missed


@pytest.mark.parametrize(("first_closes", "is_possible"), [(49, False), (50, True)])
def test_check_knows_that_the_next_time_window_opens_too_late_for_the_vehicle(first_closes, is_possible):
    scenario = pair(vehicles=[{"id": "van", "capacity": 9, "latest": 300}])
    scenario = with_customers(scenario, time_windows=[(), ((0, first_closes), (260, 400))])
    assert (not lrpsim.check(scenario).obstacles) == is_possible


@pytest.mark.parametrize("routes", ["fixed", "daily"])
def test_time_after_a_vehicles_hours_has_a_price_without_a_shift_length(routes):
    """The vehicle is back at 120 at best, and a repair adds 30."""
    rules = {"overtime_cost": 2, "breakdowns": [{"vehicle": 1, "start": 5, "duration": 30}]}
    scenario = pair(vehicles=[{"id": "van", "capacity": 9, "count": 1, "latest": 130}], operations=rules, routes=routes)
    result = lrpsim.simulate(scenario, design_of(scenario, "1 2 by van"), 2, workers=1)
    assert result.to_dict()["total"] == pytest.approx(120 + 2 * 20)
