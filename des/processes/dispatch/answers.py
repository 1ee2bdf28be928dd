"""Checking a dispatcher's action, and turning it into the answer that its vehicle waits for."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any, get_args

from des.processes import actions as errands
from des.processes.dispatch.vehicle import DispatchedVehicle, Errand
from des.processes.stops import Stop
from des.results.events import Event
from scenarios.errors import some, suggestion
from scenarios.model.dispatching import Action, GoHome, Reroute, Restock, Skip, Visit, Wait

_LONGEST_WAIT = 1e15


class ImpossibleError(Exception):
    """An action cannot be carried out. The message gives the reason, and then what to do."""


def as_action(errand: Errand) -> Action:
    """Return the public action that stands for an errand."""
    match errand:
        case errands.Visit():
            return Visit(errand.stop.id)
        case errands.Skip():
            return Skip(errand.stop.id)
        case errands.GoHome():
            return GoHome()
    return Restock(errand.depot)


def answer(vehicle: DispatchedVehicle, action: object, vehicles: Sequence[DispatchedVehicle]) -> None:
    """Give a vehicle its answer. Raises ImpossibleError, before anything has changed, if there can be none."""
    match action:
        case None:
            _carry_on(vehicle, vehicle.follow_plan())
        case Visit():
            _visit(vehicle, _stop_for(vehicle, action.customer))
        case Restock():
            _restock(vehicle, action.depot)
        case Skip():
            _skip(vehicle, _open_stops(vehicle, action.customer)[0])
        case Wait():
            _wait(vehicle, action.duration)
        case GoHome():
            _log(vehicle, "go_home")
            vehicle.commit_to(vehicle.errand if isinstance(vehicle.errand, errands.GoHome) else errands.GoHome())
        case Reroute():
            _reroute(vehicle, action.stops, _vehicle_numbered(action.vehicle, vehicle, vehicles))
        case type() if action in get_args(Action):
            raise ImpossibleError(f"that is a class, and not an action. Add brackets, as in {action.__name__}(...).")
        case _:
            raise ImpossibleError(
                "that is not an action. Return None, or one of lrpsim.Visit(customer), Restock(), Skip(customer), "
                "Wait(duration), GoHome() and Reroute(stops)."
            )


def _carry_on(vehicle: DispatchedVehicle, errand: Errand) -> None:
    if isinstance(errand, errands.Skip):
        vehicle.skip(errand.stop)
        vehicle.answer = "skipped"
    else:
        vehicle.commit_to(errand)


def _visit(vehicle: DispatchedVehicle, stop: Stop) -> None:
    holder = vehicle.board.holders[stop]
    other = None if holder is None or holder is vehicle else holder.number
    _log(vehicle, "visit", target=stop.id, amount=other, expected_demand=stop.expected_demand)
    if vehicle.imposed_decisions.get(stop.id) and vehicle.is_between_customers:  # a what-if change overrules it
        _hand_over([stop], vehicle)
        vehicle.forget_plan()
        _carry_on(vehicle, vehicle.follow_plan())
    elif isinstance(vehicle.errand, errands.Visit) and vehicle.errand.stop is stop:
        vehicle.commit_to(vehicle.errand)
    else:
        vehicle.commit_to(errands.Visit(stop))


def _restock(vehicle: DispatchedVehicle, depot_id: object) -> None:
    depots = vehicle.depots.by_id
    if depot_id is not None and not (isinstance(depot_id, str) and depot_id in depots):
        is_known = isinstance(depot_id, str) and depot_id in vehicle.day.scenario.instance.depot_nodes
        problem = "the design does not open that depot" if is_known else "there is no depot with that id"
        raise ImpossibleError(f"{problem}. Choose one of the depots {some(depots)}.")
    depot = vehicle.home if depot_id is None else depots[str(depot_id)]
    stop = vehicle.stops[0] if vehicle.stops else None
    _log(vehicle, "restock", target=depot.id, expected_demand=stop and stop.expected_demand)
    errand = vehicle.errand
    if stop and vehicle.asks_policy and vehicle.imposed_decisions.get(stop.id) is False:  # a what-if overrules it
        _carry_on(vehicle, vehicle.follow_plan())
    elif isinstance(errand, errands.Restock | errands.StartTrip) and depot in (
        vehicle.depot_of(errand),
        vehicle.destination,
    ):
        vehicle.commit_to(errand)
    elif stop is None and vehicle.later_trips:
        vehicle.commit_to(errands.StartTrip(depot.id))
    else:
        vehicle.comes_to_unload = False
        vehicle.commit_to(errands.Restock(stop or vehicle.next_stop, depot.id))


def _skip(vehicle: DispatchedVehicle, stop: Stop) -> None:
    _log(vehicle, "skip", target=stop.id)
    if vehicle.is_stranded and vehicle.board.holders[stop] is vehicle:
        vehicle.skip(stop)
    else:
        cost, amount, detail = vehicle.board.write_off(stop, "skipped", vehicle.env.now)
        vehicle.log("lost_sale", cost, "penalty", amount=amount, detail=detail, target=stop.id)
    vehicle.answer = "skipped"


def _wait(vehicle: DispatchedVehicle, duration: object) -> None:
    if not isinstance(duration, Real) or isinstance(duration, bool) or not 0 < float(duration) < _LONGEST_WAIT:
        advice = " To end the vehicle's day, use GoHome()." if duration == math.inf else ""
        raise ImpossibleError(
            f"a wait needs a finite duration above 0 and below {_LONGEST_WAIT:g}. Give such a number.{advice}"
        )
    _log(vehicle, "wait", duration=float(duration))
    vehicle.answer = float(duration)


def _reroute(asked: DispatchedVehicle, customers: object, vehicle: DispatchedVehicle) -> None:
    if isinstance(customers, str) or not isinstance(customers, Iterable):
        raise ImpossibleError("its stops are not a list. Give a list of customers' ids.")
    if isinstance(customers, set | frozenset):
        raise ImpossibleError("its stops are a set, which has no order. Give a list of customers' ids.")
    if not vehicle.takes_stops:
        raise ImpossibleError(f"vehicle {vehicle.number} has ended its day, or is on its way home. Choose another.")
    stops = []
    listed = Counter[str]()
    for customer in customers:
        stops.append(_stop_for(vehicle, customer, listed))
        listed[customer] += 1
    _log(asked, "reroute", amount=vehicle.number, inputs=", ".join(stop.id for stop in stops) or None)
    vehicle.board.abandon((stop for stop in vehicle.stops if stop not in stops), is_forced=vehicle.is_stranded)
    _hand_over(stops, vehicle)
    asked.answer = "rerouted"


def _hand_over(stops: list[Stop], vehicle: DispatchedVehicle) -> None:
    """Put stops at the front of a vehicle's list, from wherever they are."""
    for stop in stops:
        vehicle.board.take(stop)
    vehicle.board.assign(stops, vehicle)
    vehicle.stops[:0] = stops


