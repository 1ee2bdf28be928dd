"""Designs as the .sol files of vehicle routing: places count from 0 with the depots first, and a depot is a reload."""

import re
from itertools import groupby
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.files.benchmarks import smio
from scenarios.files.documents import VERSIONS, check_version
from scenarios.files.output import write_text
from scenarios.model.design import Design, Route
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import located, without_new_sites

_ROUTE = re.compile(r"(?mi)^[ \t]*Route[ \t]*#?[0-9]+[ \t]*:(.*)$")
_FORMAT = "lrpsim-solution"
_FORMATS_WITH_SOLUTIONS = ("VRPLIB", "Solomon", "Cordeau", smio.SMIO)


def is_solution(text: str) -> bool:
    return _ROUTE.search(text[:10_000]) is not None


def write_usual_solution(scenario: Scenario, design: Design, path: Path) -> None:
    """Write a .sol file if the input is from one of the sets whose results are published that way."""
    format_ = scenario.instance.benchmark_format
    if design.sites and format_ in _FORMATS_WITH_SOLUTIONS:
        warn(f"{path.name} is not written, because it has no place for new sites. Use design.json instead.")
    elif format_ == smio.SMIO and not smio.fits_the_layout(scenario, design):
        warn(f"{path.name} is not written, because {smio.NO_PLACE}. Use design.json instead.")
    elif format_ in _FORMATS_WITH_SOLUTIONS:
        write_solution(scenario, design, path)


def _numbered(instance: Instance) -> list[tuple[str | None, str | None]]:
    """Return each vehicle's type and depot in the order of the input, or nothing if the fleet is unlimited."""
    if any(vehicle.count is None for vehicle in instance.vehicles):
        return []
    return [(vehicle.id, vehicle.depot) for vehicle in instance.vehicles for _ in range(vehicle.count or 0)]


def parse_solution(text: str, instance: Instance) -> tuple[Route, ...]:
    """Read the routes of a .sol file. A route whose depot the file does not show starts from the nearest one."""
    for version in re.findall(rf"{_FORMAT}\s*:\s*(\S+)", text):
        check_version(_FORMAT, version)
    vehicles = _numbered(instance)
    places = [*instance.depot_nodes, *instance.customer_nodes]
    routes = []
    m = len(instance.depots)
    for number, line in enumerate(_ROUTE.findall(text), 1):
        if wrong := [word for word in line.split() if not re.fullmatch("[0-9]{1,9}", word) or int(word) >= len(places)]:
            raise InputError(
                f"route {number}: {wrong[0][:20]!r} is not the number of a place. Use the numbers 0 to "
                f"{len(places) - 1}."
            )
        visits = list(map(int, line.split()))
        trips = [[places[k] for k in stops] for depot, stops in groupby(visits, lambda k: k < m) if not depot]
        if not trips:
            continue
        kind, home = vehicles[number - 1] if number <= len(vehicles) else (None, None)
        if len(homes := {places[k] for k in visits if k < m} | {home} - {None}) > 1:
            raise InputError(
                f"route {number}: lrpsim does not model reloads at another depot than a vehicle's own. Let the route "
                "use one depot only."
            )
        routes.append(Route.of_trips(homes.pop() or "" if homes else _nearest(instance, trips), trips, kind))
    return tuple(routes)


def _nearest(instance: Instance, trips: list[list[str]]) -> str:
    first, last = (np.array([instance.customer_nodes[id_]]) for id_ in (trips[0][0], trips[-1][-1]))
    homes = np.array(list(instance.depot_nodes.values()))
    way_home = instance.distance(last, homes) if instance.return_to_depot else 0
    return instance.depots[int(np.argmin(instance.distance(homes, first) + way_home))].id


def write_solution(scenario: Scenario, design: Design, path: Path) -> None:
    """Write a .sol file in the layout of the input's set. Raises InputError if the layout cannot hold the design."""
    if located(scenario, design).sites:
        raise InputError(f"{path.name} cannot hold a design with new sites. Save the design as .json or .csv.")
    scenario = without_new_sites(scenario)  # the file numbers the places of the input
    writer = smio.write_smio_solution if scenario.instance.benchmark_format == smio.SMIO else _write_routes
    writer(scenario, design, path)


def _write_routes(scenario: Scenario, design: Design, path: Path) -> None:
    """Write route k for vehicle k of the input, with an empty route for an unused vehicle."""
    instance = scenario.instance
    vehicles = _numbered(scenario.instance)
    n = len(instance.customers)
    m = len(instance.depots)
    lines = [""] * len(vehicles)
    cost = 0.0
    for number, route in enumerate(design.routes, 1):
        vehicle = instance.vehicle_types[route.vehicle]
        nodes = np.array(instance.path(route))
        free = [
            k
            for home in (route.depot, None)
            for k, slot in enumerate(vehicles)
            if slot == (vehicle.id, home) and not lines[k]
        ]
        if vehicles and not free:
            raise InputError(
                f"{path}: there is no vehicle left for route {number}, so this format cannot hold the design. Save "
                "the design as .json instead."
            )
        line = "".join(f" {place}" for place in ((nodes[1:-1] + m) % (n + m)).tolist())
        lines[slice(free[0], free[0] + 1) if vehicles else slice(number, None)] = [line]
        cost += instance.driving_cost(route)
    if {route.depot for route in design.routes} != {instance.depots[0].id} and not any(home for _, home in vehicles):
        warn(
            f"{path.name} cannot say which depot a route starts from, so other tools may calculate another cost for "
            "it. A design in .json keeps the depots."
        )
    routes = "".join(f"Route #{k}:{line}\n" for k, line in enumerate(lines, 1))
    write_text(path, f"{routes}Cost: {cost:.12g}\n{_FORMAT}: {VERSIONS[_FORMAT]}\n")
