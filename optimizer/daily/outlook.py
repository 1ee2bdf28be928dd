"""Many days' orders without their routes: enough to rank sets of depots roughly, and to see how often goods run out."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.model.design import OpenDepot
from scenarios.routes.feasibility import exceeds
from scenarios.transforms.mornings import goods_at

Depots = tuple[OpenDepot, ...]
DepotSet = tuple[int, ...]
"""Depots by their positions among the scenario's depots, and without sizes."""

_SAMPLED_ORDERS = 2_000_000
_FEWEST_DAYS, _MOST_DAYS = 256, 4096
_GOLDEN_SECTION = (5**0.5 - 1) / 2
_MOST_GROUPS = 64
_MOST_TRADING_DEPOTS = 8  # with more depots, one depot's size is not traded against another's
_BORDER_SHARE = 0.5  # of the mean cost of serving a customer from another depot: those at the border move first


class Outlook:
    """A sample of days, and rough costs on them. `orders` has a row for each day, the lightest day first.

    In the rough costs, a customer counts with its order or its nominal pickup, whichever is larger.
    """

    def __init__(self, model: Model) -> None:
        scenario = model.scenario
        days = int(np.clip(_SAMPLED_ORDERS // len(scenario.nominal), _FEWEST_DAYS, _MOST_DAYS))
        drawn = sample(model.sampler, int(Stream.SELECTION), 0, days)
        self.orders = drawn.T[np.argsort(drawn.sum(axis=0), kind="stable")]
        pickups = scenario.ordering.nominal_pickups
        self._sizes = np.maximum(self.orders, pickups) if pickups.any() else self.orders
        self.volumes = np.maximum(self.orders.sum(axis=1), pickups.sum())
        self.losses = model.lost_sales
        self._scenario = scenario
        self._mean_demand = float(scenario.depot_demands.sum())
        self._ids = list(scenario.offers)
        self._offers = list(scenario.offers.values())
        self._costs: dict[int, Array] = {}
        self._groups: dict[DepotSet, tuple[Array, Array]] = {}

    def rank_of(self, day: int) -> int:
        """Return the row of `orders` for a race's day. Any first few days spread evenly from light to heavy."""
        return int((0.5 + day * _GOLDEN_SECTION) % 1 * len(self.orders))

    def shortfalls(self, depots: Depots) -> Array:
        """Return, per day, a lower bound on the quantity that the depots and the fleet cannot deliver."""
        scenario = self._scenario
        goods = np.array([goods_at(scenario, depot) for depot in depots])
        groups, captive_demands = self._captive_demands(self._set_of(depots))
        by_group = np.maximum(0.0, captive_demands - groups @ goods)
        of_single_depots = by_group[:, groups.sum(axis=1) == 1].sum(axis=1)
        pools = (pool for pool in scenario.fleet if pool.depot in (None, *dict(depots)))
        fleet_capacity = scenario.instance.trips * sum(pool.number * pool.capacity for pool in pools)
        return np.max([by_group.max(axis=1), of_single_depots, self.volumes - fleet_capacity], axis=0)

    def _captive_demands(self, depots: DepotSet) -> tuple[Array, Array]:
        """Return groups of these depots as boolean rows, and per day the demand that only each group may serve."""
        if depots not in self._groups:
            allowed = np.isfinite([self._unit_costs(depot) for depot in depots]).T
            groups = np.unique(np.vstack([allowed[allowed.any(axis=1)], np.ones(len(depots), bool)]), axis=0)
            groups = np.vstack([groups[:-1][:_MOST_GROUPS], groups[-1]])
            is_captive = ~(allowed[:, None, :] & ~groups).any(axis=2) & allowed.any(axis=1, keepdims=True)
            self._groups[depots] = groups, self._sizes @ is_captive
        return self._groups[depots]

    def guesses(self, depots: Depots) -> Array:
        """Return a rough cost per day: lost sales, each unit's share of a full trip, and the longest round trip."""
        numbers = self._set_of(depots)
        unit_costs = np.nan_to_num(np.min([self._unit_costs(depot) for depot in numbers], axis=0), posinf=0)
        trip_costs = np.nan_to_num(np.min([self._trip_costs(depot) for depot in numbers], axis=0), posinf=0)
        longest_trips = ((self._sizes > 0) * trip_costs).max(axis=1)
        return self.losses.estimate(self.shortfalls(depots)) + self._sizes @ unit_costs + longest_trips

    def estimate(self, depots: DepotSet) -> float:
        """Return a rough daily cost, with each depot's largest size at its lowest price.

        The cost is infinite if the depots cannot hold the mean demand, or if none may serve some customer.
        """
        largest = self._at_largest(depots)
        is_barred = np.isinf([self._unit_costs(depot) for depot in depots]).all(axis=0) & (
            self._scenario.depot_demands > 0
        )
        if is_barred.any() or not self._hold_mean_demand(largest):
            return math.inf
        opening = sum(min(size.cost for size in self._offers[depot]) for depot in depots)
        return float(self.guesses(largest).mean() + opening)

    def sized(self, depots: DepotSet) -> Depots:
        """Choose the sizes that best weigh opening costs against lost sales and against serving from farther away."""
        scenario = self._scenario
        unit_costs = np.array([self._unit_costs(depot) for depot in depots])
        moving_cost = self._moving_cost(unit_costs)
        cheapest_depots = unit_costs.argmin(axis=0)
        loads = self._sizes @ (cheapest_depots[:, None] == np.arange(len(depots)))

        def cost(choice: Depots) -> float:
            goods = np.array([goods_at(scenario, depot) for depot in choice])
            shortfalls = self.shortfalls(choice)
            overflows = np.maximum(0.0, loads - goods).sum(axis=1)
            moved = np.maximum(0.0, overflows - shortfalls)
            opening = sum(min(s.cost for s in scenario.offers[id_] if s.capacity == size) for id_, size in choice)
            return opening + float((self.losses.estimate(shortfalls) + moving_cost * moved).mean())

        best = self._at_largest(depots)
        while (better := min([best, *self.resized(best)], key=cost)) != best:
            best = better
        return best

    def _moving_cost(self, unit_costs: Array) -> float:
        """Estimate the extra cost of a unit that its cheapest depot cannot supply. `unit_costs` has a row per depot."""
        unit_loss = self.losses.per_unit
        ranked = np.sort(np.nan_to_num(unit_costs, posinf=1e300), axis=0)
        second_cheapest = ranked[min(1, len(ranked) - 1)]
        extra = np.minimum(second_cheapest - ranked[0], unit_loss)
        return _BORDER_SHARE * float(extra @ self._scenario.depot_demands) / max(self._mean_demand, 1e-9)

    def resized(self, depots: Depots) -> Iterator[Depots]:
        """Yield the depots with one a size larger or smaller, or one of each, if they hold the mean demand."""
        moves = [{k: step} for k in range(len(depots)) for step in (-1, 1)]
        if len(depots) <= _MOST_TRADING_DEPOTS:
            moves += [{larger: 1, smaller: -1} for larger, smaller in permutations(range(len(depots)), 2)]
        for move in moves:
            changed = tuple(self._stepped(depot, move[k]) if k in move else depot for k, depot in enumerate(depots))
            if all(changed[k] != depots[k] for k in move) and self._hold_mean_demand(changed):
                yield changed

    def _stepped(self, depot: OpenDepot, step: int) -> OpenDepot:
        """Return the depot with the next size up (1) or down (-1), or with the last size in that direction."""
        sizes = sorted({size.capacity for size in self._scenario.offers[depot.id]})
        present = int(np.searchsorted(sizes, depot.size * (1 - 1e-6)))
        return depot._replace(size=sizes[min(len(sizes) - 1, max(0, present + step))])

    def _set_of(self, depots: Depots) -> DepotSet:
        return tuple(self._ids.index(depot.id) for depot in depots)

    def _at_largest(self, depots: DepotSet) -> Depots:
        return tuple(OpenDepot(self._ids[depot], self._offers[depot][-1].capacity) for depot in depots)

    def _hold_mean_demand(self, depots: Depots) -> bool:
        return not exceeds(self._mean_demand, sum(depot.size for depot in depots))

    def _unit_costs(self, depot: int) -> Array:
        return self._costs_from(depot)[0]

    def _trip_costs(self, depot: int) -> Array:
        return self._costs_from(depot)[1]

    def _costs_from(self, depot: int) -> Array:
        """Return, per customer, the cost of a unit and of a round trip in the cheapest vehicle that may visit it."""
        if depot not in self._costs:
            scenario = self._scenario
            instance = scenario.instance
            id_ = self._ids[depot]
            home = np.array([instance.depot_nodes[id_]])
            customers = np.arange(len(instance.customers))
            distance = instance.distance(home, customers) + instance.distance(customers, home)
            time = scenario.timing.travel_time(home, customers) + scenario.timing.travel_time(customers, home)
            costs = np.full((2, len(customers)), math.inf)
            for pool in (pool for pool in scenario.fleet if pool.depot in (None, id_)):
                trip_cost = pool.distance_cost * distance + pool.time_cost * pool.pace * time
                unit_cost = trip_cost / instance.holds(pool.capacity, pool.max_volume) + scenario.sites.unit_costs[id_]
                barred = scenario.access.for_type(pool.id) | scenario.access.for_depot(id_)
                costs = np.minimum(costs, np.where(barred, math.inf, [unit_cost, trip_cost]))
            self._costs[depot] = costs
        return self._costs[depot]
