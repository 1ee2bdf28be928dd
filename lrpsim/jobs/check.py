"""Reporting how the input was understood, before solving."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrpsim.jobs.load import load
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.week_days import days_of, obstacles_by_day
from lrpsim.views.formatting import amount, count, percent
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.check import check_sections, column_section
from scenarios.checks.disruption_rates import breakdown_share, outage_share
from scenarios.checks.fit_notes import fit_notes
from scenarios.checks.infeasibility import missed_time_windows, obstacles
from scenarios.checks.one_day import delivery_days, has_different_days
from scenarios.checks.warnings import suspicions
from scenarios.demand.history.patterns import has_weekly_pattern, weekday_pattern
from scenarios.demand.history.weeks import WEEKDAYS
from scenarios.diagnostics import Diagnostic, Kind
from scenarios.errors import InputError
from scenarios.files.column_report import TableReport, table_reports
from scenarios.files.roads.reading import length_text
from scenarios.files.tables.table import watching_tables
from scenarios.files.tables.units import UNITS
from scenarios.model.fleet import Pool
from scenarios.model.instance import UNLIMITED, Customer, Depot, Instance
from scenarios.model.scenario import Scenario
from scenarios.model.travel import Travel
from scenarios.model.user_code import short_name
from scenarios.routes.timetable import time_text
from scenarios.transforms.site_depots import size_of

_PROBES = 300  # places between which roads are compared with straight lines
_MOST_SNAPS = 5  # places that are listed as farthest from a road
_APART = 0.1  # km; closer places are not compared
_MOST_LISTED = 8
_PLAN_THE_WEEK = "For one network with routes for each weekday, use lrpsim week."
_MEASURES = {"max_distance": "distance", "radius": "distance", "max_duration": "time"}


@dataclass(frozen=True, repr=False)
class Check(Showable):
    """How a scenario was understood.

    `facts` describe the scenario by topic, and `notes` say how each table was read.
    `obstacles` are reasons why no design can be feasible, and `suspicions` are warnings.
    `demands` has the kind and the nominal value of each customer's demand.
    """

    facts: dict[str, str]
    notes: tuple[str, ...]
    suspicions: tuple[str, ...]
    obstacles: tuple[str, ...]
    demands: dict[str, dict[str, Any]]
    diagnostics: tuple[Diagnostic, ...] = ()
    """The notes, the suspicions and the obstacles as data, or else the input's errors and questions."""
    tables: tuple[TableReport, ...] = ()
    """What each column was taken for, if `check` read the tables itself."""
    scenario: Scenario | None = None
    """The scenario, or None while the input has errors or open questions."""

    def sections(self) -> list[Section]:
        if self.scenario is None:
            return [column_section(self.tables)]
        return check_sections(self.facts, self.notes, self.suspicions, self.obstacles)

    def _shown_in_python(self) -> list[Section]:
        if self.scenario is None:
            return [*self.sections(), Section("To be settled", text=tuple(InputError(*self.diagnostics).lines))]
        return self.sections()

    def to_dict(self) -> dict[str, Any]:
        data = {name: [part.to_dict() for part in getattr(self, name)] for name in ("diagnostics", "tables")}
        return {name: value for name, value in vars(self).items() if name != "scenario"} | data


def check(scenario: Any, **settings: Any) -> Check:
    """Report how an input was understood, and what is wrong or unclear in it.

    Args:
        scenario: A scenario, or any source that `load` takes.
        **settings: Any settings that `load` takes.

    Returns:
        The scenario's `facts`, with notes, warnings and reasons for infeasibility. `tables` says what each column
        was taken for. If the input cannot be read yet, the result's `scenario` is None, and its `diagnostics` are
        the errors and questions.

    Raises:
        InputError: If the scenario's search section is wrong.
    """
    if isinstance(scenario, Scenario) and not settings:
        return _checked(scenario)
    with watching_tables() as tables:
        try:
            loaded = load(scenario, **settings)
        except InputError as error:
            return Check({}, (), (), (), {}, error.diagnostics, table_reports(tables))
    return replace(_checked(loaded), tables=table_reports(tables))


