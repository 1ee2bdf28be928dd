"""Ruin: remove strings of adjacent customers from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

from lrpsim_jit import inner
from optimizer.ils.parameters import GAP_GROWTH, LONG_STRING, LONG_STRING_CHANCE, SHORT_STRING, SPLIT_CHANCE
from optimizer.ils.state import NONE, State, remove, touch
from optimizer.problem import Arrays
from optimizer.random_numbers import below, random


@inner
def remove_strings(p: Arrays, s: State, centre: int, mean_removed: float) -> None:
    longest, strings = string_count(s, mean_removed)
    for customer in p.near[centre]:
        index = s.nodes[customer].route
        if index != NONE and s.routes[index].seen != s.tally[0].stamp:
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
    longest = min(limit, max(2.0, len(s.members) / s.tally[0].slots))
    return longest, int(random(s.generator) * (4 * mean_removed / (1 + longest) - 1)) + 1


@inner
def string_shape(s: State, stops: int, position: int, longest: float) -> tuple[int, int, int, int]:
    """A string around `position`, at times with a gap that stays: its start and length, and those of the gap in it."""
    length, gap = 1 + int(random(s.generator) * min(stops, longest)), 0
    if 1 < length < stops and random(s.generator) < SPLIT_CHANCE:
        gap = 1
        while length + gap < stops and random(s.generator) < GAP_GROWTH:
            gap += 1
    earliest, latest = max(0, position - length - gap + 1), min(position, stops - length - gap)
    first = earliest + below(s.generator, latest - earliest + 1)
    return first, length, 1 + below(s.generator, length - 1), gap


@inner
def _remove_string(p: Arrays, s: State, customer: int, longest: float) -> None:
    route = s.routes[s.nodes[customer].route]
    position, node = 0, route.first
    while node != customer:
        position, node = position + 1, s.nodes[node].next
    first, length, gap_start, gap = string_shape(s, route.stops, position, longest)
    for _ in range(position - first):
        node = s.nodes[node].prev
    for k in range(length + gap):
        following = s.nodes[node].next
        if not gap_start <= k < gap_start + gap:
            remove(p, s, node)
        node = following
