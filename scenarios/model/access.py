"""Access restrictions: the vehicle types that a customer allows, its own depot, and the depots' radii."""

from functools import cached_property

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Route
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE, Instance


class Access:
    """Each array goes by customer, and is true where that one is barred."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._by_type = instance, dict[str | None, Array]()
        self._by_radius: dict[str, Array] = {}

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the kinds of restriction that the instance states."""
        instance = self._instance
        stated = {
            "allowed_vehicles": bool(instance.vehicles) and any(c.allowed_vehicles for c in instance.customers),
            "a depot's radius": any(depot.radius for depot in instance.depots),
            "a customer's depot": bool((self.tied_to >= 0).any()),
        }
        return tuple(name for name, is_stated in stated.items() if is_stated)

    @cached_property
    def tied_to(self) -> Array:
        """The node of the depot that each customer is tied to, or -1."""
        nodes = self._instance.depot_nodes
        return np.array([-1 if c.depot is None else nodes[c.depot] for c in self._instance.customers])

    def for_type(self, vehicle: str | None) -> Array:
        if vehicle not in self._by_type:
            lists = (c.allowed_vehicles if self._instance.vehicles else None for c in self._instance.customers)
            self._by_type[vehicle] = np.array([bool(allowed and vehicle not in allowed) for allowed in lists])
        return self._by_type[vehicle]

    def for_depot(self, depot: str) -> Array:
        return self._tied_elsewhere(depot) | self._too_far(depot)

    def for_pool(self, pool: Pool) -> Array:
        """Return which customers bar the pool's vehicles, by their type and by the pool's depot if it has one."""
        return self.for_type(pool.id) if pool.depot is None else self.for_type(pool.id) | self.for_depot(pool.depot)

    def _tied_elsewhere(self, depot: str) -> Array:
        return (self.tied_to >= 0) & (self.tied_to != self._instance.depot_nodes[depot])

    def _too_far(self, depot: str) -> Array:
        if depot not in self._by_radius:  # a search asks for every route that it tries
            self._by_radius[depot] = self._beyond_radius(depot)
        return self._by_radius[depot]

    def _beyond_radius(self, depot: str) -> Array:
        instance, everyone = self._instance, np.arange(len(self.tied_to))
        node = instance.depot_nodes[depot]
        if (radius := instance.depots[node - len(everyone)].radius) is None:
            return np.zeros(len(everyone), bool)
        return instance.distance(np.array([node]), everyone) > radius * (1 + TOLERANCE)

    def barred_on(self, route: Route) -> dict[str, list[str]]:
        """Return the customers that the route may not visit, grouped by the reason in words."""
        if not self.rules:
            return {}
        nodes, vehicle = self._instance.customer_nodes, self._instance.vehicle_types[route.vehicle].id
        reasons = {
            f"who do not allow a {vehicle!r}": self.for_type(vehicle),
            f"who are tied to another depot than {route.depot!r}": self._tied_elsewhere(route.depot),
            f"beyond the radius of depot {route.depot!r}": self._too_far(route.depot),
        }
        found = {reason: [id_ for id_ in route.customers if barred[nodes[id_]]] for reason, barred in reasons.items()}
        return {reason: ids for reason, ids in found.items() if ids}
