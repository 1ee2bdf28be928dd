"""The linear program's rows. Each counts arcs and sizes, so pricing only ever sees other costs on its arcs."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.bounding.relaxation import Relaxation

_ROUNDING = 1e-9


class Row(NamedTuple):
    """Routes from the `bases` count with the `values` of their `arcs`, and each depot's sizes with `sizes`.

    The sum is at least `least`. An arc's number is its place in a base's costs. The `name` says all that.
    """

    name: Hashable
    arcs: Array
    values: Array
    bases: Array
    sizes: Array
    least: float

    def negated(self) -> "Row":
        return self._replace(values=-self.values, sizes=-self.sizes, least=-self.least)


class Rows:
    def __init__(self, problem: Relaxation) -> None:
        self._problem, self._homes, self._n = problem, problem.homes, problem.stops
        self._arcs = np.arange((self._n + 1) ** 2).reshape(self._n + 1, -1)
        self._everywhere = np.ones(len(problem.bases), bool)

    def visits(self, stop: int, depot: int | None = None) -> Row:
        """At least 1. The stop after the last is the depot, so its visits count routes."""
        bases = self._everywhere if depot is None else self._homes == depot
        return self._row(("visits", stop, depot), self._arcs[:, stop], 1.0, bases, 1.0)

    def edge(self, first: int, second: int) -> Row:
        arcs = self._arcs[[first, second], [second, first]]
        return self._row(("edge", first, second), arcs, 1.0, self._everywhere, 1.0)

    def link(self, stop: int, depot: int) -> Row:
        """A depot serves a stop no further than it is open."""
        row = self.visits(stop, depot).negated()
        row.sizes[depot] = 1
        return row._replace(name=("link", stop, depot), least=0.0)

    def capacity_cut(self, inside: Array) -> Row:
        """A set of stops is entered by as many routes as its demand takes."""
        arcs = self._arcs[np.ix_(np.r_[~inside, True], np.r_[inside, False])].ravel()
        needed = routes_for(float(self._problem.demands[inside].sum()), self._problem.capacity)
        return self._row(("cut", inside.tobytes()), arcs, 1.0, self._everywhere, needed)

    def lasting(self) -> Iterator[Row]:
        """Those that the program always has, besides that each stop has one visit and each depot one size."""
        problem, n, unit = self._problem, self._n, self._problem.capacity or 1.0
        yield self.capacity_cut(np.ones(n, bool))._replace(name="routes")
        yield self._of_sizes("room", problem.sizes / unit, problem.total / unit)
        held = np.cumsum(np.sort(problem.sizes.max(axis=1))[::-1])
        fewest = max(problem.fewest, int(np.searchsorted(held, problem.total)) + 1)
        yield self._of_sizes("fewest", np.ones(problem.sizes.shape), fewest)
        yield self._of_sizes("most", np.ones(problem.sizes.shape), problem.most).negated()
        for depot, sizes in enumerate(problem.sizes):
            loads = np.tile(-problem.demands / unit, n + 1)
            row = self._row(("size", depot), self._arcs[:, :n].ravel(), loads, self._homes == depot, 0.0)
            row.sizes[depot] = sizes / unit
            yield row
        for pool in np.flatnonzero(problem.trips < n).tolist():
            bases = np.array([base.pool == pool for base in problem.bases])
            row = self._row(("pool", pool), self._arcs[:, n], -1.0, bases, -problem.trips[pool])
            if problem.is_stationed[pool]:
                row.sizes[self._homes[bases]] = problem.trips[pool]
                row = row._replace(least=0.0)
            yield row

    def _of_sizes(self, name: str, values: Array, least: float) -> Row:
        return self._row(name, self._arcs[0, :0], 0.0, self._everywhere, least)._replace(sizes=values)

    def _row(self, name: Hashable, arcs: Array, values: Array | float, bases: Array, least: float) -> Row:
        return Row(name, arcs, np.ones(len(arcs)) * values, bases, np.zeros(self._problem.sizes.shape), float(least))


def routes_for(demand: float, capacity: float) -> int:
    return max(1, math.ceil(demand / capacity - _ROUNDING)) if demand else 1
