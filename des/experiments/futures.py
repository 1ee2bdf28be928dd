"""Fresh futures for a day that has begun: what has been seen stays, and the rest is drawn given what has been seen.

A vehicle that is still on the road has shown that its drive takes at least so long, and a breakdown that has not come
yet can only come later. Such draws are repeated until the day so far, run again with them, has the same events.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from des.experiments.episodes import Episode, Key, Levels, World
from des.sampling.demands import sample
from des.sampling.streams import Purpose, Stream
from lrpsim_jit import Array
from scenarios.errors import InputError

_MOST_WORLDS = 200
_MOST_DRAWS = 1_000_000
_FIRST_CANDIDATES = 16  # days, among which an order is looked for
_MOST_CANDIDATES = 2**16
_VERY_LONG: Levels = (1 - 1e-12, 0.5, 0.5, 0.5)
_NO_DISRUPTION: Levels = (1.0, 0.5, 0.5, 0.5)


@dataclass
class _Undecided:
    """A draw whose outcome is still to come. It agrees with the past if its level number `part` is high enough.

    The level is known to be too low up to `too_low`, and high enough from `enough` on. A draw whose first level is
    at least `probability` has no effect at all.
    """

    part: int
    probability: float = 1.0
    too_low: float = 0.0
    enough: float = 1.0


class Futures:
    """The futures of an episode at its present decision. Raises InputError if they cannot be drawn."""

    def __init__(self, episode: Episode) -> None:
        self._episode = episode
        self._model = episode.engine.itinerary.model
        self._scenario = self._model.scenario
        seen = episode.day.observed
        self._unseen = np.array([node for node in range(len(self._scenario.nominal)) if node not in seen], np.int64)
        if reason := self._obstacle():
            raise InputError(f"This day cannot be forked, because {reason}")

    def _obstacle(self) -> str | None:
        scenario = self._scenario
        if scenario.processes:
            return (
                "lrpsim cannot tell what your processes have already drawn, so a fork could know the real future. "
                "Remove processes, or state the disruptions in the section operations."
            )
        has_seen_orders = len(self._unseen) < len(scenario.nominal) or scenario.skip_without_order
        if not (scenario.ordering.is_uncertain and has_seen_orders and len(self._unseen)):
            return None
        problem = "the orders that have been seen say something about the others, and lrpsim cannot draw those"
        if scenario.demand_model is not None:
            return f"{problem} from demand_model. Give each customer a distribution of its own instead."
        if scenario.correlation:
            return f"{problem} under the setting correlation. Set correlation = 0."
        if scenario.ordering.common_part:
            return f"{problem} from the joint model of the order history. Set history_model = independent."
        return None

    def draw(self, seed: int) -> Episode:
        """Return the episode so far, in a world with a fresh future. The same seed gives the same future."""
        episode = self._episode
        rng = np.random.default_rng([seed, episode.replication])
        for _ in range(_MOST_WORLDS):
            world_seed = int(rng.integers(2**63))
            demands, pickups = self._orders(world_seed)
            given = episode.draws | {key: self._redrawn(key, world_seed) for key in self._undecided}
            if fork := episode.again_in(World(demands, pickups, world_seed, int(Stream.WEIGHING), given)):
                return fork
        raise InputError(
            f"This day cannot be forked, because none of {_MOST_WORLDS} fresh futures agrees with the day so far. If "
            "the scenario has your own policy, make sure that it decides in the same way when a day is run again."
        )

    def _orders(self, seed: int) -> tuple[list[float], list[float] | None]:
        """Draw the demands and the pickups that have not been seen."""
        world = self._episode.world
        orders = np.array([world.demands, *([world.pickups] if world.pickups else [])])
        pending = self._unseen
        # A customer who is not known to have no order is known to have one.
        must_order = self._scenario.skip_without_order
        first = 0
        while len(pending):
            if first > _MOST_CANDIDATES:
                customer = self._scenario.instance.customers[pending[0]].id
                raise InputError(
                    f"This day cannot be forked, because customer {customer!r} is known to have ordered, and orders "
                    "too rarely for such an order to be drawn. Fork the day after that customer's visit."
                )
            count = max(_FIRST_CANDIDATES, first) if must_order else 1
            candidates = self._candidates(seed, first, count)[:, pending]
            is_usable = (candidates.sum(axis=0) > 0) | (not must_order)
            orders[:, pending] = candidates[:, np.arange(len(pending)), is_usable.argmax(axis=1)]
            pending = pending[~is_usable.any(axis=1)]
            first += count
        return orders[0].tolist(), orders[1].tolist() if world.pickups else None

    def _candidates(self, seed: int, first: int, count: int) -> Array:
        """Return fresh amounts by kind (demands, and then any pickups), customer and day."""
        stream = int(Stream.WEIGHING)
        amounts = [sample(self._model.sampler._replace(seed=seed), stream, first, count)]
        if self._episode.world.pickups:
            sampler = self._model.mirror.sampler._replace(seed=seed)
            amounts.append(sample(sampler, stream + Purpose.PICKUP, first, count))
        return np.array(amounts)

    @cached_property
    def _undecided(self) -> dict[Key, _Undecided]:
        """The draws that have been made, but whose outcome nobody has seen yet."""
        return {key: draw for key, draw, never in self._suspects() if self._agrees(key, never)}

    def _suspects(self) -> Iterator[tuple[Key, _Undecided, Levels]]:
        """Yield the draws that may be undecided, each with the levels under which its outcome would never come."""
        rules = self._scenario.operations
        probabilities = {Purpose.BREAKDOWN: rules.breakdown_probability, Purpose.OUTAGE: rules.outage_probability}
        variations = {Purpose.TRAVEL: rules.travel_variation, Purpose.SERVICE: rules.service_variation}
        busy = self._places_of_vehicles() if any(variations.values()) else set()
        for key in self._episode.draws:
            purpose = Purpose(key[0])
            if purpose in probabilities:
                yield key, _Undecided(1, probabilities[purpose]), _NO_DISRUPTION
            elif variations.get(purpose) and key[1] in busy:
                yield key, _Undecided(0), _VERY_LONG

    def _places_of_vehicles(self) -> set[int]:
        """Return the nodes at both ends of each vehicle's road. The times of other places are past, or not drawn."""
        instance = self._scenario.instance
        ids = {id_ for vehicle in self._episode.day.state.vehicles for id_ in (vehicle.place, vehicle.destination)}
        return {nodes[id_] for nodes in (instance.customer_nodes, instance.depot_nodes) for id_ in ids if id_ in nodes}

    def _agrees(self, key: Key, levels: Levels) -> bool:
        """Tell whether the day so far would have been the same with other levels for one draw."""
        episode = self._episode
        return episode.again_in(episode.world._replace(given=episode.draws | {key: levels})) is not None

    def _redrawn(self, key: Key, seed: int) -> Levels:
        """Draw new levels until they agree with the past."""
        draw = self._undecided[key]
        rng = np.random.default_rng([seed, *key])
        for _ in range(_MOST_DRAWS):
            first, second, third, fourth = rng.uniform(1e-12, 1 - 1e-12, 4).tolist()
            levels = first, second, third, fourth
            level = levels[draw.part]
            if first >= draw.probability or level >= draw.enough:
                return levels
            if level > draw.too_low:
                if self._agrees(key, levels):
                    draw.enough = level
                    return levels
                draw.too_low = level
        return self._episode.draws[key]  # hardly any other levels are left
