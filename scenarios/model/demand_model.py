"""Giving an instance's customers the demands of a user's own model, and taking them away again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scenarios.demand.own_model import DemandTable, Drawn, drawn_demands
from scenarios.model.instance import Customer, Instance
from scenarios.model.user_code import short_name

OVERRULED_BY_A_MODEL: dict[str, Any] = {"demand": None, "correlation": 0.0, "variance_factor": 1.0}
"""The settings that say how the stated demands vary, each with the value that has no effect."""


def table_of(instance: Instance) -> DemandTable | None:
    """Return the table of days from which the customers' demands come, or None if there is none."""
    return next((c.distribution.table for c in instance.customers if isinstance(c.distribution, Drawn)), None)


def with_drawn_demands(instance: Instance, function: Callable[[Any], Any]) -> Instance:
    """Return the instance with the demands that `function` draws. Raises InputError if those are not usable."""
    customers = with_stated_demands(instance).customers
    table = DemandTable(function, short_name(function), [customer.id for customer in customers])
    demands = drawn_demands(table, [(customer.demand, customer.distribution) for customer in customers])
    pairs = zip(customers, demands, strict=True)
    return replace(instance, customers=tuple(replace(c, demand=one.mean, distribution=one) for c, one in pairs))


def with_stated_demands(instance: Instance) -> Instance:
    """Return the instance with the demands that it had before a user's model replaced them."""
    if table_of(instance) is None:
        return instance
    return replace(instance, customers=tuple(map(_as_stated, instance.customers)))


def _as_stated(customer: Customer) -> Customer:
    if not isinstance(customer.distribution, Drawn):
        return customer
    demand, distribution = customer.distribution.stated
    return replace(customer, demand=demand, distribution=distribution)
