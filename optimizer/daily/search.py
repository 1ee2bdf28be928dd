"""The depots and sizes that cost least when routes are planned each morning."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from operator import attrgetter

from des.model import Model
from optimizer.daily.networks import Networks
from optimizer.daily.outlook import Outlook
from optimizer.daily.plans import DailyPlans
from optimizer.daily.race import Race, Runner
from optimizer.methods import default
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.objective import Objective, service_at
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

# The shares of the budget for the search with fixed routes, and for that without the service level.
_FIXED_SHARE = 0.15
_UNCONSTRAINED_SHARE = 0.4

# The shares of a race's budget by which its stages end.
_FIRST_NETWORKS_END = 0.2
_LOCAL_SEARCH_END = 0.4
_ELIMINATION_END = 0.6

_SCREENING_DIVISOR = 10  # of `daily_effort`, before the final
_ENTERED_AT_ONCE = 4
_MOST_NEIGHBOURS = 12
_FIRST_DAYS = 8
_ELIMINATION_ROUNDS = ((16, 12), (32, 8), (64, 6))  # the days of each round, and the most networks in it
_MOST_FINALISTS = 4
_FEWEST_FINAL_DAYS, _MOST_FINAL_DAYS = 32, 512
_DAYS_FOR_RARE_EVENTS = 128
_LEEWAY = 0.015  # the share of a day's cost that may be due to luck in planning
_FINAL_LEEWAY = 0.001
_MOST_ELITE = 3  # since each takes seconds to report on


def search(model: Model, fixed: Scenario, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Race networks under daily routes, and return the best in order.

    `fixed` is the same scenario with fixed routes. A short search on it supplies the first networks.
    """
    scenario = model.scenario
    budget = workers.budget
    outlook = Outlook(model)
    known = [start] if start else []
    deterministic = None
    _compile(model, fixed, outlook, workers)
    with budget.stage(_FIXED_SHARE), suppress(InputError):
        found = default.search(Model(fixed), settings, workers, None)
        known += [found.candidates[0], found.deterministic]
        deterministic = found.deterministic
    unconstrained = None
    if scenario.service_level:
        with budget.stage(_UNCONSTRAINED_SHARE):
            without_level = Model(replace(scenario, service_level=None))
            unconstrained = _Search(without_level, outlook, settings, workers).run(known)[0]
    budget.history.clear()
    designs = _Search(model, outlook, settings, workers).run([unconstrained, *known] if unconstrained else known)
    designs = designs[: min(settings.elite, _MOST_ELITE)]

    def as_raced(design: Design) -> Design:
        """Return the candidate that has the same network as `design`, or else `design` itself."""
        network = set(design.depots), design.time_margin
        return next((other for other in designs if (set(other.depots), other.time_margin) == network), design)

    unconstrained = unconstrained and as_raced(unconstrained)
    return Found(tuple(designs), as_raced(deterministic or designs[0]), unconstrained=unconstrained)


def _compile(model: Model, fixed: Scenario, outlook: Outlook, workers: Workers) -> None:
    """Compile before the clock starts, by planning the heaviest day. It may need the annealer that splits orders."""
    compile_kernels(Model(fixed), workers.count)
    for design in islice(Networks(model.scenario, outlook).first([]), 1):
        DailyPlans(model, design, 1, outlook.losses).days_with(outlook.orders[-1:], 0)
    workers.budget.start()


