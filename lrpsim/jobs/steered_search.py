"""Searching for designs in a scenario that may have a dispatcher or a user's processes."""

from dataclasses import replace

from des.model import Model
from optimizer.methods.own_method import Method
from optimizer.problem.budget import Listener
from optimizer.problem.settings import SearchSettings
from optimizer.ranking import ranked
from optimizer.selection import Elite, optimize
from scenarios.model.design import Design


def best_designs(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    function: Method | None = None,
) -> Elite:
    """Run `optimize`. A dispatcher and processes are too slow for a search, so they only rank what it has found."""
    scenario = model.scenario
    if not scenario.is_steered:
        return optimize(model, settings, workers, start, listener, function)
    unsteered = Model(replace(scenario, dispatcher=None, processes=()))
    elite = optimize(unsteered, settings, workers, start, listener, function)
    designs = elite.designs
    if not (scenario.is_daily or scenario.plans_by_credibility):
        designs = ranked(model, settings, list(designs[1:]), [designs[0]], workers, elite.interrupted)
    return replace(elite, designs=designs, bound=None)  # the bound holds only for days that follow the plan
