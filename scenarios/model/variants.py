"""Copies of a scenario with its uncertainty removed or held fixed."""

from dataclasses import replace

from scenarios.model.scenario import Scenario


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
    )


def with_pinned_demands(scenario: Scenario) -> Scenario:
    """Return the scenario with each demand stored as the customer's own distribution, which other settings leave."""
    triples = zip(scenario.instance.customers, scenario.nominal.tolist(), scenario.ordering.demands, strict=True)
    customers = tuple(replace(customer, demand=nominal, distribution=demand) for customer, nominal, demand in triples)
    instance = replace(scenario.instance, customers=customers)
    return replace(scenario, instance=instance, demand=None, growth=1.0, variance_factor=1.0)