class _Search:
    """One race: first networks, a local search around the best, elimination rounds, and a final."""

    def __init__(self, model: Model, outlook: Outlook, settings: SearchSettings, workers: Workers) -> None:
        self._scenario = model.scenario
        self._budget = workers.budget
        level = model.scenario.service_level
        service = service_at(model.scenario, level) if level else None
        self._race = Race(model, outlook, Objective(settings.risk_weight, settings.risk_level), service, workers)
        self._networks = Networks(model.scenario, outlook)
        self._effort = max(1, model.scenario.daily_effort // _SCREENING_DIVISOR)
        self._entered: dict[Design, Runner] = {}
        self._used_at_start = self._budget.used

    def run(self, known: Sequence[Design]) -> list[Design]:
        """Return the best designs in order. Raises InputError if no network can serve every customer."""
        self._enter(self._networks.first(known), _FIRST_NETWORKS_END)
        if not self._entered:
            raise nothing_found(self._budget.interrupted)
        self._search_neighbours()
        finalists = self._final(self._eliminate())
        ranked = {replace(runner.plans.design, routes=()) for runner in finalists}
        others = (runner for runner in self._by_score() if runner.plans.design not in ranked)
        return [runner.design for runner in islice(chain(finalists, others), _MOST_ELITE)]

    @property
    def _affordable_moves(self) -> float:
        """The moves that the rest of the budget pays for, at the pace so far."""
        return self._race.moves * (1 - self._budget.used) / max(self._budget.used - self._used_at_start, 1e-9)

    def _by_score(self) -> list[Runner]:
        return sorted(self._entered.values(), key=lambda runner: runner.standing.score)

    def _enter(self, designs: Iterable[Design], until: float) -> list[Runner]:
        """Enter new designs until that share of the budget is used, and return them. The very first always run."""
        entered: list[Runner] = []
        waiting = (design for design in designs if design not in self._entered)
        while not self._entered or self._budget.used < until:
            runners = {design: self._race.runner(design, self._effort) for design in islice(waiting, _ENTERED_AT_ONCE)}
            insist = not self._entered
            if not (runners and self._race.run("comparing networks", list(runners.values()), _FIRST_DAYS, insist)):
                break
            self._entered |= runners
            entered += runners.values()
            leader = self._by_score()[0]
            self._budget.record(leader.standing.cost, partial(attrgetter("design"), leader))
        return entered

    def _search_neighbours(self) -> None:
        """Enter the neighbours of the two best networks, until both have had their neighbours tried."""
        seen = set[Design]()
        while self._budget.used < _LOCAL_SEARCH_END:
            best = (runner.plans.design for runner in self._by_score()[:2])
            design = next((design for design in best if design not in seen), None)
            if design is None:
                return
            seen.add(design)
            for others in (self._networks.with_other_sizes(design), self._networks.with_other_depots(design)):
                self._enter(islice((d for d in others if d not in self._entered), _MOST_NEIGHBOURS), _LOCAL_SEARCH_END)

    def _eliminate(self) -> list[Runner]:
        """Give the contenders more days in each round, and return those that may still win."""
        field = self._race.contenders(self._by_score(), _LEEWAY)
        for days, most in _ELIMINATION_ROUNDS:
            if len(field) == 1 or self._budget.used >= _ELIMINATION_END:
                break
            resized = self._networks.with_other_sizes(field[0].plans.design)
            field = field[:most] + self._enter(resized, _ELIMINATION_END)
            if not self._race.run("comparing the best networks", field, days):
                return field[:most]
            field = self._race.contenders(field, _LEEWAY)
        return field

    def _final(self, field: list[Runner]) -> list[Runner]:
        """Race the finalists until one is clearly best or the budget ends, and return them in order."""
        field = self._with_more_effort(self._after_rare_events(field[:_MOST_FINALISTS]))
        return self._race.run_off("choosing the best network", field, 2 * _FIRST_DAYS, _MOST_FINAL_DAYS, _FINAL_LEEWAY)

    def _after_rare_events(self, field: list[Runner]) -> list[Runner]:
        """Give the next best networks another chance if days are cheap, since a few days may lack a rare event."""
        others = [runner for runner in self._by_score() if runner not in field][: _MOST_FINALISTS - len(field)]
        moves = _MOST_FINALISTS * self._race.moves_for(_DAYS_FOR_RARE_EVENTS, self._effort)
        if others and moves < self._affordable_moves:
            if self._race.run("choosing the best network", field + others, _DAYS_FOR_RARE_EVENTS):
                field = field + others
            field = self._race.contenders(field, _LEEWAY)
        return field

    def _with_more_effort(self, field: list[Runner]) -> list[Runner]:
        """Start the finalists afresh with all, half or a third of the daily effort, if the budget pays for that."""
        days = max(_FEWEST_FINAL_DAYS, *(len(runner.days) for runner in field))

        def is_affordable(effort: int) -> bool:
            return 1.2 * len(field) * self._race.moves_for(days, effort) < self._affordable_moves

        efforts = (max(1, self._scenario.daily_effort // divisor) for divisor in (1, 2, 3))
        effort = next(filter(is_affordable, efforts), None)
        if len(field) > 1 and effort:
            fresh = [self._race.runner(runner.design, effort) for runner in field]
            if self._race.run("choosing the best network", fresh, days):
                return fresh
        return field
