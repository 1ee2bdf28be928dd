"""The order in which a depot's routes load in the morning. A rank that is left empty is priced as if it were taken."""

from lrpsim_jit import inner
from optimizer.annealing.state import NONE, State, touch
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below


@inner
def swap_ranks(p: Arrays, s: State, index: int) -> None:
    """Give a route another place in its depot's queue, and its own to the route that had that one, if any."""
    route = s.routes[index]
    rank = below(s.generator, s.depots[route.depot - len(p.demand)].routes)
    other = _holder(s, route.depot, rank)
    touch(s, index)
    if other != NONE:
        touch(s, other)
        s.routes[other].rank = route.rank
    route.rank = rank


@inner
def take_rank(s: State, index: int) -> None:
    """A route that is new at its depot takes the first place that is free."""
    route, rank = s.routes[index], 0
    route.rank = NONE
    while _holder(s, route.depot, rank) != NONE:
        rank += 1
    route.rank = rank


@inner
def _holder(s: State, depot: int, rank: int) -> int:
    for index in range(s.tally[0].slots):
        route = s.routes[index]
        if route.rank == rank and route.depot == depot and route.stops:
            return index
    return NONE
