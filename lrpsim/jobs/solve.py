"""The main job: search for designs, run the elite in SimPy, and report what each costs."""

import os
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from des.itinerary import Model
from des.results import statistics
from des.results.summary import summarise
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.search_settings import search_settings
from lrpsim.version import __version__
from lrpsim.views.records.solution import Candidate, Recommendation
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.solution import solution_sections
from optimizer.budget import Listener, Progress
from optimizer.selection import Elite, is_efficient, optimize
from optimizer.settings import SearchSettings, worker_count
from optimizer.workers import first_interrupt
from scenarios import limits
from scenarios.design import Design
from scenarios.errors import check_range
from scenarios.files.designs import describe_design
from scenarios.scenario import Scenario


class Solution(Recommendation, Showable):
    """The recommended `design` with its `summary`, and the `alternatives`."""

    def sections(self) -> list[Section]:
        return solution_sections(self)

    def to_dict(self) -> dict[str, Any]:
        return (
            self.candidates[0].to_dict()
            | self.summary.to_dict()
            | {
                "lrpsim": __version__,
                "method": self.settings.method,
                "seed": self.scenario.seed,
                "safety_stock": self.design.safety_stock,
                "design": describe_design(self.design),
                "alternatives": [candidate.to_dict() for candidate in self.alternatives],
                "saving": self.saving and self.saving._asdict(),
                "bound": self.bound,
                "history": self.history,
                "seconds": self.seconds,
                "interrupted": self.interrupted,
            }
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the run folder, which `load` and `load_design` read. If that fails, what was there stays whole."""
        from lrpsim.jobs.run_folder import write_folder  # Matplotlib is slow to import

        write_folder(self, self.to_dict(), Path(folder))


def solve(
    scenario: Scenario,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    start: Design | None = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> Solution:
    """Find a design of least expected cost. Ctrl-C during the search gives the best so far.

    `settings` are the other keys of a scenario file's search section: `elite`, `risk_weight`, `risk_level`, `paper`.
    `replications` is the number of days behind the reported figures. Raises InputError.
    """
    check_range("replications", replications, 1, limits.REPLICATIONS)
    search = search_settings(
        scenario, settings | {"method": method, "time_limit": time_limit, "iterations": iterations}
    )
    scenario, cores = replace(scenario, search=asdict(search)), worker_count(workers)
    model = Model(scenario)
    elite = optimize(model, search, cores, start, progress)
    with first_interrupt(lambda: None):  # the end is near, and a long search is not to be lost
        return _grade(model, search, elite, replications, cores, progress or (lambda _: None))


def _grade(
    model: Model, search: SearchSettings, elite: Elite, replications: int | None, cores: int, progress: Listener
) -> Solution:
    scenario = model.scenario
    effort = 0.2 if elite.interrupted else 1
    count = replications or affordable_days(model, effort * (0.8 if model.needs_simpy else 0.3))
    in_simpy = min(count, affordable_days(model, effort * 0.15, "simpy"))
    samples, summaries = {}, []
    for number, design in enumerate(elite.designs):
        progress(Progress("running the elite designs in SimPy", number / len(elite.designs), None))
        itinerary = lay_out(model, design)
        samples[design] = days = many_days(itinerary, 0, count, workers=cores)
        summary = logged = summarise(days, search.risk_level)
        if days.engine != "simpy":
            logged = summarise(run_days(itinerary, Stream.REPORT, 0, in_simpy, "simpy"), search.risk_level)
        summaries.append((summary, logged))
    points = [(summary.total, summary.cvar.value) for summary, _ in summaries]
    rows = zip(elite.designs, summaries, points, strict=True)
    candidates = tuple(Candidate(design, *pair, is_efficient(point, points)) for design, pair, point in rows)
    days, saving = samples[elite.designs[0]], None
    if scenario.risky and search.method != "exact":
        naive = samples.get(elite.deterministic) or many_days(
            lay_out(model, elite.deterministic), 0, count, workers=cores
        )
        saving = statistics.mean(naive.total - days.total)
    course = elite.bound, elite.history, elite.seconds, elite.interrupted
    return Solution(scenario, search, candidates, days, elite.deterministic, saving, *course)
