"""Choosing a simulated day by its number, or by the rank of its cost."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from des.results import statistics
from lrpsim_jit import Array
from scenarios.errors import InputError

SHOWCASE = ("typical", "bad", "worst")
"""The days that a page plays unless the user chooses one."""

_NAMED_DAYS = {"best": 0.0, "median": 0.5, "typical": 0.5, "bad": 0.95, "worst": 1.0}


class ChosenDay(NamedTuple):
    """A day's replication. If its cost chose it, `quantile` is the rank from 0 to 1, and `label` says that in words."""

    number: int
    label: str = ""
    quantile: float | None = None


def choose_day(choice: int | str, totals: Callable[[], Array], first: int = 0) -> ChosenDay:
    """Return the day that `choice` means.

    `totals` returns the costs of the days from replication `first` on. It is not called if `choice` is a number.
    """
    word = str(choice).strip().lower()
    if re.fullmatch(r"-?[0-9]{1,30}", word):
        return ChosenDay(int(word))
    percent = re.fullmatch(r"p?([0-9]+(?:\.[0-9]+)?)%?", word) if word[:1] == "p" or word[-1:] == "%" else None
    level = _NAMED_DAYS.get(word, float(percent[1]) / 100 if percent else -1)
    if not 0 <= level <= 1:
        raise InputError(
            f"replication must be a number, worst, median, best or a percentile such as p95, not {choice!r}"
        )
    costs = totals()
    rank = statistics.rank(level, len(costs))
    wanted = np.partition(costs, rank)[rank]
    index = int(np.argmax(np.isclose(costs, wanted, rtol=1e-12, atol=0)))
    name = {0: "the best", 0.5: "the median", 1: "the worst"}.get(level, f"percentile {100 * level:g}")
    return ChosenDay(first + index, f"{name} of {len(costs):,} days", level)
