"""What each customer costs, and the rule by which the cost is shared."""

import heapq
from collections.abc import Sequence
from operator import attrgetter

from des.cost_to_serve import CustomerCost
from lrpsim.views.cells import Amount, Money, Row
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section
from scenarios.model.scenario import Scenario

_RULE = (
    "A depot's own cost is shared among its customers by the amounts that they receive and hand back.",
    "Its vehicles, driving and paid time are shared by the cost of a trip to each customer alone, multiplied by the "
    "part of a vehicle's load and time that the customer takes up. So at the same depot, a customer pays more if it "
    "is farther away, takes longer to serve, has a narrower time window or allows only small vehicles.",
    "Refills are shared by how much a customer's order varies, multiplied by its distance. Penalties are shared as "
    "driving is.",
    "The marginal cost is the planned cost that you would save without the customer, if all other stops stayed as "
    "they are. It leaves out refills and penalties, and the marginal costs do not add up to the total.",
)
_HEADER = ("customer", "depot", "amount a day", "cost a day", "cost per unit", "marginal cost")
_PARTS = ("depot's own cost", "vehicles, driving and time", "shipping", "refills and penalties")
_MOST_NAMED = 5


def _most_expensive(costs: Sequence[CustomerCost], measure: str) -> list[CustomerCost]:
    """Return the customers with the highest `cost` or `cost_per_unit`."""
    value_of = attrgetter(measure)
    return heapq.nlargest(_MOST_NAMED, filter(value_of, costs), key=value_of)


def expensive_customer_sections(solution: Recommendation) -> list[Section]:
    """Tabulate the most expensive customers, in total and per unit, and state the rule."""
    names = _names(solution.scenario)

    def section(title: str, measure: str) -> Section:
        costs = _most_expensive(solution.cost_to_serve, measure)
        rows = [(" ".join(filter(None, (one.customer, names[one.customer]))), *_figures(one)) for one in costs]
        return Section(title, _HEADER, rows)

    return [
        section("The most expensive customers", "cost"),
        section("The most expensive customers per unit", "cost_per_unit"),
        Section("How the cost is shared among customers", text=_explanation(solution.scenario)),
    ]


def cost_to_serve_section(scenario: Scenario, costs: Sequence[CustomerCost]) -> Section:
    """Tabulate all customers with the parts of their cost, the most expensive first."""
    names = _names(scenario)
    rows = []
    for one in sorted(costs, key=attrgetter("cost"), reverse=True):
        parts = one.depot_cost, one.transport_cost, one.shipping_cost, one.risk_cost
        rows.append((one.customer, names[one.customer], *_figures(one), *(Money(part, 2) for part in parts)))
    header = (_HEADER[0], "name", *_HEADER[1:], *_PARTS)
    return Section("Cost to serve", header, rows, _explanation(scenario)).without_empty_columns()


def _names(scenario: Scenario) -> dict[str, str | None]:
    return {customer.id: customer.name for customer in scenario.instance.customers}


def _figures(one: CustomerCost) -> Row:
    per_unit = None if one.cost_per_unit is None else Money(one.cost_per_unit)
    return one.depot, Amount(one.amount), Money(one.cost), per_unit, Money(one.marginal_cost, 2)


def _explanation(scenario: Scenario) -> tuple[str, ...]:
    total = "The customers' costs add up to the average cost of the simulated days."
    if scenario.instance.history:
        total += " The forecast adjustment is not shared out."
    if not scenario.is_daily:
        return (total, *_RULE)
    return (total, *_RULE, "With daily routes, each customer counts at its depot and on its route of an average day.")
