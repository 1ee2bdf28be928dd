"""The linear program over routes and sizes, and the bound that its prices prove."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.bounding.relaxation import Relaxation
from optimizer.bounding.rows import Row
from optimizer.bounding.separation import Point

Column = tuple[int, tuple[int, ...]]
"""A base, and a route's stops."""

_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0}
_DUAL, _PRIMAL = 1, 4  # HiGHS's kinds of simplex
_ROUNDING = 1e-10  # of the sum of all terms, far above what double precision can add to it


class Choices(NamedTuple):
    """The sizes that are `allowed` at each depot, and the depots that must be `opened`."""

    allowed: Array
    opened: Array


class Master:
    """Its columns are a stand-in that meets every row at a prohibitive cost, then the sizes, and then the routes.

    Its rows are one for each depot's choice of size, and then `rows`. The first of those are the `exact` ones.
    HiGHS only suggests prices: what they prove is worked out here, so its tolerances do not matter.
    """

    def __init__(self, problem: Relaxation, exact: Sequence[Row], unit: float) -> None:
        import highspy
        from scipy.sparse import csr_array

        self._problem, self._unit, self._exact, self._arc_count = problem, unit, len(exact), (problem.stops + 1) ** 2
        self._depots, self._first_route = len(problem.sizes), 1 + problem.sizes.size
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self._of_rows, self._of_columns = csr_array((0, self._arc_count)), csr_array((0, self._arc_count))
        self._highs, self._kind = highspy.Highs(), _DUAL
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._add_columns(np.r_[problem.ceiling, problem.size_costs.ravel()], np.zeros((self._first_route, 0)))
        choosing = np.c_[np.zeros(self._depots), np.repeat(np.eye(self._depots), problem.sizes.shape[1], axis=1)]
        self._highs.addRows(self._depots, np.zeros(self._depots), np.ones(self._depots), *_packed(choosing))
        self.add_rows(exact)
        for index, row in enumerate(exact, self._depots):
            self._highs.changeRowBounds(index, row.least, row.least)
        self.choices = Choices(np.ones(problem.sizes.shape, bool), np.zeros(self._depots, bool))

    def add_rows(self, rows: Iterable[Row]) -> int:
        """Returns how many were new."""
        from scipy.sparse import csr_array, hstack, vstack

        known = {row.name for row in self.rows}
        if not (new := list({row.name: row for row in rows if row.name not in known}.values())):
            return 0
        of_new = self._by_arc([row.arcs for row in new], [row.values for row in new])
        least = np.array([row.least for row in new])
        first = np.c_[least.clip(0), [row.sizes.ravel() for row in new]]
        entries = hstack([csr_array(first), self._entries(new, of_new, self.columns, self._of_columns)])
        self._highs.addRows(len(new), least, np.full(len(new), np.inf), *_packed(entries))
        self.rows, self._of_rows, self._kind = self.rows + new, vstack([self._of_rows, of_new], "csr"), _DUAL
        return len(new)

    def unknown(self, columns: Iterable[Column]) -> list[Column]:
        known = set(self.columns)
        return [column for column in dict.fromkeys(columns) if column not in known]

    def add_routes(self, new: list[Column]) -> None:
        from scipy.sparse import csr_array, hstack, vstack

        if not new:
            return
        depot = self._problem.stops
        paths = (np.array([depot, *stops, depot]) for _, stops in new)
        arcs = [path[:-1] * (depot + 1) + path[1:] for path in paths]
        costs = [self._problem.bases[base].costs.ravel()[used].sum() for (base, _), used in zip(new, arcs, strict=True)]
        of_new = self._by_arc(arcs, [np.ones(len(used)) for used in arcs])
        entries = self._entries(self.rows, self._of_rows, new, of_new).T
        self._add_columns(np.array(costs), hstack([csr_array((len(new), self._depots)), entries]))
        self.columns, self._of_columns = self.columns + new, vstack([self._of_columns, of_new], "csr")
        self._kind = _PRIMAL

    def drop_rows(self, names: set[Hashable]) -> None:
        is_dropped = np.array([row.name in names for row in self.rows])
        self._highs.deleteRows(int(is_dropped.sum()), (self._depots + np.flatnonzero(is_dropped)).astype(np.int32))
        self.rows, self._of_rows = [row for row in self.rows if row.name not in names], self._of_rows[~is_dropped]

    def slack_rows(self) -> set[Hashable]:
        sums = self._highs.getSolution().row_value[self._depots :]
        return {row.name for row, reached in zip(self.rows, sums, strict=True) if reached > row.least + 1e-4}

    def keep_routes(self, count: int) -> None:
        """The most promising at the last prices."""
        reduced = np.array(self._highs.getSolution().col_dual[self._first_route :])
        is_dropped = reduced > max(1e-6, np.sort(reduced)[min(count, len(reduced) - 1)])
        dropped = (self._first_route + np.flatnonzero(is_dropped)).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.columns = [column for column, gone in zip(self.columns, is_dropped, strict=True) if not gone]
        self._of_columns = self._of_columns[~is_dropped]

    def price_stand_in(self, ceilings: float) -> None:
        self._highs.changeColCost(0, ceilings * self._problem.ceiling / self._unit)

    def choose(self, choices: Choices) -> None:
        count, self.choices, self._kind = choices.allowed.size, choices, _DUAL
        most = np.where(choices.allowed.ravel(), np.inf, 0.0)
        self._highs.changeColsBounds(count, np.arange(1, count + 1, dtype=np.int32), np.zeros(count), most)
        for depot, is_open in enumerate(choices.opened.tolist()):
            self._highs.changeRowBounds(depot, float(is_open), 1.0)

    def solve(self, seconds: float) -> tuple[Point, Array] | None:
        """The solution, and a price for each of `rows`. None if HiGHS gives none in time."""
        highs, problem = self._highs, self._problem
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        for kind in (self._kind, _DUAL):
            highs.setOptionValue("simplex_strategy", kind)
            highs.run()
            if highs.getModelStatus().name == "kOptimal":
                break
            highs.clearSolver()
        else:
            return None
        solution = highs.getSolution()
        values, prices = np.array(solution.col_value), np.array(solution.row_dual[self._depots :]) * self._unit
        prices[self._exact :] = prices[self._exact :].clip(0)
        shares = np.zeros((self._depots, len(self.columns)))
        homes = problem.homes[[base for base, _ in self.columns]]
        shares[homes, np.arange(len(homes))] = values[self._first_route :]
        flows = (shares @ self._of_columns).reshape(self._depots, problem.stops + 1, -1)
        sizes = values[1 : self._first_route].reshape(problem.sizes.shape)
        return Point(highs.getObjectiveValue() * self._unit, flows, sizes, values[0] < 1e-6), prices

    def reduced_costs(self, prices: Array, base: int) -> Array:
        """Of that base's arcs."""
        costs, applies = self._problem.bases[base].costs, np.array([row.bases[base] for row in self.rows])
        return costs - ((prices * applies) @ self._of_rows).reshape(costs.shape)

    def proven(self, prices: Array, rate: float) -> float:
        """The Lagrangian bound, if at these prices no route costs less than `rate` for each unit of its weight."""
        problem, sizes = self._problem, np.array([row.sizes for row in self.rows])
        reduced = np.where(self.choices.allowed, problem.size_costs - np.tensordot(prices, sizes, 1), np.inf)
        depots = np.minimum(reduced.min(axis=1), np.where(self.choices.opened, np.inf, 0.0))
        terms = np.r_[prices * [row.least for row in self.rows], depots, rate * problem.weights.sum()]
        return float(terms.sum() - _ROUNDING * (np.abs(terms).sum() + np.abs(prices).sum()))

    def _by_arc(self, arcs: Sequence[Array], values: Sequence[Array]) -> Any:
        from scipy.sparse import csr_array

        starts = np.cumsum([0, *map(len, arcs)])
        return csr_array((np.concatenate(values), np.concatenate(arcs), starts), (len(arcs), self._arc_count))

    @staticmethod
    def _entries(rows: Sequence[Row], of_rows: Any, columns: Sequence[Column], of_columns: Any) -> Any:
        entries, bases = (of_rows @ of_columns.T).tocoo(), np.array([base for base, _ in columns], int)
        entries.data *= np.array([row.bases for row in rows])[entries.row, bases[entries.col]]
        entries.eliminate_zeros()
        return entries

    def _add_columns(self, costs: Array, entries: Any) -> None:
        count = len(costs)
        self._highs.addCols(count, costs / self._unit, np.zeros(count), np.full(count, np.inf), *_packed(entries))


def _packed(matrix: Any) -> tuple[int, Array, Array, Array]:
    """Its rows, as HiGHS takes rows or columns."""
    from scipy.sparse import csr_array

    matrix = csr_array(matrix)
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
