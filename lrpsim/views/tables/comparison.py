"""Designs, policies or thresholds against each other."""

from collections.abc import Mapping, Sequence

from des.results.summary import Summary
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import estimate_row


def comparison_sections(
    summaries: Mapping[str, Summary], differences: Sequence[Difference], best: str | None
) -> list[Section]:
    rows = [
        (
            *estimate_row(name, s.intervals["total"]),
            money(s.failure),
            money(s.cvar.value),
            percent(s.failure_probability.value),
        )
        for name, s in summaries.items()
    ]
    days, pairs = next(iter(summaries.values())).replications, len(differences)
    text = [difference.verdict for difference in differences]
    if pairs > 1:
        text.append(f"Best: {best}." if best else "None is shown to beat all the others.")
    text.append(f"Paired differences per day, with 95% intervals corrected for {count(pairs, 'comparison')}.")
    header = ("", "mean", "95% interval", "failure cost", "CVaR", "days with failure")
    return [Section(f"On the same {days:,} days", header, rows), Section("Which is better", text=tuple(text))]


def threshold_section(best: float, totals: Mapping[float, float]) -> Section:
    rows = [(f"{threshold:.2f}", money(total)) for threshold, total in totals.items()]
    text = (f"The best threshold is {best:g}. It is graded below on days that did not choose it.",)
    return Section("Mean cost by threshold", ("threshold", "mean"), rows, text)