def _checked(scenario: Scenario) -> Check:
    search_settings(scenario, {})
    instance = scenario.instance
    optional = _road_facts(instance) | _history_facts(scenario) | _rule_facts(scenario) | _disruption_facts(scenario)
    optional |= _week_facts(instance)
    facts = _basic_facts(scenario) | {name: text for name, text in optional.items() if text}
    demands = {
        customer.id: {"kind": demand.kind, "nominal": demand.nominal}
        for customer, demand in zip(instance.customers, scenario.ordering.demands, strict=True)
    }
    notes = (*instance.notes, *fit_notes(instance))
    warnings = (*instance.doubts, *suspicions(scenario), *missed_time_windows(scenario))
    errors = tuple(_obstacles(scenario))
    texts: dict[Kind, tuple[str, ...]] = {"error": errors, "warning": warnings, "note": notes}
    located = {str(found): found for found in instance.reading.diagnostics}
    diagnostics = tuple(located.get(text) or Diagnostic(text, kind) for kind in texts for text in texts[kind])
    return Check(facts, notes, warnings, errors, demands, diagnostics, scenario=scenario)


def _basic_facts(scenario: Scenario) -> dict[str, str]:
    """Return the facts that every scenario has."""
    instance = scenario.instance
    travel = instance.travel
    total = float(scenario.nominal.sum())
    least, most = amount(scenario.nominal.min()), amount(scenario.nominal.max())
    demand = {"total demand": f"{amount(total)}, from {least} to {most} each", "demand kinds": _demand_kinds(scenario)}
    if scenario.ordering.has_pickups and not total:
        demand = {"total demand": "0, since there are only pickups"}
    planned = max(scenario.route_demands, scenario.route_pickups, key=np.sum)
    routes_by_volume = float(planned @ instance.unit_volume) / scenario.capacities.limit_of(
        instance.fleet[0].max_volume
    )
    routes = int(np.ceil(max(planned.sum() / scenario.capacities.route_limit, routes_by_volume) - 1e-9))
    low, high = instance.points.min(axis=0), instance.points.max(axis=0)
    axes = ("longitude", "latitude") if travel.geographic else ("x", "y")
    costs = {} if instance.vehicles else {"distance": instance.distance_cost, "vehicle": instance.vehicle_cost}
    if instance.standing_cost and not instance.vehicles:
        costs["vehicle kept, driven or not"] = instance.standing_cost
    costs["unit shipped"] = instance.unit_cost
    if instance.time_cost and not instance.vehicles:
        unit = UNITS.get(instance.units.get("time", ""))
        costs["hour" if unit else "unit of time"] = instance.time_cost * (60 / unit.size if unit else 1)
    return {
        "name": instance.name,
        "customers": f"{len(instance.customers):,}",
        **demand,
        **_pickup_facts(scenario),
        **_depot_facts(scenario),
        "vehicles": _fleet(instance) or f"capacity {amount(instance.capacity)}, so at least {count(routes, 'route')}",
        "area": ", ".join(f"{axis} from {low[k]:g} to {high[k]:g}" for k, axis in enumerate(axes)),
        "distances": _distances(travel),
        "travel times": "your matrix" if travel.times is not None else _speed(scenario),
        "costs": ", ".join(f"{cost:g} per {unit}" for unit, cost in costs.items()),
        "operating rules": "on" if scenario.traits.has_operations else "off",
    }


def _depot_facts(scenario: Scenario) -> dict[str, str]:
    instance = scenario.instance
    facts = {}
    offers = [scenario.offers[one.id] for one in (instance.given_depots if scenario.new_depots else instance.depots)]
    if rents := [size.cost for sizes in offers for size in sizes]:
        facts["candidate depots"] = f"{len(offers):,}, with {count(len(rents), 'size')} on offer"
        capacity = sum(sizes[-1].capacity for sizes in offers)
        facts["depot capacity"] = f"{amount(capacity)} in all" if capacity < UNLIMITED else "unlimited"
        facts["depot costs"] = f"from {amount(min(rents))} to {amount(max(rents))} a day"
    if scenario.new_depots:
        where = "anywhere" if scenario.new_depots == "anywhere" else "at the customers' places"
        size = size_of(scenario.new_depot_cost, scenario.new_depot_capacity)
        facts["new depots"] = f"{where}, for {amount(size.cost)} a day each, with capacity {amount(size.capacity)}"
    return facts


def _pickup_facts(scenario: Scenario) -> dict[str, str]:
    ordering = scenario.ordering
    pairs = zip(scenario.instance.customers, ordering.pickups, strict=True)
    kinds = Counter(pickup.kind for customer, pickup in pairs if customer.has_pickup)
    total = f"{amount(ordering.nominal_pickups.sum())}, from {count(kinds.total(), 'customer')}"
    counted = ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common())
    return {"total pickups": total, "pickup kinds": counted} if kinds else {}


