"""A look at how the input was understood, before solving."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrpsim.jobs.search_settings import search_settings
from lrpsim.views.formatting import amount, count, percent
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.check import check_sections
from scenarios.checks.disruption_rates import breakdown_share, outage_share
from scenarios.checks.infeasibility import obstacles
from scenarios.checks.warnings import suspicions
from scenarios.demand.history.patterns import weekday_pattern
from scenarios.diagnostics import Diagnostic, Kind
from scenarios.files.roads.reading import length_text
from scenarios.files.tables.units import UNITS
from scenarios.model.instance import Customer, Depot, Instance
from scenarios.model.scenario import Scenario
from scenarios.model.travel import Travel
from scenarios.routes.timetable import time_text

_PROBES, _MOST_SNAPS = 300, 5  # places
_APART = 0.1  # km
_MOST_LISTED = 8


@dataclass(frozen=True, repr=False)
class Check(Showable):
    """`obstacles` rule out any feasible design. `suspicions` are worth a look. `demands` has each customer's kind."""

    facts: dict[str, str]
    notes: tuple[str, ...]
    suspicions: tuple[str, ...]
    obstacles: tuple[str, ...]
    demands: dict[str, dict[str, Any]]
    diagnostics: tuple[Diagnostic, ...] = ()
    """The notes, the suspicions and the obstacles as data."""

    def sections(self) -> list[Section]:
        return check_sections(self.facts, self.notes, self.suspicions, self.obstacles)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"diagnostics": [found.to_dict() for found in self.diagnostics]}


def check(scenario: Scenario) -> Check:
    """How a scenario was understood, and what looks wrong with it."""
    search_settings(scenario, {})  # raises if the search section is wrong
    instance, travel, total = scenario.instance, scenario.instance.travel, float(scenario.nominal.sum())
    kinds = Counter(demand.kind for demand in scenario.demands)
    rule = (
        "your matrix"
        if travel.distances is not None
        else "great circles, in km"
        if travel.geographic
        else "straight lines, in the units of x and y"
    )
    factor = travel.scale * travel.road_factor
    low, high = instance.points.min(axis=0), instance.points.max(axis=0)
    axes = ("longitude", "latitude") if travel.geographic else ("x", "y")
    least, most, offers = amount(scenario.nominal.min()), amount(scenario.nominal.max()), scenario.offers.values()
    volume = float(scenario.nominal @ instance.bulk) / scenario.limit_of(instance.fleet[0].max_volume)
    routes = int(np.ceil(max(total / scenario.route_limit, volume) - 1e-9))
    costs = {"distance": instance.distance_cost, "vehicle": instance.vehicle_cost, "unit shipped": instance.unit_cost}
    costs = {"unit shipped": instance.unit_cost} if instance.vehicles else costs
    rents = [size.cost for sizes in offers for size in sizes]
    facts = {
        "name": instance.name,
        "customers": f"{len(instance.customers):,}",
        "total demand": f"{amount(total)}, from {least} to {most} each",
        "demand kinds": ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common()),
        "candidate depots": f"{len(instance.depots):,}, with {sum(map(len, offers)):,} sizes on offer",
        "depot capacity": f"{amount(sum(sizes[-1].capacity for sizes in scenario.offers.values()))} in all",
        "depot costs": f"from {amount(min(rents))} to {amount(max(rents))} a day",
        "vehicles": _fleet(instance) or f"capacity {amount(instance.capacity)}, so at least {count(routes, 'route')}",
        "area": ", ".join(f"{axis} from {low[k]:g} to {high[k]:g}" for k, axis in enumerate(axes)),
        "distances": rule + (f", times {factor:g}" if factor != 1 else "") + f", rounding {travel.rounding}",
        "travel times": "your matrix" if travel.times is not None else _speed(scenario),
        "costs": ", ".join(f"{cost:g} per {unit}" for unit, cost in costs.items()),
        "operating rules": "on" if scenario.has_operations else "off",
    }
    facts |= {
        name: text
        for name, text in (_roads(instance) | _history(scenario) | _day(scenario) | _mishaps(scenario)).items()
        if text
    }
    demands = {
        c.id: {"kind": d.kind, "nominal": d.nominal} for c, d in zip(instance.customers, scenario.demands, strict=True)
    }
    warnings = (*instance.doubts, *suspicions(scenario))
    errors = tuple(obstacles(scenario))
    texts: dict[Kind, tuple[str, ...]] = {"error": errors, "warning": warnings, "note": instance.notes}
    located = {str(found): found for found in instance.reading.diagnostics}
    diagnostics = tuple(located.get(text) or Diagnostic(text, kind) for kind in texts for text in texts[kind])
    return Check(facts, instance.notes, warnings, errors, demands, diagnostics)


def _speed(scenario: Scenario) -> str:
    units = scenario.instance.units
    said = f"distance at speed {scenario.speed:g}"
    if not {"distance", "time"} <= units.keys():
        return said
    return (
        f"{said}, which is {60 * scenario.speed * UNITS[units['distance']].size / UNITS[units['time']].size:.4g} km/h"
    )


