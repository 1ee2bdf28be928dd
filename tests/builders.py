"""Small scenarios for tests, and strategies that draw random ones."""

import csv
import datetime
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import lrpsim
from scenarios.demand.distributions import Gamma, LogNormal, Normal, Observed, Poisson, Triangular
from scenarios.model.fleet import VehicleType
from scenarios.model.instance import Customer, Depot, Instance, Size
from scenarios.model.travel import Travel

AWKWARD_NAMES = [
    "</script><b>x</b>",
    "\"q\" 'r'",
    "$x^$",
    "[red]z[/red]",
    "=SUM(A1)",
    "'=A1",
    "007",
    "NA",
    "Zürich 東京",
]


EXPECTED = Path(__file__).parent / "reference"


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def answered(meanings, load, *tables, **settings):
    """Expect a question for each phrase in `meanings`, beside any follow-ups, and load with the choices they name."""
    with pytest.raises(lrpsim.InputError) as asked:
        load(*tables, **settings)
    meanings = [meanings] if isinstance(meanings, str) else meanings
    questions = [found for found in asked.value.diagnostics if not getattr(found, "conditions", ())]
    assert [found.kind for found in questions] == ["question"] * len(meanings), asked.value
    for question, phrase in zip(questions, meanings, strict=True):
        chosen = [choice for choice in question.choices if phrase in choice.meaning]
        assert len(chosen) == 1, question
        settings = _merged(settings, chosen[0].settings)
    return load(*tables, **settings)


def _merged(old, new):
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {name: _merged(old.get(name), value) for name, value in new.items()}
    return new


def scenario_of(customers, depots=((0, 0, 100, 7),), capacity=10, **settings):
    """Customers are (x, y, demand or distribution) and get ids 1, 2, ... Depots are (x, y, size, cost): D1, D2, ..."""
    made = []
    for k, (x, y, demand, *window) in enumerate(customers, 1):
        own = None if isinstance(demand, int | float) else demand
        made.append(Customer(str(k), x, y, own.nominal if own else demand, own, "deterministic", *window))
    sites = tuple(Depot(f"D{k}", x, y, (Size(size, cost),)) for k, (x, y, size, cost) in enumerate(depots, 1))
    return lrpsim.load(Instance("test", tuple(made), sites, capacity), **settings)


def design_of(scenario, *routes):
    """Routes such as "1 2", from D1, or "D2 3 | 4 by Van", with a reload and a type. All depots are open."""

    def route(text):
        stops, _, vehicle = text.partition(" by ")
        depot, stops = stops.split(maxsplit=1) if stops.startswith("D") else ("D1", stops)
        return lrpsim.Route.of_trips(depot, map(str.split, stops.split("|")), vehicle or None)

    depots = tuple(lrpsim.OpenDepot(depot.id, depot.sizes[0].capacity) for depot in scenario.instance.depots)
    return lrpsim.Design(depots, tuple(map(route, routes)))


def changed(scenario, hours=None, **parts):
    """With other parts of its instance. `hours` are each depot's."""
    if hours:
        pairs = zip(scenario.instance.depots, hours, strict=False)
        parts["depots"] = tuple(replace(depot, earliest=opens, latest=closes) for depot, (opens, closes) in pairs)
    return replace(scenario, instance=replace(scenario.instance, **parts))


def one_day(scenario, design, demands):
    """A day on which exactly these demands turn up."""
    from des.itinerary import Itinerary
    from des.model import Model
    from des.processes.engine import Engine

    return lrpsim.Replay(Engine(Itinerary(Model(scenario), design)).day(0, demands), scenario, design)


def random_instance(seed, customers, depots, *, matrix=False, distributions=False, windows=False):
    """With `matrix`, distances are asymmetric and break the triangle inequality."""
    rng, made = np.random.default_rng(seed), []
    for k in range(customers):
        mean = float(rng.integers(1, 9))
        kinds = [
            None,
            LogNormal(mean, 3),
            Normal(mean, 2),
            Gamma(mean, 2),
            Poisson(mean),
            Triangular(0, mean, 9),
            Observed((0, 5, 10)),
        ]
        own = kinds[rng.integers(len(kinds))] if distributions else None
        window = (start := float(rng.integers(0, 40)), start + 15) if windows and rng.random() < 0.7 else ()
        made.append(
            Customer(
                str(k + 1),
                *rng.integers(0, 25, 2).tolist(),
                own.nominal if own else mean,
                own,
                "deterministic",
                *window,
            )
        )
    size = max(10, round(sum(customer.demand for customer in made) / depots * 1.5) + 3)
    sites = [
        Depot(
            f"D{k + 1}",
            *rng.integers(0, 25, 2).tolist(),
            (Size(size, float(rng.integers(5, 40))),),
            float(rng.choice([0, 0.5])),
        )
        for k in range(depots)
    ]
    distances = rng.integers(1, 40, (customers + depots,) * 2) * (1.0 - np.eye(customers + depots)) if matrix else None
    return Instance(
        "random", tuple(made), tuple(sites), 15, float(rng.integers(0, 6)), travel=Travel(distances=distances)
    )


