"""One run of annealing on one set of depots, driven from Python in short batches so that it can be stopped."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from lrpsim_jit import Array, uncompiled
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.partition import Column
from optimizer.annealing.plain.anneal import anneal
from optimizer.annealing.route_pool import RouteTable, new_route_table
from optimizer.annealing.schedule import NO_MOVES, Schedule
from optimizer.annealing.state import NONE, State, new_state, route_cost
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget

_BATCH = 8000  # moves: a few hundredths of a second
_LAST_STRETCH = 0.9
NO_TOUR = np.empty(0, np.int32)


class Plan(NamedTuple):
    """The best that a run found on `depots`. Its cost is infinite, and its tour empty, if nothing was feasible."""

    cost: float
    depots: tuple[int, ...]
    tour: Array = NO_TOUR


@dataclass(frozen=True)
class Annealer:
    """What all runs of one stage share. Temperatures are multiples of `leg`, the cost of a typical leg."""

    problem: Problem
    pricing: Any
    """A `Pricing`, or its namesake for a fleet."""
    parameters: Parameters
    budget: Budget
    leg: float
    records: bool = True
    """Whether its costs are those of the objective, and so belong in the history."""
    forgets: bool = False
    """Whether a run gives the best of its last stretch only, so that the next can go on from there."""
    centres: Array | None = None
    """The customers around whom a run changes the routes, if not all."""

    def run(self, start: Plan, moves: int, heat: float, seed: int, table: RouteTable | None = None) -> Plan:
        """Anneal from `start.tour`, or from nothing. It cools faster if the time limit would otherwise cut it off."""
        return self._best(self._search(start, moves, heat, seed, table), start.depots)

    def nearest(self, start: Plan, moves: int, heat: float, seed: int) -> Plan:
        """Anneal as `run` does. If nothing was feasible, return the last tour, found under the highest penalties."""
        state = self._search(start, moves, heat, seed, None)
        return Plan(float(state.tally["best"][0]), start.depots, self._nearest_tour(state))

    def attempt(self, start: Plan, moves: int, heat: float, seed: int) -> tuple[Plan, Array]:
        """Return the plan of `run`, and the tour of `nearest`, which shows what is in the way if the plan has none."""
        state = self._search(start, moves, heat, seed, None)
        return self._best(state, start.depots), self._nearest_tour(state)

    def _nearest_tour(self, state: State) -> Array:
        return self._best_tour(state) if state.tally["best"][0] < math.inf else self._present_tour(state)

    def _search(self, start: Plan, moves: int, heat: float, seed: int, table: RouteTable | None) -> State:
        budget = self.budget
        parameters = self.parameters
        pricing = self.pricing.for_one_run()
        table = table or new_route_table(wanted=False)
        state = self._load(start, pricing, seed)
        if self.centres is not None:
            state = state._replace(centres=self.centres)
        unserved = NO_TOUR if len(start.tour) else self._farthest_first(start.depots)
        hot = heat * self.leg
        fall = math.log(parameters.cold / heat)
        began = budget.elapsed
        done = 0.0
        while done < 1 and not (budget.expired and not len(unserved)):
            count = max(1, min(_BATCH, math.ceil(min(0.25, 1 - done) * moves)))
            until = min(1.0, done + count / moves)
            schedule = Schedule(
                moves=count,
                hot=hot * math.exp(fall * done),
                cold=hot * math.exp(fall * until),
                least_penalty=self._penalty * parameters.least_penalty,
                pooling_gap=parameters.pooling_gap * self.leg if done > parameters.pooling_from else -math.inf,
                mean_removed=parameters.mean_removed,
                depot_move_chance=parameters.depot_move_chance,
                cross_chance=parameters.cross_chance,
                rank_swap_chance=parameters.rank_swap_chance,
                second_ruin_chance=parameters.second_ruin_chance,
                vehicle_share=parameters.vehicle_share * until**2,
                depot_share=parameters.depot_share,
                penalty_step=parameters.penalty_step ** min(3.0, (parameters.penalty_moves / moves) ** 0.5),
            )
            if self.forgets and done < _LAST_STRETCH <= until:
                state.tally["best"] = math.inf
                state.tally["best_length"] = 0
            self._anneal(state, pricing, table, schedule, unserved)
            unserved = NO_TOUR
            done = max(until, (budget.elapsed - began) / max(1e-9, budget.seconds - began))
            if self.records and not self.problem.scenario.min_depots:
                budget.record(state.tally["best"][0], partial(self.problem.design, self._best_tour(state)))
        for _ in range(parameters.repairs):
            # Depots that only just hold the demand are often the best. An overload must not put them out of the race.
            if state.tally["best"][0] == math.inf and done and not budget.interrupted:
                for name in ("vehicle_penalty", "depot_penalty", "time_penalty"):
                    state.tally[name] *= parameters.repair_factor
                firm = schedule._replace(
                    moves=min(_BATCH, 500 + moves // 4), hot=parameters.warm * self.leg, penalty_step=1.0
                )
                self._anneal(state, pricing, table, firm, NO_TOUR)
        return state

    def price(self, tour: Array) -> tuple[Plan, list[Column]]:
        """Return a tour as a plan, with each route in its better direction, and its routes as columns."""
        depots = self.problem.depots_of(tour)
        state = self._load(Plan(math.inf, depots, tour), self.pricing.for_one_run(), 0)
        plan = self._best(state, depots)
        return plan, list(map(Column, self.problem.routes(plan.tour), self._route_costs(state)))

    def lenient(self) -> Self | None:
        """Return an annealer that allows lateness at a prohibitive price, or None if that would change nothing."""
        return None

    def _anneal(self, state: State, pricing: Any, table: RouteTable, schedule: Schedule, unserved: Array) -> None:
        anneal(self.problem.arrays, state, pricing, table, schedule, NO_TOUR, unserved)

    def _route_costs(self, state: State) -> list[float]:
        routes = state.routes[: state.tally["slots"][0]].view(np.recarray)
        return [uncompiled(route_cost)(self.problem.arrays, route) for route in routes]

    def _opened(self, start: Plan) -> tuple[int, ...]:
        return tuple(np.union1d(start.depots, self.problem.free).tolist())

    @property
    def _penalty(self) -> float:
        return self.parameters.penalty * self.leg / max(float(self.problem.arrays.demand.mean()), 1e-9)

    def _load(self, start: Plan, pricing: Any, seed: int) -> State:
        state = new_state(self.problem, self._opened(start), seed)
        self._keep_enough_depots_open(state)
        state.tally["vehicle_penalty"] = state.tally["depot_penalty"] = self._penalty
        if len(start.tour):
            state.tally["rehoming"] = self.problem.depots_of(start.tour) != start.depots
            anneal(self.problem.arrays, state, pricing, new_route_table(False), NO_MOVES, start.tour, NO_TOUR)
        return state

    def _keep_enough_depots_open(self, state: State) -> None:
        """If `min_depots` needs all the depots of a run, leaving one of them unused saves no rent."""
        if 1 < len(state.opened) <= (self.problem.scenario.min_depots or 0):
            state.depots["forced"][state.opened] = 1

    def _best_tour(self, state: State) -> Array:
        return state.best[: state.tally["best_length"][0]].copy()

    def _present_tour(self, state: State) -> Array:
        tour = []
        following = state.nodes["next"].tolist()
        for route in state.routes[state.routes["stops"] > 0]:
            tour.append(route["depot"])
            node = route["first"]
            while node != NONE:
                tour.append(node)
                node = following[node]
        return np.array(tour, np.int32)

    def _best(self, state: State, depots: tuple[int, ...]) -> Plan:
        tour = self._best_tour(state)
        problem = self.problem
        cost = float(state.tally["best"][0])
        if not len(tour):
            return Plan(cost, depots, tour)
        used = np.union1d(tour[tour >= problem.customers] - problem.customers, np.flatnonzero(problem.forced))
        least_rents = problem.arrays.size_costs.min(axis=1)
        paid_though_unused = np.setdiff1d(np.flatnonzero(state.depots["forced"]), used)
        cost += float(least_rents[problem.idle(used)].sum() - least_rents[paid_though_unused].sum())
        return Plan(
            cost if len(used) <= problem.scenario.sites.depot_range[1] else math.inf, problem.depots_of(tour), tour
        )

    def _farthest_first(self, depots: tuple[int, ...]) -> Array:
        n = self.problem.customers
        return np.argsort(-self.problem.arrays.cost[n + np.array(depots), :n].min(axis=0)).astype(np.int32)