def _fleet(instance: Instance) -> str:
    return "; ".join(
        f"{pool.id} ({'any number' if pool.number == math.inf else amount(pool.number)}"
        + (f" at {pool.depot}" if pool.depot else "")
        + f"): holds {amount(pool.capacity)}, costs {pool.cost:g} and {pool.distance_cost:g} per distance"
        + "".join(f", {name} {value:g}" for name, value in pool.rules.items())
        for pool in instance.fleet[: _MOST_LISTED * bool(instance.vehicles)]
    ) + (f"; and {len(instance.fleet) - _MOST_LISTED} more" if len(instance.fleet) > _MOST_LISTED else "")


def _roads(instance: Instance) -> dict[str, str]:
    if (roads := instance.travel.roads) is None:
        return {}
    nodes = np.unique(np.linspace(0, len(instance.places) - 1, _PROBES).astype(int))
    straight = Travel(geographic=True).between(instance.points, nodes[:, None], nodes)
    ratios = instance.distance(nodes[:, None], nodes)[straight > _APART] / straight[straight > _APART]
    farthest = np.argsort(-roads.snaps, kind="stable")[:_MOST_SNAPS]
    usual, most = np.quantile(ratios, [0.5, 0.95]) if len(ratios) else (0, 0)
    return {
        "distances": f"by road, in km, from {roads.source}; rounding {instance.travel.rounding}",
        "travel times": f"by road, in {instance.units.get('time', 'min')}, without traffic",
        "farthest from a road": ", ".join(f"{instance.places[k].id} {length_text(roads.snaps[k])}" for k in farthest),
        "road against straight line": f"{usual:.2f} times as long as a rule, and over {most:.2f} for 5% of pairs"
        if usual
        else "",
    }


def _history(scenario: Scenario) -> dict[str, str]:
    if (history := scenario.instance.history) is None:
        return {}
    if scenario.demand is not None:
        model = f"only each customer's mean is used, since demand = {scenario.demand}"
    elif not scenario.is_joint:
        model = "independent: each customer's orders are drawn alone"
    elif scenario.common_part:
        model = "joint: customers are busy together, as on the recorded days"
    else:
        model = "joint, but the record shows nothing that the customers have in common"
    return {"history model": model, "weekdays": weekday_pattern(history.record) or ""}


def _mishaps(scenario: Scenario) -> dict[str, str]:
    rules, found = scenario.operations, {}
    if rules.breakdown_probability:
        found["breakdowns"] = f"strike about {percent(breakdown_share(scenario))} of vehicles"
    if rules.outage_all_day:
        found["outages"] = f"close a depot all day on {percent(rules.outage_probability)} of days"
    elif rules.outage_probability:
        often, biting = percent(rules.outage_probability), percent(outage_share(scenario))
        found["outages"] = f"strike a depot on {often} of days, and meet a planned loading on about {biting}"
    return found


def _day(scenario: Scenario) -> dict[str, str]:
    """The facts that only some scenarios have."""
    instance = scenario.instance

    def span(places: Sequence[Customer | Depot]) -> str:
        timed = [place for place in places if place.earliest is not None or place.latest is not None]
        ends = [time for place in timed for time in (place.earliest, place.latest) if time is not None]
        first, last = (time_text(end(ends, default=0), instance.clock) for end in (min, max))
        return f"{len(timed):,} of {len(places):,}, between {first} and {last}" if timed else ""

    bounds = {"trips": instance.trips, "max_duration": instance.max_duration, "max_distance": instance.max_distance}
    bounds |= {"min_depots": scenario.min_depots, "max_depots": scenario.max_depots}
    bounds |= {} if instance.vehicles else instance.fleet[0].rules
    choosy = sum(bool(customer.allowed_vehicles) for customer in instance.customers) if instance.vehicles else 0
    tied, radii = int((scenario.access.tied_to >= 0).sum()), sum(bool(depot.radius) for depot in instance.depots)
    large = int(np.count_nonzero(scenario.whole_loads))
    return {
        "windows": span(instance.customers),
        "depots with hours": span(instance.depots),
        "departures": ("planned" if scenario.plans_departures else ""),
        "limits": ", ".join(
            f"{name} {value:g}" for name, value in bounds.items() if value and (name, value) != ("trips", 1)
        ),
        "total volume": amount(float(scenario.nominal @ instance.bulk)) if scenario.has_volume else "",
        "allowed vehicles": f"named by {count(choosy, 'customer')}" if choosy else "",
        "tied to a depot": count(tied, "customer") if tied else "",
        "with a radius": count(radii, "depot") if radii else "",
        "service level": percent(scenario.service_level) if scenario.service_level else "",
        "whole loads": (f"at least {scenario.whole_loads.sum():,}, for {count(large, 'customer')}" if large else ""),
        "days without an order": ("drivers leave the customer out" if scenario.may_skip else ""),
        "routes": f"planned each morning, with {scenario.daily_effort:,} moves an order" if scenario.is_daily else "",
    }
