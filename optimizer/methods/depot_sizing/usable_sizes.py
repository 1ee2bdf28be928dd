"""How large a load of routes a depot of each size can take.

The annealers know one load for each customer. So they search a stand-in scenario whose depots differ from the real
ones. They are smaller by the margin that a busy day needs. With a credibility, they are also converted from the room
that customers take in a depot to the room that they take in a vehicle.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from des.busy_days import busy_days_of, required_sizes
from lrpsim_jit import Array
from scenarios.model.design import Design, OpenDepot
from scenarios.model.instance import UNLIMITED, Size
from scenarios.model.scenario import Scenario
from scenarios.model.variants import as_planned
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads, trip_loads

_SHARES_OF_DEMAND = np.linspace(0, 1, 513) ** 2  # the loads between which the margins are interpolated
_SAFETY = 1.03  # on the margins, since the next design gives each depot somewhat different customers
_RATIO_SAFETY = 0.5  # standard errors of a ratio, for the same reason
_MOST_RATIO = 1000.0


class _BusyDayMargins:
    """Estimates a depot's margin for a busy day as a number of standard deviations of its daily shipments.

    All depots begin with the number that the whole network needs. `learn` replaces it by the number that a depot needs
    for its customers in a real design. `busy_total` is the busy-day load of all customers together.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._total = float(scenario.depot_demands.sum())
        days = busy_days_of(scenario)
        totals = []
        own_variance = 0.0
        for orders in days.blocks():
            totals.append(orders.sum(axis=0))
            own_variance += float(np.square(orders - scenario.depot_demands[:, None]).sum()) / days.count
        daily_totals = np.concatenate(totals)
        self.busy_total = days.busy_load(daily_totals)
        self._own_variance = own_variance
        self._common_variance = max(0.0, float(daily_totals.var()) - own_variance)
        self._deviations = dict.fromkeys(scenario.offers, self._deviations_of(self._total, self.busy_total))

    def _standard_deviation(self, loads: Array | float) -> Array:
        """Estimate the spread of a depot's shipments from its share of all demand."""
        shares = np.asarray(loads) / max(self._total, 1e-300)
        return np.sqrt(self._own_variance * shares + self._common_variance * shares**2)

    def _deviations_of(self, load: float, busy_load: float) -> float:
        return max(0.0, busy_load - load) / max(float(self._standard_deviation(load)), 1e-300)

    def learn(self, design: Design) -> None:
        """Measure the margins of the design's depots. The other depots get the mean of those."""
        loads = depot_loads(self._scenario, design.routes)
        required = required_sizes(self._scenario, design.routes)
        measured = {depot: self._deviations_of(load, required[depot]) for depot, load in loads.items() if load > 0}
        if measured:
            mean = float(np.average(list(measured.values()), weights=[loads[depot] for depot in measured]))
            self._deviations = dict.fromkeys(self._deviations, mean) | measured

    def margin(self, depot: str, capacity: float, strictness: float) -> float:
        """Return the part of a size that must stay free on an average day."""
        loads = self._total * _SHARES_OF_DEMAND
        margins = strictness * _SAFETY * self._deviations[depot] * self._standard_deviation(loads)
        return float(np.interp(capacity, loads + margins, margins))


