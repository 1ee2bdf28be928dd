"""Making a design ready to be driven, on the kind of routes that its scenario asks for."""

from collections.abc import Collection

from des.driven_design import DrivenDesign
from des.fixed_routes import FixedRoutes
from des.model import Model
from lrpsim.jobs.design_checks import check_design
from optimizer.daily.daily_routes import DailyRoutes
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of


def laid_out(model: Model, design: Design) -> DrivenDesign:
    return DailyRoutes(model, design) if model.scenario.is_daily else FixedRoutes(model, design)


def on_its_sites(scenario: Scenario, design: Design) -> DrivenDesign:
    """Lay out a design that a search has found. The scenario need not have the design's new sites yet."""
    return laid_out(Model(with_sites_of(scenario, design)), design)


def check_and_lay_out(scenario: Scenario, design: Design, rivals: Collection[Design] = ()) -> DrivenDesign:
    """Lay out a user's design, after the errors and warnings of `check_design`."""
    check_design(scenario, design, rivals)
    return laid_out(Model(scenario), design)


def fixed_routes_of(scenario: Scenario, design: Design, job: str) -> FixedRoutes:
    """Check and lay out a user's design for a job about the restocking policy, which only fixed routes have."""
    check_design(scenario, design)
    if scenario.is_daily:
        raise InputError(
            f"{job} needs routes = fixed. With routes = daily, drivers know every order before they leave, so they "
            "make no decisions about refills. Use a design with fixed routes."
        )
    return FixedRoutes(Model(scenario), design)
