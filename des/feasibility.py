"""Whether a design is feasible: it has room for its loads, and an average day keeps every limit and hard time window.

Where drivers skip the customers who have not ordered, a day on which everybody orders may never come. A route that
violates a limit on such a day is still feasible if it does so on at most the share `allowed_over_limits` of all days.
Under `depot_sizing = busy_day`, the same share of days is allowed for a depot that ships more than its size.
"""

from dataclasses import replace
from typing import NamedTuple

from des.busy_days import busy_day_violations
from des.compiled.planning_days import PlanningDays
from des.compiled.tables import build_plan
from des.itinerary import Itinerary
from des.mean_day import timetables
from des.model import Model
from des.results.limits import LIMITS
from lrpsim_jit import Array
from scenarios.errors import some
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, forced_depot_conflicts, opens_as_forced
from scenarios.routes.own_fleet import with_own_fleet
from scenarios.routes.remembering import once_per_design
from scenarios.routes.timetable import NEVER
from scenarios.routes.violations import Violation, day_violations, depot_count_violations, design_violations
from scenarios.transforms.mornings import fleet_shortcomings, shortcomings

_LISTED_CUSTOMERS = 12


class Breaches(NamedTuple):
    """The limits on a day that a design violates, in words, and its lateness by customer with a hard time window."""

    overruns: list[str]
    late: dict[str, float]


class _DayCheck(NamedTuple):
    violations: list[Violation]
    late: dict[str, float]
    depots: set[str]  # of the routes concerned


def breaches(scenario: Scenario, design: Design) -> Breaches:
    """Return the limits on a day and the hard time windows that a design without defects violates."""
    check = _check_day(scenario, design)
    return Breaches([violation.statement for violation in check.violations], dict(check.late))


def violated_limits(scenario: Scenario, design: Design) -> list[Violation]:
    """Return each limit that keeps a design without defects from being feasible on fixed routes."""
    of_the_plan = design_violations(scenario, design)
    has_overloaded_depot = any(violation.limit == "depot_capacity" for violation in of_the_plan)
    of_busy_days = () if has_overloaded_depot else busy_day_violations(scenario, design)
    return [*of_the_plan, *of_busy_days, *_check_day(scenario, design).violations]


def depots_out_of_reach(scenario: Scenario, design: Design) -> set[str]:
    """Return the depots with a route that breaks a limit on its day, is late, or visits a customer that it may not."""
    barred = {route.depot for route in design.routes if scenario.access.barred_on(route)}
    return barred | _check_day(scenario, design).depots


@once_per_design
def _check_day(scenario: Scenario, design: Design) -> _DayCheck:
    check = _DayCheck([], {}, set())
    if not (design.routes and (scenario.traits.has_limits or scenario.timing.keeps_windows)):
        return check
    skips_customers = scenario.skip_without_order and not scenario.is_daily
    shares = None
    for index, (route, day) in enumerate(zip(design.routes, timetables(scenario, design), strict=True)):
        late = day.late if scenario.timing.keeps_windows else {}
        of_route = _DayCheck(list(day_violations(scenario, route, day)), late, {route.depot})
        if skips_customers and (of_route.violations or of_route.late):
            if shares is None:
                shares = _shares_of_days_over(scenario, design)
            of_route = _too_frequent(of_route, shares[index], scenario.allowed_over_limits)
        check.violations.extend(violation.of_route(index + 1, route) for violation in of_route.violations)
        check.late.update(of_route.late)
        if of_route.violations or of_route.late:
            check.depots.add(route.depot)
    return check


def _shares_of_days_over(scenario: Scenario, design: Design) -> Array:
    """Return, by route, the share of days over each of LIMITS, and last the share of days with a late delivery."""
    model = Model(scenario if scenario.policy == "reactive" else replace(scenario, policy="paper"))
    days = PlanningDays(model, [depot.id for depot in design.depots])
    return days.shares_over(build_plan(Itinerary(model, design)))


def _too_frequent(check: _DayCheck, shares: Array, allowed: float) -> _DayCheck:
    """Keep those of a route's violations that occur on more than the `allowed` share of days."""
    frequent = []
    for violation in check.violations:
        share = shares[LIMITS.index("closing" if violation.limit == "vehicle_hours" else violation.limit)]
        if share > allowed:
            how_often = f"on {share:.1%} of days (allowed_over_limits is {allowed:g})"
            statement = f"{violation.statement} if all its customers order, and it breaks that limit {how_often}"
            frequent.append(violation._replace(statement=statement))
    return _DayCheck(frequent, check.late if shares[-1] > allowed else {}, check.depots)


def missed_windows(scenario: Scenario, late: dict[str, float]) -> list[str]:
    """Describe the lateness by customer: who is never reached, and who is reached late."""
    latest_first = sorted(late, key=lambda customer: -late[customer])
    unreached = [customer for customer in latest_first if late[customer] >= NEVER]
    reached = [customer for customer in latest_first if late[customer] < NEVER]
    found = []
    if unreached:
        customers = some(unreached, _LISTED_CUSTOMERS)
        found.append(f"the goods run out before the plan reaches these customers, who have time windows: {customers}")
    if reached:
        customers = some(reached, _LISTED_CUSTOMERS)
        most = f"{late[reached[0]]:.4g}{' min' if scenario.instance.clock else ''}"
        found.append(f"the plan reaches these customers after their time windows, by up to {most}: {customers}")
    return found


def is_feasible(scenario: Scenario, design: Design) -> bool:
    """Tell whether a design keeps every limit. It may miss time windows, since the least late plan is an answer."""
    if any(defects(scenario, design)) or design_violations(scenario, design):
        return False
    if any(busy_day_violations(scenario, design)):
        return False
    return not (scenario.traits.has_limits and _check_day(scenario, design).violations)


def may_be_kept(scenario: Scenario, start: Design) -> bool:
    """Tell whether a search may recommend its starting design unchanged."""
    return opens_as_forced(scenario, start) and is_feasible(scenario, start)


def violations(scenario: Scenario, design: Design) -> list[str]:
    """Return every reason why `design` is not feasible. An empty list means that it is feasible."""
    found = list(defects(scenario, design))
    if found:
        return found
    found += forced_depot_conflicts(scenario, design)
    if scenario.is_daily:
        found += shortcomings(with_own_fleet(scenario, design), design.depots)
        found += fleet_shortcomings(scenario, design)
        found += (violation.statement for violation in depot_count_violations(scenario, len(design.depots)))
    else:
        found += (violation.statement for violation in violated_limits(scenario, design))
        found += missed_windows(scenario, _check_day(scenario, design).late)
    return found
