"""Synthetic scenarios whose average cost, or whose chance of an expensive day, is known in closed form."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import lrpsim

RENT = 7
DISTANCE = 10  # to the customer and back
DEMAND = 4


class Case(NamedTuple):
    """`cost` takes an array for each range of `vary`, in that order. `planned` are the scenario's own values."""

    settings: dict[str, Any]
    vary: dict[str, tuple[float, float]]
    planned: tuple[float, ...]
    cost: Callable[..., Any]
    budget: float


CASES = {
    "a product": Case(
        {"unit_cost": 2},
        {"growth": (0.5, 2), "unit_cost": (0, 5)},
        (1, 2),
        lambda growth, price: RENT + DISTANCE + DEMAND * growth * price,
        35,
    ),
    "Poisson demand": Case(
        {"unit_cost": 2, "demand": "poisson", "capacity": 1000},
        {"growth": (0.5, 2), "unit_cost": (1, 3), "distance_cost": (0.8, 1.6)},
        (1, 2, 1),
        lambda growth, price, rate: RENT + DISTANCE * rate + DEMAND * growth * price,
        33,
    ),
    "outages": Case(
        {"operations": {"outage_probability": 0.05, "outage_all_day": True, "lost_sale_cost": 50}},
        {"operations.outage_probability": (0, 0.2), "operations.lost_sale_cost": (20, 120)},
        (0.05, 50),
        lambda chance, price: RENT + (1 - chance) * DISTANCE + chance * DEMAND * price,
        50,
    ),
    "overtime": Case(
        {"service_time": 2, "operations": {"shift_length": 14, "overtime_cost": 3}},
        {"speed": (0.5, 1.5), "service_time": (1, 8), "operations.overtime_cost": (1, 6)},
        (1, 2, 3),
        lambda speed, service, price: RENT + DISTANCE + price * np.maximum(0, DISTANCE / speed + service - 14),
        25,
    ),
    "refills in steps": Case(
        {},
        {"growth": (0.8, 6), "distance_cost": (0.5, 2)},
        (1, 1),
        lambda growth, rate: RENT + DISTANCE * rate * np.ceil(DEMAND * growth / 10),
        32,
    ),
}


def one_customer(**settings: Any) -> tuple[lrpsim.Scenario, lrpsim.Design]:
    customers = {"id": ["A"], "x": [3], "y": [4], "demand": [DEMAND]}
    depots = {"id": ["D"], "x": [0], "y": [0], "capacity": [1000], "cost": [RENT]}
    scenario = lrpsim.load(customers, depots, **{"capacity": 10} | settings)
    return scenario, lrpsim.Design((lrpsim.OpenDepot("D", 1000),), (lrpsim.Route("D", ("A",)),))


def true_indices(case: Case, points: int = 120) -> dict[str, tuple[float, float]]:
    """Return each factor's first-order and total Sobol index by their definitions, with the midpoint rule."""
    axes = [low + (high - low) * (np.arange(points) + 0.5) / points for low, high in case.vary.values()]
    costs = case.cost(*np.meshgrid(*axes, indexing="ij"))
    found = {}
    for axis, name in enumerate(case.vary):
        means = np.moveaxis(costs, axis, 0).reshape(points, -1).mean(axis=1)
        found[name] = means.var() / costs.var(), costs.var(axis=axis).mean() / costs.var()
    return found


def grid_distance(case: Case, points: int) -> float:
    """Return the distance of the nearest point of a grid at which the cost exceeds the budget."""
    values = np.meshgrid(*(np.linspace(*ends, points) for ends in case.vary.values()), indexing="ij", sparse=True)
    triples = zip(values, case.planned, case.vary.values(), strict=True)
    squares = sum(((value - planned) / (high - low)) ** 2 for value, planned, (low, high) in triples)
    return float(np.sqrt(squares[case.cost(*values) > case.budget].min()))


def poisson_sum(chance: float, seed: int) -> tuple[lrpsim.Scenario, lrpsim.Design, float, float]:
    """Return a scenario, a design, a cost and the true chance of a day above it, which is near `chance`.

    Two Poisson demands are shipped at 1 a unit. The cost is one that days really have.
    """
    customers = {"id": ["A", "B"], "x": [3, 3], "y": [4, 4], "demand": [12, 18]}
    depots = {"id": ["D"], "x": [0], "y": [0], "capacity": [1000], "cost": [RENT]}
    scenario = lrpsim.load(customers, depots, capacity=1000, demand="poisson", unit_cost=1, seed=seed)
    design = lrpsim.Design((lrpsim.OpenDepot("D", 1000),), (lrpsim.Route("D", ("A", "B")),))
    units = float(stats.poisson.isf(chance, 30))
    return scenario, design, RENT + DISTANCE + units, float(stats.poisson.sf(units, 30))


def two_outages(chance: float, seed: int) -> tuple[lrpsim.Scenario, lrpsim.Design, float, float]:
    """Return the same for two depots that close independently. The order is lost only if both are closed."""
    customers = {"id": ["A"], "x": [3], "y": [4], "demand": [DEMAND]}
    depots = {"id": ["D", "E"], "x": [0, 0], "y": [0, 0], "capacity": [99, 99], "cost": [0, 0]}
    rules = {"outage_probability": chance**0.5, "outage_all_day": True, "lost_sale_cost": 1000}
    scenario = lrpsim.load(customers, depots, capacity=10, operations=rules, seed=seed)
    design = lrpsim.Design((lrpsim.OpenDepot("D", 99), lrpsim.OpenDepot("E", 99)), (lrpsim.Route("D", ("A",)),))
    return scenario, design, 1000, chance
