"""The search with `new_depots`: the usual search on some candidates, in turn with moves that propose better sites.

1. If there are given depots, the first step searches among them alone. Its design only gives way to a cheaper one.
2. The next step adds candidates at the customers' places.
3. After each step, `moves` proposes other sites. Simulated days choose between the proposals and the best design.
4. The further steps search again from the best design, with the proposed sites as candidates.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from des.feasibility import may_be_kept
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from lrpsim_jit import Array
from optimizer.new_sites.depot_legs import DepotLegs
from optimizer.new_sites.limited_reach import central_sites, has_limited_reach, within_reach
from optimizer.new_sites.moves import Moves, on_the_roads
from optimizer.problem.budget import Listener, Progress
from optimizer.problem.settings import SearchSettings
from optimizer.ranking import ranked
from optimizer.selection import Elite, optimize
from scenarios.checks.infeasibility import obstacles
from scenarios.checks.new_sites import against_new_sites
from scenarios.errors import InputError, refuse, some
from scenarios.model.design import Design, NewSite
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import located, named_in_settings, renamed, sites_in, with_sites, without_new_sites
from scenarios.transforms.site_candidates import with_candidates
from scenarios.transforms.site_depots import SiteNames

_GIVEN, _SPREAD = 0, 1  # the numbers of the first two steps
_SHARES = (0.12, 0.2, 0.1, 0.1, 0.1, 0.1, 0.28)  # of the budget, by step
_SHORT_SHARES = (0.12, 0.28, 0.2, 0.4)  # a short search has fewer steps, since each needs time to get ready
_SHORT_SHARES_FROM_A_START = (0.0, 0.5, 0.5)
_DRAFT_SHARES_FROM_A_START = (0.0, 0.0, 1.0)  # the sites of the start are moved at once, and one search follows
_SHORT_SECONDS, _SHORT_ITERATIONS = 4, 1000
_DAILY_SHARES = (0.2, 0.3, 0.5)  # for the given depots, for sites under fixed routes, and for the choice among those
_DAILY_CANDIDATES = 10  # at customers, beside those sites
_TIME_FACTORS = {"fixed": 2, "daily": 6}  # the default time limit is that of a network this many times as large
_LEAST_SHARE = 0.3  # of its planned time, which a step gets even if earlier steps took too long
_SETS_PER_SECOND = 15_000  # that the moves try, for each second of a step's search
_SETS_PER_ITERATION = 10
_FEWEST_SETS, _MOST_SETS = 2_000, 60_000
_PROPOSALS = 2  # of other sets of depots, after each step
_SECONDS_FOR_REFILLS = 0.02


class Step(NamedTuple):
    """The state of a search: the number of steps that are `done`, the best design, and the proposed sites."""

    done: int
    design: Design
    proposed: tuple[NewSite, ...]


def unsupported(scenario: Scenario, settings: SearchSettings) -> Iterator[str]:
    """Yield the reasons why new sites cannot be sought in this scenario with these settings."""
    yield from against_new_sites(scenario)
    if scenario.new_depots and settings.method != "ils":
        yield (
            f"The method {settings.method} chooses among given depots only, so it cannot be used with new_depots. "
            "Use the method ils, or remove new_depots."
        )
    roads = scenario.instance.travel.roads
    if scenario.new_depots == "anywhere" and roads and roads.survey is None:
        yield (
            "new_depots = anywhere needs the roads to other places, and a run folder only holds those that its "
            "designs use. Give the setting roads again, or set new_depots = customers."
        )


def optimize_with_new_sites(
    scenario: Scenario,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    resumed: Step | None = None,
    on_step: Callable[[Step], None] = lambda _: None,
) -> Elite:
    """Return the elite, whose designs have their `sites`. After Ctrl-C, return the best so far.

    `on_step` is called after each step but the last. A search goes on from a step that is `resumed`.
    Raises InputError if no feasible design is found.
    """
    refuse(unsupported(scenario, settings))
    start = start and located(scenario, start)
    if start and scenario.new_depots == "customers" and (free := [s.id for s in start.sites if s.customer is None]):
        raise InputError(
            f"The starting design has new sites that are not at a customer: {some(free)}. Set new_depots = anywhere, "
            "or start from another design."
        )
    search = _Search(with_candidates(scenario), settings, workers, listener, on_step)
    return search.run(start, resumed)


class _Search:
    """One search. `_scenario` always has the sites of the `_best` design, and those that were proposed last."""

    def __init__(
        self,
        scenario: Scenario,
        settings: SearchSettings,
        workers: int,
        listener: Listener | None,
        on_step: Callable[[Step], None],
    ) -> None:
        self._scenario = scenario
        self._settings = settings
        self._workers = workers
        self._listener = listener or (lambda _: None)
        self._on_step = on_step
        self._candidates = sites_in(scenario.instance)
        self._shares: list[float] = []
        self._limit = settings.seconds(_TIME_FACTORS[scenario.routes] * max(len(scenario.nominal), 32))
        self._best: Design | None = None
        self._proposed: tuple[NewSite, ...] = ()
        self._latest: tuple[Scenario, Elite] | None = None
        self._history: list[tuple[float, float]] = []
        self._began: float | None = None
        self._resumed_seconds = 0.0

    def run(self, start: Design | None, resumed: Step | None) -> Elite:
        self._shares = self._planned_shares(start)
        first = resumed.done if resumed else 0 if self._shares[_GIVEN] else _SPREAD
        self._resumed_seconds = (self._limit or 0) * sum(self._shares[:first])
        if design := resumed.design if resumed else start:
            self._proposed = resumed.proposed if resumed else ()
            self._best = self._add(design, self._proposed)
        try:
            for number in range(first, len(self._shares)):
                if _SPREAD < number < len(self._shares) - 1 and self._is_short_of_time:
                    continue
                self._take_step(number)
                if self._latest and self._latest[1].interrupted:
                    break
                if self._best and number + 1 < len(self._shares):
                    self._on_step(Step(number + 1, self._best, self._proposed))
        except KeyboardInterrupt:
            if self._latest is None:
                raise
            self._latest = self._latest[0], replace(self._latest[1], interrupted=True)
        assert self._latest
        scenario, elite = self._latest
        return _with_final_names(scenario, replace(elite, history=tuple(self._history), seconds=self._elapsed))

    def _planned_shares(self, start: Design | None) -> list[float]:
        """Return each step's share of the budget. That of the given depots is 0 if their step is left out."""
        shares: Sequence[float] = _SHARES
        if self._scenario.is_daily:
            shares = _DAILY_SHARES
        elif (self._limit or np.inf) < _SHORT_SECONDS or (self._settings.iterations or np.inf) < _SHORT_ITERATIONS:
            shares = _SHORT_SHARES_FROM_A_START if start else _SHORT_SHARES
            if self._settings.is_draft and start and may_be_kept(with_sites(self._scenario, start.sites), start):
                shares = _DRAFT_SHARES_FROM_A_START
        if start or not _can_do_without(self._scenario):
            return [0.0, *(share / (1 - shares[_GIVEN]) for share in shares[_SPREAD:])]
        return list(shares)

    def _take_step(self, number: int) -> None:
        if number == _GIVEN:
            with suppress(InputError):  # new sites may still give a feasible design
                self._solve(number, without_new_sites(self._scenario))
        elif self._scenario.is_daily and number == _SPREAD:
            self._propose_by_fixed_routes(number)
        elif not self._shares[number]:
            self._move_the_start(number)
        else:
            others = self._candidates if number == _SPREAD else self._proposed
            self._best = self._add(self._best, [*others, *central_sites(self._scenario, self._best)])
            self._solve(number, self._scenario)
            if self._latest and not (self._latest[1].interrupted or self._scenario.is_daily):
                self._move(number)

    def _add(self, design: Design | None, others: Iterable[NewSite]) -> Design | None:
        """Let the scenario have exactly the sites of the design and the `others`. Return the design with its ids."""
        self._scenario, ids = _with_places(self._scenario, [*(design.sites if design else ()), *others])
        return design and _under(ids, design)

    @property
    def _elapsed(self) -> float:
        return 0.0 if self._began is None else time.perf_counter() - self._began

    def _settings_for(self, number: int) -> SearchSettings:
        """Return a step's settings. The given depots get all iterations, as they would without new sites."""
        settings = self._settings
        share = self._shares[number]
        seconds = None
        if self._limit is not None:
            left = self._limit - self._resumed_seconds - self._elapsed
            seconds = max(left * share / sum(self._shares[number:]), _LEAST_SHARE * share * self._limit)
        iterations = settings.iterations
        if number != _GIVEN:
            iterations = iterations and max(1, round(share * iterations))
        elite = settings.elite if number in (_GIVEN, len(self._shares) - 1) else 1
        return replace(settings, time_limit=seconds, iterations=iterations, elite=elite)

    def _report(self, number: int, progress: Progress) -> None:
        done = sum(self._shares[:number]) + self._shares[number] * progress.done
        costs = [cost for cost in (progress.best, *(cost for _, cost in self._history[-1:])) if cost is not None]
        stage = "with the given depots alone" if number == _GIVEN else f"new sites, step {number}"
        if self._scenario.is_daily and number == _SPREAD:  # that search numbers its own steps
            stage = "for fixed routes"
        report = Progress(f"{stage}: {progress.stage}", min(done, 1.0), min(costs, default=None))
        scenario, best, maker = self._scenario, self._best, progress.maker
        if maker and progress.best == report.best:
            self._listener(report.offering(lambda: located(scenario, maker())))
        else:
            self._listener(report.offering((lambda: best) if best else None))

    def _start_the_clock(self, elite: Elite) -> None:
        """Count the first search as its own clock did, which leaves out the compilation."""
        if self._began is None:
            self._began = time.perf_counter() - elite.seconds

    def _solve(self, number: int, scenario: Scenario) -> None:
        before = self._elapsed
        start = self._best and replace(self._best, sites=())
        model = Model(replace(scenario, new_depots=None))
        elite = optimize(model, self._settings_for(number), self._workers, start, partial(self._report, number))
        self._start_the_clock(elite)
        for seconds, cost in elite.history:
            if not self._history or cost < self._history[-1][1]:
                self._history.append((before + seconds, cost))
        elite = elite.changed(partial(located, scenario))
        self._latest = scenario, elite
        self._best = elite.designs[0]

    def _propose_by_fixed_routes(self, number: int) -> None:
        """Propose the sites that are best for fixed routes, since daily routes have no lasting first and last stops."""
        fixed = replace(self._scenario, routes="fixed", policy="paper", service_level=None, depot_sizing="average_day")
        settings = replace(self._settings_for(number), elite=self._settings.elite)
        self._proposed = self._candidates
        with suppress(InputError):
            elite = optimize_with_new_sites(fixed, settings, self._workers, None, partial(self._report, number))
            if elite.interrupted:
                raise KeyboardInterrupt
            self._start_the_clock(elite)
            sites = tuple(dict.fromkeys(site for design in elite.designs for site in design.sites))
            self._proposed = (*sites, *self._candidates[:: 1 + len(self._candidates) // _DAILY_CANDIDATES])
            if any(obstacles(_with_places(self._scenario, self._proposed)[0])):
                self._proposed = (*sites, *self._candidates)

    def _move_the_start(self, number: int) -> None:
        """Move the sites without a search before it. The next step then also has the usual candidates."""
        assert self._best
        self._latest = self._scenario, Elite((self._best,), self._best, None, (), 0.0, interrupted=False)
        self._move(number)
        self._proposed += self._candidates

    def _move(self, number: int) -> None:
        """Let the best design give way to a proposal that the simulated days show to be cheaper."""
        assert self._best and self._latest
        self._report(number, Progress("moving the sites", 1.0, None))
        is_last = number + 1 == len(self._shares)
        proposals = self._proposals(self._best, number)
        scenario, elite = self._latest
        every = [*sites_in(scenario.instance), *(site for design in proposals for site in design.sites)]
        scenario, ids = _with_places(scenario, every)
        elite = elite.changed(partial(_under, ids))
        proposals = [_under(ids, design) for design in proposals]
        incumbent = elite.designs[0]
        feasible = [design for design in proposals if design != incumbent and may_be_kept(scenario, design)]
        model = Model(scenario)
        model = model.of_the_objective if scenario.plans_by_credibility else model
        best = ranked(model, self._settings, feasible, [incumbent], self._workers, hurry=not is_last)[0]
        baseline = best if elite.deterministic == incumbent else elite.deterministic
        self._latest = scenario, replace(elite, designs=(best, *elite.designs[1:]), deterministic=baseline)
        self._scenario = scenario
        self._best = best
        self._proposed = tuple(dict.fromkeys(site for design in (incumbent, *proposals) for site in design.sites))

    def _proposals(self, design: Design, number: int) -> list[Design]:
        scenario = with_sites(self._scenario, design.sites)
        has_roads = scenario.instance.travel.roads is not None  # which are slow to ask
        refills = _refill_chances(scenario, design)
        moves = Moves(scenario, design, DepotLegs(scenario, design.routes, refills, may_cut_anew=True))
        proposals = [moves.recentred()]
        if has_limited_reach(scenario):
            proposals.append(within_reach(scenario, design, proposals[0]))
        if refills.any():  # another first stop may mean more refills
            same_order = DepotLegs(scenario, design.routes, refills, may_cut_anew=False)
            proposals.append(replace(moves, legs=same_order).recentred())
        if number + 1 == len(self._shares) or self._is_short_of_time:
            return proposals if has_roads else [*proposals, moves.regrouped()]
        settings = self._settings_for(number + 1)
        by_time = (settings.time_limit or np.inf) * _SETS_PER_SECOND
        by_iterations = (settings.iterations or np.inf) * _SETS_PER_ITERATION
        steps = int(np.clip(min(by_time, by_iterations), _FEWEST_SETS, _MOST_SETS))
        rng = np.random.default_rng([scenario.seed, number])
        proposals += moves.relocated(steps, 1 if has_roads else _PROPOSALS, rng)
        if has_roads:
            return proposals
        scenario, ids = _with_places(scenario, [site for one in (design, *proposals) for site in one.sites])
        return [*proposals, Moves(scenario, _under(ids, design), moves.legs).swapped(rng)]

    @property
    def _is_short_of_time(self) -> bool:
        """Whether only the time for the last step is left."""
        return self._limit is not None and self._resumed_seconds + self._elapsed > (1 - self._shares[-1]) * self._limit


def _can_do_without(scenario: Scenario) -> bool:
    """Tell whether the given depots alone may be enough."""
    return bool(scenario.instance.given_depots) and not any(obstacles(without_new_sites(scenario)))


def _refill_chances(scenario: Scenario, design: Design) -> Array:
    """Return the share of simulated days on which each customer has a refill."""
    customers = scenario.instance.customers
    if scenario.plans_by_credibility or not scenario.ordering.is_uncertain:
        return np.zeros(len(customers))
    model = Model(scenario)
    days = run_days(lay_out(model, design), Stream.SEARCH, 0, affordable_days(model, _SECONDS_FOR_REFILLS))
    return np.array([days.customer_failures.get(customer.id, 0) for customer in customers]) / len(days)


def _with_places(scenario: Scenario, sites: Sequence[NewSite]) -> tuple[Scenario, dict[NewSite, str]]:
    """Return the scenario with a new depot for each of these sites, and each site's id there.

    The ids are given anew in the order of the sites. A site that a setting names keeps its id.
    """
    named = named_in_settings(scenario)
    fixed = [site for site in (*sites, *sites_in(scenario.instance)) if site.id in named]
    names = SiteNames(scenario.instance, named)
    by_place = {site[1:]: site for site in fixed}
    for site in sites:
        if site[1:] not in by_place:
            by_place[site[1:]] = names.again(site)
    in_order = dict.fromkeys(by_place[site[1:]] for site in sites)
    return with_sites(scenario, in_order), {site: by_place[site[1:]].id for site in sites}


def _with_final_names(scenario: Scenario, elite: Elite) -> Elite:
    """Name the elite's sites anew. Those of the best design come first, and so get the shortest ids."""
    named = named_in_settings(scenario)
    names = SiteNames(scenario.instance, named)
    final = {}
    for site in dict.fromkeys(site for design in designs_of(elite) for site in design.sites):
        if site.id in named:
            final[site] = site
        elif scenario.new_depots == "anywhere" and scenario.instance.travel.roads and site.customer:
            points = on_the_roads(scenario, np.array([(site.x, site.y)]))  # from where the customer is served
            final[site] = names.at_point(*points[0]) if points else names.again(site)
        else:
            final[site] = names.again(site)

    def with_final_sites(design: Design) -> Design:
        with_ids = renamed(design, {site.id: final[site].id for site in design.sites})
        return replace(with_ids, sites=tuple(final[site] for site in design.sites))

    return elite.changed(with_final_sites)


def _under(ids: dict[NewSite, str], design: Design) -> Design:
    """Return the design with these ids for its sites."""
    return renamed(design, {site.id: ids[site] for site in design.sites})


def designs_of(elite: Elite) -> list[Design]:
    """Return all designs of a search's result, the best first."""
    return [*elite.designs, elite.deterministic, *elite.by_depots, *filter(None, [elite.unconstrained])]
