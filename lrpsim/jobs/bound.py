"""A proof of how little a design can cost."""

import math
from collections.abc import Callable

from lrpsim.jobs.design_checks import check_types
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.later_orders import as_known_now
from lrpsim.views.records.bound import LowerBound
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.bound import bound_section
from optimizer.bounding.claims import may_cost_more, plan_cost, relaxed_rules, undercuts, why_not_covered
from optimizer.bounding.relaxation import Relaxation, relax
from optimizer.bounding.tree import prove
from optimizer.methods.near_miss import near_miss
from optimizer.problem.budget import Budget, Listener, Progress
from optimizer.problem.workers import start_workers
from scenarios.checks.infeasibility import check_solvable
from scenarios.errors import InputError, check_range, refuse, warn
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects
from scenarios.transforms.simplifying import simplified


class Bound(LowerBound, Showable):
    def sections(self) -> list[Section]:
        return [bound_section(self)]


@with_diagnostics
def bound(
    scenario: Scenario,
    design: Design | None = None,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bound:
    """A proven lower bound on what any design's plan costs, and a `design`'s gap. Ctrl-C gives the bound so far.

    Raises InputError where nothing can be proved, and if the problem proves infeasible.
    """
    check_types(scenario, Design((), ()) if design is None else design)
    check_range("time_limit", time_limit, exclude="low")
    scenario = as_known_now(scenario)
    relaxation = relaxation_of(scenario)
    if design is not None:
        refuse(defects(scenario, design))
    return proved(scenario, relaxation, design, time_limit, progress)


def proved(
    scenario: Scenario, problem: Relaxation, design: Design | None, time_limit: float | None, progress: Listener | None
) -> Bound:
    """As `bound`, from the scenario's relaxation."""
    planned = None
    if design is not None and (reason := why_not_covered(scenario, design)):
        warn(f"No gap is given, because the bound only holds for feasible designs, and {reason}.")
    elif design is not None:
        planned = plan_cost(scenario, design)
    budget = Budget(time_limit or min(60, max(10, problem.stops // 3)), None, progress)
    with start_workers(1, budget) as workers:
        (proof,) = workers.run("proving a bound", [lambda: prove(problem, budget)])
    if proof.value == math.inf:
        raise near_miss(scenario, is_proven=True)
    plain = simplified(scenario)
    claims = relaxed_rules(plain), undercuts(plain), may_cost_more(plain)
    return Bound(*proof, budget.elapsed, budget.interrupted, *claims, planned)


def relaxation_of(scenario: Scenario) -> Relaxation:
    """Raises InputError where nothing can be proved."""
    if scenario.is_daily:
        raise InputError("no bound can be proved under daily routes; set routes = fixed for one on the mean day's plan")
    check_solvable(scenario)
    return relax(scenario)
