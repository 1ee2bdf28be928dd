"""Designs as JSON, and reading one from whatever kind of file."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.checks.one_day import check_one_day
from scenarios.errors import InputError, refuse, some, warn
from scenarios.files.benchmarks import smio
from scenarios.files.benchmarks.solutions import is_solution, parse_solution
from scenarios.files.documents import naming, parse_json, validate, version_of, write_json
from scenarios.files.planning.plans import as_written, plan_matcher, read_plan
from scenarios.files.reading_settings import options_for, settings_in_vain
from scenarios.files.settings import updated
from scenarios.files.stored.design_sites import as_in, describe_site, parse_sites, sites_in_table
from scenarios.files.stored.locking import holding
from scenarios.files.stored.migrations import migrate_design
from scenarios.files.stored.swapping import settle
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.headers import PLAN
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.table import read_table, watching_tables
from scenarios.files.tables.workbooks import is_workbook, split_sheet
from scenarios.files.text import read_text
from scenarios.inquiry import inquiry
from scenarios.model.design import Design, OpenDepot, Route, Vehicles
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import completed, with_vehicles
from scenarios.routes.departures import departures
from scenarios.routes.feasibility import cheapest_size, defects
from scenarios.routes.loads import depot_loads
from scenarios.transforms.new_sites import located, sites_in, with_sites, with_sites_of, without_new_sites

DESIGN = "design.json"
ALTERNATIVES = "alternatives"

RequiredSizes = Callable[[Scenario, Sequence[Route]], dict[str, float]]


def alternative_paths(folder: Path) -> dict[int, Path]:
    """Return the files of a run folder's runners-up, by rank."""
    return dict(sorted((int(p.stem), p) for p in (folder / ALTERNATIVES).glob("*.json") if p.stem.isdecimal()))


def describe_design(design: Design) -> dict[str, Any]:
    routes = [{"depot": route.depot, "customers": route.customers} | route.details for route in design.routes]
    places = {site.id: describe_site(site) for site in design.sites}
    depots = [depot._asdict() | places.get(depot.id, {}) for depot in design.depots]
    margin = {} if design.time_margin is None else {"time_margin": design.time_margin}
    fleet = {} if design.fleet is None else {"fleet": [row._asdict() for row in design.fleet]}
    return {"depots": depots, "routes": routes, "safety_stock": design.safety_stock} | margin | fleet


class _RouteEntry(NamedTuple):
    depot: str
    customers: tuple[str, ...]
    vehicle: str | None = None
    reloads: tuple[int, ...] = ()
    start: float | None = None


def parse_design(document: dict[str, Any]) -> Design:
    """Return the design in a document of today's version. Unknown keys are ignored, so other tools may add theirs."""
    depots = _entries(OpenDepot, document.get("depots"), "depots")
    routes = _entries(_RouteEntry, document.get("routes", []), "routes")
    return Design(
        depots=depots,
        routes=tuple(starmap(Route, routes)),
        safety_stock=validate(float, document.get("safety_stock") or 0, "safety_stock"),
        time_margin=validate(float | None, document.get("time_margin"), "time_margin"),
        fleet=validate(tuple[Vehicles, ...] | None, document.get("fleet"), "fleet"),
        sites=tuple(parse_sites(document["depots"])),
    )


def _entries(shape: type[OpenDepot | _RouteEntry], objects: Any, where: str) -> Any:
    """Convert a list of JSON objects to named tuples. A `start` may be a clock time."""
    entries = []
    for given in validate(list[dict[str, Any]], objects, where):
        entry = {name: given[name] for name in shape._fields if name in given}
        if (minutes := clock_minutes(entry.get("start"))) is not None:
            entry["start"] = minutes
        entries.append(entry)
    return validate(tuple[shape, ...], entries, where)  # type: ignore[valid-type]


def write_design(design: Design, path: Path) -> None:
    write_json(path, "lrpsim-design", describe_design(design))


