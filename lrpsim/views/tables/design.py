"""A design's depots and routes."""

from collections import Counter

from des.results.summary import ROUTINELY, Summary, most_frequent
from lrpsim.views.formatting import amount, count, money, percent
from lrpsim.views.section import Section
from scenarios.design import Design
from scenarios.feasibility import depot_loads, opening_cost, route_load
from scenarios.scenario import Scenario

_MOST_NAMED = 3


def depot_section(scenario: Scenario, design: Design, summary: Summary, most: int) -> Section:
    loads, routes = depot_loads(scenario, design.routes), Counter(route.depot for route in design.routes)
    rows = [
        (id_, amount(size), amount(loads.get(id_, 0)), str(routes[id_]), money(opening_cost(scenario, id_, size) or 0))
        for id_, size in design.depots[:most]
    ]
    header = ("depot", "size", "load", "routes", "opening cost")
    text = [f"Note that {sentence}."] if (sentence := overflow_sentence(scenario, summary)) else []
    return Section("Open depots", header, rows, (*text, *_left_out(len(design.depots) - most, "depot")))


def route_section(scenario: Scenario, design: Design, summary: Summary, most: int) -> Section:
    capacity, rows = scenario.instance.capacity, []
    for number, route in enumerate(design.routes[:most], 1):
        load, fails = route_load(scenario, route), summary.route_failures[number].value
        figures = amount(load), percent(load / capacity), percent(fails)
        rows.append((str(number), route.depot, *figures, " > ".join(route.customers)))
    stock = f"Safety stock: {design.safety_stock:.2%} of each vehicle's {amount(capacity)}."
    header = ("route", "depot", "load", "full", "refills", "customers")
    return Section("Routes", header, rows, (stock, *_left_out(len(design.routes) - most, "route")))


def overflow_sentence(scenario: Scenario, summary: Summary) -> str | None:
    """Where depots routinely ship more than they hold, and that costs nothing."""
    often = [
        (id_, rate.value) for id_, rate in most_frequent(summary.depot_overflows, _MOST_NAMED) if rate.value > ROUTINELY
    ]
    if not often or scenario.operations.stock is not None:
        return None
    shares = ", ".join(f"{id_!r} on {percent(share)} of days" for id_, share in often)
    return f"depots ship more than their size at no cost ({shares}); operations.stock and lost_sale_cost price that"


def _left_out(number: int, noun: str) -> tuple[str, ...]:
    return (f"Not shown: {count(number, 'more ' + noun)}. The run folder's routes.csv has all.",) * (number > 0)
