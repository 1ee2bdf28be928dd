"""The main job: search for designs, run the elite in SimPy, and report what each costs."""

import os
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from des.driven_design import DrivenDesign
from des.forecast.interval import BAD_DAY, forecast_of
from des.hiring import fleet_use
from des.model import Model
from des.results import statistics
from des.results.days import Days
from des.results.sample_size import paired_caution
from des.results.statistics import Estimate
from des.results.summary import on_time, summarise
from des.simulation import affordable_days
from lrpsim.jobs.bound import proved, relaxation_of
from lrpsim.jobs.default_days import days_within, enough_days, no_more, own_needs
from lrpsim.jobs.design_checks import check_scenario_type
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.garbage_collection import rarely_collecting
from lrpsim.jobs.later_orders import as_known_now
from lrpsim.jobs.laying_out import laid_out
from lrpsim.jobs.own_code import OwnCode, is_code
from lrpsim.jobs.robustness import purchases
from lrpsim.jobs.saved_steps import SavedSteps
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.steered_search import best_designs, with_sites_of_all
from lrpsim.jobs.unpriced import warn_of
from lrpsim.version import __version__
from lrpsim.views.records.solution import Baseline, Candidate, Purchase, Recommendation, ServiceLevel
from lrpsim.views.section import Section
from lrpsim.views.showable import Summarised
from lrpsim.views.tables.findings import solution_findings
from lrpsim.views.tables.solution import solution_sections, solution_tables
from optimizer.bounding.relaxation import Relaxation
from optimizer.methods.own_method import Method
from optimizer.new_sites.search import unsupported
from optimizer.problem.budget import Listener, Progress
from optimizer.problem.settings import SearchSettings, worker_count
from optimizer.problem.workers import first_interrupt
from optimizer.ranking import is_efficient
from optimizer.selection import Elite
from scenarios import limits
from scenarios.checks.infeasibility import check_solvable
from scenarios.checks.warnings import suspicions
from scenarios.errors import check_range, refuse, warn
from scenarios.files.baseline.assignments import assigned
from scenarios.files.maps.basemap import Basemap
from scenarios.files.stored.designs import describe_design
from scenarios.files.stored.migrations import with_todays_defaults
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import located, with_sites_of
from scenarios.transforms.site_candidates import with_candidates

_USUAL_DAYS = 100_000
_MOST_SECONDS = 1  # on one core, for each design, where rare events need more than the usual days


class Solution(Recommendation, Summarised):
    """The recommended `design` with its `summary`, and the `alternatives`."""

    def sections(self) -> list[Section]:
        return solution_sections(self)

    def tables(self) -> list[Section]:
        return solution_tables(self)

    def to_dict(self) -> dict[str, Any]:
        return (
            self.candidates[0].to_dict()
            | self.summary.to_dict()
            | {
                "lrpsim": __version__,
                "method": None if self.is_given else self.settings.method,
                "seed": self.scenario.seed,
                "safety_stock": self.design.safety_stock,
                "design": describe_design(self.design),
                "alternatives": [candidate.to_dict() for candidate in self.alternatives],
                "forecast": self.forecast and self.forecast.to_dict(),
                "service_level": self.service_level and self.service_level.to_dict(),
                "fleet_use": self.fleet_use and self.fleet_use.to_dict(),
                "saving": self.saving and self.saving._asdict(),
                "baseline": self.baseline and self.baseline._asdict(),
                "purchases": [bought._asdict() | {"saves": bought.saves._asdict()} for bought in self.purchases],
                "bound": self.bound,
                "proof": self.proof and self.proof.to_dict(),
                "history": self.history,
                "seconds": self.seconds,
                "interrupted": self.interrupted,
            }
        )

    @rarely_collecting()
    def save(self, folder: str | os.PathLike[str], basemap: Basemap | None = None, *, overwrite: bool = False) -> None:
        """Write the run folder, which `load` and `load_design` read. If writing fails, the folder stays as it was.

        Args:
            folder: The folder to write. It is created if it does not exist.
            basemap: The map to draw under the network in the report.
            overwrite: Whether to also replace files that lrpsim did not write, or that were edited. An input file
                is never replaced.

        Raises:
            InputError: If the folder cannot be written, or if that would destroy a file of yours.
        """
        from lrpsim.jobs.run_folder import run_folder, save_runs, write_run  # the pages are slow to import

        if basemap:
            basemap.check(self.scenario.instance)
        output = run_folder(Path(folder), self.scenario.instance.reading.files, overwrite)
        save_runs(output, partial(write_run, self, self.to_dict(), basemap))


