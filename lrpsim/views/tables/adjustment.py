"""What a change by hand has done to cost and risk."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from des.forecast.interval import BAD_DAY
from des.results.sample_size import paired_caution
from des.results.statistics import Estimate
from des.results.summary import Summary
from lrpsim.views.cells import Cell, Money, MoneyDifference, Row, Share
from lrpsim.views.formatting import count, money, range_text
from lrpsim.views.records.appraisal import Appraisal
from lrpsim.views.records.difference import drawbacks_of, paired_interval
from lrpsim.views.section import Section
from lrpsim.views.tables.overview import service_failure_share

_UNCLEAR = "not clear"
_NO_CHANGE = "none"


class Verdict(NamedTuple):
    """A change in a few sentences. It is `better` only if it saves money, keeps the rules and gives up no service."""

    kind: Literal["broken", "better", "worse", "mixed"]
    text: str


def verdict_on(now: Appraisal, before: Appraisal) -> Verdict:
    change = _cost_change(now, before)
    cost = _cost_sentence(now, before, change)
    if now.broken:
        return Verdict("broken", f"This design breaks {count(len(now.broken), 'rule')}, so its cost is not comparable.")
    if before.broken:
        return Verdict("mixed", f"This design keeps every rule, and the other one did not. {cost}")
    if drawbacks := drawbacks_of(now.summary, before.summary, of_depot_sizes=True):
        return Verdict(
            "worse" if change.low > 0 else "mixed", f"{cost} {'And' if change.low > 0 else 'But'} {drawbacks}"
        )
    return Verdict("better" if change.high < 0 else "worse" if change.low > 0 else "mixed", cost)


def figures_of(now: Appraisal, before: Appraisal | None) -> Section:
    """Tabulate cost and risk. A change is given as a number only where chance cannot explain it."""
    summary = now.summary
    earlier = (before or now).summary
    rows: list[Row] = [("Cost per day", Money(summary.total), _cost_cell(now, before or now))]
    if summary.supports(BAD_DAY) and earlier.supports(BAD_DAY):
        bad_day = summary.quantiles[BAD_DAY]
        change = _change_cell(bad_day, earlier.quantiles[BAD_DAY], MoneyDifference)
        rows.append(("A bad day", Money(bad_day.value), change))
    for title, shares in (
        ("Days with a service failure", [_service_failures(one) for one in (summary, earlier)]),
        ("Days with a refill", [one.failure_probability for one in (summary, earlier)]),
    ):
        rows.append((title, Share(shares[0].value), _change_cell(shares[0], shares[1], _in_points)))
    if before is None:
        return Section("Cost and risk", ("", "now"), [row[:2] for row in rows])
    return Section("Cost and risk", ("", "now", "change"), rows)


def _cost_change(now: Appraisal, before: Appraisal) -> Estimate:
    return paired_interval(now.days.total - before.days.total, 1)


def _cost_cell(now: Appraisal, before: Appraisal) -> Cell:
    change = _cost_change(now, before)
    if change.low > 0 or change.high < 0:
        return MoneyDifference(change.value)
    return _UNCLEAR if change.low < change.high else _NO_CHANGE


def _cost_sentence(now: Appraisal, before: Appraisal, change: Estimate) -> str:
    if change.low == change.high == 0:
        return "It costs the same on every simulated day."
    if change.low <= 0 <= change.high:
        between = f"from {money(-change.low)} less to {money(change.high)} more"
        return f"There is no clear change in cost: it may be {between} a day."
    size = f"{money(abs(change.value))} {'less' if change.value < 0 else 'more'}"
    if math.isclose(change.low, change.high):
        return f"It costs {size} on every simulated day."
    ends = range_text(*map(money, sorted((abs(change.low), abs(change.high)))))
    sentence = f"It costs {size} a day{f' (95% interval {ends})' if ends else ''}."
    if paired_caution(now.days.total, before.days.total, (now.days.chances, before.days.chances)):
        return f"{sentence} Too few days were simulated to be sure of this."
    return sentence


def _service_failures(summary: Summary) -> Estimate:
    is_by_shortage = summary.daily and service_failure_share(summary) > summary.shortfall_probability.value
    return summary.daily.short_days if summary.daily and is_by_shortage else summary.shortfall_probability


def _change_cell(now: Estimate, before: Estimate, shown: Callable[[float], Cell]) -> Cell:
    if abs(now.value - before.value) <= 1e-9 * abs(before.value):
        return _NO_CHANGE
    return shown(now.value - before.value) if now.low > before.high or now.high < before.low else _UNCLEAR


def _in_points(change: float) -> str:
    return f"{100 * change:+.1f} points"
