"""The forecast: an interval for the mean cost of days to come."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import bdtrc, ndtri

from des.forecast.evidence import Costing, Evidence, gather_evidence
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
"""The quantile of a day's cost that the record is held against."""

UNLIKELY = 0.01
_LEAST_DAYS = 10
_NOTABLE = 0.01  # of the mean cost


@dataclass(frozen=True)
class Forecast:
    """The mean cost of days to come, with its 95% interval, which is None for a record of one day.

    `optimism` is the part of `value` that allows for the design's fitting the record better than other days.
    `days_above` of the `days` recorded cost more than `bad_day`, which 95% of simulated days stay within, and
    `borne_out` is false if the record and the model differ beyond chance, and `advice` then says what to do.
    `caution` says what the record cannot show. `recorded` is each recorded day's cost.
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
    """None without a history. `bad_day` is the one that was stated, if one was."""
    if (history := costing.model.scenario.instance.history) is None:
        return None
    evidence = evidence or gather_evidence(costing)
    estimate, weeks = mean_to_come(evidence), weeks_of(history.dates)
    bad_day = bad_day_of(evidence.modelled) if bad_day is None else bad_day
    recorded = costing.on(recorded_days(costing.model.scenario), Stream.REPORT)
    above = is_above(recorded, bad_day)
    is_dearer, is_cheaper = _are_too_many(above, weeks) or _is_dearer(evidence), _is_cheaper(evidence)
    borne_out = not (is_dearer or is_cheaper)
    return Forecast(
        value=estimate.value,
        low=estimate.low if len(recorded) > 1 else None,
        high=estimate.high if len(recorded) > 1 else None,
        optimism=float(evidence.resampled.mean()),
        days=len(recorded),
        weeks=int(weeks.max()) + 1,
        too_short=is_too_short(history.record),
        caution=_caution(history.record, costing.model.scenario.growth),
        recorded_mean=float(recorded.mean()),
        bad_day=bad_day,
        days_above=int(above.sum()),
        borne_out=borne_out,
        advice=None if borne_out else _advice(costing.model.scenario, is_dearer),
        recorded=recorded,
    )


def mean_to_come(evidence: Evidence, confidence: float = CONFIDENCE) -> Estimate:
    """The interval holds both that of the resampled model and that of the recorded days' own mean.

    The mean over the resamples lies above the model's by what a design loses when the truth differs from its record,
    which is the optimism. Where the record proves dearer than the model, its value takes the model's place.
    """
    modelled, optimism = statistics.mean(evidence.modelled, confidence), float(evidence.resampled.mean())
    tail, value = (1 - CONFIDENCE) / 2, modelled.value + optimism
    ends = np.quantile(evidence.resampled, [tail, 1 - tail], method="hazen") - optimism
    below, above = ends * ndtri((1 + confidence) / 2) / ndtri(1 - tail)
    low = value - math.hypot(below, modelled.value - modelled.low)
    high = value + math.hypot(above, modelled.high - modelled.value)
    recorded = _from_the_record(evidence, confidence)
    if modelled.value < recorded.low:
        value = recorded.value + optimism
    if modelled.value > recorded.high or modelled.value < recorded.low:
        low, high = min(low, recorded.low), max(high, recorded.high)
    low, high = min(low, recorded.low + optimism, recorded.value), max(high, recorded.high + optimism, recorded.value)
    return Estimate(value, low, high)


def _is_dearer(evidence: Evidence) -> bool:
    recorded, modelled = _from_the_record(evidence, 1 - UNLIKELY), statistics.mean(evidence.modelled)
    return len(evidence.recorded) > 1 and bool(is_above(recorded.low, modelled.high))


def _is_cheaper(evidence: Evidence) -> bool:
    """A short record often lacks the dear days, so its mean is held against that of as many simulated ones."""
    means = np.random.default_rng(0).choice(evidence.modelled, (2000, len(evidence.recorded))).mean(axis=1)
    least = min(float(np.quantile(means, UNLIKELY / 2)), (1 - _NOTABLE) * float(evidence.modelled.mean()))
    return bool(is_above(least, evidence.recorded.mean()))


def _from_the_record(evidence: Evidence, confidence: float) -> Estimate:
    costs = evidence.recorded
    mean, reach = float(costs.mean()), float(evidence.resampling.reach(costs, confidence))
    return Estimate(mean, max(mean - reach, min(costs.min(), evidence.modelled.min()).item()), mean + reach)


def bad_day_of(totals: Array) -> float:
    return statistics.quantile(np.sort(totals), BAD_DAY).value


def is_above(costs: Any, limit: float) -> Any:
    """By more than float noise."""
    return costs > limit + 1e-9 * abs(limit)


def clustering(marked: Array, weeks: Array) -> float:
    """How many of the marked days make one piece of evidence, since bad days often come in the same week."""
    if marked.all() or not marked.any():
        return 1.0
    return max(1.0, float((np.bincount(weeks, marked - marked.mean()) ** 2).sum() / (len(marked) * marked.var())))


def _are_too_many(above: Array, weeks: Array) -> bool:
    together = min(clustering(above, weeks), 2.0)
    hits, days = round(above.sum() / together), round(len(above) / together)
    return hits > 0 and float(bdtrc(hits - 1, days, 1 - BAD_DAY)) < UNLIKELY


def is_too_short(record: Record) -> bool:
    return len(record.days.dates) < _LEAST_DAYS


def _caution(record: Record, growth: float) -> str | None:
    days, weeks = len(record.days.dates), int(weeks_of(record.days.dates).max()) + 1
    if is_too_short(record):
        return f"The record is too short to tell: a forecast takes {_LEAST_DAYS} days, and it has {days}."
    if found := drift(record, growth):
        return f"The forecast is for days like the whole record, but {found.finding}; {found.advice}."
    if weeks < ENOUGH_WEEKS:
        return f"A record of {weeks} weeks cannot show a season or a rare heavy day, and the forecast leaves those out."
    return None


def _volumes_vary(scenario: Scenario) -> bool:
    unit_volumes = recorded_days(scenario).unit_volumes
    return unit_volumes is not None and not np.allclose(unit_volumes, scenario.instance.bulk)


def _advice(scenario: Scenario, is_dearer: bool) -> str:
    if scenario.demand is not None:
        return f"The setting demand = {scenario.demand} replaces what the record shows; leave it out."
    if scenario.variance_factor != 1:
        return f"The setting variance_factor = {scenario.variance_factor:g} gives the days another spread."
    if scenario.correlation and not is_dearer:
        return "The setting correlation comes on top of what the record shows; leave it out."
    if not scenario.is_joint:
        return "Set history_model = joint, which keeps the days on which customers are busy together."
    if _volumes_vary(scenario):
        return (
            "A simulated order has its customer's average volume per unit, and a recorded order has its own. "
            "For single days, trust the recorded ones, which backtest shows."
        )
    if any(demand.fuzzy for demand in scenario.demands):
        return "Customers with few orders get a fuzzy quantity; with min_orders = 1 they keep their recorded ones."
    return "The forecast's interval holds both. For single days, trust the recorded ones, which backtest shows."
