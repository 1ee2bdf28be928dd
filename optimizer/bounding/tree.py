"""Branch, cut and price, always on the branch with the lowest bound. That bound holds whenever the search stops."""

import heapq
from collections.abc import Sequence
from functools import cache
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.bounding.branching import Branch, divided, is_possible
from optimizer.bounding.labelling import cheapest_routes, neighbourhoods
from optimizer.bounding.master import Choices, Column, Master
from optimizer.bounding.relaxation import Relaxation, relax
from optimizer.bounding.rows import Rows, routes_for
from optimizer.bounding.separation import broken_cuts, broken_links
from optimizer.problem.budget import Budget
from scenarios.model.scenario import Scenario
from scenarios.transforms.generator import generate

_QUICK_ARCS = 10
_NEW_ROUTES = 150  # at a time, from all bases
_ROUTES_PER_STOP = 8  # that are kept when there are twice as many
_ROWS_PER_STOP = 3  # beyond which those that do not bind are dropped
_CLOSE = 3e-4  # of a branch's value. It is divided once it is proved that closely, and cuts gain less
_WORTH_ADDING = 1e-6  # of the cost of a stop
_ROUNDS_BETWEEN_PROOFS = 8
_STAND_INS = (2, 100, 5000)  # times what any design costs at most


class Proof(NamedTuple):
    """`value` is infinite if there is no solution. If it `is_final`, more time would not raise it."""

    value: float
    is_final: bool
    branches: int


def prove(problem: Relaxation, budget: Budget) -> Proof:
    """An iteration of the budget is one branch."""
    _compile()
    budget.start()
    return _Tree(problem, budget).run()


@cache
def _compile() -> None:
    _Tree(relax(Scenario(generate(4, 2))), Budget(None, 1)).run()


def first_bound(problem: Relaxation) -> float:
    """Each stop and each return costs at least its cheapest arc, and the demand its cheapest room."""
    arrivals = np.min([base.costs.min(axis=0) for base in problem.bases], axis=0)
    driving = arrivals[:-1].sum() + arrivals[-1] * routes_for(float(problem.demands.sum()), problem.capacity)
    rates = problem.size_costs.clip(0) / np.maximum(problem.sizes, 1e-300)
    opening = rates.min() * problem.total + problem.size_costs.min(axis=1).clip(None, 0).sum()
    return float(driving + opening - 1e-10 * (driving + abs(opening)))


