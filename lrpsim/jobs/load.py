"""Getting scenarios and designs in and out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lrpsim.jobs.own_code import with_code_found
from lrpsim.output.files import DESIGN, checked_path
from lrpsim.output.inputs import input_files
from scenarios.errors import warn
from scenarios.files.benchmarks.solutions import write_solution
from scenarios.files.loading import load_scenario
from scenarios.files.maps.geojson import write_geojson
from scenarios.files.planning.plans import write_plan
from scenarios.files.stored import designs
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import completed
from scenarios.transforms import generator
from scenarios.transforms.new_sites import located, with_sites_of


def load(source: Any, depots: Any = None, **settings: Any) -> Scenario:
    """Read a scenario from files or from tables in Python.

    Args:
        source: A scenario file, workbook, benchmark file, run folder, `example:NAME`, or a table of customers.
            A table is a path, a data frame, a dict of columns, a list of dicts or an array.
            If you give a `Scenario`, you get a copy with the changed settings.
        depots: A table of candidate depots.
        **settings: Any settings that a scenario file may have. They override those of the source.
            `policy`, `dispatcher`, `processes` and `demand_model` also take your own Python code, or its module:name.

    Returns:
        The scenario.

    Raises:
        InputError: If the input is wrong or unclear. It lists all errors and questions together.
    """
    settings = with_code_found(settings, Path())
    return load_scenario(source, settings if depots is None else settings | {"depots": depots})


def generate(customers: int, depots: int, seed: int = 0, **settings: Any) -> Scenario:
    """Generate a synthetic scenario. The same arguments always give the same scenario.

    Args:
        customers: The number of customers.
        depots: The number of candidate depots.
        seed: The seed of the network and of its simulated days.
        **settings: Any settings that a scenario file may have.

    Returns:
        The scenario.

    Raises:
        InputError: If a number or a setting is wrong.
    """
    return load_scenario(
        generator.generate(customers, depots, seed), {"seed": seed} | with_code_found(settings, Path())
    )


def load_design(source: Any, scenario: Scenario, *, complete: bool = False, **settings: Any) -> Design:
    """Read a design.

    Args:
        source: A JSON file, a run folder, a .sol file or a table of stops.
        scenario: The scenario whose customers and depots the design names.
        complete: Whether to remove former customers and insert new ones, with a warning.
        **settings: How to read a table, such as `columns`. By default it is read as the scenario's tables were.

    Returns:
        The design. It need not be feasible; `violations` checks that.

    Raises:
        InputError: If the design cannot be read.
    """
    if isinstance(source, Design):
        return located(scenario, completed(with_sites_of(scenario, source), source) if complete else source)
    return designs.read_design(source, scenario, settings, complete, _required_sizes)


def _required_sizes(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    from des.busy_days import required_sizes  # the engines are slow to import

    return required_sizes(scenario, routes)


def save_design(design: Design, path: str | Path, scenario: Scenario) -> None:
    """Write a design to a file.

    Args:
        design: The design to write.
        path: The file. Its ending chooses the format: .json, .csv for a table of stops, .sol or .geojson.
        scenario: The scenario whose customers and depots the design names.

    Raises:
        InputError: If the path has another ending, is one of the scenario's files, or cannot be written.
    """
    scenario = with_sites_of(scenario, design)
    path = checked_path(path, DESIGN, input_files(scenario))
    if path.suffix.lower() != ".json" and (design.fleet is not None or design.time_margin is not None):
        warn(f"{path.name} cannot hold the design's fleet or time_margin. To keep them, save the design as .json.")
    match path.suffix.lower():
        case ".json":
            designs.write_design(located(scenario, design), path)
        case ".csv":
            from des.mean_day import timetables  # the engines are slow to import

            write_plan(scenario, design, timetables(scenario, design), path)
        case ".sol":
            write_solution(scenario, design, path)
        case ".geojson":
            write_geojson(scenario, design, path)


def violations(scenario: Scenario, design: Design) -> list[str]:
    """Check whether a design is feasible.

    Args:
        scenario: The scenario, whose limits the design must keep.
        design: The design to check.

    Returns:
        A sentence for each reason why the design is not feasible. For a feasible design, the list is empty.
    """
    from des import feasibility  # the engines are slow to import

    return feasibility.violations(with_sites_of(scenario, design), design)
