"""The user's own distances or times: a square table, or a row for each pair."""

import difflib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import MOST_LISTED, InputError, refuse, some
from scenarios.files.planning.column_questions import require
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PAIRS, TABLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row, Suits
from scenarios.files.tables.spellings import is_number
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.unused import DEPOT_MARKS
from scenarios.inquiry import report

_CORNER = "from"
_NO_ROAD = ("null", "none", "na", "n/a", "inf", "infinity", "∞", "unreachable")
_SYMMETRIC = Choice("both directions are alike", {"symmetric": True})
_ROADS = Choice("the pairs that it leaves out have no direct road", {"no_road": "missing"})
_NO_LEGS = (
    "The matrix seems to have only pairs of a depot and a customer. Routes also need the pairs of two customers. "
    "Add these pairs, or give coordinates in place of the matrix."
)
_MOST_GAPS = 200_000  # pairs without a road, each of which takes a pass over all places
_MOST_FOR_MANY_GAPS = 1000  # places, up to which any number of gaps is closed


class Labels(NamedTuple):
    """What a matrix calls each customer and each depot. Several may share a label, and so a place.

    `names` are further labels by id. `order` is that of the places in their one table, for a matrix without any ids.
    `other_ids` are the choices to offer if customers and depots have the same ids.
    `header` is that of the column with the customers' labels.
    """

    customers: Sequence[str]
    depots: Sequence[str]
    names: Mapping[str, str | None]
    order: Sequence[str] = ()
    other_ids: Sequence[Choice] = ()
    header: str | None = None

    @property
    def nodes(self) -> Ids:
        return Ids(dict.fromkeys([*self.customers, *self.depots]), self.names)


def open_matrix(source: Any, what: str, labels: Labels, options: ReadOptions) -> Table | Array:
    """Open the matrix of "distances" or of "times". An array in Python is taken as it is."""
    ids = [*labels.customers, *labels.depots]
    limits.check_limit(f"{what}: places in a matrix", len(ids), limits.MATRIX_NODES)
    if isinstance(source, np.ndarray | list) and np.ndim(source) == 2:
        try:
            return np.array(source, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what}: {error}") from None
    if not labels.order and (shared := set(filter(is_number, labels.customers)) & set(labels.depots)):
        raise _same_ids(what, shared, labels)
    nodes = labels.nodes
    orders = {"depots_first": [*labels.depots, *labels.customers], "customers_first": ids}
    order = list(dict.fromkeys(orders.get(options.matrix_order or "", labels.order if labels.depots else ids)))
    if hasattr(source, "rename_axis") and set(map(text, source.index)) >= set(ids):  # a square frame of pandas
        source = source.rename_axis(_CORNER)

    def fields(row: Row, suits: Suits) -> dict[str, list[int]]:
        pairs = match(row, PAIRS, options.named(what), suits)
        if ("from" in pairs and "to" in pairs) or not any(nodes.spelt(text(cell)) for cell in row):
            return pairs
        return _square_fields(list(map(text, row)), nodes)

    def reshape(grid: Grid) -> Grid:
        return _with_ids(_with_the_depots_id(grid, labels), nodes, order)

    table = read_table(source, TABLES[what], options, fields, reshape)
    ends = [table.headers[field] for field in ("from", "to") if field in table]
    ends += [column.header for column in table.unused() if column.header and column.names(nodes)]
    ends = ends[:2]
    is_square = any(field.startswith("to ") for field in table.cells)
    has_ends = is_square or ("from" in table and "to" in table)
    if not has_ends and len(ends) < 2 and len(table) == len(labels.customers) * len(labels.depots) > len(ids):
        raise InputError(
            f"{table.name}: {_NO_LEGS} Call its columns from, to and {what[:-1]}, and use the places' ids."
        )
    if not has_ends and len(ends) == 2:
        choices = [table.taking(f"it leads from {a!r} to {b!r}", {"from": a, "to": b}) for a, b in (ends, ends[::-1])]
        table.ask("Two columns name places. Which is the start of each leg, and which the end?", *choices)
        return open_matrix(source, what, labels, options.with_names(what, {"from": ends[0], "to": ends[1]}))
    if not has_ends:
        raise InputError(
            f"{table.name}: the header is not recognised. A square matrix has the places' ids as its header. "
            f"For a row per pair, call the columns from, to and {what[:-1]}, "
            f"or name them in columns.from, columns.to and columns.{what}."
        )
    if "to" in table:
        require(table, "value" if what not in table and "value" in table else what)
        if what not in table:
            table.alias("value", what)
        table.forget(*({"distances", "times"} - {what}))
    else:  # the corner may state the unit
        table.alias(_CORNER, what)
    return table


