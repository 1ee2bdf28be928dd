"""A solution: its design, costs and runners-up, and how it was found."""

from itertools import compress

from des.results.daily import DailySummary
from lrpsim.views.cells import Money, estimate_cells
from lrpsim.views.formatting import amount, count, money, sentence_list, tail
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section
from lrpsim.views.tables.bound import bound_sentences
from lrpsim.views.tables.cost_to_serve import expensive_customer_sections
from lrpsim.views.tables.costs import cost_section, risk_sections, service_sections
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.design import depot_section, fleet_phrase, new_site_sentences, route_section
from lrpsim.views.tables.findings import solution_findings, warning_sections
from lrpsim.views.tables.forecast import forecast_sections, history_warnings
from lrpsim.views.tables.overview import cost_overview, sample_warnings, service_overview
from lrpsim.views.tables.own_fleet import fleet_sentences
from lrpsim.views.tables.robustness import robustness_sections
from lrpsim.views.tables.service_level import service_sentences
from lrpsim.views.units import distance_unit, time_unit
from scenarios.demand.history.patterns import drift
from scenarios.errors import some
from scenarios.model.design import Design
from scenarios.model.instance import UNLIMITED, Instance

_MOST_ROWS = 30
_MOST_NAMED = 4
_BOUND_SENTENCES = 2  # the bound and the gap
_INTERRUPTED = "The search was interrupted. This is the best design that it had found."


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
        has_cvar = summary.supports(summary.risk_level)
        risk = Money(summary.total_sd), Money(summary.cvar.value) if has_cvar else None
        rows.append((rank, depots, len(design.routes), *total, *risk, efficient if has_cvar else None))
        if not summary.is_mean_sound:
            undersampled.append(str(rank))
    ranking = "The designs were ranked on other simulated days, so a close runner-up can look slightly cheaper here."
    if solution.scenario.plans_by_credibility:
        ranking = "The designs were ranked by their planned cost, so a runner-up can be cheaper on average."
    text = [
        ranking,
        f"CVaR is the {tail(solution.summary.risk_level)}. "
        "A design is efficient if no other design has both a lower average and a lower CVaR.",
    ]
    if undersampled:
        ranks = sentence_list(undersampled)
        text.append(f"The intervals of rank {ranks} may be too narrow, because too few days were simulated.")
    header = ("rank", "depots (size)", "routes", "average", "95% interval", "std. dev.", "CVaR", "efficient")
    return Section("The design and its runners-up", header, rows, tuple(text))


def search_section(solution: Recommendation) -> Section:
    """Say how the design was searched for, and which lower bound was proven."""
    settings = solution.settings
    seed = solution.scenario.seed
    if solution.is_given:
        origin = solution.origin or "The design was given, so there was no search."
        return Section("Search", text=(f"{origin} The seed is {seed}.",))
    text = [f"The method {settings.method} searched for {solution.seconds:.1f} seconds, with seed {seed}."]
    if solution.interrupted:
        text.append(_INTERRUPTED)
    if weight := settings.risk_weight:
        text.append(f"It minimised {1 - weight:g} × the average cost + {weight:g} × the {tail(settings.risk_level)}.")
    return Section("Search", text=(*text, *_bound_sentences(solution)))


def recommendation(solution: Recommendation) -> tuple[str, ...]:
    """Say which depots to open and which routes to drive."""
    design = solution.design
    daily = solution.summary.daily
    fleet = fleet_sentences(solution.fleet_use)
    sites = new_site_sentences(solution.scenario, design)
    if solution.is_given:
        routes = "Its routes are planned each morning."
        if not daily:
            routes = f"It has {fleet_phrase(solution.scenario, design)}."
        origin = solution.origin or "This design was given."
        return f"{origin} It opens {_depot_phrase(design)}.", routes, *sites, *fleet
    text = [f"Open {_depot_phrase(design)}.", *sites, *_idle_forced_sentences(solution)]
    if daily:
        text += _daily_routes_sentences(daily, design.time_margin)
    else:
        text.append(f"Drive {fleet_phrase(solution.scenario, design)}.")
    text += fleet
    return (*text, *_unrouted_sentences(solution), *_size_sentences(solution), *_credibility_sentences(solution))


def _idle_forced_sentences(solution: Recommendation) -> list[str]:
    """Name the depots that must stay open, although no route needs them."""
    used = {route.depot for route in solution.design.routes}
    idle = [id_ for id_ in solution.scenario.force_open if id_ not in used]
    if not idle or solution.scenario.is_daily:
        return []
    return [f"No route leaves from {some(idle, _MOST_NAMED)}, which force_open keeps open."]


def _unrouted_sentences(solution: Recommendation) -> list[str]:
    """Name the customers who are on no route, because they order nothing on the days that are planned."""
    customers = solution.scenario.instance.customers
    routed = {id_ for route in solution.design.routes for trip in route.trips for id_ in trip}
    idle = [one.id for one, is_idle in zip(customers, solution.scenario.ordering.is_idle, strict=True) if is_idle]
    unrouted = [id_ for id_ in idle if id_ not in routed]
    if not unrouted:
        return []
    who = f"{len(unrouted):,} of {len(customers):,} customers {'is' if len(unrouted) == 1 else 'are'}"
    return [f"{who} on no route, because no order is expected on the planned days: {some(unrouted, _MOST_NAMED)}."]


