"""The annealers' prices agree with SimPy, which shares no step of a route with them, under mixes of all route rules."""

import math
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, design_of, scenario_of

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.fleet.pricing import build_fleet_pricing
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.plain.pricing import build_pricing
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem
from scenarios.demand.distributions import Triangular
from scenarios.model.fleet import VehicleType
from scenarios.model.instance import Customer, Depot, Instance, Size
from scenarios.model.operations import Operations
from scenarios.model.travel import Travel

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

DAYS = 256
CUSTOMERS = 10
PLACES = CUSTOMERS + 2
MATRIX = np.random.default_rng(0).uniform(1, 30, (PLACES, PLACES)) * (1 - np.eye(PLACES))
TYPES = VehicleType("Van", 12, 2, 0.5), VehicleType("Lorry", 19, 9, 1.5)

# What each rule sets, by the object that has the setting. A customer takes one of the listed values at random.
PRICED_RULES = {
    "refills": {"scenario": {"demand": "stochastic", "variability": 9.0}},
    "fuzzy policy": {"scenario": {"demand": "fuzzy", "variability": 3.0, "policy": "paper", "threshold": 0.7}},
    "reactive policy": {"scenario": {"policy": "reactive"}},
    "skipping": {"scenario": {"demand": "poisson", "skip_without_order": True}},
    "matrix": {"instance": {"travel": Travel(distances=MATRIX, times=MATRIX.T)}},
    "unit cost": {"depot": {"unit_cost": 0.5}},
    "types": {"instance": {"vehicles": TYPES}},
    "trips": {"instance": {"trips": 2}},
    "volume": {"instance": {"max_volume": 12}, "customer": {"volume_per_unit": [0, 1, 1.5]}},
    "time cost": {"instance": {"time_cost": 0.6}},
    "speed": {"instance": {"speed_factor": 0.7}},
    "service per unit": {"instance": {"service_time_per_unit": 0.8}},
    "breaks": {"instance": {"break_after": 22, "break_duration": 6}},
    "waiting": {"customer": {"earliest": [None, 30, 55]}},
    "lateness": {"operations": {"late_cost": 0.7}, "customer": {"latest": [None, 56, 70]}},
    "overtime": {"operations": {"shift_length": 50, "overtime_cost": 2}},
    "opening hours": {"depot": {"earliest": 9}},
    "docks": {"operations": {"docks": 1}},
    "random service": {"operations": {"service_variation": 0.5}},
    "random travel": {"operations": {"travel_variation": 0.4}},
    "breakdowns": {"operations": {"breakdown_probability": 0.8, "repair_time": 60, "horizon": 6}},
}
SHIFTS = replace(TYPES[0], earliest=25), replace(TYPES[1], earliest=6)
ROUTE_RULES = {
    "pickups": {"customer": {"pickup": [0, 2, 5, 7]}},
    "open routes": {"instance": {"return_to_depot": False}},
    "some open routes": {"instance": {"vehicles": (replace(TYPES[0], return_to_depot=False), TYPES[1])}},
    "several windows": {"customer": {"time_windows": [(), ((5, 20), (45, 60)), ((0, 25), (40, 50), (70, 300))]}},
    "shifts": {"instance": {"vehicles": SHIFTS}},
    "rush hours": {"scenario": {"speed_profile": ((15, 0.5), (45, 1.3), (80, 0.8))}},
}
PLAIN_RULES = "refills", "fuzzy policy", "reactive policy", "matrix", "unit cost"

# Only a matrix makes a detour more expensive than a round trip, and a wait may serve as a break.
EXPENSIVE_DETOURS = "fuzzy policy + matrix"
BREAKS_WHILE_WAITING = "breaks + waiting + time cost"
# Unloading before a round trip delays the rest of the order.
LATE_ROUND_TRIPS = [
    "reactive policy + refills + service per unit + lateness",
    "reactive policy + refills + volume + random service + service per unit + lateness",
]
# Lateness has a price in these, since most random routes would miss a last time window.
ROUTE_MIXES = [
    *(f"lateness + {rule}" for rule in ROUTE_RULES),
    "lateness + refills + pickups",
    "lateness + fuzzy policy + matrix + pickups",
    "lateness + refills + several windows + rush hours",
    "lateness + time cost + breaks + several windows + rush hours",
]