@with_diagnostics
@rarely_collecting()
def solve(
    scenario: Scenario,
    *,
    method: str | Method | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    start: Design | None = None,
    assign: Any = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    bound: bool | float = False,
    resume_in: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Solution:
    """Find a design of least expected cost. Ctrl-C during the search returns the best design so far.

    With `credibility` or `depot_credibility`, the design has the least planned cost instead, and is then simulated.

    Args:
        scenario: The scenario.
        method: `ils`, `paper`, `exact`, or your own function of a scenario and a `Task` that yields designs.
            Your function may also be named as module:function.
        time_limit: Seconds of search. The default depends on the scenario's size.
        iterations: A fixed amount of search, which makes the result repeatable.
        start: A design from which the search starts.
        assign: A table of `customer` and `depot`. Exactly these depots are open, and they serve these customers.
        replications: The number of days behind the reported results.
        workers: The number of cores to use, by default all.
        progress: A function that is called with each `Progress`.
        bound: True, or a number of seconds, to also prove how far from optimal the design can be.
        resume_in: The folder in which you will save the result. A search for new sites keeps its finished steps there,
            and the same call goes on from them if it was killed. Other searches have no such steps.
        **settings: The other keys of the search section: `elite`, `risk_weight`, `risk_level` and `paper`.

    Returns:
        The recommended `design` with its `summary`, and the `alternatives`.

    Raises:
        InputError: If a setting is wrong or the problem is infeasible.
    """
    check_scenario_type(scenario)
    check_range("replications", replications, 1, limits.REPLICATIONS)
    function = OwnCode.find(method, Path()).load() if isinstance(method, str) and is_code(method) else None
    if callable(method):
        function = method
        method = f"{getattr(method, '__module__', '')}:{getattr(method, '__name__', type(method).__name__)}"
    if assign is not None:
        scenario = assigned(scenario, assign)
    scenario = for_a_search(scenario, settings | {"method": method, "time_limit": time_limit, "iterations": iterations})
    cores = worker_count(workers)
    check_solvable(scenario)
    check_range("bound", float(bound) if bound else None, exclude="low")
    relaxation = relaxation_of(scenario) if bound else None  # so that a refusal does not come after the search
    steps = SavedSteps(Path(resume_in), scenario, start, cores) if resume_in is not None else None
    solution = searched(scenario, replications, cores, progress, start, function, steps=steps)
    if relaxation is None or solution.interrupted:
        return solution
    return _with_proof(solution, relaxation, None if bound is True else bound, progress)


def for_a_search(scenario: Scenario, settings: dict[str, Any]) -> Scenario:
    """Return the scenario as a new search sees it: with today's defaults, all its orders and every search setting."""
    search = search_settings(scenario, settings)
    refuse(unsupported(scenario, search))
    return with_candidates(replace(as_known_now(with_todays_defaults(scenario)), search=asdict(search)))


def searched(
    scenario: Scenario,
    replications: int | None,
    cores: int,
    progress: Listener | None,
    start: Design | None = None,
    function: Method | None = None,
    is_brief: bool = False,
    on_late_interrupt: Callable[[], None] = lambda: None,
    steps: SavedSteps | None = None,
) -> Solution:
    """Search by the scenario's own search settings. A result that `is_brief` has no runners-up.

    Ctrl-C after the search only calls `on_late_interrupt`, since the end is near and a long search is not to be lost.
    """
    search = search_settings(scenario, {})
    for warning in (*scenario.instance.doubts, *suspicions(scenario)):
        warn(warning)
    model = Model(scenario)
    elite = best_designs(model, search, cores, start, progress, function, steps)
    if is_brief:
        elite = replace(elite, designs=elite.designs[:1], by_depots=())
    with first_interrupt(on_late_interrupt):
        model = with_sites_of_all(model, elite)
        solution = _evaluate(model, search, elite, replications, cores, progress or (lambda _: None))
    warn_of(solution_findings(solution))
    return solution


def priced(
    scenario: Scenario, design: Design, replications: int | None, cores: int, progress: Listener | None = None
) -> Solution:
    """Simulate a given design, and return the same kind of result as a search does."""
    search = search_settings(scenario, {})
    design = located(scenario, design)
    scenario = with_sites_of(scenario, design)
    elite = Elite((design,), design, bound=None, history=(), seconds=0.0, interrupted=False)
    solution = _evaluate(Model(scenario), search, elite, replications, cores, progress or (lambda _: None), True)
    warn_of(solution_findings(solution))
    return solution


def _with_proof(
    solution: Solution, relaxation: Relaxation, seconds: float | None, progress: Listener | None
) -> Solution:
    try:
        proof = proved(solution.scenario, relaxation, solution.design, seconds, progress)
    except KeyboardInterrupt:  # while it compiled. The search is not to be lost
        return solution
    return replace(solution, proof=proof, bound=proof.value if solution.bound is None else solution.bound)


def _evaluate(
    model: Model,
    search: SearchSettings,
    elite: Elite,
    replications: int | None,
    cores: int,
    progress: Listener,
    is_given: bool = False,
) -> Solution:
    """Simulate the elite designs on common random numbers, and collect the results in a `Solution`."""
    scenario = model.scenario
    effort = 0.2 if elite.interrupted else 1
    driven = cache(partial(laid_out, model))
    best = driven(elite.designs[0])
    progress_of = partial(Progress, "simulating the best designs", best=None)
    progress(progress_of(0))
    least = replications or days_within(model, effort * (0.8 if model.needs_simpy else 0.1), effort * 5, _USUAL_DAYS)
    judge = no_more if replications or elite.interrupted else partial(own_needs, risk_level=search.risk_level)
    (days,) = enough_days([best], least, judge, cores, _MOST_SECONDS)

    def run(design: Design) -> Days:
        return days if design == best.design else many_days(driven(design), 0, len(days), workers=cores)

    summaries = []
    for number, design in enumerate(elite.designs):
        progress(progress_of(number / len(elite.designs)))
        summary = logged = summarise(run(design), search.risk_level)
        if summary.engine != "simpy":
            in_simpy = min(len(days), affordable_days(model, effort * (0.01 if number else 0.1), "simpy"))
            logged = summarise(many_days(driven(design), 0, in_simpy, engine="simpy"), search.risk_level)
        summaries.append((summary, logged))
    points = [(summary.total, summary.cvar.value) for summary, _ in summaries]
    rows = zip(elite.designs, summaries, points, strict=True)
    candidates = tuple(Candidate(design, *pair, is_efficient(point, points)) for design, pair, point in rows)
    saving = baseline = None
    plans_for_risk = not (scenario.plans_by_credibility or is_given)
    if plans_for_risk and scenario.traits.is_random and search.method != "exact" and search.is_built_in:
        saving, baseline = _against_the_baseline(
            best, days, driven(elite.deterministic), run(elite.deterministic), search
        )
    bought: tuple[Purchase, ...] = ()
    if plans_for_risk and scenario.traits.rules_have_a_price and not scenario.is_daily:
        bought = tuple(purchases(scenario, elite, days, run))
    planned = float(sum(best.planned.values()))
    forecast = forecast_of(best.costing(cores), candidates[0].summary.quantiles[BAD_DAY].value)
    service = _service_level(scenario, days, run(elite.unconstrained) if elite.unconstrained else None)
    return Solution(
        scenario=scenario,
        settings=search,
        candidates=candidates,
        days=days,
        deterministic=elite.deterministic,
        saving=saving,
        bound=elite.bound,
        history=elite.history,
        seconds=elite.seconds,
        interrupted=elite.interrupted,
        baseline=baseline,
        purchases=bought,
        planned=planned,
        forecast=forecast,
        service_level=service,
        is_given=is_given,
        fleet_use=fleet_use(model, best.design, days),
    )


def _service_level(scenario: Scenario, days: Days, unconstrained: Days | None) -> ServiceLevel | None:
    if not scenario.service_level:
        return None
    reached = on_time(days)
    is_met = reached.high >= scenario.service_level - 1e-9
    if unconstrained is None:
        return ServiceLevel(scenario.service_level, reached, is_met, None, None)
    costs = statistics.mean((days.total - unconstrained.total).round(9))
    return ServiceLevel(scenario.service_level, reached, is_met, costs, on_time(unconstrained).value)


def _against_the_baseline(
    best: DrivenDesign, best_days: Days, deterministic: DrivenDesign, deterministic_days: Days, search: SearchSettings
) -> tuple[Estimate, Baseline]:
    """Return what the best design saves a day against the expected-value design, and that design's costs."""
    summary = summarise(deterministic_days, search.risk_level)
    caution = None
    if not deterministic.is_driven_like(best):
        chances = best_days.chances, deterministic_days.chances
        caution = paired_caution(deterministic_days.total, best_days.total, chances)
    planned = sum(deterministic.planned.values())
    baseline = Baseline(planned, summary.total, summary.cvar.value, len(deterministic.design.routes), caution)
    saving = statistics.mean((deterministic_days.total - best_days.total).round(9))
    return saving, baseline
