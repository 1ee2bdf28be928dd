"""What the compiled day reads: the scenario as a `Setting`, a design as `RouteTables`, and the days as `Draws`."""

import math
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from des.compiled.legs import Visits, lay_out_legs
from des.itinerary import Itinerary, looks_ahead
from des.model import Model, largest_of
from des.policies.control import Control
from des.policies.thresholds import as_volumes, load_and_volume_limits
from des.sampling.demands import sample
from des.sampling.streams import Purpose
from des.sampling.times import fill_factors, sigma_of
from lrpsim_jit import Array, kernel, record, table
from scenarios.model.day_limits import VEHICLE_LIMITS
from scenarios.model.scenario import Scenario
from scenarios.routes.lost_sales import NO_LOST_SALES, LostSales, PriceTerms, vehicles_may_lose_sales
from scenarios.routes.time_windows import window_table

DISTANCE, TIME = 0, 1
"""The last axis of every table of legs."""

DEMAND, SERVICE, TRAVEL = range(3)
"""The last axis of `Draws.values`. From TRAVEL on come the successive legs to and from the customer."""

_KEPT_LEGS = 2
_BLOCK = 256
_SERVICE, _TRAVEL = int(Purpose.SERVICE), int(Purpose.TRAVEL)

RULES = record(
    "seed docks finite_stock skipping has_pickups collects_only has_gaps has_speed_profile",
    "capacity loading_time stock late_cost shift_length overtime_cost travel_sigma service_sigma lost_unit_price "
    "mean_order outage_probability outage_duration breakdown_probability repair_time horizon outage_horizon",
)
CUSTOMER = record(
    "",
    "earliest latest service_time unit_volume lost_trip_cost smallest_load is_visit_only is_cut "
    "expected_pickup largest_pickup",
)
"""An order `is_cut` if the day's plan does not carry all of it."""
SITE = record("node first_outage end_outage", "unit_cost morning closes")
DISRUPTION = record("vehicle", "start duration")
_OF_A_POOL = " ".join(VEHICLE_LIMITS) + (
    " capacity cost distance_cost max_volume time_cost service_time_per_unit break_after break_duration pace"
    " latest return_to_depot co2_per_distance"
)
ROUTE = record("first end home tag", f"start {_OF_A_POOL}")
figures_of = attrgetter(*_OF_A_POOL.split())
"""A pool's part of a ROUTE."""
STOP = record("customer trip leg", "covered most expected largest")


class Setting(NamedTuple):
    """`sites` are the depots that a plan may open. Legs go `outward[site, customer]`, `homeward[site, customer]`
    and `between[site, site]`. `outages` and `breakdowns` are the scheduled ones, by site and by vehicle.
    `periods` are those of the speed profile, and `windows` the time windows by node.
    `extension` has one entry if there are pickups, several time windows or a speed profile, and is otherwise empty.
    """

    rules: Array
    customers: Array
    sites: Array
    outward: Array
    homeward: Array
    between: Array
    outages: Array
    breakdowns: Array
    periods: Array
    windows: Array
    extension: tuple[bool, ...]


class RouteTables(NamedTuple):
    """A route has the stops from its `first` to its `end`, its depot is the site `opened[home]`, and its `tag`
    addresses its random breakdown.

    A stop's `leg` is its row in `legs` and `limits`: the load and the volume below which a vehicle restocks before it.
    A controller may add further pairs of columns to `limits`, below each of which the verdict turns round.
    Where stops may be left out, the next rows are for coming from the second last stop, the third last, and so on.

    With pickups, `unloading_limits` are the `limits` of the mirror image, which apply to the free space. If they have
    no rows, a vehicle unloads when the next pickup is not expected to fit. `looks_ahead` is true of some policies.
    """

    opened: Array
    sizes: Array
    routes: Array
    stops: Array
    legs: Array
    limits: Array
    unloading_limits: Array = np.empty((0, 2))
    looks_ahead: bool = False


class Draws(NamedTuple):
    """`values[day, customer]` are the draws of successive replications. A 0 for a leg is drawn on first use.

    `pickups[day, customer]` are only read if the scenario has any.
    """

    stream: int
    first: int
    values: Array
    pickups: Array = np.empty((0, 0))


def build_setting(scenario: Scenario, depots: list[str], lost_sales: LostSales | None = None) -> Setting:
    instance = scenario.instance
    rules = scenario.operations
    nodes = np.array([instance.depot_nodes[id_] for id_ in depots])
    everyone = np.arange(len(instance.customers))
    sites = []
    outages = list[tuple[int, float, float]]()
    for id_, node in zip(depots, nodes.tolist(), strict=True):
        closed = [(0, outage.start, outage.duration or math.inf) for outage in rules.outages if outage.depot == id_]
        opens, closes, _ = scenario.timing.hours[node].tolist()
        if opens:
            closed.append((0, 0.0, opens))
        morning = scenario.timing.earliest_outages[node - len(everyone)]
        sites.append((node, len(outages), len(outages) + len(closed), scenario.sites.unit_costs[id_], morning, closes))
        outages += closed
    prices = (lost_sales or LostSales(scenario)).terms if vehicles_may_lose_sales(scenario) else NO_LOST_SALES
    of_orders = instance.unit_volume, prices.trip_cost, prices.smallest_load, scenario.ordering.is_visit_only, False
    pickups = scenario.ordering.expected_pickups, largest_of(scenario.ordering.pickups) if instance.has_pickups else 0.0
    is_extended = instance.has_pickups or scenario.timing.has_gaps or scenario.timing.has_speed_profile
    return Setting(
        rules=_rules(scenario, prices),
        customers=table(CUSTOMER, *scenario.timing.hours[everyone].T, *of_orders, *pickups),
        sites=np.array(sites, SITE),
        outward=legs_between(scenario, nodes[:, None], everyone),
        homeward=legs_between(scenario, everyone, nodes[:, None]),
        between=legs_between(scenario, nodes[:, None], nodes),
        outages=np.array(outages, DISRUPTION),
        breakdowns=np.array(sorted((b.vehicle, b.start, b.duration) for b in rules.breakdowns), DISRUPTION),
        periods=scenario.timing.speed_periods,
        windows=window_table(scenario.timing),
        extension=(True,) if is_extended else (),
    )


