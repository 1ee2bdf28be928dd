"""Ruin: remove strings of adjacent customers from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

from lrpsim_jit import inner
from optimizer.ils.parameters import GAP_GROWTH, LONG_STRING, LONG_STRING_CHANCE, SHORT_STRING, SPLIT_CHANCE
from optimizer.ils.state import NONE, State, remove, touch
from optimizer.problem import Arrays
from optimizer.random_numbers import below, random


@inner
def remove_strings(p: Arrays, s: State, centre: int, mean_removed: float) -> None:
    limit = LONG_STRING if random(s.generator) < LONG_STRING_CHANCE else SHORT_STRING
    longest = min(limit, max(2.0, len(s.members) / s.tally[0].slots))
    strings = int(random(s.generator) * (4 * mean_removed / (1 + longest) - 1)) + 1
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
def _remove_string(p: Arrays, s: State, customer: int, longest: float) -> None:
    """Remove a string around `customer`, at times with a gap in it that stays."""
    route = s.routes[s.nodes[customer].route]
    length, gap = 1 + int(random(s.generator) * min(route.stops, longest)), 0
    if 1 < length < route.stops and random(s.generator) < SPLIT_CHANCE:
        gap = 1
        while length + gap < route.stops and random(s.generator) < GAP_GROWTH:
            gap += 1
    position, node = 0, route.first
    while node != customer:
        position, node = position + 1, s.nodes[node].next
    earliest, latest = max(0, position - length - gap + 1), min(position, route.stops - length - gap)
    for _ in range(position - earliest - below(s.generator, latest - earliest + 1)):
        node = s.nodes[node].prev
    gap_start = 1 + below(s.generator, length - 1)
    for k in range(length + gap):
        following = s.nodes[node].next
        if not gap_start <= k < gap_start + gap:
            remove(p, s, node)
        node = following