def _square_fields(header: list[str], nodes: Ids) -> dict[str, list[int]]:
    """Return the columns of a square matrix: a field "to ID" for each place, and the column of the rows' ids."""
    square: dict[str, list[int]] = {}
    has_exact_numbers = any(is_number(cell) and cell in nodes for cell in header)  # then 5.0 is no id 5
    for column, id_ in enumerate(map(nodes.spelt, header)):
        if id_ is not None and not (has_exact_numbers and id_ != header[column] and is_number(header[column])):
            square.setdefault(f"to {id_}", []).append(column)
    if not square or _is_pair(header, nodes):
        return {}
    # The rows' ids have a header, or stand below the first cell, or below the blank before the first id.
    first = next(column for column, name in enumerate(header) if name)
    named = [column for column, name in enumerate(header) if plain(name) in ("id", "from") and name not in nodes]
    return square | {_CORNER: named or [first - 1 if first and nodes.spelt(header[first]) else first]}


def _same_ids(what: str, shared: Collection[str], labels: Labels) -> InputError:
    message = f"A matrix cannot tell customers from depots with the same id: {some(sorted(shared))}."
    repeated = Choice("those rows of the customers only repeat the depots", {"depot_ids": sorted(shared)})
    return InputError(Diagnostic(message, "question", what, choices=(*labels.other_ids, repeated)))


def _with_the_depots_id(grid: Grid, labels: Labels) -> Grid:
    """Put the id of the only depot in the place of a label such as "Depot", if the matrix does not use that id."""
    head = list(islice(grid.rows, HEAD_ROWS))
    rows = chain(head, grid.rows)
    nodes = labels.nodes
    counts = Counter(text(cell) for _, row in head for cell in (row if row is head[0][1] else row[:2]))
    words = [cell for cell in counts if counts[cell] > 1 and plain(cell) in DEPOT_MARKS and not nodes.spelt(cell)]
    if len(labels.depots) != 1 or len(words) != 1 or labels.depots[0] in map(nodes.spelt, counts):
        return grid._replace(rows=rows)
    report(Diagnostic(f"The label {words[0]!r} is taken for the depot {labels.depots[0]!r}.", "note", grid.label))
    renamed = ((number, [labels.depots[0] if cell == words[0] else cell for cell in row]) for number, row in rows)
    return grid._replace(rows=renamed)


def _with_ids(grid: Grid, nodes: Ids, order: Sequence[str]) -> Grid:
    """Add the ids to a square matrix that lacks those of its rows, or all of them. Other grids stay as they are."""
    head = list(islice(grid.rows, 2))
    rows = chain(head, grid.rows)
    header = [text(cell) for cell in head[0][1]] if len(head) > 1 else []
    while header and not header[-1]:
        header.pop()
    named = [nodes.spelt(cell) for cell in header]

    def is_wider_than_the_header(row: Row) -> bool:
        return any(map(text, row[len(header) :]))

    if all(header) and set(named) >= nodes.keys() and len(nodes) <= len(header) == len(set(header)):
        first, *body = rows
        if len(body) == len(header) and all(is_number(row[0]) and not is_wider_than_the_header(row) for _, row in body):
            body = _labelled(body, header)
        elif not is_wider_than_the_header(body[0][1]):  # the header's first cell is the corner
            return grid._replace(rows=iter([first, *body]))
        return grid._replace(rows=iter([(first[0], ["", *header]), *body]))
    if len(header) > 2 and not (header[0] or named[1]) and header[1] == text(head[1][1][0]):  # an unknown first place
        return grid._replace(rows=chain([(head[0][0], [_CORNER, *header[1:]])], islice(rows, 1, None)))
    if len(header) == len(nodes):  # otherwise the matrix may still have the rows that were left out
        order = [id_ for id_ in order if id_ in nodes]
    starts_without_ids = len(header) == len(order or nodes) and all(map(is_number, header)) and None in named
    if not starts_without_ids:
        return grid._replace(rows=rows)
    body = list(rows)
    if len(body) != len(header):
        return grid._replace(rows=iter(body))
    if not order:
        choices = [Choice(f"the {k} come first", {"matrix_order": f"{k}_first"}) for k in ("depots", "customers")]
        message = "The matrix has no ids. Customers and depots must each be in the order of their table."
        report(Diagnostic(message, "question", grid.name, choices=tuple(choices)))
        order = list(nodes)
    return grid._replace(rows=iter([(0, ["", *order]), *_labelled(body, order)]), lacks_labels=True)


