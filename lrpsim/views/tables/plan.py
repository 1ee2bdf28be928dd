"""One day's plan."""

from collections.abc import Sequence

from des.itinerary import LeftOut
from lrpsim.views.cells import Amount, Money
from lrpsim.views.formatting import amount, count, money
from lrpsim.views.section import Section
from lrpsim.views.tables.design import fleet_phrase, route_section
from lrpsim.views.tables.findings import warning_sections
from scenarios.errors import some
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


def plan_sections(
    scenario: Scenario, design: Design, left_out: Sequence[LeftOut], total: float, warnings: Sequence[str]
) -> list[Section]:
    """Show a day's plan: its cost, the orders that cannot be carried, and the routes."""
    served = count(int((scenario.nominal > 0).sum()), "customer")
    goods = amount(scenario.nominal.sum())
    pickups = scenario.ordering.nominal_pickups
    collected = f", and to collect about {amount(pickups.sum())} from {count(int((pickups > 0).sum()), 'customer')}"
    task = f"deliver a total of {goods} to {served}{collected if pickups.any() else ''}"
    text = (
        f"Drive {fleet_phrase(scenario, design)} to {task}.",
        f"The day costs {money(total)}, including the depots, if travel and service take their average times.",
    )
    sections = [Section("The day's plan", text=text), *warning_sections(warnings)]
    if left_out:
        rows = [(o.customer, Amount(o.amount), "all of it" if o.whole else "a part", Money(o.cost)) for o in left_out]
        sections.append(Section("What cannot be carried", ("customer", "quantity", "of the order", "cost"), rows))
    if design.routes:
        sections.append(route_section(scenario, design, None, len(design.routes))._replace(title="Routes", text=()))
    return sections


def left_out_sentence(left_out: Sequence[LeftOut]) -> str:
    quantity = amount(sum(order.amount for order in left_out))
    customers = some(order.customer for order in left_out)
    return f"The depots or the fleet cannot carry all orders. The plan leaves out {quantity} in total, for {customers}."
