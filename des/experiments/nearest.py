"""Finding the point of a box that is nearest to the origin, among those at which a limit is exceeded.

The excess over the limit may have steps and several peaks, so no gradient is used. The search keeps the nearest
breaking point so far, and climbs the excess just inside the sphere through that point. Each breaking point that it
meets there makes the sphere smaller.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from lrpsim_jit import Array

Excess = Callable[[Array], float]
"""A function that is above 0 at the points that break the limit."""

_TOLERANCE = 0.002  # of the distance
_SMALLEST_DISTANCE = 1e-9
_STEPS = (0.4, 0.2, 0.1, 0.05, 0.02, 0.008)  # of the distance
_MOST_SWEEPS = 12  # with one step
_MOST_FACTORS_FOR_ALL_CORNERS = 6
_PROBES_PER_FACTOR = 24
_RESTARTS = 3
_FEWEST_POINTS = 10  # even if the time is up
_SAME_DIRECTION = 0.9  # a cosine
_FAR = 1e6  # a multiple of a direction that ends on the box


class Box(NamedTuple):
    """The lowest and the highest value of each coordinate. The origin need not lie in the box."""

    low: Array
    high: Array

    @property
    def start(self) -> Array:
        """The point of the box that is nearest to the origin."""
        return self.clipped(np.zeros(len(self.low)))

    @property
    def sides(self) -> list[Array]:
        """The points at which one coordinate is at an end of its range, and the others are as at the `start`."""
        return [self.clipped(end * unit) for unit in np.eye(len(self.low)) for end in (self.high, self.low)]

    def clipped(self, point: Array) -> Array:
        return np.asarray(np.clip(point, self.low, self.high))

    def towards(self, direction: Array, distance: float) -> Array:
        """Go in a direction, and along the sides of the box, until this distance is reached or the way ends."""
        end = self.clipped(_FAR * direction / (length(direction) or 1))
        if length(end) <= distance:
            return end
        if length(self.start) >= distance:
            return self.start
        unit = direction / length(direction)
        multiple = brentq(lambda scale: length(self.clipped(scale * unit)) - distance, 0, _FAR, xtol=1e-14, maxiter=200)
        return self.clipped(multiple * unit)


class Found(NamedTuple):
    """The `nearest` breaking point, if any was found, and the `worst` of the points that were `tried`."""

    nearest: Array | None
    worst: Array
    tried: int


class _OutOfTime(Exception):
    pass


def length(point: Array) -> float:
    return float(np.linalg.norm(point))


def first_break(excess: Excess, box: Box, guess: Array, has_time: Callable[[], bool] = lambda: True) -> Array | None:
    """Return the breaking point next to `guess`, in its direction. Return None if there is none up to the box's end.

    Without time, the point may lie further beyond the limit than it needs to.
    """
    inner = outer = length(guess)
    least = length(box.start)
    farthest = length(box.towards(guess, math.inf))
    change = 4 * _TOLERANCE

    def breaks(distance: float) -> bool:
        return excess(box.towards(guess, distance)) > 0

    if breaks(outer):
        while breaks(inner := max(least, outer / (1 + change))):
            if inner <= least + _SMALLEST_DISTANCE:
                return box.towards(guess, inner)
            outer = inner
            change *= 4
    else:
        while not breaks(outer := min(farthest, max(inner, _SMALLEST_DISTANCE) * (1 + change))):
            if outer >= farthest:
                return None
            inner = outer
            change *= 4
    while outer - inner > max(_TOLERANCE * outer, _SMALLEST_DISTANCE) and has_time():
        middle = (inner + outer) / 2
        if breaks(middle):
            outer = middle
        else:
            inner = middle
    return box.towards(guess, outer)


def search(excess: Excess, box: Box, seed: int, has_time: Callable[[], bool]) -> Found:
    """Search the box. Once `has_time` is false, return the best that was found so far."""
    state = _Search(excess, box, has_time)
    with suppress(_OutOfTime):
        state.run(seed)
    state.drop_needless_moves()
    worst = max(state.known, key=state.known.__getitem__)
    return Found(state.nearest, np.array(worst), len(state.known))


class _Search:
    def __init__(self, excess: Excess, box: Box, has_time: Callable[[], bool]) -> None:
        self._excess = excess
        self._box = box
        self._has_time = has_time
        self.known: dict[tuple[float, ...], float] = {}
        self.nearest: Array | None = None

    def run(self, seed: int) -> None:
        if self._excess_at(self._box.start) > 0:
            return
        outline, inside = _probes(self._box, seed)
        self._climb(max(outline, key=self._try))
        for probe in inside:  # the excess may fall again further out
            if self.nearest is not None and length(probe) < length(self.nearest) and self._excess_at(probe) > 0:
                first_break(self._excess_at, self._box, probe)
        climbed = [] if self.nearest is None else [self.nearest]
        starts = sorted([*outline, *inside], key=self._try, reverse=True)
        for _ in range(_RESTARTS):
            start = next((one for one in starts if not any(_is_like(one, other) for other in climbed)), None)
            if start is not None:
                climbed += [start, self._climb(start)]
        if self.nearest is not None:
            self._climb(self.nearest)

    def _excess_at(self, point: Array) -> float:
        key = tuple(point.round(12).tolist())
        if key not in self.known:
            if len(self.known) >= _FEWEST_POINTS and not self._has_time():
                raise _OutOfTime
            self.known[key] = self._excess(point)
        if self.known[key] > 0 and (self.nearest is None or length(point) < length(self.nearest)):
            self.nearest = point
        return self.known[key]

    def _on_the_sphere(self, point: Array) -> Array:
        """Move a point to just inside the nearest breaking point's sphere. Until there is one, keep it in the box."""
        if self.nearest is None:
            return self._box.clipped(point)
        return self._box.towards(point, (1 - 2 * _TOLERANCE) * length(self.nearest))

    def _try(self, point: Array) -> float:
        """Return the excess on the sphere in the direction of a point, after shrinking the sphere if that breaks."""
        placed = self._on_the_sphere(point)
        if self._excess_at(placed) > 0:
            first_break(self._excess_at, self._box, placed)
            return self._excess_at(self._on_the_sphere(placed))
        return self._excess_at(placed)

    def _climb(self, start: Array) -> Array:
        """Move one factor at a time, in ever smaller steps, for as long as the excess grows or the sphere shrinks."""
        point = self._on_the_sphere(start)
        moves = [sign * unit for unit in np.eye(len(point)) for sign in (-1, 1)]
        for step in _STEPS:
            for _ in range(_MOST_SWEEPS):
                before = point
                for move in moves:
                    point = self._better(point, point + step * move * (1 if self.nearest is None else length(point)))
                if point is before:
                    break
        return point

    def _better(self, point: Array, other: Array) -> Array:
        excess = self._try(point)
        nearest = self.nearest
        if self._try(other) > excess or self.nearest is not nearest:
            return self._on_the_sphere(other if self.nearest is nearest or self.nearest is None else self.nearest)
        return point

    def drop_needless_moves(self) -> None:
        """Put each factor back whose move hardly shortens the distance, so that the answer names only what matters."""
        if self.nearest is None:
            return
        distance = (1 + 2 * _TOLERANCE) * length(self.nearest)
        for factor in np.argsort(abs(self.nearest)):
            simpler = self._box.towards(np.where(np.arange(len(self.nearest)) == factor, 0, self.nearest), distance)
            if self._excess(simpler) > 0:  # also when the time is up
                self.nearest = simpler


def _is_like(direction: Array, other: Array) -> bool:
    return float(direction @ other) >= _SAME_DIRECTION * length(direction) * length(other)


def _probes(box: Box, seed: int) -> tuple[list[Array], list[Array]]:
    """Return the corners of the box with its `sides`, and points that are spread evenly inside it."""
    from scipy.stats import qmc  # slow to import

    count = len(box.low)
    shares = qmc.Halton(count, seed=np.random.default_rng(seed)).random(_PROBES_PER_FACTOR * count)
    is_high = list(product((True, False), repeat=count)) if count <= _MOST_FACTORS_FOR_ALL_CORNERS else shares > 0.5
    corners = np.where(is_high, box.high, box.low)[: 2**_MOST_FACTORS_FOR_ALL_CORNERS]
    return [*corners, *box.sides], list(box.low + shares * (box.high - box.low))
