"""Whether recorded days agree with a forecast that was made without them, and what has moved."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaln

from des.forecast.evidence import Costing, Evidence, as_modelled
from des.forecast.interval import BAD_DAY, UNLIKELY, bad_day_of, clustering, is_above, mean_to_come
from des.forecast.resampling import Resampling, by_days, resampling_of
from des.results import statistics
from des.results.statistics import CONFIDENCE, Estimate
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.demand.history.patterns import filled
from scenarios.demand.history.record import Record
from scenarios.demand.history.weeks import weeks_of

_NOTABLE_VOLUME, _NOTABLE_SPREAD, _NOTABLE_CUSTOMER = 0.02, 0.2, 0.2  # as shares of what was expected
_LEAST_DAYS = 5  # that say anything about their own scatter
_SIMULATED_DEMANDS = 2_000_000


class Move(NamedTuple):
    """A daily figure as it was expected, and as it was recorded."""

    expected: float
    recorded: float


class Agreement(NamedTuple):
    """The days agree if their `mean` cost lies within `expected`, and not too many are above the stated `bad_day`.

    `expected` allows for the number of days too. `volume` and `spread` (the mean and the standard deviation of a day's
    total) are None, and `customers` is empty, unless they have moved beyond chance. The forecast was fitted to
    `known_days` of the days.
    """

    agrees: bool
    mean: float
    expected: Estimate
    bad_day: float
    days_above: int
    too_many_above: bool
    volume: Move | None
    spread: Move | None
    customers: dict[str, Move]
    known_days: int = 0

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {
            "expected": self.expected._asdict(),
            "volume": self.volume and self.volume._asdict(),
            "spread": self.spread and self.spread._asdict(),
            "customers": {name: move._asdict() for name, move in self.customers.items()},
        }


class _Sample(NamedTuple):
    quantities: Array
    resampling: Resampling


def agreement_of(costing: Costing, evidence: Evidence | None, later: Record, costs: Array) -> Agreement:
    """`costing` is that of the scenario as it was known before, with its `evidence` if it had a history."""
    model, days = costing.model, len(costs)
    if evidence:
        modelled, forecast = evidence.modelled, mean_to_come(evidence)
        before = _Sample(as_modelled(model).quantities, evidence.resampling)
    else:
        modelled = costing.modelled()
        count = int(np.clip(_SIMULATED_DEMANDS // len(model.scenario.nominal), 100, 5000))
        forecast = statistics.mean(modelled)
        before = _Sample(sample(model.sampler, int(Stream.FORECAST), 0, count).T, by_days(np.zeros(count, np.int64)))
    dates, quantities, _ = later.days
    if later.settings.history_days == "since_first":
        quantities = filled(later)
    quantities = quantities * model.scenario.growth
    after = _Sample(quantities, resampling_of(dates, quantities.sum(axis=1)))
    expected, bad_day = _mean_of_so_many_days(forecast, modelled, days, before), bad_day_of(modelled)
    above, mean = is_above(costs, bad_day), float(costs.mean())
    too_many = _chance_of_so_many(above, weeks_of(dates), len(before.quantities)) < UNLIKELY
    within = not (is_above(mean, expected.high) or is_above(expected.low, mean))
    moves = (
        _volume(before, after),
        _spread(before, after),
        _customers(before, after, model.scenario.instance.customer_nodes),
    )
    return Agreement(within and not too_many, mean, expected, bad_day, int(above.sum()), too_many, *moves)


def _mean_of_so_many_days(forecast: Estimate, modelled: Array, days: int, before: _Sample) -> Estimate:
    rng, tail, volumes = np.random.default_rng(0), (1 - CONFIDENCE) / 2, before.quantities.sum(axis=1)
    errors = rng.choice(modelled, (2000, days)).mean(axis=1) - modelled.mean()
    independent = float(volumes.std()) / math.sqrt(len(volumes))
    by_weeks = max(1.0, float(before.resampling.error(volumes)) / independent) if independent else 1.0
    below, above = np.quantile(errors, [tail, 1 - tail]) * by_weeks
    # Costs have a floor, on which many days lie. Errors that add up as normal ones do would never quite reach it.
    low = min(forecast.low, max(float(modelled.min()), forecast.low + below))
    return Estimate(forecast.value, low, forecast.value + math.hypot(above, forecast.high - forecast.value))


def _chance_of_so_many(above: Array, weeks: Array, known_days: int) -> float:
    """By the beta-binomial law, since a quantile from `known_days` is itself uncertain."""
    together = min(clustering(above, weeks), 2.0)
    hits, days = round(above.sum() / together), round(len(above) / together)
    bad, good, counts = (1 - BAD_DAY) * known_days + 0.5, BAD_DAY * known_days + 0.5, np.arange(hits, days + 1)
    ways = -np.log(days + 1) - betaln(counts + 1, days - counts + 1)
    return float(np.exp(ways + betaln(counts + bad, days - counts + good) - betaln(bad, good)).sum())


def _has_moved(before: _Sample, old: Array, after: _Sample, new: Array, notable: float, tests: int = 1) -> Array:
    """Whether the mean of each column of daily values differs, notably and beyond chance."""
    confidence = 1 - UNLIKELY / tests
    old_reach = before.resampling.reach(old, confidence)
    new_reach = old_reach * math.sqrt(len(old) / len(new))
    if len(new) >= _LEAST_DAYS:
        new_reach = np.maximum(new_reach, by_days(after.resampling.strata).reach(new, confidence))
    change = np.abs(new.mean(axis=0) - old.mean(axis=0))
    return (change > np.hypot(old_reach, new_reach)) & (change > notable * old.mean(axis=0) + 1e-9)


def _volume(before: _Sample, after: _Sample) -> Move | None:
    old, new = before.quantities.sum(axis=1), after.quantities.sum(axis=1)
    return Move(float(old.mean()), float(new.mean())) if _has_moved(before, old, after, new, _NOTABLE_VOLUME) else None


def _spread(before: _Sample, after: _Sample) -> Move | None:
    """Levene's test, on shares of the mean, so that a larger volume alone is not also a larger spread."""
    old, new = before.quantities.sum(axis=1), after.quantities.sum(axis=1)
    if len(new) < _LEAST_DAYS or not old.any():
        return None
    moved = _has_moved(before, np.abs(old / old.mean() - 1), after, np.abs(new / new.mean() - 1), _NOTABLE_SPREAD)
    return Move(float(old.std()), float(new.std())) if moved else None


def _customers(before: _Sample, after: _Sample, nodes: dict[str, int]) -> dict[str, Move]:
    """Those who moved otherwise than the typical customer did, the largest change first."""
    old, new = before.quantities.mean(axis=0), after.quantities.mean(axis=0)
    both = (old > 0) & (new > 0)
    typical = float(np.median(new[both] / old[both])) if both.sum() > 2 else 1.0
    moved = _has_moved(before, before.quantities * typical, after, after.quantities, _NOTABLE_CUSTOMER, len(nodes))
    found = {id_: Move(float(old[node]), float(new[node])) for id_, node in nodes.items() if moved[node]}
    return dict(sorted(found.items(), key=lambda item: -abs(item[1].recorded - item[1].expected)))
