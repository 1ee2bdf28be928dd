"""Planning one day's routes for its orders."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from des.experiments.day_run import cost_of
from des.feasibility import breaches, missed_windows
from des.itinerary import LeftOut
from des.mean_day import mean_day
from des.model import Model
from lrpsim.jobs.design_checks import check_disruptions, check_types, forced_depot_problem
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.load import save_design
from lrpsim.jobs.unpriced import warn_of
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.findings import findings_among
from lrpsim.views.tables.plan import left_out_sentence, plan_sections
from optimizer.daily.plans import DailyPlans
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, refuse, warn
from scenarios.files.loading import load_one_day, with_input_files
from scenarios.files.stored.designs import describe_design
from scenarios.model.design import Design
from scenarios.model.instance import Instance
from scenarios.model.recorded_days import RecordedDays
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, forced_depot_conflicts, has_no_vehicle
from scenarios.routes.own_fleet import with_stated_fleet
from scenarios.routes.violations import depot_count_violations
from scenarios.transforms.new_sites import with_sites_of

_EFFORT = 25  # times that of a simulated day, since there is only this one
_MOST_MOVES = 3_000_000


@dataclass(frozen=True, repr=False)
class PlannedRoutes(Showable):
    """One day's routes. `design` has the routes, and the demands of `scenario` are what they deliver.

    `total` is the day's cost at mean travel and service times, including the cost of the orders that are `left_out`.
    `breaches` are the limits and time windows that the routes still violate.
    """

    scenario: Scenario
    design: Design
    left_out: tuple[LeftOut, ...]
    total: float
    breaches: tuple[str, ...]

    def sections(self) -> list[Section]:
        return plan_sections(self.scenario, self.design, self.left_out, self.total, findings_among(self.diagnostics))

    def to_dict(self) -> dict[str, Any]:
        left_out = [order._asdict() for order in self.left_out]
        return {
            "total": self.total,
            "design": describe_design(self.design),
            "left_out": left_out,
            "breaches": self.breaches,
        }

    def save(self, path: str | Path) -> None:
        """Write the day's routes to a file.

        Args:
            path: The file. Its ending chooses the format: .csv for a table of stops, .json or .geojson.

        Raises:
            InputError: If the path has another ending, is one of the inputs, or cannot be written.
        """
        save_design(self.design, path, self.scenario)


def plan(scenario: Scenario, design: Design, orders: Any, *, date: str | None = None, **settings: Any) -> PlannedRoutes:
    """Plan one day's routes from a design's depots.

    Args:
        scenario: The scenario. Depots in its `force_closed` are not used.
        design: The design whose depots and fleet are used.
        orders: A table of the day's orders.
        date: The day to plan, if the table has several.
        **settings: How to read the table, such as `columns`.

    Returns:
        The routes, their cost, and the orders that are left out.

    Raises:
        InputError: If the orders cannot be read, or the design contradicts the scenario.
    """
    check_types(scenario, design)
    return plan_for(scenario, design, load_one_day(scenario, orders, date and str(date), settings))


@with_diagnostics
def plan_for(scenario: Scenario, design: Design, day: Instance) -> PlannedRoutes:
    """Plan the routes for orders that have been read: they are the demands of `day`."""
    scenario = with_sites_of(scenario, design)
    scenario = with_input_files(scenario, day.reading.files)
    ordered = day.customers
    quantities = np.array([customer.demand for customer in ordered])
    unit_volumes = np.array([customer.volume_per_unit or 0.0 for customer in ordered])
    scenario = replace(scenario, routes="daily")
    check_limits(scenario, RecordedDays(("the day to plan",), quantities[None], unit_volumes[None]))
    refuse(defects(scenario, design))
    check_disruptions(scenario, [design])
    design = _usable_part(scenario, with_stated_fleet(scenario.instance, design))
    effort = max(scenario.daily_effort, min(_EFFORT * scenario.daily_effort, _MOST_MOVES // 6 // len(ordered)))
    itinerary = DailyPlans(Model(scenario), design, effort).itinerary(quantities, unit_volumes)
    today = replace(itinerary.model.scenario, routes="daily")
    routes = itinerary.design
    left_out = itinerary.left_out
    overruns, late = breaches(today, routes)
    broken = (*overruns, *missed_windows(today, late))
    if left_out:
        warn_of([left_out_sentence(left_out)])
    warn_of(f"The plan breaks a limit: {breach}." for breach in broken)
    total = cost_of(mean_day(today, routes)) + sum(order.cost for order in left_out)
    return PlannedRoutes(today, routes, left_out, total, broken)


def _usable_part(scenario: Scenario, design: Design) -> Design:
    """Return the design without the depots in `force_closed`, and without their routes and vehicles.

    Raises InputError if what is left cannot obey the scenario's settings about depots.
    """
    closed = scenario.force_closed
    depots = tuple(depot for depot in design.depots if depot.id not in closed)
    routes = tuple(route for route in design.routes if route.depot not in closed)
    fleet = design.fleet and tuple(row for row in design.fleet if row.depot not in closed)
    if not depots:
        raise InputError("The setting force_closed closes every depot of the design. Remove at least one from it.")
    usable = replace(design, depots=depots, routes=routes, fleet=fleet)
    if has_no_vehicle(scenario.instance, usable):
        raise InputError(
            "The design's whole fleet is at depots in force_closed. Give the design vehicles at another depot."
        )
    refuse(map(forced_depot_problem, forced_depot_conflicts(scenario, usable)))
    for miss in depot_count_violations(scenario, len(depots)):
        if miss.limit == "max_depots":
            raise InputError(
                f"The day cannot be planned, because {miss.statement}. "
                "Name the depots that are not to be used in force_closed, or raise max_depots."
            )
        warn(f"The day is planned from fewer depots than the scenario asks for: {miss.statement}.")
    return usable
