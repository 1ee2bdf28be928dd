"""What practitioners do: depots by a facility-location MILP, routes by PyVRP, and a safety stock. Needs pyvrp."""

from collections.abc import Iterator

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy import optimize, sparse

import lrpsim

STOCKS = (0.1, 0.0, 0.05, 0.15, 0.2)
SCALE = 1000  # PyVRP needs whole numbers


def search(scenario: lrpsim.Scenario, task: lrpsim.Task) -> Iterator[lrpsim.Design]:
    depots, homes = locate(scenario, task)
    for done, stock in enumerate(STOCKS):
        seconds = min(task.time_left, 60) / (len(STOCKS) - done) / len(depots)
        routes = (route for depot in depots for route in drive(scenario, task, depot.id, homes, stock, seconds))
        yield lrpsim.Design(depots, tuple(routes), stock)


def locate(scenario: lrpsim.Scenario, task: lrpsim.Task) -> tuple[tuple[lrpsim.OpenDepot, ...], np.ndarray]:
    """Each customer pays for its share of a full vehicle's trip. A variable per depot and customer, then per size."""
    demands, ids = scenario.nominal, list(scenario.offers)
    n, m, offers = len(demands), len(ids), [(k, *size) for k, id_ in enumerate(ids) for size in scenario.offers[id_]]
    site, size, fee = np.array(offers).T
    owns = sparse.csr_array(np.arange(m)[:, None] == site, dtype=float)
    trips = (task.costs[n:, :n] + task.costs[:n, n:].T) * demands / scenario.instance.capacity
    rows = [
        [sparse.kron(np.ones((1, m)), sparse.eye(n)), None],
        [sparse.kron(sparse.eye(m), demands[None]), -owns * size],
        [None, owns],
    ]
    limits = optimize.LinearConstraint(
        sparse.bmat(rows), np.r_[np.ones(n), np.full(2 * m, -np.inf)], np.r_[np.ones(n), np.zeros(m), np.ones(m)]
    )
    chosen = (
        optimize.milp(
            np.r_[trips.ravel(), fee],
            constraints=limits,
            integrality=1,
            bounds=(0, 1),
            options={"time_limit": min(task.time_left, 60) / 3},
        ).x
        > 0.5
    )
    depots = tuple(
        lrpsim.OpenDepot(ids[k], capacity) for (k, capacity, _), on in zip(offers, chosen[m * n :], strict=True) if on
    )
    return depots, np.array(ids)[chosen[: m * n].reshape(m, n).argmax(axis=0)]


def drive(
    scenario: lrpsim.Scenario, task: lrpsim.Task, depot: str, homes: np.ndarray, stock: float, seconds: float
) -> Iterator[lrpsim.Route]:
    """On nominal times, within the windows and the shift."""
    own, served = scenario.instance, np.flatnonzero(homes == depot)
    nodes, rules = np.r_[own.depot_nodes[depot], served], scenario.operations

    def whole(values: np.ndarray | float) -> np.ndarray:
        return np.rint(SCALE * np.minimum(values, 1e7)).astype(np.int64)

    hours, loads = (
        whole(scenario.timing.hours[served]).tolist(),
        np.ceil(SCALE * scenario.nominal[served]).astype(int).tolist(),
    )
    vehicles = pyvrp.VehicleType(
        max(1, len(served)),
        [int(SCALE * own.capacity * (1 - stock))],
        fixed_cost=int(whole(own.vehicle_cost)),
        tw_early=int(whole(rules.loading_time)),
        tw_late=int(whole(rules.shift_length or np.inf)),
    )
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in own.points[nodes].tolist()],
        [
            pyvrp.Client(k, [load], service_duration=h[2], tw_early=h[0], tw_late=h[1])
            for k, (load, h) in enumerate(zip(loads, hours, strict=True), 1)
        ],
        [pyvrp.Depot(0)],
        [vehicles],
        [whole(task.costs[np.ix_(nodes, nodes)])],
        [whole(scenario.timing.travel_time(nodes[:, None], nodes))],
    )
    for route in pyvrp.solve(data, MaxRuntime(seconds), seed=task.seed, collect_stats=False).best.routes():
        yield lrpsim.Route(depot, tuple(own.customers[served[stop.idx]].id for stop in route if stop.is_client()))
