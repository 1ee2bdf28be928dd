"""The smallest joint change of the varied settings at which a design misses its budget or its service.

A search on few days finds the direction. Many other days then fix the distance, and fresh days confirm the result.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from des.driven_design import DrivenDesign
from des.experiments.nearest import Box, first_break, length, search
from des.results import statistics
from des.results.days import Days
from des.results.statistics import Estimate
from des.results.summary import on_time, summarise
from des.sampling.streams import Stream
from lrpsim.jobs.default_days import days_within
from lrpsim.jobs.driving import forecast_for, many_days
from lrpsim.jobs.kept_limits import KeptLimits
from lrpsim.jobs.sensitivity import days_per_point, has_equal_days
from lrpsim.jobs.varied_world import VariedWorld
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.ranges import BreakingSearch, Combination
from lrpsim_jit import Array
from scenarios.errors import refuse, warn
from scenarios.model.scenario import Scenario

_ROUNDING = 1e-9  # of a limit, which a value that equals the limit may exceed it by

# A standard error, as a share of the room that the design has as planned, and the most seconds to spend on reaching it.
_SEARCH_ERROR = 0.02
_SEARCH_SECONDS = 0.02
_FINAL_ERROR = 0.001
_FINAL_SECONDS = 1.0
_MOST_DAYS = 1_000_000
_FINAL_POINTS = 50  # the time that is left for one of the final points is at most the whole time divided by this
_FINAL_FACTOR = 10  # times the days of the search, at least
_OVERSHOOT = 0.005  # of that room. The point lies so far beyond the limit, so that fresh days agree
_FEWEST_ERRORS, _MOST_ERRORS = 1.0, 4.0  # the same, in standard errors
_SHARE_FOR_THE_SEARCH = 0.7  # of the time


class Requirement(NamedTuple):
    """A `measure` of the days that must not exceed `limit`. `missed` says in words that it does."""

    name: str
    missed: str
    measure: Callable[[Days], Estimate]
    limit: float

    def excess(self, estimate: Estimate) -> float:
        return estimate.value - self.limit - _ROUNDING * abs(self.limit)


def requirements_of(scenario: Scenario, budget: float | None, max_failure: float | None) -> list[Requirement]:
    """Return what the user has asked the design to keep."""
    found = []
    if budget is not None:
        found.append(Requirement(f"the budget of {money(budget)}", "the cost exceeds the budget", _cost, budget))
    if level := scenario.service_level:
        name = f"the service level of {percent(level)}"
        found.append(Requirement(name, "the service level is missed", _failed_orders, 1 - level + _ROUNDING))
    if max_failure is not None:
        name = f"the limit of {percent(max_failure)} of days with a refill or a service failure"
        found.append(Requirement(name, "too many days have a refill or a service failure", _failed_days, max_failure))
    return found


def _cost(days: Days) -> Estimate:
    return statistics.mean_amount(days.total)


def _failed_orders(days: Days) -> Estimate:
    value, low, high, se = on_time(days)
    return Estimate(1 - value, 1 - high, 1 - low, se)


def _failed_days(days: Days) -> Estimate:
    share = summarise(days).any_failure_probability
    return share._replace(se=math.sqrt(share.value * (1 - share.value) / len(days)))


def check_planned_values(world: VariedWorld) -> None:
    """Raise InputError if a varied setting has no value in the scenario, from which a change could be measured."""
    refuse(
        f"The nearest breaking point is measured from the scenario's own values, but {one.setting} has none. "
        f"Give it the value that you expect, with --set {one.setting}=VALUE."
        for one in world.ranges
        if one.planned is None
    )


class BreakingPointSearch:
    """A point is each factor's move from the scenario's value, divided by the width of its range."""

    def __init__(
        self,
        world: VariedWorld,
        planned: DrivenDesign,
        requirements: list[Requirement],
        replications: int | None,
        workers: int,
    ) -> None:
        self._world = world
        self._planned = planned
        self._requirements = requirements
        self._replications = replications
        self._workers = workers
        self._origin = np.array([one.planned for one in world.ranges], dtype=np.float64)
        low = (world.lows - self._origin) / world.widths
        self._box = Box(low, low + 1)
        self._rooms = [1.0] * len(requirements)
        self._deadline = math.inf
        self._final_seconds = _FINAL_SECONDS
        self._is_complete = True

    def run(self, planned_days: Days, budget: float | None, seconds: float) -> BreakingSearch:
        """Search for about so many `seconds` at most. `planned_days` are days of the unchanged scenario."""
        self._deadline = time.monotonic() + seconds
        self._final_seconds = min(_FINAL_SECONDS, seconds / _FINAL_POINTS)
        self._rooms = [
            max(abs(one.limit - one.measure(planned_days).value), 1e-6 * abs(one.limit), 1e-12)
            for one in self._requirements
        ]
        kept = KeptLimits(self._world.scenario, self._world.design, summarise(planned_days))
        combination, tried = self._find(kept, (1 - _SHARE_FOR_THE_SEARCH) * seconds)
        if not self._is_complete:
            doubt = "A nearer breaking point may exist" if combination.reasons else "Another one may break the design"
            warn(f"The time ran out after {count(tried, 'combination')} of the settings. {doubt}. Raise --time-limit.")
        forecast = None if budget is None else forecast_for(self._planned, self._workers)
        names = tuple(one.name for one in self._requirements)
        estimate = forecast.estimate if forecast else None
        limits_failures = any(one.measure is _failed_days for one in self._requirements)
        return BreakingSearch(combination, names, budget, limits_failures, tried, self._is_complete, estimate)

    def _has_time(self, reserve: float = 0.0) -> bool:
        """Tell whether more seconds are left than the `reserve`. Once they are not, the search counts as incomplete."""
        has_time = time.monotonic() < self._deadline - reserve
        self._is_complete &= has_time
        return has_time

    def _find(self, kept: KeptLimits, reserve: float) -> tuple[Combination, int]:
        """Return the breaking point or else the worst point, and the number of points that the search tried.

        If no point does any harm, the scenario itself counts as the worst.
        """
        origin = np.zeros(len(self._origin))
        as_planned = self._on_fresh_days(origin, self._final_days(origin), kept)
        if as_planned.reasons:
            return as_planned, 1
        days = self._replications or self._days_for(self._box.low + 0.5, _SEARCH_ERROR, _SEARCH_SECONDS)
        excess = partial(self._excess, Stream.SEARCH, days, False)
        found = search(excess, self._box, self._world.scenario.seed, partial(self._has_time, reserve))
        for guess in [found.worst] if found.nearest is None else [found.nearest, found.worst]:
            if not guess.any():  # the design is just at its limit, or nothing does harm
                guess = max(self._box.sides, key=excess)
            combination = self._confirmed(guess, kept)
            if combination.reasons:
                return combination, found.tried
        does_harm = excess(found.worst) > excess(origin)
        return combination if does_harm else as_planned, found.tried

    def _confirmed(self, guess: Array, kept: KeptLimits) -> Combination:
        """Return the breaking point in the direction of `guess`, or the end of that direction if there is none.

        If the fresh days disagree, the point moves outwards until they agree.
        """
        days = self._final_days(guess)
        end = self._box.towards(guess, math.inf)
        for stream in (Stream.SELECTION, Stream.REPORT):
            point = first_break(partial(self._excess, stream, days, True), self._box, guess, self._has_time)
            guess = end if point is None else point
            combination = self._on_fresh_days(guess, days, kept)
            if combination.reasons or point is None:
                break
        return combination

    def _values(self, point: Array) -> Array:
        """Return the settings' values at a point. Rounding errors must not take a value out of its range."""
        values = self._origin + point * self._world.widths
        highs = [one.high for one in self._world.ranges]
        return np.where(point == 0, self._origin, values.clip(self._world.lows, highs))

    def _simulated(self, point: Array, stream: int, days: int) -> tuple[DrivenDesign, Days]:
        driven = self._world.driven_at(self._values(point))
        return driven, many_days(driven, 0, days, workers=self._workers, stream=stream)

    def _excess(self, stream: int, days: int, is_cautious: bool, point: Array) -> float:
        """Return the largest excess over a limit, as a share of the room that the design has as planned."""
        sample = self._simulated(point, stream, days)[1]
        shares = []
        for requirement, room in zip(self._requirements, self._rooms, strict=True):
            estimate = requirement.measure(sample)
            error = (estimate.se or 0) if is_cautious else 0
            margin = min(max(_OVERSHOOT * room, _FEWEST_ERRORS * error), _MOST_ERRORS * error)
            shares.append((requirement.excess(estimate) - margin) / room)
        return max(shares)

    def _days_for(self, point: Array, error: float, seconds: float) -> int:
        """Return the days that bring every standard error down to this share of its room, if `seconds` allow."""
        driven = self._world.driven_at(self._values(point))
        least = days_per_point(driven.model)
        if has_equal_days(driven.model):
            return least
        pilot = many_days(driven, 0, least, workers=self._workers, stream=Stream.SEARCH)
        errors = [
            (one.measure(pilot).se or 0) / room for one, room in zip(self._requirements, self._rooms, strict=True)
        ]
        most = days_within(driven.model, seconds, seconds, _MOST_DAYS)
        return max(least, min(most, math.ceil(least * (max(errors) / error) ** 2)))

    def _final_days(self, point: Array) -> int:
        """Return the days that fix and confirm a point. A rare event may be missing from a pilot, hence the floor."""
        model = self._world.driven_at(self._values(point)).model
        seconds = self._final_seconds
        least = min(_FINAL_FACTOR * days_per_point(model), days_within(model, seconds, seconds))
        if has_equal_days(model):
            least = 2
        return max(self._replications or 2, least, self._days_for(point, _FINAL_ERROR, seconds))

    def _on_fresh_days(self, point: Array, days: int, kept: KeptLimits) -> Combination:
        """Judge a point on the days that `simulate` and `replay` use, none of which the search has seen."""
        driven, sample = self._simulated(point, Stream.REPORT, days)
        scenario = driven.model.scenario
        estimates = [(one, one.measure(sample)) for one in self._requirements]
        reasons = tuple(one.missed for one, estimate in estimates if one.excess(estimate) > 0)
        summary = summarise(sample)
        if has_equal_days(driven.model):
            is_clear = True
        elif reasons:
            is_clear = any(estimate.low > one.limit for one, estimate in estimates)
        else:
            is_clear = all(one.excess(estimate._replace(value=estimate.high)) <= 0 for one, estimate in estimates)
        return Combination(
            factors=dict(zip((one.name for one in self._world.ranges), self._values(point).tolist(), strict=True)),
            distance=length(point),
            cost=_cost(sample),
            on_time=on_time(sample).value,
            any_failure_probability=summary.any_failure_probability.value,
            days=days,
            reasons=reasons,
            breaks=kept.broken(scenario, self._world.design, summary),
            is_clear=is_clear,
            scenario=scenario,
            design=self._world.design,
        )
