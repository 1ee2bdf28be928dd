"""The paired difference between two costs, and its verdict."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from des.results import statistics
from des.results.statistics import Estimate
from des.results.summary import ROUTINELY, Summary
from lrpsim.views.formatting import LIMIT_WORDS, amount, money, percent
from lrpsim_jit import Array

_NOTABLE = 0.01
_NEVER = Estimate(0.0, 0.0, 0.0)
_SERVICES = {
    "on_time": "it delivers only {} of orders in full and on time, against {}",
    "fill_rate": "it delivers only {} of demand, against {}",
}


class Difference(NamedTuple):
    """A paired comparison. `estimate` is the cost of `first` less the cost of `second`.

    `better` names the cheaper one, and is None if the interval includes zero.
    `caution` is set if the sample is too small for the interval to hold.
    `breach` is a limit that the cheaper one violates while the other is feasible.
    `catch` is a sentence on the service that the cheaper one gives up, or that either gives up in a tie.
    With an order history, `forecast` is the difference on future days, or None if the history is too short to tell.
    `survives` then says whether the saving holds on future days.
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
        """Whether one side is cheaper without violating a limit, and the order history does not contradict that."""
        return self.better is not None and not self.breach and self.survives is not False

    @property
    def verdict(self) -> str:
        return self.in_words()

    def in_words(self, in_percent: bool = False, higher_cost: float = 0.0) -> str:
        """State the verdict. The estimate is a cost per day, or with `in_percent` a percentage.

        With the `higher_cost` of the two sides, a saving is also given as a share of that cost.
        """
        value, low, high, _ = self.estimate

        def size(number: float) -> str:
            return f"{amount(abs(number))}%" if in_percent else money(abs(number))

        less = "less" if in_percent else "less a day"
        if self.better is None and low == high:
            return f"{self.first} and {self.second} cost the same throughout."
        if self.better is None:
            between = f"anywhere from {size(low)} less to {size(high)} more"
            return f"There is no clear winner between {self.first} and {self.second}: {self.first} may cost {between}."
        least, most = map(size, sorted((abs(low), abs(high))))
        ends = f" (95% interval {least} to {most})" if least != most else ""
        saving = f"{size(value)} {less}"
        if higher_cost:
            saving = f"{size(value)} ({percent(abs(value) / higher_cost)}) {less}"
        if self.breach:
            costs = f"{'seems to cost' if self.caution else 'costs'} {saving}"
            return f"{self.better} {costs} than {self.worse}{ends}, but is not feasible: {self.breach}."
        verb = "seems" if self.caution or self.survives is False else "is"
        verdict = f"{self.better} {verb} better than {self.worse}: it costs {saving}{ends}."
        return verdict if self.survives is None else f"{verdict} {self._on_future_days()}"

    def _on_future_days(self) -> str:
        if self.forecast is None:
            return "The order history is too short to tell whether the saving will hold."
        least, most = sorted(end if self.better == self.second else -end for end in self.forecast[1:3])
        if self.survives:
            saving = money(least) if money(least) == money(most) else f"{money(least)} to {money(most)}"
            return f"The saving should hold on future days: the order history suggests {saving} a day."
        return (
            "The saving may not hold on future days: "
            f"the order history allows anything from {money(most)} less to {money(-least)} more."
        )

    def renamed(self, names: Mapping[str, str]) -> "Difference":
        """Return the difference with new names for its sides. `names` has the new name for each old one."""
        catch = self.catch
        for side, other in ((self.first, self.second), (self.second, self.first)):
            catch = catch and catch.replace(apart_from_cost(side, other), apart_from_cost(names[side], names[other]))
        better = self.better and names[self.better]
        return self._replace(first=names[self.first], second=names[self.second], better=better, catch=catch)

    def to_dict(self) -> dict[str, Any]:
        forecast = self.forecast and self.forecast._asdict()
        return self._asdict() | {"estimate": self.estimate._asdict(), "forecast": forecast, "verdict": self.verdict}


def paired_interval(differences: Array, comparisons: int) -> Estimate:
    """Estimate a mean difference. By Bonferroni's correction, all `comparisons` intervals hold together at 95%."""
    return statistics.mean(differences.round(9), 1 - (1 - statistics.CONFIDENCE) / comparisons)


def paired(first: str, second: str, differences: Array, comparisons: int) -> Difference:
    """Compare two sides by their paired `differences`, each the cost of `first` less the cost of `second`."""
    estimate = paired_interval(differences, comparisons)
    better = first if estimate.high < 0 else second if estimate.low > 0 else None
    return Difference(first, second, estimate, better)


def catch_of(cheaper: Summary, other: Summary, of_depot_sizes: bool) -> str | None:
    """Say where the cheaper side is worse: in service, in limits, and with `of_depot_sizes` in depot overloads."""
    drawbacks = drawbacks_of(cheaper, other, of_depot_sizes)
    return drawbacks and f"But {drawbacks}"


def apart_from_cost(side: str, other: str) -> str:
    """Begin the sentence on a side's drawbacks, where neither side is clearly cheaper."""
    return f"Apart from cost, {side} is worse than {other}:"


def drawbacks_of(side: Summary, other: Summary, of_depot_sizes: bool) -> str | None:
    """Return the clauses, each about "it", that say where one side is worse in other ways than cost."""
    catches = []
    shortfalls = side.shortfall_probability, other.shortfall_probability
    if _is_above(*shortfalls):
        catches.append("it has a service failure on {} of days, against {}".format(*_shown(shortfalls)))
    for name in _SERVICES if side.service and other.service else ():
        shares = side.service[name], other.service[name]
        if _is_above(*shares[::-1]):
            catches.append(_SERVICES[name].format(*_shown(shares)))
    for limit, share in side.over_limits.items():
        shares = share, other.over_limits.get(limit, _NEVER)
        if _is_above(*shares):
            catches.append(
                "one of its vehicles {} on {} of days, against {}".format(LIMIT_WORDS[limit], *_shown(shares))
            )
    overflows = [max(summary.depot_overflows.values(), key=lambda rate: rate.value) for summary in (side, other)]
    if of_depot_sizes and overflows[0].value > ROUTINELY and _is_above(*overflows):
        what = "one of its depots ships more than its size on {} of days, against {}".format(*_shown(overflows))
        catches.append(f"{what}, and that has no cost unless you set operations.stock")
    return f"{'. Also, '.join(catches)}." if catches else None


def _is_above(share: Estimate, other: Estimate) -> bool:
    """Tell whether a share exceeds another both notably and significantly."""
    return share.value >= other.value + _NOTABLE and share.low > other.high


def _shown(shares: Sequence[Estimate]) -> list[str]:
    return [percent(share.value) for share in shares]
