"""Tuzun's instances against PyVRP, one core each. PyVRP is given the depots that we opened, so it only has to route."""

from statistics import mean

import numpy as np
import pyvrp
from common import instance, price, search, side_by_side
from public import reference
from pyvrp.stop import MaxRuntime

import lrpsim

SECONDS = 10
SCALE = 10_000  # PyVRP needs whole numbers


def route_with_pyvrp(scenario: lrpsim.Scenario, depots: tuple[lrpsim.OpenDepot, ...]) -> lrpsim.Design:
    """Tuzun's depot capacities never bind, and the feasibility check would tell if they did."""
    own = scenario.instance
    nodes = np.array([*(own.depot_nodes[depot.id] for depot in depots), *range(len(own.customers))])
    distances = np.rint(SCALE * own.cost(nodes[:, None], nodes[None, :])).astype(np.int64)
    fixed, capacity = round(SCALE * own.vehicle_cost), [round(own.capacity * SCALE)]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in own.points[nodes].tolist()],
        clients=[pyvrp.Client(k, delivery=[round(c.demand * SCALE)]) for k, c in enumerate(own.customers, len(depots))],
        depots=[pyvrp.Depot(k) for k in range(len(depots))],
        vehicle_types=[pyvrp.VehicleType(30, capacity, k, k, fixed_cost=fixed) for k in range(len(depots))],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    routes = [
        lrpsim.Route(depots[route.start_depot()].id, tuple(own.customers[a.idx].id for a in route if a.is_client()))
        for route in pyvrp.solve(data, MaxRuntime(SECONDS), seed=0, collect_stats=False).best.routes()
    ]
    return lrpsim.Design(depots, tuple(routes))


def ratio(name: str) -> float:
    scenario = instance(name)
    ours = search(scenario, SECONDS, workers=1)
    costs = price(scenario, ours), price(scenario, route_with_pyvrp(scenario, ours.depots))
    print(f"{name:20} lrpsim {costs[0]:9.2f}  PyVRP {costs[1]:9.2f}  ratio {costs[0] / costs[1]:.4f}", flush=True)
    return costs[0] / costs[1]


if __name__ == "__main__":
    ratios = list(side_by_side(ratio, [row["file"] for row in reference("best-known.csv") if row["set"] == "tuzun"]))
    print(f"mean cost ratio {mean(ratios):.4f}, largest {max(ratios):.4f}")
