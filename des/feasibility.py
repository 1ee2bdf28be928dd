"""Whether a design is feasible: it has room for its loads, and its mean day keeps every limit and hard window.

Where drivers leave out who has not ordered, a day on which everybody orders may never come. A route that breaks a limit
on that day is feasible all the same if it does so on no more than the share `allowed_over_limits` of the days.
"""

from dataclasses import replace
from typing import NamedTuple

from des.compiled.planning_days import PlanningDays
from des.compiled.tables import build_plan
from des.itinerary import Itinerary
from des.mean_day import timetables
from des.model import Model
from des.results.limits import LIMITS
from lrpsim_jit import Array
from scenarios.errors import some
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import (
    Miss,
    defects,
    depot_count_misses,
    forced_depot_conflicts,
    load_misses,
    opens_as_forced,
    overloads,
    overrun_phrases,
    overruns,
)
from scenarios.routes.own_fleet import with_own_fleet
from scenarios.routes.timetable import NEVER
from scenarios.transforms.mornings import fleet_shortcomings, shortcomings


class Breaches(NamedTuple):
    """What a design's day breaks: `overruns` in words, and by how much it is `late` at customers with hard windows."""

    overruns: list[str]
    late: dict[str, float]


def breaches(scenario: Scenario, design: Design) -> Breaches:
    """For a design without defects."""
    misses, late = _misses_on_the_day(scenario, design)
    return Breaches([miss.statement for miss in misses], late)


def misses_of(scenario: Scenario, design: Design) -> list[Miss]:
    """Return each limit that keeps a design without defects from being feasible on fixed routes."""
    return [*load_misses(scenario, design), *_misses_on_the_day(scenario, design)[0]]


def _misses_on_the_day(scenario: Scenario, design: Design) -> tuple[list[Miss], dict[str, float]]:
    """Return the limits on a day that the routes break, and the lateness at customers with hard time windows."""
    misses: list[Miss] = []
    lateness: dict[str, float] = {}
    if not (design.routes and (scenario.has_limits or scenario.keeps_windows)):
        return misses, lateness
    shares, allowed = None, scenario.allowed_over_limits
    for index, (route, day) in enumerate(zip(design.routes, timetables(scenario, design), strict=True)):
        phrases, late = overrun_phrases(scenario, route, day), day.late if scenario.keeps_windows else {}
        if scenario.skip_without_order and not scenario.is_daily and (phrases or late):
            shares = _shares_over(scenario, design) if shares is None else shares
            often = {limit: share for limit, share in zip(LIMITS, shares[index], strict=False) if share > allowed}
            phrases = {limit: _as_days_come(often[limit], allowed, phrases[limit]) for limit in phrases.keys() & often}
            late = late if shares[index, -1] > allowed else {}
        excess = overruns(scenario, route, day)
        for limit in (limit for limit in LIMITS if limit in phrases):
            statement = f"route {index + 1} {phrases[limit]}"
            misses.append(Miss(limit, excess[limit], _allowance(scenario, route, limit), statement))
        lateness.update(late)
    return misses, lateness


def _allowance(scenario: Scenario, route: Route, limit: str) -> float:
    """Return the vehicle's own limit, or for the closing time how long the depot is open."""
    if limit == "closing":
        opens, closes, _ = scenario.hours[scenario.instance.depot_nodes[route.depot]]
        return float(closes - opens)
    return float(getattr(scenario.instance.vehicle_types[route.vehicle], limit))


def _shares_over(scenario: Scenario, design: Design) -> Array:
    model = Model(scenario if scenario.policy == "reactive" else replace(scenario, policy="paper"))
    return PlanningDays(model, [depot.id for depot in design.depots]).shares_over(build_plan(Itinerary(model, design)))


def _as_days_come(share: float, allowed: float, phrase: str) -> str:
    return f"{phrase} if all order, and breaks that limit on {share:.1%} of days (allowed_over_limits is {allowed:g})"


def missed_windows(scenario: Scenario, late: dict[str, float]) -> list[str]:
    worst, unit = sorted(late, key=lambda id_: -late[id_]), " min" if scenario.instance.clock else ""
    unreached, reached = [id_ for id_ in worst if late[id_] >= NEVER], [id_ for id_ in worst if late[id_] < NEVER]
    found = []
    if unreached:
        found.append(f"for want of goods, the plan never reaches customers with windows: {some(unreached, 12)}")
    if reached:
        by = f"{late[reached[0]]:.4g}{unit}"
        found.append(f"the plan reaches customers after their windows, by up to {by}: {some(reached, 12)}")
    return found


def is_feasible(scenario: Scenario, design: Design) -> bool:
    """Whatever its lateness, since the least late plan is still an answer."""
    if any(defects(scenario, design)) or any(overloads(scenario, design)):
        return False
    return not (scenario.has_limits and breaches(scenario, design).overruns)


def may_be_kept(scenario: Scenario, start: Design) -> bool:
    """Whether a search may recommend this design as it is."""
    return opens_as_forced(scenario, start) and is_feasible(scenario, start)


def violations(scenario: Scenario, design: Design) -> list[str]:
    """Every reason why `design` is not feasible. An empty list means that it is."""
    if found := list(defects(scenario, design)):
        return found
    conflicts = list(forced_depot_conflicts(scenario, design))
    if scenario.is_daily:
        found = shortcomings(with_own_fleet(scenario, design), design.depots) + fleet_shortcomings(scenario, design)
        return [*conflicts, *found, *(miss.statement for miss in depot_count_misses(scenario, len(design.depots)))]
    day = breaches(scenario, design)
    return [*conflicts, *overloads(scenario, design), *day.overruns, *missed_windows(scenario, day.late)]
