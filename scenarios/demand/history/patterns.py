"""Patterns in an order history that a forecast from all its days would blur: weekdays, a trend, or a break."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr

from lrpsim_jit import Array
from scenarios.demand.history.record import Record
from scenarios.demand.history.weeks import (
    WEEKDAYS,
    chance_of_differences,
    day_name,
    day_numbers,
    group_means,
    weekdays_of,
    weeks_of,
)

_UNLIKELY = 0.01
_NOTABLE = 0.1  # of the mean volume
_ANOTHER_BUSINESS = 0.3  # of the volume, or of who orders
_OWN_DAYS = 0.6  # between the chances that a customer orders on its best and on its worst weekday
_MOST_TESTED = 1000  # customers
_LEAST_WEEKS = 4
_LEAST_ORDERS = 10
_OUTLYING = 8  # times the second largest order


class Drift(NamedTuple):
    """How the volume changes over the order history, as a clause, and a sentence on what to do about it."""

    finding: str
    advice: str


def filled(record: Record) -> Array:
    """Return the quantities, with a customer's mean on each day that does not count for that customer."""
    quantities = record.days.quantities
    means = quantities.sum(axis=0, where=record.counted) / np.maximum(1, record.counted.sum(axis=0))
    return np.where(record.counted, quantities, means)


def volumes(record: Record) -> Array:
    return filled(record).sum(axis=1)


def _usual_volumes(record: Record) -> Array:
    """Return daily totals with each customer's largest order cut to its second, so no slip hides a pattern."""
    quantities = filled(record)
    return np.minimum(quantities, np.sort(quantities, axis=0)[-2:][0]).sum(axis=1)


def outliers(record: Record) -> Iterator[tuple[int, str]]:
    """Yield each customer whose largest order dwarfs all its others, with the date of that order."""
    dates, quantities, _ = record.days
    if len(dates) >= _LEAST_ORDERS:
        second, largest = np.sort(quantities, axis=0)[-2:]
        regular = np.count_nonzero(quantities, axis=0) >= _LEAST_ORDERS
        for node in np.flatnonzero(regular & (largest > _OUTLYING * second)).tolist():
            yield node, day_name(dates[int(quantities[:, node].argmax())])


def changed_customers(record: Record) -> Array:
    """Return the customers whose share of the volume changes significantly between the history's halves."""
    quantities = filled(record)
    is_short = weeks_of(record.days.dates).max() + 1 < _LEAST_WEEKS or len(quantities) < 2 * _LEAST_ORDERS
    if is_short or record.has_scenarios:
        return np.zeros(0, np.int64)
    early, late = (half / max(half.sum(axis=1).mean(), 1e-300) for half in np.array_split(quantities, 2))
    change = np.abs(late.mean(axis=0) - early.mean(axis=0))
    error = np.sqrt(early.var(axis=0, ddof=1) / len(early) + late.var(axis=0, ddof=1) / len(late))
    chances = 2 * stdtr(len(late) - 1, -change / (error + 1e-12))
    is_notable = change > _ANOTHER_BUSINESS * np.maximum(early.mean(axis=0), late.mean(axis=0))
    return np.flatnonzero(is_notable & (chances * len(chances) < _UNLIKELY))


def weekday_pattern(record: Record) -> str | None:
    """Describe each weekday's volume as a share of the mean, if the weekdays differ significantly."""
    totals = volumes(record)
    weekdays = weekdays_of(record.days.dates)
    if chance_of_differences(totals, weekdays) >= _UNLIKELY:
        return None
    shares = {WEEKDAYS[day][:3]: totals[weekdays == day].mean() / totals.mean() for day in np.unique(weekdays)}
    if max(shares.values()) - min(shares.values()) < _NOTABLE:
        return None
    listed = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
    return f"{listed} of an average day's demand. To plan for some of these days alone, set weekdays."


def has_weekly_pattern(record: Record) -> bool:
    """Tell whether the weekdays differ clearly: in their volume, or in who orders on them."""
    weekdays = weekdays_of(record.days.dates)
    has_order = record.days.quantities > 0
    changing = np.flatnonzero(has_order.any(axis=0) & ~has_order.all(axis=0))[:_MOST_TESTED]
    if record.has_scenarios or len(weekdays) < 2 * len(np.unique(weekdays)):
        return False
    spreads = np.ptp(group_means(has_order[:, changing], weekdays), axis=0)
    suspects = changing[spreads > _OWN_DAYS]
    clear = sum(_chance_of_own_days(has_order[:, node], weekdays) < _UNLIKELY for node in suspects)
    return weekday_pattern(record) is not None or clear > _NOTABLE * min(_MOST_TESTED, has_order.any(axis=0).sum())


def _chance_of_own_days(has_order: Array, weekdays: Array) -> float:
    """Return the p-value of a G-test of whether a customer's chance of an order depends on the weekday."""
    by_weekday, overall = (
        np.log(np.where(has_order, chance, 1 - chance)).sum()
        for chance in (group_means(has_order, weekdays), has_order.mean())
    )
    return float(chdtrc(len(np.unique(weekdays)) - 1, max(0.0, 2 * (by_weekday - overall))))


