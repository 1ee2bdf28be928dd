"""Demands that might be the true ones behind a record: those of the model, with other means and another spread."""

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
    """`quantities` are the record as the model sees it, with a row per day. The same seed gives the same resamples."""

    def __init__(self, scenario: Scenario, quantities: Array, resampling: Resampling, count: int) -> None:
        assert scenario.instance.history is not None
        self._rng, self._recorded = np.random.default_rng(scenario.seed), scenario.instance.history.record.has_ordered
        volumes, weights = quantities.sum(axis=1), resampling.weights(count * _CANDIDATES, self._rng)
        spreads = self._spreads(volumes, weights, resampling.strata)
        # The few that are simulated lie evenly from the lightest to the heaviest, so that both ends are well known.
        heaviness = weights @ volumes + 1.5 * spreads * volumes.std()
        kept = np.argsort(heaviness, kind="stable")[_CANDIDATES // 2 :: _CANDIDATES]
        chances = np.maximum(scenario.order_chances, 1e-12)
        self._shifts, self.spreads = weights[kept] @ quantities * self._recorded / chances, spreads[kept]
        self._order_means = scenario.nominal / chances
        self._grains, self._limits = _grains_and_limits(scenario, quantities)

    def _spreads(self, volumes: Array, weights: Array, strata: Array) -> Array:
        """The true standard deviation as a multiple of the recorded one, for each row of `weights`."""
        days, variance = len(volumes), float(volumes.var())
        if variance <= 1e-18 * float(volumes.mean()) ** 2:
            return np.ones(len(weights))
        logs = weights @ (volumes - volumes.mean()) ** 2 / variance / 2
        # A short record that lacks its heavy days also looks surer of its spread than a normal one could be.
        least = float((volumes - group_means(volumes, strata)).var()) / variance / (2 * (days - 1))
        logs += math.sqrt(max(0.0, least - float(logs.var()))) * self._rng.standard_normal(len(logs))
        return np.exp(logs.clip(-math.log(_WIDEST), math.log(_WIDEST))) * math.sqrt(days / (days - 1))

    def of(self, demands: Array) -> Iterator[Array]:
        """These simulated days, a row per customer, as each resample has them. Who has not ordered stays so."""
        grains, ordered = self._grains[:, None], demands > 0
        deviations = (demands - self._order_means[:, None]) * self._recorded[:, None]
        rounding = np.random.default_rng(0).random(demands.shape)
        least = np.clip(grains, 1e-3 * demands, demands)
        most = np.maximum(self._limits[:, None], demands) * ordered
        for shifts, spread in zip(self._shifts, self.spreads, strict=True):
            changes = shifts[:, None] + (spread - 1) * deviations
            yield np.clip(demands + np.floor(changes / grains + rounding) * grains, least, most)


def _grains_and_limits(scenario: Scenario, quantities: Array) -> tuple[Array, Array]:
    """The step between a customer's quantities, and the largest if that recurs.

    Whole pallets must change by whole pallets, or a vehicle that is just full would be short by a crumb.
    """
    grains, limits = 1e-9 * np.maximum(scenario.nominal, 1e-9), np.full(len(scenario.nominal), 1e300)
    if scenario.demand is not None or scenario.variance_factor != 1:
        return grains, limits
    for node, column in enumerate(quantities.T):
        values, counts = np.unique(column[column > 0], return_counts=True)
        if len(values) and not scenario.demands[node].fuzzy:
            grains[node] = max(grains[node], np.diff(values).min() if len(values) > 1 else values[0])
            limits[node] = values[-1] if counts[-1] > 1 else limits[node]
    return grains, limits
