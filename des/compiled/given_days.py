"""Days whose demands are given and not drawn, such as recorded ones."""

from copy import copy

import numpy as np

from des.compiled.engine import daily_costs, run_plan
from des.compiled.evaluator import costs_beyond_the_plan
from des.compiled.tables import DEMAND, Setting, build_plan, build_setting, draw
from des.itinerary import Itinerary
from lrpsim_jit import Array
from scenarios.limits import check_refills


class GivenDays:
    """`count` replications from `first` on, with their traffic and disruptions, to be driven with any demands."""

    def __init__(self, itinerary: Itinerary, stream: int, first: int, count: int) -> None:
        self._itinerary = itinerary
        self._days = int(stream), first, count
        if itinerary.operated:
            depots = [depot.id for depot in itinerary.design.depots]
            self._setting = build_setting(itinerary.model.scenario, depots, itinerary.model.lost_sales)
            self._plan = build_plan(itinerary)
            self._draws = draw(itinerary.model, self._setting, *self._days)

    def driven_as(self, itinerary: Itinerary) -> "GivenDays":
        """Return the same days for the same design, with other loads at which drivers restock."""
        other = copy(self)
        other._itinerary = itinerary
        if itinerary.operated:
            other._plan = build_plan(itinerary)
        return other

    def totals(self, demands: Array, unit_volumes: Array | None = None) -> Array:
        """Return each day's cost. The demands have a row per customer, and a column per day.

        `unit_volumes` has a row per day, and a column per customer. If there are more days, its rows repeat.
        """
        itinerary = self._itinerary
        if not itinerary.operated:
            return sum(itinerary.planned.values()) + costs_beyond_the_plan(itinerary, np.ascontiguousarray(demands))
        check_refills(demands.max(), float(itinerary.full.min()))
        self._draws.values[:, :, DEMAND] = demands.T
        count = demands.shape[1]
        if unit_volumes is None:
            return self._totals(self._setting, np.arange(count))
        totals = np.empty(count)
        setting = self._setting._replace(customers=self._setting.customers.copy())
        for first, volumes in enumerate(unit_volumes):
            days = np.arange(first, count, len(unit_volumes))
            setting.customers["unit_volume"] = volumes
            totals[days] = self._totals(setting, days)
        return totals

    def _totals(self, setting: Setting, days: Array) -> Array:
        sums, _ = run_plan(setting, self._plan, self._draws, days)
        return self._itinerary.planned["opening"] + self._itinerary.standing_cost + daily_costs(sums)
