"""The search by regions under a fleet's rules, on small networks that are cut into tiny regions."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, orders_of, with_customers
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from des.model import Model
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import excess_vehicles, share_out
from optimizer.methods.large.search import search
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import start_workers
from optimizer.selection import optimize
from scenarios.model.fleet import VehicleType, shortages
from scenarios.model.instance import Size

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

N = 120
TYPES = VehicleType("Van", 100, 5, 0.7), VehicleType("Truck", 260, 9, 1.0, count=4)


def find(scenario, iterations=150, start=None):
    """Without handing over to the search on the whole network."""
    parameters = LargeParameters(region_size=40, region_routes=1, least_points=30, few_depots=0, whole_network=0)
    with start_workers(2, Budget(None, iterations)) as workers:
        return search(Model(scenario), SearchSettings(), workers, start, parameters).candidates[0]


def with_windows(scenario):
    opens = np.random.default_rng(0).integers(0, 300, N).tolist()
    return with_customers(scenario, earliest=opens, latest=[max(60, time + 30) for time in opens])


def with_few_vans(scenario):
    return changed(scenario, vehicles=(VehicleType("Van", count=math.ceil(scenario.nominal.sum() / 200) + 1),))


RULES = {
    "types": lambda s: changed(s, vehicles=TYPES),
    "few vans": with_few_vans,
    "vans at depots": lambda s: changed(s, vehicles=tuple(VehicleType("Van", count=3, depot=d) for d in s.offers)),
    "windows": with_windows,
    "priced windows": lambda s: lrpsim.load(with_windows(s), operations={"late_cost": 1, "travel_variation": 0.2}),
    "trips": lambda s: changed(s, trips=3, vehicle_cost=40, max_duration=300),
    "distance": lambda s: changed(s, max_distance=110),
    "stops": lambda s: changed(s, max_stops=5, time_cost=0.3),
    "ties": lambda s: with_customers(s, depot=["D7", "D2", *[None] * (N - 2)]),
    "whole loads": lambda s: with_customers(s, demand=[450, 230, *(c.demand for c in s.instance.customers[2:])]),
    "stock": lambda s: lrpsim.load(s, size_range=0.2, operations={"stock": 0.8, "lost_sale_cost": 9}),
    "uncertain": lambda s: lrpsim.load(s, demand="stochastic", variability=1, depot_sizing="average_day"),
}
CLASHES = [{"few vans", other} for other in ("windows", "distance", "stops", "whole loads")]
CLASHES += [{"vans at depots", other} for other in ("windows", "stops", "distance")] + [{"distance", "ties"}]


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 50), st.lists(st.sampled_from(list(RULES)), min_size=1, max_size=3, unique=True))
def test_every_design_keeps_its_rules(seed, names):
    """A count that is tight without another rule is loosened where that rule would make the problem infeasible."""
    scenario = lrpsim.generate(N, 9, seed)
    for name in names:
        scenario = RULES[name](scenario)
    if any(clash <= set(names) for clash in CLASHES):
        vehicles = tuple(replace(kind, count=kind.count and 4 * kind.count) for kind in scenario.instance.vehicles)
        scenario = changed(scenario, vehicles=vehicles, max_distance=scenario.instance.max_distance and 300)
    assert lrpsim.violations(scenario, find(scenario)) == []


def test_a_rule_may_be_stated_half_as_a_setting_and_half_in_the_table():
    vehicles = tuple(replace(kind, break_duration=15) for kind in TYPES)
    scenario = changed(lrpsim.generate(N, 9, 1), vehicles=vehicles, break_after=40)
    assert lrpsim.violations(scenario, find(scenario)) == []


@pytest.mark.parametrize("name", ["types", "whole loads"])
def test_a_history_with_busy_days_goes_with_a_fleet(name):
    rng, plain = np.random.default_rng(0), lrpsim.generate(N, 9, 1)
    usual = RULES[name](plain).nominal
    orders = orders_of(usual * rng.uniform(0.6, 1.4, (40, 1)) * rng.uniform(0.9, 1.1, (40, N)))
    customers = [{"id": k, "x": c.x, "y": c.y} for k, c in enumerate(plain.instance.customers, 1)]
    depots = [(d.x, d.y, *d.sizes[0]) for d in plain.instance.depots]
    scenario = changed(
        lrpsim.load(customers, depots, orders=orders, capacity=200, depot_sizing="average_day"), vehicles=TYPES
    )
    assert scenario.ordering.common_part
    assert lrpsim.violations(scenario, find(scenario)) == []


@pytest.mark.parametrize("name", ["types", "few vans", "windows"])
def test_regions_come_close_to_the_search_on_the_whole(name):
    scenario = RULES[name](lrpsim.generate(N, 9, 1))
    whole = optimize(Model(scenario), SearchSettings(iterations=400, elite=1), 2).designs[0]
    ours, theirs = (lrpsim.simulate(scenario, design, 1).summary.total for design in (find(scenario, 400), whole))
    assert ours <= 1.08 * theirs
    assert find(scenario, 20, whole) == find(scenario, 20, whole)


@given(st.integers(0, 10**6), st.sampled_from([0, 3, 9, None]), st.integers(0, 5))
def test_the_regions_are_asked_to_do_with_no_more_vehicles_than_there_are(seed, free, stationed):
    rng, vans = np.random.default_rng(seed), (VehicleType("Van", count=free), VehicleType("Van", count=1, depot="D2"))
    scenario = changed(lrpsim.generate(9, 2), vehicles=(*vans, VehicleType("Van", count=stationed, depot="D1")))
    regions = [
        [lrpsim.Route(f"D{rng.integers(1, 3)}", ("1",), "Van") for _ in range(rng.integers(1, 5))] for _ in "abc"
    ]
    shares, routes = share_out(scenario, regions, 1.0, rng), [route for region in regions for route in region]
    too_many = excess_vehicles(scenario, routes)
    assert bool(too_many) == any(shortages(scenario.fleet, Counter((r.vehicle, r.depot) for r in routes)))
    for depot, number in (("D1", stationed), ("D2", 1)):
        assert sum(share.granted.get(("Van", depot), 0) for share in shares) <= number
    assert sum(share.granted["Van", None] for share in shares) == (math.inf if free is None else free + too_many)
    assert any(share.asked != share.granted for share in shares) == bool(too_many)
    for share, region in zip(shares, regions, strict=True):
        lacking = Counter(route.depot for route in region) - Counter({d: n for (_, d), n in share.granted.items()})
        assert lacking.total() <= share.granted["Van", None]


@pytest.mark.parametrize("most", [30, 5000])
def test_what_ties_routes_together_is_searched_for_or_said_to_be_left_out(monkeypatch, recwarn, most):
    monkeypatch.setattr("optimizer.methods.default.LARGE", 30)
    monkeypatch.setattr("optimizer.methods.default.LargeParameters", lambda: LargeParameters(whole_network=most))
    scenario = lrpsim.generate(40, 3, size_range=0.25, operations={"stock": 0.8, "lost_sale_cost": 50})
    design = optimize(Model(scenario), SearchSettings(iterations=60, elite=1), 2).designs[0]
    assert lrpsim.violations(scenario, design) == []
    assert any("does not plan for stock" in str(w.message) for w in recwarn) == (most == 30)
    assert 0.8 * sum(size for _, size in design.depots) >= scenario.nominal.sum()


@pytest.mark.parametrize("by_regions", [False, True])
def test_the_depot_that_has_the_cheap_vehicles_opens(by_regions):
    """Whatever else opens, it then pays for no hired vehicle."""
    scenario = lrpsim.generate(N, 9, 2)
    depots = (*scenario.instance.depots[:-1], replace(scenario.instance.depots[-1], sizes=(Size(9999, 900),)))
    vehicles = VehicleType("Own", 200, count=30, depot="D9"), VehicleType("Hired", 210, 400, 3)
    scenario = changed(scenario, depots=depots, vehicles=vehicles)
    design = find(scenario) if by_regions else optimize(Model(scenario), SearchSettings(iterations=60), 2).designs[0]
    assert {route.vehicle for route in design.routes} == {"Own"}


def test_large_orders_go_in_vans_where_trucks_are_few():
    scenario = lrpsim.generate(N, 4, 1, size_range=0.4)
    scenario = with_customers(scenario, demand=[150, 260, 170] * 3 + [9] * (N - 9))
    scenario = changed(scenario, vehicles=(VehicleType("Van", 100), VehicleType("Truck", 200, count=2)), trips=2)
    assert lrpsim.violations(scenario, find(scenario)) == []


def with_own_vans(counts, demand):
    """Depots that are dear to open and hold everything, each with so many vans of 200."""
    scenario = with_customers(lrpsim.generate(N, len(counts), 1), demand=[demand] * N)
    depots = tuple(replace(depot, sizes=(Size(99_999, 50_000),)) for depot in scenario.instance.depots)
    vans = (VehicleType("Van", 200, count=count, depot=depot.id) for count, depot in zip(counts, depots, strict=True))
    return changed(scenario, depots=depots, vehicles=tuple(vans))


def test_no_depot_opens_for_room_that_full_vehicles_have():
    """The 120 orders go into six vans, 20 in each."""
    design = find(scenario := with_own_vans([2] * 6, 9.8), 1500)
    assert lrpsim.violations(scenario, design) == []
    assert len(design.depots) == 3


@pytest.mark.parametrize("counts", [[15, 15, 15, 14, 1], [20, 20, 19, 1]])
def test_no_depot_stays_closed_whose_vehicles_are_needed(counts):
    """The 120 orders go into 60 vans, two in each."""
    scenario = with_own_vans(counts, 99)
    assert lrpsim.violations(scenario, find(scenario)) == []


@pytest.mark.parametrize("rule", ["tie", "window", "radius"])
def test_the_depot_that_one_customer_needs_is_among_the_few_allowed(rule):
    """D9 is dear, and the only one that may serve the first customer, who lives next door."""
    scenario = lrpsim.generate(N, 9, 2, max_depots=2)
    radius = 200 if rule == "radius" else None
    depots = [replace(depot, sizes=(Size(9999, 10),), radius=radius) for depot in scenario.instance.depots]
    depots[-1] = replace(depots[-1], x=400, y=400, sizes=(Size(9999, 1e7),))
    needs = {"tie": {"depot": "D9"}, "window": {"latest": 5}, "radius": {}}[rule]
    first, *others = scenario.instance.customers
    scenario = changed(scenario, depots=tuple(depots), customers=(replace(first, x=401, y=400, **needs), *others))
    design = find(scenario)
    assert lrpsim.violations(scenario, design) == []
    assert "D9" in dict(design.depots)
