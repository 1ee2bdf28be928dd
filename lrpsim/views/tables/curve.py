"""The cost by number of depots, in tables and sentences."""

from collections.abc import Iterator, Sequence

from des.forecast.interval import BAD_DAY
from des.results.statistics import Estimate
from lrpsim.views.cells import Amount, Cell, Count, Distance, Interval, Money, MoneyDifference, Row, Share
from lrpsim.views.formatting import amount, count, money, percent, sentence_list
from lrpsim.views.records.curve import SEARCH_PRECISION, BestNetwork, CurveResults
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import costs_by_kind
from lrpsim.views.tables.design import new_site_sentences
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.overview import effort_cells, service_failure_share
from lrpsim.views.tables.scenarios import daily_fleet
from lrpsim.views.units import shown_units, with_unit
from scenarios.errors import some
from scenarios.model.instance import UNLIMITED

_MOST_SITES = 200
_MOST_NAMED = 8
_MOST_PLACED = 3  # new sites whose places the conclusions give
_TIES = {
    "search": f"the extra cost is at most {percent(SEARCH_PRECISION)}, which a longer search might change",
    "simulation": "the simulated days are too few to show a difference. To simulate more, raise --replications",
    "history": "the simulated days cost more, but the order history is too short or too uneven to be sure that "
    "future days will",
}


def curve_sections(curve: CurveResults) -> list[Section]:
    """Return what the terminal shows."""
    return [
        Section("How many depots", text=conclusions(curve)),
        totals_section(curve),
        cost_parts_section(curve),
        service_section(curve),
        reach_section(curve),
        sites_section(curve),
        *missing_sections(curve),
        *warning_sections(finding_sentences(curve)),
    ]


def conclusions(curve: CurveResults) -> tuple[str, ...]:
    """Name the cheapest number of depots, and say how sure that is."""
    best = curve.networks[curve.best]
    names = some(dict(best.design.depots), _MOST_NAMED)
    text = [f"The cheapest network has {count(curve.best, 'depot')}, and costs {money(best.summary.total)} a day. "]
    text[0] += f"It opens {names}."
    if 0 < len(best.design.sites) <= _MOST_PLACED:
        text.append(" ".join(new_site_sentences(best.scenario, best.design)))
    if best.breach:
        text.append(f"No network was found that keeps every limit. In this one, {best.breach}.")
    cheaper = [k for k, one in curve.networks.items() if one.breach and one.summary.total < best.summary.total]
    if cheaper:
        text.append(f"With {_numbers(cheaper)}, the cost is lower, but the network breaks a limit.")
    text += _tie_sentences(curve)
    for setting in curve.open_ends:
        which, change = ("fewer", "lower") if setting == "min_depots" else ("more", "higher")
        text.append(
            f"The cheapest network is at the end of the range, so {which} depots may cost less. "
            f"To find out, set a {change} {setting}."
        )
    if best.scenario.search["risk_weight"]:
        text.append("Each network was chosen with your risk_weight, but the networks are compared by average cost.")
    return tuple(text)


def _tie_sentences(curve: CurveResults) -> Iterator[str]:
    best = count(curve.best, "depot")
    for kind, reason in _TIES.items():
        if numbers := [depots for depots, network in curve.networks.items() if network.tie == kind]:
            yield f"{_numbers(numbers)} cannot be told apart from {best}: {reason}."
    others = {k: one for k, one in curve.networks.items() if one.difference and not (one.tie or one.breach)}
    if not others:
        return
    depots = min(others, key=lambda depots: others[depots].summary.total)
    difference = others[depots].difference
    assert difference
    total = curve.networks[curve.best].summary.total
    share = f" ({percent(difference.estimate.value / total)})" if total else ""
    verb = "seems to cost" if any(one.difference and one.difference.caution for one in others.values()) else "costs"
    kind = "feasible network" if any(one.breach for one in curve.networks.values()) else "network"
    extra = f"{money(difference.estimate.value)} a day{share}"
    yield f"Every other {kind} in the range {verb} more. The closest has {count(depots, 'depot')}, at {extra} more."
    if difference.catch:
        yield f"The network with {best} is cheaper than that one. {difference.catch}"
    if difference.survives is False and difference.forecast is None:
        yield "The order history is too short to tell whether these differences will hold on future days."


