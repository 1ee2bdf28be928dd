"""Designs, policies or thresholds against each other."""

from collections.abc import Mapping, Sequence

from des.forecast.interval import BAD_DAY
from des.results.summary import Summary
from lrpsim.views.cells import Money, Row, Score, Share, estimate_cells
from lrpsim.views.formatting import percent, sentence_list
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.summary_sentences import controller_phrase, driving_sentence, processes_sentence, too_few_days
from lrpsim.views.tables.overview import service_failure_share

_UNSURE = "The sample is too small to be sure."


def comparison_sections(
    summaries: Mapping[str, Summary], differences: Sequence[Difference], best: str | None, infeasible: Mapping[str, str]
) -> list[Section]:
    """Tabulate the compared designs or policies, and give a verdict on each pair."""
    return [_cost_table(summaries, infeasible), _verdicts(differences, best, bool(infeasible))]


def _cost_table(summaries: Mapping[str, Summary], infeasible: Mapping[str, str]) -> Section:
    first = next(iter(summaries.values()))
    rows: list[Row] = []
    text = ["Only 1 day in 20 costs more than a bad day. A service failure is an order that is late or incomplete."]
    text.append("The column of the worst days gives their average cost.")
    for name, summary in summaries.items():
        bad_day = Money(summary.quantiles[BAD_DAY].value) if summary.supports(BAD_DAY) else None
        worst = Money(summary.cvar.value) if summary.supports(summary.risk_level) else None
        failures = Share(service_failure_share(summary))
        rows.append((name, *estimate_cells(summary.intervals["total"]), bad_day, worst, failures))
        if summary.daily and summary.daily.short_days.value:
            text.append(f"{name} cannot carry all orders on {percent(summary.daily.short_days.value)} of days.")
    text += infeasibility_sentences(infeasible)
    text += shared_remarks(summaries)
    worst_days = f"worst {100 - 100 * first.risk_level:.4g}% of days"
    header = ("", "average", "95% interval", "a bad day", worst_days, "days with a service failure")
    return Section(f"Cost per day, on the same {first.replications:,} simulated days", header, rows, tuple(text))


def _verdicts(differences: Sequence[Difference], best: str | None, any_infeasible: bool) -> Section:
    if len(differences) == 1:
        return Section("Which is better", text=(full_verdict(differences[0]),))
    text = [_overall(best, [d for d in differences if d.better == best], any_infeasible)]
    text += [full_verdict(difference._replace(caution=difference.caution and _UNSURE)) for difference in differences]
    if any(difference.caution for difference in differences):
        text.append("Where the sample is too small, the interval may be too narrow. Raise --replications.")
    text.append(f"The intervals are widened so that all {len(differences)} hold together.")
    return Section("Which is better", text=tuple(text))


def infeasibility_sentences(infeasible: Mapping[str, str]) -> list[str]:
    return [f"{name} is not feasible: {breach}." for name, breach in infeasible.items()]


def shared_remarks(summaries: Mapping[str, Summary]) -> list[str]:
    """Name the policy that ran for each entry, and warn if there are too few days."""
    sentences = {name: driving_sentence(one) for name, one in summaries.items()}
    distinct = set(sentences.values())
    if len(distinct) == 1:
        remarks = [sentence for sentence in distinct if sentence]
    else:
        remarks = []
        for name, one in summaries.items():
            if not _names_its_policy(name, one):
                remarks += [f"{name}: {sentences[name]}"] if sentences[name] else []
            elif rules := controller_phrase(one.policy, one.controller):
                remarks.append(f"{name} uses {rules}.")
    of_processes = set(map(processes_sentence, summaries.values()))
    remarks += filter(None, of_processes if len(of_processes) == 1 else ())
    unsound = [name for name, one in summaries.items() if not one.is_mean_sound]
    if unsound:
        whose = "" if len(unsound) == len(summaries) else f"{sentence_list(unsound)}: "
        remarks.append(f"{whose}{summaries[unsound[0]].caution}")
    short = [one for one in summaries.values() if not one.supports(one.risk_level)]
    return remarks + [too_few_days(one.risk_level, one.replications) for one in short[:1]]


def _names_its_policy(name: str, summary: Summary) -> bool:
    called = name.rpartition(" under ")[2].removesuffix(" restocking")
    return summary.policy == summary.requested_policy == called and summary.dispatcher is None


def _overall(best: str | None, wins: list[Difference], any_infeasible: bool) -> str:
    if best is None:
        which = "is both feasible and clearly cheaper" if any_infeasible else "is clearly cheaper"
        return f"There is no overall winner: none {which} than all the others."
    verdict = f"Best: {best}."
    if any(win.caution for win in wins):
        verdict += " More days are needed to be sure."
    if any(win.catch for win in wins):
        verdict += " That is by cost alone, and it has drawbacks: see below."
    return verdict


def full_verdict(difference: Difference, reason: str | None = None, higher_cost: float = 0.0) -> str:
    """Join a difference's verdict, its `reason` and its warnings. `higher_cost` adds the saving in percent."""
    verdict = difference.in_words(higher_cost=higher_cost)
    return " ".join(filter(None, (verdict, reason, difference.catch, difference.caution)))


def threshold_section(best: float, totals: Mapping[float, float], policy: str | None) -> Section:
    rows = [(Score(threshold), Money(total)) for threshold, total in totals.items()]
    measure = "the controller's preference for driving on"
    if policy == "credibility":
        measure = "the credibility that the load is enough for the next customer"
    text = (
        f"A driver refills early when {measure} is below the threshold.",
        f"The cheapest threshold is {best:g}. The comparison below checks it on other simulated days.",
    )
    return Section("Cost by threshold", ("threshold", "average cost per day"), rows, text)
