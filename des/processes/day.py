"""What all the processes of one day share."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any

import simpy

from des.processes.changes import Changes, Mishap
from des.processes.drivers import Driver
from des.processes.stops import Legs
from des.results.events import Event
from des.sampling.streams import Purpose, uniforms
from scenarios.model.scenario import Scenario

Process = Generator[simpy.Event, Any, Any]


@dataclass(slots=True)
class Day:
    """`demands` must be looked at only on arrival. `operated` is the itinerary's."""

    env: simpy.Environment
    scenario: Scenario
    stream: int
    replication: int
    demands: Sequence[float]
    legs: Legs
    driver: Driver
    log: Callable[[Event], None]
    operated: bool
    changes: Changes
    begins: float = 0.0

    def draw(self, purpose: Purpose, index: int, attempt: int = 0) -> tuple[float, float, float, float]:
        return uniforms(self.scenario.seed, self.stream + purpose, self.replication, index, attempt)

    def mishaps(
        self, purpose: Purpose, index: int, probability: float, mean: float, morning: float, horizon: float
    ) -> list[Mishap]:
        """With that probability, one that starts uniformly within the horizon and lasts an exponential time."""
        if probability:
            chance, start, length, _ = self.draw(purpose, index)
            if chance < probability:
                return [Mishap(morning + start * horizon, -mean * math.log(length))]
        return []
