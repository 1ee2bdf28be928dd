"""Dividing the designs in two, so that a fractional solution belongs to neither part."""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.bounding.master import Choices
from optimizer.bounding.relaxation import Relaxation
from optimizer.bounding.rows import Row, Rows
from optimizer.bounding.separation import Point

_WHOLE, _TELLING = 1e-4, 0.1  # distances from a whole number


class Branch(NamedTuple):
    """The designs that make these choices and keep these rows."""

    choices: Choices
    rows: tuple[Row, ...] = ()


def is_possible(problem: Relaxation, choices: Choices) -> bool:
    """As far as the depots' number and sizes go."""
    largest = np.where(choices.allowed, problem.sizes, 0).max(axis=1)
    may_open, free = choices.allowed.any(axis=1), problem.most - int(choices.opened.sum())
    if free < 0 or may_open.sum() < problem.fewest or (choices.opened & ~may_open).any():
        return False
    return bool(largest[choices.opened].sum() + np.sort(largest[~choices.opened])[::-1][:free].sum() >= problem.total)


def divided(problem: Relaxation, rows: Rows, branch: Branch, point: Point) -> list[Branch]:
    """By depots, sizes, numbers of routes, who serves whom, or an edge. Empty if all of those are whole."""
    opened, visits, n = point.sizes.sum(axis=1), point.visits, problem.stops
    larger = np.cumsum(point.sizes[:, ::-1], axis=1)[:, -2::-1]  # than each size but the last
    flows = point.flows.sum(axis=0)[:n, :n]
    edges = np.triu(flows + flows.T)
    for least in (_TELLING, _WHOLE):
        if place := _most_fractional(opened, max(_WHOLE, least / 10)):
            return _by_size(branch, place[0], 0)
        if place := _most_fractional(larger, least):
            return _by_size(branch, place[0], place[1] + 1)
        if _most_fractional(visits[:, n].sum(keepdims=True), least):
            return _by_row(branch, rows.visits(n), visits[:, n].sum())
        if place := _most_fractional(visits[:, n], least):
            return _by_row(branch, rows.visits(n, place[0]), visits[place[0], n])
        if place := _most_fractional(visits[:, :n], max(least, 3 * least - 2 * _WHOLE)):
            return _by_row(branch, rows.visits(place[1], place[0]), visits[place])
        if place := _most_fractional(edges, least):
            return _by_row(branch, rows.edge(*place), edges[place])
    return []


def _most_fractional(values: Array, least: float) -> tuple[int, ...]:
    """Its index, or nothing if none is that far from a whole number."""
    distances = np.abs(values - values.round())
    if distances.max(initial=0) < least:
        return ()
    return tuple(map(int, np.unravel_index(distances.argmax(), values.shape)))


def _by_size(branch: Branch, depot: int, size: int) -> list[Branch]:
    """The depot is smaller than that size or closed, or else it is open and at least so large."""
    small, large = (Choices(*map(np.copy, branch.choices)) for _ in range(2))
    small.allowed[depot, size:] = large.allowed[depot, :size] = False
    large.opened[depot] = True
    return [branch._replace(choices=small), branch._replace(choices=large)]


def _by_row(branch: Branch, row: Row, value: float) -> list[Branch]:
    below = math.floor(value)
    at_most = row._replace(name=(row.name, "at most", below), least=below).negated()
    at_least = row._replace(name=(row.name, "at least", below + 1), least=below + 1)
    return [branch._replace(rows=(*branch.rows, side)) for side in (at_most, at_least)]