def _demand_kinds(scenario: Scenario) -> str:
    """Count the kinds of demand, and say if they replace the distributions in the table of customers."""
    kinds = Counter(demand.kind for demand in scenario.ordering.demands)
    text = ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common())
    replaced = scenario.ordering.replaced
    if replaced and scenario.instance.history is None:  # an order history has a fact of its own
        text += (
            f". The setting demand = {scenario.demand} replaces the table's distributions for "
            f"{count(len(replaced), 'customer')}, and keeps only their means."
        )
    return text


def _distances(travel: Travel) -> str:
    if travel.distances is not None:
        text = "your matrix"
    elif travel.geographic:
        text = "straight lines on the globe, in km"
    else:
        text = "straight lines, in the units of x and y"
    factor = travel.scale * travel.road_factor
    if factor != 1:
        text += f", times {factor:g}"
    return f"{text}, rounding {travel.rounding}"


def _speed(scenario: Scenario) -> str:
    units = scenario.instance.units
    said = f"distance divided by a speed of {scenario.speed:g}"
    if not {"distance", "time"} <= units.keys():
        return said
    km_per_hour = 60 * scenario.speed * UNITS[units["distance"]].size / UNITS[units["time"]].size
    return f"{said}, which is {km_per_hour:.4g} km/h"


def _fleet(instance: Instance) -> str:
    """Describe the first rows of the table of vehicles. The text is empty without such a table."""
    listed = instance.fleet[:_MOST_LISTED] if instance.vehicles else ()
    parts = []
    for pool in listed:
        number = "any number" if pool.number == math.inf else amount(pool.number)
        home = f" at {pool.depot}" if pool.depot else ""
        costs = f"costs {pool.cost:g} a day plus {pool.distance_cost:g} per distance"
        if pool.standing_cost:
            costs += f", has a standing cost of {pool.standing_cost:g} a day"
        limits = {"max_distance": pool.max_distance, "max_duration": pool.max_duration}
        own = {name: value for name, value in limits.items() if value != (getattr(instance, name) or math.inf)}
        stated = own | pool.rules
        rules = "".join(f", {_limit(name, value, instance)}" for name, value in stated.items())
        rules += _hours_and_end(pool, instance.clock)
        parts.append(f"{pool.id} ({number}{home}): holds {amount(pool.capacity)}, {costs}{rules}")
    unlisted = len(instance.fleet) - _MOST_LISTED
    return "; ".join(parts) + (f"; and {unlisted} more" if unlisted > 0 else "")


def _hours_and_end(pool: Pool, clock: bool) -> str:
    begins = f" from {time_text(pool.earliest, clock)}" if pool.earliest else ""
    ends = f" until {time_text(pool.latest, clock)}" if pool.latest < math.inf else ""
    hours = f", works{begins}{ends}" if begins or ends else ""
    return hours if pool.return_to_depot else f"{hours}, ends at its last customer"


def _limit(name: str, value: float, instance: Instance) -> str:
    """Return a limit's name and value, with its unit if that is known."""
    unit = instance.units.get(_MEASURES.get(name, ""), "")
    return f"{name} {value:g} {unit}".rstrip()


def _road_facts(instance: Instance) -> dict[str, str]:
    roads = instance.travel.roads
    if roads is None:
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
        "road against straight line": f"usually {usual:.2f} times as long, and over {most:.2f} times for 5% of pairs"
        if usual
        else "",
    }


def _history_facts(scenario: Scenario) -> dict[str, str]:
    history = scenario.instance.history
    if history is None:
        return {}
    if scenario.demand is not None:
        model = f"only each customer's mean is used, since demand = {scenario.demand}"
    elif scenario.demand_model is not None:
        model = "simulated days come from demand_model, and are only checked against the order history"
    elif not scenario.ordering.is_joint:
        model = "independent: each customer's orders are drawn separately"
    elif scenario.ordering.common_part:
        model = "joint: customers are busy together, as on the recorded days"
    else:
        model = "joint, but the order history shows no days on which customers are busy together"
    facts = {"history model": model, "weekdays": weekday_pattern(history.record) or ""}
    if has_weekly_pattern(history.record) and not has_different_days(scenario.instance):
        facts["weekly pattern"] = f"The orders depend on the weekday. {_PLAN_THE_WEEK}"
    return facts


def _week_facts(instance: Instance) -> dict[str, str]:
    if not has_different_days(instance):
        return {}
    visits = Counter(day for customer in instance.customers for day in customer.delivery_days or ())
    listed = ", ".join(f"{visits[day]:,} on {WEEKDAYS[day][:3]}" for day in delivery_days(instance))
    return {"deliveries": f"{listed}. A customer's demand is for one visit. {_PLAN_THE_WEEK}"}


