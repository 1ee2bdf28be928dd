"""What is known before a day begins. It is worked out once for all days of a design, and only when it is asked for."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType

from des.itinerary import Itinerary
from des.model import Model
from des.processes.dispatch.relinking import Relinker
from des.processes.dispatch.sights import CustomerState, DepotId, Distribution, VehicleTerms
from des.processes.stops import Legs, RoutePlan
from scenarios.errors import InputError, suggestion
from scenarios.model.instance import Customer

_NOTHING = Distribution(0.0, 0.0, (0.0, 0.0), (0.0, 1.0))


class Facts:
    """The customers, the access restrictions and the vehicles' terms of one itinerary."""

    def __init__(self, itinerary: Itinerary, legs: Legs) -> None:
        self.itinerary = itinerary
        self.scenario = itinerary.model.scenario
        self.relinker = Relinker(itinerary, legs)
        self.ids = [customer.id for customer in self.scenario.instance.customers]
        self.expected_by_node: list[float] = self.scenario.ordering.expected.tolist()
        self.depot_ids = {depot.id: DepotId(depot.id) for depot in itinerary.design.depots}
        self._customer_nodes = self.scenario.instance.customer_nodes
        self._depot_nodes = self.scenario.instance.depot_nodes
        self._barred: dict[tuple[str | None, str], list[bool]] = {}

    @cached_property
    def expected(self) -> Mapping[str, float]:
        return MappingProxyType(dict(zip(self.ids, self.expected_by_node, strict=True)))

    @cached_property
    def split_customers(self) -> set[str]:
        stops = Counter(self.itinerary.customers.tolist())
        return {self.ids[node] for node, count in stops.items() if count > 1}

    @cached_property
    def customers(self) -> Mapping[str, CustomerState]:
        scenario = self.scenario
        model = self.itinerary.model
        demands = _distributions(model, scenario.ordering.expected.tolist())
        pickups = [_NOTHING] * len(demands)
        if scenario.instance.has_pickups:
            pickups = _distributions(model.mirror, scenario.ordering.expected_pickups.tolist())
        customers = {
            customer.id: CustomerState(
                id=customer.id,
                x=customer.x,
                y=customer.y,
                time_windows=_windows_of(customer),
                service_time=float(scenario.timing.service_times[node]),
                demand=demands[node],
                pickup=pickups[node],
                volume_per_unit=float(scenario.instance.unit_volume[node]),
            )
            for node, customer in enumerate(scenario.instance.customers)
        }
        return MappingProxyType(customers)

    def barred_for(self, route: RoutePlan) -> list[bool]:
        """Return, by node, whether access restrictions keep this route's vehicle from a customer."""
        key = route.type.id, route.depot
        if key not in self._barred:
            access = self.scenario.access
            self._barred[key] = (access.for_type(route.type.id) | access.for_depot(route.depot)).tolist()
        return self._barred[key]

    def terms_of(self, route: RoutePlan) -> VehicleTerms:
        pool = route.type
        closing = route.limits.get("closing", math.inf)
        return VehicleTerms(
            id=pool.id,
            distance_cost=pool.distance_cost,
            time_cost=pool.time_cost,
            service_time_per_unit=pool.service_time_per_unit,
            max_volume=pool.max_volume,
            max_distance=pool.max_distance,
            max_stops=pool.max_stops,
            latest=min(closing, route.start + pool.max_duration),
            overtime_from=min(closing, route.start + route.limits.get("shift_length", math.inf)),
            return_to_depot=pool.return_to_depot,
        )

    def node_of(self, place: str) -> int:
        """Return the node of a customer or a depot. Raises InputError if there is no place with that id."""
        if type(place) is not DepotId and place in self._customer_nodes:
            return self._customer_nodes[place]
        if place in self._depot_nodes:
            return self._depot_nodes[place]
        hint = suggestion(str(place), [*self.ids, *self._depot_nodes]) or ". Give an id as text."
        raise InputError(f"There is no customer or depot with the id {place!r}{hint}")

    def customer_node(self, customer: str) -> int:
        """Return a customer's node. Raises InputError if there is no customer with that id."""
        if customer not in self._customer_nodes:
            hint = suggestion(str(customer), self.ids) or ". Give an id as text."
            raise InputError(f"There is no customer with the id {customer!r}{hint}")
        return self._customer_nodes[customer]


def _windows_of(customer: Customer) -> tuple[tuple[float, float], ...]:
    only_window = customer.earliest or 0.0, math.inf if customer.latest is None else customer.latest
    return tuple(customer.time_windows) or (only_window,)


def _distributions(model: Model, means: list[float]) -> list[Distribution]:
    """Return each customer's distribution. Customers with the same kind of demand share its points."""
    outlook = model.outlook
    points: dict[int, tuple[tuple[float, ...], tuple[float, ...]]] = {}
    distributions = []
    for mean, (first, end, variance) in zip(means, outlook.stops[["first", "end", "variance"]].tolist(), strict=True):
        if first not in points:
            points[first] = tuple(outlook.values[first:end].tolist()), tuple(outlook.levels[first:end].tolist())
        distributions.append(Distribution(mean, math.sqrt(variance), *points[first]))
    return distributions
