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
from optimizer.problem.fleet import Fleet
from optimizer.problem.random_numbers import below, random


@inner
def ruin(p: Arrays, f: Fleet, s: State, schedule: Schedule, directed: bool) -> None:
    """It leaves routes under edit. Where they are `directed`, one may be turned round."""
    centre, whole = any_centre(s), NONE
    index = s.nodes[centre].route
    if len(s.opened) > 1 and random(s.generator) < schedule.depot_move_chance:
        edit(p, s, index)
        change_depot(p, f, s, index, s.routes[index].depot if random(s.generator) < OTHER_DEPOT_CHANCE else NONE)
    elif len(f.pools) > 1 and random(s.generator) < VEHICLE_CHANCE:
        change_vehicle(p, f, s, index)
        if random(s.generator) < DISSOLVE_CHANCE:
            whole = s.nodes[p.near[centre, below(s.generator, min(CROSSING_NEIGHBOURS, p.near.shape[1]))]].route
    elif f.docks and random(s.generator) < schedule.rank_swap_chance:
        _swap_ranks(p, s, index)
        if random(s.generator) < 0.5:
            return
    elif random(s.generator) < (TAIL_CHANCE if f.windows else schedule.cross_chance):
        cross(p, f, s, centre)
    elif directed and random(s.generator) < TURN_CHANCE:
        edit(p, s, index)
        stops = s.candidates[: list_nodes(s, 0, s.nodes[s.routes[index].head].next, False, False)]
        reverse(stops)
        relink(s, index, stops)
        if random(s.generator) < 0.5:
            return
    ruins = 2 if random(s.generator) < schedule.second_ruin_chance else 1
    for _ in range(ruins):
        longest, strings = string_count(s, schedule.mean_removed / ruins)
        for customer in p.near[centre]:
            index = s.nodes[customer].route
            if index != NONE and s.routes[index].seen != s.tally[0].stamp:
                s.routes[index].seen = s.tally[0].stamp
                edit(p, s, index)
                _remove_string(p, s, customer, longest, index == whole)
                strings -= 1
                if strings <= 0:
                    break
        centre = any_centre(s)


@inner
def _swap_ranks(p: Arrays, s: State, index: int) -> None:
    """Give a route another place in its depot's queue, and its own to the route that had that one, if any."""
    route = s.routes[index]
    rank = below(s.generator, s.depots[route.depot - len(p.demand)].routes)
    other = holder(s, route.depot, rank)
    edit(p, s, index)
    if other != NONE:
        edit(p, s, other)
        s.routes[other].rank = route.rank
    route.rank = rank


@inner
def _remove_string(p: Arrays, s: State, customer: int, longest: float, whole: bool) -> None:
    """A reload inside the string or beside it may go too, which merges two trips."""
    tally, n, stops = s.tally[0], len(p.demand), s.candidates
    head, count, position = s.routes[s.nodes[customer].route].head, 0, 0
    node = s.nodes[head].next
    while node != head + 1:
        position = count if node == customer else position
        stops[count], count, node = node, count + (node < n), s.nodes[node].next
    length, gap_start, gap = (count, 0, 0) if whole else string_size(s, count, longest)
    first = position - string_lead(s, length + gap, position, count - 1 - position)
    for k in range(length + gap):
        if not gap_start <= k < gap_start + gap:
            stop = s.nodes[stops[first + k]]
            if stop.next >= n and stop.next != head + 1 and random(s.generator) < MERGE_CHANCE:
                unlink(s, s.nodes[stop.next])
            unlink(s, stop)
            s.removed[tally.removed] = stop.index
            tally.removed += 1
