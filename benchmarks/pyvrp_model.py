"""A deterministic scenario as PyVRP's data, and its routes in both directions.

A customer with several time windows becomes a group of clients, of which exactly one is visited. An open route ends at
a further depot, which every place reaches at no cost. A vehicle type without a depot starts at the first depot.
"""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import lrpsim
from des.mean_day import timetables

_NEVER = 1e9


def scale_of(scenario: lrpsim.Scenario) -> int:
    """Return the factor on distances, times and loads, since PyVRP needs whole numbers."""
    travel = scenario.instance.travel
    if travel.distances is not None and not (travel.distances % 1).any() and scenario.traits.route_rules:
        return 1
    return 10 if travel.rounding == "dimacs" else 1000


def verdict(scenario: lrpsim.Scenario, solution: pyvrp.Solution) -> str:
    """Return what PyVRP says of a solution."""
    if not solution.is_feasible():
        return f"INFEASIBLE, time warp {solution.time_warp()}, excess load {solution.excess_load()}"
    return f"feasible at {pyvrp.CostEvaluator([0], 0, 0).cost(solution) / scale_of(scenario):.2f}"


class PeerModel:
    """PyVRP has one speed for the whole day, which is `speed_factor` times the scenario's."""

    def __init__(self, scenario: lrpsim.Scenario, speed_factor: float = 1.0) -> None:
        own = scenario.instance
        self.scenario = scenario
        self.scale = scale_of(scenario)
        self._visits = [(node, window) for node in range(len(own.customers)) for window in self._windows(node)]
        nodes = np.arange(len(own.places))
        distances = np.pad(own.distance(nodes[:, None], nodes), (0, 1))
        times = np.pad(scenario.timing.travel_time(nodes[:, None], nodes), (0, 1)) / speed_factor
        depots = [*own.depot_nodes.values(), *[len(nodes)] * own.has_open_routes]
        clients, groups = self._clients()
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(x, y) for x, y in (*own.points.tolist(), (0, 0))],
            clients=clients,
            depots=[pyvrp.Depot(node) for node in depots],
            vehicle_types=[self._vehicle_type(number) for number in range(len(own.fleet))],
            distance_matrices=[np.rint(self.scale * distances).astype(np.int64)],
            duration_matrices=[np.ceil(self.scale * times - 1e-6).astype(np.int64)],
            groups=groups,
        )

    def _scaled(self, value: float) -> int:
        return round(self.scale * min(value, _NEVER))

    def _windows(self, node: int) -> tuple[tuple[float, float], ...]:
        return self.scenario.instance.customers[node].time_windows or (tuple(self.scenario.timing.hours[node, :2]),)

    def _clients(self) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
        clients = []
        members: dict[int, list[int]] = {}
        for number, (node, (earliest, latest)) in enumerate(self._visits):
            customer = self.scenario.instance.customers[node]
            if customer.time_windows:
                members.setdefault(node, []).append(number)
            client = pyvrp.Client(
                node,
                delivery=[self._scaled(customer.demand)],
                pickup=[self._scaled(customer.pickup)],
                service_duration=self._scaled(self.scenario.timing.hours[node, 2]),
                tw_early=self._scaled(earliest),
                tw_late=self._scaled(latest),
                required=not customer.time_windows,
                group=len(members) - 1 if customer.time_windows else None,
            )
            clients.append(client)
        return clients, [pyvrp.ClientGroup(numbers) for numbers in members.values()]

    def _vehicle_type(self, number: int) -> pyvrp.VehicleType:
        """Its name lists its vehicles' numbers, by which PyVRP reads a `solution.sol`."""
        own = self.scenario.instance
        pool = own.fleet[number]
        n = len(own.customers)
        home = own.depot_nodes.get(pool.depot, n)
        opens, closes, _ = self.scenario.timing.hours[home]
        count = int(min(pool.number, n))
        return pyvrp.VehicleType(
            count,
            [self._scaled(pool.capacity)],
            start_depot=home - n,
            end_depot=home - n if pool.return_to_depot else len(own.depots),
            fixed_cost=self._scaled(pool.cost),
            tw_early=self._scaled(max(opens, pool.earliest)),
            tw_late=self._scaled(min(closes, pool.latest) if pool.return_to_depot else pool.latest),
            shift_duration=self._scaled(pool.max_duration),
            max_distance=self._scaled(pool.max_distance),
            name=",".join(map(str, range(number * count, (number + 1) * count))),
        )

    def solve(self, seconds: float) -> tuple[float, lrpsim.Design]:
        """Return PyVRP's cost, which is infinite if it found nothing feasible, and its design."""
        own = self.scenario.instance
        result = pyvrp.solve(self.data, MaxRuntime(seconds), seed=0, collect_stats=False)
        routes = []
        for route in result.best.routes():
            stops = tuple(own.customers[self._visits[stop.idx][0]].id for stop in route if stop.is_client())
            routes.append(lrpsim.Route(own.depots[route.start_depot()].id, stops, own.fleet[route.vehicle_type()].id))
        depots = tuple(lrpsim.OpenDepot(depot.id, depot.sizes[-1].capacity) for depot in own.depots)
        return result.cost() / self.scale, lrpsim.Design(depots, tuple(routes))

    def solution(self, design: lrpsim.Design) -> pyvrp.Solution:
        """Return a design of single trips as PyVRP's solution."""
        types = [pool.id for pool in self.scenario.fleet]
        vehicles = self.scenario.instance.vehicle_types
        routes = []
        for route, timetable in zip(design.routes, timetables(self.scenario, design), strict=True):
            clients = list(map(self._client_at, route.customers, timetable.arrivals))
            routes.append(pyvrp.Route(self.data, clients, types.index(vehicles[route.vehicle].id)))
        return pyvrp.Solution(self.data, routes)

    def _client_at(self, customer: str, arrival: float) -> int:
        """Return the client for the customer's first time window that is not over on arrival, or else for its last."""
        node = self.scenario.instance.customer_nodes[customer]
        clients = [number for number, visit in enumerate(self._visits) if visit[0] == node]
        return next((number for number in clients if arrival <= self._visits[number][1][1] + 1e-6), clients[-1])
