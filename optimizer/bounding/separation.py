"""Finding the rows that a fractional solution breaks."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.bounding.relaxation import Relaxation
from optimizer.bounding.rows import Row, Rows

_LEAST_BREACH = 0.03
_MOST_CUTS = 25


class Point(NamedTuple):
    """A solution of the linear program: its `flows[depot, origin, destination]`, and how far each size is open.

    Unless it `is_real`, a stand-in does a part of the job.
    """

    value: float
    flows: Array
    sizes: Array
    is_real: bool

    @property
    def visits(self) -> Array:
        """By depot and stop. The last column counts routes."""
        return self.flows.sum(axis=1)


def broken_links(rows: Rows, point: Point) -> list[Row]:
    """For each stop, the worst."""
    breaches = point.visits[:, :-1] - point.sizes.sum(axis=1, keepdims=True)
    worst = enumerate(breaches.argmax(axis=0).tolist())
    return [rows.link(stop, depot) for stop, depot in worst if breaches[depot, stop] > _LEAST_BREACH]


def broken_cuts(problem: Relaxation, rows: Rows, point: Point) -> list[Row]:
    """The worst, but no two that are nearly the same."""
    flows, chosen = point.flows.sum(axis=0)[:-1, :-1], list[Array]()
    sets, breaches = _grown_sets(flows + flows.T, problem.demands, problem.capacity or 1.0)
    for seed in np.argsort(-breaches, kind="stable")[: np.count_nonzero(breaches > _LEAST_BREACH)]:
        inside = sets[seed]
        if len(chosen) < _MOST_CUTS and all((inside & other).sum() < 0.8 * (inside | other).sum() for other in chosen):
            chosen.append(inside)
    return list(map(rows.capacity_cut, chosen))


@kernel
def _grown_sets(edges: Array, demands: Array, capacity: float) -> tuple[Array, Array]:
    """From each stop, take in the one that is most tied to the set. Returns the worst set on each way, and how bad."""
    n = len(demands)
    sets, breaches = np.zeros((n, n), np.bool_), np.zeros(n)
    ties, order = np.empty(n), np.empty(n, np.int64)
    for seed in range(n):
        entering, load, stop, best_size = 0.0, 0.0, seed, 0
        for other in range(n):
            ties[other] = 0.0
        for size in range(1, n):
            entering, load, order[size - 1] = entering + 1 - ties[stop], load + demands[stop], stop
            breach = max(1.0, np.ceil(load / capacity - 1e-9)) - entering
            if breach > breaches[seed] + 0.01:  # of like ones, the smallest
                breaches[seed], best_size = breach, size
            ties[stop], taken = -np.inf, stop
            for other in range(n):
                ties[other] += edges[taken, other]
                if ties[other] > ties[stop]:
                    stop = other
        for k in range(best_size):
            sets[seed, order[k]] = True
    return sets, breaches
