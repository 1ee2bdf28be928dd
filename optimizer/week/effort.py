"""Sharing a week's time among its many searches, and remembering their results so that a week can be resumed."""

import time
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from des.model import Model
from optimizer.new_sites.search import optimize_with_new_sites
from optimizer.problem.budget import Listener, Progress
from optimizer.problem.objective import Objective
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from optimizer.week.planner import Day
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_TIME_FACTOR = 1.5  # times what `solve` would take for all days
_SHORTEST_SECONDS, _LONGEST_SECONDS = 30, 180
_SEARCH_SHARE = 0.85  # of a long search's time. The rest is for ranking and pricing its designs
_TRIALS = 100  # of a whole week, for which a time limit is to be enough
# The iterations of a search under a time limit, for each customer.
_SHORT_ITERATIONS, _LONG_ITERATIONS = 20, 100
_SMALL = 20  # customers. A larger day uses all its time in a long search
_LEAST_SECONDS = 0.02
_MOST_OVERHEAD = 5.0  # seconds beside a search. Anything longer is a compilation, which does not count
# Without a time limit, this many customers are planned in all short searches together, within the limits on searches.
_PLANNED_CUSTOMERS = 8000
_WEIGHT_OF_A_RANDOM_DAY = 3  # its search counts as so many searches, since it also simulates its designs
_FEWEST_SEARCHES, _MOST_SEARCHES = 150, 1500


class Entry(NamedTuple):
    """What a search found, and the `seconds` that the week had used when the search ended."""

    design: Design | None
    seconds: float


class Effort:
    """Runs the searches of a week. The time limit of the `settings` is for all of them, and `iterations` for each.

    Each result goes into the `journal`. A search that is already there is not repeated, and sets the clock to when it
    ended, so a resumed week quickly gets to where it stopped.
    """

    def __init__(
        self,
        days: Sequence[Day],
        settings: SearchSettings,
        workers: int,
        journal: MutableMapping[str, Entry],
        listener: Listener | None,
    ) -> None:
        self.objective = Objective(settings.risk_weight, settings.risk_level)
        self.workers = workers
        self._customers = max(day.customers for day in days)
        self._settings = replace(settings, elite=1)
        self._seconds = settings.time_limit
        self._short_seconds = self._seconds and self._seconds / _TRIALS / len(days)
        self._most_work = min(_MOST_SEARCHES, max(_FEWEST_SEARCHES, _PLANNED_CUSTOMERS // self._customers))
        self._work = 0
        self._journal = journal
        self._listener = listener
        self._began = time.perf_counter()
        self._searches = 0
        self._stage = ""
        self._stage_end = 0.0
        self._long_searches = 0
        self._reported = 0.0

    @property
    def _elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def _used(self) -> float:
        """The share of the effort that is used."""
        by_count = self._work / self._most_work if self._settings.iterations else 0.0
        return max(by_count, self._elapsed / self._seconds if self._seconds else 0.0)

    def begin(self, stage: str, until: float, long_searches: int = 0) -> None:
        """Begin a stage that lasts `until` that share of the effort. Its `long_searches` share all its time."""
        self._stage = stage
        self._stage_end = until
        self._long_searches = long_searches

    def run(self, trials: Iterator[None], may_stop: Callable[[], bool]) -> None:
        """Make trials until the stage's effort is used, and then until the caller `may_stop`."""
        for _ in trials:
            if self._used >= self._stage_end and may_stop():
                break

    def search(self, name: str, scenario: Scenario, start: Design | None) -> Design | None:
        """Return the best design that a search finds, or None if it finds no feasible one."""
        try:
            return self.essential_search(name, scenario, start)
        except InputError:
            self._journal[name] = Entry(None, self._elapsed)
            return None

    def essential_search(self, name: str, scenario: Scenario, start: Design | None) -> Design | None:
        """Search as `search` does, but raise InputError with the reason if no feasible design is found."""
        weight = _WEIGHT_OF_A_RANDOM_DAY if scenario.traits.is_random else 1
        settings = self._next_settings(weight)
        self._work += weight
        self._searches += 1
        self._long_searches = max(0, self._long_searches - 1)
        self._report()
        if name not in self._journal:
            before = self._elapsed
            if scenario.new_depots:
                elite = optimize_with_new_sites(scenario, settings, self.workers, start, self._report)
            else:
                elite = optimize(Model(scenario), settings, self.workers, start, self._report)
            if elite.interrupted:
                raise KeyboardInterrupt
            seconds = min(self._elapsed, before + elite.seconds + _MOST_OVERHEAD)
            self._journal[name] = Entry(elite.designs[0], seconds)
        entry = self._journal[name]
        self._began = time.perf_counter() - entry.seconds
        return entry.design

    def _next_settings(self, weight: int) -> SearchSettings:
        seconds = self._short_seconds and weight * self._short_seconds
        iterations: int | None = _SHORT_ITERATIONS * max(5, self._customers)
        if self._long_searches:
            iterations = _LONG_ITERATIONS * self._customers if self._customers <= _SMALL else None
            if self._seconds and seconds:
                left = self._stage_end * self._seconds - self._elapsed
                seconds = max(seconds, _SEARCH_SHARE * left / self._long_searches)
        seconds = seconds and max(seconds, _LEAST_SECONDS)
        return replace(self._settings, time_limit=seconds, iterations=self._settings.iterations or iterations)

    def _report(self, _: Progress | None = None) -> None:
        self._reported = max(self._reported, min(self._used, self._stage_end))
        if self._listener:
            self._listener(Progress(f"{self._stage} (search {self._searches:,})", self._reported, None))


def default_seconds(days: Sequence[Day]) -> float:
    """Return the time for a week's searches if the user sets no limit. A small week ends sooner."""
    slowdown = 4 if days[0].scenario.is_daily else 1
    alone = sum(SearchSettings().seconds(slowdown * day.customers) or 0 for day in days)
    return min(_LONGEST_SECONDS, max(_SHORTEST_SECONDS, _TIME_FACTOR * alone))
