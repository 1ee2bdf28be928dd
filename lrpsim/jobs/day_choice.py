"""Choosing a simulated day by its number, or by the rank of its cost."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from des.experiments.day_run import DayRun, cost_of
from des.results import statistics
from des.results.days import Days
from scenarios.errors import InputError
from scenarios.model.policy import policy_name
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import short_name

SHOWCASE = ("typical", "bad", "worst")
"""The days that a page plays unless the user chooses one."""

_NAMED_DAYS = {"best": 0.0, "median": 0.5, "typical": 0.5, "bad": 0.95, "worst": 1.0}
_NAMES = {0: "the best", 0.5: "the median", 1: "the worst"}


class ChosenDay(NamedTuple):
    """A day's replication. If its cost chose it, `quantile` is the rank from 0 to 1, and `label` says that in words."""

    number: int
    label: str = ""
    quantile: float | None = None


def days_needed(choice: int | str) -> int:
    """Return the fewest days among which this day can be chosen. Raises InputError if `choice` names no day."""
    level = _level_of(choice)
    return 1 if level is None or level in _NAMES else statistics.days_for_quantile(level)


def is_supported(choice: int | str, days: Days) -> bool:
    """Tell whether there are enough days to find the one that `choice` means."""
    return len(days) >= days_needed(choice) or not days.chances.varies


def supported(choices: Iterable[str], days: Days) -> list[str]:
    """Return the choices for which there are enough days."""
    return [choice for choice in choices if is_supported(choice, days)]


def choose_day(choice: int | str, sample: Callable[[], Days], first: int = 0) -> ChosenDay:
    """Return the day that `choice` means. Raises InputError for a percentile that needs more days.

    `sample` returns the days from replication `first` on. It is not called if `choice` is a number.
    """
    level = _level_of(choice)
    if level is None:
        return ChosenDay(int(choice))
    days = sample()
    name = _NAMES.get(level, f"percentile {100 * level:g}")
    if not is_supported(choice, days):
        needed = days_needed(choice)
        raise InputError(
            f"Finding the day at {name} takes at least {needed:,} days, but there are only {len(days):,}. "
            f"Simulate more days with --replications {needed}, or choose a less extreme percentile."
        )
    costs = days.total
    rank = statistics.rank(level, len(costs))
    wanted = np.partition(costs, rank)[rank]
    index = int(np.argmax(np.isclose(costs, wanted, rtol=1e-12, atol=0)))
    return ChosenDay(first + index, f"{name} of {len(costs):,} days", level)


def _level_of(choice: int | str) -> float | None:
    """Return the rank by cost, from 0 to 1, that `choice` means. Return None if it is a day's number."""
    word = str(choice).strip().lower()
    if re.fullmatch(r"-?[0-9]{1,30}", word):
        return None
    percent = re.fullmatch(r"p?([0-9]+(?:\.[0-9]+)?)%?", word) if word[:1] == "p" or word[-1:] == "%" else None
    level = _NAMED_DAYS.get(word, float(percent[1]) / 100 if percent else -1)
    if not 0 <= level <= 1:
        raise InputError(
            f"replication must be a number, worst, median, best or a percentile such as p95, not {choice!r}."
        )
    return level


def costs_again(run: DayRun, cost: float) -> bool:
    """Tell whether a day has this cost whenever it is run. A user's code may keep state or draw random numbers."""
    if not run.has_own_code:
        return True
    return all(math.isclose(cost_of(run.events()), cost, rel_tol=1e-9, abs_tol=1e-9) for _ in range(3))


def why_not_repeatable(scenario: Scenario) -> str:
    """Name the user's code that may have made a day turn out differently, and say how to make it repeat."""
    suspects = {}
    if not isinstance(scenario.policy, str):
        suspects[f"the policy {policy_name(scenario.policy)}"] = "situation.rng"
    if not isinstance(scenario.dispatcher, str | None):
        suspects[f"the dispatcher {short_name(scenario.dispatcher)}"] = "state.rng"
    if scenario.processes:
        suspects["one of your processes"] = "day.rng"
    reset = " Reset anything that it remembers in a method start_day." if set(suspects.values()) - {"day.rng"} else ""
    return (
        f"{' or '.join(suspects)} does not repeat itself: it decides differently when the same day is run again. "
        f"Draw random numbers only from {' or '.join(suspects.values())}.{reset}"
    )
