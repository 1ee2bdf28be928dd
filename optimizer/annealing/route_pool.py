"""The pool of good routes that set partitioning recombines."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner
from optimizer.annealing.partition import Column
from optimizer.annealing.state import NONE, State, copy_stops, route_cost
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import mix

# `score` is the cost of the best solution that the route was seen in.
_ENTRY = np.dtype([("key", "u8"), ("cost", "f8"), ("score", "f8"), ("start", "i4"), ("length", "i4")])
_USED = np.dtype([("entries", "i8"), ("nodes", "i8")])


class RouteTable(NamedTuple):
    """One run's routes, in a hash table by depot and set of customers.

    `used` has one record, which says how many of the `entries` and of the `nodes` are taken.
    """

    entries: Array
    nodes: Array
    used: Array


def new_route_table(wanted: bool) -> RouteTable:
    slots = 1 << 15 if wanted else 0
    return RouteTable(np.zeros(slots, _ENTRY), np.empty(8 * slots, np.int32), np.zeros(1, _USED))


@inner
def pool_routes(arrays: Arrays, state: State, table: RouteTable, score: float) -> None:
    """Keep the present routes that fit a vehicle, each in the cheapest order seen, for as long as there is room."""
    for index in range(state.tally[0].slots):
        route = state.routes[index]
        if route.stops == 0 or route.load > arrays.capacity:
            continue
        key = mix(np.uint64(route.depot + 1))
        node = route.first
        while node != NONE:
            key = key ^ mix(np.uint64(node + 1))
            node = state.nodes[node].next
        start = claim(table, key, route.stops + 1, route_cost(arrays, route), score)
        if start != NONE:
            table.nodes[start] = route.depot
            copy_stops(state, index, table.nodes[start + 1 :])


@inner
def claim(table: RouteTable, key: np.uint64, length: int, cost: float, score: float) -> int:
    """Return where to write a route's nodes, or NONE if the table is full or has the route in a cheaper order."""
    slot = np.int64(key >> np.uint64(1)) % len(table.entries)
    while table.entries[slot].length and table.entries[slot].key != key:
        slot = (slot + 1) % len(table.entries)
    entry = table.entries[slot]
    if not entry.length:
        used = table.used[0]
        if used.entries > 0.8 * len(table.entries) or used.nodes + length > len(table.nodes):
            return NONE
        entry.key = key
        entry.cost = np.inf
        entry.score = np.inf
        entry.start = used.nodes
        entry.length = length
        used.entries += 1
        used.nodes += length
    entry.score = min(entry.score, score)
    if cost >= entry.cost:
        return NONE
    entry.cost = cost
    return entry.start


class RoutePool:
    """The routes of many runs."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._routes: dict[int, tuple[float, Column]] = {}

    def add(self, table: RouteTable) -> None:
        """Add the table's routes with the best scores. A known route keeps its cheapest order and its best score."""
        entries = table.entries[table.entries["length"] > 0]
        best_first = np.argsort(entries["score"], kind="stable")
        for key, cost, score, start, length in entries[best_first[: self.size]].tolist():
            known_score, column = self._routes.get(key, (np.inf, None))
            if column is None or cost < column.cost:
                column = Column(table.nodes[start : start + length].copy(), cost)
            self._routes[key] = min(score, known_score), column

    def columns(self) -> list[Column]:
        """Return the routes that were seen in the best solutions, and drop the others for good."""
        self._routes = dict(sorted(self._routes.items(), key=lambda item: item[1][0])[: self.size])
        return [column for _, column in self._routes.values()]
