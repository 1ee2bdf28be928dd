"""What all the processes of one day share."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import simpy

from des.processes.changes import Changes, Disruption
from des.processes.drivers import Driver, OwnDriver
from des.processes.stops import Legs
from des.results.events import Event
from des.sampling.streams import Purpose, uniforms
from lrpsim_jit import uncompiled
from scenarios.model.scenario import Scenario
from scenarios.routes.lost_sales import LostSales
from scenarios.routes.speeds import base_time_of, leg_duration

Process = Generator[simpy.Event, Any, Any]

Draws = Callable[[Purpose, int, int], tuple[float, float, float, float]]
"""A function that gives four uniform random numbers for a purpose, a place or vehicle, and an attempt."""

_USERS = ("policy", "dispatcher", "process")

_leg_duration = uncompiled(leg_duration)
_base_time_of = uncompiled(base_time_of)


@dataclass(slots=True)
class SimulatedDay:
    """One replication in SimPy. A decision must not depend on `demands` that no vehicle has seen yet.

    Without operating rules it is the paper's day, on which vehicles start full and never meet.
    """

    env: simpy.Environment
    scenario: Scenario
    stream: int
    replication: int
    demands: Sequence[float]
    legs: Legs
    driver: Driver
    lost_sales: LostSales
    log: Callable[[Event], None]
    has_operating_rules: bool
    changes: Changes
    start: float = 0.0
    pickups: Sequence[float] = ()
    """By customer, or empty if the scenario has none. They are as hidden as the `demands`."""
    unloading_driver: Driver | None = None
    looks_ahead: bool = False
    """Whether the policy may consider more than the next stop."""
    collects_only: bool = False
    speed_periods: Sequence[Sequence[float]] = ()
    """The speed profile, or empty if the speed never changes."""
    draws: Draws | None = None
    """The source of the day's traffic and disruptions, if it is not the scenario's seed."""

    def __post_init__(self) -> None:
        if isinstance(self.driver, OwnDriver):
            self.driver = self.driver.on_day(self.replication, self.generator("policy"))
            self.unloading_driver = self.unloading_driver and self.driver

    def generator(self, user: str, number: int = 0) -> np.random.Generator:
        """Return a new random generator for a user's policy, dispatcher or process. It belongs to this day."""
        address = self.stream, self.replication, _USERS.index(user), number
        return np.random.default_rng(np.random.SeedSequence(self.scenario.seed, spawn_key=address))

    def driving_time(self, base_time: float) -> float:
        """Return how long a drive takes that begins now, if it takes `base_time` without the speed profile."""
        return _leg_duration(self.speed_periods, self.env.now, base_time) if self.speed_periods else base_time

    def base_time(self, driving_time: float) -> float:
        """Return the base time of a drive that begins now, and takes so long under the speed profile."""
        return _base_time_of(self.speed_periods, self.env.now, driving_time) if self.speed_periods else driving_time

    def draw(self, purpose: Purpose, index: int, attempt: int = 0) -> tuple[float, float, float, float]:
        """Return this day's four uniform random numbers for a purpose and a place or vehicle."""
        if self.draws:
            return self.draws(purpose, index, attempt)
        return uniforms(self.scenario.seed, self.stream + purpose, self.replication, index, attempt)

    def random_disruptions(
        self, purpose: Purpose, index: int, probability: float, mean_duration: float, earliest: float, horizon: float
    ) -> list[Disruption]:
        """Draw no disruption, or one that starts uniformly within the horizon and lasts an exponential time."""
        chance, start, length, _ = self.draw(purpose, index)
        if chance < probability:
            return [Disruption(earliest + start * horizon, -mean_duration * math.log(length))]
        return []
