"""The fuzzy threshold at which a design costs least."""

from dataclasses import dataclass, replace
from typing import Any

from des.fixed_routes import FixedRoutes
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days
from lrpsim.jobs.compare import Comparison, compare_itineraries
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
from scenarios.model.scenario import Scenario


@dataclass(frozen=True, repr=False)
class BestThreshold(Showable):
    """`totals` are the mean costs on the days that chose `threshold`. `comparison` grades it on other days."""

    threshold: float
    totals: dict[float, float]
    comparison: Comparison

    def sections(self) -> list[Section]:
        return [threshold_section(self.threshold, self.totals), *self.comparison.sections()]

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
    """The fuzzy threshold, to 0.01, at which the paper's policy costs least, set against optimal restocking."""
    check_range("replications", replications, 2, limits.REPLICATIONS)
    present = fixed_routes_of(replace(scenario, policy="paper"), design, "the threshold")
    if not any(demand.fuzzy for demand in scenario.demands):
        raise InputError("the threshold has no effect here, because no customer's demand is fuzzy")
    cores = worker_count(workers)

    def at(threshold: float) -> FixedRoutes:
        return FixedRoutes(Model(replace(scenario, policy="paper", threshold=threshold)), design)

    totals: dict[float, float] = {}
    coarse = [k / 20 for k in range(21)]
    trials = {threshold: at(threshold) for threshold in coarse}
    count = replications or min(affordable_days(trial.model, 0.2) for trial in trials.values())
    best = scenario.threshold
    for fine in (False, True):
        for threshold in [round(best + k / 100, 2) for k in range(-4, 5)] if fine else [best, *coarse]:
            if threshold not in totals and 0 <= threshold <= 1:
                days = many_days(
                    trials.get(threshold) or at(threshold), 0, count, workers=cores, stream=Stream.SELECTION
                )
                totals[threshold] = float(days.total.mean())
        best = min(totals, key=lambda threshold: (round(totals[threshold], 9), abs(threshold - scenario.threshold)))
    entries = {f"threshold {best:g}": at(best), f"threshold {scenario.threshold:g}": present}
    entries["optimal restocking"] = FixedRoutes(Model(replace(scenario, policy="optimal")), design)
    return BestThreshold(best, dict(sorted(totals.items())), compare_itineraries(entries, replications, cores))