def _numbers(numbers: Sequence[int]) -> str:
    """Write numbers of depots as in "2, 3 and 5 depots"."""
    return sentence_list([*map(str, numbers[:-1]), count(numbers[-1], "depot")])


def totals_section(curve: CurveResults) -> Section:
    """Tabulate each number's cost, and its difference from the cheapest."""
    best = curve.networks[curve.best]
    is_random = best.scenario.traits.is_random
    rows: list[Row] = []
    for point in curve.points:
        network = point.network
        if network is None:
            rows.append((point.depots, *[None] * 5, "not possible" if point.is_impossible else "no network found"))
            continue
        summary = network.summary
        extra = network.difference and network.difference.estimate
        forecast = network.difference and network.difference.forecast
        intervals = _interval(extra if is_random else None), _interval(forecast)
        bad_day = Money(summary.quantiles[BAD_DAY].value) if is_random and summary.supports(BAD_DAY) else None
        difference = MoneyDifference(extra.value) if extra else None
        rows.append((point.depots, Money(summary.total), difference, *intervals, bad_day, _remark(network)))
    header = ("depots", "average", "extra cost", "95% interval", "on future days", "a bad day", "remark")
    days = f", over {count(best.summary.replications, 'simulated day')}" if is_random else ""
    return Section(f"Cost per day{days}", header, rows, tuple(_totals_sentences(curve))).without_empty_columns()


def _interval(estimate: Estimate | None) -> Interval | None:
    return Interval(Money(estimate.low), Money(estimate.high)) if estimate else None


def _remark(network: BestNetwork) -> str | None:
    remarks = {
        "cheapest": network.difference is None,
        "too close to tell": network.tie,
        "breaks a limit": network.breach,
        f"{len(network.idle_depots)} unused": network.idle_depots,
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies) or None


def _totals_sentences(curve: CurveResults) -> Iterator[str]:
    networks = curve.networks
    yield "Each network opens exactly that many depots, and pays for all of them."
    if idle := [depots for depots, network in networks.items() if network.idle_depots]:
        names = some(dict.fromkeys(id_ for one in networks.values() for id_ in one.idle_depots), _MOST_NAMED)
        yield f"With {_numbers(idle)}, some depots are unused: {names}. The search found no way to save with them."
    if networks[curve.best].scenario.traits.is_random:
        yield (
            "All networks meet the same simulated days, which played no part in choosing their designs. You can be "
            "95% sure of all intervals at once. Only 1 day in 20 costs more than a bad day."
        )
    else:
        yield "Nothing is random here, so each cost is exact for its design. A longer search may find cheaper designs."
    if any(one.difference and one.difference.forecast for one in networks.values()):
        yield "The interval for future days also allows for the limited length of the order history."
    cautions = {k: one.difference.caution for k, one in networks.items() if one.difference and one.difference.caution}
    if cautions:
        yield f"For {_numbers(list(cautions))}: {next(iter(cautions.values()))}"
    if curve.reused:
        yield f"Already done earlier: {curve.reused:,} of {count(curve.runs, 'run')}."


def cost_parts_section(curve: CurveResults) -> Section:
    networks = curve.networks
    summaries = {count(depots, "depot"): network.summary for depots, network in networks.items()}
    return costs_by_kind("network", summaries, [network.scenario for network in networks.values()])


