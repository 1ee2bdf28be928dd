"""What the compiled day reads: the scenario as a `Setting`, a design as a `Plan`, and the days as `Draws`."""

import math
from typing import NamedTuple

import numpy as np

from des.itinerary import Itinerary, Model
from des.sampling.demands import sample
from des.sampling.streams import Purpose
from des.sampling.times import fill_factors, sigma_of
from lrpsim_jit import Array, kernel, record
from scenarios.scenario import Scenario

COST, TIME = 0, 1
"""The last axis of every table of legs."""

DEMAND, SERVICE, TRAVEL = range(3)
"""The last axis of `Draws.values`. From TRAVEL on come the successive legs to and from the customer."""

_KEPT_LEGS = 2
_BLOCK = 256
_SERVICE, _TRAVEL = int(Purpose.SERVICE), int(Purpose.TRAVEL)

RULES = record(
    "seed docks finite_stock",
    "capacity loading_time stock lost_sale_cost late_cost shift_length overtime_cost travel_sigma service_sigma "
    "outage_probability outage_duration breakdown_probability repair_time horizon",
)
CUSTOMER = record("", "nominal earliest latest service_time")
SITE = record("node first_outage end_outage", "unit_cost")
MISHAP = record("vehicle", "start duration")


class Setting(NamedTuple):
    """`sites` are the depots that a plan may open. Legs go `outward[site, customer]`, `homeward[site, customer]`
    and `between[site, site]`. `outages` and `breakdowns` are the scheduled ones, by site and by vehicle.
    """

    rules: Array
    customers: Array
    sites: Array
    outward: Array
    homeward: Array
    between: Array
    outages: Array
    breakdowns: Array


class Plan(NamedTuple):
    """Route r has the stops from `starts[r]` to `starts[r + 1]`, and its depot is the site `opened[homes[r]]`.

    `tags` address each vehicle's random breakdown. `legs` lead to each stop, and below `limits` a vehicle restocks.
    """

    opened: Array
    sizes: Array
    starts: Array
    homes: Array
    tags: Array
    customers: Array
    legs: Array
    limits: Array


class Draws(NamedTuple):
    """`values[day, customer]` are the draws of successive replications. A 0 for a leg is drawn on first use."""

    stream: int
    first: int
    values: Array


def build_setting(scenario: Scenario, depots: list[str]) -> Setting:
    instance, rules = scenario.instance, scenario.operations
    nodes, everyone = np.array([instance.depot_nodes[id_] for id_ in depots]), np.arange(len(instance.customers))
    customers = np.zeros(len(everyone), CUSTOMER)
    customers["nominal"], customers["service_time"] = scenario.nominal, scenario.service_times
    customers["earliest"] = [customer.earliest or 0 for customer in instance.customers]
    customers["latest"] = [math.inf if customer.latest is None else customer.latest for customer in instance.customers]
    sites, outages = [], list[tuple[int, float, float]]()
    for id_, node in zip(depots, nodes.tolist(), strict=True):
        own = [(0, outage.start, outage.duration or math.inf) for outage in rules.outages if outage.depot == id_]
        sites.append((node, len(outages), len(outages) + len(own), scenario.unit_costs[id_]))
        outages += own
    return Setting(
        rules=_rules(scenario),
        customers=customers,
        sites=np.array(sites, SITE),
        outward=legs_between(scenario, nodes[:, None], everyone),
        homeward=legs_between(scenario, everyone, nodes[:, None]),
        between=legs_between(scenario, nodes[:, None], nodes),
        outages=np.array(outages, MISHAP),
        breakdowns=np.array(sorted((b.vehicle, b.start, b.duration) for b in rules.breakdowns), MISHAP),
    )


def _rules(scenario: Scenario) -> Array:
    rules = scenario.operations
    values = vars(rules) | {
        "seed": scenario.seed,
        "capacity": scenario.instance.capacity,
        "docks": rules.docks or 2**31,
        "finite_stock": rules.stock is not None,
        "shift_length": rules.shift_length or math.inf,
        "travel_sigma": sigma_of(rules.travel_variation),
        "service_sigma": sigma_of(rules.service_variation),
        "outage_duration": rules.outage_duration or math.inf,
        "horizon": rules.mishap_horizon,
    }
    return np.array([tuple(values[name] or 0 for name in RULES.names or ())], RULES)


def legs_between(scenario: Scenario, origins: Array, destinations: Array) -> Array:
    both = scenario.instance.cost(origins, destinations), scenario.travel_time(origins, destinations)
    return np.ascontiguousarray(np.stack(both, axis=-1), dtype=np.float64)


def build_plan(itinerary: Itinerary) -> Plan:
    """For the setting of the design's own depots."""
    stops, depots = itinerary.stops, itinerary.design.depots
    return Plan(
        opened=np.arange(len(depots)),
        sizes=np.array([depot.size for depot in depots], dtype=np.float64),
        starts=stops.starts,
        homes=stops.homes,
        tags=np.arange(1, len(stops.starts)),
        customers=stops.customers,
        legs=legs_between(itinerary.model.scenario, itinerary.previous, stops.customers),
        limits=stops.limits,
    )


def draw(model: Model, setting: Setting, stream: int, first: int, count: int) -> Draws:
    values = np.empty((count, len(setting.customers), TRAVEL + _KEPT_LEGS))
    for start in range(0, count, _BLOCK):
        part = values[start : start + _BLOCK]
        _fill(
            setting.rules,
            int(stream),
            first + start,
            sample(model.sampler, int(stream), first + start, len(part)),
            part,
        )
    return Draws(int(stream), first, values)


@kernel
def _fill(settings: Array, stream: int, first: int, demands: Array, values: Array) -> None:
    rules, work, factors = settings[0], np.empty((2, len(values))), np.ones((2, len(values)))
    for customer in range(len(demands)):
        for row, purpose, sigma in ((0, _SERVICE, rules.service_sigma), (1, _TRAVEL, rules.travel_sigma)):
            if sigma:
                fill_factors(rules.seed, stream + purpose, first, customer, sigma, work, factors[row])
        for day in range(len(values)):
            own = values[day, customer]
            own[DEMAND], own[SERVICE], own[TRAVEL] = demands[customer, day], factors[0, day], factors[1, day]
            for later in range(TRAVEL + 1, TRAVEL + _KEPT_LEGS):
                own[later] = 0.0