def read_design(
    source: Any,
    scenario: Scenario,
    settings: Mapping[str, Any],
    complete: bool = False,
    required_sizes: RequiredSizes = depot_loads,
) -> Design:
    """Read JSON, a run folder, a .sol file or a table. Raises InputError if it cannot be driven in `scenario`.

    A table is read as the scenario's own tables were, unless the reading `settings` differ. With `complete`, the
    design may lack new customers and still have former ones. A depot without a stated size gets the cheapest that
    holds its `required_sizes`.
    """
    options = updated(ReadOptions(), settings)
    if isinstance(source, str | Path) and Path(source).is_dir():
        with holding(Path(source)):
            settle(Path(source))
            return read_design(Path(source, DESIGN), scenario, settings, complete, required_sizes)
    path = split_sheet(source)[0] if isinstance(source, str | Path) else None
    content = (
        read_text(path, None if path.suffix == ".json" else options.encoding) if path and not is_workbook(path) else ""
    )
    name = str(path)
    sizes: dict[str, float] = {}
    design = None
    if path and (content.lstrip().startswith(("{", "[")) or path.suffix == ".json"):
        with naming(name):
            document = parse_json(content)
            migrate_design(document, version_of("lrpsim-design", document))
            design = parse_design(document)
            design = replace(design, sites=as_in(scenario, design.sites))
            scenario = with_sites_of(scenario, design)
        design = _with_ids(scenario, design)
        design = replace(design, routes=with_vehicles(scenario, design.routes))
    elif smio.is_smio_solution(content):
        with naming(name):
            design = _from_the_contest(scenario, smio.parse_smio_solution(content), name)
    elif is_solution(content):
        with naming(name):
            routes = parse_solution(content, without_new_sites(scenario).instance)
    else:
        is_ours = "format_version" in content.partition("\n")[0]
        options = options if is_ours else options_for(scenario.instance, settings)
        with inquiry() as current, watching_tables() as tables:
            named = {key: value for key, value in settings.items() if key in ("columns", "leave_out")}
            current.final_checks.append(partial(settings_in_vain, named, tables))
            table = read_table(source, PLAN, options, plan_matcher(options))
            name = table.name
            with naming(name):
                if sites := as_in(scenario, sites_in_table(table)):
                    others = [site for site in sites_in(scenario.instance) if site.id not in {one.id for one in sites}]
                    scenario = with_sites(scenario, [*sites, *others])
            routes, sizes = read_plan(table, scenario, complete)
    design = design or _sized(scenario, with_vehicles(scenario, routes), sizes, required_sizes)
    check_one_day(scenario.instance)
    design = located(scenario, completed(scenario, design) if complete else design)
    with naming(name):
        refuse(defects(scenario, design))
    return _without_planned_starts(scenario, design) if sizes else design


def is_table(source: Any, encoding: str | None) -> bool:
    """Tell whether `read_design` would read this source as a table."""
    path = split_sheet(source)[0] if isinstance(source, str | Path) else None
    if path is None or path.is_dir() or path.suffix == ".json":
        return path is None
    content = "" if is_workbook(path) else read_text(path, encoding)
    return not (content.lstrip().startswith(("{", "[")) or smio.is_smio_solution(content) or is_solution(content))


def _with_ids(scenario: Scenario, design: Design) -> Design:
    """Replace the places' names in a design by their ids, since a design may use either."""
    customers = Ids.of(scenario.instance.customers)
    depots = Ids.of(scenario.instance.depots)
    routes = (
        replace(route, depot=depots.meant(route.depot), customers=tuple(map(customers.meant, route.customers)))
        for route in design.routes
    )
    opened = tuple(depot._replace(id=depots.meant(depot.id)) for depot in design.depots)
    fleet = design.fleet and tuple(row._replace(depot=row.depot and depots.meant(row.depot)) for row in design.fleet)
    return replace(design, depots=opened, routes=tuple(routes), fleet=fleet)


def _from_the_contest(scenario: Scenario, solution: smio.ContestSolution, name: str) -> Design:
    """Convert an SMIO solution. Each depot opens at its stated size, even where `size_range` offers others."""
    if unknown := [id_ for id_ in solution.depots if id_ not in scenario.offers]:
        raise InputError(f"The design opens unknown depots: {some(unknown)}. Use the ids {some(scenario.offers)}.")
    stated = {depot.id: depot.sizes[0].capacity for depot in scenario.instance.depots if len(depot.sizes) == 1}
    sizes = {id_: stated.get(id_, math.nan) for id_ in solution.depots}
    design = _sized(scenario, with_vehicles(scenario, solution.routes), sizes, depot_loads)
    if solution.cost is not None and not any(defects(scenario, design)):
        cost = smio.contest_cost(scenario, design)
        if not math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=0.051):
            warn(
                f"{name} states a cost of {solution.cost:.2f}, but its depots and routes cost {cost:.2f} in this "
                "scenario. Check that the file was written for this input."
            )
    return design


def _without_planned_starts(scenario: Scenario, design: Design) -> Design:
    """Drop starts that equal the planned ones, so that a table reads back as the design that wrote it."""
    if all(route.start is None for route in design.routes):
        return design
    routes = tuple(replace(route, start=None) for route in design.routes)
    planned = [as_written(start, scenario.instance.clock) for start in departures(scenario, routes)]
    return replace(design, routes=routes) if planned == [route.start for route in design.routes] else design


def _sized(scenario: Scenario, routes: tuple[Route, ...], sizes: dict[str, float], required: RequiredSizes) -> Design:
    """Return the design for these routes. A depot without a size gets the cheapest that holds its load."""
    known = scenario.instance.customer_nodes.keys()
    sound = [r for r in routes if r.vehicle in scenario.instance.vehicle_types]
    sound = [Route.of_trips(r.depot, (filter(known.__contains__, t) for t in r.trips), r.vehicle) for r in sound]
    sizes = {route.depot: math.nan for route in routes} | sizes
    has_choice = any(math.isnan(size) and len(scenario.offers[id_]) > 1 for id_, size in sizes.items())
    loads = required(scenario, sound) if has_choice else {}
    depots = (
        OpenDepot(id_, cheapest_size(scenario, id_, loads.get(id_, 0)).capacity if math.isnan(size) else size)
        for id_, size in sizes.items()
    )
    return Design(tuple(depots), routes)
