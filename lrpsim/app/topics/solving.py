"""Searching for a design, with the best design so far on the map and on disk."""

import time
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

import lrpsim
from lrpsim.app.origins import Origin
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.run_folders import check_name, fingerprint, save_as_new_run, usual_name
from lrpsim.app.topics.showing import section_data
from lrpsim.jobs.search_settings import search_settings
from lrpsim.views.commands import command_line
from lrpsim.views.formatting import count, money, printable
from lrpsim.views.pages.map_data import network_data, plan_data
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.tables.headlines import headlines
from lrpsim.views.tables.overview import overtime_sentences
from lrpsim.views.tables.solution import recommendation, solution_costs, solution_service, solution_warnings
from lrpsim.views.units import showing_in, units_of
from optimizer.problem.settings import SearchSettings
from scenarios.checks.one_day import has_different_days
from scenarios.errors import InputError
from scenarios.files.stored.designs import write_design
from scenarios.transforms.new_sites import with_sites_of

Key = Annotated[str, Field(pattern=r"^[0-9a-f-]{8,36}$")]
"""The browser's name for one search, under which its best design so far is kept."""
_OWN_METHOD = "The search method names Python code, which the app never runs. Choose another method under Rules."
_PREVIEW_EVERY = 0.5  # seconds
_MOST_FOR_PREVIEWS = 0.02  # as a share of the search's time
_DAILY_FACTOR = 3  # a search for daily routes needs so many times as long


def prepare(context: Context, scenario: str) -> dict[str, Any]:
    """Return the places, the search times to choose from, and the reasons why no design can be found."""
    try:
        loaded = context.scenario(scenario)
        checked = lrpsim.check(loaded)
    except InputError as error:
        return {"unread": [found.to_dict() | {"message": _plain(found.message)} for found in error.diagnostics]}
    instance = loaded.instance
    own = search_settings(loaded, {})
    usual = (SearchSettings().seconds(len(instance.customers)) or 0) * (_DAILY_FACTOR if loaded.is_daily else 1)
    sites = "new sites for depots" if loaded.new_depots else count(len(instance.depots), "possible depot")
    return {
        "network": network_data(instance),
        "size": f"{count(len(instance.customers), 'customer')} and {sites}",
        "obstacles": [*map(_plain, checked.obstacles), *([] if own.is_built_in else [_OWN_METHOD])],
        "suspicions": list(map(_plain, checked.suspicions)),
        "seconds": [max(3, round(usual / 3)), max(10, usual), max(60, 5 * usual)],
        "hasOwnLimit": bool(own.time_limit or own.iterations),
        "name": usual_name(context, scenario),
        "isOfAWeek": has_different_days(instance),
        "isDaily": loaded.is_daily,
        "fingerprint": fingerprint(context, scenario),
    }


def design_of(context: Context, run: str) -> dict[str, Any]:
    """Return the map of a run folder."""
    scenario, design = context.run(run)
    return {"network": network_data(scenario.instance, design), "fingerprint": fingerprint(context, run)}


def best_so_far(context: Context, scenario: str, key: Key) -> dict[str, Any] | None:
    """Return the map of the design that an unfinished search has left, or None if the scenario cannot use it."""
    loaded = context.scenario(scenario)
    try:
        design = lrpsim.load_design(_checkpoint(context, key), loaded, complete=True)
    except InputError:
        return None
    return network_data(with_sites_of(loaded, design).instance, design)


def solve(
    context: Context,
    scenario: str,
    name: str,
    key: Key,
    seconds: Annotated[float, Field(gt=0)] | None = None,
    start_run: str | None = None,
    start_key: Key | None = None,
) -> dict[str, Any]:
    """Search, and save the result in runs/. The search may start from a run folder, or where another search ended."""
    check_name(context, name)
    inputs = fingerprint(context, scenario)
    loaded = context.scenario(scenario)
    source = start_key and context.project.name_of(_checkpoint(context, start_key))
    if start_run:
        context.run(start_run)
        source = start_run
    start = lrpsim.load_design(source, loaded, complete=True) if source else None
    watcher = _Watcher(context, loaded, inputs, _checkpoint(context, key))
    if start:
        watcher.show(start, "starting", 0, None)
    with showing_in(units_of(loaded)):
        solution = lrpsim.solve(loaded, time_limit=seconds, start=start, progress=watcher.hear)
        run = save_as_new_run(context, solution, name, Origin(scenario, inputs))
        _checkpoint(context, key).unlink(missing_ok=True)
        flags = [*(["--time-limit", f"{seconds:g}"] if seconds else []), *(["--start", source] if source else [])]
        return _result(solution) | {
            "run": run,
            "inputs": inputs,
            "fingerprint": fingerprint(context, run),
            "command": command_line("solve", scenario, *flags, "--out", f"{run}-again"),
            "exactCommand": command_line("simulate", run, "--replications", solution.summary.replications),
        }


class _Watcher:
    """Passes a search's progress on, and now and then its best design."""

    def __init__(self, context: Context, scenario: lrpsim.Scenario, inputs: str, checkpoint: Path) -> None:
        self._context = context
        self._scenario = scenario
        self._inputs = inputs
        self._checkpoint = checkpoint
        self._shown_cost: float | None = None
        self._due = 0.0

    def hear(self, progress: lrpsim.Progress) -> None:
        began = time.monotonic()
        is_due = progress.best != self._shown_cost and began >= self._due
        if is_due and (design := progress.design):
            self.show(design, progress.stage, progress.done, progress.best)
            now = time.monotonic()
            self._due = now + max(_PREVIEW_EVERY, (now - began) / _MOST_FOR_PREVIEWS)
        else:
            self._context.report(progress.stage, progress.done)

    def show(self, design: lrpsim.Design, stage: str, done: float, cost: float | None) -> None:
        write_design(design, self._checkpoint)
        self._shown_cost = cost
        routes = "daily routes" if self._scenario.is_daily else count(len(design.routes), "route")
        drawn = network_data if self._scenario.new_depots else plan_data  # new sites change the places too
        preview = {
            "inputs": self._inputs,
            "plan": drawn(with_sites_of(self._scenario, design).instance, design),
            "size": f"{count(len(design.depots), 'depot')}, {routes}",
            "cost": cost and printable(money(cost)),
        }
        self._context.report(stage, done, preview=preview)


def _result(solution: lrpsim.Solution) -> dict[str, Any]:
    warnings = dict.fromkeys([*solution_warnings(solution), *(found.message for found in solution.diagnostics)])
    costs = solution_costs(solution)
    costs = costs._replace(text=(*costs.text, *overtime_sentences(solution.scenario, solution.summary)))
    sections = [costs, solution_service(solution)]
    return {
        "lead": _plain(" ".join(recommendation(solution))),
        "headlines": [list(map(printable, tile)) for tile in headlines(solution)],
        "warnings": list(map(_plain, warnings)),
        "sections": section_data(one._replace(text=tuple(map(in_plain_words, one.text))) for one in sections),
        "repeats": solution.settings.time_limit is None
        and bool(solution.settings.iterations)
        and not solution.interrupted,
    }


def _checkpoint(context: Context, key: str) -> Path:
    return context.project.own_path("searches", f"{key}.json")


def _plain(text: str) -> str:
    return printable(in_plain_words(text))


CALLS = (prepare, design_of, best_so_far)
JOBS = (solve,)
