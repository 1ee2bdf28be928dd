"""Figures and users' text as they are shown."""

import math
import re
from collections.abc import Sequence

from des.results.statistics import Estimate
from scenarios.model.instance import UNLIMITED

LIMIT_WORDS = {
    "max_distance": "drives beyond max_distance",
    "max_duration": "works beyond max_duration",
    "closing": "is back after its depot closes",
    "shift_length": "works beyond shift_length",
    "max_stops": "makes more stops than max_stops",
}
"""What a vehicle does that goes beyond each limit."""

_NOISE = 1e-9
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Text with its control characters spelt out, so that a name can neither steer a terminal nor break a picture."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def amount(value: float | None) -> str:
    """A quantity with at most two decimals, or two digits if it is smaller than that."""
    value = value or 0.0
    if value >= UNLIMITED:
        return "unlimited"
    return f"{value:.2g}" if _NOISE < abs(value) < 0.01 else f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def money(value: float) -> str:
    """With two decimals, and more where it takes them to show two digits."""
    decimals = 1 - math.floor(math.log10(abs(float(f"{value:.2g}")))) if _NOISE < abs(value) < 0.1 else 2
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def percent(share: float) -> str:
    """With enough decimals that neither a rare event nor a near certainty is rounded away."""
    margin = min(share, 1 - share)
    return f"{100 * share:.{min(8, -math.floor(math.log10(100 * margin))) if 0 < margin < 0.001 else 1}f}%"


def interval(estimate: Estimate) -> str:
    """Write the confidence interval of a cost, or nothing if both ends look alike."""
    return range_text(money(estimate.low), money(estimate.high))


def range_text(low: str, high: str) -> str:
    return "" if low == high else f"{low} to {high}"


def tail(risk_level: float) -> str:
    return f"mean of the worst {100 - 100 * risk_level:.4g}% of days"


def chance(estimate: Estimate) -> str:
    """A probability with its interval. One that was never seen is given by its upper bound."""
    if estimate.value == 0:
        return f"never seen (below {percent(estimate.high)})"
    spread = f" ({percent(estimate.low)} to {percent(estimate.high)})" if estimate.low < estimate.high else ""
    return percent(estimate.value) + spread


def sentence_list(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
