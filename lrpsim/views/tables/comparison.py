"""Designs, policies or thresholds against each other."""

from collections.abc import Mapping, Sequence

from des.results.summary import Summary
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import estimate_row

_NOTABLE = 0.01


def comparison_sections(
    summaries: Mapping[str, Summary], differences: Sequence[Difference], best: str | None
) -> list[Section]:
    rows = []
    for name, summary in summaries.items():
        figures = money(summary.failure), money(summary.cvar.value), percent(summary.any_failure_probability.value)
        rows.append((*estimate_row(name, summary.intervals["total"]), *figures))
    cautions = tuple(f"{name}: {summary.caution}" for name, summary in summaries.items() if summary.caution)
    days, pairs = next(iter(summaries.values())).replications, len(differences)
    text = [full_verdict(difference, summaries) for difference in differences]
    if pairs > 1:
        text.append(f"Best: {best}." if best else "None is shown to beat all the others.")
    text.append(f"Paired differences per day, with 95% intervals corrected for {count(pairs, 'comparison')}.")
    header = ("", "mean", "95% interval", "failure cost", "CVaR", "days with failure")
    return [Section(f"On the same {days:,} days", header, rows, cautions), Section("Which is better", text=tuple(text))]


def full_verdict(difference: Difference, summaries: Mapping[str, Summary], reason: str | None = None) -> str:
    parts = difference.verdict, reason, _price_of_winning(difference, summaries), difference.caution
    return " ".join(filter(None, parts))


def _price_of_winning(difference: Difference, summaries: Mapping[str, Summary]) -> str | None:
    """Better means cheaper. That may be bought with service, all the more where lateness or a lost sale is free."""
    if difference.better is None:
        return None
    loser = difference.second if difference.better == difference.first else difference.first
    own, other = (summaries[name].shortfall_probability for name in (difference.better, loser))
    if own.value < other.value + _NOTABLE or own.low <= other.high:
        return None
    return f"But it loses a sale or is late on {percent(own.value)} of days, against {percent(other.value)}."


def threshold_section(best: float, totals: Mapping[float, float]) -> Section:
    rows = [(f"{threshold:.2f}", money(total)) for threshold, total in totals.items()]
    text = (f"The cheapest threshold on these days is {best:g}. It is graded below on days that did not choose it.",)
    return Section("Mean cost by threshold", ("threshold", "mean"), rows, text)
