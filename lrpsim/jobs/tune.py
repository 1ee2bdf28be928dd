"""Fitting a fuzzy controller to a design, and judging it on other days."""

import os
from dataclasses import dataclass, replace
from typing import Any

from des.fixed_routes import FixedRoutes
from des.model import Model
from des.policies.thresholds import paper_controller
from des.simulation import affordable_days
from fuzzy.controller import Controller
from fuzzy.fis import to_fis
from lrpsim.jobs.compare import Comparison, compare_driven
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.laying_out import fixed_routes_of
from lrpsim.output.files import CONTROLLER, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.tuning import BEFORE, OPTIMAL, PAPER, TUNED, gap_closed, rule_sentences, tuning_sections
from optimizer.problem.budget import Budget, Listener
from optimizer.problem.settings import worker_count
from optimizer.tuning import tune_controller
from scenarios import limits
from scenarios.errors import InputError, check_range
from scenarios.files.controllers import describe_controller
from scenarios.files.output import write_text
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_DEFAULT_SECONDS = 20.0
_SHARE_FOR_FITTING = 0.85  # the rest of a time limit is for judging the result


@dataclass(frozen=True, repr=False)
class Tuning(Showable):
    """A tuned `controller` for use at `threshold`, and its `comparison` with other policies on held-out days."""

    controller: Controller
    threshold: float
    comparison: Comparison
    fitting_days: int
    iterations: int

    @property
    def rules(self) -> list[str]:
        """Each rule as a sentence."""
        return rule_sentences(self.controller)

    @property
    def gap_closed(self) -> float | None:
        """The share of the gap between `paper` and `optimal` that the rules close, or None if there is no clear gap."""
        return gap_closed(self.comparison.summaries, self.comparison.differences)

    def sections(self) -> list[Section]:
        judged = self.comparison
        return tuning_sections(self.controller, self.threshold, self.fitting_days, judged.summaries, judged.differences)

    def to_dict(self) -> dict[str, Any]:
        return {
            "rules": self.rules,
            "controller": describe_controller(self.controller),
            "threshold": self.threshold,
            "gap_closed": self.gap_closed,
            "fitting_days": self.fitting_days,
            "iterations": self.iterations,
            "comparison": self.comparison.to_dict(),
        }


@with_diagnostics
def tune(
    scenario: Scenario,
    design: Design,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    replications: int | None = None,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Listener | None = None,
) -> Tuning:
    """Fit a controller of at most 27 rules to a design, and judge it on other simulated days.

    Args:
        scenario: A scenario with fixed routes and uncertain demand. The rules are made for its `threshold`.
        design: The design to drive.
        time_limit: The seconds for fitting and judging. The default is 20, unless `iterations` is given.
        iterations: The number of rule tables to try. With it, the same seed gives the same controller.
        replications: The number of days to judge on. The default depends on the scenario's size and the time limit.
        workers: The number of cores to judge with, by default all. Fitting uses one.
        out: A file that ends in .fis, to save the controller in.
        progress: A function that is called with a `Progress` during the search.

    Returns:
        The controller and its rules in words, compared with the policies `fuzzy`, `paper` and `optimal`.
        The default rules of `fuzzy` and `paper` run at the default threshold.

    Raises:
        InputError: If no demand is uncertain, routes are planned daily, or the design cannot be driven.
    """
    scenario = with_sites_of(scenario, design)
    check_range("time_limit", time_limit, exclude="low")
    check_range("iterations", iterations, 1)
    check_range("replications", replications, 2, limits.REPLICATIONS)
    check_range("threshold", scenario.threshold, 0, 1, exclude="both")
    cores = worker_count(workers)
    file = None if out is None else checked_path(out, CONTROLLER, input_files(scenario))
    before = fixed_routes_of(replace(scenario, policy="fuzzy"), design, "Tuning a controller")
    if not scenario.ordering.is_uncertain:
        raise InputError(
            "There is nothing to tune, because no customer's demand is uncertain. "
            "Set demand to fuzzy or stochastic, or give an order history."
        )
    seconds = time_limit or (None if iterations else _DEFAULT_SECONDS)
    tuned = tune_controller(before.itinerary, Budget(seconds and _SHARE_FOR_FITTING * seconds, iterations, progress))

    def driven(**changes: Any) -> FixedRoutes:
        return FixedRoutes(Model(replace(scenario, **changes)), design)

    def baseline(policy: str) -> FixedRoutes:
        """Run default rules at the default threshold, and the user's own controller at the scenario's."""
        controller = paper_controller(scenario) if policy == "paper" else scenario.controller
        return driven(policy=policy, threshold=Scenario.threshold if controller.is_default else scenario.threshold)

    entries = {
        TUNED: driven(policy="fuzzy", controller=tuned.controller),
        BEFORE: baseline("fuzzy"),
        PAPER: baseline("paper"),
        OPTIMAL: driven(policy="optimal"),
    }
    judging_seconds = (1 - _SHARE_FOR_FITTING) * (seconds or _DEFAULT_SECONDS) / len(entries)
    days = replications or max(2, affordable_days(before.model, judging_seconds))
    comparison = compare_driven(entries, days, cores)
    if file is not None:
        write_text(file, to_fis(tuned.controller))
    return Tuning(tuned.controller, scenario.threshold, comparison, tuned.days, tuned.iterations)
