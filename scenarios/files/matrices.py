"""The user's own distances or times: a square table, or a row for each pair."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import InputError, refuse, some
from scenarios.files.headers import PAIRS, match, plain
from scenarios.files.options import ReadOptions
from scenarios.files.rows import Row
from scenarios.files.table import Table, read_table, text

_CORNER = "from"


def read_matrix(source: Any, what: str, customers: Sequence[str], depots: Sequence[str], options: ReadOptions) -> Array:
    """`what` is "distances" or "times". The result has the customers first and then the depots, from row to column."""
    ids = [*customers, *depots]
    limits.check_limit(f"{what}: places in a matrix", len(ids), limits.MATRIX_NODES)
    if isinstance(source, np.ndarray | list) and np.ndim(source) == 2:
        try:
            return np.array(source, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what}: {error}") from None
    if shared := set(customers) & set(depots):
        raise InputError(f"{what}: a matrix cannot tell customers from depots with the same id: {some(sorted(shared))}")
    nodes = {id_: node for node, id_ in enumerate(ids)}
    if hasattr(source, "rename_axis") and set(map(text, source.index)) >= set(ids):  # a square frame of pandas
        source = source.rename_axis(_CORNER)

    def fields(row: Row) -> dict[str, list[int]]:
        pairs = match(row, PAIRS, options.columns)
        if "from" in pairs and "to" in pairs:
            return pairs
        square: dict[str, list[int]] = {}
        for column, name in enumerate(map(text, row)):
            if name in nodes:
                square.setdefault(f"to {name}", []).append(column)
        if square:  # the rows' ids have a header, or stand below the first cell or the blank before the first id
            first = next(column for column, cell in enumerate(row) if text(cell))
            named = [k for k, cell in enumerate(row) if plain(cell) in ("id", "from") and text(cell) not in nodes]
            square[_CORNER] = named or [first - 1 if first and text(row[first]) in nodes else first]
        return square

    table = read_table(source, PAIRS._replace(sheets=f"{what} {what[:-1]} {what[:-1]}matrix"), options, fields)
    if _CORNER not in table:
        raise InputError(f"{table.name}: a matrix needs the columns from, to and {what[:-1]}, or ids as its header")
    matrix = np.full((len(ids), len(ids)), np.nan)
    (_fill_pairs if "to" in table else _fill_square)(table, what, nodes, matrix)
    np.fill_diagonal(matrix, 0)
    if options.symmetric:
        matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    table.finish()
    _check_complete(table.name, matrix, ids, len(customers))
    for depot in range(len(customers), len(ids)):  # only redirected vehicles drive between depots
        via_customer = (matrix[depot, : len(customers), None] + matrix[: len(customers), len(customers) :]).min(axis=0)
        between = matrix[depot, len(customers) :]
        between[np.isnan(between)] = via_customer[np.isnan(between)]
    return matrix


def _fill_pairs(table: Table, what: str, nodes: dict[str, int], matrix: Array) -> None:
    field = "value" if what not in table and "value" in table else what
    table.require(field)
    origins, targets, values = table.lookup("from", nodes, None), table.lookup("to", nodes, None), table.numbers(field)
    rows = np.flatnonzero((origins >= 0) & (targets >= 0))
    matrix[origins[rows], targets[rows]] = values[rows]
    for index in rows[np.abs(matrix[origins[rows], targets[rows]] - values[rows]) > 0][:100].tolist():
        table.problem(index, field, "this pair stands again further down, with another value")


def _fill_square(table: Table, _: str, nodes: dict[str, int], matrix: Array) -> None:
    origins = table.lookup(_CORNER, nodes, None)
    rows = np.flatnonzero(origins >= 0)
    for index in np.setdiff1d(rows, rows[np.unique(origins[rows], return_index=True)[1]]).tolist():
        table.problem(index, None, f"duplicate id {text(table.cells[_CORNER][index])!r}")
    for id_, node in nodes.items():
        matrix[origins[rows], node] = table.numbers(f"to {id_}")[rows]


def _check_complete(name: str, matrix: Array, ids: Sequence[str], customers: int) -> None:
    missing = np.isnan(matrix)
    missing[customers:, customers:] = False
    absent = np.flatnonzero((np.isnan(matrix) & np.isnan(matrix.T)).sum(axis=1) == len(ids) - 1)
    refuse(f"{name}: the matrix has no entries for {ids[node]!r}" for node in absent.tolist())
    hint = "; if both directions are alike, set symmetric = true" * (not (missing & missing.T).any())
    refuse(
        f"{name}: missing entry from {ids[a]!r} to {ids[b]!r}{hint}" for a, b in np.argwhere(missing)[:1000].tolist()
    )
