"""Choosing routes, depots and sizes together: set partitioning with HiGHS."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.triples import broken_triples
from optimizer.problem.arrays import FIRST_POOL, Problem
from optimizer.problem.budget import Budget

_MOST_PRESOLVED = 2000  # columns; on more, presolving takes longer than it saves
_CUT_ROUNDS = 8
_GROWTH = 1.4
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 1e-7,
    "threads": 1,  # each of our workers runs a model of its own
    "mip_heuristic_run_feasibility_jump": False,  # it heeds neither the time limit nor Ctrl-C
}


class Column(NamedTuple):
    """A route, its depot first, and all that it costs except for opening the depot."""

    route: Array
    cost: float


class Limits(NamedTuple):
    seconds: float = math.inf
    nodes: int = 2**31 - 1
    columns: int | None = None
    """Keep only this many columns: those that the linear relaxation finds most promising."""
    sure: int = 0
    """The first so many are among them in any case."""
    thorough: bool = False
    """Tighten that relaxation by cuts, and take in more columns for as long as there is time."""


def partition(
    problem: Problem, columns: Sequence[Column], budget: Budget, limits: Limits, start: int = 0
) -> Array | None:
    """Cover each customer once at least cost. The first `start` columns are a feasible choice to start from.

    HiGHS's tolerance is wider than ours, so the caller must check the tour's loads.
    """
    deadline = budget.elapsed + limits.seconds
    chosen = np.arange(start)
    sure = max(start, limits.sure)
    ranking = np.arange(len(columns))
    count = max(sure, limits.columns or len(columns))
    if count < len(columns):
        reduced = _reduced_costs(problem, columns, budget, deadline, limits.thorough)
        reduced[:sure] = -np.inf
        ranking = np.argsort(reduced, kind="stable")
    while True:
        began = budget.elapsed
        kept = np.r_[chosen, np.setdiff1d(ranking[:count], chosen)]
        model = _Model(problem, [columns[k] for k in kept.tolist()], integer=True)
        if len(chosen):
            model.start_from(len(chosen))
        model.run(budget, deadline, limits.nodes)
        if model.highs.getInfo().primal_solution_status == 2:
            chosen = np.sort(kept[model.values() > 0.5])
        has_time = 2 * (budget.elapsed - began) < deadline - budget.elapsed < math.inf and not budget.interrupted
        if not (limits.thorough and has_time and count < len(columns)):
            return np.concatenate([columns[k].route for k in chosen.tolist()]) if len(chosen) else None
        count = math.ceil(_GROWTH * count)


def _reduced_costs(problem: Problem, columns: Sequence[Column], budget: Budget, deadline: float, cut: bool) -> Array:
    """Return the routes' reduced costs in the linear relaxation. Adding cuts takes up to half of the time."""
    relaxed = _Model(problem, columns, integer=False)
    reduced = np.zeros(len(columns))
    halfway = (budget.elapsed + deadline) / 2
    for _ in range(_CUT_ROUNDS):
        relaxed.run(budget, deadline, 0)
        if (solution := relaxed.highs.getSolution()).dual_valid:
            reduced = np.array(solution.col_dual[: len(columns)])
        if not (cut and budget.elapsed < halfway and not budget.interrupted and relaxed.cut()):
            break
    return reduced


