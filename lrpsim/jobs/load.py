"""Getting scenarios and designs in and out."""

from pathlib import Path
from typing import Any

from lrpsim.output.files import DESIGN, checked_path
from lrpsim.output.inputs import input_files
from scenarios.errors import warn
from scenarios.files.benchmarks.solutions import write_solution
from scenarios.files.loading import load_scenario
from scenarios.files.maps.geojson import write_geojson
from scenarios.files.planning.plans import write_plan
from scenarios.files.stored import designs
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import completed
from scenarios.transforms import generator


def load(source: Any, depots: Any = None, **settings: Any) -> Scenario:
    """A scenario from a benchmark file, scenario file, workbook, run folder, `example:NAME`, or a table of customers.

    A table is a path, a data frame, a dict of columns, a list of dicts or an array. `settings` are the keys of a
    scenario file, and override the source's. With a Scenario as `source`, the result is a changed copy.
    Raises InputError.
    """
    return load_scenario(source, settings if depots is None else settings | {"depots": depots})


def generate(customers: int, depots: int, seed: int = 0, **settings: Any) -> Scenario:
    """A synthetic scenario. The same arguments give the same one. `seed` is also the seed of its days."""
    return load_scenario(generator.generate(customers, depots, seed), {"seed": seed} | settings)


def load_design(source: Any, scenario: Scenario, *, complete: bool = False, **settings: Any) -> Design:
    """A design from JSON, a run folder, a .sol file or a table of stops.

    A table is read as the scenario's own tables were, unless `settings` such as `columns` say otherwise.
    With `complete`, former customers are taken out and new ones put in, with a warning.
    """
    if isinstance(source, Design):
        return completed(scenario, source) if complete else source
    return designs.read_design(source, scenario, settings, complete)


def save_design(design: Design, path: str | Path, scenario: Scenario) -> None:
    """Write a design as .json, as a route plan in .csv, as .sol or as .geojson. It never replaces a scenario's file."""
    path = checked_path(path, DESIGN, input_files(scenario))
    if path.suffix.lower() != ".json" and (design.fleet is not None or design.time_margin is not None):
        warn(f"{path.name} cannot hold the design's fleet or time_margin; a .json file can")
    match path.suffix.lower():
        case ".json":
            designs.write_design(design, path)
        case ".csv":
            from des.mean_day import timetables  # the engines are slow to import

            write_plan(scenario, design, timetables(scenario, design), path)
        case ".sol":
            write_solution(scenario, design, path)
        case ".geojson":
            write_geojson(scenario, design, path)


def violations(scenario: Scenario, design: Design) -> list[str]:
    """Every reason why `design` is not feasible on its mean day. An empty list means that it is."""
    from des import feasibility  # the engines are slow to import

    return feasibility.violations(scenario, design)
