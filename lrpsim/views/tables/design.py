"""A design's depots and routes."""

from collections import Counter

from des.results.summary import Summary
from lrpsim.views.formatting import amount, count, money, percent
from lrpsim.views.section import Section
from scenarios.design import Design
from scenarios.feasibility import depot_loads, opening_cost, route_load
from scenarios.scenario import Scenario


def depot_section(scenario: Scenario, design: Design, most: int) -> Section:
    loads, routes = depot_loads(scenario, design.routes), Counter(route.depot for route in design.routes)
    rows = [
        (id_, amount(size), amount(loads.get(id_, 0)), str(routes[id_]), money(opening_cost(scenario, id_, size) or 0))
        for id_, size in design.depots[:most]
    ]
    header = ("depot", "size", "load", "routes", "opening cost")
    return Section("Open depots", header, rows, _left_out(len(design.depots) - most, "depot"))


def route_section(scenario: Scenario, design: Design, summary: Summary, most: int) -> Section:
    capacity, rows = scenario.instance.capacity, []
    for number, route in enumerate(design.routes[:most], 1):
        load, fails = route_load(scenario, route), summary.route_failures[number].value
        figures = amount(load), percent(load / capacity), percent(fails)
        rows.append((str(number), route.depot, *figures, " > ".join(route.customers)))
    stock = f"Safety stock: {design.safety_stock:.2%} of each vehicle's {amount(capacity)}."
    header = ("route", "depot", "load", "full", "refills", "customers")
    return Section("Routes", header, rows, (stock, *_left_out(len(design.routes) - most, "route")))


def _left_out(number: int, noun: str) -> tuple[str, ...]:
    return (f"Not shown: {count(number, 'more ' + noun)}. The run folder's routes.csv has all.",) * (number > 0)