def _credibility_sentences(solution: Recommendation) -> list[str]:
    """Say which credibility the design keeps, and that refills played no part in choosing it."""
    scenario = solution.scenario
    if not scenario.plans_by_credibility:
        return []
    objective = f"The search minimised the planned cost, which is {money(solution.planned)} a day without refills."
    is_fuzzy = scenario.ordering.is_fuzzy
    if not is_fuzzy.any():
        return [f"No demand is fuzzy, so {scenario.credibility_names} does not restrict this design.", objective]
    text = []
    if scenario.credibility:
        text.append(f"The demand of each trip fits its vehicle with {_credibility_phrase(scenario.credibility)}.")
    if scenario.depot_credibility:
        text.append(f"The demand of each depot fits its size with {_credibility_phrase(scenario.depot_credibility)}.")
    others = compress(scenario.ordering.demands, ~is_fuzzy)
    if uncertain := sum(demand.variance() > 0 for demand in others):
        text.append(
            f"The demand of {count(uncertain, 'customer')} is uncertain, but not fuzzy. "
            "It counts at its mean, so the credibility does not cover its larger orders."
        )
    return [*text, objective]


def _credibility_phrase(level: float) -> str:
    return "a credibility of 1" if level == 1 else f"a credibility of at least {level:g}"


def _size_sentences(solution: Recommendation) -> list[str]:
    """Say that the depots have room for busy days, if they were chosen for that and the simulated days agree."""
    scenario = solution.scenario
    allowed = scenario.allowed_over_limits
    is_any_limited = any(depot.size < UNLIMITED for depot in solution.design.depots)
    is_any_too_small = any(rate.low > allowed for rate in solution.summary.depot_overflows.values())
    if not (scenario.sizes_for_busy_days and is_any_limited) or is_any_too_small:
        return []
    return [f"Each depot is large enough on at least {100 * (1 - allowed):g}% of days."]


def _depot_phrase(design: Design) -> str:
    """Name the depots with their sizes. Of many depots, name only the largest."""
    depots = list(design.depots)
    others = []
    if len(depots) > _MOST_NAMED:
        depots = sorted(depots, key=lambda depot: -depot.size)[: _MOST_NAMED - 1]
        others = [f"{len(design.depots) - len(depots):,} more"]
    named = [id_ if size >= UNLIMITED else f"{id_} (size {amount(size)})" for id_, size in depots]
    return f"{count(len(design.depots), 'depot')}: {sentence_list([*named, *others])}"


def _daily_routes_sentences(daily: DailySummary, margin: float | None) -> list[str]:
    """Say how many vehicles daily routes need, and which time margin to plan with."""
    fleet = next(row for row in daily.vehicles if row["depot"] is None)
    vehicles = count(fleet["usual"], "vehicle")
    text = [
        "Plan new routes each morning.",
        f"A typical day needs {vehicles}. At most 1 day in 20 needs more than {fleet['bad']:,}.",
    ]
    if margin:
        text.append(f"Keep all time windows and limits with a margin of {margin:g} standard deviations of the time.")
    elif margin is not None:
        text.append("Keep all time windows and limits, at average travel and service times.")
    return text


def solution_costs(solution: Recommendation) -> Section:
    """Tabulate the headline cost, and say so if driving has only the default price."""
    section = cost_overview(solution.summary, solution.forecast)
    return section._replace(text=(*section.text, *_default_price_sentences(solution.scenario.instance)))


def _default_price_sentences(instance: Instance) -> list[str]:
    """Name the default price of real distances. On a plain grid, such as a benchmark's, cost is meant as distance."""
    unit = distance_unit(instance)
    is_priced_by_type = bool(instance.vehicles) and all(one.distance_cost is not None for one in instance.vehicles)
    if instance.distance_cost != 1 or is_priced_by_type or not (unit or instance.travel.geographic):
        return []
    if unit is None:
        unit = "unit of distance"
    which = " for vehicles without their own price" if any(one.distance_cost for one in instance.vehicles) else ""
    return [f"Driving costs the default of 1 per {unit}{which}. To use your own price, set distance_cost."]


def solution_service(solution: Recommendation) -> Section:
    """Describe the service, and the service level if one was asked for."""
    section = service_overview(solution.summary)
    level = service_sentences(solution.service_level) if solution.service_level else []
    return section._replace(text=(*section.text, *level))


def solution_warnings(solution: Recommendation) -> list[str]:
    """Return everything about the result that needs care."""
    found = [*solution_findings(solution), *sample_warnings(solution.summary)]
    if solution.interrupted:
        found.append(_INTERRUPTED)
    history = solution.scenario.instance.history
    if history and not drift(history.record, solution.scenario.growth):  # a trend was warned of before the search
        found += history_warnings(solution.forecast)
    return found


def _bound_sentences(solution: Recommendation) -> tuple[str, ...]:
    if solution.proof:
        return bound_sentences(solution.proof, solution.summary.total)
    if solution.bound is None:
        return ()
    return (f"It is proven that no design costs less than {money(solution.bound)}, before refills and penalties.",)


def solution_sections(solution: Recommendation) -> list[Section]:
    """Return the one screen that sums up a solution."""
    text = (*recommendation(solution), *_bound_sentences(solution)[:_BOUND_SENTENCES])
    return [
        Section("Recommendation", text=text),
        solution_costs(solution),
        solution_service(solution),
        *warning_sections(solution_warnings(solution)),
    ]


def solution_tables(solution: Recommendation) -> list[Section]:
    """Return the tables that the one screen leaves out."""
    summary = solution.summary
    scenario = solution.scenario
    return [
        *forecast_sections(solution.forecast),
        depot_section(scenario, solution.design, _MOST_ROWS),
        *daily_sections(summary),
        route_section(scenario, solution.design, summary, _MOST_ROWS),
        cost_section(summary, solution.candidates[0].simpy),
        *(risk_sections(summary) if scenario.traits.is_risky else []),
        *service_sections(summary, time_unit(scenario.instance)),
        *robustness_sections(solution),
        *expensive_customer_sections(solution),
        *([alternatives_section(solution)] if solution.alternatives else []),
        search_section(solution),
    ]
