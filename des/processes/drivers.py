"""The restocking decision in SimPy, under each policy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from des.itinerary import Itinerary
from des.policies.control import Control
from des.policies.outlook import Outlook
from des.policies.thresholds import paper_controller
from des.processes.stops import Stop
from des.processes.user_errors import call_start_day
from fuzzy.inference import infer_one
from scenarios.errors import InputError
from scenarios.model.instance import TOLERANCE
from scenarios.model.policy import Policy, Situation
from scenarios.model.scenario import Scenario
from scenarios.routes.restocking import CHEAPER

Verdict = tuple[bool, str, float | None, float | None, str | None]
"""Whether to restock, the rule that said so, the preference, the threshold, and a controller's inputs."""

Driver = Callable[[float, float, float, Stop], Verdict]
"""A function that decides from the weight and the volume that are left, the time, and the next stop."""


def driver_for(itinerary: Itinerary) -> Driver:
    """Return the function that applies the itinerary's policy, which may run in place of the scenario's `optimal`."""
    scenario = itinerary.model.scenario
    policy = itinerary.policy
    if itinerary.control:
        return partial(_by_controller, itinerary.control, itinerary.outlook)
    if not isinstance(scenario.policy, str):
        return OwnDriver(scenario.policy)
    if scenario.policy == "paper":
        return _PaperDriver(scenario).decide
    return _reactive if policy == "reactive" else partial(_by_thresholds, policy)


def _reactive(load: float, room: float, time: float, stop: Stop) -> Verdict:
    return False, "reactive", None, None, None


class _PaperDriver:
    def __init__(self, scenario: Scenario) -> None:
        self._rules = tuple(paper_controller(scenario).tables)
        self._threshold = scenario.threshold

    def decide(self, load: float, room: float, time: float, stop: Stop) -> Verdict:
        """Restock if the load is below the expected demand. For a fuzzy demand, ask the fuzzy controller instead."""
        deliverable = stop.usually_deliverable(load, room)
        if not stop.fuzzy:
            return deliverable < stop.expected_demand - TOLERANCE * stop.capacity, "expected", None, None, None
        preference = infer_one(self._rules, (stop.expected_demand / stop.capacity, deliverable / stop.capacity))
        restock = preference < self._threshold and stop.detour_cost < CHEAPER * stop.round_trip_cost
        return restock, "fuzzy", preference, self._threshold, None


def _by_controller(control: Control, outlook: Outlook, load: float, room: float, time: float, stop: Stop) -> Verdict:
    """Restock if the controller's preference for driving on is below the threshold, unless the vehicle is full."""
    deliverable = stop.usually_deliverable(load, room)
    leg = stop.detour_cost, stop.round_trip_cost, stop.depot_distance
    preference, values = control.ask(outlook, stop.row, leg, deliverable)
    restock = preference < control.threshold and deliverable < stop.capacity * (1 - TOLERANCE)
    inputs = " ".join(f"{name}={value:.6g}" for name, value in zip(control.controller.inputs, values, strict=True))
    return restock, "controller", preference, control.threshold, inputs


def _by_thresholds(policy: str, load: float, room: float, time: float, stop: Stop) -> Verdict:
    """Restock below the stop's thresholds. An infinite threshold is logged as a finite one with the same effect."""
    if room < stop.volume_threshold:
        logged = stop.volume_threshold if stop.volume_threshold < math.inf else room
        return True, f"{policy}_by_volume", None, logged, None
    threshold = stop.load_threshold
    logged = max(threshold, 0.0) if threshold < math.inf else max(stop.capacity, load)
    return load < threshold, policy, None, logged, None


@dataclass
class OwnDriver:
    """Asks a user's policy. Each day has a driver of its own, which hands the policy that day's random generator."""

    policy: Policy
    replication: int = 0
    rng: np.random.Generator | None = None
    has_been_asked: bool = False

    def on_day(self, replication: int, rng: np.random.Generator) -> "OwnDriver":
        return OwnDriver(self.policy, replication, rng)

    def __call__(self, load: float, room: float, time: float, stop: Stop) -> Verdict:
        situation = situation_of(load, room, time, stop, self.replication, self.rng)
        if not self.has_been_asked:
            self.has_been_asked = True
            call_start_day(self.policy, situation)
        answer: object = self.policy.should_restock(situation)
        if not isinstance(answer, int | np.integer | np.bool_) or answer not in (0, 1):
            raise InputError(f"The policy's should_restock must return True or False, but it returned {answer!r}.")
        return bool(answer), "custom", None, None, None


def situation_of(
    load: float, room: float, time: float, stop: Stop, replication: int, rng: np.random.Generator | None
) -> Situation:
    return Situation(
        stop.usually_deliverable(load, room),
        time,
        stop.capacity,
        stop.vehicle,
        stop.id,
        stop.expected_demand,
        stop.fuzzy,
        stop.remaining_demand,
        stop.stops_left,
        stop.detour_cost,
        stop.round_trip_cost,
        replication,
        rng,
    )