def service_section(curve: CurveResults) -> Section:
    """Tabulate each network's vehicles, driving and service."""
    rows: list[Row] = []
    is_random = curve.networks[curve.best].scenario.traits.is_random
    for depots, network in curve.networks.items():
        summary = network.summary
        vehicles = daily_fleet(summary)["usual"] if summary.daily else len(network.design.routes)
        efforts = effort_cells(summary)
        on_time = Share(summary.service["on_time"].value if summary.service else 1.0)
        refills = Share(summary.failure_probability.value) if is_random and not summary.daily else None
        failures = Share(service_failure_share(summary)) if summary.service or summary.daily else None
        rows.append((depots, Count(vehicles), efforts.get("distance"), efforts.get("CO2"), on_time, failures, refills))
    service = ("orders in full and on time", "days with a service failure", "days with a refill")
    header = ("depots", "vehicles", "distance", "CO2", *service)
    text = ["The distance is the daily average of all vehicles together."]
    if any(network.summary.daily for network in curve.networks.values()):
        text.append("With daily routes, the vehicles are those of a typical day.")
    return Section("Vehicles and service", header, rows, tuple(text)).without_empty_columns()


def distance_name(distance: float) -> str:
    return f"within {with_unit(amount(distance), shown_units().distance)}"


def reach_section(curve: CurveResults) -> Section:
    rows: list[Row] = [
        (depots, *map(Share, network.within.values()), Distance(network.mean_distance))
        for depots, network in curve.networks.items()
    ]
    header = ("depots", *map(distance_name, curve.distances), "average distance")
    text = ("A customer counts with its average demand, at its direct distance from the depot that serves it.",)
    return Section("Share of demand near its depot", header, rows, text)


def sites_section(curve: CurveResults) -> Section:
    """Tabulate the size of each site in each network. The sites that most networks have come first."""
    sizes = [dict(network.design.depots) for network in curve.networks.values()]
    sites = list(dict.fromkeys(site for of_one in sizes for site in of_one))
    sites.sort(key=lambda site: -sum(site in of_one for of_one in sizes))
    in_words = any(size >= UNLIMITED for of_one in sizes for size in of_one.values())
    rows: list[Row] = [(site, *(_size(one.get(site), in_words) for one in sizes)) for site in sites[:_MOST_SITES]]
    text = ["Each column is the network with that many depots. A number is a site's size, and a dash means closed."]
    places = {site for network in curve.networks.values() for site in network.design.sites}
    if len(places) > len({site.id for site in places}):
        text.append("A new site is named after its nearest customer. Its exact place may differ between the networks.")
    if places:
        text.append("The report of each network says where its new sites lie.")
    if len(sites) > _MOST_SITES:
        text.append(f"Not shown: {count(len(sites) - _MOST_SITES, 'more site')}. The flag --json prints them all.")
    return Section("Sites", ("site", *map(str, curve.networks)), rows, tuple(text))


def _size(size: float | None, in_words: bool) -> Cell:
    if size is None:
        return "-"
    if not in_words:
        return Amount(size)
    return "open" if size >= UNLIMITED else f"size {amount(size)}"


def missing_sections(curve: CurveResults) -> list[Section]:
    """Give the reason for each number that has no network, or no section if all have one."""
    numbers_by_error: dict[str, list[int]] = {}
    for point in curve.points:
        if point.error:
            numbers_by_error.setdefault(point.error, []).append(point.depots)
    text = tuple(f"{_numbers(numbers)}: {error}" for error, numbers in numbers_by_error.items())
    return [Section("Numbers without a network", text=text)] if text else []


def finding_sentences(curve: CurveResults) -> list[str]:
    """Return each warning about a network once, with the numbers of depots that it concerns."""
    numbers_by_finding: dict[str, list[int]] = {}
    for depots, network in curve.networks.items():
        for finding in network.findings:
            numbers_by_finding.setdefault(finding, []).append(depots)
    return [f"With {_numbers(numbers)}: {finding}" for finding, numbers in numbers_by_finding.items()]
