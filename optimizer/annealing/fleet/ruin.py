"""Ruin: now and then change a route as a whole, and remove strings of customers from neighbouring routes."""

from lrpsim_jit import inner
from optimizer.annealing.fleet.crossing import cross, list_nodes
from optimizer.annealing.fleet.dock_order import holder
from optimizer.annealing.fleet.state import edit, relink, unlink
from optimizer.annealing.fleet.vehicles import change_depot, change_vehicle
from optimizer.annealing.parameters import (
    CROSSING_NEIGHBOURS,
    DISSOLVE_CHANCE,
    MERGE_CHANCE,
    OTHER_DEPOT_CHANCE,
    TAIL_CHANCE,
    TURN_CHANCE,
    VEHICLE_CHANCE,
)
from optimizer.annealing.plain.ruin import string_count, string_lead, string_size
from optimizer.annealing.schedule import Schedule
from optimizer.annealing.state import NONE, State, any_centre, reverse
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet_tables import Fleet
from optimizer.problem.random_numbers import below, random


@inner
def ruin(arrays: Arrays, fleet: Fleet, state: State, schedule: Schedule, directed: bool) -> None:
    """Remove customers, and leave their routes under edit. A route may be reversed if routes are `directed`."""
    centre = any_centre(state)
    dissolved = NONE
    index = state.nodes[centre].route
    if len(state.opened) > 1 and random(state.generator) < schedule.depot_move_chance:
        edit(arrays, state, index)
        avoided = state.routes[index].depot if random(state.generator) < OTHER_DEPOT_CHANCE else NONE
        change_depot(arrays, fleet, state, index, avoided)
    elif len(fleet.pools) > 1 and random(state.generator) < VEHICLE_CHANCE:
        change_vehicle(arrays, fleet, state, index)
        if random(state.generator) < DISSOLVE_CHANCE:
            neighbour = arrays.near[centre, below(state.generator, min(CROSSING_NEIGHBOURS, arrays.near.shape[1]))]
            dissolved = state.nodes[neighbour].route
    elif fleet.docks and random(state.generator) < schedule.rank_swap_chance:
        _swap_ranks(arrays, state, index)
        if random(state.generator) < 0.5:
            return
    elif random(state.generator) < (TAIL_CHANCE if fleet.windows else schedule.cross_chance):
        cross(arrays, fleet, state, centre)
    elif directed and random(state.generator) < TURN_CHANCE:
        edit(arrays, state, index)
        stops = state.candidates[: list_nodes(state, 0, state.nodes[state.routes[index].head].next, False, False)]
        reverse(stops)
        relink(state, index, stops)
        if random(state.generator) < 0.5:
            return
    ruins = 2 if random(state.generator) < schedule.second_ruin_chance else 1
    for _ in range(ruins):
        longest, strings = string_count(state, schedule.mean_removed / ruins)
        for customer in arrays.near[centre]:
            index = state.nodes[customer].route
            if index != NONE and state.routes[index].seen != state.tally[0].stamp:
                state.routes[index].seen = state.tally[0].stamp
                edit(arrays, state, index)
                _remove_string(arrays, state, customer, longest, index == dissolved)
                strings -= 1
                if strings <= 0:
                    break
        centre = any_centre(state)


@inner
def _swap_ranks(arrays: Arrays, state: State, index: int) -> None:
    """Move a route to another place in its depot's queue. A route that had that place gets the old one."""
    route = state.routes[index]
    rank = below(state.generator, state.depots[route.depot - len(arrays.demand)].routes)
    other = holder(state, route.depot, rank)
    edit(arrays, state, index)
    if other != NONE:
        edit(arrays, state, other)
        state.routes[other].rank = route.rank
    route.rank = rank


@inner
def _remove_string(arrays: Arrays, state: State, customer: int, longest: float, whole: bool) -> None:
    """Remove a string around a customer. A reload in or beside the string may go too, which merges two trips."""
    tally = state.tally[0]
    n = len(arrays.demand)
    stops = state.candidates
    head = state.routes[state.nodes[customer].route].head
    count = 0
    position = 0
    node = state.nodes[head].next
    while node != head + 1:
        position = count if node == customer else position
        stops[count] = node
        count += node < n
        node = state.nodes[node].next
    length, gap_start, gap = (count, 0, 0) if whole else string_size(state, count, longest)
    first = position - string_lead(state, length + gap, position, count - 1 - position)
    for k in range(length + gap):
        if not gap_start <= k < gap_start + gap:
            stop = state.nodes[stops[first + k]]
            if stop.next >= n and stop.next != head + 1 and random(state.generator) < MERGE_CHANCE:
                unlink(state, state.nodes[stop.next])
            unlink(state, stop)
            state.removed[tally.removed] = stop.index
            tally.removed += 1
