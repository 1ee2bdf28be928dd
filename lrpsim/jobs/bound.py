"""Proving a lower bound on the planned cost of any design."""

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
from scenarios.model.variants import without_idle_customers
from scenarios.routes.feasibility import defects
from scenarios.routes.own_fleet import paid_by_use
from scenarios.transforms.simplifying import simplified


class Bound(LowerBound, Showable):
    """A proven lower bound, and a design's gap to it."""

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
    """Prove that no feasible design has a planned cost below a certain value.

    The planned cost is the cost of an average day before refills and penalties. If you press Ctrl-C, the function
    returns the bound that it has proven so far.

    Args:
        scenario: A scenario with fixed routes.
        design: A design to compare with the bound.
        time_limit: The seconds to spend on the proof. The default is 10 to 60, depending on the number of customers.
        progress: A function that is called with a `Progress` about ten times a second.

    Returns:
        A `Bound`. Its `value` is the lower bound. Its `gap` is the largest share of the design's planned cost that
        another design could save.

    Raises:
        InputError: If the scenario has daily routes or is too large for a bound, or if no design is feasible.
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
    """Prove a lower bound from the scenario's relaxation, and add the design's gap if the bound covers it."""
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
    plain = simplified(paid_by_use(scenario))
    claims = relaxed_rules(plain), undercuts(plain), may_cost_more(plain)
    return Bound(*proof, budget.elapsed, budget.interrupted, *claims, planned)


def relaxation_of(scenario: Scenario) -> Relaxation:
    """Return the relaxation from which a bound is proved. Raises InputError if the scenario has none."""
    if scenario.new_depots:
        raise InputError(
            "A lower bound cannot be proven with new_depots, because the proof only knows given depots. Put the sites "
            "into a table of depots to get a bound for those, or remove the bound."
        )
    if scenario.is_daily:
        raise InputError(
            "A lower bound cannot be proven for daily routes. "
            "Set routes = fixed to get a bound on the planned cost of an average day."
        )
    if scenario.is_steered:
        raise InputError(
            "A lower bound cannot be proven with a dispatcher or processes, because a day may then cost less than any "
            "plan. Remove them with --dispatcher none and --processes none, or remove the bound."
        )
    if scenario.plans_by_credibility:
        raise InputError(
            f"A lower bound cannot be proven with {scenario.credibility_names}. Remove that setting, or the bound. "
            "For up to 15 customers, the method exact finds the optimum."
        )
    check_solvable(scenario)
    return relax(without_idle_customers(paid_by_use(scenario)))
