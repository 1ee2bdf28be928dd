"""One run of annealing with a fleet."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.fleet.anneal import anneal
from optimizer.annealing.fleet.state import new_fleet_state
from optimizer.annealing.plain.run import NO_TOUR, Annealer, Plan
from optimizer.annealing.route_pool import RouteTable, new_route_table
from optimizer.annealing.schedule import NO_MOVES, Schedule
from optimizer.annealing.state import State
from optimizer.problem.arrays import FIRST_POOL, RELOAD
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.fleet_tables import Fleet

_PROHIBITIVE = 1e4  # legs, for being late by the time of one


@dataclass(frozen=True)
class FleetAnnealer(Annealer):
    problem: FleetProblem
    fleet: Fleet = field(kw_only=True)

    @property
    def prohibitive(self) -> float:
        """A price for lateness that no saving outweighs."""
        return _PROHIBITIVE * self._time_penalty

    def lenient(self) -> Self | None:
        if not self.problem.scenario.timing.keeps_windows or self.fleet.priced:
            return None
        fleet = self.fleet._replace(priced=True, late_cost=self.prohibitive)
        return replace(self, fleet=fleet, parameters=replace(self.parameters, penalty=10 * _PROHIBITIVE))

    def slowed(self, refill_time: float) -> Self:
        """Return an annealer for which every loading but the first takes this long, including the queue."""
        places = self.fleet.places.copy()
        depots = slice(self.problem.customers, len(self.problem.nodes))
        places["service"][depots] = places["service"][depots].clip(refill_time)
        return replace(self, fleet=self.fleet._replace(places=places))

    def missing_at(self, miss_cost: float) -> Self:
        """Return an annealer with this price on each late delivery."""
        return replace(self, pricing=self.pricing._replace(driver=self.pricing.driver._replace(miss_cost=miss_cost)))

    def extras(self, tour: Array) -> Array:
        """Return what each route of a tour costs beyond its plan, or zeros if the tour cannot be taken over."""
        state = self._load(Plan(math.inf, self.problem.depots_of(tour), tour), self.pricing.for_one_run(), 0)
        extras = state.routes["extra"][state.routes["stops"] > 0]
        count = np.count_nonzero(tour >= self.problem.customers)
        return extras if len(extras) == count else np.zeros(count)

    @property
    def _time_penalty(self) -> float:
        """The cost of a typical leg, divided by the time that such a leg takes."""
        n = self.problem.customers
        fleet = self.fleet
        drives = (
            fleet.travel[np.arange(n)[:, None], self.problem.arrays.near[:, :5]].mean()
            + fleet.travel[n : len(self.problem.nodes), :n].min(axis=0).mean() / 10
        )
        return self.leg / (float(fleet.pace * drives) or 1.0)

    def _load(self, start: Plan, pricing: Any, seed: int) -> State:
        state = new_fleet_state(self.problem, self._opened(start), seed)
        self._keep_enough_depots_open(state)
        state.tally["vehicle_penalty"] = state.tally["depot_penalty"] = self._penalty
        state.tally["time_penalty"] = state.tally["time_unit"] = self.parameters.penalty * self._time_penalty
        state.tally["time_unit"] /= self._penalty
        state.tally["rehoming"] = len(start.tour) > 0 and self.problem.depots_of(start.tour) != start.depots
        table = new_route_table(False)
        unserved = self._farthest_first(start.depots)
        anneal(self.problem.arrays, self.fleet, state, pricing, table, NO_MOVES, start.tour, unserved)
        return state

    def _anneal(self, state: State, pricing: Any, table: RouteTable, schedule: Schedule, unserved: Array) -> None:
        anneal(self.problem.arrays, self.fleet, state, pricing, table, schedule, NO_TOUR, NO_TOUR)

    def _best_tour(self, state: State) -> Array:
        """Return the best tour, with each depot's routes in the order in which they load."""
        tour = super()._best_tour(state)
        if not (self.fleet.docks and len(tour)):
            return tour
        routes = list(self.problem.routes(tour))
        ranks = state.best_ranks[: len(tour)][tour >= self.problem.customers]
        return np.concatenate([routes[k] for k in np.argsort(ranks, kind="stable")])

    def _present_tour(self, state: State) -> Array:
        tour = []
        following = state.nodes["next"].tolist()
        for route in state.routes[state.routes["stops"] > 0]:
            tour += [route["depot"], FIRST_POOL - route["pool"]]
            node = following[route["head"]]
            while node != route["head"] + 1:
                tour.append(node if node < self.problem.customers else RELOAD)
                node = following[node]
        return np.array(tour, np.int32)

    def _route_costs(self, state: State) -> list[float]:
        routes = state.routes[state.routes["stops"] > 0]
        return (routes["planned"] + routes["extra"]).tolist()
