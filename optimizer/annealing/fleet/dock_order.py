"""The order in which a depot's routes load in the morning. A rank that is left empty is priced as if it were taken."""

from lrpsim_jit import inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet_tables import Fleet


@inner
def wave_of(fleet: Fleet, rank: int) -> int:
    """Return how many loadings the route of this rank has to wait for."""
    return rank // fleet.docks if fleet.docks else 0


@inner
def take_rank(fleet: Fleet, state: State, index: int) -> None:
    """Give a route that is new at its depot the first free place in the queue."""
    route = state.routes[index]
    rank = 0
    route.rank = NONE
    while fleet.docks and holder(state, route.depot, rank) != NONE:
        rank += 1
    route.rank = rank


@inner
def holder(state: State, depot: int, rank: int) -> int:
    """Return the route that has this rank at a depot, or NONE."""
    for index in range(state.tally[0].slots):
        route = state.routes[index]
        if route.rank == rank and route.depot == depot and route.stops:
            return index
    return NONE
