"""From INPUT and DESIGN arguments to scenarios and designs."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from lrpsim.cli.flags import refuse_search_settings
from lrpsim.jobs.design_checks import warn_of_moved_starts
from lrpsim.jobs.load import load, load_design
from lrpsim.jobs.same_inputs import shared_scenario
from scenarios.checks.idle_disruptions import idle_disruptions
from scenarios.demand.history.settings import HISTORY_KEYS
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, refuse
from scenarios.files.loading import load_with_later_orders
from scenarios.files.maps.basemap import Basemap, basemap
from scenarios.files.reading_settings import reading_part
from scenarios.files.stored.designs import alternative_paths, is_table
from scenarios.files.stored.locking import holding
from scenarios.files.tables.table import watching_tables
from scenarios.inquiry import inquiry
from scenarios.model.actuals import Actuals
from scenarios.model.design import Design
from scenarios.model.driven_routes import DrivenRoutes
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_RUNNERS_UP = 3


def scenario_and_design(
    source: str, design: str | None, settings: dict[str, Any], recorded: bool = False
) -> tuple[Scenario, Design]:
    """Read INPUT and DESIGN. With `recorded`, --orders gives the days to drive and not what the drivers expect."""
    scenario, loaded = _scenario_and_design(source, design, settings, recorded)
    scenario = with_sites_of(scenario, loaded)
    _check_scheduled_disruptions(scenario, loaded, settings)
    return scenario, loaded


def _check_scheduled_disruptions(scenario: Scenario, loaded: Design, settings: dict[str, Any]) -> None:
    if "breakdowns" in settings.get("operations", {}):
        idle = idle_disruptions(scenario, loaded)
        refuse(idle[breakdown] for breakdown in scenario.operations.breakdowns if breakdown in idle)
    if "outages" in settings.get("operations", {}):
        warn_of_moved_starts(scenario, loaded)


def backtest_inputs(
    source: str, design: str | None, actuals: str | None, settings: dict[str, Any]
) -> tuple[Scenario, Design | DrivenRoutes, Actuals | None]:
    """Read INPUT, a DESIGN that may have dates, and the actuals, so that all their questions come together."""
    from lrpsim.jobs.backtest import actuals_of, design_or_dated_routes  # the engines are slow to import

    with inquiry(), watching_tables():
        if design is None or not is_table(design, settings.get("encoding")):
            scenario, fixed = scenario_and_design(source, design, settings, recorded=True)
            return scenario, fixed, actuals_of(actuals, scenario)
        refuse_search_settings(settings)
        scenario = load_with_later_orders(source, settings)
        loaded = design_or_dated_routes(design, scenario)
        spent = actuals_of(actuals, scenario)
    if isinstance(loaded, Design):
        _check_scheduled_disruptions(with_sites_of(scenario, loaded), loaded, settings)
    return scenario, loaded, spent


def _scenario_and_design(
    source: str, design: str | None, settings: dict[str, Any], recorded: bool = False
) -> tuple[Scenario, Design]:
    refuse_search_settings(settings)
    with inquiry() as current, watching_tables() as tables:
        current.final_checks.append(partial(_without_any_table, settings, tables))
        with holding(Path(source)):
            scenario = load_with_later_orders(source, settings) if recorded else load(source, **settings)
            if design is None and not Path(source).is_dir():
                raise InputError(
                    f"The design is missing. Name a design file after {source}, "
                    "or give a folder that lrpsim solve wrote."
                )
            if design is None or Path(source).resolve() in (Path(design).resolve(), *Path(design).resolve().parents):
                return scenario, load_design(design or source, scenario)
        # This is outside the lock, since holding two folders at once could make two commands wait for ever.
        return scenario, load_design(design, scenario)


def _without_any_table(settings: dict[str, Any], tables: Sequence[object], is_complete: bool) -> Iterator[Diagnostic]:
    """Yield an error for each setting about reading tables, if all input has been read and none was a table."""
    if not is_complete or tables:
        return
    for key in reading_part(settings):
        if key not in (*HISTORY_KEYS, "encoding", "road_profile", "max_snap"):
            yield Diagnostic(f"The setting {key} has no effect, because this command reads no table. Remove it.")


def scenario_and_designs(
    source: str, files: Sequence[str], settings: dict[str, Any], runners_up: bool, ignored: Collection[str] = ()
) -> tuple[Scenario, dict[str, Design]]:
    """Read INPUT and several designs by name, with a run folder's own design first.

    With `runners_up` and no other designs, the folder's alternatives follow.
    Run folders must have the same input, apart from the `ignored` settings.
    """
    names = ([source] if Path(source).is_dir() else []) + list(files)
    with inquiry(), watching_tables():  # a reading setting may be meant for any of the designs
        with holding(Path(source)):
            scenario, first = _scenario_and_design(source, names[0] if names else None, settings)
            ranks = list(alternative_paths(Path(source)).items())[:_RUNNERS_UP] if runners_up and not files else []
            designs = {names[0]: first} | {f"rank {rank}": load_design(path, scenario) for rank, path in ranks}
        scenario = shared_scenario(scenario, source, files, settings, ignored)
        for position, name in enumerate(names[1:], 2):
            designs[f"{name} ({position})" if name in designs else name] = load_design(name, scenario)
    if "outages" in settings.get("operations", {}):
        warn_of_moved_starts(with_sites_of(scenario, first), first)
    return scenario, designs


def basemap_for(
    flag: str, page: Path | None, backdrop: Path | None, tiles: str | None, attribution: str | None
) -> Basemap:
    """Return the basemap that the flags ask for. `flag` is the one that writes the `page`."""
    if page is None and (backdrop or tiles or attribution):
        raise InputError(f"--backdrop, --tiles and --attribution have no effect without a page. Give {flag} too.")
    if attribution is not None and not tiles:
        raise InputError(
            "--attribution names the owner of the map tiles, so it has no effect without tiles. Give --tiles too."
        )
    return basemap(backdrop, tiles, attribution)


def forced_depots(force_open: Sequence[str] | None, force_closed: Sequence[str] | None) -> dict[str, Any]:
    """Return the settings that the flags --force-open and --force-closed give."""
    settings = {"force_open": listed(force_open), "force_closed": listed(force_closed)}
    return {name: ids for name, ids in settings.items() if ids}


def listed(texts: Sequence[str] | None) -> list[str]:
    """Return the values of a flag that may be repeated, or given with commas."""
    return [word.strip() for text in texts or () for word in text.split(",") if word.strip()]