def _labelled(rows: list[tuple[int, Row]], ids: Sequence[str]) -> list[tuple[int, Row]]:
    return [(number, [id_, *row]) for id_, (number, row) in zip(ids, rows, strict=True)]


def _is_pair(cells: list[str], nodes: Ids) -> bool:
    """Say whether a row is two ids and their figures, which could pass for a square matrix's header."""
    named = [cell for cell in cells if cell in nodes]
    if len(named) == 2 and not any(map(is_number, named)) and any(map(is_number, cells)):
        return True
    if len(cells) < 3 or None in map(nodes.spelt, cells[:2]) or not is_number(cells[-1]):
        return False
    if len(cells) > 4:
        return not is_number(cells[0]) and cells[-1] not in nodes
    return len(nodes) > 4 or cells[-1] not in nodes


def read_matrix(table: Table | Array, what: str, labels: Labels, points: Array) -> Array:
    """Return the matrix with the customers first and then the depots, from row to column."""
    if not isinstance(table, Table):
        return table
    nodes = labels.nodes
    ids = list(nodes)
    places = np.array([nodes[label] for label in (*labels.customers, *labels.depots)])
    first = np.unique(places, return_index=True)[1][places]
    if apart := {ids[node] for node in places[(points != points[first]).any(axis=1)]} & set(labels.depots):
        raise _same_ids(what, apart, labels)
    count = len(set(labels.customers))
    matrix = np.full((len(ids), len(ids)), np.nan)
    fill = _fill_pairs if "to" in table else _fill_square
    fill(table, what, nodes, matrix)
    if table.options.no_road == "zero":
        matrix[matrix == 0] = np.inf
    np.fill_diagonal(matrix, 0)
    if table.options.symmetric:
        matrix = np.where(np.isfinite(matrix) | np.isnan(matrix.T), matrix, matrix.T)
    table.finish()
    _check_complete(table, what, matrix, labels, bool(points.any()))
    _close_gaps(table, matrix, ids, count)
    return matrix if len(ids) == len(places) else matrix[np.ix_(places, places)]


def _close_gaps(table: Table, matrix: Array, ids: Sequence[str], customers: int) -> None:
    """Drive pairs without a road by way of other places. Between depots, entries may simply be left out."""
    gaps = ~np.isfinite(matrix)
    matrix[gaps] = np.inf
    roadless = [f"{ids[a]} to {ids[b]}" for a, b in np.argwhere(gaps)[:_MOST_GAPS].tolist() if min(a, b) < customers]
    if table.options.no_road == "missing":
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path  # slow to import

        matrix[gaps] = shortest_path(csgraph_from_dense(matrix, null_value=np.inf))[gaps]
    elif len(roadless) == _MOST_GAPS and len(ids) > _MOST_FOR_MANY_GAPS:
        raise InputError(Diagnostic("Too many pairs have no road.", file=table.name, choices=(_SYMMETRIC, _ROADS)))
    _go_round(matrix)
    gaps = np.isinf(matrix)
    if gaps.any():
        cut_off = gaps.sum(axis=0) + gaps.sum(axis=1)
        names = some(ids[node] for node in np.flatnonzero(cut_off == cut_off.max()).tolist())
        choices = () if table.options.symmetric or (gaps & gaps.T).any() else (_SYMMETRIC,)
        raise InputError(
            Diagnostic(f"no road leads to or from {names}. Add the missing entries.", file=table.name, choices=choices)
        )
    if roadless:
        table.note(f"Pairs without a road are driven by way of another place: {some(roadless)}.")


def _go_round(matrix: Array) -> None:
    """Replace what is infinite by the shortest way through another place, for as long as that closes gaps."""
    while gaps := np.isinf(matrix).sum():
        for row in matrix:
            targets = np.flatnonzero(np.isinf(row))
            row[targets] = (row[:, None] + matrix[:, targets]).min(axis=0)
        if np.isinf(matrix).sum() == gaps:
            return