# The fleet annealer only estimates these mixes of rules, and the search on the whole day corrects it.
RANDOM_DEMAND = "refills", "fuzzy policy", "skipping"
ESTIMATED_MIXES = [
    # It ships the mean demand, keeps breaks where the plan has them, and knows only the morning's queue.
    *((rule, other) for rule in RANDOM_DEMAND for other in ("unit cost", "breaks", "docks")),
    *(("breaks", other) for other in ("random travel", "breakdowns")),
    ("breaks", "waiting", "random service"),
    ("docks", "trips"),
    # It spaces departures by their rank at the dock, and not by their time windows.
    ("docks", "waiting"),
    # It reloads for the second trip even on a day without an order on the first.
    ("skipping", "trips"),
    # It draws the traffic on the way to a depot from another day.
    *(("random travel", other) for other in (*RANDOM_DEMAND, "trips", "overtime", "time cost")),
    # It repairs a vehicle halfway along its route.
    *(("breakdowns", other) for other in ("waiting", "lateness", "docks")),
    *(("breakdowns", other) for other in ("several windows", "rush hours", "open routes", "some open routes")),
    *(("docks", other) for other in ("several windows", "shifts", "rush hours")),
    ("breaks", "several windows", "random service"),
    # On sampled days, it takes a break before its leg, and hands over the parts of an order after the last round trip.
    ("breaks", "rush hours", "random service"),
    *((rule, "service per unit", other) for rule in RANDOM_DEMAND for other in ("rush hours", "several windows")),
    # With pickups, it follows one measure only, and does not know which customers further on have ordered.
    *(("pickups", "volume", rule) for rule in (*RANDOM_DEMAND, "random service", "random travel", "breakdowns")),
    ("pickups", "skipping"),
]
REFUSED_MIXES = [("pickups", "open routes"), ("pickups", "some open routes")]

LIMITS = {
    "max_duration": {"instance": {"max_duration": 100}},
    "max_distance": {"instance": {"max_distance": 65}},
    "max_stops": {"instance": {"max_stops": 3}},
    "time windows": {"customer": {"latest": [None, None, 70]}},
    "closing": {"depot": {"latest": 110}},
    "access": {"instance": {"vehicles": TYPES}, "customer": {"allowed_vehicles": [None] * 7 + [("Van",)]}},
    "vehicles' hours": {"instance": {"vehicles": (replace(SHIFTS[0], latest=115), replace(SHIFTS[1], latest=130))}},
    "last window": {"customer": {"time_windows": [(), (), (), ((5, 20), (45, 75))]}},
    "last loading": {"instance": {"return_to_depot": False, "trips": 2}, "depot": {"latest": 85}},
}
CLOCK_RULES = "trips", "speed", "service per unit", "breaks", "waiting", "opening hours"
VARYING_RULES = "trips", "breaks", "opening hours", "time cost", "rush hours", "rush hours", "open routes"
LIMITS_WITH_OTHERS = [
    *((limit, CLOCK_RULES) for limit in (*LIMITS, "types", "volume", "pickups", "volume + pickups")),
    *((limit, VARYING_RULES) for limit in ("max_duration", "closing", "vehicles' hours", "last window")),
    ("last loading", ("lateness", "rush hours", "breaks")),
]


def mix_with(rules, others, rng):
    """Return these rules with most of the others, as far as the annealer claims to be exact for them.

    The given rules come last, so that their settings prevail.
    """
    given = rules.split(" + ")
    mix = set(given)
    for other in rng.permutation(list(others)).tolist():
        if rng.random() < 0.7 and not any({*mix, other}.issuperset(known) for known in ESTIMATED_MIXES + REFUSED_MIXES):
            mix.add(other)
    return sorted(mix.difference(given)) + given


