"""What a dispatcher sees when it is asked."""

from collections.abc import Mapping
from numbers import Integral

import numpy as np

from des.processes.dispatch.answers import as_action
from des.processes.dispatch.caching import cached_property
from des.processes.dispatch.live_day import LiveDay
from des.processes.dispatch.looking import depot_states, vehicle_state
from des.processes.dispatch.roaming import Position
from des.processes.dispatch.sights import CustomerState, DepotState, SeenDisruption, VehicleState
from des.processes.dispatch.vehicle import DispatchedVehicle
from des.processes.drivers import situation_of
from des.processes.stops import Stop
from des.results.events import Event
from lrpsim_jit import uncompiled
from scenarios.errors import InputError
from scenarios.model.dispatching import Action, GoHome, Restock, Skip, Visit
from scenarios.model.policy import Situation
from scenarios.routes.speeds import leg_duration

_leg_duration = uncompiled(leg_duration)


class State:
    """What can be known at the moment when a vehicle is free to leave a place. It never shows the future.

    Each part is copied from the day when it is first used. A state that is kept stays as it was.

    Attributes:
        time: The time, in the scenario's unit.
        replication: The number of the day.
        reason: Why the dispatcher is asked: `loaded`, `served`, `repaired`, `waited`, `skipped` or `rerouted`.
        decisions_left: How many decisions the day may still have, including this one.
    """

    def __init__(self, live: LiveDay, asked: DispatchedVehicle) -> None:
        self._live = live
        self._asked = asked
        self._speed_periods = live.day.speed_periods
        self.time: float = live.day.env.now
        self.replication = live.day.replication
        self.reason = asked.reason
        self.decisions_left = live.decisions_left

    def _freeze(self) -> None:
        """Copy every part now, because the day is about to go on."""
        for name, member in vars(State).items():
            if isinstance(member, cached_property):
                getattr(self, name)

    def __repr__(self) -> str:
        return f"<State of day {self.replication} at the time {self.time:g}, for vehicle {self._asked.number}>"

    @property
    def rng(self) -> np.random.Generator:
        """The day's own random generator. A dispatcher that draws only from it replays exactly."""
        return self._live.rng

    @cached_property
    def vehicle(self) -> VehicleState:
        """The vehicle that is free to leave."""
        return vehicle_state(self._asked)

    @cached_property
    def vehicles(self) -> tuple[VehicleState, ...]:
        """All vehicles, in the order of their numbers."""
        return tuple(map(vehicle_state, self._live.vehicles))

    @cached_property
    def depots(self) -> Mapping[str, DepotState]:
        """The design's depots, by id."""
        return depot_states(self._live.depots.by_id.values(), self.time)

    @property
    def customers(self) -> Mapping[str, CustomerState]:
        """All customers, by id, with their time windows and the distributions of their orders."""
        return self._live.facts.customers

    @property
    def expected(self) -> Mapping[str, float]:
        """The order that the plan expects, by customer."""
        return self._live.facts.expected

    @property
    def _expected(self) -> list[float]:
        return self._live.facts.expected_by_node

    @cached_property
    def observed(self) -> Mapping[str, float]:
        """The orders that have been seen so far, by customer."""
        return self._by_id(self._observed)

    @cached_property
    def _observed(self) -> dict[int, float]:
        return self._live.board.observed.copy()

    @cached_property
    def observed_pickups(self) -> Mapping[str, float]:
        """The pickups that have been seen so far, by customer."""
        return self._by_id(self._live.board.observed_pickups)

    def _by_id(self, amounts: Mapping[int, float]) -> dict[str, float]:
        ids = self._live.facts.ids
        return {ids[node]: amount for node, amount in amounts.items()}

    @cached_property
    def open_customers(self) -> tuple[str, ...]:
        """The customers that nobody has served or is serving, in the order of their table."""
        ids = self._live.facts.ids
        return tuple(ids[node] for node in sorted(self._skippable))

    @cached_property
    def unassigned(self) -> tuple[str, ...]:
        """The open customers that are on no vehicle's list."""
        return tuple(stop.id for stop in self._live.board.unassigned)

    @cached_property
    def disruptions(self) -> tuple[SeenDisruption, ...]:
        """The breakdowns, outages and slow-downs that have begun."""
        return self._live.disruptions

    @cached_property
    def planned_action(self) -> Action:
        """The action that None stands for."""
        return as_action(self._asked.plan)

    @cached_property
    def asks_policy(self) -> bool:
        """Whether the plan leaves it to the scenario's policy to choose between refilling and driving on."""
        return self._asked.asks_policy

    @cached_property
    def situation(self) -> Situation | None:
        """What a policy would see now, or None unless `asks_policy` is true."""
        vehicle = self._asked
        stop = self._stop_to_decide_on
        if stop is None:
            return None
        return situation_of(vehicle.load, vehicle.room, self.time, stop, self.replication, self.rng)

    @cached_property
    def _stop_to_decide_on(self) -> Stop | None:
        return self._asked.next_stop if self._asked.asks_policy else None

    @cached_property
    def legal_actions(self) -> tuple[Action, ...]:
        """Every possible Visit, Skip and Restock, and GoHome. Wait and Reroute are left out."""
        ids = self._live.facts.ids
        visits = (Visit(ids[node]) for node in sorted(self._visitable))
        return *visits, *map(Skip, self.open_customers), *map(Restock, self._restockable), GoHome()

    @cached_property
    def _skippable(self) -> list[int]:
        return self._live.skippable()

    @cached_property
    def _visitable(self) -> list[int]:
        return self._live.visitable(self._asked) if self._live.day.scenario.access.rules else self._skippable

    @property
    def _restockable(self) -> list[str]:
        return list(self._live.depots.by_id)

    @cached_property
    def cost(self) -> float:
        """The day's cost so far."""
        return self._live.cost

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """The day's events so far. What-if changes are left out, because they may lie in the future."""
        return tuple(event for event in self._live.events if event.event != "what_if")

    @property
    def late_cost(self) -> float:
        """The price of being late for a unit of time. If it is 0, the time windows are meant to be kept."""
        return self._live.day.scenario.operations.late_cost

    @property
    def overtime_cost(self) -> float:
        """The price of a unit of overtime."""
        return self._live.day.scenario.operations.overtime_cost

    @property
    def loading_time(self) -> float:
        """How long a loading takes."""
        return self._live.day.scenario.operations.loading_time

    @cached_property
    def _departures(self) -> list[tuple[Position, float]]:
        """Where and when each vehicle will next be free."""
        return list(map(_departure_of, self._live.vehicles))

    @cached_property
    def _own_departure(self) -> tuple[Position, float]:
        return _departure_of(self._asked)

    def _numbered(self, number: int | None) -> DispatchedVehicle:
        vehicles = self._live.vehicles
        if number is None:
            return self._asked
        if not (type(number) is int or isinstance(number, Integral)) or not 1 <= number <= len(vehicles):
            raise InputError(f"There is no vehicle {number!r}. Give a vehicle's number, from 1 to {len(vehicles)}.")
        return vehicles[number - 1]

    def _departure(self, vehicle: int | None) -> tuple[Position, float]:
        return self._own_departure if vehicle is None else self._departures[self._numbered(vehicle).number - 1]

    def distance_to(self, place: str, vehicle: int | None = None) -> float:
        """Return the distance to a place, from where a vehicle will next be free.

        Args:
            place: The id of a customer or a depot.
            vehicle: A vehicle's number. None is the vehicle that is free now.

        Raises:
            InputError: If there is no such place or vehicle.
        """
        position, _ = self._departure(vehicle)
        return position.way_to(self._live.facts.node_of(place), self._live.day.legs)[0].distance

    def travel_time_to(self, place: str, vehicle: int | None = None) -> float:
        """Return the usual driving time to a place, from where and when a vehicle will next be free.

        Args:
            place: The id of a customer or a depot.
            vehicle: A vehicle's number. None is the vehicle that is free now.

        Raises:
            InputError: If there is no such place or vehicle.
        """
        position, leaving = self._departure(vehicle)
        way, _ = position.way_to(self._live.facts.node_of(place), self._live.day.legs)
        return self._driving_time(way.duration, vehicle, leaving)

    def distance(self, origin: str, destination: str) -> float:
        """Return the distance between two places.

        Args:
            origin: The id of a customer or a depot.
            destination: The id of a customer or a depot.

        Raises:
            InputError: If there is no such place.
        """
        node_of = self._live.facts.node_of
        return self._live.day.legs[node_of(origin), node_of(destination)].distance

    def travel_time(
        self, origin: str, destination: str, vehicle: int | None = None, leaving: float | None = None
    ) -> float:
        """Return the usual driving time between two places, with the speed profile and any slow-down that has begun.

        Args:
            origin: The id of a customer or a depot.
            destination: The id of a customer or a depot.
            vehicle: A vehicle's number. None is the vehicle that is free now.
            leaving: When the drive begins, by default now.

        Raises:
            InputError: If there is no such place or vehicle.
        """
        node_of = self._live.facts.node_of
        base_time = self._live.day.legs[node_of(origin), node_of(destination)].duration
        return self._driving_time(base_time, vehicle, self.time if leaving is None else leaving)

    def _driving_time(self, base_time: float, vehicle: int | None, leaving: float) -> float:
        base_time *= self._numbered(vehicle).pace
        return _leg_duration(self._speed_periods, leaving, base_time) if self._speed_periods else base_time

    def may_visit(self, customer: str, vehicle: int | None = None) -> bool:
        """Tell whether the access restrictions allow a vehicle to visit a customer.

        Args:
            customer: The customer's id.
            vehicle: A vehicle's number. None is the vehicle that is free now.

        Raises:
            InputError: If there is no such customer or vehicle.
        """
        return self._numbered(vehicle).may_visit(self._live.facts.customer_node(customer))

    def is_split(self, customer: str) -> bool:
        """Tell whether a customer gets a split delivery, so that the plan has several stops there.

        Args:
            customer: The customer's id.
        """
        return customer in self._live.facts.split_customers

    def lost_sale_cost(self, customer: str) -> float:
        """Return the price of losing a customer's expected order and pickup.

        Args:
            customer: The customer's id.

        Raises:
            InputError: If there is no such customer.
        """
        node = self._live.facts.customer_node(customer)
        amount = self.expected[customer] + self._live.day.scenario.ordering.expected_pickups[node]
        return float(self._live.day.lost_sales.cost(node, amount))


def _departure_of(vehicle: DispatchedVehicle) -> tuple[Position, float]:
    return Position(vehicle.serving.node) if vehicle.serving else vehicle.position, vehicle.free_at
