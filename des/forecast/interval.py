"""The forecast: a confidence interval for the mean cost of future days."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import bdtrc, ndtri

from des.forecast.evidence import Costing, Evidence, gather_evidence, with_new_customers
from des.forecast.resampling import ENOUGH_WEEKS
from des.results import statistics
from des.results.statistics import CONFIDENCE, Estimate
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.demand.history.patterns import drift
from scenarios.demand.history.record import Record
from scenarios.demand.history.weeks import weeks_of
from scenarios.model.recorded_days import recorded_days
from scenarios.model.scenario import Scenario

BAD_DAY = 0.95
"""The quantile of simulated daily costs with which recorded days are compared."""

UNLIKELY = 0.01
"""The significance level of the tests between recorded and simulated days."""

_LEAST_DAYS = 10
_NOTABLE = 0.01  # of the mean cost


@dataclass(frozen=True)
class Forecast:
    """The mean cost of future days, with its 95% interval. The interval is None for a history of one day.

    `optimism` is the part of `value` that allows for the design fitting its own history better than other days.
    `days_above` of the `days` recorded cost more than `bad_day`, which 95% of simulated days stay within.
    `borne_out` is false if the recorded and the simulated days differ significantly. `advice` then says what to do.
    `caution` says what the history cannot show. `recorded` is each recorded day's cost.
    """

    value: float
    low: float | None
    high: float | None
    optimism: float
    days: int
    weeks: int
    too_short: bool
    caution: str | None
    recorded_mean: float
    bad_day: float
    days_above: int
    borne_out: bool
    advice: str | None
    recorded: Array = field(compare=False, repr=False)

    @property
    def estimate(self) -> Estimate | None:
        return None if self.low is None or self.high is None else Estimate(self.value, self.low, self.high)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "recorded"}


def forecast_of(costing: Costing, bad_day: float | None = None, evidence: Evidence | None = None) -> Forecast | None:
    """Forecast a design's mean daily cost, or return None if the scenario has no order history.

    Pass `bad_day` if a 95% quantile of the daily cost has already been reported, so that the two agree.
    """
    scenario = costing.model.scenario
    history = scenario.instance.history
    if history is None:
        return None
    evidence = evidence or gather_evidence(costing)
    estimate = mean_to_come(evidence)
    weeks = weeks_of(history.dates)
    bad_day = bad_day_of(evidence.modelled) if bad_day is None else bad_day
    recorded = costing.on(with_new_customers(costing.model, recorded_days(scenario)), Stream.REPORT)
    is_bad = is_above(recorded, bad_day)
    history_costs_more = _has_too_many_bad_days(is_bad, weeks) or _history_costs_more(evidence)
    borne_out = not (history_costs_more or _history_costs_less(evidence))
    return Forecast(
        value=estimate.value,
        low=max(0.0, estimate.low) if len(recorded) > 1 else None,
        high=estimate.high if len(recorded) > 1 else None,
        optimism=float(evidence.resampled.mean()),
        days=len(recorded),
        weeks=0 if history.record.has_scenarios else int(weeks.max()) + 1,
        too_short=is_too_short(history.record),
        caution=_caution(history.record, scenario.growth),
        recorded_mean=float(recorded.mean()),
        bad_day=bad_day,
        days_above=int(is_bad.sum()),
        borne_out=borne_out,
        advice=None if borne_out else _advice(scenario, history_costs_more),
        recorded=recorded,
    )


def mean_to_come(evidence: Evidence, confidence: float = CONFIDENCE) -> Estimate:
    """Estimate the mean cost of future days. The interval covers the resampled model's and the recorded mean's.

    The optimism is the mean over the resamples less the model's mean. It measures what a design loses when the true
    demand differs from its history. If the recorded days cost significantly more than the model's, their mean
    replaces the model's.
    """
    modelled = statistics.mean(evidence.modelled, confidence)
    optimism = float(evidence.resampled.mean())
    value = modelled.value + optimism
    tail = (1 - CONFIDENCE) / 2
    ends = np.quantile(evidence.resampled, [tail, 1 - tail], method="hazen") - optimism
    below, above = ends * ndtri((1 + confidence) / 2) / ndtri(1 - tail)
    low = value - math.hypot(below, modelled.value - modelled.low)
    high = value + math.hypot(above, modelled.high - modelled.value)

    recorded = _recorded_mean(evidence, confidence)
    if modelled.value < recorded.low:
        value = recorded.value + optimism
    if modelled.value > recorded.high or modelled.value < recorded.low:
        low = min(low, recorded.low)
        high = max(high, recorded.high)
    low = min(low, recorded.low + optimism, recorded.value)
    high = max(high, recorded.high + optimism, recorded.value)
    return Estimate(value, low, high)


def _history_costs_more(evidence: Evidence) -> bool:
    """Test whether the recorded days cost significantly more than simulated days."""
    recorded = _recorded_mean(evidence, 1 - UNLIKELY)
    modelled = statistics.mean(evidence.modelled)
    return len(evidence.recorded) > 1 and bool(is_above(recorded.low, modelled.high))


def _history_costs_less(evidence: Evidence) -> bool:
    """Test whether the recorded days cost significantly less than simulated days.

    A short history often lacks the expensive days, so it is compared with simulated samples of the same length.
    """
    means = np.random.default_rng(0).choice(evidence.modelled, (2000, len(evidence.recorded))).mean(axis=1)
    least = min(float(np.quantile(means, UNLIKELY / 2)), (1 - _NOTABLE) * float(evidence.modelled.mean()))
    return bool(is_above(least, evidence.recorded.mean()))


def _recorded_mean(evidence: Evidence, confidence: float) -> Estimate:
    """Estimate the mean cost from the recorded days alone. The interval ends no lower than the cheapest day seen."""
    costs = evidence.recorded
    mean = float(costs.mean())
    half_width = float(evidence.resampling.half_width(costs, confidence))
    cheapest = min(costs.min(), evidence.modelled.min()).item()
    return Estimate(mean, max(mean - half_width, cheapest), mean + half_width)


def bad_day_of(totals: Array) -> float:
    """Return the cost that 95% of these days stay within."""
    return statistics.quantile(np.sort(totals), BAD_DAY).value


def is_above(costs: Any, limit: float) -> Any:
    """Tell whether costs exceed a limit by more than rounding error."""
    return costs > limit + 1e-9 * abs(limit)


def effective_counts(is_bad: Array, weeks: Array) -> tuple[int, int]:
    """Count the bad days and all days as independent observations, since bad days often fall in the same week."""
    design_effect = 1.0
    if is_bad.any() and not is_bad.all():
        weekly_deviations = np.bincount(weeks, is_bad - is_bad.mean())
        design_effect = float(np.clip((weekly_deviations**2).sum() / (len(is_bad) * is_bad.var()), 1, 2))
    return round(is_bad.sum() / design_effect), round(len(is_bad) / design_effect)


def _has_too_many_bad_days(is_bad: Array, weeks: Array) -> bool:
    hits, days = effective_counts(is_bad, weeks)
    return hits > 0 and float(bdtrc(hits - 1, days, 1 - BAD_DAY)) < UNLIKELY


def is_too_short(record: Record) -> bool:
    """Tell whether an order history has too few days for a forecast."""
    return len(record.days.dates) < _LEAST_DAYS


def _caution(record: Record, growth: float) -> str | None:
    """Say what the order history cannot show, if anything."""
    days = len(record.days.dates)
    weeks = int(weeks_of(record.days.dates).max()) + 1
    if is_too_short(record):
        return f"The order history is too short for a forecast. It needs {_LEAST_DAYS} days, and it has {days}."
    if found := drift(record, growth):
        return f"The forecast is for days like the whole order history, but {found.finding}. {found.advice}"
    if weeks < ENOUGH_WEEKS and not record.has_scenarios:
        return (
            f"The order history covers only {weeks} weeks. That is too short to show seasons or rare busy days, "
            "so the forecast does not include them."
        )
    return None


def _volumes_vary(scenario: Scenario) -> bool:
    unit_volumes = recorded_days(scenario).unit_volumes
    return unit_volumes is not None and not np.allclose(unit_volumes, scenario.instance.unit_volume)


def _advice(scenario: Scenario, history_costs_more: bool) -> str:
    """Name the likeliest reason why the recorded and the simulated days differ, and say what to do."""
    if scenario.demand is not None:
        return f"The setting demand = {scenario.demand} replaces the demands of the order history. Remove it."
    if scenario.variance_factor != 1:
        return (
            f"The setting variance_factor = {scenario.variance_factor:g} changes how much the simulated demands vary. "
            "To simulate days like the recorded ones, remove it."
        )
    if scenario.correlation and not history_costs_more:
        return "The setting correlation adds to the correlation that the order history already has. Remove it."
    if not scenario.ordering.is_joint:
        return "Set history_model = joint, so that customers are busy on the same days as often as they really were."
    if _volumes_vary(scenario):
        return (
            "A simulated order has its customer's average volume per unit, and a recorded order has its own. "
            "To see what single days cost, run backtest."
        )
    if any(demand.fuzzy for demand in scenario.ordering.demands):
        return "Customers with few orders have an estimated quantity. To use their recorded ones, set min_orders = 1."
    return "The forecast's interval covers both averages. To see what single days cost, run backtest."
