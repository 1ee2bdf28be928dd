"""The order in which a depot's routes load in the morning. A rank that is left empty is priced as if it were taken."""

from lrpsim_jit import inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet import Fleet


@inner
def wave_of(f: Fleet, rank: int) -> int:
    """How many loadings the route of that rank has to wait for."""
    return rank // f.docks if f.docks else 0


@inner
def take_rank(f: Fleet, s: State, index: int) -> None:
    """A route that is new at its depot takes the first place that is free."""
    route, rank = s.routes[index], 0
    route.rank = NONE
    while f.docks and holder(s, route.depot, rank) != NONE:
        rank += 1
    route.rank = rank


@inner
def holder(s: State, depot: int, rank: int) -> int:
    for index in range(s.tally[0].slots):
        route = s.routes[index]
        if route.rank == rank and route.depot == depot and route.stops:
            return index
    return NONE
