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
def remove_strings(arrays: Arrays, state: State, centre: int, mean_removed: float) -> None:
    longest, strings = string_count(state, mean_removed)
    for customer in arrays.near[centre]:
        index = state.nodes[customer].route
        if index != NONE and state.routes[index].seen != state.tally[0].stamp:
            # A route loses only one string, unless it is long enough to come near the centre several times.
            if state.routes[index].stops <= LONG_ROUTE:
                state.routes[index].seen = state.tally[0].stamp
            touch(state, index)
            _remove_string(arrays, state, customer, longest)
            strings -= 1
            if strings <= 0:
                return


@inner
def string_count(state: State, mean_removed: float) -> tuple[float, int]:
    """Draw the maximum length of a string and the number of strings, to remove about `mean_removed` customers."""
    limit = LONG_STRING if random(state.generator) < LONG_STRING_CHANCE else SHORT_STRING
    longest = min(limit, max(2.0, len(state.removed) / state.tally[0].slots))
    # On average, a string has (1 + longest) / 2 customers, and there are (1 + most_strings) / 2 strings.
    most_strings = 4 * mean_removed / (1 + longest) - 1
    return longest, int(random(state.generator) * most_strings) + 1


@inner
def string_size(state: State, stops: int, longest: float) -> tuple[int, int, int]:
    """Draw a string's length, and the start and the length of a gap in it whose customers stay."""
    length = 1 + int(random(state.generator) * min(stops, longest))
    gap = 0
    if 1 < length < stops and random(state.generator) < SPLIT_CHANCE:
        gap = 1
        while length + gap < stops and random(state.generator) < GAP_GROWTH:
            gap += 1
    return length, 1 + below(state.generator, length - 1), gap


@inner
def string_lead(state: State, span: int, before: int, after: int) -> int:
    """Place a string of `span` stops at random around a customer. Return how many of them precede the customer.

    The string must fit into the route, which has `before` stops before the customer and `after` stops after it.
    """
    most = min(before, span - 1)
    fewest = max(0, span - 1 - after)
    return most - below(state.generator, most - fewest + 1)


@inner
def _remove_string(arrays: Arrays, state: State, customer: int, longest: float) -> None:
    length, gap_start, gap = string_size(state, state.routes[state.nodes[customer].route].stops, longest)
    before = 0
    after = 0
    first = state.nodes[customer].prev
    last = state.nodes[customer].next
    for _ in range(length + gap - 1):
        before += first != NONE
        after += last != NONE
        first = NONE if first == NONE else state.nodes[first].prev
        last = NONE if last == NONE else state.nodes[last].next
    node = customer
    for _ in range(string_lead(state, length + gap, before, after)):
        node = state.nodes[node].prev
    for k in range(length + gap):
        following = state.nodes[node].next
        if not gap_start <= k < gap_start + gap:
            remove(arrays, state, node)
        node = following
