"""What each customer ordered on a day, and what became of it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from des.results.events import Event
from scenarios.model.instance import Instance

_ABOUT_THE_TARGET = ("decision", "detour", "round_trip", "lost_sale", "skip")


class Order(NamedTuple):
    """One customer's day. `late` is the largest delay, and `cut` is what the morning's plan has left out.

    A lost sale does not say which part of it was a pickup. So `ordered` is None where the events leave that open.
    """

    ordered: float | None
    delivered: float
    lost: float
    collected: float
    late: float
    cut: float


def customer_of(event: Event) -> str | None:
    """Return the id of the customer whom an event is about, who need not be where the vehicle is."""
    if event.event == "action":
        return event.target if event.detail in ("visit", "skip") else None
    if event.event in _ABOUT_THE_TARGET:
        return event.target
    return event.node if event.node_kind == "customer" else None


def orders_of(events: Sequence[Event], instance: Instance | None) -> dict[str, Order]:
    """Return the order of each customer who is visited or loses a sale. A bare trace has no `instance`."""
    by_customer = defaultdict[str, list[Event]](list)
    for event in events:
        if event.event in ("arrive", "deliver", "collect", "lost_sale", "late") and (customer := customer_of(event)):
            by_customer[customer].append(event)
    with_pickups = set[str]()
    if instance is not None:
        changes = [event.detail or "" for event in events if event.event == "what_if"]
        with_pickups |= {change.removeprefix("pickup.").rpartition("=")[0] for change in changes}
        with_pickups |= {customer.id for customer in instance.customers if customer.has_pickup}
    elif any(event.collected is not None for event in events):
        with_pickups |= by_customer.keys()
    return {customer: _order(own, customer in with_pickups) for customer, own in by_customer.items()}


def _order(events: list[Event], has_pickup: bool) -> Order:
    def total(kind: str) -> float:
        return sum(event.amount or 0 for event in events if event.event == kind)

    losses = [event for event in events if event.event == "lost_sale"]
    ordered: float | None = total("deliver") + total("lost_sale")
    if has_pickup and losses:
        was_seen = all(loss.detail == "short" for loss in losses)
        ordered = total("arrive") if was_seen else None
    return Order(
        ordered=ordered,
        delivered=total("deliver"),
        lost=total("lost_sale"),
        collected=total("collect"),
        late=max((event.duration or 0 for event in events if event.event == "late"), default=0),
        cut=sum(loss.amount or 0 for loss in losses if loss.detail == "cut"),
    )
