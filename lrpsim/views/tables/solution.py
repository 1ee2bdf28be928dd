"""A solution: its design, costs and runners-up, and how it was found."""

from des.feasibility import breaches, missed_windows
from des.results.daily import DailySummary
from lrpsim.views.cells import Money, estimate_cells
from lrpsim.views.formatting import amount, count, money, percent, sentence_list, worst_days
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section
from lrpsim.views.tables.bound import bound_sentences
from lrpsim.views.tables.costs import cost_section, risk_sections, service_sections
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.design import depot_section, fleet_phrase, route_section
from lrpsim.views.tables.forecast import forecast_sections, forecast_sentence
from lrpsim.views.tables.limits import unpriced_sentences
from lrpsim.views.tables.robustness import robustness_sections
from lrpsim.views.tables.service_level import service_sentences

_MOST_ROWS = 30
_MOST_NAMED = 4


def alternatives_section(solution: Recommendation) -> Section:
    """Tabulate the recommended design and its runners-up, by rank."""
    rows = []
    undersampled = []
    for rank, candidate in enumerate(solution.candidates, 1):
        design = candidate.design
        summary = candidate.summary
        sizes = ", ".join(f"{id_} ({amount(size)})" for id_, size in design.depots)
        depots = sizes if len(design.depots) <= _MOST_NAMED else count(len(design.depots), "depot")
        total = estimate_cells(summary.intervals["total"])
        efficient = "yes" if candidate.efficient else "no"
        risk = Money(summary.total_sd), Money(summary.cvar.value)
        rows.append((rank, depots, len(design.routes), *total, *risk, efficient))
        if not summary.is_mean_sound:
            undersampled.append(str(rank))
    text = ["The ranks come from other days than these figures. Efficient: no other is better in both mean and CVaR."]
    if undersampled:
        ranks = ", ".join(undersampled)
        text.append(f"The sample is too small for the rare days of rank {ranks}, so intervals may be too narrow.")
    header = ("rank", "depots (size)", "routes", "mean", "95% interval", "sd", "CVaR", "efficient")
    return Section("The design and its runners-up", header, rows, tuple(text))


def search_section(solution: Recommendation) -> Section:
    """Say how the design was searched for, and which lower bound was proven."""
    settings = solution.settings
    text = [f"Method {settings.method} searched for {solution.seconds:.1f} s with seed {solution.scenario.seed}."]
    if solution.interrupted:
        text.append("The search was interrupted, so this is the best design so far.")
    if settings.risk_weight:
        text.append(f"It minimised {1 - settings.risk_weight:g} × mean + {settings.risk_weight:g} × CVaR.")
    if solution.proof:
        text += bound_sentences(solution.proof, solution.summary.total)
    elif solution.bound is not None:
        text.append(
            f"No design plans for less than {money(solution.bound)}, before any failures or penalties (proven bound)."
        )
    return Section("Search", text=tuple(text))


def recommendation(solution: Recommendation) -> tuple[str, ...]:
    """State the recommended design, its cost and its risks in a few plain sentences."""
    design = solution.design
    summary = solution.summary
    sizes = [f"{id_} (size {amount(size)})" for id_, size in design.depots]
    depots = f"{'depots' if len(sizes) > 1 else 'depot'} {sentence_list(sizes)}"
    depots = depots if len(sizes) <= _MOST_NAMED else count(len(sizes), "depot")
    text = [f"Open {depots}, and drive {fleet_phrase(solution.scenario, design)}."]
    if summary.daily:
        text = [f"Open {depots}, and plan routes each morning.", *_fleet_sentences(summary.daily, design.time_margin)]
    for late in missed_windows(solution.scenario, breaches(solution.scenario, design).late):
        text.append(f"No plan was found that keeps every window: {late}.")
    text += _cost_sentences(solution)
    kinds = "a refill, a lost sale or a late delivery" if summary.service else "a detour or a round trip to refill"
    if failing := summary.any_failure_probability.value:
        text.append(f"There is {kinds} on {percent(failing)} of days.")
    if solution.service_level:
        text += service_sentences(solution.service_level)
    text += [f"Note that {sentence}." for sentence in unpriced_sentences(solution.scenario, summary)]
    if not summary.is_mean_sound:
        text.append("These figures come from too few days for the rare events.")
    return tuple(text)


def _cost_sentences(solution: Recommendation) -> list[str]:
    """Say what an average day and a bad day cost."""
    summary = solution.summary
    is_steady = not solution.scenario.traits.is_random or summary.total_sd < 1e-9 * summary.total
    worst = f"{money(summary.cvar.value)} a day on {worst_days(summary.risk_level)}"
    if solution.forecast:
        text = [forecast_sentence(solution.forecast)]
        if not solution.forecast.borne_out:
            text.append("The order history does not agree with the simulated days, so read the forecast's notes.")
        elif not is_steady:
            text.append(f"Expect {worst}.")
        return text
    if is_steady:
        when = "on every simulated day" if solution.scenario.traits.is_random else "a day"
        return [f"That costs {money(summary.total)} {when}."]
    return [f"Expect to spend {money(summary.total)} a day, and {worst}."]


def _fleet_sentences(daily: DailySummary, margin: float | None) -> list[str]:
    """Say how many vehicles daily routes need, and which time margin to plan with."""
    fleet = next(row for row in daily.vehicles if row["depot"] is None)
    text = [f"That takes {count(fleet['usual'], 'vehicle')} on a usual day, and {fleet['bad']:,} on a bad one."]
    if margin is not None:
        longer = f", even if driving and serving take {margin:g} sd longer than usual" if margin else ""
        text.append(f"Plan to keep all windows and limits{longer}.")
    return text


def solution_sections(solution: Recommendation) -> list[Section]:
    summary = solution.summary
    scenario = solution.scenario
    return [
        Section("Recommendation", text=recommendation(solution)),
        *forecast_sections(solution.forecast, stated=True),
        depot_section(scenario, solution.design, summary, _MOST_ROWS),
        *daily_sections(summary),
        route_section(scenario, solution.design, summary, _MOST_ROWS),
        cost_section(summary, solution.candidates[0].simpy),
        *(risk_sections(summary) if scenario.traits.is_risky else []),
        *service_sections(summary),
        *robustness_sections(solution),
        *([alternatives_section(solution)] if solution.alternatives else []),
        search_section(solution),
    ]
