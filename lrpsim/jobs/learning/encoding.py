"""States and actions as the numbers that a learning agent works with."""

from collections.abc import Iterable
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
        self._always_possible = np.ones(2, np.int8)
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
        return np.minimum(np.array(self._features(state), np.float32), _LARGEST), self._always_possible.copy()

    def _features(self, state: State) -> list[float]:
        vehicle = state.vehicle
        capacity = vehicle.capacity
        expected = state.expected
        observed = state.observed
        expected_so_far = sum(map(expected.__getitem__, observed))
        next_stop = vehicle.trip[0] if vehicle.trip else None
        situation = state.situation
        usual_cost = 2 * self._usual_distance * (vehicle.type.distance_cost or 1.0)
        return [
            vehicle.load / capacity,
            expected[next_stop] / capacity if next_stop else 0.0,
            state.customers[next_stop].demand.std / capacity if next_stop else 0.0,
            sum(map(expected.__getitem__, vehicle.trip)) / capacity,
            len(vehicle.trip) / _STOPS,
            max(-LARGEST, situation.detour_cost / usual_cost) if situation else 0.0,
            situation.round_trip_cost / usual_cost if situation else 0.0,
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
        self._always_possible = np.ones(len(self._actions), np.int8)
        self._always_possible[: 2 * len(self._ids)] = 0
        self._expected = scenario.ordering.expected.astype(np.float32)
        self._ranks = (1 / np.arange(1, 1 + len(self._ids))).astype(np.float32)
        self._distance_rows: dict[int, Array] = {}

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
        vehicle = state.vehicle
        capacity = vehicle.capacity
        count = len(self._ids)
        node_of = self._instance.customer_nodes.__getitem__
        mask = self._always_possible.copy()
        can_skip = mask[count : 2 * count]
        can_skip.put(_indices(state._skippable), 1)
        mask.put(_indices(state._visitable), 1)
        turns = np.zeros(count, np.float32)
        turns.put(_indices(map(node_of, dict.fromkeys(vehicle.stops))), self._ranks)
        demands = self._expected.copy()
        demands.put(_indices(map(node_of, state.observed)), np.fromiter(state.observed.values(), np.float32))
        demands /= capacity
        of_depots: list[float] = []
        for depot in state.depots.values():
            of_depots += depot.is_open * min(1.0, depot.stock / capacity), depot.queue
        parts = self._features(state), can_skip, turns, demands, self._distances_from(vehicle), of_depots
        return np.minimum(np.concatenate(parts, dtype=np.float32), _LARGEST), mask

    def _distances_from(self, vehicle: VehicleState) -> Array:
        instance = self._instance
        node = (instance.depot_nodes if isinstance(vehicle.place, DepotId) else instance.customer_nodes)[vehicle.place]
        if node not in self._distance_rows:
            row = instance.distance(np.array([node]), self._customers) / self._usual_distance
            self._distance_rows[node] = row.astype(np.float32)
        return self._distance_rows[node]


def _indices(nodes: Iterable[int]) -> Array:
    return np.fromiter(nodes, np.intp)
