"""Branching: split a node of the tree in two, so that its fractional LP solution is feasible in neither child."""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.bounding.master import DepotChoices
from optimizer.bounding.relaxation import Relaxation
from optimizer.bounding.rows import Row, RowBuilder
from optimizer.bounding.separation import LpSolution

# Distances from the nearest integer
_INTEGER_TOLERANCE = 1e-4
_CLEARLY_FRACTIONAL = 0.1


class Node(NamedTuple):
    """A node of the branch-and-bound tree: the solutions that keep to these depot `choices` and branching `rows`."""

    choices: DepotChoices
    rows: tuple[Row, ...] = ()


def depots_can_suffice(problem: Relaxation, choices: DepotChoices) -> bool:
    """Return whether the choices allow a permitted number of depots that together hold the demand."""
    largest = np.where(choices.allowed, problem.sizes, 0).max(axis=1)
    may_open = choices.allowed.any(axis=1)
    further = problem.most_depots - int(choices.opened.sum())
    if further < 0 or may_open.sum() < problem.fewest_depots or (choices.opened & ~may_open).any():
        return False
    capacity = largest[choices.opened].sum() + np.sort(largest[~choices.opened])[::-1][:further].sum()
    return bool(capacity >= problem.total_demand)


def branch(problem: Relaxation, rows: RowBuilder, node: Node, solution: LpSolution) -> list[Node]:
    """Return the node's two children, or an empty list if the solution is integer.

    It branches on the first of these that is fractional: whether a depot opens, a depot's size, the number of routes,
    the number of routes at one depot, whether a depot serves a stop, and the use of an edge. A first pass looks only
    for clearly fractional values, since branching on those raises the bound more.
    """
    n = problem.stops
    opened = solution.sizes.sum(axis=1)
    above_size = np.cumsum(solution.sizes[:, ::-1], axis=1)[:, -2::-1]  # by depot, and by each size but the last
    visits = solution.visits
    routes = visits[:, n]  # by depot
    flows = solution.flows.sum(axis=0)[:n, :n]
    edges = np.triu(flows + flows.T)
    for threshold in (_CLEARLY_FRACTIONAL, _INTEGER_TOLERANCE):
        if index := _most_fractional(opened, max(_INTEGER_TOLERANCE, threshold / 10)):
            return _branch_on_size(node, index[0], 0)
        if index := _most_fractional(above_size, threshold):
            depot, size = index
            return _branch_on_size(node, depot, size + 1)
        if _most_fractional(routes.sum(keepdims=True), threshold):
            return _branch_on_row(node, rows.visits(n), routes.sum())
        if index := _most_fractional(routes, threshold):
            return _branch_on_row(node, rows.visits(n, index[0]), routes[index])
        if index := _most_fractional(visits[:, :n], max(threshold, 3 * threshold - 2 * _INTEGER_TOLERANCE)):
            depot, stop = index
            return _branch_on_row(node, rows.visits(stop, depot), visits[index])
        if index := _most_fractional(edges, threshold):
            return _branch_on_row(node, rows.edge(*index), edges[index])
    return []


def _most_fractional(values: Array, threshold: float) -> tuple[int, ...]:
    """Return the index of the value that is farthest from an integer, or () if that distance is below `threshold`."""
    distances = np.abs(values - values.round())
    if distances.max(initial=0) < threshold:
        return ()
    return tuple(map(int, np.unravel_index(distances.argmax(), values.shape)))


def _branch_on_size(node: Node, depot: int, size: int) -> list[Node]:
    """Return a child in which the depot is closed or below `size`, and one in which it is open at `size` or more."""
    small, large = (DepotChoices(*map(np.copy, node.choices)) for _ in range(2))
    small.allowed[depot, size:] = False
    large.allowed[depot, :size] = False
    large.opened[depot] = True
    return [node._replace(choices=small), node._replace(choices=large)]


def _branch_on_row(node: Node, row: Row, value: float) -> list[Node]:
    """Return one child in which the row's sum is at most `value` rounded down, and one in which it is larger."""
    floor = math.floor(value)
    at_most = row._replace(name=(row.name, "at most", floor), lower=floor).negated()
    at_least = row._replace(name=(row.name, "at least", floor + 1), lower=floor + 1)
    return [node._replace(rows=(*node.rows, side)) for side in (at_most, at_least)]
