"""Mamdani inference over [0, 1]: minimum for "and" and implication, maximum to aggregate, centre of gravity."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzy.sets import FuzzySet, membership
from lrpsim_jit import Array, inner, kernel

Variable = Mapping[str, FuzzySet]
"""A linguistic variable: its fuzzy sets by name."""

# A row of `clipped` is a conclusion that has fired: its four corners, and then these columns.
_HEIGHT = 4  # at which the set is clipped
_START = 5  # of the set's line between the current two knots
_RISE = 6
_COLUMNS = 7


class FiredRule(NamedTuple):
    conditions: tuple[str, ...]
    conclusion: str
    strength: float


@dataclass(frozen=True)
class Mamdani:
    """A rule table from one set of each input to a set of the output.

    Raises ValueError if a rule names an unknown set, or does not have one condition per input.
    """

    inputs: tuple[Variable, ...]
    output: Variable
    rules: Mapping[tuple[str, ...], str]

    def __post_init__(self) -> None:
        for conditions, conclusion in self.rules.items():
            if len(conditions) != len(self.inputs):
                raise ValueError(f"the rule {conditions} needs one condition for each of {len(self.inputs)} inputs")
            for name, variable in zip((*conditions, conclusion), (*self.inputs, self.output), strict=True):
                if name not in variable:
                    raise ValueError(f"a rule names the set {name!r}, which is not among {', '.join(variable)}")

    def infer(self, *values: float) -> float:
        """Return the crisp output. Inputs are clamped to [0, 1]. If no rule fires, the output is the neutral 0.5."""
        return infer(self.table, tuple(map(float, values)))

    def fired(self, *values: float) -> list[FiredRule]:
        """Return the rules that fire for these inputs, the strongest first."""
        clamped = [min(1.0, max(0.0, value)) for value in values]
        rules = []
        for conditions, conclusion in self.rules.items():
            degrees = (v[name].membership(x) for v, name, x in zip(self.inputs, conditions, clamped, strict=True))
            rules.append(FiredRule(conditions, conclusion, min(degrees)))
        return sorted((rule for rule in rules if rule.strength > 0), key=lambda rule: -rule.strength)

    @cached_property
    def table(self) -> Array:
        """The corners of each rule's conditions and conclusion, by rule. Rules with one conclusion are adjacent."""
        variables = (*self.inputs, self.output)
        rows = [
            [variable[name].corners for variable, name in zip(variables, (*conditions, conclusion), strict=True)]
            for conditions, conclusion in sorted(self.rules.items(), key=lambda rule: rule[1])
        ]
        return np.array(rows, dtype=np.float64).reshape(len(rows), len(variables), 4)


@kernel
def infer(table: Array, values: tuple[float, ...]) -> float:
    """Return the crisp output for a `Mamdani.table`. The integral is exact: the aggregate is piecewise linear."""
    size = _COLUMNS * len(table)
    work = np.empty(size + 4 * len(table))  # one allocation for the clipped sets and their knots
    clipped = work[:size].reshape(len(table), _COLUMNS)
    count = _fire(table, values, clipped)
    knots = work[size:][: 4 * count]
    _find_knots(clipped[:count], knots)
    area = moment = 0.0
    for k in range(len(knots) - 1):
        if knots[k + 1] > knots[k]:
            more_area, more_moment = _integrate(clipped[:count], knots[k], knots[k + 1])
            area += more_area
            moment += more_moment
    # Rounding makes a symmetric aggregate give exactly its centre, so that noise never decides at a threshold.
    return np.rint(moment / area * 1e12) / 1e12 if area > 0 else 0.5


@inner
def _fire(table: Array, values: tuple[float, ...], clipped: Array) -> int:
    """Write each conclusion that fires into `clipped`, at its strongest rule's height, and return their number."""
    count = 0
    for rule in range(len(table)):
        strength = 1.0
        for k in range(len(values)):
            strength = min(strength, membership(table[rule, k], min(1.0, max(0.0, values[k]))))
            if strength == 0:
                break
        if strength > 0:
            same = count > 0
            for k in range(4):
                clipped[count, k] = table[rule, -1, k]
                same = same and clipped[count, k] == clipped[count - 1, k]
            if same:
                clipped[count - 1, _HEIGHT] = max(strength, clipped[count - 1, _HEIGHT])
            else:
                clipped[count, _HEIGHT] = strength
                count += 1
    return count


@inner
def _find_knots(clipped: Array, knots: Array) -> None:
    """Write the corners of all clipped sets into `knots`, in ascending order."""
    filled = 0
    for row in clipped:
        top_left = row[0] + row[_HEIGHT] * (row[1] - row[0])
        top_right = row[3] - row[_HEIGHT] * (row[3] - row[2])
        for corner in (row[0], top_left, top_right, row[3]):
            knot = min(1.0, max(0.0, corner))
            place = filled
            while place > 0 and knots[place - 1] > knot:
                knots[place] = knots[place - 1]
                place -= 1
            knots[place] = knot
            filled += 1


@inner
def _line(row: Array, left: float, width: float) -> tuple[float, float]:
    """Return a clipped set's membership at `left`, and its rise over `width`. No knot may lie in between."""
    middle = left + width / 2
    height = row[_HEIGHT]
    if middle <= row[0] or middle >= row[3]:
        return 0.0, 0.0
    if middle - row[0] < height * (row[1] - row[0]):
        slope = 1 / (row[1] - row[0])
        return (left - row[0]) * slope, width * slope
    if row[3] - middle < height * (row[3] - row[2]):
        slope = 1 / (row[3] - row[2])
        return (row[3] - left) * slope, -width * slope
    return height, 0.0


@inner
def _integrate(clipped: Array, left: float, right: float) -> tuple[float, float]:
    """Return the area and the moment under the highest clipped set, between two adjacent knots.

    Each set is a straight line here. The loop follows the highest line until a steeper one crosses it.
    """
    width = right - left
    top = 0
    for k in range(len(clipped)):
        clipped[k, _START], clipped[k, _RISE] = _line(clipped[k], left, width)
        if clipped[k, _START] > clipped[top, _START]:
            top = k
    area = moment = start = 0.0
    while top >= 0:
        base = clipped[top, _START]
        rise = clipped[top, _RISE]
        end = 1.0
        top = -1
        for k in range(len(clipped)):
            if clipped[k, _RISE] > rise:
                crossing = max(start, (base - clipped[k, _START]) / (clipped[k, _RISE] - rise))
                if crossing < end:
                    end = crossing
                    top = k
        x0, y0 = left + start * width, base + start * rise
        x1, y1 = left + end * width, base + end * rise
        area += (x1 - x0) * (y0 + y1) / 2
        moment += (x1 - x0) * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) * (1 / 6)
        start = end
    return area, moment
