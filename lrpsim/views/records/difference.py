"""The paired difference between two costs, and its verdict."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from des.results import statistics
from des.results.statistics import Estimate
from des.results.summary import ROUTINELY, Summary
from lrpsim.views.formatting import LIMIT_WORDS, amount, percent
from lrpsim_jit import Array

_NOTABLE = 0.01
_NEVER = Estimate(0.0, 0.0, 0.0)
_SERVICES = {
    "on_time": "it serves {} of its stops in full and on time, against {}",
    "fill_rate": "it delivers {} of demand, against {}",
}


class Difference(NamedTuple):
    """`estimate` is the first's cost less the second's. `better` is None where the interval includes zero.

    `caution` is set where the sample is too small for the interval to hold. `breach` is a limit that the cheaper one
    breaks while the other keeps all, and `catch` a sentence on what else its saving is bought with.
    With an order history, `forecast` is the difference on days to come, or None if the record is too short to tell,
    and `survives` says whether the saving holds there.
    """

    first: str
    second: str
    estimate: Estimate
    better: str | None
    caution: str | None = None
    breach: str | None = None
    catch: str | None = None
    forecast: Estimate | None = None
    survives: bool | None = None

    @property
    def worse(self) -> str:
        return self.second if self.better == self.first else self.first

    @property
    def is_won(self) -> bool:
        """Breaking a limit wins nothing, and nor does a saving that the record leaves in doubt."""
        return self.better is not None and not self.breach and self.survives is not False

    @property
    def verdict(self) -> str:
        return self.in_words()

    def in_words(self, unit: str = "") -> str:
        value, low, high, _ = self.estimate
        if self.better is None and low == high:
            return f"{self.first} and {self.second} cost the same throughout."
        if self.better is None:
            reach = f"between {amount(low)}{unit} and {amount(high)}{unit}"
            return f"Cannot tell {self.first} from {self.second}: the difference lies {reach}."
        ends, worse = sorted((abs(low), abs(high))), self.worse
        reach = f" ({amount(ends[0])}{unit} to {amount(ends[1])}{unit})" if low < high else ""
        if self.breach:
            less = f"{'seems to cost' if self.caution else 'costs'} {amount(abs(value))}{unit} less{reach}"
            return f"{self.better} {less} than {worse}, but is not feasible: {self.breach}."
        verb = "seems" if self.caution or self.survives is False else "is"
        verdict = f"{self.better} {verb} better than {worse}: it costs {amount(abs(value))}{unit} less{reach}."
        return verdict if self.survives is None else f"{verdict} {self._on_days_to_come()}"

    def _on_days_to_come(self) -> str:
        if self.forecast is None:
            return "The record is too short to tell whether that saving will hold."
        least, most = sorted(end if self.better == self.second else -end for end in self.forecast[1:3])
        if self.survives:
            saving = amount(least) if amount(least) == amount(most) else f"{amount(least)} to {amount(most)}"
            return f"The saving survives the uncertainty of the record: on days to come it is {saving}."
        return (
            "The saving does not survive the uncertainty of the record: "
            f"on days to come it may cost from {amount(most)} less to {amount(-least)} more."
        )

    def to_dict(self) -> dict[str, Any]:
        forecast = self.forecast and self.forecast._asdict()
        return self._asdict() | {"estimate": self.estimate._asdict(), "forecast": forecast, "verdict": self.verdict}


def paired_interval(differences: Array, comparisons: int) -> Estimate:
    """With Bonferroni's correction, so that all `comparisons` intervals together hold with 95% confidence."""
    return statistics.mean(differences.round(9), 1 - (1 - statistics.CONFIDENCE) / comparisons)


def paired(first: str, second: str, differences: Array, comparisons: int) -> Difference:
    estimate = paired_interval(differences, comparisons)
    return Difference(first, second, estimate, first if estimate.high < 0 else second if estimate.low > 0 else None)


def catch_of(cheaper: Summary, other: Summary, unlimited_stock: bool) -> str | None:
    """Better means cheaper. That may be bought with service, with limits, or with shipping beyond a size."""
    catches, shortfalls = [], (cheaper.shortfall_probability, other.shortfall_probability)
    if _is_above(*shortfalls):
        catches.append("it loses a sale or is late on {} of days, against {}".format(*_shown(shortfalls)))
    for name in _SERVICES if cheaper.service and other.service else ():
        shares = cheaper.service[name], other.service[name]
        if _is_above(*shares[::-1]):
            catches.append(_SERVICES[name].format(*_shown(shares)))
    for limit, share in cheaper.over_limits.items():
        shares = share, other.over_limits.get(limit, _NEVER)
        if _is_above(*shares):
            catches.append("a vehicle of it {} on {} of days, against {}".format(LIMIT_WORDS[limit], *_shown(shares)))
    overflows = [max(summary.depot_overflows.values(), key=lambda rate: rate.value) for summary in (cheaper, other)]
    if unlimited_stock and overflows[0].value > ROUTINELY and _is_above(*overflows):
        what = "a depot of it ships more than its size on {} of days, against {}".format(*_shown(overflows))
        catches.append(f"{what}, which costs nothing until operations.stock is set")
    return f"But {'; and '.join(catches)}." if catches else None


def _is_above(share: Estimate, other: Estimate) -> bool:
    return share.value >= other.value + _NOTABLE and share.low > other.high


def _shown(shares: Sequence[Estimate]) -> list[str]:
    return [percent(share.value) for share in shares]
