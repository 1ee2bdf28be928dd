"""The calendar of an order history. Days of one week are not independent, so its statistics go by whole weeks.

Numbered scenarios have their numbers in place of dates. They have no order and no weekdays, and each is independent.
"""

import datetime
from collections.abc import Iterable, Sequence

import numpy as np

from lrpsim_jit import Array

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def short_days(days: Iterable[int]) -> str:
    """Write weekdays as in "Mon, Thu". Monday is 0."""
    return ", ".join(WEEKDAYS[day][:3] for day in sorted(days))


def are_scenarios(dates: Sequence[str]) -> bool:
    """Tell whether these are the numbers of scenarios, and not dates."""
    return len(dates) > 0 and dates[0].isdecimal()


def day_name(date: str) -> str:
    """Return a date as it is, and a scenario's number as "scenario 3"."""
    return f"scenario {date}" if date.isdecimal() else date


def day_numbers(dates: Sequence[str]) -> Array:
    """Return each date's number of days since a fixed Monday. Each scenario is a group of its own, like a week."""
    if are_scenarios(dates):
        return 7 * np.array(dates, dtype=np.int64)
    return np.array([datetime.date.fromisoformat(date).toordinal() - 1 for date in dates], dtype=np.int64)


def weekdays_of(dates: Sequence[str]) -> Array:
    """Return each date's weekday, where Monday is 0."""
    return day_numbers(dates) % 7


def weeks_of(dates: Sequence[str]) -> Array:
    """Return each date's week, counted from 0 among the weeks that have a date."""
    return np.unique(day_numbers(dates) // 7, return_inverse=True)[1]


def group_means(values: Array, groups: Array) -> Array:
    """Return, for each row of `values`, the mean of the rows in its group."""
    means = np.empty(values.shape)
    for group in np.unique(groups):
        means[groups == group] = values[groups == group].mean(axis=0)
    return means


def chance_of_differences(values: Array, groups: Array) -> float:
    """Return the p-value of a one-way analysis of variance of the values by their groups."""
    from scipy.special import fdtrc

    count = len(np.unique(groups))
    means = group_means(values, groups)
    between = float(((means - values.mean()) ** 2).sum())
    within = float(((values - means) ** 2).sum())
    if not 1 < count < len(values) or between <= 1e-18 * float(values @ values):
        return 1.0
    ratio = between / (count - 1) / max(within / (len(values) - count), 1e-300)
    return float(fdtrc(count - 1, len(values) - count, min(ratio, 1e300)))
