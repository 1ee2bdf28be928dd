"""Ruin: remove strings of adjacent customers from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

from lrpsim_jit import inner
from optimizer.annealing.parameters import (
    GAP_GROWTH,
    LONG_ROUTE,
    LONG_STRING,
    LONG_STRING_CHANCE,
    SHORT_STRING,
    SPLIT_CHANCE,
)
from optimizer.annealing.state import NONE, State, remove, touch
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random


@inner
def remove_strings(p: Arrays, s: State, centre: int, mean_removed: float) -> None:
    longest, strings = string_count(s, mean_removed)
    for customer in p.near[centre]:
        index = s.nodes[customer].route
        if index != NONE and s.routes[index].seen != s.tally[0].stamp:
            if s.routes[index].stops <= LONG_ROUTE:  # a long one may pass by more than once
                s.routes[index].seen = s.tally[0].stamp
            touch(s, index)
            _remove_string(p, s, customer, longest)
            strings -= 1
            if strings <= 0:
                return


@inner
def string_count(s: State, mean_removed: float) -> tuple[float, int]:
    """How long this ruin's strings may be, and how many it has."""
    limit = LONG_STRING if random(s.generator) < LONG_STRING_CHANCE else SHORT_STRING
    longest = min(limit, max(2.0, len(s.removed) / s.tally[0].slots))
    return longest, int(random(s.generator) * (4 * mean_removed / (1 + longest) - 1)) + 1


@inner
def string_size(s: State, stops: int, longest: float) -> tuple[int, int, int]:
    """A string's length, and where in it a gap begins that stays, and how long that is."""
    length, gap = 1 + int(random(s.generator) * min(stops, longest)), 0
    if 1 < length < stops and random(s.generator) < SPLIT_CHANCE:
        gap = 1
        while length + gap < stops and random(s.generator) < GAP_GROWTH:
            gap += 1
    return length, 1 + below(s.generator, length - 1), gap


@inner
def string_lead(s: State, span: int, before: int, after: int) -> int:
    """How many stops before its customer a string begins, where there are so many `before` and `after` that."""
    most = min(before, span - 1)
    return most - below(s.generator, most - max(0, span - 1 - after) + 1)


@inner
def _remove_string(p: Arrays, s: State, customer: int, longest: float) -> None:
    length, gap_start, gap = string_size(s, s.routes[s.nodes[customer].route].stops, longest)
    before, after, first, last = 0, 0, s.nodes[customer].prev, s.nodes[customer].next
    for _ in range(length + gap - 1):
        before, after = before + (first != NONE), after + (last != NONE)
        first, last = NONE if first == NONE else s.nodes[first].prev, NONE if last == NONE else s.nodes[last].next
    node = customer
    for _ in range(string_lead(s, length + gap, before, after)):
        node = s.nodes[node].prev
    for k in range(length + gap):
        following = s.nodes[node].next
        if not gap_start <= k < gap_start + gap:
            remove(p, s, node)
        node = following
