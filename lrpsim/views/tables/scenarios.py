"""Named scenarios against their reference, and their networks against each other."""

from collections.abc import Iterator, Sequence

from des.forecast.interval import BAD_DAY
from des.results.statistics import Estimate
from des.results.summary import Summary
from lrpsim.views.cells import Amount, Cell, Count, Interval, Money, MoneyDifference, Row, Share
from lrpsim.views.formatting import count, interval, money, percent, sentence_list
from lrpsim.views.records.difference import Difference
from lrpsim.views.records.scenarios import DepotChanges, Network, Price, ScenarioResult, ScenarioResults
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import costs_by_kind
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.overview import effort_cells, service_failure_share
from lrpsim.views.tables.savings import saving_sections
from lrpsim.views.units import units_of
from scenarios.diagnostics import setting_lines

_MOST_DEPOTS = 200
_MOST_NAMED = 8


def scenario_sections(results: ScenarioResults) -> list[Section]:
    """Return what the terminal shows."""
    return [
        changes_section(results),
        totals_section(results),
        Section("Conclusions", text=conclusions(results)),
        *saving_sections(results),
        effort_section(results),
        depots_section(results),
        *network_sections(results),
        *warning_sections(finding_sentences(results)),
    ]


def conclusions(results: ScenarioResults) -> tuple[str, ...]:
    """Say what each scenario costs against the reference, and which network is safest."""
    reference, *others = results.scenarios
    assert reference.summary
    text = [f"The reference is {reference.name!r}, which costs {money(reference.summary.total)} a day."]
    if reference.breach:
        text[0] += f" It is not feasible: {reference.breach}."
    text += (_verdict(result, reference) for result in others)
    return *text, *_safest_network(results)


def changes_section(results: ScenarioResults) -> Section:
    rows = []
    for result in results.scenarios:
        settings = {key: value for key, value in result.changes.items() if key not in ("design", "assign")}
        design = f"kept as in {result.changes['design']}" if result.is_kept else "solved"
        if "assign" in result.changes:
            design = f"depots as in {result.changes['assign']}, routes solved"
        rows.append((result.name, design, "; ".join(setting_lines(settings)) or "none"))
    text = [f"Already done earlier: {results.reused:,} of {count(results.runs, 'run')}."] if results.reused else []
    return Section("What was changed", ("scenario", "design", "changes to the base"), rows, tuple(text))


def totals_section(results: ScenarioResults) -> Section:
    """Tabulate each scenario's cost, its difference from the reference, and its risk."""
    reference = results.reference
    assert reference.summary
    rows: list[Row] = []
    for result in results.scenarios:
        if summary := result.summary:
            bad_day = Money(summary.quantiles[BAD_DAY].value) if summary.supports(BAD_DAY) else None
            risk = bad_day, Share(service_failure_share(summary))
            rows.append((result.name, Money(summary.total), *_difference_cells(result.difference), *risk))
    text = [
        f"A negative difference is a saving against {reference.name!r}. Only 1 day in 20 costs more than a bad day.",
        *_sample_sentences(results),
    ]
    header = ("scenario", "average", "difference", "95% interval", "a bad day", "days with a service failure")
    title = f"Cost per day, over {count(reference.summary.replications, 'simulated day')}"
    return Section(title, header, rows, tuple(text))


def _difference_cells(difference: Difference | None) -> tuple[Cell, Cell]:
    if difference is None:
        return None, None
    value, low, high, _ = difference.estimate
    return MoneyDifference(value), Interval(Money(low), Money(high))


def _sample_sentences(results: ScenarioResults) -> Iterator[str]:
    others = [result for result in results.scenarios[1:] if result.difference]
    differing = [result.name for result in others if not result.has_common_days]
    if differing:
        yield f"The orders differ from the reference's in {_quoted(differing)}. The intervals allow for that."
    elif others:
        yield "All scenarios meet the same orders on each day."
    if len(others) > 1:
        yield "The intervals are widened, so that you can be 95% sure of all of them at once."
    if any(not result.is_kept for result in results.scenarios):
        yield "The intervals show only how precise the simulation is. A longer search may find cheaper designs."
    cautions = {one.name: one.difference.caution for one in others if one.difference and one.difference.caution}
    if cautions:
        yield f"For {_quoted(list(cautions))}: {next(iter(cautions.values()))}"


