"""Rough estimates of how much a fleet can carry from each depot, and at what cost. They serve for choosing depots."""

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.arrays import order_sizes
from scenarios.model.fleet import Pool
from scenarios.model.scenario import Scenario

_ROUND_TRIP_SHARE = 0.7  # of max_distance, which the round trip to one customer may take on a route with several stops
_SAMPLED_CUSTOMERS = 200
_REUSED_SHARE = 0.7  # of the room that the best order of deliveries and pickups would gain


class Haulage:
    """Estimates for a typical customer and a typical route. Depots are counted from 0.

    `has_types` says whether the fleet has several vehicle types.
    """

    def __init__(self, scenario: Scenario) -> None:
        instance = scenario.instance
        n = len(scenario.nominal)
        sample = np.arange(n)[:: 1 + n // _SAMPLED_CUSTOMERS, None]
        distances = instance.distance(sample, sample.T)
        times = scenario.timing.travel_time(sample, sample.T)
        to_nearest_depot = instance.distance(sample, np.arange(n, len(instance.places))).min(axis=1)
        to_nearest_customer = np.sort(times, axis=1)[:, :2].max(axis=1)
        self._scenario = scenario
        self._time_per_distance = float(times.sum() / (distances.sum() or 1.0))
        # Legs shrink with the square root of the customers' density, which is lower in the sample.
        self._leg_time = float(to_nearest_customer.mean() * (len(sample) / n) ** 0.5)
        self._service_time = float(scenario.timing.service_times.mean())
        orders = order_sizes(scenario)
        self._total_volume = float(orders @ instance.unit_volume)
        self._total_demand = float(orders.sum())
        # A pickup may take the room of an earlier customer's delivery, so a trip's orders can exceed the vehicle.
        one_way = max(float(scenario.nominal.sum()), float(scenario.ordering.nominal_pickups.sum()))
        self._reuse = 1 + _REUSED_SHARE * (self._total_demand / one_way - 1) if one_way else 1.0

        route_length = 4 * float(to_nearest_depot.mean())
        self._pools = sorted(scenario.fleet, key=lambda pool: self._unit_price(pool, route_length))  # cheapest first
        self._pool_loads = np.array([pool.number * self._day_load(pool) for pool in self._pools])
        ids = np.array(list(scenario.offers), object)
        by_pool = [np.full(len(ids), pool.depot is None) | (ids == pool.depot) for pool in self._pools]
        self._can_start = np.array(by_pool).T  # by depot and pool
        self._largest_sizes = np.array([offers[-1].capacity for offers in scenario.offers.values()])
        self.has_types = len({pool.id for pool in self._pools}) > 1

    def distance_cost(self, pool: Pool) -> float:
        """Return the cost of a unit of a round trip, including the wage. An open route drives half of it."""
        driven_share = 1.0 if pool.return_to_depot else 0.5
        return driven_share * (pool.distance_cost + pool.time_cost * pool.pace * self._time_per_distance)

    def trip_load(self, pool: Pool) -> float:
        """Return what one trip can carry, within the vehicle's capacity, its volume and its working day."""
        by_volume = pool.max_volume * self._total_demand / self._total_volume if self._total_volume else np.inf
        by_room = self._reuse * self._scenario.capacities.limit_of(min(pool.capacity, by_volume))
        return max(1e-9, min(by_room, self._load_by_stops(pool)))

    def _load_by_stops(self, pool: Pool) -> float:
        """Return the load of as many stops as `max_stops`, `max_duration` and the vehicle's hours allow in a day."""
        mean_demand = self._total_demand / len(self._scenario.nominal) or 1e-9
        time_per_stop = self._service_time + pool.service_time_per_unit * mean_demand + pool.pace * self._leg_time
        longest_day = min(pool.max_duration, pool.latest - pool.earliest)
        return mean_demand * max(1.0, min(pool.max_stops, longest_day / max(time_per_stop, 1e-300)))

    def _day_load(self, pool: Pool) -> float:
        return min(self._scenario.instance.trips * self.trip_load(pool), self._load_by_stops(pool))

    def _unit_price(self, pool: Pool, length: Array | float) -> Array | float:
        """Return the cost of carrying one unit on a trip of this length, with its share of the vehicle's fixed cost."""
        return pool.cost / self._day_load(pool) + self.distance_cost(pool) * length / self.trip_load(pool)

    def usual_vehicle(self) -> Pool:
        """Return the vehicle type that carries the most, if the types that are cheapest per unit are filled first."""
        carried_by_type: dict[str | None, float] = {}
        remaining = self._total_demand
        for pool, pool_load in zip(self._pools, self._pool_loads.tolist(), strict=True):
            carried = min(remaining, pool_load)
            carried_by_type[pool.id] = carried_by_type.get(pool.id, 0) + carried
            remaining -= carried
        return max(self._pools, key=lambda pool: carried_by_type[pool.id])

    def rooms(self, fill: float) -> Array:
        """Return, by depot, what its vehicles carry in a day if they are filled to the share `fill`.

        The share is raised if it would hardly cover the demand. It exceeds 1 only if these estimates are too low.
        """
        carried = np.where(self._can_start, self._pool_loads, 0).sum(axis=1)
        needed_fill = self._total_demand / self._pool_loads.sum()
        return carried * max(fill, (1 + needed_fill) / 2 if needed_fill <= 1 else 1.05 * needed_fill)

    def gains_room_beyond(self, fill: float) -> bool:
        """Return whether some depot could ship more if its vehicles were filled beyond the share `fill`."""
        with_full_vehicles = np.minimum(self.rooms(1.0), self._largest_sizes.clip(None, self._total_demand))
        return bool((self.rooms(fill) < with_full_vehicles).any())

    def unit_prices(self, depots: Array, lengths: Array) -> Array:
        """Return the cost of carrying one unit from each depot on a round trip of each length. The arrays broadcast.

        The depot's load goes to its cheapest vehicles first. What none can carry costs the highest of their prices.
        """
        depots, lengths = np.broadcast_arrays(depots, lengths)
        depot_loads = np.clip(self._largest_sizes, 1e-9, max(self._total_demand, 1e-9))[depots]
        remaining_share = np.ones(lengths.shape)
        prices = np.zeros(lengths.shape)
        highest_prices = np.zeros(lengths.shape)
        for number, pool in enumerate(self._pools):
            here = self._can_start[depots, number]
            price = self._unit_price(pool, lengths[here])
            share = np.minimum(remaining_share[here], self._pool_loads[number] / depot_loads[here])
            share[lengths[here] > _ROUND_TRIP_SHARE * pool.max_distance] = 0
            prices[here] += share * price
            remaining_share[here] -= share
            highest_prices[here] = np.maximum(highest_prices[here], price)
        return prices + remaining_share * highest_prices
