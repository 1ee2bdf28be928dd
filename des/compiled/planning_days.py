"""The days by which a plan is feasible or not, in the compiled engine.

That is the mean day. Where drivers leave out who has not ordered, it is also a sample of who orders, with each order
and all else at its mean.
"""

from dataclasses import replace

import numpy as np

from des.compiled.engine import run_plan
from des.compiled.tables import DEMAND, TRAVEL, Draws, RouteTables, build_setting
from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.model.variants import at_means

_DAYS, _MOST_VISITS = (200, 1000), 2_000_000
_TRACE = 1e-300  # an order, which is more than none


class PlanningDays:
    """For plans that open some of these `depots`."""

    def __init__(self, model: Model, depots: list[str]) -> None:
        scenario = model.scenario
        self._setting = build_setting(
            replace(at_means(scenario), skip_without_order=scenario.skip_without_order), depots
        )
        has_pickups = scenario.instance.has_pickups
        ordering = scenario.ordering
        self._mean_day = _draws(np.maximum(scenario.nominal, _TRACE)[None, :], ordering.nominal_pickups[None, :])
        self._allowed = scenario.allowed_over_limits if scenario.skip_without_order else None
        if scenario.skip_without_order:
            count = int(np.clip(_MOST_VISITS // len(scenario.nominal), *_DAYS))
            has_ordered = sample(model.sampler, int(Stream.PLANNING), 0, count).T > 0
            if has_pickups:
                has_ordered |= model.pickups(Stream.PLANNING, 0, count).T > 0
            pickups = has_ordered * ordering.expected_pickups if has_pickups else np.empty((count, 0))
            self._orders = _draws(has_ordered * ordering.expected, pickups)

    def too_far(self, plan: RouteTables) -> Array:
        """Return how far a plan is from feasible, by route and by limit. The last column is for time windows."""
        beyond = self._overruns(plan)
        if self._allowed is None or not beyond.any():
            return beyond
        return beyond * (self.shares_over(plan) - self._allowed).clip(0)

    def _overruns(self, plan: RouteTables) -> Array:
        never = np.full(plan.limits.shape, -np.inf)
        reactive = plan._replace(limits=never, unloading_limits=never)
        return run_plan(self._setting, reactive, self._mean_day, np.arange(1))[1].beyond

    def shares_over(self, plan: RouteTables) -> Array:
        """Return the share of the sampled days that exceed each limit, in the shape of `too_far`."""
        count = len(self._orders.values)
        return run_plan(self._setting, plan, self._orders, np.arange(count))[1].over / count


def _draws(demands: Array, pickups: Array) -> Draws:
    values = np.ones((*demands.shape, TRAVEL + 1))
    values[:, :, DEMAND] = demands
    return Draws(0, 0, values, np.ascontiguousarray(pickups))