def _fill_pairs(table: Table, what: str, nodes: dict[str, int], matrix: Array) -> None:
    origins, targets = table.lookup("from", nodes, None), table.lookup("to", nodes, None)
    values = table.numbers(what, endless=_NO_ROAD)
    rows = np.flatnonzero((origins >= 0) & (targets >= 0))
    matrix[origins[rows], targets[rows]] = values[rows]
    is_overwritten = (matrix[origins[rows], targets[rows]] != values[rows]) & ~np.isnan(values[rows])
    for index in rows[is_overwritten][:100].tolist():
        table.problem(index, what, "this pair stands again further down, with another value. Keep only one of them.")


def _fill_square(table: Table, what: str, nodes: dict[str, int], matrix: Array) -> None:
    origins = table.lookup(_CORNER, nodes, None)
    rows = np.flatnonzero(origins >= 0)
    for index in np.setdiff1d(rows, rows[np.unique(origins[rows], return_index=True)[1]]).tolist():
        table.problem(index, None, f"The place {text(table.cells[_CORNER][index])!r} has two rows. Remove one of them.")
    for id_, node in nodes.items():
        matrix[origins[rows], node] = table.numbers(f"to {id_}", endless=_NO_ROAD)[rows] * table.factors.get(what, 1)


def _check_complete(table: Table, what: str, matrix: Array, labels: Labels, is_on_a_map: bool) -> None:
    """Raise InputError for each place that the matrix lacks, or else ask what its missing entries mean."""
    nodes = labels.nodes
    customers = len(set(labels.customers))
    missing = np.isnan(matrix)
    missing[customers:, customers:] = False
    if not missing.any():
        return
    ids = list(nodes)
    written = [id_ for field in ("from", "to") if field in table for id_ in table.texts(field, required=False)]
    written += [] if "to" in table else [header for header in table.all_headers if header != table.headers[_CORNER]]
    unknown_labels = sorted({label for label in written if label and nodes.spelt(label) is None})
    empty_rows, empty_columns = (np.isnan(matrix).sum(axis=axis) == len(ids) - 1 for axis in (1, 0))
    errors: list[str | Diagnostic] = []
    absent: list[str] = []
    for node in np.flatnonzero((empty_rows | empty_columns) & (missing.any(axis=0) | missing.any(axis=1))):
        is_early = len(errors) + len(absent) < MOST_LISTED
        if is_early and (close := difflib.get_close_matches(ids[node], unknown_labels[:1000], n=1)):
            errors.append(
                f"{table.name}: the matrix has no entries for {ids[node]!r}. Is its label {close[0]!r} misspelt?"
            )
        elif empty_rows[node] and empty_columns[node]:
            absent.append(ids[node])
    if absent:
        hint = f" Its unknown labels include {some(unknown_labels)}." if unknown_labels else ""
        if unknown_labels and absent[0] == "D1":
            hint += " Depots without ids are called D1, D2 and so on. Give their table a column id with these labels."
        choices: tuple[Choice, ...] = ()
        if labels.header and set(absent) < set(labels.customers) and not unknown_labels:
            earlier = table.options.leave_out.get("customers", {}).get(labels.header, ())
            left_out = {"customers": {labels.header: [*earlier, *absent]}}
            choices = (Choice("these places need no visit", {"leave_out": left_out}),)
        errors.append(
            Diagnostic(f"the matrix has no entries for {some(absent)}.{hint}", file=table.name, choices=choices)
        )
    refuse(errors)
    if table.options.no_road != "missing":
        a, b = np.argwhere(missing)[0].tolist()
        message = f"There is a missing entry from {ids[a]!r} to {ids[b]!r}"
        message += f", and {missing.sum() - 1:,} more are missing." if missing.sum() > 1 else "."
        message += f" Is one of its unknown labels misspelt: {some(unknown_labels)}?" if unknown_labels else ""
        if missing[:customers, :customers].sum() == customers * (customers - 1) > 0:
            message += f" {_NO_LEGS}"
        elif what == "distances" and is_on_a_map:
            message += " To use the coordinates instead, leave the matrix out."
        both = Choice("it lists roads that can be driven both ways", {**_SYMMETRIC.settings, **_ROADS.settings})
        choices = (_ROADS, both) if (missing & missing.T).any() else (_SYMMETRIC, _ROADS)
        raise InputError(Diagnostic(message, "question", table.name, choices=choices))
