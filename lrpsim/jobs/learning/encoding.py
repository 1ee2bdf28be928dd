"""States and actions as the numbers that a learning agent works with."""

from array import array
from functools import cached_property
from operator import index
from typing import Any

import numpy as np

from des.processes.dispatch.sights import DepotId, VehicleState
from des.processes.dispatch.state import State
from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.dispatching import Action, GoHome, Restock, Skip, Visit, Wait
from scenarios.model.scenario import Scenario

FEATURES = (
    *("load", "next_demand", "next_spread", "remaining_demand", "stops_left"),
    *("detour_cost", "round_trip_cost", "time", "demand_level", "collected"),
)
LARGEST = 100.0
"""No number of an observation is further from 0."""

_LARGEST = np.float32(LARGEST)
_STOPS = 10  # the unit in which stops are counted
_DRIVES = 10  # usual drives make the unit of time


def whole_number(subject: str, value: Any, end: int) -> int:
    """Return a value, such as a NumPy integer, as an int. Raises InputError unless it is at least 0 and below `end`."""
    try:
        number = index(value)
    except TypeError:
        number = -1
    if not 0 <= number < end:
        raise InputError(f"{subject} must be a whole number from 0 to {end - 1:,}, but it is {value!r}.")
    return number


class RestockingEncoding:
    """Two actions after each customer: 0 drives on to the next stop, and 1 refills first."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        instance = self._instance = scenario.instance
        self._depot_ids = [depot.id for depot in design.depots]
        homes = np.array([instance.depot_nodes[id_] for id_ in self._depot_ids])[:, None]
        self._customers = np.arange(len(instance.customers))
        self._usual_distance = float(instance.distance(homes, self._customers).min(axis=0).mean()) or 1.0
        self._usual_time = float(scenario.timing.travel_time(homes, self._customers).min(axis=0).mean()) or 1.0

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What each number of an observation is."""
        return FEATURES

    @cached_property
    def meanings(self) -> tuple[Action | str, ...]:
        """What each action's number stands for."""
        return "drive on", Restock()

    def check_fits(self, state: State) -> None:
        """Raise InputError if the numbers would mean something else on this day. These two mean the same everywhere."""

    def is_asked(self, state: State) -> bool:
        """Tell whether the agent makes this decision. The others follow the plan."""
        return state.asks_policy

    def action(self, number: int, state: State) -> Action:
        return Restock() if number else Visit(state.vehicle.stops[0])

    def number(self, action: Action) -> int:
        """Return the number of a planned action."""
        return int(isinstance(action, Restock))

    def view(self, state: State) -> tuple[Array, Array]:
        """Return the observation, and the mask with a 1 for each action that is possible."""
        return np.minimum(np.array(self._features(state), np.float32), _LARGEST), np.ones(2, np.int8)

    def _features(self, state: State) -> list[float]:
        vehicle = state.vehicle
        capacity = vehicle.capacity
        expected = state.expected
        observed = state._observed
        expected_so_far = sum(map(state._expected.__getitem__, observed))
        next_stop = vehicle.trip[0] if vehicle.trip else None
        decision = state._stop_to_decide_on
        usual_cost = 2 * self._usual_distance * (vehicle.type.distance_cost or 1.0)
        return [
            vehicle.load / capacity,
            expected[next_stop] / capacity if next_stop else 0.0,
            state.customers[next_stop].demand.std / capacity if next_stop else 0.0,
            sum(map(expected.__getitem__, vehicle.trip)) / capacity,
            len(vehicle.trip) / _STOPS,
            max(-LARGEST, decision.detour_cost / usual_cost) if decision else 0.0,
            decision.round_trip_cost / usual_cost if decision else 0.0,
            state.time / (_DRIVES * self._usual_time),
            sum(observed.values()) / expected_so_far if expected_so_far else 1.0,
            vehicle.collected / capacity,
        ]


class FullEncoding(RestockingEncoding):
    """Every decision, with a visit and a skip for each customer, a refill for each depot, a wait and going home.

    A wait lasts `wait`, or else as long as a usual drive from a depot to a customer.
    """

    def __init__(self, scenario: Scenario, design: Design, wait: float | None) -> None:
        super().__init__(scenario, design)
        self._ids = list(self._instance.customer_nodes)
        self._actions: tuple[Action, ...] = (
            *map(Visit, self._ids),
            *map(Skip, self._ids),
            Restock(),
            *map(Restock, self._depot_ids),
            Wait(wait or self._usual_time),
            GoHome(),
        )
        self._numbers = {action: number for number, action in enumerate(self._actions)}
        self._always_possible = bytes(not isinstance(action, Visit | Skip) for action in self._actions)
        self._zeros = array("f", [0.0] * len(self._ids))
        self._expected = scenario.ordering.expected
        self._demand_rows: dict[float, array[float]] = {}
        self._distance_rows: dict[int, array[float]] = {}

    @cached_property
    def names(self) -> tuple[str, ...]:
        of_customers = (f"{name}[{id_}]" for name in ("is_open", "turn", "demand", "distance") for id_ in self._ids)
        of_depots = (f"{name}[{id_}]" for id_ in self._depot_ids for name in ("can_load", "queue"))
        return *FEATURES, *of_customers, *of_depots

    @cached_property
    def meanings(self) -> tuple[Action | str, ...]:
        return self._actions

    def check_fits(self, state: State) -> None:
        if list(state.depots) != self._depot_ids or list(state.expected) != self._ids:
            raise InputError(
                "Its environment has other customers or other open depots, so its actions would mean something else "
                'here. Train an agent for this design, or train one with actions="restock".'
            )

    def is_asked(self, state: State) -> bool:
        return True

    def action(self, number: int, state: State) -> Action:
        return self._actions[number]

    def number(self, action: Action) -> int:
        return self._numbers[action]

    def view(self, state: State) -> tuple[Array, Array]:
        # On so few numbers, Python's own arrays are faster than NumPy's.
        vehicle = state.vehicle
        capacity = vehicle.capacity
        count = len(self._ids)
        nodes = self._instance.customer_nodes
        mask = bytearray(self._always_possible)
        is_open = self._zeros[:]
        for node in state._visitable:
            mask[node] = 1
        for node in state._skippable:
            mask[count + node] = 1
            is_open[node] = 1.0
        turns = self._zeros[:]
        for turn, customer in enumerate(dict.fromkeys(vehicle.stops), 1):
            turns[nodes[customer]] = 1 / turn
        demands = self._expected_demands(capacity)[:]
        for node, demand in state._observed.items():
            demands[node] = demand / capacity
        numbers = array("f", self._features(state))
        for of_customers in (is_open, turns, demands, self._distances_from(vehicle)):
            numbers += of_customers
        for depot in state.depots.values():
            numbers.append(depot.is_open * min(1.0, depot.stock / capacity))
            numbers.append(depot.queue)
        return np.minimum(np.frombuffer(numbers, np.float32), _LARGEST), np.frombuffer(mask, np.int8)

    def _expected_demands(self, capacity: float) -> "array[float]":
        if capacity not in self._demand_rows:
            self._demand_rows[capacity] = array("f", self._expected / capacity)
        return self._demand_rows[capacity]

    def _distances_from(self, vehicle: VehicleState) -> "array[float]":
        instance = self._instance
        node = (instance.depot_nodes if isinstance(vehicle.place, DepotId) else instance.customer_nodes)[vehicle.place]
        if node not in self._distance_rows:
            row = instance.distance(np.array([node]), self._customers) / self._usual_distance
            self._distance_rows[node] = array("f", row)
        return self._distance_rows[node]