def _verdict(result: ScenarioResult, reference: ScenarioResult) -> str:
    """Compare a scenario with the reference. Neither is called better, since a scenario may be a fate and no choice."""
    difference = result.difference
    if difference is None:
        return f"{result.name!r} has no result. {result.error}"
    value, low, high, _ = difference.estimate
    if difference.better:
        verb = "seems to cost" if difference.caution else "costs"
        share = f" ({percent(abs(value) / reference.total)})" if reference.total else ""
        direction = "less" if value < 0 else "more"
        text = [f"{result.name!r} {verb} {money(abs(value))} a day{share} {direction} than {reference.name!r}."]
    elif low == high:
        text = [f"{result.name!r} costs the same as {reference.name!r}."]
    else:
        between = f"anywhere from {money(-low)} less to {money(high)} more a day"
        text = [f"{result.name!r} cannot be told apart from {reference.name!r}: it may cost {between}."]
    text.append(_depot_sentence(DepotChanges.between(reference.sizes, result.sizes)))
    if result.breach:
        text.append(f"It is not feasible: {result.breach}.")
    if difference.catch:
        subject = f"The cheaper one is {difference.better!r}. " if difference.better == reference.name else ""
        text.append(subject + difference.catch)
    if difference.better and difference.survives is False:
        text.append("The order history is too short or too uneven to be sure that this holds on future days.")
    return " ".join(text)


def _depot_sentence(changes: DepotChanges) -> str:
    verbs = ("opens", "closes", "changes the size of")
    sentences = [f"It {verb} {_quoted(depots)}." for verb, depots in zip(verbs, changes, strict=True) if depots]
    return " ".join(sentences) or "It has the same depots."


