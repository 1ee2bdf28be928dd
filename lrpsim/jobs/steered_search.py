"""Searching for designs in a scenario that may have new sites, a dispatcher or a user's processes."""

from dataclasses import replace
from functools import partial

from des.model import Model
from lrpsim.jobs.saved_steps import SavedSteps
from optimizer.methods.own_method import Method
from optimizer.new_sites.search import designs_of, optimize_with_new_sites
from optimizer.problem.budget import Listener
from optimizer.problem.settings import SearchSettings
from optimizer.ranking import ranked
from optimizer.selection import Elite, optimize
from scenarios.model.design import Design
from scenarios.transforms.new_sites import located, on_one_map


def best_designs(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    function: Method | None = None,
    steps: SavedSteps | None = None,
) -> Elite:
    """Run the search. A dispatcher and processes are too slow for it, so they only rank what it has found.

    The designs have their `sites`, which the model's scenario may lack. A search for new sites saves its `steps`.
    """
    scenario = model.scenario
    unsteered = Model(replace(scenario, dispatcher=None, processes=())) if scenario.is_steered else model
    if scenario.new_depots is None:
        elite = optimize(unsteered, settings, workers, start, listener, function).changed(partial(located, scenario))
    else:
        saving = (steps.read(), steps.write) if steps else ()
        elite = optimize_with_new_sites(unsteered.scenario, settings, workers, start, listener, *saving)
    if not scenario.is_steered:
        return elite
    designs = elite.designs
    if not (scenario.is_daily or scenario.plans_by_credibility):
        model = with_sites_of_all(model, elite)
        designs = ranked(model, settings, list(designs[1:]), [designs[0]], workers, elite.interrupted)
    return replace(elite, designs=designs, bound=None)  # the bound holds only for days that follow the plan


def with_sites_of_all(model: Model, elite: Elite) -> Model:
    """Return the model whose scenario has the new sites of all the elite's designs."""
    scenario = on_one_map(model.scenario, designs_of(elite))[0]
    return model if scenario is model.scenario else Model(scenario)
