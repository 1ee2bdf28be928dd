"""The method `ils`: choose the search that suits a scenario, and add the stages that its rules need.

There are three searches. `ils` anneals the whole network, `large` anneals a large network region by region, and
`whole_day` simulates all routes together, for rules under which one route's cost depends on the others.

A scenario with a fleet or with priced rules passes through up to three layers before it reaches one of them: a first
search without the service level, the timing of departures, and one search for each way to split large orders.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from des.feasibility import is_feasible
from des.model import Model
from optimizer.methods.departure_times import with_better_departures
from optimizer.methods.found import Found, NothingFound, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large import search as large
from optimizer.methods.large.parameters import LARGE, LARGE_AT_ONE_DEPOT, LargeParameters
from optimizer.methods.mending import mended
from optimizer.methods.whole_day import search as whole_day
from optimizer.problem.fleet import needs_the_fleet
from optimizer.problem.objective import service_of
from optimizer.problem.packing import with_splittings_that_fit
from optimizer.problem.settings import SearchSettings
from optimizer.problem.whole_loads import Splitting, splittings
from optimizer.problem.workers import Workers
from optimizer.ranking import ranked
from scenarios.errors import warn
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

# Shares of the remaining budget
_UNCONSTRAINED_SHARE = 0.3  # for the search without the service level
_REGIONS_SHARE = 0.6  # for the search by regions, where a search on the whole day follows
_SPLITTING_SHARE = 0.5  # for all splittings together. The best one goes on with the rest


def search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Run the search that suits the scenario. Raises NothingFound if it finds no feasible design."""
    if model.collects_only:  # its days are those of the mirror image, which has the faster annealer
        model = model.mirror
    scenario = model.scenario
    if not needs_the_fleet(scenario):
        large_from = LARGE if len(scenario.instance.depots) > 1 else LARGE_AT_ONE_DEPOT
        method = large if len(scenario.nominal) > large_from else ils
        return method.search(model, settings, workers, start)
    method_with_fleet = _search_under_service_level if service_of(scenario) else _search_and_time_departures
    found = method_with_fleet(model, settings, workers, start)
    best = found.candidates[0]
    may_be_mended = scenario.skip_without_order and len(scenario.nominal) <= LargeParameters().whole_network
    if may_be_mended and not is_feasible(scenario, best) and (design := mended(model, workers, best)):
        return replace(found, candidates=(design, *found.candidates))
    return found


def _search_under_service_level(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None
) -> Found:
    """Search without the service level first. That design shows what the level costs, and starts the second search."""
    without_level = Model(replace(model.scenario, service_level=None))
    with workers.budget.stage(_UNCONSTRAINED_SHARE):
        found = search(without_level, settings, workers, start)
    unconstrained = _best_feasible(without_level, settings, workers, found.candidates)
    if workers.budget.interrupted:
        return replace(found, unconstrained=unconstrained)
    workers.budget.history.clear()
    found = _search_and_time_departures(model, settings, workers, unconstrained or start)
    retimed = [with_better_departures(model, settings, unconstrained)] if unconstrained else []
    return replace(found, candidates=(*found.candidates, *retimed), unconstrained=unconstrained)


def _search_and_time_departures(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None
) -> Found:
    """Search, and then improve each candidate's departure times if they affect its cost."""
    scenario = model.scenario
    departures_matter = scenario.timing.plans_departures and (
        scenario.traits.rules_have_a_price or scenario.operations.breakdowns
    )
    if not departures_matter:
        return _search_each_splitting(model, settings, workers, start)
    # If leaving early is free, routes are best judged with all the time that there is.
    searched = Model(replace(scenario, plan_departures=False)) if _is_leaving_early_free(scenario) else model
    found = _search_each_splitting(searched, settings, workers, start)
    if workers.budget.interrupted:
        return found
    tasks = [partial(with_better_departures, model, settings, design) for design in found.candidates]
    return replace(found, candidates=tuple(workers.run("choosing departure times", tasks)))


def _is_leaving_early_free(scenario: Scenario) -> bool:
    """Return whether the days are random, and no limit, disruption or wage makes an early departure expensive."""
    rules = scenario.operations
    has_max_duration = any(pool.max_duration < math.inf for pool in scenario.fleet)
    has_disruptions = rules.outages or rules.outage_probability or rules.breakdowns
    return scenario.traits.is_random and not (
        rules.shift_length or has_max_duration or has_disruptions or scenario.timing.pays_time
    )


