"""What the search minimises: the mean cost of a day, or a mix of that and its CVaR."""

from typing import NamedTuple

import numpy as np

from des.results.statistics import rank
from lrpsim_jit import Array


class Objective(NamedTuple):
    risk_weight: float
    risk_level: float

    def quantile(self, totals: Array) -> float:
        if not self.risk_weight:
            return 0.0
        place = rank(self.risk_level, len(totals))
        return float(np.partition(totals, place)[place])

    def by_day(self, totals: Array, quantile: float | None = None) -> Array:
        """Values whose mean is the objective, as Rockafellar and Uryasev write it, so that days can be paired.

        With another `quantile` than that of the totals, their mean is an upper bound.
        """
        if not self.risk_weight:
            return totals
        quantile = self.quantile(totals) if quantile is None else quantile
        tail = quantile + np.maximum(0, totals - quantile) / (1 - self.risk_level)
        return (1 - self.risk_weight) * totals + self.risk_weight * tail
