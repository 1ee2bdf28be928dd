"""The customers' places among which the search for new sites begins."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.checks.infeasibility import obstacles
from scenarios.model.design import NewSite
from scenarios.model.instance import Instance, Size
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import named_in_settings, sites_in, with_sites
from scenarios.transforms.site_depots import SiteNames, new_depot, size_of, with_new_depots

_USUAL_COUNT = 100  # of candidates
_CHOICE = 3  # candidates for each depot that must open
_LEAST_WEIGHT = 0.1  # of a customer, as a share of the mean demand


def spread_customers(instance: Instance, count: int) -> list[int]:
    """Return the nodes of `count` customers who lie far apart, with more of them where the demand is high."""
    everyone = np.arange(len(instance.customers))
    if count >= len(everyone):
        return everyone.tolist()
    demands = np.array([max(customer.demand, customer.pickup) for customer in instance.customers])
    weights = np.sqrt(_LEAST_WEIGHT + demands / (demands.mean() or 1))
    chosen = [int(demands.argmax())]
    gaps: Array = np.full(len(everyone), np.inf)
    while len(chosen) < count:
        gaps = np.minimum(gaps, instance.distance(np.array(chosen[-1:]), everyone))
        gaps[chosen[-1]] = -1
        chosen.append(int((gaps * weights).argmax()))
    return sorted(chosen)


def _usual_count(instance: Instance, size: Size, min_depots: int | None) -> int:
    load = sum(max(customer.demand, customer.pickup) for customer in instance.customers)
    return max(_USUAL_COUNT, _CHOICE * max(min_depots or 0, math.ceil(load / size.capacity)))


def _most(instance: Instance) -> int:
    """Return how many candidates there may be. That leaves room for the sites that a search adds."""
    return min(len(instance.customers), max(1, (limits.DEPOTS - len(instance.given_depots)) // 2))


def with_first_candidates(instance: Instance, size: Size, min_depots: int | None, named: Collection[str]) -> Instance:
    """Return the instance in which new depots have this size, and in which there are some.

    The candidates include those whose ids are `named` in a setting.
    """
    depots = [replace(depot, sizes=(size,)) for depot in instance.depots if depot.is_new]
    nodes = [] if depots else spread_customers(instance, min(_usual_count(instance, size, min_depots), _most(instance)))
    wanted = {id_.removeprefix("new-") for id_ in named if id_.startswith("new-") and id_ not in instance.depot_nodes}
    nodes = sorted({*nodes, *(instance.customer_nodes[id_] for id_ in wanted if id_ in instance.customer_nodes)})
    names = SiteNames(instance, instance.depot_nodes)
    depots += [new_depot(instance, names.at_customer(node), size) for node in nodes]
    return instance if (*instance.given_depots, *depots) == instance.depots else with_new_depots(instance, depots)


def with_candidates(scenario: Scenario) -> Scenario:
    """Return the scenario with the candidates of a new search. If those clearly cannot serve everyone, it gets more."""
    if scenario.new_depots is None:
        return scenario
    instance = scenario.instance
    named = named_in_settings(scenario)
    kept = [site for site in sites_in(instance) if site.id in named]
    size = size_of(scenario.new_depot_cost, scenario.new_depot_capacity)
    count = min(_usual_count(instance, size, scenario.min_depots), _most(instance))
    while True:
        sites = [*kept, *at_customers(instance, spread_customers(instance, count), kept)]
        widened = with_sites(scenario, sites)
        if count == _most(instance) or not any(obstacles(widened)):
            return widened
        count = min(4 * count, _most(instance))


def at_customers(instance: Instance, nodes: Collection[int], known: Collection[NewSite]) -> Iterator[NewSite]:
    """Yield a site at each of these customers, unless one of the `known` sites is there."""
    names = SiteNames(instance, (site.id for site in known))
    occupied = {site.customer for site in known}
    return (names.at_customer(node) for node in nodes if instance.customers[node].id not in occupied)