def _quoted(names: Sequence[str]) -> str:
    """List names in a sentence. Quotes keep a name such as today from being read as a word."""
    shown = [repr(name) for name in names[:_MOST_NAMED]]
    return sentence_list([*shown, f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else shown)


def cost_parts_section(results: ScenarioResults) -> Section:
    summaries = {result.name: result.summary for result in results.scenarios if result.summary}
    return costs_by_kind("scenario", summaries, [result.scenario for result in results.scenarios])


def effort_section(results: ScenarioResults) -> Section:
    """Tabulate each scenario's distance, working time and CO2, and its cost a year if its days are known."""
    header = ("scenario", "distance", "working time", "CO2", "cost a year")
    rows: list[Row] = []
    for result in results.scenarios:
        if result.summary:
            efforts = effort_cells(result.summary)
            days = units_of(result.scenario).days_per_year
            yearly = Money(result.summary.total * days, 0) if days else None
            rows.append((result.name, *map(efforts.get, header[1:4]), yearly))
    text = ("Distance, working time and CO2 are daily averages of all vehicles together.",)
    return Section("Other figures", header, rows, text).without_empty_columns()


def depots_section(results: ScenarioResults) -> Section:
    """Tabulate each scenario's depots with their sizes, those that differ first, and its number of vehicles."""
    found = [result for result in results.scenarios if result.design]
    sizes = [result.sizes for result in found]
    depots = list(dict.fromkeys(depot for of_one in sizes for depot in of_one))
    depots.sort(key=lambda depot: len({of_one.get(depot) for of_one in sizes}) == 1)
    rows: list[Row] = [
        (depot, *(Amount(of_one[depot]) if depot in of_one else "-" for of_one in sizes))
        for depot in depots[:_MOST_DEPOTS]
    ]
    rows.append(("(vehicles)", *map(_vehicles, found)))
    text = ["A number is the depot's size, and a dash means that the depot is not chosen."]
    if any(result.scenario.is_daily for result in found):
        text.append("With daily routes, the vehicles are those of a typical day.")
    if len(depots) > _MOST_DEPOTS:
        text.append(f"Not shown: {count(len(depots) - _MOST_DEPOTS, 'more depot')}. The flag --json prints them all.")
    return Section("Depots and vehicles", ("depot", *(result.name for result in found)), rows, tuple(text))


def _vehicles(result: ScenarioResult) -> Count:
    assert result.summary and result.design
    return Count(daily_fleet(result.summary)["usual"] if result.summary.daily else len(result.design.routes))


def daily_fleet(summary: Summary) -> dict[str, int]:
    """Return how many vehicles daily routes need on the `usual` day, on a `bad` day and at `most`."""
    assert summary.daily
    return next(row for row in summary.daily.vehicles if row["depot"] is None)


def network_sections(results: ScenarioResults) -> list[Section]:
    """Tabulate what each network costs under each scenario, and its regret."""
    networks = results.networks
    if not networks:
        return []
    names = tuple(networks[0].prices)
    costs = [(one.name, *(_money(price.total) for price in one.prices.values())) for one in networks]
    text = ["A network is a scenario's depots with their sizes. Its routes are planned anew under each scenario."]
    if results.lifted:
        text.append(f"This table ignores {sentence_list(results.lifted)}, since each network's depots are given.")
    if any(price.obstacle for network in networks for price in network.prices.values()):
        text.append("A dash means that the network cannot serve that scenario.")
    text += (sentence for network in networks for sentence in _network_remarks(network))
    sections = [Section("Cost per day of each network under each scenario", ("network of", *names), costs, tuple(text))]
    if len(networks) > 1:
        regrets = [
            (one.name, *(_money(price.regret) for price in one.prices.values()), _money(one.worst_regret))
            for one in networks
        ]
        meaning = "Regret is how much more a day costs than with the network that is cheapest under that scenario."
        sections.append(Section("Regret per day", ("network of", *names, "worst regret"), regrets, (meaning,)))
    return sections


def _money(estimate: Estimate | None) -> Cell:
    return "-" if estimate is None else Money(estimate.value, decimals=2)


def _network_remarks(network: Network) -> Iterator[str]:
    if len(network.scenarios) > 1:
        yield f"{_quoted(network.scenarios)} have the same network."
    for name, price in network.prices.items():
        if price.obstacle:
            yield f"The network of {network.name!r} cannot serve {name!r}. {' '.join(price.obstacle.splitlines())}"
        elif resized := _resized(network, price):
            yield (
                f"{name!r} does not offer the sizes that the network of {network.name!r} has at {_quoted(resized)}. "
                "The cheapest larger size is used, or else the largest."
            )


def _resized(network: Network, price: Price) -> list[str]:
    return DepotChanges.between(dict(network.depots), dict(price.design.depots)).resized if price.design else []


def _safest_network(results: ScenarioResults) -> list[str]:
    """Name the network with the least worst regret, and those that come too close to tell apart."""
    if len(results.networks) < 2:
        has_several = results.networks and len(results.scenarios) > 1
        return ["All scenarios have the same network, so there is no regret."] if has_several else []
    safest = results.least_regret
    if safest is None:
        return ["No network can serve all scenarios, so none can be called the safest."]
    worst = safest.worst_regret
    assert worst
    text = f"The network of {safest.name!r} is the safest, because its worst regret is the least. "
    if worst.value > 0:
        ends = f" (95% interval {interval(worst)})" if interval(worst) else ""
        text += f"In no scenario does it cost more than {money(worst.value)} a day{ends} above the cheapest network."
    else:
        text += "No other network is cheaper in any scenario."
    rivals = (one for one in results.networks if one is not safest)
    if close := [one.name for one in rivals if one.worst_regret and one.worst_regret.low <= worst.high]:
        text += f" The worst regret of {_quoted(close)} is too close to tell apart."
    if unserved := [name for name, price in safest.prices.items() if price.obstacle]:
        text += f" This leaves out {_quoted(unserved)}, which no network can serve."
    return [text]


def finding_sentences(results: ScenarioResults) -> list[str]:
    """Return each warning about a result once, with the scenarios that it concerns."""
    names_by_finding: dict[str, list[str]] = {}
    for result in results.scenarios:
        for finding in result.findings:
            names_by_finding.setdefault(finding, []).append(result.name)
    return [f"{_quoted(names)}: {finding}" for finding, names in names_by_finding.items()]
