"""Designs as files: JSON, and a table of stops that a dispatcher can use or a planner can type."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.design import Design, OpenDepot, Route
from scenarios.errors import refuse, warn
from scenarios.feasibility import cheapest_size, defects
from scenarios.files.documents import (
    check_version,
    naming,
    parse_json,
    unstamp,
    validate,
    write_json,
    write_table,
)
from scenarios.files.headers import PLAN
from scenarios.files.options import ReadOptions
from scenarios.files.swapping import settle
from scenarios.files.table import Table, read_table, text
from scenarios.files.text import read_text
from scenarios.files.workbooks import is_workbook, split_sheet
from scenarios.loads import depot_loads
from scenarios.scenario import Scenario

DESIGN, ALTERNATIVES = "design.json", "alternatives"


def alternative_paths(folder: Path) -> dict[int, Path]:
    """The runners-up in a run folder, by rank."""
    return dict(sorted((int(p.stem), p) for p in (folder / ALTERNATIVES).glob("*.json") if p.stem.isdecimal()))


def describe_design(design: Design) -> dict[str, Any]:
    depots, routes = [depot._asdict() for depot in design.depots], [route._asdict() for route in design.routes]
    return {"depots": depots, "routes": routes, "safety_stock": design.safety_stock}


def parse_design(document: dict[str, Any]) -> Design:
    """Keys that are not ours are passed over, so that other tools may add theirs."""
    parts: dict[str, Any] = {"safety_stock": document.get("safety_stock") or 0}
    for key, shape in (("depots", OpenDepot), ("routes", Route)):
        entries = validate(list[dict[str, Any]], document.get(key), key)
        parts[key] = [{name: entry[name] for name in shape._fields if name in entry} for entry in entries]
    return validate(Design, parts)


def write_design(design: Design, path: Path) -> None:
    write_json(path, "lrpsim-design", describe_design(design))


def read_design(source: Any, scenario: Scenario, options: ReadOptions) -> Design:
    """From a JSON file, a run folder, or a table. Raises InputError if the design cannot be driven in `scenario`."""
    if isinstance(source, str | Path):
        if Path(source).is_dir():
            settle(Path(source))
            source = Path(source, DESIGN)
        path = split_sheet(source)[0]
        if not is_workbook(path) and (
            (content := read_text(path, options.encoding)).lstrip()[:1] in "{[" or path.suffix == ".json"
        ):
            with naming(path):
                design = parse_design(unstamp("lrpsim-design", parse_json(content)))
                refuse(defects(scenario, design))
            return design
    table = read_table(source, PLAN, options)
    design = _from_table(table, scenario)
    table.doubt_unused()
    for doubt in table.doubts:
        warn(doubt)
    with naming(table.name):
        refuse(defects(scenario, design))
    return design


def _from_table(table: Table, scenario: Scenario) -> Design:
    """Without `order`, the rows' order counts. Without `size`, a depot gets the cheapest that holds its load."""
    instance = scenario.instance
    table.require("depot", "route", "customer")
    if "version" in table:
        with naming(table.name):
            check_version("lrpsim-plan", float(np.nan_to_num(table.numbers("version"), nan=1).max()))
    table.lookup("depot", instance.depot_nodes, "is an unknown depot")
    reserves = _reserves(table)
    table.lookup("customer", instance.customer_nodes, "is an unknown customer")
    orders = table.numbers("order", required=True) if "order" in table else np.arange(len(table))
    table.finish()
    stops: dict[tuple[str, str], dict[float, str]] = {}
    sizes = {depot: size for depot, size in reserves.items() if size == size}
    rows = zip(
        *map(table.texts, ("depot", "route", "customer")), orders.tolist(), table.numbers("size").tolist(), strict=True
    )
    for index, (depot, route, customer, order, size) in enumerate(rows):
        if order in stops.setdefault((depot, route), {}):
            table.problem(index, "order", f"route {route!r} has two stops with the order {order:g}")
        stops[depot, route][order] = customer
        if size == size and sizes.setdefault(depot, size) != size:
            table.problem(index, "size", f"depot {depot!r} has the size {sizes[depot]:g} further up")
    table.finish()
    routes = tuple(Route(depot, tuple(visits[k] for k in sorted(visits))) for (depot, _), visits in stops.items())
    loads = depot_loads(scenario, routes)
    loads |= {depot: 0.0 for depot in reserves if depot not in loads}
    return Design(
        tuple(OpenDepot(d, sizes.get(d, cheapest_size(scenario, d, load).capacity)) for d, load in loads.items()),
        routes,
    )


def _reserves(table: Table) -> dict[str, float]:
    """Take out the rows that only open a depot. Gives each one's size, or NaN."""
    blank = [k for k in range(len(table)) if not any(text(table.cells[field][k]) for field in ("route", "customer"))]
    depots, sizes = table.texts("depot"), table.numbers("size").tolist()
    table.drop(blank)
    return {depots[index]: sizes[index] for index in blank}


def write_plan(scenario: Scenario, design: Design, path: Path) -> None:
    """A row per stop, with the distance, load and arrival on nominal demands and times. It reads back as a design.

    A depot without routes has a row of its own.
    """
    place = ("lon", "lat") if scenario.instance.travel.geographic else ("x", "y")
    figures = ("demand", "load_after", "distance", "arrival", "size")
    header, rows = ["depot", "route", "order", "customer", *place, *figures], list(_plan_rows(scenario, design))
    if names := {customer.id: customer.name for customer in scenario.instance.customers if customer.name}:
        header, rows = [*header, "name"], [(*row, names.get(row[3])) for row in rows]
    # Excel takes a file for UTF-8 only by its byte order mark, which plain text is better off without.
    plain = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    write_table(path, header, rows, "lrpsim-plan", "utf-8" if plain else "utf-8-sig")


def _plan_rows(scenario: Scenario, design: Design) -> Iterator[tuple[Any, ...]]:
    instance, sizes = scenario.instance, dict(design.depots)
    for number, route in enumerate(design.routes, 1):
        nodes = np.array([instance.depot_nodes[route.depot], *(instance.customer_nodes[c] for c in route.customers)])
        distances, durations = instance.distance(nodes[:-1], nodes[1:]), scenario.travel_time(nodes[:-1], nodes[1:])
        load, clock = float(instance.capacity), scenario.operations.loading_time
        for order, node in enumerate(nodes[1:].tolist()):
            customer, demand = instance.customers[node], scenario.nominal[node]
            load, clock = load - demand, clock + durations[order]
            figures = (round(float(value), 4) for value in (demand, load, distances[order], clock))
            stop = route.depot, number, order + 1, customer.id, customer.x, customer.y
            yield (*stop, *figures, sizes[route.depot])
            clock = max(clock, customer.earliest or 0) + scenario.service_times[node]
    for id_ in sorted(sizes.keys() - {route.depot for route in design.routes}):
        yield id_, None, None, None, *instance.points[instance.depot_nodes[id_]].tolist(), *[None] * 4, sizes[id_]
