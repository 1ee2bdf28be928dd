"""The method `ils`: which search suits a scenario, and the stages that some scenarios need around it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from des.feasibility import is_feasible
from des.model import Model
from optimizer.methods.found import Found, NothingFound, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large import search as large
from optimizer.methods.large.parameters import LARGE, LARGE_AT_ONE_DEPOT, LargeParameters
from optimizer.methods.starts import with_better_starts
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

_UNCONSTRAINED_SHARE = 0.3
_REGIONS_SHARE = 0.6
_SPLITTING_SHARE = 0.5  # for all of them together. The best goes on with the rest


def search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Raises InputError if no feasible design is found."""
    if not needs_the_fleet(model.scenario):
        most = LARGE if len(model.scenario.instance.depots) > 1 else LARGE_AT_ONE_DEPOT
        return (large if len(model.scenario.nominal) > most else ils).search(model, settings, workers, start)
    if service_of(model.scenario) is None:
        return _with_starts(model, settings, workers, start)
    free = Model(replace(model.scenario, service_level=None))
    with workers.budget.stage(_UNCONSTRAINED_SHARE):
        found = search(free, settings, workers, start)
    unconstrained = _best(free, settings, workers, found.candidates)
    if workers.budget.interrupted:
        return replace(found, unconstrained=unconstrained)
    workers.budget.history.clear()
    found = _with_starts(model, settings, workers, unconstrained or start)
    timed = [with_better_starts(model, settings, unconstrained)] if unconstrained else []
    return replace(found, candidates=(*found.candidates, *timed), unconstrained=unconstrained)


def _with_starts(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    scenario = model.scenario
    if not (scenario.plans_departures and (scenario.rules_have_a_price or scenario.operations.breakdowns)):
        return _over_splittings(model, settings, workers, start)
    searched = Model(replace(scenario, plan_departures=False)) if _may_start_at_once(scenario) else model
    found = _over_splittings(searched, settings, workers, start)
    if workers.budget.interrupted:
        return found
    tasks = [partial(with_better_starts, model, settings, design) for design in found.candidates]
    return replace(found, candidates=tuple(workers.run("timing departures", tasks)))


def _may_start_at_once(scenario: Scenario) -> bool:
    """Whether an early start costs nothing. Routes are then best judged as if they had all the time that there is."""
    rules, is_bounded = scenario.operations, any(pool.max_duration < math.inf for pool in scenario.fleet)
    depends_on_the_start = rules.shift_length, rules.outages, rules.outage_probability, rules.breakdowns, is_bounded
    return scenario.random and not (any(depends_on_the_start) or scenario.pays_time)


def _over_splittings(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    if len(model.scenario.nominal) > LARGE:
        return _by_regions(model, settings, workers, start)
    ways = with_splittings_that_fit(model.scenario, splittings(model.scenario))
    if len(ways) == 1:
        return _one_search(model, settings, workers, start, ways[0])
    leaders: dict[Design, tuple[Splitting, Found]] = {}
    attempts: list[Design] = []
    for done, splitting in enumerate(ways):
        share = _SPLITTING_SHARE / (len(ways) - _SPLITTING_SHARE * done)
        with workers.budget.stage(share):
            try:
                found = _one_search(model, settings, workers, start, splitting)
                leaders.setdefault(found.candidates[0], (splitting, found))
            except NothingFound as failure:
                attempts += failure.attempts
        if workers.budget.interrupted:
            break
    if not leaders:
        raise nothing_found(workers.budget.interrupted, attempts)
    best = _best(model, settings, workers, tuple(leaders)) or next(iter(leaders))
    splitting, found = leaders[best]
    if not workers.budget.interrupted:
        with suppress(NothingFound):
            found = _one_search(model, settings, workers, best, splitting)
    return replace(found, candidates=(*found.candidates, *leaders))


def _by_regions(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Regions know nothing of what ties routes together. So the whole day gets a turn after them, if it can."""
    scenario, rules, most = model.scenario, model.scenario.operations, LargeParameters().whole_network
    ties = {"stock": rules.stock, "outages": rules.outages or rules.outage_probability, "breakdowns": rules.breakdowns}
    names = [name for name, applies in (ties | {"service_level": service_of(scenario)}).items() if applies]
    if len(scenario.nominal) > most and names:
        warn(
            f"With more than {most:,} customers, the search does not plan for {' or '.join(names)}. "
            "The reported results include these rules, but a design that plans for them may do better."
        )
    if len(scenario.nominal) > most or not (names or _do_queues_matter(scenario)):
        return large.search(model, settings, workers, start)
    found = None
    with workers.budget.stage(_REGIONS_SHARE), suppress(NothingFound):
        found = large.search(model, settings, workers, start)
    if found and workers.budget.interrupted:
        return found
    workers.budget.history.clear()
    try:
        better = whole_day.search(model, settings, workers, found.candidates[-1] if found else start)
    except NothingFound:
        if found:
            return found
        raise
    return replace(better, candidates=(*better.candidates, *(found.candidates if found else ())))


def _one_search(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None, splitting: Splitting
) -> Found:
    method = whole_day if _takes_the_whole_day(model.scenario) else ils
    return method.search(model, settings, workers, start, splitting=splitting)


def _takes_the_whole_day(scenario: Scenario) -> bool:
    """Whether a route's worth depends on more than the annealer sees, as when vehicles meet."""
    rules = scenario.operations
    if not scenario.has_fleet or scenario.service_level:
        return True
    queues_matter = _do_queues_matter(scenario)
    breaks_move = scenario.has_breaks and (scenario.random or scenario.skip_without_order)
    return any((queues_matter, breaks_move, rules.stock, rules.outages, rules.outage_probability, rules.breakdowns))


def _do_queues_matter(scenario: Scenario) -> bool:
    return bool(scenario.operations.docks) and (
        scenario.rules_have_a_price or scenario.keeps_windows or scenario.has_limits
    )


def _best(model: Model, settings: SearchSettings, workers: Workers, designs: tuple[Design, ...]) -> Design | None:
    feasible = [design for design in designs if is_feasible(model.scenario, design)]
    return ranked(model, settings, feasible, [], workers.count, hurry=True)[0] if feasible else None
