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

_ROUNDS = 32  # of traffic and mishaps, for each recorded day
_ORDERS, _FITTED_DAYS = 2_000_000, (200, 10_000)


@dataclass(frozen=True)
class DailyCosting:
    """A forecast takes far more days than can be planned. So a day's cost is fitted to the planned `days` and the
    recorded ones: by its volume, its number of orders and how far those go. Losses for want of room come on top.
    """

    plans: DailyPlans
    days: int
    workers: int

    @property
    def model(self) -> Model:
        return self.plans.model

    def modelled(self) -> Array:
        """With a history, these are fitted days, each with what the fit leaves unexplained of a planned one."""
        planned = self.plans.days(Stream.REPORT, 0, self.days, workers=self.workers).total
        if self.model.scenario.instance.history is None:
            return planned
        unexplained = planned - self._estimate(self.plans.orders(Stream.REPORT, 0, self.days))
        count = int(np.clip(_ORDERS // len(self.model.scenario.nominal), *_FITTED_DAYS))
        return self._estimate(self.plans.orders(Stream.FORECAST, 0, count)) + np.resize(unexplained, count)

    def on(self, days: RecordedDays, stream: int) -> Array:
        return self._costs(days.quantities, days.unit_volumes, stream)

    def expected_on(self, days: RecordedDays) -> Array:
        rounds = _ROUNDS if self.model.scenario.operations.random else 1
        orders = np.repeat(days.quantities, rounds, axis=0)
        unit_volumes = None if days.unit_volumes is None else np.repeat(days.unit_volumes, rounds, axis=0)
        return self._costs(orders, unit_volumes, Stream.FORECAST).reshape(-1, rounds).mean(axis=1)

    def _costs(self, orders: Array, unit_volumes: Array | None, stream: int, first: int = 0) -> Array:
        return self.plans.days_with(orders, stream, first, workers=self.workers, unit_volumes=unit_volumes).total

    def estimator(self, days: int) -> Callable[[Array], Array]:
        return lambda demands: self._estimate(demands.T)

    def _estimate(self, orders: Array) -> Array:
        columns, losses = self._features(orders)
        return columns @ self._weights + losses

    @cached_property
    def _weights(self) -> Array:
        simulated = self.plans.orders(Stream.REPORT, 0, self.days)
        recorded = as_modelled(self.model)
        costs = np.r_[
            self._costs(simulated, None, Stream.REPORT),
            self._costs(recorded.quantities, recorded.unit_volumes, Stream.REPORT, first=self.days),
        ]
        columns, losses = self._features(np.vstack([simulated, recorded.quantities]))
        return np.linalg.lstsq(columns, costs - losses, rcond=1e-9)[0]

    def _features(self, orders: Array) -> tuple[Array, Array]:
        instance, volumes = self.model.scenario.instance, orders.sum(axis=1)
        homes = np.array([instance.depot_nodes[depot.id] for depot in self.plans.design.depots])
        far = instance.distance(homes[:, None], np.arange(len(instance.customers))).min(axis=0)
        short = np.maximum(0.0, volumes - self.plans.planner.network.most_shipped)
        carried = 1 - short / np.maximum(volumes, 1e-300)
        columns = np.ones(len(orders)), volumes - short, (orders > 0).sum(axis=1), carried * (orders @ far)
        return np.column_stack(columns), self.plans.losses.guess(short)