@st.composite
def cases(draw, windows=False):
    """A random scenario, and a random design for it that may well be overloaded."""
    seed, customers, depots = draw(st.integers(0, 10**6)), draw(st.integers(1, 9)), draw(st.integers(1, 3))
    demand = draw(st.sampled_from([None, "deterministic", "stochastic", "hybrid", "fuzzy", "poisson"]))
    instance = random_instance(
        seed, customers, depots, matrix=draw(st.booleans()), distributions=demand is None, windows=windows
    )
    scenario = lrpsim.Scenario(
        instance,
        demand,
        variability=draw(st.sampled_from([0.2, 3.0])),
        correlation=draw(st.sampled_from([0.0, 0.0, 0.6])),
        policy=draw(st.sampled_from(["paper", "reactive", "optimal", "fuzzy", "credibility"])),
        threshold=draw(st.sampled_from([0.3, 0.45, 0.52, 0.7])),
        service_time=draw(st.sampled_from([0.0, 2.0])),
        seed=seed,
    )
    rng = np.random.default_rng(seed)
    parts = np.array_split(rng.permutation(customers) + 1, draw(st.integers(1, min(4, customers))))
    return scenario, design_of(scenario, *(f"D{rng.integers(depots) + 1} {' '.join(map(str, part))}" for part in parts))


VEHICLE_RULES = st.tuples(
    st.sampled_from([{}, {"max_volume": 7}, {"max_volume": 20}]),
    st.sampled_from([{}, {"time_cost": 0.4}]),
    st.sampled_from([{}, {"service_time_per_unit": 0.5}]),
    st.sampled_from([{}, {"break_after": 12, "break_duration": 4}, {"break_after": 40, "break_duration": 9}]),
    st.sampled_from([{}, {"max_stops": 3}]),
    st.sampled_from([{}, {"speed_factor": 0.6}]),
).map(lambda parts: {key: value for part in parts for key, value in part.items()})


def with_customers(scenario, **columns):
    """Each of these fields has a value for every customer."""
    rows = (dict(zip(columns, values, strict=False)) for values in zip(*columns.values(), strict=False))
    customers = zip(scenario.instance.customers, rows, strict=False)
    return changed(scenario, customers=tuple(replace(customer, **row) for customer, row in customers))


@st.composite
def fleet_cases(draw):
    """As `cases`, with any of: unlike vehicles, their rules, trips, whole loads, hours, and days without orders."""
    scenario, design = draw(cases(windows=True))
    types = (VehicleType("Van", 6, 2, 0.5), VehicleType("Lorry", 15, 9, 1.75)) if draw(st.booleans()) else ()
    if draw(st.booleans()):
        scenario = with_customers(scenario, volume_per_unit=[draw(st.sampled_from([0, 0.5, 1, 3])) for _ in range(9)])
        types = tuple(replace(kind, **draw(VEHICLE_RULES)) for kind in types)
        scenario = scenario if types else changed(scenario, **draw(VEHICLE_RULES))
    hours = [draw(st.sampled_from([(None, None), (3, 60), (10, None)])) for _ in scenario.instance.depots]
    scenario = changed(scenario, hours, vehicles=types, trips=3, clock=draw(st.booleans()))
    routes = []
    for route in design.routes:
        reloads = sorted(draw(st.sets(st.integers(1, 9), max_size=3)) & set(range(len(route.customers))))
        routes.append(replace(route, reloads=reloads, vehicle=draw(st.sampled_from(types)).id if types else None))
    for customer in scenario.instance.customers if types else ():
        if customer.demand > 6 and draw(st.booleans()):
            routes[0] = lrpsim.Route.of_trips(routes[0].depot, [[customer.id], *routes[0].trips], routes[0].vehicle)
    return replace(scenario, skip_without_order=draw(st.booleans())), replace(design, routes=tuple(routes))


