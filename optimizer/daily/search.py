"""The depots and sizes that cost least when routes are planned each morning."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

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

_FIXED_SHARE, _UNCONSTRAINED_SHARE = 0.15, 0.4
_FIELD, _SCREENING, _HEATS = 0.2, 0.4, 0.6  # the shares of a race's budget by which these end
_HASTE = 6  # times less effort than a day has in the end
_AT_ONCE, _MOST_NEIGHBOURS = 4, 12
_FIRST_DAYS, _HEAT_DAYS, _FINAL_DAYS = 8, (16, 32, 64), (32, 512)
_TELLING_DAYS = 128
_IN_HEATS, _IN_THE_FINAL = (12, 8, 6), 4
_LEEWAY, _FINAL_LEEWAY = 0.015, 0.001
_MOST_ELITE = 3  # since each takes seconds to report on


def search(model: Model, fixed: Scenario, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """`fixed` is the same under fixed routes. Its best networks enter the race. The candidates come in their order."""
    scenario, budget = model.scenario, workers.budget
    outlook, known, for_the_mean_day = Outlook(model), [start] if start else [], None
    _compile(model, fixed, outlook, workers)
    with budget.stage(_FIXED_SHARE), suppress(InputError):
        found = default.search(Model(fixed), settings, workers, None)
        known, for_the_mean_day = [*known, found.candidates[0], found.deterministic], found.deterministic
    free = None
    if scenario.service_level:
        with budget.stage(_UNCONSTRAINED_SHARE):
            free = _Search(Model(replace(scenario, service_level=None)), outlook, settings, workers).run(known)[0]
    budget.history.clear()
    designs = _Search(model, outlook, settings, workers).run([free, *known] if free else known)
    designs = designs[: min(settings.elite, _MOST_ELITE)]

    def as_raced(design: Design) -> Design:
        network = set(design.depots), design.time_margin
        return next((other for other in designs if (set(other.depots), other.time_margin) == network), design)

    return Found(tuple(designs), as_raced(for_the_mean_day or designs[0]), unconstrained=free and as_raced(free))


def _compile(model: Model, fixed: Scenario, outlook: Outlook, workers: Workers) -> None:
    """By the heaviest day, which may need whole loads and so the other annealer."""
    compile_kernels(Model(fixed), workers.count)
    for design in islice(Networks(model.scenario, outlook).first([]), 1):
        DailyPlans(model, design, 1, outlook.losses).days_with(outlook.orders[-1:], 0)
    workers.budget.start()


class _Search:
    def __init__(self, model: Model, outlook: Outlook, settings: SearchSettings, workers: Workers) -> None:
        self._scenario, self._budget, level = model.scenario, workers.budget, model.scenario.service_level
        service = service_at(model.scenario, level) if level else None
        self._race = Race(model, outlook, Objective(settings.risk_weight, settings.risk_level), service, workers)
        self._networks, self._effort = Networks(model.scenario, outlook), max(1, model.scenario.daily_effort // _HASTE)
        self._entered: dict[Design, Runner] = {}
        self._began = self._budget.used

    def run(self, known: Sequence[Design]) -> list[Design]:
        """The best first. Raises InputError if no network can serve every customer."""
        self._enter(self._networks.first(known), _FIELD)
        if not self._entered:
            raise nothing_found(self._budget.interrupted)
        self._climb()
        finalists = self._final(self._heats())
        ranked = {replace(runner.plans.design, routes=()) for runner in finalists}
        others = (runner for runner in self._by_score() if runner.plans.design not in ranked)
        return [runner.design for runner in islice(chain(finalists, others), _MOST_ELITE)]

    @property
    def _affordable(self) -> float:
        """The moves that the rest of the budget pays for, at the pace so far."""
        return self._race.moves * (1 - self._budget.used) / max(self._budget.used - self._began, 1e-9)

    def _by_score(self) -> list[Runner]:
        return sorted(self._entered.values(), key=lambda runner: runner.standing.score)

    def _enter(self, designs: Iterable[Design], until: float) -> list[Runner]:
        """The new ones among them, for as long as the budget lasts. The very first run in any case."""
        entered, waiting = list[Runner](), (design for design in designs if design not in self._entered)
        while not self._entered or self._budget.used < until:
            runners = {design: self._race.runner(design, self._effort) for design in islice(waiting, _AT_ONCE)}
            insist = not self._entered
            if not (runners and self._race.run("racing networks", list(runners.values()), _FIRST_DAYS, insist)):
                break
            self._entered |= runners
            entered += runners.values()
            self._budget.record(self._by_score()[0].standing.cost)
        return entered

    def _climb(self) -> None:
        """Through the neighbours of the two best, until those have none left."""
        seen = set[Design]()
        while self._budget.used < _SCREENING:
            best = (runner.plans.design for runner in self._by_score()[:2])
            if (design := next((design for design in best if design not in seen), None)) is None:
                return
            seen.add(design)
            for others in (self._networks.with_other_sizes(design), self._networks.with_other_depots(design)):
                self._enter(islice((d for d in others if d not in self._entered), _MOST_NEIGHBOURS), _SCREENING)

    def _heats(self) -> list[Runner]:
        field = self._race.contenders(self._by_score(), _LEEWAY)
        for days, most in zip(_HEAT_DAYS, _IN_HEATS, strict=True):
            if len(field) == 1 or self._budget.used >= _HEATS:
                break
            field = field[:most] + self._enter(self._networks.with_other_sizes(field[0].plans.design), _HEATS)
            if not self._race.run("racing the close ones", field, days):
                return field[:most]
            field = self._race.contenders(field, _LEEWAY)
        return field

    def _final(self, field: list[Runner]) -> list[Runner]:
        """Afresh with more effort, if what is left of the budget pays for enough days of that.

        Days that all agree may just lack the rare one. So while days are cheap, the next best stay in for more.
        """
        field, (days, most_days) = field[:_IN_THE_FINAL], _FINAL_DAYS
        efforts = (max(1, self._scenario.daily_effort // part) for part in (1, 2))
        others = [runner for runner in self._by_score() if runner not in field][: _IN_THE_FINAL - len(field)]
        if _IN_THE_FINAL * self._race.moves_for(_TELLING_DAYS, self._effort) < self._affordable and others:
            field = field + others if self._race.run("racing the last few", field + others, _TELLING_DAYS) else field
            field = self._race.contenders(field, _LEEWAY)
        days = max(days, *(len(runner.days) for runner in field))
        effort = next((e for e in efforts if 1.2 * len(field) * self._race.moves_for(days, e) < self._affordable), None)
        if len(field) > 1 and effort:
            fresh = [self._race.runner(runner.design, effort) for runner in field]
            field = fresh if self._race.run("racing the last few", fresh, days) else field
        return self._race.run_off("racing the last few", field, 2 * _FIRST_DAYS, most_days, _FINAL_LEEWAY)