def other_businesses(record: Record) -> Iterator[str]:
    """Yield a warning for Saturday or Sunday, if it is so unlike the working week that one plan suits neither."""
    totals = volumes(record)
    weekdays = weekdays_of(record.days.dates)
    ordered = record.days.quantities > 0
    working = weekdays < 5
    for day in (5, 6):
        weekend = weekdays == day
        if weekend.sum() < 2 or working.sum() < 2 or not totals[working].any():
            continue
        compared = weekend | working
        ratio = totals[weekend].mean() / totals[working].mean()
        chances = ordered[weekend].mean(axis=0), ordered[working].mean(axis=0)
        regulars = np.maximum(*chances) > 0.8
        changed = (regulars & (np.minimum(*chances) < 0.1)).sum() / max(1, regulars.sum())
        is_notable = abs(ratio - 1) > _ANOTHER_BUSINESS
        if is_notable and chance_of_differences(totals[compared], weekend[compared]) < _UNLIKELY:
            how = f"has {ratio:.0%} of a working day's demand"
        elif changed > _ANOTHER_BUSINESS and weekend.sum() >= 3:
            how = "has other customers than a working day"
        else:
            continue
        name = WEEKDAYS[day]
        if not totals[weekend].any():
            yield f"{name} counts as a day of deliveries, but has no orders. To leave it out, set weekdays = Mon-Fri."
            continue
        yield (
            f"{name} {how}, so one plan may not suit both. "
            f"Make one plan with weekdays = {name[:3]}, and another with weekdays = Mon-Fri."
        )


def drift(record: Record, growth: float = 1.0) -> Drift | None:
    """Find a notable and significant trend or break in the weekly volume, whichever fits better.

    Returns None if there is neither, or if `growth` already takes the mean to the latest level.
    """
    dates = record.days.dates
    totals = _usual_volumes(record)
    weeks = weeks_of(dates)
    weekdays = weekdays_of(dates)
    if record.has_scenarios or weeks.max() + 1 < _LEAST_WEEKS or np.ptp(totals) <= 1e-9 * totals.max():
        return None
    if chance_of_differences(totals, weekdays) < _UNLIKELY:  # or a week that lacks a weekday would stand out
        totals = totals - group_means(totals, weekdays) + totals.mean()
    lengths = np.bincount(weeks)
    weekly = np.bincount(weeks, totals) / lengths
    times = np.bincount(weeks, day_numbers(dates)) / lengths
    steps = {week: np.arange(len(weekly)) >= week for week in range(2, len(weekly) - 1)}
    week = min(steps, key=lambda week: _regress(weekly, steps[week]).unexplained)
    trend = _regress(weekly, times)
    step = _regress(weekly, steps[week])
    is_break = step.chance * len(steps) < _UNLIKELY and step.unexplained < 0.8 * trend.unexplained
    latest = (step if is_break else trend).ends[1]
    if growth != 1 and abs(growth * totals.mean() - latest) < _NOTABLE / 2 * latest:
        return None
    if is_break and abs(step.change) > _NOTABLE * weekly.mean():
        date = dates[int(np.argmax(weeks == week))]
        before, after = step.ends
        finding = f"daily demand changes from about {_about(before)} to {_about(after)} around {date}"
        return Drift(finding, f"If that change will last, set history_from = {date}.")
    if trend.chance < _UNLIKELY and abs(trend.change) > _NOTABLE * weekly.mean():
        first, last = trend.ends
        way = "rises" if trend.change > 0 else "falls"
        finding = f"daily demand {way} from about {_about(first)} to {_about(last)}"
        advice = f"To plan for the latest level, set growth = {last / totals.mean():.2f} or a later history_from."
        return Drift(finding, advice)
    return None


class _Line(NamedTuple):
    """A regression line. `ends` are its first and its last value, and `chance` is the p-value of its slope."""

    ends: tuple[float, float]
    unexplained: float
    chance: float

    @property
    def change(self) -> float:
        return self.ends[1] - self.ends[0]


def _regress(values: Array, on: Array) -> _Line:
    centred = on - on.mean()
    fitted = values.mean() + centred * (centred @ values) / (centred @ centred)
    unexplained = float(((values - fitted) ** 2).sum())
    explained = float(((fitted - values.mean()) ** 2).sum())
    freedom = len(values) - 2
    score = np.sqrt(explained * freedom / (unexplained + 1e-18 * float(values @ values)))
    ends = max(0.0, float(fitted[0])), max(0.0, float(fitted[-1]))
    return _Line(ends, unexplained, 2 * float(stdtr(freedom, -score)))


def _about(volume: float) -> str:
    return f"{volume:,.0f}" if volume >= 100 else f"{volume:.3g}"