class _Tree:
    def __init__(self, problem: Relaxation, budget: Budget) -> None:
        self._problem, self._budget, self._rows, self._ceiling = problem, budget, Rows(problem), problem.ceiling
        self._first, n = first_bound(problem), problem.stops
        self._unit = max(self._first, 1e-3 * self._ceiling) / n
        self._master = Master(problem, [self._rows.visits(stop) for stop in range(n)], self._unit)
        self._master.add_rows(self._rows.lasting())
        self._lasting = {row.name for row in self._master.rows}
        self._hoods = neighbourhoods(np.min([base.costs[:n, :n] for base in problem.bases], axis=0))
        self._master.add_routes(self._master.unknown(self._first_routes()))
        self._present = Branch(self._master.choices)

    def run(self) -> Proof:
        problem, budget, numbers = self._problem, self._budget, count()
        root = Branch(Choices(np.ones(problem.sizes.shape, bool), problem.forced))
        waiting: list[tuple[float, int, Branch | None]] = [(self._first, next(numbers), root)]
        while waiting and (branch := waiting[0][2]) and budget.used < 1:
            bound = heapq.heappop(waiting)[0]
            if is_possible(problem, branch.choices):
                bound, parts = self._explore(branch, bound)
                for part in parts if bound < self._ceiling else ():
                    heapq.heappush(waiting, (bound, next(numbers), part))
            budget.spent += 1
        if not waiting:
            return Proof(np.inf, True, int(budget.spent))
        return Proof(waiting[0][0], waiting[0][2] is None, int(budget.spent))

    def _explore(self, branch: Branch, bound: float) -> tuple[float, Sequence[Branch | None]]:
        """Its bound, and what takes its place: its parts, itself if the time is up, or None if it has no parts."""
        problem, master, budget = self._problem, self._master, self._budget
        self._enter(branch)
        before_cuts, unproved, stand_ins = -np.inf, 0, iter(_STAND_INS)
        master.price_stand_in(next(stand_ins))
        while bound < self._ceiling:
            if budget.expired or not (solved := master.solve(budget.seconds - budget.elapsed)):
                return bound, [branch if budget.expired else None]
            point, prices = solved
            routes, _ = self._price(prices, _QUICK_ARCS)
            is_settling = len(routes) < _NEW_ROUTES / 4
            broken, unproved = broken_links(self._rows, point) if is_settling else [], unproved + is_settling
            if not (routes or broken) or unproved >= _ROUNDS_BETWEEN_PROOFS:
                (routes, rate), unproved = self._price(prices, problem.stops), 0
                bound = max(bound, master.proven(prices, rate))
            if not (routes or broken or point.is_real):  # the branch may have no solution, which a dearer one shows
                if not (dearer := next(stand_ins, None)):
                    return bound, [branch if budget.expired else None]
                master.price_stand_in(dearer)
                continue
            parts = None
            if point.is_real and not broken and (not routes or point.value - bound <= _CLOSE * abs(bound)):
                parts = divided(problem, self._rows, branch, point)
                if point.value - before_cuts > _CLOSE * abs(bound) or not parts:
                    broken, before_cuts = broken_cuts(problem, self._rows, point), point.value
            self._tidy(branch, with_rows=parts is not None and not broken)
            master.add_routes(routes)
            if not (master.add_rows(broken) or budget.expired) and (parts or not routes):
                return bound, parts or [None]
        return bound, []

    def _enter(self, branch: Branch) -> None:
        self._master.drop_rows({row.name for row in self._present.rows} - {row.name for row in branch.rows})
        self._master.add_rows(branch.rows)
        self._master.choose(branch.choices)
        self._present = branch

    def _tidy(self, branch: Branch, with_rows: bool) -> None:
        """Right after a solution, since it goes by that."""
        master, n = self._master, self._problem.stops
        is_crowded = with_rows and len(master.rows) > _ROWS_PER_STOP * n
        slack = master.slack_rows() if is_crowded else set()
        if len(master.columns) > 2 * _ROUTES_PER_STOP * n + _NEW_ROUTES:
            master.keep_routes(_ROUTES_PER_STOP * n)
        if slack:
            master.drop_rows(slack - self._lasting - {row.name for row in branch.rows})

    def _price(self, prices: Array, arcs: int) -> tuple[list[Column], float]:
        """New routes, and the least cost per weight. No route starts at a closed depot."""
        problem, found, rate = self._problem, list[Column](), 0.0
        bases = np.flatnonzero(self._master.choices.allowed[problem.homes].any(axis=1)).tolist()
        for base in bases:
            if self._budget.expired:
                return found, -np.inf
            costs, room = self._master.reduced_costs(prices, base), problem.bases[base].room
            priced = cheapest_routes(costs, problem.weights, room, self._hoods, arcs)
            routes = priced.routes(-_WORTH_ADDING * self._unit)
            found += [(base, route) for route in islice(routes, 1 + _NEW_ROUTES // len(bases))]
            rate = min(rate, priced.rate)
        return self._master.unknown(found), rate

    def _first_routes(self) -> list[Column]:
        """From each stop on to the nearest others while they fit, from the two bases that suit that best."""
        problem, n, columns = self._problem, self._problem.stops, list[Column]()
        for stop in range(n):
            trips = [base.costs[n, stop] + base.costs[stop, n] for base in problem.bases]
            for number in np.argsort(trips, kind="stable")[: min(2, np.isfinite(trips).sum())].tolist():
                base, route = problem.bases[number], [stop]
                while (room := base.room - problem.weights[route].sum()) >= 0:
                    if len(route) == 1:
                        columns.append((number, (stop,)))
                    onward = np.where(problem.weights <= room, base.costs[route[-1], :n], np.inf)
                    onward[route] = np.inf
                    if onward.min() == np.inf:
                        columns.append((number, tuple(route)))
                        break
                    route.append(int(onward.argmin()))
        return columns
