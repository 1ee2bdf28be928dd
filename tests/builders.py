"""Small scenarios for tests, and strategies that draw random ones."""

import csv

import numpy as np
from hypothesis import strategies as st

import lrpsim
from scenarios.demand import Gamma, LogNormal, Normal, Observed, Poisson, Triangular
from scenarios.instance import Customer, Depot, Instance, Size
from scenarios.travel import Travel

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


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def scenario_of(customers, depots=((0, 0, 100, 7),), capacity=10, **settings):
    """Customers are (x, y, demand or distribution) and get ids 1, 2, ... Depots are (x, y, size, cost): D1, D2, ..."""
    made = []
    for k, (x, y, demand, *window) in enumerate(customers, 1):
        own = None if isinstance(demand, int | float) else demand
        made.append(Customer(str(k), x, y, own.nominal if own else demand, own, "deterministic", *window))
    sites = tuple(Depot(f"D{k}", x, y, (Size(size, cost),)) for k, (x, y, size, cost) in enumerate(depots, 1))
    return lrpsim.load(Instance("test", tuple(made), sites, capacity), **settings)


def design_of(scenario, *routes):
    """Routes such as "1 2", from D1, or "D2 3 4". All depots are open."""
    words = [route.split() if route.startswith("D") else ["D1", *route.split()] for route in routes]
    depots = tuple(lrpsim.OpenDepot(depot.id, depot.sizes[0].capacity) for depot in scenario.instance.depots)
    return lrpsim.Design(depots, tuple(lrpsim.Route(depot, tuple(stops)) for depot, *stops in words))


def one_day(scenario, design, demands):
    """A day on which exactly these demands turn up."""
    from des.itinerary import Itinerary, Model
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
        policy=draw(st.sampled_from(["paper", "reactive", "optimal"])),
        threshold=draw(st.sampled_from([0.3, 0.45, 0.52, 0.7])),
        service_time=draw(st.sampled_from([0.0, 2.0])),
        seed=seed,
    )
    rng = np.random.default_rng(seed)
    parts = np.array_split(rng.permutation(customers) + 1, draw(st.integers(1, min(4, customers))))
    return scenario, design_of(scenario, *(f"D{rng.integers(depots) + 1} {' '.join(map(str, part))}" for part in parts))


def awkward_scenario():
    customers = [{"id": name, "x": 3 * k, "y": k * k % 7, "demand": 4} for k, name in enumerate(AWKWARD_NAMES)]
    depots = [{"id": name, "x": 9 * k, "y": 9, "capacity": 20, "cost": 1} for k, name in enumerate(AWKWARD_NAMES[:5:2])]
    return lrpsim.load(customers, depots, capacity=12, demand="hybrid", variability=2, name="</title><i>$a^$ [bold]")
