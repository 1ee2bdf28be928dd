"""How often random disruptions will affect a vehicle, estimated from a typical day and without a design."""

from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios.model.scenario import Scenario

_PROBES = 200
_SELDOM = 0.25  # of the probability that was set


def typical_day(scenario: Scenario) -> float:
    """Estimate the time from reporting to coming home, for a full vehicle among customers that lie close together."""
    instance = scenario.instance
    count = len(scenario.nominal)
    probes = np.unique(np.linspace(0, count - 1, _PROBES).astype(int))
    everyone = np.arange(count)
    outward = scenario.timing.travel_time(np.arange(count, len(instance.places))[:, None], probes).min(axis=0).mean()
    hops = [
        np.sort(scenario.timing.travel_time(np.array([node]), everyone))[:2][-1]
        for node in probes[:: 1 + count // 2000]
    ]
    largest = max(instance.fleet, key=lambda pool: pool.capacity)
    fitting = scenario.capacities.trip_limits.mean() // max(_loads(scenario).mean(), 1e-9)
    stops = float(np.clip(fitting, 1, min(count, largest.max_stops)))
    driving = ((1 + largest.return_to_depot) * outward + (stops - 1) * np.mean(hops)) * largest.pace
    trip = scenario.operations.loading_time + driving * (1 + largest.break_duration / largest.break_after)
    handling = largest.service_time_per_unit * scenario.ordering.handled.mean()
    trip += stops * (scenario.timing.service_times.mean() + handling)
    openings = scenario.timing.hours[:count, 0]
    spread = float(np.ptp(openings[openings > 0])) if (openings > 0).any() else 0.0
    longest = max(pool.max_duration for pool in instance.fleet)
    return float(min(max(trip * min(instance.trips, count / stops), spread), longest))


def _loads(scenario: Scenario) -> Array:
    return np.maximum(scenario.nominal, scenario.ordering.nominal_pickups)


def breakdown_share(scenario: Scenario) -> float:
    """Estimate the share of vehicles that break down. A breakdown after a vehicle is home never happens."""
    rules = scenario.operations
    return rules.breakdown_probability * min(1.0, typical_day(scenario) / rules.disruption_horizon)


def outage_share(scenario: Scenario) -> float:
    """Estimate the share of a depot's days on which an outage begins before the planned loadings are over."""
    rules = scenario.operations
    trips = scenario.instance.trips
    if rules.outage_all_day:
        return rules.outage_probability
    loading = rules.loading_time + typical_day(scenario) * (trips - 1) / trips
    if rules.docks:
        vehicles = _loads(scenario).sum() / scenario.capacities.route_limit / trips / scenario.sites.depot_range[0]
        loading += rules.loading_time * max(0.0, vehicles / rules.docks - 1) / 2
    return rules.outage_probability * min(1.0, loading / rules.disruption_horizon)


def rare_disruptions(scenario: Scenario) -> Iterator[str]:
    """Yield a warning for each random disruption that will strike far less often than its setting suggests."""
    rules = scenario.operations
    if rules.breakdown_probability and (share := breakdown_share(scenario)) < _SELDOM * rules.breakdown_probability:
        yield (
            f"breakdown_probability is {rules.breakdown_probability:g}, but only about {share:.1%} of vehicles will "
            f"break down. A breakdown can begin at any time up to {rules.disruption_horizon:g}, and most vehicles are "
            f"home before that. For the full rate, set operations.horizon to {typical_day(scenario):.0f}, which is "
            "about the length of their day."
        )
    if rules.outage_probability and (share := outage_share(scenario)) < _SELDOM / 5 * rules.outage_probability:
        yield (
            f"outage_probability is {rules.outage_probability:g}, but an outage will meet a planned loading on only "
            f"about {share:.1%} of days. Most outages begin after the vehicles have left. "
            "For a depot that is closed all day, set operations.outage_all_day = true."
        )