def scenario_under(mix, rng):
    def settings(owner):
        return {
            name: value
            for rule in mix
            for name, value in (PRICED_RULES | ROUTE_RULES | LIMITS)[rule].get(owner, {}).items()
        }

    customers = []
    for number in range(CUSTOMERS):
        columns = {name: values[rng.integers(len(values))] for name, values in settings("customer").items()}
        customers.append(Customer(str(number), *rng.uniform(0, 25, 2).tolist(), float(rng.integers(1, 7)), **columns))
    sizes = (Size(500, 7),)
    depots = [Depot(name, *rng.uniform(0, 25, 2).tolist(), sizes, **settings("depot")) for name in ("D1", "D2")]
    instance = Instance("mix", tuple(customers), tuple(depots), 16, 3, **settings("instance"))
    operations = Operations(loading_time=4, **settings("operations"))
    return lrpsim.Scenario(instance, service_time=3, operations=operations, **settings("scenario"))


def most_aboard(delivered, collected):
    changes = np.vstack([delivered.sum(axis=0), collected - delivered])
    return changes.cumsum(axis=0).max()


def random_design(scenario, rng, fill=1.0):
    """Return routes that take the customers in a random order, until a trip is `fill` times a full load."""
    waiting = rng.permutation(CUSTOMERS).tolist()
    routes = []
    while waiting:
        pool = scenario.fleet[rng.integers(len(scenario.fleet))]
        shares = np.column_stack(
            [np.full(CUSTOMERS, 1 / pool.capacity), scenario.instance.unit_volume / pool.max_volume]
        )
        delivered = shares * scenario.nominal[:, None]
        collected = shares * scenario.ordering.nominal_pickups[:, None]
        trips = []
        while waiting and len(trips) < scenario.instance.trips:
            trials = (waiting[:count] for count in range(1, len(waiting) + 1))
            count = max(1, sum(most_aboard(delivered[stops], collected[stops]) <= fill for stops in trials))
            trips.append(list(map(str, waiting[:count])))
            del waiting[:count]
        routes.append(lrpsim.Route.of_trips("D2" if len(routes) == 1 else "D1", trips, pool.id))
    used = sorted({route.depot for route in routes})
    return lrpsim.Design(tuple(lrpsim.OpenDepot(depot, 500) for depot in used), tuple(routes))


def priced(problem, design, days=DAYS):
    """Return the annealer's plan for the design."""
    model = Model(problem.scenario)
    build = build_fleet_pricing if isinstance(problem, FleetProblem) else build_pricing
    annealer = build_annealer(problem, model, Parameters(), Budget(None, None))
    return replace(annealer, pricing=build(problem, model, days)).price(problem.tour(design))[0]


def simulated_costs(scenario, design, days=DAYS):
    itinerary = Itinerary(Model(scenario), design)
    return run_days(itinerary, Stream.SEARCH, 0, days if scenario.traits.is_random else 1, "simpy").total


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "rule", [*PRICED_RULES, EXPENSIVE_DETOURS, BREAKS_WHILE_WAITING, *LATE_ROUND_TRIPS, *ROUTE_MIXES]
)
def test_the_fleet_annealers_price_is_simpys_mean_cost_on_the_same_days(rule, seed):
    rng = np.random.default_rng([seed, *rule.encode()])
    mix = mix_with(rule, PRICED_RULES | ROUTE_RULES if rule in ROUTE_MIXES else PRICED_RULES, rng)
    scenario = scenario_under(mix, rng)
    design = random_design(scenario, rng)
    costs = simulated_costs(scenario, design)
    # Breakdowns are spread evenly over the annealer's days, so they differ from SimPy's by sampling error.
    error = 3 * costs.std() / math.sqrt(DAYS) if "breakdowns" in mix else 0
    if "pickups" in mix and scenario.ordering.is_uncertain:  # what it loads on a round trip is an estimate
        error += 0.004 * costs.mean()
    assert priced(FleetProblem(scenario), design).cost == pytest.approx(costs.mean(), rel=1e-5, abs=error), str(mix)


