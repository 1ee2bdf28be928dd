"""What depots ship on busy days, and whether they are large enough for that.

A depot's busy-day load is the quantity that its customers' orders exceed on only the share `allowed_over_limits` of
all days. It is measured on days of its own, which are the same for every seed, so that feasibility does not depend on
the seed.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from des.model import Model
from des.results.statistics import safely_below
from des.sampling.demands import build_sampler, sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.instance import TOLERANCE, UNLIMITED
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, exceeds
from scenarios.routes.loads import depot_loads, portioned, portions
from scenarios.routes.remembering import once_per_design
from scenarios.routes.violations import Violation

_FEWEST_DAYS, _MOST_DAYS = 1000, 20_000
_BLOCK_ORDERS = 4_000_000  # that are held in memory at once


class BusyDays:
    """A sample of `count` days of a scenario's orders.

    A customer whose nominal pickup is larger than its nominal demand counts with its pickups.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._sampler = build_sampler(scenario)._replace(seed=0)
        self._is_collected = scenario.ordering.nominal_pickups > scenario.nominal
        self._model = Model(replace(scenario, seed=0)) if self._is_collected.any() else None
        self._block_days = max(1, _BLOCK_ORDERS // len(scenario.nominal))
        self.count = min(_MOST_DAYS, max(_FEWEST_DAYS, self._block_days))
        self._all_orders = self._draw(0) if self.count <= self._block_days else None
        self._days_over = max(0, int(safely_below(scenario.allowed_over_limits, self.count) * self.count))

    def _draw(self, first: int) -> Array:
        days = int(Stream.PLANNING), first, min(self._block_days, self.count - first)
        orders = sample(self._sampler, *days)
        return np.where(self._is_collected[:, None], self._model.pickups(*days), orders) if self._model else orders

    def blocks(self) -> Iterator[Array]:
        """Yield the orders in blocks of days, with a row for each customer and a column for each day."""
        if self._all_orders is not None:
            yield self._all_orders
        else:
            yield from map(self._draw, range(0, self.count, self._block_days))

    def shipments(self, groups: Sequence[tuple[Array, Array]]) -> Array:
        """Return what each group of stops receives on each day. A group is its customers' nodes and its `portions`."""
        return np.hstack([[_received(orders, *group) for group in groups] for orders in self.blocks()])

    def busy_load(self, shipments: Array) -> float:
        """Return the busy-day load among these daily quantities.

        It is exceeded on slightly fewer days than allowed, so that a depot of that size keeps the rule on other days.
        """
        place = max(0, self.count - 1 - self._days_over)
        return float(np.partition(shipments, place)[place])


def _received(orders: Array, nodes: Array, parts: Array) -> Array:
    is_whole_order = (parts[:, 0] == 0) & (parts[:, 1] == math.inf)
    of_split_orders = portioned(orders[nodes[~is_whole_order]].T, parts[~is_whole_order]).T
    return orders[nodes[is_whole_order]].sum(axis=0) + of_split_orders.sum(axis=0)


_SAMPLES = WeakKeyDictionary[Scenario, BusyDays]()


def busy_days_of(scenario: Scenario) -> BusyDays:
    """Return the scenario's sample, which is drawn only once."""
    if scenario not in _SAMPLES:
        _SAMPLES[scenario] = BusyDays(scenario)
    return _SAMPLES[scenario]


@once_per_design
def _shipments_by_depot(scenario: Scenario, design: Design) -> dict[str, Array]:
    """Return the daily shipments of each depot that has a route."""
    routes = design.routes
    customer_nodes = scenario.instance.customer_nodes
    nodes = np.array([customer_nodes[customer] for route in routes for customer in route.customers], np.int64)
    parts = portions(scenario, routes)
    numbers = {depot: k for k, depot in enumerate(dict.fromkeys(route.depot for route in routes))}
    homes = np.repeat([numbers[route.depot] for route in routes], [len(route.customers) for route in routes])
    groups = [(nodes[homes == number], parts[homes == number]) for number in numbers.values()]
    return dict(zip(numbers, busy_days_of(scenario).shipments(groups), strict=True))


def required_sizes(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    """Return what each depot with a route must hold: its planned load, or its busy-day load if that counts too."""
    loads = depot_loads(scenario, routes)
    if not (routes and scenario.sizes_for_busy_days):
        return loads
    days = busy_days_of(scenario)
    shipments = _shipments_by_depot(scenario, Design((), tuple(routes)))
    return {depot: max(load, days.busy_load(shipments[depot])) for depot, load in loads.items()}


def enlarged(scenario: Scenario, design: Design) -> Design:
    """Give each depot that is too small the cheapest size that is large enough, or else its largest size."""
    required = required_sizes(scenario, design.routes)
    depots = []
    for depot, size in design.depots:
        is_too_small = exceeds(required.get(depot, 0.0), size)
        depots.append(
            OpenDepot(depot, cheapest_size(scenario, depot, required[depot]).capacity if is_too_small else size)
        )
    return replace(design, depots=tuple(depots))


def busy_day_violations(scenario: Scenario, design: Design) -> Iterator[Violation]:
    """Yield a violation for each depot that ships more than its size on too many days, if the scenario forbids that."""
    if not (design.routes and scenario.sizes_for_busy_days) or all(size >= UNLIMITED for _, size in design.depots):
        return
    shipments = _shipments_by_depot(scenario, Design((), tuple(design.routes)))
    allowed = scenario.allowed_over_limits
    for depot, size in design.depots:
        share = float((shipments[depot] > size * (1 + TOLERANCE)).mean()) if depot in shipments else 0.0
        if share > allowed:
            required = busy_days_of(scenario).busy_load(shipments[depot])
            statement = (
                f"depot {depot!r} ships more than its size of {size:g} on {share:.1%} of days, but depot_sizing = "
                f"busy_day allows that on only {100 * allowed:g}% of days (a size of {required:.6g} would be enough)"
            )
            yield Violation("depot_sizing", required - size, size, statement)
