"""What many days add up to: costs, risk and service, each with its 95% interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from des.results import statistics
from des.results.daily import DailySummary, served_from, shipments, vehicles_needed
from des.results.days import COSTS, Days
from des.results.sample_size import caution, needs
from des.results.statistics import Estimate

ROUTINELY = 0.1
"""The share of days from which on a depot's overflow is no accident."""

QUANTILES = (0.5, 0.9, 0.95, 0.99)

_NEVER = Estimate(0.0, 0.0, 0.0)

Key = TypeVar("Key")


@dataclass(frozen=True)
class Summary:
    """The costs are daily means. `intervals` has each again with its interval.

    `route_failures`, `customer_failures` and `depot_overflows` are probabilities per day.
    `service` (fill rate, on-time share, time in queues, the day's length) needs operating rules or the SimPy engine.
    `failure_probability` is the share of days with a detour or a round trip, `shortfall_probability` that with a lost
    sale or a late delivery, and `any_failure_probability` that with any of these.
    `caution` is set where the sample is too small for the intervals to hold.
    `over_limits` has, for each limit that applies, the share of days on which a vehicle goes beyond it.
    `time` is the drivers' pay, by `time_cost`. `daily` is None under fixed routes.
    """

    engine: str
    replications: int
    opening: float
    vehicles: float
    routing: float
    failure: float
    shipping: float
    penalty: float
    total: float
    total_se: float
    total_sd: float
    worst: float
    intervals: dict[str, Estimate]
    quantiles: dict[float, Estimate]
    risk_level: float
    cvar: Estimate
    failure_probability: Estimate
    detours: Estimate
    round_trips: Estimate
    route_failures: dict[int, Estimate]
    customer_failures: dict[str, Estimate]
    depot_overflows: dict[str, Estimate]
    service: dict[str, Estimate]
    shortfall_probability: Estimate = _NEVER
    any_failure_probability: Estimate = _NEVER
    caution: str | None = field(default=None, compare=False)
    over_limits: dict[str, Estimate] = field(default_factory=dict)
    time: float = 0.0
    daily: DailySummary | None = None

    @property
    def is_mean_sound(self) -> bool:
        return self.daily.is_mean_sound if self.daily else not self.caution

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {part.name: _plain(getattr(self, part.name)) for part in fields(self)}


def most_frequent(rates: Mapping[Any, Estimate], count: int) -> list[tuple[Any, Estimate]]:
    """The highest of a summary's rates, without those that were never seen."""
    return sorted((pair for pair in rates.items() if pair[1].value), key=lambda pair: -pair[1].value)[:count]


def _plain(value: Any) -> Any:
    if isinstance(value, Estimate | DailySummary):
        value = value._asdict()
    return {str(key): _plain(item) for key, item in value.items()} if isinstance(value, dict) else value


def on_time(days: Days) -> Estimate:
    """The share of deliveries that are in full and on time. Without operating rules, all are."""
    if "stops" not in days.columns:
        return Estimate(1.0, 1.0, 1.0)
    return statistics.share(days.columns["served"] - days.columns["late"], days.columns["stops"])


def summarise(days: Days, risk_level: float = 0.95) -> Summary:
    columns, count = days.columns, len(days)
    intervals = {name: statistics.mean(columns[name]) for name in (*COSTS, "total")}
    ordered = np.sort(days.total)
    se = intervals["total"].se or 0.0
    refilled = columns["detours"] + columns["round_trips"] > 0
    short = (columns["lost"] > 0) | (columns["late"] > 0) if "lost" in columns else np.zeros(1, dtype=bool)
    failing = statistics.proportions([int(np.count_nonzero(hit)) for hit in (refilled, short, refilled | short)], count)

    def rates(hits: dict[Key, int]) -> dict[Key, Estimate]:
        return dict(zip(hits, statistics.proportions(list(hits.values()), count), strict=True))

    service = {}
    if "length" in columns:
        service = {
            "fill_rate": statistics.share(columns["demand"] - columns["lost"], columns["demand"]),
            "on_time": on_time(days),
            "queue_time": statistics.mean(columns["queue_time"]),
            "day_length": statistics.mean(columns["length"]),
        }
    return Summary(
        engine=days.engine,
        replications=count,
        **{name: estimate.value for name, estimate in intervals.items()},
        total_se=se,
        total_sd=se * count**0.5,
        worst=float(ordered[-1]),
        intervals=intervals,
        quantiles={level: statistics.quantile(ordered, level) for level in QUANTILES},
        risk_level=risk_level,
        cvar=statistics.cvar(ordered, risk_level),
        failure_probability=failing[0],
        detours=statistics.mean(columns["detours"]),
        round_trips=statistics.mean(columns["round_trips"]),
        route_failures=rates(days.route_failures),
        customer_failures=rates(days.customer_failures),
        depot_overflows=rates(days.depot_overflows),
        service=service,
        shortfall_probability=failing[1] if service else _NEVER,
        any_failure_probability=failing[2],
        caution=caution(needs(ordered, days.chances, risk_level), count),
        over_limits=rates({name: int(np.count_nonzero(days.over(name))) for name in days.limits}),
        daily=_daily_summary(days) if days.use else None,
    )


def _daily_summary(days: Days) -> DailySummary:
    (short_days,) = statistics.proportions([int(np.count_nonzero(days.columns["left_out"]))], len(days))
    is_mean_sound = caution(needs(days.total, days.chances), len(days)) is None
    return DailySummary(
        vehicles_needed(days.use), shipments(days.use), served_from(days.use), short_days, is_mean_sound
    )