def _rules(scenario: Scenario, prices: PriceTerms) -> Array:
    rules = scenario.operations
    values = vars(rules) | {
        "seed": scenario.seed,
        "capacity": scenario.instance.capacity,
        "lost_unit_price": prices.unit_price,
        "mean_order": prices.mean_order,
        "docks": rules.docks or 2**31,
        "finite_stock": rules.stock is not None,
        "skipping": scenario.skip_without_order,
        "has_pickups": scenario.instance.has_pickups,
        "collects_only": scenario.instance.has_pickups and Model(scenario).collects_only,
        "has_gaps": scenario.timing.has_gaps,
        "has_speed_profile": scenario.timing.has_speed_profile,
        "shift_length": rules.shift_length or math.inf,
        "travel_sigma": sigma_of(rules.travel_variation),
        "service_sigma": sigma_of(rules.service_variation),
        "outage_duration": rules.outage_duration or math.inf,
        "horizon": rules.disruption_horizon,
        "outage_horizon": rules.outage_horizon,
    }
    return np.array([tuple(values[name] or 0 for name in RULES.names or ())], RULES)


def legs_between(scenario: Scenario, origins: Array, destinations: Array) -> Array:
    both = scenario.instance.distance(origins, destinations), scenario.timing.travel_time(origins, destinations)
    return np.ascontiguousarray(np.stack(both, axis=-1), dtype=np.float64)


def build_plan(itinerary: Itinerary) -> RouteTables:
    """Lay out a design for the `Setting` of its own depots."""
    scenario = itinerary.model.scenario
    depots = itinerary.design.depots
    trips = itinerary.trips
    starts, homes, customers, *_ = itinerary.stops
    figures = zip(*map(figures_of, itinerary.vehicles), strict=True)
    routes = table(ROUTE, starts[:-1], starts[1:], homes, np.arange(1, len(starts)), itinerary.departures, *figures)
    trip = np.repeat(np.arange(len(trips) - 1), np.diff(trips))
    positions = np.arange(len(customers)) - trips[trip]
    measures = scenario.instance.distance, scenario.timing.travel_time, scenario.skip_without_order
    legs = lay_out_legs(_visits(itinerary, positions), *measures)
    unloading = lay_out_legs(_visits(itinerary.mirror, positions), *measures) if itinerary.mirror else None
    amounts = *itinerary.portions.T, itinerary.expected, itinerary.largest
    return RouteTables(
        opened=np.arange(len(depots)),
        sizes=np.array([depot.size for depot in depots], dtype=np.float64),
        routes=routes,
        stops=table(STOP, customers, trip, legs.first_rows, *amounts),
        legs=legs.lengths,
        limits=legs.limits,
        unloading_limits=unloading.limits if unloading else np.empty((0, 2)),
        looks_ahead=looks_ahead(itinerary.policy),
    )


def _visits(itinerary: Itinerary, positions: Array) -> Visits:
    scenario = itinerary.model.scenario
    controlled = None
    if scenario.skip_without_order and scenario.policy != "optimal":  # the limit depends on the last stop served
        controlled = partial(_controlled_limits, itinerary, itinerary.control) if itinerary.control else None
        load_limits, if_cheaper, _ = itinerary.thresholds
        limits = np.column_stack([load_limits, as_volumes(load_limits, itinerary.unit_volume)])
    else:
        lower = load_and_volume_limits(itinerary.stops.lower_switches, itinerary.unit_volume)
        limits = np.column_stack([itinerary.stops.limits, itinerary.volume_limits, lower])
        if_cheaper = np.zeros(len(limits), bool)
    distance_costs = scenario.instance.distance_cost * itinerary.factors
    return Visits(itinerary.customers, itinerary.depots, positions, distance_costs, limits, if_cheaper, controlled)


def _controlled_limits(itinerary: Itinerary, control: Control, stops: Array, legs: Array) -> Array:
    return load_and_volume_limits(control.switches(itinerary.outlook, stops, legs), itinerary.unit_volume[stops])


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
    return Draws(int(stream), first, values, np.ascontiguousarray(model.pickups(stream, first, count).T))


@kernel
def _fill(settings: Array, stream: int, first: int, demands: Array, values: Array) -> None:
    rules = settings[0]
    work = np.empty((2, len(values)))
    factors = np.ones((2, len(values)))
    for customer in range(len(demands)):
        for row, purpose, sigma in ((0, _SERVICE, rules.service_sigma), (1, _TRAVEL, rules.travel_sigma)):
            if sigma:
                fill_factors(rules.seed, stream + purpose, first, customer, sigma, work, factors[row])
        for day in range(len(values)):
            drawn = values[day, customer]
            drawn[DEMAND] = demands[customer, day]
            drawn[SERVICE] = factors[0, day]
            drawn[TRAVEL] = factors[1, day]
            for later in range(TRAVEL + 1, TRAVEL + _KEPT_LEGS):
                drawn[later] = 0.0
