"""The best design so far, as the user's own scenario can drive it."""

from dataclasses import replace
from functools import partial

from des.busy_days import enlarged
from optimizer.problem.budget import DesignMaker, Listener, Progress
from scenarios.model.design import Design, OpenDepot
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, opening_cost
from scenarios.transforms.simplifying import restated


def in_terms_of(scenario: Scenario, listener: Listener | None) -> Listener | None:
    """Return a listener that passes each report on, with its design restated for the scenario.

    A search works on a simpler scenario, in which vehicles may have no names and depots may have other sizes.
    """
    if listener is None:
        return None

    def pass_on(progress: Progress) -> None:
        listener(progress.offering(progress.maker and partial(_restated, scenario, progress.maker)))

    return pass_on


def _restated(scenario: Scenario, maker: DesignMaker) -> Design:
    design = restated(maker(), scenario)
    if all(opening_cost(scenario, *depot) is not None for depot in design.depots):
        return design
    depots = tuple(OpenDepot(id_, cheapest_size(scenario, id_, 0).capacity) for id_, _ in design.depots)
    return enlarged(scenario, replace(design, depots=depots))
