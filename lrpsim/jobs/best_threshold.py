"""The fuzzy threshold at which a design costs least."""

from dataclasses import dataclass, replace
from typing import Any

from des.fixed_routes import FixedRoutes
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days
from lrpsim.jobs.compare import Comparison, compare_driven
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.laying_out import fixed_routes_of
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.comparison import threshold_section
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_range
from scenarios.model.design import Design
from scenarios.model.policy import WITH_A_THRESHOLD
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of


@dataclass(frozen=True, repr=False)
class BestThreshold(Showable):
    """The `threshold` of least cost.

    `totals` has the mean cost of each threshold that was tried. `comparison` evaluates the best on held-out days.
    """

    threshold: float
    totals: dict[float, float]
    comparison: Comparison

    def sections(self) -> list[Section]:
        policy = next(iter(self.comparison.summaries.values())).policy
        return [threshold_section(self.threshold, self.totals, policy), *self.comparison.sections()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "threshold": self.threshold,
            "totals": list(self.totals.items()),
            "comparison": self.comparison.to_dict(),
        }


@with_diagnostics
def best_threshold(
    scenario: Scenario, design: Design, *, replications: int | None = None, workers: int | None = None
) -> BestThreshold:
    """Find the threshold, to 0.01, at which the scenario's policy costs least.

    If that policy has no threshold, the policy `paper` takes its place.

    Args:
        scenario: A scenario with fixed routes and fuzzy demand.
        design: The design to drive.
        replications: The number of days for each threshold. The default depends on the scenario's size.
        workers: The number of cores to use, by default all.

    Returns:
        The best threshold, compared with the scenario's threshold and with optimal restocking.

    Raises:
        InputError: If no demand is fuzzy, routes are planned daily, or the design cannot be driven.
    """
    scenario = with_sites_of(scenario, design)
    check_range("replications", replications, 2, limits.REPLICATIONS)
    policy = scenario.policy if scenario.policy in WITH_A_THRESHOLD else "paper"
    present = fixed_routes_of(replace(scenario, policy=policy), design, "Finding the best threshold")
    if policy != "fuzzy" and not any(demand.fuzzy for demand in scenario.ordering.demands):
        raise InputError(
            "The threshold has no effect here, because no customer's demand is fuzzy. "
            "To compare other ways to refill, use compare with --policies."
        )
    cores = worker_count(workers)

    def with_threshold(threshold: float) -> FixedRoutes:
        return FixedRoutes(Model(replace(scenario, policy=policy, threshold=threshold)), design)

    totals: dict[float, float] = {}
    coarse = [k / 20 for k in range(21)]
    trials = {threshold: with_threshold(threshold) for threshold in coarse}
    count = replications or min(affordable_days(trial.model, 0.2) for trial in trials.values())

    def best_after_trying(thresholds: list[float]) -> float:
        """Return the best threshold so far. A tie goes to the one nearest to the scenario's."""
        for threshold in thresholds:
            if threshold not in totals and 0 <= threshold <= 1:
                driven = trials.get(threshold) or with_threshold(threshold)
                days = many_days(driven, 0, count, workers=cores, stream=Stream.SELECTION)
                totals[threshold] = float(days.total.mean())
        return min(totals, key=lambda threshold: (round(totals[threshold], 9), abs(threshold - scenario.threshold)))

    best = best_after_trying([scenario.threshold, *coarse])
    best = best_after_trying([round(best + k / 100, 2) for k in range(-4, 5)])
    entries = {f"threshold {best:g}": with_threshold(best), f"threshold {scenario.threshold:g}": present}
    entries["optimal restocking"] = FixedRoutes(Model(replace(scenario, policy="optimal")), design)
    return BestThreshold(best, dict(sorted(totals.items())), compare_driven(entries, replications, cores))
