"""Taking the copies that users' code sees of a running day."""

import math
from collections.abc import Iterable

from des.processes.depots import SimulatedDepot
from des.processes.dispatch.sights import DepotId, DepotState, SeenDisruption, VehicleState
from des.processes.dispatch.vehicle import DispatchedVehicle
from des.processes.traveller import Place
from des.results.events import Event


def vehicle_state(vehicle: DispatchedVehicle) -> VehicleState:
    depot_ids = vehicle.facts.depot_ids

    def id_of(place: Place) -> str:
        return depot_ids[place.id] if place.kind == "depot" else place.id

    trip = tuple([stop.id for stop in vehicle.stops])
    later_trips = tuple([tuple([stop.id for stop in later]) for later in vehicle.later_trips])
    return VehicleState(
        number=vehicle.number,
        place=id_of(vehicle.place),
        at_depot=vehicle.place.kind == "depot" and vehicle.destination is None,
        load=vehicle.load,
        capacity=vehicle.capacity,
        stops=sum(later_trips, trip),
        trip=trip,
        later_trips=later_trips,
        depot=id_of(vehicle.home),
        status=vehicle.status,
        serving=vehicle.serving.id if vehicle.serving else None,
        destination=id_of(vehicle.destination) if vehicle.destination else None,
        free_at=vehicle.free_at,
        is_stranded=vehicle.is_stranded,
        volume=vehicle.room if vehicle.has_volume else math.inf,
        collected=vehicle.hold.collected if vehicle.hold else 0.0,
        distance=vehicle.distance,
        visits=vehicle.visits,
        type=vehicle.terms,
    )


def depot_states(depots: Iterable[SimulatedDepot], now: float) -> dict[str, DepotState]:
    states: dict[str, DepotState] = {}
    for depot in depots:
        reopens = max(now, depot.reopens)
        states[DepotId(depot.id)] = DepotState(
            id=DepotId(depot.id),
            stock=depot.stock.amount,
            queue=depot.queue_length,
            is_open=depot.refusal != "closed",
            reopens=math.inf if depot.is_after_hours(reopens) else reopens,
            closes=depot.closes,
        )
    return states


def disruption_in(event: Event) -> SeenDisruption | None:
    """Return the disruption that begins with an event, if one does."""
    match event.event:
        case "breakdown":
            return SeenDisruption("breakdown", event.vehicle or 0, event.time, event.time + (event.duration or 0.0))
        case "outage":
            subject: str | float = DepotId(event.node)
        case "slow_down":
            subject = event.amount or 1.0
        case _:
            return None
    return SeenDisruption(event.event, subject, event.time, event.time + (event.duration or math.inf))
