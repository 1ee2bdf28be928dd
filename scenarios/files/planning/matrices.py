"""The user's own distances or times: a square table, or a row for each pair."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import InputError, refuse, some
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PAIRS, TABLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Grid, Row
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.unused import is_number

_CORNER = "from"
_NO_ROAD = ("null", "none", "na", "n/a", "inf", "infinity", "∞", "unreachable")
_MOST_GAPS, _MOST_FOR_MANY_GAPS = 200_000, 1000  # pairs without a road, and places: each pair takes a pass over all


def open_matrix(
    source: Any,
    what: str,
    customers: Sequence[str],
    depots: Sequence[str],
    options: ReadOptions,
    order: Sequence[str] = (),
) -> Table | Array:
    """`what` is "distances" or "times". An array in Python is taken as it is.

    `order` is that of the places in their one table, for a matrix without any ids.
    """
    ids = [*customers, *depots]
    limits.check_limit(f"{what}: places in a matrix", len(ids), limits.MATRIX_NODES)
    if isinstance(source, np.ndarray | list) and np.ndim(source) == 2:
        try:
            return np.array(source, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what}: {error}") from None
    if shared := set(customers) & set(depots):
        raise InputError(
            f"{what}: a matrix cannot tell customers from depots with the same id: {some(sorted(shared))}; "
            "if those rows are the depots, list them in depot_ids, or else name other ids in columns.customers.id and "
            "columns.depots.id"
        )
    nodes = Ids(ids)
    order = {"depots_first": [*depots, *customers], "customers_first": ids}.get(options.matrix_order or "", order)
    if hasattr(source, "rename_axis") and set(map(text, source.index)) >= set(ids):  # a square frame of pandas
        source = source.rename_axis(_CORNER)

    def fields(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        pairs = match(row, PAIRS, options.named(what), suits)
        if "from" in pairs and "to" in pairs:
            return pairs
        square: dict[str, list[int]] = {}
        for column, name in enumerate(map(text, row)):
            if (id_ := nodes.spelt(name)) is not None:
                square.setdefault(f"to {id_}", []).append(column)
        if _is_pair([text(cell) for cell in row], nodes):
            return {}
        if square:  # the rows' ids have a header, or stand below the first cell or the blank before the first id
            first = next(column for column, cell in enumerate(row) if text(cell))
            named = [k for k, cell in enumerate(row) if plain(cell) in ("id", "from") and text(cell) not in nodes]
            square[_CORNER] = named or [first - 1 if first and nodes.spelt(text(row[first])) else first]
        return square

    table = read_table(source, TABLES[what], options, fields, partial(_with_ids, nodes=nodes, order=order))
    if _CORNER not in table:
        raise InputError(
            f"{table.name}: the header is not recognised. A square matrix has the places' ids as its header. "
            f"For a row per pair, call the columns from, to and {what[:-1]}, "
            f"or name them in columns.from, columns.to and columns.{what}"
        )
    if "to" in table:
        table.require("value" if what not in table and "value" in table else what)
        if what not in table:
            table.alias("value", what)
        table.forget(*({"distances", "times"} - {what}))
        table.doubt_unused()
    else:  # the corner may state the unit
        table.alias(_CORNER, what)
    return table


def _with_ids(grid: Grid, nodes: Ids, order: Sequence[str]) -> Grid:
    """A square matrix that lacks the ids of its rows, or all ids, is given them."""
    head = list(islice(grid.rows, 2))
    rows, header = chain(head, grid.rows), [text(cell) for cell in head[0][1]] if len(head) > 1 else []
    while header and not header[-1]:
        header.pop()
    named = [nodes.spelt(cell) for cell in header]
    is_bare = len(header) == len(nodes) and all(map(is_number, header)) and None in named
    if len(header) >= len(nodes) and all(header) and set(named) >= nodes.keys() and len(set(header)) == len(header):
        body = list(islice(rows, 1, None))
        if len(body) == len(header) and all(
            is_number(row[0]) and not any(map(text, row[len(header) :])) for _, row in body
        ):
            body = [(number, [id_, *row]) for id_, (number, row) in zip(header, body, strict=True)]
        elif not any(map(text, body[0][1][len(header) :])):  # its first cell is the corner's
            return grid._replace(rows=iter([head[0], *body]))
        return grid._replace(rows=iter([(head[0][0], ["", *header]), *body]))
    if is_bare and len(body := list(rows)) == len(nodes):
        if not order:
            way = "set matrix_order to depots_first or customers_first; each must be in the order of its table"
            raise InputError(f"{grid.name}: the matrix has no ids; {way}")
        named_rows = [(number, [id_, *row]) for id_, (number, row) in zip(order, body, strict=True)]
        return grid._replace(rows=iter([(0, ["", *order]), *named_rows]))
    return grid._replace(rows=iter(body) if is_bare else rows)


def _is_pair(cells: list[str], nodes: dict[str, int]) -> bool:
    """Whether a row is two ids and their figures, which could pass for a square matrix's header."""
    return (
        len(cells) > 2
        and cells[0] in nodes
        and cells[1] in nodes
        and len(cells) <= 4
        and is_number(cells[-1])
        and (len(nodes) > 4 or cells[-1] not in nodes)
    )


