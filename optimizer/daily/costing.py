"""What a forecast needs to know of a design under daily routes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from des.forecast.evidence import as_modelled
from des.model import Model
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.daily.plans import DailyPlans
from scenarios.model.recorded_days import RecordedDays

_REPLICATIONS_PER_RECORDED_DAY = 32  # of traffic and disruptions
_ESTIMATED_ORDERS = 2_000_000
_FEWEST_ESTIMATED_DAYS, _MOST_ESTIMATED_DAYS = 200, 10_000


@dataclass(frozen=True)
class DailyCosting:
    """A `Costing` that estimates a day's cost by linear regression, since a forecast takes too many days to plan.

    The regression is fitted to `days` simulated days and to the recorded ones. It uses a day's total quantity, its
    number of orders, and their distance from the depots. The cost of what cannot be carried comes on top.
    """

    plans: DailyPlans
    days: int
    workers: int

    @property
    def model(self) -> Model:
        return self.plans.model

    def modelled(self) -> Array:
        """Return the costs of planned days. With an order history, return estimates plus those days' residuals."""
        planned = self.plans.days(Stream.REPORT, 0, self.days, workers=self.workers).total
        if self.model.scenario.instance.history is None:
            return planned
        residuals = planned - self._estimate(self.plans.orders(Stream.REPORT, 0, self.days))
        customers = len(self.model.scenario.nominal)
        count = int(np.clip(_ESTIMATED_ORDERS // customers, _FEWEST_ESTIMATED_DAYS, _MOST_ESTIMATED_DAYS))
        return self._estimate(self.plans.orders(Stream.FORECAST, 0, count)) + np.resize(residuals, count)

    def on(self, days: RecordedDays, stream: int) -> Array:
        return self._costs(days.quantities, days.unit_volumes, stream)

    def expected_on(self, days: RecordedDays) -> Array:
        repeats = _REPLICATIONS_PER_RECORDED_DAY if self.model.scenario.operations.random else 1
        orders = np.repeat(days.quantities, repeats, axis=0)
        unit_volumes = None if days.unit_volumes is None else np.repeat(days.unit_volumes, repeats, axis=0)
        return self._costs(orders, unit_volumes, Stream.FORECAST).reshape(-1, repeats).mean(axis=1)

    def _costs(self, orders: Array, unit_volumes: Array | None, stream: int, first: int = 0) -> Array:
        return self.plans.days_with(orders, stream, first, workers=self.workers, unit_volumes=unit_volumes).total

    def estimator(self, days: int) -> Callable[[Array], Array]:
        return lambda demands: self._estimate(demands.T)

    def _estimate(self, orders: Array) -> Array:
        features, losses = self._features(orders)
        return features @ self._coefficients + losses

    @cached_property
    def _coefficients(self) -> Array:
        simulated = self.plans.orders(Stream.REPORT, 0, self.days)
        recorded = as_modelled(self.model)
        costs = np.r_[
            self._costs(simulated, None, Stream.REPORT),
            self._costs(recorded.quantities, recorded.unit_volumes, Stream.REPORT, first=self.days),
        ]
        features, losses = self._features(np.vstack([simulated, recorded.quantities]))
        return np.linalg.lstsq(features, costs - losses, rcond=1e-9)[0]

    def _features(self, orders: Array) -> tuple[Array, Array]:
        """Return, for each row of orders, the regression's features and the cost of what cannot be carried."""
        instance = self.model.scenario.instance
        depots = np.array([instance.depot_nodes[depot.id] for depot in self.plans.design.depots])
        distances = instance.distance(depots[:, None], np.arange(len(instance.customers))).min(axis=0)
        totals = orders.sum(axis=1)
        shortfalls = np.maximum(0.0, totals - self.plans.planner.network.most_shipped)
        carried_share = 1 - shortfalls / np.maximum(totals, 1e-300)
        features = [
            np.ones(len(orders)),
            totals - shortfalls,
            (orders > 0).sum(axis=1),
            carried_share * (orders @ distances),
        ]
        return np.column_stack(features), self.plans.losses.estimate(shortfalls)