def _obstacles(scenario: Scenario) -> list[str]:
    """Return the reasons for infeasibility. Where customers have different delivery days, each day has its own."""
    if not has_different_days(scenario.instance):
        return list(obstacles(scenario))
    try:
        return list(obstacles_by_day(days_of(scenario)))
    except InputError as error:
        return list(error.problems)


def _disruption_facts(scenario: Scenario) -> dict[str, str]:
    rules = scenario.operations
    found = {}
    if rules.breakdown_probability:
        found["breakdowns"] = f"affect about {percent(breakdown_share(scenario))} of vehicles"
    if rules.outage_all_day:
        found["outages"] = f"close a depot all day on {percent(rules.outage_probability)} of days"
    elif rules.outage_probability:
        struck = percent(rules.outage_probability)
        delaying = percent(outage_share(scenario))
        found["outages"] = f"close a depot on {struck} of days, and delay a planned loading on about {delaying}"
    return found


def _rule_facts(scenario: Scenario) -> dict[str, str]:
    """Return the facts about time windows, limits and other rules. A rule that does not apply has an empty text."""
    instance = scenario.instance

    def span(places: Sequence[Customer | Depot]) -> str:
        timed = [place for place in places if place.earliest is not None or place.latest is not None]
        ends = [time for place in timed for time in (place.earliest, place.latest) if time is not None]
        first, last = (time_text(end(ends, default=0), instance.clock) for end in (min, max))
        hours = f"between {first} and {last}"
        for side, verb in (("earliest", "ending"), ("latest", "starting")):
            if all(getattr(place, side) is None for place in timed):
                hours = f"{verb} at {first}" if first == last else f"{verb} {hours}"
        unit = f" {instance.units['time']}" if "time" in instance.units and not instance.clock else ""
        return f"{len(timed):,} of {len(places):,}, {hours}{unit}" if timed else ""

    stops = scenario.timing.service_times[: len(instance.customers)]
    time_unit = instance.units.get("time", "in the unit of the travel times")
    bounds = {"trips": instance.trips, "max_duration": instance.max_duration, "max_distance": instance.max_distance}
    bounds |= {"min_depots": scenario.min_depots, "max_depots": scenario.max_depots}
    bounds |= {"credibility": scenario.credibility, "depot_credibility": scenario.depot_credibility}
    bounds |= {} if instance.vehicles else instance.fleet[0].rules
    bounds.pop("time_cost", None)  # it is among the costs
    restricted = sum(bool(customer.allowed_vehicles) for customer in instance.customers) if instance.vehicles else 0
    tied = int((scenario.access.tied_to >= 0).sum())
    radii = [depot.radius for depot in instance.depots if depot.radius]
    large = int(np.count_nonzero(scenario.capacities.full_loads))
    several = sum(bool(customer.time_windows) for customer in instance.customers)
    speeds = (f"× {factor:g} from {time_text(time, instance.clock)}" for time, factor in scenario.speed_profile)
    return {
        "windows": span(instance.customers),
        "several windows": count(several, "customer") if several else "",
        "speed by the hour": ", ".join(speeds),
        "open routes": "each ends at its last customer" if instance.has_open_routes and not instance.vehicles else "",
        "depots with hours": span(instance.depots),
        "service times": f"from {stops.min():.4g} to {stops.max():.4g} {time_unit}" if stops.any() else "",
        "departures": ("planned" if scenario.timing.plans_departures else ""),
        "limits": ", ".join(
            _limit(name, value, instance) for name, value in bounds.items() if value and (name, value) != ("trips", 1)
        ),
        "total volume": amount(float(scenario.ordering.handled @ instance.unit_volume))
        if scenario.capacities.has_volume
        else "",
        "allowed vehicles": f"named by {count(restricted, 'customer')}" if restricted else "",
        "tied to a depot": count(tied, "customer") if tied else "",
        "with a radius": f"{count(len(radii), 'depot')}, smallest {_limit('radius', min(radii), instance)}"
        if radii
        else "",
        "service level": percent(scenario.service_level) if scenario.service_level else "",
        "whole loads": (
            f"at least {scenario.capacities.full_loads.sum():,}, for {count(large, 'customer')}" if large else ""
        ),
        "days without an order": ("drivers skip the customer" if scenario.traits.may_skip else ""),
        "dispatcher": "" if scenario.dispatcher is None else short_name(scenario.dispatcher),
        "processes": ", ".join(map(short_name, scenario.processes)),
        "demand model": "" if scenario.demand_model is None else short_name(scenario.demand_model),
        "routes": f"planned each morning, with {scenario.daily_effort:,} moves per order" if scenario.is_daily else "",
    }
