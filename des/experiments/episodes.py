"""A day that is stepped from outside, and remembers enough to be run again up to the same decision."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from des.processes.engine import Engine
from des.sampling.streams import uniforms
from scenarios.errors import InputError
from scenarios.model.dispatching import Action

Key = tuple[int, int, int]
"""What a random draw is for: its purpose, its place or vehicle, and its attempt."""

Levels = tuple[float, float, float, float]


class World(NamedTuple):
    """Everything that chance decides on a day.

    Traffic, service times and disruptions come from `seed` and `stream`, except for the draws that are `given`.
    """

    demands: Sequence[float]
    pickups: Sequence[float] | None
    seed: int
    stream: int
    given: Mapping[Key, Levels]


class Episode:
    """One `day` in a `world`, with the `actions` that were taken and the random `draws` that were made so far."""

    def __init__(self, engine: Engine, replication: int, world: World) -> None:
        self.engine = engine
        self.replication = replication
        self.world = world
        self.actions: list[Action | None] = []
        self.draws: dict[Key, Levels] = {}
        self.day = engine.begin(replication, world.demands, pickups=world.pickups, draws=self._draw)

    def _draw(self, purpose: int, index: int, attempt: int = 0) -> Levels:
        world = self.world
        key = purpose, index, attempt
        levels = world.given.get(key) or uniforms(world.seed, world.stream + purpose, self.replication, index, attempt)
        self.draws[key] = levels
        return levels

    def act(self, action: Action | None) -> None:
        """Carry out an action. Raises InputError if it is impossible."""
        self.day.act(action)
        self.actions.append(action)

    def again_in(self, world: World) -> "Episode | None":
        """Take the same actions in another world. Return None unless exactly the same events happen there."""
        other = Episode(self.engine, self.replication, world)
        return other if other._can_take(self.actions) and other.day.events == self.day.events else None

    def _can_take(self, actions: Iterable[Action | None]) -> bool:
        try:
            for action in actions:
                self.act(action)
        except InputError:
            return False
        return True