def _search_each_splitting(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Search briefly under each way to split large orders, and then go on with the way that did best."""
    if len(model.scenario.nominal) > LARGE:
        return _search_by_regions(model, settings, workers, start)
    options = with_splittings_that_fit(model.scenario, splittings(model.scenario))
    if len(options) == 1:
        return _search_one_splitting(model, settings, workers, start, options[0])
    leaders: dict[Design, tuple[Splitting, Found]] = {}
    attempts: list[Design] = []
    for done, splitting in enumerate(options):
        share_of_rest = _SPLITTING_SHARE / (len(options) - _SPLITTING_SHARE * done)  # equal shares of the whole
        with workers.budget.stage(share_of_rest):
            try:
                found = _search_one_splitting(model, settings, workers, start, splitting)
                leaders.setdefault(found.candidates[0], (splitting, found))
            except NothingFound as failure:
                attempts += failure.attempts
        if workers.budget.interrupted:
            break
    if not leaders:
        raise nothing_found(workers.budget.interrupted, attempts)
    best = _best_feasible(model, settings, workers, tuple(leaders)) or next(iter(leaders))
    splitting, found = leaders[best]
    if not workers.budget.interrupted:
        with suppress(NothingFound):
            found = _search_one_splitting(model, settings, workers, best, splitting)
    return replace(found, candidates=(*found.candidates, *leaders))


def _search_by_regions(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Search region by region. If rules couple the routes and the network is not too large, `whole_day` follows."""
    scenario = model.scenario
    coupling_rules = _coupling_rules(scenario)
    most_customers = LargeParameters().whole_network
    is_too_large = len(scenario.nominal) > most_customers
    if is_too_large and coupling_rules:
        warn(
            f"With more than {most_customers:,} customers, the search does not plan for {' or '.join(coupling_rules)}. "
            "The reported results include these rules, but a design that plans for them may do better."
        )
    if is_too_large or not (coupling_rules or _do_queues_matter(scenario)):
        return large.search(model, settings, workers, start)
    found = None
    with workers.budget.stage(_REGIONS_SHARE), suppress(NothingFound):
        found = large.search(model, settings, workers, start)
    if found and workers.budget.interrupted:
        return found
    workers.budget.history.clear()
    try:
        improved = whole_day.search(model, settings, workers, found.candidates[-1] if found else start)
    except NothingFound:
        if found:
            return found
        raise
    return replace(improved, candidates=(*improved.candidates, *(found.candidates if found else ())))


def _coupling_rules(scenario: Scenario) -> list[str]:
    """Return the names of the scenario's rules that couple routes, and that a region therefore cannot plan for."""
    rules = scenario.operations
    applies = {
        "stock": rules.stock,
        "outages": rules.outages or rules.outage_probability,
        "breakdowns": rules.breakdowns,
        "service_level": service_of(scenario),
    }
    return [name for name in applies if applies[name]]


def _search_one_splitting(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None, splitting: Splitting
) -> Found:
    method = whole_day if _needs_the_whole_day(model.scenario) else ils
    return method.search(model, settings, workers, start, splitting=splitting)


def _needs_the_whole_day(scenario: Scenario) -> bool:
    """Return whether a route's cost depends on more than the annealer sees, as when vehicles queue for a dock."""
    rules = scenario.operations
    if not scenario.traits.has_fleet or scenario.service_level:
        return True
    queues_matter = _do_queues_matter(scenario)
    breaks_vary = scenario.timing.has_breaks and (scenario.traits.is_random or scenario.skip_without_order)
    return any((queues_matter, breaks_vary, rules.stock, rules.outages, rules.outage_probability, rules.breakdowns))


def _do_queues_matter(scenario: Scenario) -> bool:
    """Return whether waiting for a dock can cost money or violate a limit."""
    delays_matter = scenario.traits.rules_have_a_price or scenario.timing.keeps_windows or scenario.traits.has_limits
    return bool(scenario.operations.docks) and delays_matter


def _best_feasible(
    model: Model, settings: SearchSettings, workers: Workers, designs: tuple[Design, ...]
) -> Design | None:
    """Return the feasible design that does best in a short simulation, or None if no design is feasible."""
    feasible = [design for design in designs if is_feasible(model.scenario, design)]
    return ranked(model, settings, feasible, [], workers.count, hurry=True)[0] if feasible else None
