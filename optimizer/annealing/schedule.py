"""What both annealers share: a stretch of moves, its penalties, and the depots' part of the cost."""

from typing import NamedTuple

from lrpsim_jit import inner
from optimizer.annealing.state import State, shift_depot
from optimizer.problem.arrays import Arrays, opening_cost


class Schedule(NamedTuple):
    """A stretch of moves. The temperature falls geometrically from `hot` to `cold`."""

    moves: int
    hot: float
    cold: float
    least_penalty: float
    pooling_gap: float
    mean_removed: float
    depot_move_chance: float
    cross_chance: float
    rank_swap_chance: float
    second_ruin_chance: float
    vehicle_share: float
    depot_share: float
    penalty_step: float


NO_MOVES = Schedule(0, *[1.0] * (len(Schedule._fields) - 1))


@inner
def depots_fit(arrays: Arrays, state: State) -> bool:
    """Return whether each depot is priced at a size that holds its load."""
    for index in state.opened:
        if state.depots[index].price < opening_cost(arrays, index, state.depots[index].load):
            return False
    return True


@inner
def true_cost(arrays: Arrays, state: State) -> float:
    """Return the cost with each used depot at a size that holds its load, or infinity if a depot has no such size."""
    cost = state.tally[0].routes_cost
    for index in state.opened:
        if state.depots[index].routes or state.depots[index].forced:
            cost += opening_cost(arrays, index, state.depots[index].load)
    return cost


@inner
def price_depots(arrays: Arrays, state: State) -> None:
    """Recompute the price of every open depot from its load."""
    tally = state.tally[0]
    price = 0.0
    tally.unused = 0.0
    for index in state.opened:
        shift_depot(arrays, state, index + len(arrays.demand), 0.0, 0)
        price += state.depots[index].price
        tally.unused += 0.0 if state.depots[index].routes else max(0.0, state.depots[index].price)
    tally.depots_price = price


@inner
def adapt_penalties(state: State, schedule: Schedule) -> None:
    """Steer each penalty so that its constraint holds for the wanted share of the time."""
    tally = state.tally[0]
    if tally.moves:
        vehicles = schedule.penalty_step ** (schedule.vehicle_share - tally.vehicles_fit / tally.moves)
        times = schedule.penalty_step ** (schedule.vehicle_share - tally.times_fit / tally.moves)
        depots = schedule.penalty_step ** (schedule.depot_share - tally.depots_fit / tally.moves)
        least, most = schedule.least_penalty, schedule.least_penalty * 1e9
        tally.vehicle_penalty = min(most, max(least, tally.vehicle_penalty * vehicles))
        tally.time_penalty = min(most * tally.time_unit, max(least * tally.time_unit, tally.time_penalty * times))
        tally.depot_penalty = min(most, max(least, tally.depot_penalty * depots))
    tally.moves = tally.vehicles_fit = tally.times_fit = tally.depots_fit = 0
