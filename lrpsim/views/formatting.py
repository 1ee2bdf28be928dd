"""Format numbers and users' text for tables, sentences and plots."""

import math
import re
from collections.abc import Sequence

from des.results.statistics import Estimate
from lrpsim.views.units import shown_units, with_unit
from scenarios.model.instance import UNLIMITED

LIMIT_WORDS = {
    "max_distance": "drives beyond max_distance",
    "max_duration": "works beyond max_duration",
    "closing": "ends its day after its depot closes or its hours end",
    "shift_length": "works overtime",
    "max_stops": "makes more stops than max_stops",
}
"""For each limit, the words for a vehicle that exceeds it."""

LIMIT_NAMES = {
    "max_distance": "the longest distance",
    "max_duration": "the longest working day",
    "closing": "its depot's or its own hours",
    "shift_length": "its shift",
    "max_stops": "the most stops",
}
"""For each limit, the words that follow "beyond" in a sentence about a vehicle."""

COST_WORDS = {
    "opening": "depots",
    "vehicles": "vehicles",
    "routing": "planned driving",
    "failure": "refills",
    "shipping": "shipping",
    "penalty": "penalties",
    "time": "paid time",
    "total": "total",
}
"""For each part of the cost, the words that a planner reads."""

OVERTIME_IN_PENALTIES = "The penalties include the extra pay for overtime."

_NOISE = 1e-9
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Spell out the control characters in a text, so that a name can neither steer a terminal nor break a picture."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def amount(value: float | None) -> str:
    """Write a quantity with at most two decimals. A quantity below 0.01 gets two significant digits."""
    value = value or 0.0
    if value >= UNLIMITED:
        return "unlimited"
    if _NOISE < abs(value) < 0.01:
        return f"{value:.2g}"
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def money(value: float, decimals: int | None = None) -> str:
    """Write a cost as `decimal` does, followed by the currency if there is one."""
    return with_unit(decimal(value, decimals), shown_units().currency)


def decimal(value: float, decimals: int | None = None) -> str:
    """Write a number, by default with the decimals that `money_decimals` gives it."""
    decimals = money_decimals(value) if decimals is None else decimals
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def money_decimals(value: float) -> int:
    """Return 2, or more if a small cost needs more decimals for two significant digits."""
    return 1 - math.floor(math.log10(abs(float(f"{value:.2g}")))) if _NOISE < abs(value) < 0.1 else 2


def percent(share: float) -> str:
    """Write a share as a percentage, with enough decimals that neither 0% nor 100% results from rounding."""
    margin = min(share, 1 - share)
    decimals = min(8, -math.floor(math.log10(100 * margin))) if 0 < margin < 0.001 else 1
    return f"{100 * share:.{decimals}f}%"


def interval(estimate: Estimate) -> str:
    """Write the confidence interval of a cost, or nothing if both ends look alike."""
    return range_text(money(estimate.low), money(estimate.high))


def range_text(low: str, high: str) -> str:
    """Write a range, with its currency only at the end. Return nothing if both ends look alike."""
    return "" if low == high else f"{low.removesuffix(f' {shown_units().currency}')} to {high}"


def tail(risk_level: float) -> str:
    """Name the CVaR in everyday words."""
    return f"average of {worst_days(risk_level)}"


def worst_days(risk_level: float) -> str:
    return f"the worst {100 - 100 * risk_level:.4g}% of days"


def chance(estimate: Estimate) -> str:
    """Write a probability with its interval. For an event that was never seen, give the upper bound."""
    if estimate.value == 0:
        return f"never seen (below {percent(estimate.high)})"
    ends = range_text(percent(estimate.low), percent(estimate.high))
    return f"{percent(estimate.value)} ({ends})" if ends else percent(estimate.value)


def sentence_list(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def count(number: int, noun: str) -> str:
    """Write a number with its noun, in the singular or the plural."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