def read_matrix(table: Table | Array, what: str, customers: Sequence[str], depots: Sequence[str]) -> Array:
    """The result has the customers first and then the depots, from row to column."""
    if not isinstance(table, Table):
        return table
    ids, count = [*customers, *depots], len(customers)
    matrix = np.full((len(ids), len(ids)), np.nan)
    (_fill_pairs if "to" in table else _fill_square)(table, what, Ids(ids), matrix)
    np.fill_diagonal(matrix, 0)
    if table.options.symmetric:
        matrix = np.where(np.isfinite(matrix) | np.isnan(matrix.T), matrix, matrix.T)
    table.finish()
    _check_complete(table, matrix, ids, count)
    roadless = [
        f"{ids[a]} to {ids[b]}" for a, b in np.argwhere(np.isinf(matrix))[:_MOST_GAPS].tolist() if min(a, b) < count
    ]
    if len(roadless) == _MOST_GAPS and len(ids) > _MOST_FOR_MANY_GAPS:
        raise InputError(
            f"{table.name}: too many pairs have no road; if both directions are alike, set symmetric = true"
        )
    _go_round(matrix := np.where(np.isnan(matrix), np.inf, matrix))  # between depots, entries may be left out
    if (gaps := np.isinf(matrix)).any():
        cut_off = gaps.sum(axis=0) + gaps.sum(axis=1)
        names = some(ids[node] for node in np.flatnonzero(cut_off == cut_off.max()).tolist())
        hint = "; if both directions are alike, set symmetric = true" if not (gaps & gaps.T).any() else ""
        raise InputError(f"{table.name}: no road leads to or from {names}{hint}")
    if roadless:
        table.doubt(f"{table.label}: pairs without a road are driven by way of another place: {some(roadless)}")
    return matrix


def _go_round(matrix: Array) -> None:
    """Replace what is infinite by the shortest way through another place, for as long as that closes gaps."""
    gaps = -1
    while gaps != (gaps := int(np.isinf(matrix).sum())) and gaps:
        for row in matrix:
            if len(targets := np.flatnonzero(np.isinf(row))):
                row[targets] = (row[:, None] + matrix[:, targets]).min(axis=0)


def _fill_pairs(table: Table, what: str, nodes: dict[str, int], matrix: Array) -> None:
    origins, targets = table.lookup("from", nodes, None), table.lookup("to", nodes, None)
    field, values = what, table.numbers(what, endless=_NO_ROAD)
    rows = np.flatnonzero((origins >= 0) & (targets >= 0))
    matrix[origins[rows], targets[rows]] = values[rows]
    for index in rows[(matrix[origins[rows], targets[rows]] != values[rows]) & ~np.isnan(values[rows])][:100].tolist():
        table.problem(index, field, "this pair stands again further down, with another value")


def _fill_square(table: Table, what: str, nodes: dict[str, int], matrix: Array) -> None:
    origins = table.lookup(_CORNER, nodes, None)
    rows = np.flatnonzero(origins >= 0)
    for index in np.setdiff1d(rows, rows[np.unique(origins[rows], return_index=True)[1]]).tolist():
        table.problem(index, None, f"duplicate id {text(table.cells[_CORNER][index])!r}")
    for id_, node in nodes.items():
        matrix[origins[rows], node] = table.numbers(f"to {id_}", endless=_NO_ROAD)[rows] * table.factors.get(what, 1)


def _check_complete(table: Table, matrix: Array, ids: Sequence[str], customers: int) -> None:
    name, missing = table.name, np.isnan(matrix)
    missing[customers:, customers:] = False
    if not missing.any():
        return
    named = (id_ for field in ("from", "to") if field in table for id_ in table.texts(field, required=False))
    strangers = sorted(set(named) - {*ids, ""})
    misspelt = f"; is one of its unknown ids misspelt: {some(strangers)}?" if strangers else ""
    absent = np.flatnonzero((np.isnan(matrix) & np.isnan(matrix.T)).sum(axis=1) == len(ids) - 1)
    refuse(f"{name}: the matrix has no entries for {ids[node]!r}{misspelt}" for node in absent.tolist())
    hint = misspelt or (
        "; if both directions are alike, set symmetric = true" if not (missing & missing.T).any() else ""
    )
    refuse(
        f"{name}: missing entry from {ids[a]!r} to {ids[b]!r}{hint}" for a, b in np.argwhere(missing)[:1000].tolist()
    )