def _vehicle_numbered(
    number: object, asked: DispatchedVehicle, vehicles: Sequence[DispatchedVehicle]
) -> DispatchedVehicle:
    if number is None:
        return asked
    if not isinstance(number, Integral) or not 1 <= int(number) <= len(vehicles):
        raise ImpossibleError(f"there is no such vehicle. Choose a number from 1 to {len(vehicles)}.")
    return vehicles[int(number) - 1]


def _stop_for(vehicle: DispatchedVehicle, customer: Any, listed: Counter[str] | None = None) -> Stop:
    """Return the stop that the vehicle would make at a customer, after those that were `listed` before."""
    stops = _open_stops(vehicle, customer)[listed[customer] if listed else 0 :]
    if not stops:
        raise ImpossibleError(f"customer {customer!r} is listed too often. List each customer once.")
    if not vehicle.may_visit(stops[0].node):
        raise ImpossibleError(
            f"vehicle {vehicle.number} may not visit customer {customer!r}, by allowed_vehicles, the customer's depot "
            "or the depot's radius. Ask state.may_visit(customer) first."
        )
    return stops[0]


def _open_stops(vehicle: DispatchedVehicle, customer: object) -> list[Stop]:
    nodes = vehicle.day.scenario.instance.customer_nodes
    if not isinstance(customer, str):
        raise ImpossibleError(f"a customer's id is text, and {customer!r} is not. Use the ids in state.open_customers.")
    if customer not in nodes:
        hint = suggestion(customer, nodes) or ". Use the ids in state.open_customers."
        raise ImpossibleError(f"there is no customer {customer!r}{hint}")
    stops = vehicle.board.stops_at(customer, vehicle)
    if not stops:
        reason = vehicle.board.why_closed(customer)
        raise ImpossibleError(f"customer {customer!r} {reason}. Choose one of state.open_customers.")
    return stops


def _log(vehicle: DispatchedVehicle, kind: str, **fields: Any) -> None:
    day = vehicle.day
    place = vehicle.place
    common = day.replication, day.env.now, "action", vehicle.number, place.id, place.kind, vehicle.load
    day.log(Event(*common, detail=kind, **fields))
