"""The summary of many days: costs, risk and service, each with its 95% confidence interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from des.results import statistics
from des.results.daily import DailySummary, served_from, shipments, vehicles_needed
from des.results.days import COSTS, EFFORTS, Days
from des.results.sample_size import caution, needs
from des.results.statistics import Estimate
from lrpsim_jit import Array

ROUTINELY = 0.1
"""A depot that ships more than its size on more than this share of days does so routinely."""

QUANTILES = (0.5, 0.9, 0.95, 0.99)

_NEVER = Estimate(0.0, 0.0, 0.0)

Key = TypeVar("Key")


@dataclass(frozen=True)
class Summary:
    """The results of many simulated days. Costs are daily means, and `intervals` has each cost with its interval.

    `route_failures`, `customer_failures` and `depot_overflows` are probabilities per day.
    `service` (fill rate, on-time share, time in queues, the day's length) needs operating rules or the SimPy engine.
    `failure_probability` is the share of days with a detour or a round trip, `shortfall_probability` the share with a
    lost sale or a late delivery, and `any_failure_probability` the share with any of the four.
    `caution` is set where the sample is too small for the intervals to hold.
    `over_limits` has, for each limit that applies, the share of days on which a vehicle goes beyond it.
    `time` is the drivers' pay, by `time_cost`. `daily` is None under fixed routes.
    `policy` names the restocking policy that ran, and is None under daily routes. It differs from `requested_policy`
    if `optimal` was requested and another built-in policy was clearly cheaper.
    `controller` says whose fuzzy rules ran: `default` or `own`. It is None if drivers asked no controller.
    `dispatcher` and `processes` name the dispatcher and the user's processes that took part in the days.
    `distance`, `working_time` and `co2` are daily means over all vehicles. Each is None if an old trace lacks it.
    `highest_quantile` is the highest level for which there are enough days: see `supports`.
    """

    engine: str
    replications: int
    opening: float
    vehicles: float
    routing: float
    failure: float
    shipping: float
    penalty: float
    time: float
    total: float
    total_se: float
    total_sd: float
    worst: float
    intervals: dict[str, Estimate]
    quantiles: dict[float, Estimate]
    risk_level: float
    cvar: Estimate
    failure_probability: Estimate
    shortfall_probability: Estimate
    any_failure_probability: Estimate
    detours: Estimate
    round_trips: Estimate
    route_failures: dict[int, Estimate]
    customer_failures: dict[str, Estimate]
    depot_overflows: dict[str, Estimate]
    service: dict[str, Estimate]
    over_limits: dict[str, Estimate]
    daily: DailySummary | None
    caution: str | None = field(compare=False)
    policy: str | None = field(default=None, compare=False)
    requested_policy: str | None = field(default=None, compare=False)
    controller: str | None = field(default=None, compare=False)
    highest_quantile: float = field(default=1.0, compare=False)
    dispatcher: str | None = field(default=None, compare=False)
    processes: tuple[str, ...] = field(default=(), compare=False)
    distance: float | None = None
    working_time: float | None = None
    co2: float | None = None

    def supports(self, level: float) -> bool:
        """Tell whether there are enough days to estimate the quantile or the CVaR at a level, such as 0.99."""
        return _is_supported(level, self.highest_quantile)

    @property
    def is_mean_sound(self) -> bool:
        """Whether there are enough days for the mean's interval to hold."""
        return self.daily.is_mean_sound if self.daily else not self.caution

    def to_dict(self) -> dict[str, Any]:
        """Return the summary as plain values that JSON can hold. Results that need more days are None."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        unknown = dict.fromkeys(Estimate._fields)
        values["quantiles"] = {q: cost if self.supports(q) else unknown for q, cost in self.quantiles.items()}
        values["cvar"] = self.cvar if self.supports(self.risk_level) else unknown
        values["processes"] = list(self.processes)
        return _plain(values)


def _is_supported(level: float, highest_quantile: float) -> bool:
    return level <= highest_quantile + 1e-12


def most_frequent(rates: Mapping[Any, Estimate], count: int) -> list[tuple[Any, Estimate]]:
    """Return the `count` highest rates with their keys, leaving out rates of zero."""
    seen = [(key, rate) for key, rate in rates.items() if rate.value]
    return sorted(seen, key=lambda pair: -pair[1].value)[:count]


def _plain(value: Any) -> Any:
    if isinstance(value, Estimate | DailySummary):
        value = value._asdict()
    return {str(key): _plain(item) for key, item in value.items()} if isinstance(value, dict) else value


def on_time(days: Days) -> Estimate:
    """Estimate the share of orders that are delivered in full and on time. Without operating rules, it is 1."""
    if "stops" not in days.columns:
        return Estimate(1.0, 1.0, 1.0)
    return statistics.share(days.columns["served"] - days.columns["late"], days.columns["stops"])


def summarise(days: Days, risk_level: float = 0.95) -> Summary:
    """Compute the statistics of simulated days. The CVaR is the mean of the worst `1 - risk_level` of days."""
    columns = days.columns
    count = len(days)
    intervals = {name: statistics.mean_amount(columns[name]) for name in (*COSTS, "total")}
    ordered = np.sort(days.total)
    se = intervals["total"].se or 0.0
    refilled = columns["detours"] + columns["round_trips"] > 0
    short = (columns["lost"] > 0) | (columns["late"] > 0) if "lost" in columns else np.zeros(1, dtype=bool)
    failing_days = [int(np.count_nonzero(marked)) for marked in (refilled, short, refilled | short)]
    refill_share, shortfall_share, any_failure_share = statistics.proportions(failing_days, count)

    def rates(hits: dict[Key, int]) -> dict[Key, Estimate]:
        return dict(zip(hits, statistics.proportions(list(hits.values()), count), strict=True))

    highest_quantile = 1 - 1 / count if days.chances.varies else 1.0

    def at(level: float, estimate: Estimate) -> Estimate:
        """Leave the interval open at the top if hardly any day lies beyond the level."""
        return estimate if _is_supported(level, highest_quantile) else estimate._replace(high=math.inf)

    service = {}
    if "length" in columns:
        service = {
            "fill_rate": statistics.share(columns["demand"] - columns["lost"], columns["demand"]),
            "on_time": on_time(days),
            "queue_time": statistics.mean_amount(columns["queue_time"]),
            "day_length": statistics.mean_amount(columns["length"]),
        }
    return Summary(
        engine=days.engine,
        replications=count,
        **{name: estimate.value for name, estimate in intervals.items()},
        total_se=se,
        total_sd=se * count**0.5,
        worst=float(ordered[-1]),
        intervals=intervals,
        quantiles={level: at(level, statistics.quantile(ordered, level)) for level in QUANTILES},
        risk_level=risk_level,
        cvar=at(risk_level, statistics.cvar(ordered, risk_level)),
        failure_probability=refill_share,
        detours=statistics.mean_amount(columns["detours"]),
        round_trips=statistics.mean_amount(columns["round_trips"]),
        route_failures=rates(days.route_failures),
        customer_failures=rates(days.customer_failures),
        depot_overflows=rates(days.depot_overflows),
        service=service,
        shortfall_probability=shortfall_share if service else _NEVER,
        any_failure_probability=any_failure_share,
        caution=caution(needs(ordered, days.chances, risk_level), count),
        over_limits=rates({name: int(np.count_nonzero(days.over(name))) for name in days.limits}),
        daily=_daily_summary(days) if days.use else None,
        policy=None if days.use else days.policy,
        requested_policy=None if days.use else days.requested_policy,
        controller=None if days.use else days.controller,
        highest_quantile=highest_quantile,
        dispatcher=days.dispatcher,
        processes=days.processes,
        **{name: _mean(columns[name]) for name in EFFORTS if name in columns},
    )


def _mean(column: Array) -> float:
    return float(column[0] if column.strides == (0,) else column.mean())


def _daily_summary(days: Days) -> DailySummary:
    (short_days,) = statistics.proportions([int(np.count_nonzero(days.columns["left_out"]))], len(days))
    is_mean_sound = caution(needs(days.total, days.chances), len(days)) is None
    return DailySummary(
        vehicles_needed(days.use), shipments(days.use), served_from(days.use), short_days, is_mean_sound
    )