def with_pickups(scenario, pickups):
    """Each customer gets a pickup, which is a number or a distribution."""
    own = [None if isinstance(pickup, int | float) else pickup for pickup in pickups]
    means = [one.nominal if one else pickup for one, pickup in zip(own, pickups, strict=True)]
    return with_customers(scenario, pickup=means, pickup_distribution=own)


@st.composite
def route_rule_cases(draw, pickups=True):
    """As `fleet_cases`, with any of: pickups or open routes, several time windows, vehicles' hours and rush hours."""
    scenario, design = draw(fleet_cases())
    customers = scenario.instance.customers
    types = scenario.instance.vehicles
    if draw(st.booleans()):
        hours = st.sampled_from([{}, {"earliest": 12}, {"latest": 50}, {"earliest": 4, "latest": 90}])
        types = tuple(replace(kind, **draw(hours)) for kind in types)
    end = draw(st.sampled_from(["pickups", "pickups", "open", "usual"]))
    if end == "open":
        types = tuple(replace(kind, return_to_depot=draw(st.sampled_from([None, True]))) for kind in types)
    scenario = changed(scenario, vehicles=types, return_to_depot=end != "open", co2_per_distance=0.25)
    if end == "pickups" and pickups:
        amounts = st.sampled_from([0, 2, 7, 17, Observed((0, 5, 10)), Poisson(3), LogNormal(4, 3)])
        scenario = with_pickups(scenario, [draw(amounts) for _ in customers])
    if draw(st.booleans()):
        windows = st.sampled_from([(), ((0, 10), (30, 45)), ((5, 20), (25, 40), (70, 80))])
        scenario = with_customers(scenario, time_windows=[draw(windows) for _ in customers])
    profile = draw(st.sampled_from([(), ((8, 0.5), (30, 1)), ((0, 2), (15, 0.4), (22, 0.8), (60, 1.5))]))
    return replace(scenario, speed_profile=profile), design


def jaillet(points, chances):
    """The expected length of a tour from (0, 0) that leaves each point out by its own chance (Jaillet 1988)."""
    points, chances = np.vstack([(0, 0), points, (0, 0)]), np.r_[1, chances, 1]
    return sum(
        np.hypot(*(points[a] - points[b])) * chances[a] * chances[b] * np.prod(1 - chances[a + 1 : b])
        for a, b in combinations(range(len(points)), 2)
    )


def workdays(count, first_week=0):
    """ISO dates of Mondays to Fridays, from 2026-01-05 on."""
    monday = datetime.date(2026, 1, 5) + datetime.timedelta(weeks=first_week)
    return [str(monday + datetime.timedelta(weeks=k // 5, days=k % 5)) for k in range(count)]


def orders_of(quantities, dates=None):
    """A table from a row per day, for the customers 1, 2, ..."""
    days = zip(dates or workdays(len(quantities)), np.asarray(quantities).tolist(), strict=True)
    return [{"date": date, "customer": str(k), "quantity": q} for date, row in days for k, q in enumerate(row, 1)]


def recorded(quantities, dates=None, capacity=100, **settings):
    """Customers with this history. The first is at (30, 0) and the second at (30, 40), and their depot at (0, 0)."""
    count = len(quantities[0])
    places = {"id": list(range(1, count + 1)), "x": [30] * count, "y": [40 * k for k in range(count)]}
    depots = [{"id": "D1", "x": 0, "y": 0, "capacity": 10_000, "cost": 0}]
    return lrpsim.load(places, depots, orders=orders_of(quantities, dates), capacity=capacity, **settings)


def busy_together(days, customers, seed=0, shared=0.25):
    """Synthetic quantities with a mean of 20: a factor for the day, times each customer's own noise."""
    rng = np.random.default_rng(seed)
    level = rng.lognormal(-(shared**2) / 2, shared, (days, 1))
    return (20 * level * rng.lognormal(-0.02, 0.2, (days, customers))).round(1)


def awkward_scenario():
    customers = [{"id": name, "x": 3 * k, "y": k * k % 7, "demand": 4} for k, name in enumerate(AWKWARD_NAMES)]
    depots = [{"id": name, "x": 9 * k, "y": 9, "capacity": 24, "cost": 1} for k, name in enumerate(AWKWARD_NAMES[:5:2])]
    return lrpsim.load(customers, depots, capacity=12, demand="hybrid", variability=2, name="</title><i>$a^$ [bold]")
