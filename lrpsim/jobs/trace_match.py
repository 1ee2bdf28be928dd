"""Checking that a day of a saved trace was driven in a given scenario, with a given design.

Only the events are compared, so traces of every release can be checked, and no day is simulated.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from des.model import Model
from des.results.events import Event
from des.sampling.demands import sample
from des.sampling.streams import Stream
from scenarios.model.design import Design
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario

_TOLERANCE = 1e-6


def first_mismatch(day: list[Event], scenario: Scenario, design: Design | None) -> str | None:
    """Return a reason why the day cannot be one of this scenario and design, or None if it can."""
    return next(_mismatches(day, scenario, design), None)


def _mismatches(day: list[Event], scenario: Scenario, design: Design | None) -> Iterator[str]:
    """Each check relies on those before it having found nothing."""
    yield from _unknown_places(day, scenario.instance)
    if design is not None:
        yield from _other_depots(day, design)
    keeps_the_routes = not scenario.is_daily and all(event.event != "action" for event in day)
    for number, moves in _moves_by_vehicle(day).items():
        if design is not None and keeps_the_routes:
            yield from _other_route(number, moves, design)
        yield from _other_travel(number, moves, scenario.instance)
    yield from _other_demands(day, scenario)


def _unknown_places(day: list[Event], instance: Instance) -> Iterator[str]:
    for event in day:
        if event.node is not None and event.node not in _nodes_like(event, instance):
            yield f"it has a {event.node_kind} {event.node!r}, which the scenario does not have"


def _nodes_like(event: Event, instance: Instance) -> dict[str, int]:
    return instance.depot_nodes if event.node_kind == "depot" else instance.customer_nodes


def _other_depots(day: list[Event], design: Design) -> Iterator[str]:
    opened = {event.node: event.amount or 0.0 for event in day if event.event == "open"}
    sizes = dict(design.depots)
    if opened.keys() != sizes.keys() or not all(math.isclose(opened[id_], size) for id_, size in sizes.items()):
        yield "it opens other depots, or depots of other sizes, than the design"


def _moves_by_vehicle(day: list[Event]) -> dict[int, list[Event]]:
    """Return each vehicle's start, followed by its arrivals."""
    moves = defaultdict(list)
    for event in day:
        if event.event in ("start", "arrive") and event.vehicle:
            moves[event.vehicle].append(event)
    return moves


def _other_route(number: int, moves: list[Event], design: Design) -> Iterator[str]:
    if number > len(design.routes):
        yield f"it has a vehicle {number}, for which the design has no route"
        return
    route = design.routes[number - 1]
    visited = [str(move.node) for move in moves if move.node_kind == "customer" and move.detail != "round_trip"]
    ahead = iter(route.customers)
    is_in_order = all(customer in ahead for customer in visited)  # a day may leave out stops
    if moves[0].node != route.depot or not is_in_order:
        yield f"its vehicle {number} does not drive route {number} of the design"


def _other_travel(number: int, moves: list[Event], instance: Instance) -> Iterator[str]:
    start = moves[0]
    vehicle = instance.vehicle_types.get(start.detail)
    if vehicle is None or not math.isclose(start.capacity or vehicle.capacity, vehicle.capacity):
        yield f"its vehicle {number} is of a type or capacity that the scenario does not have"
        return
    for before, arrival in pairwise(moves):
        if arrival.detail != "planned" or (before is not start and before.detail != "planned"):
            continue  # the cost of a refill is spread over several arrivals
        origin, destination = (np.array([_nodes_like(e, instance)[e.node or ""]]) for e in (before, arrival))
        cost = float(instance.distance(origin, destination)[0]) * vehicle.distance_cost
        if not math.isclose(arrival.cost, cost, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE):
            yield f"its drive from {before.node!r} to {arrival.node!r} costs {arrival.cost:g} instead of {cost:g}"


def _other_demands(day: list[Event], scenario: Scenario) -> Iterator[str]:
    """The demands must be those that the seed draws for this replication, or those of a recorded day.

    A day whose demands were changed on purpose is not compared.
    """
    instance = scenario.instance
    replication = day[0].replication
    if any(
        event.event == "what_if" and (event.detail or "").startswith(("demand.", "pickup.", "fork")) for event in day
    ):
        return
    wanted: defaultdict[str | None, float] = defaultdict(float)
    for event in day:
        if event.event in ("deliver", "collect", "lost_sale"):
            wanted[event.target or event.node] += event.amount or 0.0
    model = Model(scenario)
    pickups = model.pickups(Stream.REPORT, replication, 1)[:, 0] if instance.has_pickups else 0.0
    demands = np.array([wanted[customer.id] for customer in instance.customers]) - pickups
    possible = [sample(model.sampler, int(Stream.REPORT), replication, 1)[:, 0]]
    if instance.history:
        possible += list(instance.history.record.orders.quantities)
        possible += list(instance.history.quantities)
    if not any(np.allclose(demands, other, rtol=_TOLERANCE, atol=_TOLERANCE) for other in possible):
        yield f"its day {replication} has other demands than the scenario and its seed give"
