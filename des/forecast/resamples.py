"""Demands that could have produced an order history: the model's, with shifted means and a scaled spread."""

import math
from collections.abc import Iterator

import numpy as np

from des.forecast.resampling import Resampling
from lrpsim_jit import Array
from scenarios.demand.history.weeks import group_means
from scenarios.model.scenario import Scenario

_CANDIDATES = 20  # for each resample that is kept
_WIDEST = 3.0  # as a multiple of the recorded spread


class Resamples:
    """`count` plausible variants of a scenario's demand. The same seed gives the same variants.

    `quantities` are the order history as the model sees it, with a row per day.
    """

    def __init__(self, scenario: Scenario, quantities: Array, resampling: Resampling, count: int) -> None:
        assert scenario.instance.history is not None
        self._rng = np.random.default_rng(scenario.seed)
        self._is_fitted = np.count_nonzero(scenario.instance.history.record.counted, axis=0) > 0
        volumes = quantities.sum(axis=1)
        weights = resampling.weights(count * _CANDIDATES, self._rng)
        spreads = self._draw_spreads(volumes, weights, resampling.strata)
        # Few candidates can be simulated. They are spaced evenly from light to heavy, so that both tails are covered.
        heaviness = weights @ volumes + 1.5 * spreads * volumes.std()
        kept = np.argsort(heaviness, kind="stable")[_CANDIDATES // 2 :: _CANDIDATES]
        order_chances = np.maximum(scenario.ordering.delivery_chances, 1e-12)
        self._shifts = weights[kept] @ quantities * self._is_fitted / order_chances
        self._spreads = spreads[kept]
        self._order_means = scenario.nominal / order_chances
        self._lot_sizes, self._limits = _lot_sizes_and_limits(scenario, quantities)

    def _draw_spreads(self, volumes: Array, weights: Array, strata: Array) -> Array:
        """Draw, per row of `weights`, the true standard deviation as a multiple of the recorded one."""
        days = len(volumes)
        variance = float(volumes.var())
        if variance <= 1e-18 * float(volumes.mean()) ** 2:
            return np.ones(len(weights))
        logs = weights @ (volumes - volumes.mean()) ** 2 / variance / 2
        # A short history without heavy days understates the uncertainty of its spread. Normal theory gives a floor.
        least_variance = float((volumes - group_means(volumes, strata)).var()) / variance / (2 * (days - 1))
        logs += math.sqrt(max(0.0, least_variance - float(logs.var()))) * self._rng.standard_normal(len(logs))
        return np.exp(logs.clip(-math.log(_WIDEST), math.log(_WIDEST))) * math.sqrt(days / (days - 1))

    def of(self, demands: Array) -> Iterator[Array]:
        """Yield each resample's variant of simulated demands, which have a row per customer. A zero stays zero."""
        lot_sizes = self._lot_sizes[:, None]
        deviations = (demands - self._order_means[:, None]) * self._is_fitted[:, None]
        rounding = np.random.default_rng(0).random(demands.shape)
        least = np.clip(lot_sizes, 1e-3 * demands, demands)
        most = np.maximum(self._limits[:, None], demands) * (demands > 0)
        for shifts, spread in zip(self._shifts, self._spreads, strict=True):
            changes = shifts[:, None] + (spread - 1) * deviations
            yield np.clip(demands + np.floor(changes / lot_sizes + rounding) * lot_sizes, least, most)


def _lot_sizes_and_limits(scenario: Scenario, quantities: Array) -> tuple[Array, Array]:
    """Return, per customer, the step between its order quantities, and its largest order if that order recurs.

    Orders of whole pallets must change by whole pallets. Otherwise a vehicle that is exactly full would fall short.
    """
    lot_sizes = 1e-9 * np.maximum(scenario.nominal, 1e-9)
    limits = np.full(len(scenario.nominal), 1e300)
    if scenario.demand is not None or scenario.variance_factor != 1 or scenario.demand_model is not None:
        return lot_sizes, limits
    for node, column in enumerate(quantities.T):
        values, counts = np.unique(column[column > 0], return_counts=True)
        if len(values) and not scenario.ordering.demands[node].fuzzy:
            lot_sizes[node] = max(lot_sizes[node], np.diff(values).min() if len(values) > 1 else values[0])
            if counts[-1] > 1:
                limits[node] = values[-1]
    return lot_sizes, limits