@pytest.mark.parametrize(("shift_length", "closing_time"), [(60, None), (999, 60)])
def test_the_fleet_annealer_prices_the_traffic_on_the_way_home(shift_length, closing_time):
    """Overtime begins when the vehicle is home on average. Traffic on the way out alone would cost about 30% less."""
    rules = {"travel_variation": 0.2, "shift_length": shift_length, "overtime_cost": 1}
    scenario = changed(scenario_of([(30, 0, 4)], [(0, 0, 9, 0)], operations=rules), [(None, closing_time)])
    design = design_of(scenario, "1")
    overtime = simulated_costs(scenario, design, 2048).mean() - 60
    assert priced(FleetProblem(scenario), design, 2048).cost - 60 == pytest.approx(overtime, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", [*PLAIN_RULES, EXPENSIVE_DETOURS])
def test_the_plain_annealers_price_is_simpys_mean_cost_on_the_same_days(rule, seed):
    rng = np.random.default_rng([seed, *rule.encode()])
    mix = mix_with(rule, PLAIN_RULES, rng)
    problem = Problem(scenario_under(mix, rng))
    plan = priced(problem, random_design(problem.scenario, rng))
    costs = simulated_costs(problem.scenario, problem.design(plan.tour))
    assert plan.cost == pytest.approx(costs.mean(), rel=1e-5), str(mix)


@pytest.mark.parametrize("problem_type", [Problem, FleetProblem])
def test_a_vehicle_with_exactly_enough_for_its_last_stop_makes_no_detour(problem_type):
    """In single precision, the load that is left may fall just short of the last demand."""
    customers = [(10, 0, 4), (20, 0, 4), (30, 0, 4), (0, 10, Triangular(1, 2, 3))]
    scenario = scenario_of(customers, [(0, 0, 99, 0)], capacity=12)
    design = design_of(scenario, "1 2 3", "4")
    assert priced(problem_type(scenario), design).cost == pytest.approx(60 + 20)


@pytest.mark.parametrize(("limit", "others"), LIMITS_WITH_OTHERS, ids=str)
def test_the_fleet_annealer_prices_exactly_the_designs_without_a_violation(limit, others):
    verdicts = set()
    for seed in range(30):
        rng = np.random.default_rng([seed, *limit.encode()])
        mix = mix_with(limit, rng.choice(others, 3), rng)
        scenario = scenario_under(mix, rng)
        design = random_design(scenario, rng, fill=rng.uniform(0.8, 1.0 if limit in LIMITS else 1.3))
        is_feasible = not lrpsim.violations(scenario, design)
        assert math.isfinite(priced(FleetProblem(scenario), design).cost) == is_feasible, (seed, mix)
        verdicts.add(is_feasible)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("kind", "mix"), [(Problem, []), (FleetProblem, []), (FleetProblem, ["types", "volume", "trips"])], ids=str
)
@pytest.mark.parametrize("is_default", [False, True])
def test_the_annealers_price_routes_for_the_controller_that_drives_them(kind, mix, is_default):
    """The other controller refills if `load` is below `remaining` less half of `detour`."""
    ramps = {"low": [0, 0, 1], "high": [0, 1, 1]}
    margins = {"load": 1, "remaining": -1, "detour": 0.5}
    rules = [{"if": {name: word}, "then": f"{name} {word}"} for name in margins for word in ramps]
    values = {f"{name} {word}": 0.45 + 0.4 * margins[name] * (word == "high") for name in margins for word in ramps}
    controller = dict.fromkeys(margins, ramps) | {"preference": values, "rules": rules}
    rng = np.random.default_rng(0)
    scenario = replace(scenario_under(["refills", *mix], rng), policy="fuzzy", variability=1.0)
    scenario = scenario if is_default else lrpsim.load(scenario, controller=controller)
    if kind is Problem:
        scenario = replace(scenario, operations=Operations())
    problem = kind(scenario)
    models = Model(scenario), Model(replace(scenario, policy="paper"))
    error = difference = 0
    for _ in range(8):  # on a single design, the two policies may happen to cost the same
        plan = priced(problem, random_design(scenario, rng))
        itineraries = (Itinerary(model, problem.design(plan.tour)) for model in models)
        own, under_paper = (run_days(one, Stream.SEARCH, 0, DAYS).total.mean() for one in itineraries)
        error += abs(plan.cost - own)
        difference += abs(under_paper - own)
    assert error < (0.15 if is_default else 0.02) * difference  # the table is coarse for a curved threshold
