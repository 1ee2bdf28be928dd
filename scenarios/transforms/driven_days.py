"""The scenario of one day on which given routes were driven, and each stop's quantity is known."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Route
from scenarios.model.scenario import Scenario
from scenarios.transforms.mornings import with_orders


class KnownDay(NamedTuple):
    """A `scenario` whose `routes` visit no customer twice. `originals` has the customer behind each further visit."""

    scenario: Scenario
    routes: tuple[Route, ...]
    originals: dict[str, str]


def shared_out(scenario: Scenario, routes: Sequence[Route], orders: Array) -> list[float]:
    """Return each stop's quantity, route after route.

    Several visits to one customer share its order in proportion to the room that is left on their trips.
    """
    instance = scenario.instance
    visits = Counter(customer for route in routes for customer in route.customers)
    order_of = {customer: orders.item(instance.customer_nodes[customer]) for customer in visits}
    stops = []
    for route in routes:
        capacity = instance.vehicle_types[route.vehicle].capacity
        for trip in route.trips:
            room = capacity - sum(order_of[customer] for customer in trip if visits[customer] == 1)
            shares = max(1, sum(visits[customer] > 1 for customer in trip))
            stops += [(customer, max(room, 1e-9 * capacity) / shares) for customer in trip]
    all_room = dict.fromkeys(visits, 0.0)
    for customer, room in stops:
        all_room[customer] += room
    return [order_of[customer] * (room / all_room[customer]) for customer, room in stops]


def known_day(scenario: Scenario, routes: Sequence[Route], delivered: Sequence[float]) -> KnownDay:
    """Return the day with these quantities by stop.

    The engines choose the parts of a split delivery themselves. So that the given parts hold, each further visit to a
    customer goes to a copy of that customer.
    """
    instance = scenario.instance
    orders = np.zeros(len(instance.customers))
    quantities = iter(delivered)
    visits = Counter[str]()
    originals: dict[str, str] = {}
    further_orders = []

    def place_of(customer: str) -> str:
        visits[customer] += 1
        if visits[customer] == 1:
            orders[instance.customer_nodes[customer]] = next(quantities)
            return customer
        copy = f"{customer} (visit {visits[customer]})"
        originals[copy] = customer
        further_orders.append(next(quantities))
        return copy

    renamed = tuple(replace(route, customers=tuple(map(place_of, route.customers))) for route in routes)
    today = with_orders(scenario, orders)
    if not originals:
        return KnownDay(today, renamed, originals)
    customers = today.instance.customers
    nodes = [instance.customer_nodes[customer] for customer in originals.values()]
    copies = tuple(
        replace(customers[node].with_order(quantity, 0.0), id=copy)
        for copy, node, quantity in zip(originals, nodes, further_orders, strict=True)
    )
    depots = len(customers) + np.arange(len(instance.depots))
    travel = instance.travel.among(np.r_[np.arange(len(customers)), nodes, depots])
    with_copies = replace(today.instance, customers=customers + copies, travel=travel)
    return KnownDay(replace(today, instance=with_copies), renamed, originals)