class _Model:
    """Variables: a route each, then a depot's size each.

    Rows: a customer each; per depot its capacity, at most one size, and no size without a route; and per pair of a
    customer and a depot, no service unless it is open. That kind makes the relaxation tight. Last come the
    number of depots, and the vehicles of each pool.
    """

    def __init__(self, problem: Problem, columns: Sequence[Column], integer: bool) -> None:
        import highspy
        from scipy.sparse import coo_array

        arrays = problem.arrays
        n = problem.customers
        count = len(columns)
        nodes = np.concatenate([column.route[1:] for column in columns]).astype(np.int64)
        owners = np.repeat(np.arange(count), [len(column.route) - 1 for column in columns])
        stops = nodes[nodes >= 0]
        owner = owners[nodes >= 0]
        marks = nodes <= FIRST_POOL
        self.serves = coo_array((np.ones(len(stops)), (owner, stops)), (count, n)).tocsr()
        homes = np.array([column.route[0] - n for column in columns])
        depots = np.union1d(homes, np.flatnonzero(problem.forced))
        self.home = home = np.searchsorted(depots, homes)
        unit = max(arrays.demand.mean(), 1e-9)
        self.loads = np.bincount(owner, arrays.demand[stops], count) / unit
        self.sizes = np.minimum(arrays.sizes[depots], arrays.demand.sum()) / unit
        self.size_costs = arrays.size_costs[depots]
        self.forced = problem.forced[depots]
        m, options = self.sizes.shape
        size_home = np.repeat(np.arange(m), options)
        size_variable = count + np.arange(m * options)
        pairs, pair = np.unique(home[owner] * n + stops, return_inverse=True)
        links = n + 3 * m + 1
        limits = links + len(pairs)
        entries: list[tuple[Any, Any, Any]] = [
            (stops, owner, 1),
            (n + home, np.arange(count), self.loads),
            (n + size_home, size_variable, -self.sizes.ravel()),
            (n + m + size_home, size_variable, 1),
            (n + 2 * m + home, np.arange(count), -1),
            (n + 2 * m + size_home, size_variable, 1),
            (np.full(m * options, links - 1), size_variable, self.sizes.ravel()),
            (links + pair, owner, 1),
            (links + np.repeat(np.arange(len(pairs)), options), size_variable.reshape(m, -1)[pairs // n].ravel(), -1),
            (np.full(m * options, limits), size_variable, 1),
            (limits + 1 + FIRST_POOL - nodes[marks], owners[marks], 1),
        ]
        rows, variables, values = map(np.concatenate, zip(*(np.broadcast_arrays(*e) for e in entries), strict=True))
        matrix = coo_array(
            (values.astype(float), (rows, variables)), (limits + 1 + len(problem.pools), count + m * options)
        ).tocsc()
        free = np.full(m, -np.inf)
        needed = arrays.demand.sum() / unit
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.r_[[column.cost for column in columns], self.size_costs.ravel()]
        lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.ones(lp.num_col_)
        lp.row_lower_ = np.r_[
            np.ones(n), free, self.forced, free, needed, np.full(len(pairs) + 1 + len(problem.pools), -np.inf)
        ]
        most = np.r_[np.zeros(len(pairs)), problem.scenario.sites.depot_range[1], problem.pools]
        lp.row_upper_ = np.r_[np.ones(n), np.zeros(m), np.ones(m), self.forced, np.inf, most]
        lp.a_matrix_.start_ = matrix.indptr
        lp.a_matrix_.index_ = matrix.indices
        lp.a_matrix_.value_ = matrix.data
        lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_ if integer else []
        self.highs = highspy.Highs()
        presolve = "on" if integer and count <= _MOST_PRESOLVED else "off"
        for option, value in (_OPTIONS | {"presolve": presolve}).items():
            self.highs.setOptionValue(option, value)
        self.highs.passModel(lp)

    def start_from(self, count: int) -> None:
        loads = np.bincount(self.home[:count], self.loads[:count], len(self.sizes))
        used = np.isin(np.arange(len(loads)), self.home[:count]) | self.forced
        cheapest = np.where(self.sizes >= loads[:, None] - 1e-9, self.size_costs, np.inf).argmin(axis=1)
        opened = used[:, None] & (np.arange(self.sizes.shape[1]) == cheapest[:, None])
        values = np.r_[np.arange(len(self.home)) < count, opened.ravel()].astype(float)
        self.highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    def values(self) -> Array:
        """Return the values of the routes' variables."""
        return np.array(self.highs.getSolution().col_value[: len(self.home)])

    def cut(self) -> bool:
        """Add cuts that the fractional solution violates. Return whether there were any."""
        rows = broken_triples(self.serves, self.values())
        for row in rows:
            self.highs.addRow(-np.inf, 1, len(row), row, np.ones(len(row)))
        return bool(rows)

    def run(self, budget: Budget, deadline: float, nodes: int) -> None:
        def poll(event: Any) -> None:
            if budget.interrupted:
                event.interrupt()

        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(0.01, deadline - budget.elapsed))
        self.highs.setOptionValue("mip_max_nodes", nodes)
        self.highs.cbMipInterrupt.subscribe(poll)
        if self.highs.run().name == "kError":  # a thread keeps to the number of cores of the first model run on it
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
