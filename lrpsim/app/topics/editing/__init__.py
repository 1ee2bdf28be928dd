"""Changing a design by hand. The browser names a place by its node, and passes the `revision` that it has seen."""

from typing import Any, Literal

from lrpsim.app.origins import origin_of
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.editing.drafts import Draft
from lrpsim.app.topics.editing.state import state_of
from lrpsim.app.topics.run_folders import check_name, save_as_new_run, unused_name
from lrpsim.jobs.adjusting import edits
from lrpsim.jobs.adjusting.reoptimising import reoptimised, what_is_kept
from lrpsim.jobs.solve import priced
from lrpsim.views.commands import command_line
from lrpsim.views.pages.map_data import network_data
from optimizer.problem.settings import SearchSettings, worker_count
from scenarios.errors import InputError

State = dict[str, Any]
_LONGEST_REOPTIMISING = 30  # seconds


def begin(context: Context, run: str) -> State:
    """Return what stays the same while a design is changed."""
    draft = Draft(context, run)
    return {
        "network": network_data(draft.scenario.instance, draft.current.design),
        "isDaily": draft.scenario.is_daily,
        "kept": what_is_kept(draft.scenario),
        "name": unused_name(context, f"{run.rpartition('/')[2][:45]}-adjusted"),
    }


def show(context: Context, run: str) -> State:
    return state_of(Draft(context, run))


def change_depot(
    context: Context, run: str, revision: str, node: int, action: Literal["open", "close", "resize"], offer: int = 0
) -> State:
    """Open or close a depot, or give it the size with the index `offer`."""
    draft = _as_seen(context, run, revision)
    scenario = draft.scenario
    depot = _id_at(scenario.instance.depot_nodes, node)
    if action == "resize":
        if not 0 <= offer < len(scenario.offers[depot]):
            raise InputError(f"Depot {depot} is not on offer at this size.")
        draft.add(edits.with_depot_resized(scenario, draft.current, depot, scenario.offers[depot][offer].capacity))
    else:
        change = edits.with_depot_opened if action == "open" else edits.with_depot_closed
        draft.add(change(scenario, draft.current, depot))
    return state_of(draft)


def move_customer(
    context: Context, run: str, revision: str, node: int, to: Literal["route", "depot"], number: int
) -> State:
    """Move a customer to the route with this index, or to a new route from the depot with this node."""
    draft = _as_seen(context, run, revision)
    instance = draft.scenario.instance
    target = number if to == "route" else _id_at(instance.depot_nodes, number)
    draft.add(edits.with_customer_moved(draft.scenario, draft.current, _id_at(instance.customer_nodes, node), target))
    return state_of(draft)


def go_to(context: Context, run: str, revision: str, position: int) -> State:
    """Undo or redo changes, so that `position` of them are in force."""
    draft = _as_seen(context, run, revision)
    draft.go_to(position)
    return state_of(draft)


def reoptimise(context: Context, run: str, revision: str) -> None:
    """Add a step with better routes. A design that was found in a number of iterations gets as many again."""
    draft = _as_seen(context, run, revision)
    scenario = draft.scenario
    iterations = scenario.search.get("iterations")
    seconds = min(_LONGEST_REOPTIMISING, SearchSettings().seconds(len(scenario.nominal) // 2) or 0)
    limits = {"iterations": iterations} if iterations else {"time_limit": seconds}
    try:
        step = reoptimised(
            scenario, draft.current, worker_count(None), lambda now: context.report(now.stage, now.done), **limits
        )
    except InputError as error:
        advice = "No routes were found that keep both your choices and the rules. Open or enlarge a depot, or undo."
        raise InputError(advice, *error.diagnostics) from None
    draft.add(step)


def save(context: Context, run: str, revision: str, name: str) -> State:
    """Simulate the changed design in full, and save it as a new run folder."""
    check_name(context, name)
    draft = _as_seen(context, run, revision)
    context.report("simulating the design", 0)
    solution = priced(draft.scenario, draft.current.design, None, worker_count(None))
    saved = save_as_new_run(context, solution, name, origin_of(context.project, run))
    return {"run": saved, "command": command_line("simulate", saved, "--replications", solution.summary.replications)}


def _as_seen(context: Context, run: str, revision: str) -> Draft:
    draft = Draft(context, run)
    draft.check_is(revision)
    return draft


def _id_at(nodes: dict[str, int], node: int) -> str:
    for id_, known in nodes.items():
        if known == node:
            return id_
    raise InputError("The design has no such place. Reload the page.")


CALLS = (begin, show, change_depot, move_customer, go_to)
JOBS = (reoptimise, save)