class _Ratios:
    """Estimates the ratio of a depot's load by `route_demands` to its load by `depot_demands`.

    All depots begin with the ratio of the whole network. `learn` replaces it by the ratio in a real design.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        on_routes = scenario.route_demands
        in_depots = scenario.depot_demands
        self._total = max(float(in_depots.sum()), 1e-300)
        self._overall = float(on_routes.sum()) / self._total if in_depots.any() and on_routes.any() else _MOST_RATIO
        self._deviation = float(np.linalg.norm(on_routes - self._overall * in_depots))
        self.are_alike = self._deviation <= 1e-12 * self._total
        """Whether all customers have the same ratio."""
        highest = (on_routes / np.maximum(in_depots, 1e-12 * self._total)).max()
        self._loosest = float(np.clip(highest, self._overall, _MOST_RATIO * self._overall))
        self._ratios = dict.fromkeys(scenario.offers, self._overall)

    def learn(self, design: Design) -> None:
        if self.are_alike:
            return
        on_routes = defaultdict[str, float](float)
        for route, loads in zip(design.routes, trip_loads(self._scenario, design.routes), strict=True):
            on_routes[route.depot] += sum(loads)
        for depot, load in depot_loads(self._scenario, design.routes).items():
            if load > 0 and on_routes[depot] > 0:
                self._ratios[depot] = on_routes[depot] / load

    def converted(self, depot: str, room: float, strictness: float) -> float:
        """Return the load of routes that fits into this room. At a `strictness` of 0, any feasible load fits."""
        sampling_error = self._deviation * math.sqrt(min(1.0, room / self._total))
        cautious = room * self._ratios[depot] - _RATIO_SAFETY * sampling_error
        return strictness * cautious + (1 - strictness) * room * self._loosest


class UsableSizes:
    """Makes the stand-ins, and learns from their designs.

    `required_total` is the size that one depot would need for all customers. If `is_exact`, the stand-in of
    strictness 0 has exactly the scenario's feasible designs.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._margins = _BusyDayMargins(scenario) if scenario.sizes_for_busy_days else None
        self._ratios = _Ratios(scenario) if scenario.plans_by_credibility else None
        self.required_total = self._margins.busy_total if self._margins else float(scenario.depot_demands.sum())
        self.is_exact = self._margins is None and (self._ratios is None or self._ratios.are_alike)

    def learn(self, design: Design) -> None:
        for estimate in (self._margins, self._ratios):
            if estimate:
                estimate.learn(design)

    def stand_in(self, strictness: float) -> Scenario:
        """Return the scenario with its usable sizes. A `strictness` of 0 rules out no feasible design."""
        scenario = self._scenario
        depots = []
        for depot in scenario.instance.depots:
            sizes = (Size(self._usable(depot.id, size, strictness), cost) for size, cost in scenario.offers[depot.id])
            depots.append(replace(depot, sizes=tuple(sizes)))
        searched = as_planned(scenario) if scenario.plans_by_credibility else scenario
        instance = replace(searched.instance, depots=tuple(depots))
        return replace(searched, instance=instance, size_range=0.0, depot_sizing="average_day")

    def _usable(self, depot: str, capacity: float, strictness: float) -> float:
        if capacity >= UNLIMITED:
            return capacity
        if self._margins:
            capacity -= self._margins.margin(depot, capacity, strictness)
        if self._ratios:
            capacity = self._ratios.converted(depot, max(capacity, 0.0), strictness)
        return float(np.clip(capacity, 1e-9, UNLIMITED))


def for_stand_in(stand_in: Scenario, design: Design) -> Design:
    """Return a real design with sizes that the stand-in offers."""
    loads = depot_loads(stand_in, design.routes)
    depots = (OpenDepot(id_, cheapest_size(stand_in, id_, loads.get(id_, 0.0)).capacity) for id_, _ in design.depots)
    return replace(design, depots=tuple(depots))


def with_real_sizes(scenario: Scenario, stand_in: Scenario, design: Design) -> Design:
    """Return a design of the stand-in with the cheapest real sizes that are large enough, or else the largest sizes.

    With `stock`, a larger size also saves lost sales, so no depot gets less than the search gave it.
    """
    required = required_sizes(scenario, design.routes)
    depots = []
    for id_, usable in design.depots:
        least = required.get(id_, 0.0)
        if scenario.operations.stock is not None:
            offer = int(np.argmin([abs(size.capacity - usable) for size in stand_in.offers[id_]]))
            least = max(least, scenario.offers[id_][offer].capacity)
        depots.append(OpenDepot(id_, cheapest_size(scenario, id_, least).capacity))
    return replace(design, depots=tuple(depots))
