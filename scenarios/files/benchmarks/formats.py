"""Telling the public benchmark formats apart, and those of location routing, each with its own distance rule."""

import re
from collections.abc import Callable
from itertools import islice

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.benchmarks.number_lines import NUMBER, Lines, words_of
from scenarios.files.benchmarks.origin import benchmark_fields
from scenarios.files.benchmarks.routing_sets import read_cordeau, read_solomon
from scenarios.files.benchmarks.smio import is_smio, read_smio
from scenarios.files.benchmarks.vrplib import read_vrplib
from scenarios.files.documents import parse_json, validate
from scenarios.model.instance import Customer, Depot, Instance, Size
from scenarios.model.travel import Travel

_HUNDREDTHS = Travel(scale=100, rounding="up")


def detect(text: str) -> Callable[[str, str], Instance] | None:
    """Return the reader for a one-file benchmark format, or None if `text` is in no such format."""
    head = text[:100_000].lstrip()
    if head.startswith("{"):
        return read_schneider
    if is_smio(head):
        return read_smio
    if re.search(r"(?m)^\s*(DIMENSION\s*:|NODE_COORD_SECTION|EDGE_WEIGHT_TYPE\s*:)", head):
        return read_vrplib
    if re.search(r"(?m)^\s*VEHICLE\s*\n\s*NUMBER\s+CAPACITY\s*$", head):
        return read_solomon
    counts = _numbers_by_line(head)
    if counts == [4, 2]:
        return read_cordeau
    if not counts or 0 in counts:
        return None
    return {5: read_akca, 1: read_prodhon}.get(counts[0])


def is_barreto(text: str) -> bool:
    return _numbers_by_line(text)[:2] in ([4], [4, 4])


def may_be_one(head: str) -> bool:
    """Return whether a file's first lines look like a benchmark file, so that a table need not be read whole."""
    head = head.replace("\r", "\n")
    return detect(head) is not None or is_barreto(head)


def _numbers_by_line(text: str) -> list[int]:
    """Count the numbers in each of the first two lines. A line with anything else, such as a table's, counts as 0."""
    lines = islice(filter(None, map(words_of, re.sub(r";(?=\S)", "|", text[:100_000]).splitlines())), 2)
    return [len(words) if all(map(NUMBER.fullmatch, words)) else 0 for words in lines]


def read_akca(text: str, name: str) -> Instance:
    lines = Lines(text)
    n, m, capacity, vehicle_cost, unit_cost = lines.take("the header", 5)
    customer_count = lines.count("customers", n, limits.CUSTOMERS)
    depot_count = lines.count("depots", m, limits.DEPOTS)
    flag = lines.take("the bounds and the distance flag", 3)[2]
    if flag not in (0, 1, 2):
        raise InputError(f"line {lines.number}: the distance flag must be 0, 1 or 2, not {flag:g}. Correct it.")
    customers = []
    depots = []
    for k in range(customer_count):
        _, x, y, demand = lines.take(f"customer {k + 1} of {customer_count}", 4)
        customers.append(Customer(lines.words[0], x, y, demand))
    for k in range(depot_count):
        _, x, y, cost, size, _ = lines.take(f"depot {k + 1} of {depot_count}", 6)
        depots.append(Depot(lines.words[0], x, y, (Size(size, cost),)))
    lines.finish()
    travel = Travel(rounding=("none", "up", "nearest")[int(flag)])
    return Instance(
        name, tuple(customers), tuple(depots), capacity, vehicle_cost, 1, unit_cost, travel, **benchmark_fields("Akca")
    )


def read_prodhon(text: str, name: str) -> Instance:
    lines = Lines(text)
    n = lines.count("customers", lines.take("the number of customers", 1)[0], limits.CUSTOMERS)
    m = lines.count("depots", lines.take("the number of depots", 1)[0], limits.DEPOTS)
    sites = [lines.take(f"the place of depot {k + 1}", 2) for k in range(m)]
    points = [lines.take(f"the place of customer {k + 1}", 2) for k in range(n)]
    (capacity,) = lines.column("the vehicle capacity", 1)
    sizes = lines.column("a depot capacity", m)
    demands = lines.column("a demand", n)
    costs = lines.column("an opening cost", m)
    vehicle_cost, flag = lines.column("the vehicle cost or the distance flag", 2)
    if flag not in (0, 1):
        raise InputError(f"line {lines.number}: the distance flag must be 0 or 1, not {flag:g}. Correct it.")
    lines.finish()
    customers = tuple(Customer(str(k + 1), x, y, demands[k]) for k, (x, y) in enumerate(points))
    depots = tuple(Depot(f"D{k + 1}", x, y, (Size(sizes[k], costs[k]),)) for k, (x, y) in enumerate(sites))
    travel = Travel() if flag else _HUNDREDTHS
    return Instance(name, customers, depots, capacity, vehicle_cost, travel=travel, **benchmark_fields("Prodhon"))


def read_barreto_customers(text: str) -> tuple[Customer, ...]:
    lines = Lines(text)
    return tuple(Customer(lines.words[0], x, y, demand) for _, x, y, demand in lines.remaining("a customer", 4))


def read_barreto_depots(text: str) -> tuple[Depot, ...]:
    lines = Lines(text)
    return tuple(
        Depot(lines.words[0], x, y, (Size(size, cost),), unit_cost)
        for _, x, y, size, cost, unit_cost in lines.remaining("a depot", 6)
    )


def read_schneider(text: str, name: str) -> Instance:
    from pydantic import BaseModel

    class Place(BaseModel):
        index: int | str
        x: float
        y: float

    class CustomerEntry(Place):
        demand: float

    class DepotEntry(Place):
        capacity: float
        costs: float

    class File(BaseModel):
        customers: list[CustomerEntry]
        depots: list[DepotEntry]
        vehicle_capacity: float
        vehicle_costs: float

    document = parse_json(text)
    if isinstance(document, dict) and "routes" in document and "customers" not in document:
        raise InputError("This file holds a design, not a scenario. Name the scenario first, and the design after it.")
    data = validate(File, document)
    customers = tuple(Customer(str(c.index), c.x, c.y, c.demand) for c in data.customers)
    depots = tuple(Depot(str(d.index), d.x, d.y, (Size(d.capacity, d.costs),)) for d in data.depots)
    return Instance(
        name,
        customers,
        depots,
        data.vehicle_capacity,
        data.vehicle_costs,
        travel=_HUNDREDTHS,
        **benchmark_fields("Schneider"),
    )
