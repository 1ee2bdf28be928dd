"""Copies of a scenario with its uncertainty removed or held fixed, or with only the customers who order."""

from dataclasses import replace

import numpy as np

from scenarios.model.instance import Customer, History
from scenarios.model.scenario import Scenario

_TRACE = 1e-12  # of its nominal demand, which keeps a customer on a route if no load is planned for it


def at_means(scenario: Scenario) -> Scenario:
    """Return the expected-value scenario: nominal demands, mean times, and only the scheduled disruptions."""
    operations = replace(
        scenario.operations,
        travel_variation=0,
        service_variation=0,
        breakdown_probability=0,
        repair_time=None,
        outage_probability=0,
        outage_duration=None,
        outage_all_day=False,
    )
    return replace(
        scenario,
        operations=operations,
        service_level=None,
        demand="deterministic",
        skip_without_order=False,
        routes="fixed",
        credibility=None,
        depot_credibility=None,
        dispatcher=None,
        processes=(),
    )


def as_planned(scenario: Scenario) -> Scenario:
    """Return the scenario of a day that goes to plan: each customer orders exactly its `route_demands`.

    Without a credibility, that is the expected-value scenario. Its depots are not held to `depot_credibility`.
    """
    if not scenario.plans_by_credibility:
        return at_means(scenario)
    demands = np.maximum(scenario.route_demands, _TRACE * scenario.nominal).tolist()
    pickups = np.maximum(scenario.route_pickups, _TRACE * scenario.ordering.nominal_pickups).tolist()
    customers = tuple(map(Customer.with_order, scenario.instance.customers, demands, pickups))
    instance = replace(scenario.instance, customers=customers)
    return replace(at_means(scenario), instance=instance, growth=1.0, policy="reactive")


def with_pinned_demands(scenario: Scenario) -> Scenario:
    """Return the scenario with each demand stored as the customer's own distribution, which other settings leave."""
    triples = zip(scenario.instance.customers, scenario.nominal.tolist(), scenario.ordering.demands, strict=True)
    customers = tuple(replace(customer, demand=nominal, distribution=demand) for customer, nominal, demand in triples)
    instance = replace(scenario.instance, customers=with_pinned_pickups(scenario, customers))
    return replace(scenario, instance=instance, demand=None, growth=1.0, variance_factor=1.0)


def with_pinned_pickups(scenario: Scenario, customers: tuple[Customer, ...]) -> tuple[Customer, ...]:
    """Give copies of all the scenario's customers the pickups that they have under its settings."""
    ordering = scenario.ordering
    if not ordering.has_pickups:
        return customers
    triples = zip(customers, ordering.nominal_pickups.tolist(), ordering.pickups, strict=True)
    return tuple(replace(c, pickup=nominal, pickup_distribution=pickup) for c, nominal, pickup in triples)


def without_idle_customers(scenario: Scenario) -> Scenario:
    """Return the scenario without the customers who never order. The others keep their demands and correlations."""
    if not scenario.ordering.is_idle.any():
        return scenario
    instance = scenario.instance
    kept = np.flatnonzero(~scenario.ordering.is_idle)
    customers = [instance.customers[node] for node in kept.tolist()]
    demand = scenario.demand
    if demand == "hybrid":  # it goes by a customer's number, which changes here
        models = (("stochastic", "fuzzy")[node % 2] for node in kept.tolist())
        pairs = zip(customers, models, strict=True)
        customers = [replace(c, distribution=None, pickup_distribution=None, model=model) for c, model in pairs]
        demand = None
    places = np.r_[kept, list(instance.depot_nodes.values())]
    history = instance.history and History(instance.history.record.of(kept))
    smaller = replace(instance, customers=tuple(customers), travel=instance.travel.among(places), history=history)

    # These rules are refused where no customer is left to whom they apply.
    rules = scenario.operations
    if all(customer.latest is None for customer in customers):
        rules = replace(rules, late_cost=0.0)
    if not (scenario.timing.service_times[kept].any() or "service_time_per_unit" in instance.fleet_rules):
        rules = replace(rules, service_variation=0.0)
    return replace(scenario, instance=smaller, demand=demand, operations=rules)
