"""The cheapest ng-routes (Baldacci, Mingozzi and Roberti 2011), by dynamic programming over the load.

Such a route may come back to a stop, but only after it has left that stop's neighbourhood. So every true route is one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, kernel, record

NEIGHBOURS = 7
"""That a stop remembers, besides itself."""
_MEMORIES = 1 << NEIGHBOURS
_NONE = -1

# A path from the depot to `stop`. `memory` has a bit for each of that stop's neighbours that it must not enter.
LABEL = record("stop memory parent", "cost", "i4")


class Neighbourhoods(NamedTuple):
    """`near[stop]` are its neighbours, and `bits[stop, other]` is the bit for one of those, or 0."""

    near: Array
    bits: Array


class Priced(NamedTuple):
    """By last stop: the best route's label in `ends`, and its cost in `totals`.

    No route costs less than `rate` for each unit of its weight, and that is at most 0.
    """

    labels: Array
    ends: Array
    totals: Array
    rate: float

    def routes(self, below: float) -> Iterator[tuple[int, ...]]:
        """Those that cost less than that, the cheapest first."""
        parents, stops = self.labels["parent"], self.labels["stop"]
        for last in np.argsort(self.totals, kind="stable")[: np.count_nonzero(self.totals < below)]:
            route, label = [], self.ends[last]
            while label != _NONE:
                route.append(int(stops[label]))
                label = parents[label]
            yield tuple(route[::-1])


def neighbourhoods(costs: Array) -> Neighbourhoods:
    """From the costs between stops, which are infinite from each to itself."""
    count = min(NEIGHBOURS, len(costs) - 1)
    order = np.argsort(costs + costs.T, axis=1, kind="stable")
    near = order[order != np.arange(len(costs))[:, None]].reshape(len(costs), -1)[:, :count]
    bits = np.zeros(costs.shape, np.int64)
    np.put_along_axis(bits, near, 1 << np.arange(count), axis=1)
    return Neighbourhoods(np.ascontiguousarray(near), bits)


def cheapest_routes(costs: Array, weights: Array, room: int, hoods: Neighbourhoods, arcs: int) -> Priced:
    """Only the cheapest `arcs` into each stop are tried. So the result proves something only if those are all."""
    n, costs_to = len(weights), np.ascontiguousarray(costs.T)
    origins = np.ascontiguousarray(np.argsort(costs_to[:n, :n], axis=1)[:, :arcs])
    return Priced(*_label(costs_to, origins, weights, room, hoods))


@kernel
def _label(
    costs_to: Array, origins: Array, weights: Array, room: int, hoods: Neighbourhoods
) -> tuple[Array, Array, Array, float]:
    """Labels are made in the order of load and stop. Those of one pair lie from `first[pair]` to `first[pair + 1]`."""
    n, count, rate = len(weights), 0, 0.0
    labels = np.empty(16 * n + _MEMORIES, LABEL)
    first, cheapest = np.zeros((room + 1) * n + 1, np.int64), np.full((room + 1) * n, np.inf)
    at_load = np.full(room + 1, np.inf)  # the cheapest label
    known = np.full((n, _MEMORIES), np.inf)  # the cheapest label so far, by stop and memory
    offers, parents = np.full(_MEMORIES, np.inf), np.zeros(_MEMORIES, np.int64)
    ends, totals = np.full(n, _NONE), np.full(n, np.inf)
    for load in range(1, room + 1):
        for stop in range(n):
            pair, before, highest = load * n + stop, load - weights[stop], -1
            if before == 0:
                offers[0], parents[0], highest = costs_to[stop, n], _NONE, 0
            for k in range(origins.shape[1] if before > 0 else 0):
                origin = origins[stop, k]
                source, leg = before * n + origin, costs_to[stop, origin]
                useless = min(known[stop, 0], offers[0])
                if at_load[before] + leg >= useless:
                    break
                if cheapest[source] + leg >= useless:
                    continue
                for index in range(first[source], first[source + 1]):
                    if not labels[index].memory & hoods.bits[origin, stop]:
                        memory = _remembered(hoods, labels[index].memory, origin, stop)
                        if labels[index].cost + leg < min(offers[memory], known[stop, memory]):
                            offers[memory], parents[memory] = labels[index].cost + leg, index
                            highest = max(highest, memory)
            if count + _MEMORIES > len(labels):
                labels = _doubled(labels)
            for memory in range(highest + 1):
                cost, offers[memory] = offers[memory], np.inf
                if cost < known[stop, memory]:
                    label = labels[count]
                    label.stop, label.memory, label.parent, label.cost = stop, memory, parents[memory], cost
                    _dominate(known[stop], memory, cost)
                    cheapest[pair], total = min(cheapest[pair], cost), cost + costs_to[n, stop]
                    if total < totals[stop]:
                        ends[stop], totals[stop] = count, total
                    count, rate = count + 1, min(rate, total / load)
            first[pair + 1], at_load[load] = count, min(at_load[load], cheapest[pair])
    return labels, ends, totals, rate


@inner
def _remembered(hoods: Neighbourhoods, memory: int, origin: int, stop: int) -> int:
    """What a path still remembers after it has gone on to `stop`."""
    kept, place = hoods.bits[stop, origin], 0
    while memory:
        if memory & 1:
            kept |= hoods.bits[stop, hoods.near[origin, place]]
        memory, place = memory >> 1, place + 1
    return kept


@inner
def _dominate(known: Array, memory: int, cost: float) -> None:
    """A later label is of no use if it costs no less and remembers all of this."""
    larger = memory
    while larger < _MEMORIES:
        known[larger] = min(known[larger], cost)
        larger = (larger + 1) | memory


@kernel
def _doubled(labels: Array) -> Array:
    more = np.empty(2 * len(labels), LABEL)
    for index in range(len(labels)):
        more[index] = labels[index]
    return more
