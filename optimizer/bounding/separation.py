"""Separation: find the cuts that a fractional solution of the master problem violates."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.bounding.relaxation import Relaxation
from optimizer.bounding.rows import Row, RowBuilder

_LEAST_VIOLATION = 0.03
_MOST_CUTS = 25  # in one round
_MOST_OVERLAP = 0.8  # of two cuts' sets of stops: their intersection, as a share of their union


class LpSolution(NamedTuple):
    """A solution of the master problem: its cost, `flows[depot, origin, destination]` and `sizes[depot, size]`.

    Unless it `is_feasible`, it uses the artificial variable.
    """

    value: float
    flows: Array
    sizes: Array
    is_feasible: bool

    @property
    def visits(self) -> Array:
        """The flow into each stop, by depot and stop. The last column counts the depot's routes."""
        return self.flows.sum(axis=1)


def violated_linking_cuts(rows: RowBuilder, solution: LpSolution) -> list[Row]:
    """Return the most violated linking cut of each stop that has one."""
    violations = solution.visits[:, :-1] - solution.sizes.sum(axis=1, keepdims=True)
    worst = enumerate(violations.argmax(axis=0).tolist())
    return [rows.linking_cut(stop, depot) for stop, depot in worst if violations[depot, stop] > _LEAST_VIOLATION]


def violated_capacity_cuts(problem: Relaxation, rows: RowBuilder, solution: LpSolution) -> list[Row]:
    """Return the most violated capacity cuts that a greedy heuristic finds, without near duplicates."""
    flows = solution.flows.sum(axis=0)[:-1, :-1]
    sets, violations = _grow_sets(flows + flows.T, problem.demands, problem.capacity or 1.0)
    chosen: list[Array] = []
    for seed in np.argsort(-violations, kind="stable")[: np.count_nonzero(violations > _LEAST_VIOLATION)]:
        if len(chosen) == _MOST_CUTS:
            break
        is_inside = sets[seed]
        if all((is_inside & other).sum() < _MOST_OVERLAP * (is_inside | other).sum() for other in chosen):
            chosen.append(is_inside)
    return list(map(rows.capacity_cut, chosen))


@kernel
def _grow_sets(edges: Array, demands: Array, capacity: float) -> tuple[Array, Array]:
    """Grow a set from each stop, always adding the stop that has the most flow to and from the set.

    Returns, by first stop, the set on the way whose capacity cut is most violated, and that violation.
    """
    n = len(demands)
    sets = np.zeros((n, n), np.bool_)
    violations = np.zeros(n)
    flow_with_set = np.empty(n)
    members = np.empty(n, np.int64)
    for seed in range(n):
        inflow = 0.0
        load = 0.0
        best_size = 0
        stop = seed
        for other in range(n):
            flow_with_set[other] = 0.0
        for size in range(1, n):
            members[size - 1] = stop
            inflow = inflow + 1 - flow_with_set[stop]
            load += demands[stop]
            violation = max(1.0, np.ceil(load / capacity - 1e-9)) - inflow
            if violation > violations[seed] + 0.01:  # of nearly equal sets, the smallest gives the sparsest row
                violations[seed] = violation
                best_size = size
            added = stop
            flow_with_set[added] = -np.inf
            for other in range(n):
                flow_with_set[other] += edges[added, other]
                if flow_with_set[other] > flow_with_set[stop]:
                    stop = other
        for k in range(best_size):
            sets[seed, members[k]] = True
    return sets, violations
