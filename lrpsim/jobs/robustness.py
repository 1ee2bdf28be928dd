"""Pricing a design's spare capacity, by comparing it with a design without that capacity on the same days."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from des.busy_days import required_sizes
from des.results import statistics
from des.results.days import Days
from des.results.sample_size import paired_caution
from lrpsim.views.records.solution import Purchase
from optimizer.selection import Elite
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, opening_cost
from scenarios.routes.own_fleet import lost_sale_prices

_MOST_RESERVES = 4  # that are priced one by one


def purchases(scenario: Scenario, elite: Elite, days: Days, run: Callable[[Design], Days]) -> Iterator[Purchase]:
    """Yield each piece of spare capacity with its cost and its saving.

    `days` are the recommended design's, and `run` simulates the same days for another design.
    """
    design = elite.designs[0]
    for what, subject, other in (*_further_depots(scenario, design, elite), *_larger_sizes(scenario, design)):
        cost = _opening(scenario, design) - _opening(scenario, other)
        if cost > 0:
            yield _purchase(scenario, what, subject, cost, days, run(other))


def _further_depots(scenario: Scenario, design: Design, elite: Elite) -> Iterator[tuple[str, tuple[str, ...], Design]]:
    """Yield designs with one depot fewer: without a reserve depot, or else the best such design of the search."""
    used = {route.depot for route in design.routes} | set(scenario.force_open)
    reserves = [depot for depot in design.depots if depot.id not in used]
    for reserve in reserves[:_MOST_RESERVES]:
        yield "reserve", (reserve.id,), replace(design, depots=tuple(d for d in design.depots if d != reserve))
    count = len(design.depots)
    if not reserves and count > len(elite.deterministic.depots):
        yield from (("depot", (str(count),), other) for other in elite.by_depots if len(other.depots) == count - 1)


def _larger_sizes(scenario: Scenario, design: Design) -> Iterator[tuple[str, tuple[str, ...], Design]]:
    """Yield the design with the same routes and with the cheapest feasible depot sizes, if any is smaller."""
    loads = required_sizes(scenario, design.routes)
    least = [
        depot._replace(size=cheapest_size(scenario, depot.id, loads.get(depot.id, 0)).capacity)
        for depot in design.depots
    ]
    larger = tuple(depot.id for depot, small in zip(design.depots, least, strict=True) if depot.size > small.size)
    if larger:
        yield "sizes", larger, replace(design, depots=tuple(least))


def _opening(scenario: Scenario, design: Design) -> float:
    return sum(opening_cost(scenario, *depot) or 0 for depot in design.depots)


def _purchase(
    scenario: Scenario, what: str, subject: tuple[str, ...], cost: float, ours: Days, other: Days
) -> Purchase:
    def saved(*names: str) -> float:
        return sum(float(other.columns[name].mean() - ours.columns[name].mean()) for name in names)

    lost = saved("lost") * lost_sale_prices(scenario).per_unit
    parts = {
        "lost sales": lost,
        "lateness and overtime": saved("penalty") - lost,
        "driving": saved("routing", "failure"),
        "paid time": saved("time"),
        "vehicles and shipping": saved("vehicles", "shipping"),
    }
    caution = paired_caution(other.total, ours.total, (ours.chances, other.chances))
    saving = statistics.mean(other.total - ours.total + cost)
    return Purchase(what, subject, cost, saving, max(parts, key=parts.__getitem__), caution)
